"""The laboratory's details, the clock, publishing and the audit trail."""

from flask import Blueprint

from edge.store.audit import Entry
from methods.fields import Field, Values
from methods.messages import say
from web.api.bodies import json_body, read_query
from web.api.shapes import picked, text
from web.context import lab, who, words
from web.guard import needs

routes = Blueprint("api_settings", __name__)

_AUDIT_PAGE_SIZE = 100
_RUN = Field("run", say("Run"), "integer", required=False, minimum=1)
_BEFORE = Field("before", say("Until"), "integer", required=False, minimum=1)


@routes.get("/laboratory")
def laboratory() -> Values:
    return lab().issuing.laboratory()


@routes.put("/laboratory")
@needs("admin")
def save_laboratory() -> Values:
    lab().issuing.save_laboratory(json_body(), who())
    return laboratory()


@routes.get("/clock")
def clock() -> Values:
    return {"now": lab().clock.now(), "clock_set": lab().clock.is_set()}


@routes.put("/clock")
def set_clock() -> Values:
    lab().clock.set(json_body(), who())
    return clock()


@routes.get("/mqtt")
@needs("admin")
def mqtt() -> Values:
    publishing = lab().publishing
    return {
        "settings": publishing.broker().shown(),
        "has_password": bool(publishing.broker().password),
        "connected": publishing.connected,
        "problem": text(publishing.problem),
        "waiting": publishing.waiting(),
    }


@routes.put("/mqtt")
@needs("admin")
def save_mqtt() -> Values:
    lab().publishing.save(json_body(), who())
    return mqtt()


@routes.get("/audit")
def audit() -> Values:
    asked, store = read_query(_RUN, _BEFORE), lab().store
    before_id = asked.get(_BEFORE.key)
    if _RUN.key in asked:
        group = store.runs.group(lab().traces.run(asked[_RUN.key]).group_id)
        of_group = reversed(store.audit.of_runs([run.id for run in group]))
        entries = [entry for entry in of_group if before_id is None or entry.id < before_id][:_AUDIT_PAGE_SIZE]
    else:
        entries = store.audit.newest(_AUDIT_PAGE_SIZE, before_id)
    more = len(entries) == _AUDIT_PAGE_SIZE
    return {"entries": [_entry_json(entry) for entry in entries], "before": entries[-1].id if more else None}


def _entry_json(entry: Entry) -> Values:
    return {
        **picked(entry, "id", "hash", "old", "new"),
        **picked(entry.stamp, "who", "at", "clock_set"),
        "what": words(entry.what),
        "why": entry.stamp.why or None,
        "run": entry.run_id,
    }
