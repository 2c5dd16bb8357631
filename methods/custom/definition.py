"""What defines a method, as declared fields, and the table that is read from them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from methods.fields import Field, Values, not_known, validate
from methods.identification import Expected, Identification, identify
from methods.identification.teaching import Times
from methods.instrument_fields import INSTRUMENT_FIELDS, MOST_TIME_S, program_length_s, refuse_after_the_run, time_field
from methods.messages import InputError, Message, say, verbatim
from methods.method import Injection
from methods.signal.model import Peak

FORMAT = 1
UNKNOWN = "unknown"  # the result that holds the unnamed peaks in area percent

_LENGTH_MARGIN = 1.2  # past the last compound or timed output
_UNTAUGHT_TIME_S = 500.0  # stands for a compound whose time is still to be taught

_FORMAT = Field("format", say("Version of the format"), "integer", default=FORMAT, minimum=1)
_QUANTITATIONS = {
    "external_standard": say("External standard"),
    "internal_standard": say("Internal standard"),
    "area_percent": say("Area percent"),
}
_FITS = {"origin": say("Line through the origin"), "line": say("Line with an intercept")}
_COMPOUND = (
    Field("key", say("Short name"), "text", example="ethanol"),
    Field("name", say("Full name"), "text", required=False),
    time_field("retention_s", say("Retention time"), minimum=1),
    time_field("window_s", say("Window, either side"), minimum=0.01),
    Field("reference", say("Always present"), "flag", required=False),
    Field("main", say("Main component"), "flag", required=False),
    Field("response_factor", say("Factor for area percent"), required=False, minimum=1e-6, maximum=1e6),
    Field("report_limit", say("Reporting limit"), required=False, minimum=1e-9, maximum=1e9),
)
DEFINITION_FIELDS = (
    Field("id", say("Short name"), "text", example="solvents"),
    Field("title", say("Title"), "text", example="Solvents in thinner"),
    Field("designation", say("Designation of the procedure"), "text", required=False, example="SOP 12"),
    Field("quantitation", say("Quantitation"), "choice", choices=_QUANTITATIONS, example="external_standard"),
    Field("unit", say("Unit of the results"), "text", required=False, example="mg/L"),
    Field("decimals", say("Decimal places"), "integer", default=2, minimum=0, maximum=9),
    Field("compounds", say("Compounds"), "rows", parts=_COMPOUND),
    Field("internal_standard", say("Internal standard"), "text", required=False, hint=say("Its short name")),
    Field("fit", say("Calibration line"), "choice", default="origin", choices=_FITS),
    Field("standards", say("Injections of standards"), "integer", default=1, minimum=1, maximum=100),
    Field("max_residual_percent", say("Largest residual"), unit="%", default=10.0, minimum=0.01, maximum=100),
    Field("range_percent", say("Range, of the highest standard"), unit="%", default=120.0, minimum=100, maximum=1e6),
    Field("drift_percent", say("Largest retention drift"), unit="%", default=8.0, minimum=0, maximum=20),
    *INSTRUMENT_FIELDS,
    _FORMAT,
)


@dataclass(frozen=True)
class Table:
    """A clean definition, with its compounds by key."""

    definition: Values
    rows: dict[str, Values]
    labels: dict[str, Message]
    groups: dict[str, tuple[float, float | None]]  # rows that are the sum of a stretch of time

    @classmethod
    def of(cls, definition: Values) -> "Table":
        rows = {row["key"]: row for row in definition["compounds"]}
        labels = {key: verbatim(row.get("name", key)) for key, row in rows.items()}
        events = [event for event in definition.get("events", []) if event["kind"] == "group"]
        return cls(definition, rows, labels, {e["name"]: (e.get("start_s", 0.0), e.get("end_s")) for e in events})

    @property
    def by_area(self) -> bool:
        return bool(self.definition["quantitation"] == "area_percent")

    @property
    def internal(self) -> str:
        """Empty where there is no internal standard."""
        return str(self.definition.get("internal_standard", ""))

    @property
    def unit(self) -> str:
        return str(self.definition.get("unit", "%"))

    @property
    def analytes(self) -> list[str]:
        return [key for key in self.rows if key != self.internal]

    @property
    def times_s(self) -> dict[str, float]:
        return {key: row["retention_s"] for key, row in self.rows.items() if "retention_s" in row}

    def name_peaks(self, injection: Injection, times_s: Times, present: Collection[str]) -> Identification:
        expected = [
            Expected(
                key, times_s[key], row.get("window_s"), row.get("reference") or key in present, row.get("main", False)
            )
            for key, row in self.rows.items()
            if key in times_s and key not in self.groups
        ]
        drift = self.definition["drift_percent"] / 100
        return identify(injection.integration.peaks, expected, self.labels, injection.edits, drift)

    def peaks_of(self, found: Identification, key: str) -> list[Peak]:
        """A group takes the peaks of its stretch that have no name of their own."""
        return [named.peak for named in found.peaks if self.key_of(named.key, named.peak) == key]

    def key_of(self, key: str, peak: Peak) -> str:
        return key or (peak.group if peak.group in self.groups else UNKNOWN)


def read_definition(raw: Mapping[str, Any]) -> Values:
    """Raises InputError. The version comes first, as a later format may have other keys."""
    if validate((_FORMAT,), {"format": raw.get("format")})["format"] > FORMAT:
        raise InputError(say("this method was written for a later PeakPi: upgrade"), field="format")
    definition = validate(DEFINITION_FIELDS, raw)
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,39}", definition["id"]):
        message = say(
            "“{name}” will not do: use up to 40 small Latin letters, digits and hyphens", name=definition["id"]
        )
        raise InputError(message, field="id")
    if set(definition.get("unit", "")) & set("{}"):
        raise InputError(say("a unit cannot hold braces: leave them out"), field="unit")
    _require(definition, "compounds")
    _refuse_bad_rows(definition)
    _refuse_bad_quantitation(definition)
    _refuse_bad_references(definition)
    refuse_after_the_run(definition, "compounds", "retention_s", definition.get("length_s", MOST_TIME_S))
    return definition


def needed_length_s(definition: Values) -> float:
    """For a definition that gives none."""
    times_s = [row.get("retention_s", _UNTAUGHT_TIME_S) for row in definition["compounds"]]
    times_s += [row["time_s"] for row in definition.get("outputs", [])]
    return float(min(max(round(_LENGTH_MARGIN * max(times_s)), program_length_s(definition), 5.0), MOST_TIME_S))


def _refuse_bad_references(definition: Values) -> None:
    for index, event in enumerate(definition.get("events", [])):
        if event["kind"] == "group" and event.get("name") not in (row["key"] for row in definition["compounds"]):
            message = say("a group needs a row in the compound table: give that row's short name")
            raise InputError(message, field=f"events.{index}.name")
    for index, output in enumerate(definition.get("outputs", [])):
        if "when" in output:
            raise InputError(say("this method has no yes/no field: leave it empty"), field=f"outputs.{index}.when")


def _refuse_bad_rows(definition: Values) -> None:
    taken = {UNKNOWN}
    groups = {event.get("name") for event in definition.get("events", []) if event["kind"] == "group"}
    for index, row in enumerate(definition["compounds"]):
        if not re.fullmatch(r"[\w-]+", row["key"]):
            key, message = (
                "key",
                say("“{name}” cannot be a short name: use letters, digits and hyphens", name=row["key"]),
            )
        elif row["key"] in taken:
            key, message = "key", say("“{name}” is already taken: choose another", name=row["key"])
        elif definition["quantitation"] != "area_percent" and "response_factor" in row:
            key, message = "response_factor", say("this quantitation does not use it: leave it empty")
        elif definition["quantitation"] == "area_percent" and "retention_s" not in row and row["key"] not in groups:
            key, message = "retention_s", say("area percent has no standard to learn the time from: enter it")
        else:
            taken.add(row["key"])
            continue
        raise InputError(message, field=f"compounds.{index}.{key}")


def _refuse_bad_quantitation(definition: Values) -> None:
    # Every peak counts in area percent, so a run that is too short must be known as such.
    _require(definition, "length_s" if definition["quantitation"] == "area_percent" else "unit")
    if definition["quantitation"] != "internal_standard":
        if "internal_standard" in definition:
            raise InputError(say("this quantitation does not use it: leave it empty"), field="internal_standard")
        return
    _require(definition, "internal_standard")
    keys, name = [row["key"] for row in definition["compounds"]], definition["internal_standard"]
    if name not in keys:
        message = not_known(name, keys)
        raise InputError(message, field="internal_standard")
    if len(keys) == 1:
        raise InputError(say("the table holds only the internal standard: add a compound"), field="compounds")


def _require(definition: Values, key: str) -> None:
    if not definition.get(key):
        label = next(field.label for field in DEFINITION_FIELDS if field.key == key)
        raise InputError(say("“{label}” is missing: enter it", label=label), field=key)
