"""Requests' JSON."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import msgspec
from flask import request
from werkzeug.exceptions import UnsupportedMediaType

from methods.fields import Field, Values, refuse_unknown, validate
from methods.messages import InputError, say
from methods.signal.model import Edit
from web.context import lab
from web.guard import MAX_BODY_BYTES

_DEEPEST = 8


def json_body() -> Values:
    """An empty body is an empty object, except where that would wipe what is stored."""
    request.max_content_length = MAX_BODY_BYTES
    if not (data := request.get_data()) and request.method != "PUT":
        return {}
    if data and not request.is_json:
        raise UnsupportedMediaType
    return parse_object(data)


def parse_object(data: bytes) -> Values:
    try:
        body = msgspec.json.decode(data.removeprefix(b"\xef\xbb\xbf"), type=Values)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(say("the body must be one JSON object in UTF-8 ({cause})", cause=str(error)[:100])) from None
    level: list[object] = [body]
    for _ in range(_DEEPEST):
        tables = [list(node.values()) if isinstance(node, dict) else node for node in level]
        level = [child for node in tables if isinstance(node, list) for child in node]
    if level:
        raise InputError(say("the body is nested more than {most} deep: flatten it", most=_DEEPEST))
    return body


def read_body(fields: Sequence[Field], *others: str) -> Values:
    """`fields` are validated; `others` are passed on as they came, if they came."""
    body = json_body()
    refuse_unknown(body, [*(field.key for field in fields), *others])
    passed_on = {key: body.pop(key) for key in others if key in body}
    return {**validate(fields, body), **passed_on}


def read_query(*fields: Field) -> Values:
    return validate(fields, {key: text for key, text in request.args.items() if key != "lang"})


def table(raw: object, field: str) -> Values:
    if not isinstance(raw, dict):
        raise InputError(say("this must be a table of names and values"), field=field)
    return raw


def tables(raw: object, field: str, most: int) -> list[Values]:
    if not isinstance(raw, list) or len(raw) > most:
        raise InputError(say("this must be a list of at most {most} rows", most=most), field=field)
    return [table(row, f"{field}.{index}") for index, row in enumerate(raw)]


@contextmanager
def inside(path: str) -> Iterator[None]:
    """A refused field is named by its whole path in the body."""
    try:
        yield
    except InputError as error:
        if not error.field:
            raise
        raise type(error)(error.message, place=error.place, field=f"{path}.{error.field}") from None


def read_edits(raw: object) -> tuple[Edit, ...]:
    try:
        return msgspec.convert(raw, tuple[Edit, ...])
    except msgspec.ValidationError as error:
        raise InputError(say("this must be a list of edits ({cause})", cause=str(error)[:100]), field="edits") from None


def method_field() -> Field:
    return Field("method", say("Method"), "choice", choices={one.id: one.designation for one in lab().catalogue.all()})
