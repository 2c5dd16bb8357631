"""TOML files as editors on any system save them. Imports no NumPy: the realtime process uses it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from edge.formats.limits import MAX_TOML_BYTES, MAX_TOML_DEPTH, check_size, read_limited
from edge.formats.text import at_line, decode, excerpt
from methods.messages import InputError, Message, say

# tomllib's time and memory grow with the square of a dotted key's length, so those are caught beforehand.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])[ \t]*+(?:{_KEY_PART}[ \t]*+\.[ \t]*+){{{MAX_TOML_DEPTH}}}", re.MULTILINE)
_TOO_DEEP = say("tables and lists are nested more than {limit} deep: flatten them", limit=MAX_TOML_DEPTH)
_HINTS = (
    (r"=\s*[-+]?\d+,\d", say("write decimals with a point, as in 0.5")),
    (r"[“”«»„‘’]", say("put text in straight quotes")),
    (r"[＝，：［］\u3000\xa0]", say("retype the signs and spaces with a Latin keyboard layout")),
    (r'=\s*"[^"]*\\', say("write paths with / in place of a backslash")),
    (r"=\s*(?!true|false)[^\W\d]", say("put text in straight quotes")),
)


def read_toml(path: str | Path, encoding: str | None = None) -> dict[str, Any]:
    return parse_toml(read_limited(path, MAX_TOML_BYTES), str(path), encoding)


def parse_toml(data: bytes, name: str, encoding: str | None = None) -> dict[str, Any]:
    try:
        check_size(len(data), MAX_TOML_BYTES)
        document = _parse(decode(data, encoding))
        _check_depth(document, 0)
    except InputError as error:
        raise error.within(name) from None
    return document


def _parse(text: str) -> dict[str, Any]:
    if long_key := _LONG_KEY.search(text):
        raise InputError(_TOO_DEEP, place=at_line(text, long_key.end()))
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:  # also an integer of thousands of digits
        raise _syntax_error(text, str(error)) from None


def _syntax_error(text: str, report: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    position = re.search(r"\(at line (\d+)", report)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    line = lines[number - 1].strip()
    message = say(
        "“{text}” is not valid TOML ({cause}): {remedy}",
        text=excerpt(line),
        cause=re.split(r" \(at |[:;] ", report)[0][:120],
        remedy=_remedy(line, report),
    )
    return InputError(message, place=f"line {number}")


def _remedy(line: str, report: str) -> Message:
    if re.search("overwrite|twice|Duplicate", report):
        return say("give each key and table once")
    hints = (hint for pattern, hint in _HINTS if re.search(pattern, line[:500]))
    return next(hints, say("check the quotes and brackets, and that each line reads key = value"))


def _check_depth(value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > MAX_TOML_DEPTH:
            raise InputError(_TOO_DEEP)
        for item in value.values() if isinstance(value, dict) else value:
            _check_depth(item, depth + 1)
