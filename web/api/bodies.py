"""Requests' JSON."""

import msgspec
from flask import request
from werkzeug.exceptions import UnsupportedMediaType

from methods.fields import Values
from methods.messages import InputError, say
from methods.signal.model import Edit

_DEEPEST = 8


def json_body() -> Values:
    """An empty body is an empty object."""
    if not (data := request.get_data()):
        return {}
    if not request.is_json:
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


def read_edits(raw: object) -> tuple[Edit, ...]:
    try:
        return msgspec.convert(raw, tuple[Edit, ...])
    except msgspec.ValidationError as error:
        raise InputError(say("this must be a list of edits ({cause})", cause=str(error)[:100]), field="edits") from None
