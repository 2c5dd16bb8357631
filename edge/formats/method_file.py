"""A laboratory's own method, as a TOML file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from edge.formats.toml_file import parse_toml, read_toml
from methods.custom import OwnMethod, build_method
from methods.messages import InputError


def read_method_file(path: Path) -> OwnMethod:
    return _build(read_toml(path), str(path))


def parse_method_file(data: bytes, name: str) -> OwnMethod:
    return _build(parse_toml(data, name), name)


def _build(raw: Mapping[str, Any], name: str) -> OwnMethod:
    try:
        return build_method(raw)
    except InputError as error:
        raise error.within(name) from None
