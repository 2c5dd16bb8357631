"""The laboratory's details, its methods and specifications, the clock and the audit trail."""

from flask import Blueprint, render_template, request, url_for

from edge.formats.method_file import parse_method_file
from edge.lab.clock import TIME_NOW
from edge.lab.issuing import LABORATORY_FIELDS
from edge.lab.method_settings import CONDITION_FIELDS, condition_values
from methods.custom import DEFINITION_FIELDS
from methods.messages import say
from methods.quality.specification import specification_fields, specification_values
from web.context import lab, who
from web.files import uploaded
from web.guard import needs, takes_files
from web.submissions import action, entries, notify

routes = Blueprint("settings", __name__, url_prefix="/settings")

_AUDIT_PAGE_SIZE = 100
_SAVED = say("Saved.")


@routes.get("")
def page() -> str:
    return render_template("settings.html", laboratory_fields=LABORATORY_FIELDS, time_field=TIME_NOW)


@routes.post("/laboratory")
@needs("admin")
@action
def save_laboratory() -> None:
    lab().issuing.save_laboratory(entries(), who())
    notify(_SAVED)


@routes.post("/clock")
@action
def set_clock() -> None:
    lab().clock.set(entries(), who())
    notify(say("Clock set"))


@routes.get("/audit")
def audit() -> str:
    found = lab().store.audit.newest(_AUDIT_PAGE_SIZE, max(0, request.args.get("before", 0, int)))
    return render_template("audit.html", audit=found, older=found[-1].id if found and found[-1].id > 1 else None)


@routes.get("/methods/<method_id>")
def method(method_id: str) -> str:
    chosen, setup = lab().catalogue.get(method_id)
    return render_template(
        "method.html",
        method=chosen,
        setup=setup,
        condition_fields=CONDITION_FIELDS,
        conditions=condition_values(setup),
        definition_fields=DEFINITION_FIELDS,
        specification_fields=specification_fields(chosen, setup.settings),
        specifications={name: specification_values(one) for name, one in lab().specifications.of(method_id).items()},
        usual=lab().specifications.usual(method_id),
    )


@routes.post("/methods/<method_id>/<any(settings, conditions, reset, definition):part>")
@needs("admin")
@action
def save_method(method_id: str, part: str) -> None:
    methods = lab().method_settings
    match part:
        case "settings":
            methods.save_settings(method_id, entries(), who())
        case "conditions":
            methods.save_conditions(method_id, entries(), who())
        case "reset":
            methods.reset_conditions(method_id, who())
        case _:
            methods.define(entries(), who(), replacing=method_id)
    notify(_SAVED)


@routes.post("/methods/<method_id>/specifications")
@needs("admin")
@action
def save_specification(method_id: str) -> None:
    if "_remove" in request.form:
        lab().specifications.remove(method_id, request.form["_remove"], who())
    elif "_usual" in request.form:
        lab().specifications.set_usual(method_id, request.form["_usual"], who())
    else:
        lab().specifications.save(method_id, entries(), who())
    notify(_SAVED)


@routes.get("/new-method")
@needs("admin")
def new_method() -> str:
    return render_template("method_new.html", definition_fields=DEFINITION_FIELDS)


@routes.post("/new-method")
@needs("admin")
@takes_files
@action
def add_method() -> str:
    definition = parse_method_file(*uploaded("_file")).definition if "_file" in request.files else entries()
    added = lab().method_settings.define(definition, who())
    notify(_SAVED)
    return url_for(".method", method_id=added.id)
