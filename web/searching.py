"""A search of the history, as the page and the API take it."""

from datetime import date

from flask import request

from edge.store.runs import Search
from methods.fields import Field, validate
from methods.messages import say
from web.context import lab
from web.overview import RUN_STATES

PAGE_SIZE = 50
_BEFORE = Field("before", say("Run"), "integer", required=False, minimum=1)


def search_fields() -> tuple[Field, ...]:
    methods = {method.id: method.designation for method in lab().catalogue.all()}
    return (
        Field("text", say("Sample or protocol number"), "text", required=False),
        Field("method", say("Method"), "choice", required=False, choices=methods),
        Field("state", say("Status"), "choice", required=False, choices=RUN_STATES),
        Field("first_day", say("From"), "date", required=False),
        Field("last_day", say("Until"), "date", required=False),
    )


def asked_search() -> Search:
    values = validate((*search_fields(), _BEFORE), {key: text for key, text in request.args.items() if key != "lang"})
    for key in {"first_day", "last_day"} & set(values):
        values[key] = date.fromisoformat(values[key])
    before_id = values.pop(_BEFORE.key, None)
    return Search(**values, before_id=before_id, limit=PAGE_SIZE)
