"""Methods: what they ask for, what comes next, and the laboratory's choices for each."""

from flask import Blueprint, request, url_for

from edge.formats.method_file import parse_method_file
from edge.lab.guidance import Wear
from edge.lab.method_settings import condition_values
from methods.fields import MAX_ROWS, Field, Values, not_known
from methods.messages import InputError, say
from methods.method import Method
from methods.quality.specification import read_specification, specification_values
from methods.standards import STANDARDS
from web.api.bodies import inside, json_body, read_body, read_query, tables
from web.api.shapes import Created, fields_json, picked, texts
from web.context import lab, who, words
from web.files import uploaded
from web.guard import needs, takes_files

routes = Blueprint("api_methods", __name__)

_CALIBRATING = Field("calibrating", say("Calibration"), "flag", default=False)
_USUAL = Field("usual", say("Judge new samples by"), "text", default="")


@routes.get("/methods")
def listing() -> Values:
    return {"methods": [_summary(method) for method in lab().catalogue.all()]}


@routes.post("/methods")
@needs("admin")
@takes_files
def add() -> Created:
    as_file = request.mimetype == "multipart/form-data"
    definition = parse_method_file(*uploaded("file")).definition if as_file else json_body()
    method_id = lab().method_settings.define(definition, who()).id
    return show(method_id), 201, {"Location": url_for(".show", method_id=method_id)}


@routes.get("/methods/<method_id>")
def show(method_id: str) -> Values:
    method, setup = lab().catalogue.get(method_id)
    return {
        **_summary(method),
        "roles": [
            {
                **picked(role, "key", "kind", "replicated"),
                "label": words(role.label),
                "fields": fields_json(role.fields),
            }
            for role in method.roles(setup.settings)
        ],
        "quantities": [
            {**picked(one, "key", "unit"), "label": words(one.label)} for one in method.quantities(setup.settings)
        ],
        "compounds": {key: words(label) for key, label in method.compounds(setup.settings).items()},
        "setting_fields": fields_json(method.settings_form(setup.settings)),
        "settings": setup.settings,
        "conditions": condition_values(setup),
        "definition": setup.definition,
    }


@routes.put("/methods/<method_id>/<any(settings, conditions, definition):part>")
@needs("admin")
def save(method_id: str, part: str) -> Values:
    lab().catalogue.get(method_id)
    match part:
        case "settings":
            lab().method_settings.save_settings(method_id, json_body(), who())
        case "conditions":
            lab().method_settings.save_conditions(method_id, json_body(), who())
        case _:
            lab().method_settings.define(json_body(), who(), replacing=method_id)
    return show(method_id)


@routes.delete("/methods/<method_id>/conditions")
@needs("admin")
def reset_conditions(method_id: str) -> Values:
    lab().method_settings.reset_conditions(method_id, who())
    return show(method_id)


@routes.get("/methods/<method_id>/specifications")
def specifications(method_id: str) -> Values:
    lab().catalogue.get(method_id)
    shelf, usual = lab().specifications.of(method_id), lab().specifications.usual(method_id)
    return {"specifications": [specification_values(one) for one in shelf.values()], "usual": usual and usual.name}


@routes.put("/methods/<method_id>/specifications")
@needs("admin")
def save_specifications(method_id: str) -> Values:
    method, setup = lab().catalogue.get(method_id)
    body, shelf = read_body([_USUAL], "specifications"), lab().specifications
    wanted = {}
    for index, raw in enumerate(tables(body.get("specifications"), "specifications", MAX_ROWS)):
        with inside(f"specifications.{index}"):
            if (one := read_specification(method, setup.settings, raw)).name in wanted:
                raise InputError(say("“{name}” is already taken: choose another", name=one.name), field="name")
            wanted[one.name] = one
    if body[_USUAL.key] not in ("", *wanted):
        message = not_known(body[_USUAL.key], wanted)
        raise InputError(message, field=_USUAL.key)
    with lab().store.transaction():
        for name in shelf.of(method_id).keys() - wanted:
            shelf.remove(method_id, name, who())
        for name, one in wanted.items():
            if shelf.of(method_id).get(name) != one:
                shelf.save(method_id, specification_values(one), who())
        if shelf.usual(method_id) != wanted.get(body[_USUAL.key]):
            shelf.set_usual(method_id, body[_USUAL.key], who())
    return specifications(method_id)


@routes.get("/methods/<method_id>/next-step")
def next_step(method_id: str) -> Values:
    advice = lab().guidance.advise(method_id, **read_query(_CALIBRATING))
    return {
        **picked(advice.step, "role", "fields"),
        **picked(advice, "nominal", "calibrated"),
        "text": words(advice.step.text),
        "notices": texts(advice.step.notices),
        "consumables": [_wear_json(wear) for wear in advice.wear],
    }


@routes.post("/methods/<method_id>/consumables/<key>/replace")
def replace_consumable(method_id: str, key: str) -> Values:
    read_body(())
    lab().guidance.replace_consumable(method_id, key, who())
    return next_step(method_id)


def _summary(method: Method) -> Values:
    return {
        **picked(method, "id", "version"),
        "designation": words(method.designation),
        "title": words(method.title),
        "own": method.id not in STANDARDS,
    }


def _wear_json(wear: Wear) -> Values:
    worn = wear.consumable
    return {**picked(worn, "key", "life"), "label": words(worn.label), **picked(wear, "used", "spent")}
