"""Batch files: a method, its settings, and the recorded injections to apply it to."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from edge.formats import read_bytes
from edge.formats.chromatogram import Chromatogram
from edge.formats.limits import MAX_FILE_BYTES, read_limited
from edge.formats.method_file import read_method_file
from edge.formats.toml_file import read_toml
from edge.protocol.report import LETTERHEAD_FIELDS, Laboratory
from methods.fields import Field, Values, refuse_unknown, validate
from methods.messages import InputError, say
from methods.method import Method, Role
from methods.quality.specification import Specification
from methods.standards import SPECIFICATIONS, STANDARDS

MAX_INJECTIONS = 500
# What an injection may say of its file, beside the fields of its role.
_SOURCE = (
    Field("file", say("File"), "text"),
    Field("injected_at", say("Injected"), "datetime", required=False),
    Field("channel", say("Channel"), "text", required=False),
    Field("time_unit", say("Time unit"), "text", required=False),
    Field("encoding", say("Encoding"), "text", required=False),
)
_SOURCE_KEYS = [field.key for field in _SOURCE]
_LABORATORY = Field("laboratory", say("Laboratory"), "group", required=False, parts=LETTERHEAD_FIELDS)
_OWN_KEYS = ("method", "injection", "laboratory", "specification")  # the rest are the method's settings


@dataclass(frozen=True)
class Entry:
    name: str  # unique in the batch
    role: Role
    fields: Values
    made_at: datetime | None
    path: Path
    sha256: str
    chromatogram: Chromatogram


@dataclass(frozen=True)
class Batch:
    method: Method
    settings: Values
    entries: tuple[Entry, ...]
    laboratory: Laboratory
    specification: Specification | None


def read_batch(path: Path) -> Batch:
    """Raises InputError, which names the file, the injection and the field. Paths are relative to the batch file."""
    document = read_toml(path)
    try:
        method = _method(document, path.parent)
        refuse_unknown(document, [*_OWN_KEYS, *(field.key for field in method.setting_fields)])
        settings = method.read_settings({key: value for key, value in document.items() if key not in _OWN_KEYS})
        laboratory = Laboratory(**(_value(_LABORATORY, document) or {}))
        specification = _specification(document, method)
        entries: list[Entry] = []
        for number, table in enumerate(_injections(document), 1):
            try:
                entries.append(_entry(table, method, settings, path.parent, {entry.name for entry in entries}))
            except InputError as error:
                raise error.within(f"injection {number}") from None
    except InputError as error:
        raise error.within(str(path)) from None
    return Batch(method, settings, tuple(entries), laboratory, specification)


def _value(declared: Field, document: Mapping[str, Any]) -> Any:
    return validate([declared], {declared.key: document.get(declared.key)}).get(declared.key)


def _specification(document: Mapping[str, Any], method: Method) -> Specification | None:
    known = {one.name: one for one in SPECIFICATIONS.get(method.id, ())}
    declared = Field("specification", say("Specification"), "text", required=False)
    if (name := _value(declared, document)) is None:
        return None
    if not known:
        raise InputError(say("this method comes with no specification: remove the line"), field=declared.key)
    refuse_unknown([name], list(known), "specification = ")
    return known[name]


def _method(document: Mapping[str, Any], folder: Path) -> Method:
    if "method" not in document:
        message = say('the batch names no method: begin it with method = "…", one of {known}', known=list(STANDARDS))
        raise InputError(message, field="method")
    name = _value(Field("method", say("Method"), "text"), document)
    if name.lower().endswith(".toml"):
        return read_method_file(_located(name, folder))
    refuse_unknown([name.lower()], list(STANDARDS), "method = ")
    return STANDARDS[name.lower()]


def _injections(document: Mapping[str, Any]) -> list[dict[str, Any]]:
    tables = document.get("injection")
    if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
        raise InputError(say("the batch lists no injections: begin each with the line [[injection]]"))
    if len(tables) > MAX_INJECTIONS:
        raise InputError(say("the batch has more than {most} injections: split it", most=MAX_INJECTIONS))
    return tables


def _entry(table: Mapping[str, Any], method: Method, settings: Values, folder: Path, taken: set[str]) -> Entry:
    default_role = next(role.key for role in method.roles(settings) if role.kind == "sample")
    role = method.role(table.get("role", default_role), settings)
    refuse_unknown(table, [*(field.key for field in role.fields), *_SOURCE_KEYS, "role"])
    source = validate(_SOURCE, {key: table[key] for key in _SOURCE_KEYS if key in table})
    fields = method.read_fields(role, {key: table[key] for key in table.keys() - {*_SOURCE_KEYS, "role"}}, settings)
    path = _located(source["file"], folder)
    data = read_limited(path, MAX_FILE_BYTES)
    options = {key: source.get(key) for key in ("channel", "time_unit", "encoding")}
    return Entry(
        name=_unique(source["file"], taken),
        role=role,
        fields=fields,
        made_at=datetime.fromisoformat(source["injected_at"]) if "injected_at" in source else None,
        path=path,
        sha256=hashlib.sha256(data).hexdigest(),
        chromatogram=read_bytes(data, source["file"], **options),
    )


def _located(name: str, folder: Path) -> Path:
    """A batch written on Windows has backslashes."""
    return folder / name.replace("\\", "/")


def _unique(name: str, taken: set[str]) -> str:
    names = (f"{name} ({number})" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(candidate for candidate in names if candidate not in taken)
