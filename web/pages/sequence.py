"""The queue of runs."""

from collections.abc import Sequence

from flask import Blueprint, render_template, request, url_for

from edge.lab.sequence import OPTION_FIELDS
from edge.lab.sequence_file import read_sequence
from edge.store.records import QueueItem
from methods.fields import Values
from methods.messages import say
from methods.method import SAMPLE_DETAILS, SAMPLE_NAME
from web.context import lab, who, wording
from web.files import uploaded
from web.guard import takes_files
from web.pages.choosing import choose
from web.submissions import action, entries, notify, whole_number

routes = Blueprint("sequence", __name__, url_prefix="/sequence")


@routes.get("")
def page() -> str:
    return render_template("sequence.html", choice=choose(), option_fields=OPTION_FIELDS, **_queue())


@routes.get("/queue")
def queue() -> Values:
    shown = _queue()
    return {"parts": {name: render_template(f"parts/{name}.html", **shown) for name in ("queue_state", "queue")}}


@routes.post("/add")
@action
def add() -> None:
    lab().sequence.add([entries()], who())


@routes.post("/import")
@takes_files
@action
def import_file() -> None:
    orders = read_sequence(*uploaded("_file"), request.form.get("method", ""), lab().catalogue, lab().intake)
    lab().sequence.add(orders, who())
    notify(say("Runs added to the sequence: {count}", count=len(orders)))


@routes.post("/options")
@action
def set_options() -> None:
    lab().sequence.set_options(entries(), who())
    notify(say("Saved."))


@routes.post("/<any(start, pause, clear):command>")
@action
def command(command: str) -> None:
    sequence = lab().sequence
    if command == "pause":
        sequence.pause(who())
    else:
        (sequence.start if command == "start" else sequence.clear)(who())


@routes.get("/<int:item_id>")
def item(item_id: int) -> str:
    queued = lab().sequence.queued(item_id)
    method, setup = lab().catalogue.get(queued.method)
    return render_template(
        "sequence_item.html", item=queued, method=method, role=method.role(queued.role, setup.settings)
    )


@routes.post("/<int:item_id>")
@action
def change(item_id: int) -> str:
    lab().sequence.change(item_id, entries(), who())
    return url_for(".page")


@routes.post("/arrange")
@action
def arrange() -> None:
    """One form serves every row; the button that was pressed names the row."""
    if "_remove" in request.form:
        lab().sequence.remove(whole_number("_remove"), who())
        return
    item_id, step = max((whole_number("_earlier"), -1), (whole_number("_later"), 1))
    queued = [one for one in lab().sequence.items() if one.run_id is None]
    lab().sequence.move(item_id, queued.index(lab().sequence.queued(item_id)) + step, who())


def _queue() -> Values:
    items = lab().sequence.items()
    runs = {item.id: lab().store.runs.get(item.run_id) for item in items if item.run_id}
    points = {(item.method, item.role, item.fields["sample"]) for item in items if "sample" in item.fields}
    repeating = lab().sequence.state().next_round_s is not None
    monitored = [run for point in sorted(points) if repeating for run in lab().store.runs.named(*point, 1)]
    names = lab().catalogue.names()
    return {"items": items, "runs": runs, "entries": _entries(items), "monitored": monitored, "names": names}


def _entries(items: Sequence[QueueItem]) -> dict[int, str]:
    """In one line each, so that an imported table can be checked at a glance."""
    asked = {}
    for method_id in {item.method for item in items} & set(lab().catalogue.ids()):
        method, setup = lab().catalogue.get(method_id)
        for role in method.roles(setup.settings):
            asked[method_id, role.key] = [field for field in role.fields if field not in (SAMPLE_NAME, *SAMPLE_DETAILS)]
    return {
        item.id: wording().inline(wording().entries(asked.get((item.method, item.role), ()), item.fields))
        for item in items
    }
