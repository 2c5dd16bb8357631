"""The queue of runs."""

from flask import Blueprint, request

from edge.lab.sequence import MAX_ITEMS
from edge.lab.sequence_file import read_sequence
from methods.fields import Field, Values, validate
from methods.messages import InputError, say
from web.api.bodies import inside, json_body, method_field, read_body, tables
from web.api.shapes import picked, text
from web.context import lab, who
from web.files import uploaded
from web.guard import takes_files

routes = Blueprint("api_sequence", __name__)

_POSITION = Field("position", say("Place in the queue"), "integer", minimum=0, maximum=MAX_ITEMS)


@routes.get("/sequence")
def show() -> Values:
    state = lab().sequence.state()
    return {
        "state": state.mode,
        "paused_because": text(state.reason),
        "options": state.options,
        "items": [
            {**picked(item, "id", "method", "role", "fields"), "run": item.run_id} for item in lab().sequence.items()
        ],
    }


@routes.put("/sequence/options")
def set_options() -> Values:
    lab().sequence.set_options(json_body(), who())
    return show()


@routes.post("/sequence/<any(start, pause, clear):command>")
def command(command: str) -> Values:
    read_body(())
    sequence = lab().sequence
    if command == "pause":
        sequence.pause(who())
    else:
        (sequence.start if command == "start" else sequence.clear)(who())
    return show()


@routes.post("/sequence/items")
def add() -> tuple[Values, int]:
    if not (orders := tables(read_body((), "items").get("items"), "items", MAX_ITEMS)):
        raise InputError(say("choose 1 to {most} runs", most=MAX_ITEMS), field="items")
    for index, order in enumerate(orders):
        with inside(f"items.{index}"):
            lab().intake.order(order)
    return {"ids": lab().sequence.add(orders, who())}, 201


@routes.post("/sequence/import")
@takes_files
def import_file() -> tuple[Values, int]:
    method_id = validate([method_field()], request.form)["method"]
    orders = read_sequence(*uploaded("file"), method_id, lab().catalogue, lab().intake)
    return {"ids": lab().sequence.add(orders, who())}, 201


@routes.put("/sequence/items/<int:item_id>")
def change(item_id: int) -> Values:
    lab().sequence.change(item_id, json_body(), who())
    return show()


@routes.delete("/sequence/items/<int:item_id>")
def remove(item_id: int) -> Values:
    lab().sequence.remove(item_id, who())
    return show()


@routes.post("/sequence/items/<int:item_id>/move")
def move(item_id: int) -> Values:
    lab().sequence.move(item_id, read_body([_POSITION])[_POSITION.key], who())
    return show()
