"""The part of a definition that runs the instrument and the integrator."""

from msgspec import convert

from methods.conditions import Conditions, Ramp, TimedOutput, ZoneProgram
from methods.fields import Field, Values
from methods.messages import InputError, Message, say
from methods.signal.model import Event

MOST_TIME_S = 86400
_DEFAULT_LENGTH_S = 600.0
_LENGTH_MARGIN = 1.2  # past the last compound, or the last timed step
_ZONES = {
    "oven": say("Oven"),
    "injector": say("Injector"),
    "detector": say("Detector"),
    "cracker": say("Cracking reactor"),
    "hydrogenator": say("Hydrogenation reactor"),
    "purifier": say("Carrier purifier"),
}
_EVENTS = {
    "off": say("Integration off"),
    "valley_to_valley": say("Valley to valley"),
    "hold_baseline": say("Hold the baseline"),
    "skim": say("Skim"),
    "negative_peaks": say("Negative peaks"),
    "min_area": say("Least area"),
    "min_height": say("Least height"),
    "group": say("Sum as a group"),
}
_SKIMS = ("tangent", "exponential")


def time_field(key: str, label: Message, *, required: bool = False, minimum: float = 0) -> Field:
    return Field(key, label, unit="s", required=required, minimum=minimum, maximum=MOST_TIME_S)


def _rows(key: str, label: Message, *parts: Field) -> Field:
    return Field(key, label, "rows", required=False, parts=parts)


_ZONE = Field("zone", say("Zone"), "choice", default="oven", choices=_ZONES)
_HOLD = time_field("hold_s", say("Hold"))
INSTRUMENT_FIELDS = (
    time_field("length_s", say("Run length"), minimum=5),
    Field("rate_hz", say("Sampling rate"), unit="Hz", default=10.0, minimum=1, maximum=100),
    _rows(
        "zones",
        say("Temperatures"),
        _ZONE,
        Field("start_c", say("Temperature"), unit="°C", minimum=0, maximum=1300, example=60),
        _HOLD,
        Field("tolerance_c", say("Tolerance"), unit="°C", default=1.0, minimum=0.1, maximum=50),
    ),
    _rows(
        "ramps",
        say("Temperature ramps"),
        _ZONE,
        Field("rate_c_min", say("Heating rate"), unit="°C/min", minimum=0.1, maximum=120, example=5),
        Field("to_c", say("Final temperature"), unit="°C", minimum=0, maximum=1300, example=150),
        _HOLD,
    ),
    _rows(
        "outputs",
        say("Timed outputs"),
        Field("output", say("Output"), "text", example="gas_valve"),
        time_field("time_s", say("Time"), required=True),
        Field("on", say("Switch on"), "flag", default=False),
    ),
    _rows(
        "events",
        say("Integration events"),
        Field("kind", say("Event"), "choice", choices=_EVENTS),
        time_field("start_s", say("From")),
        time_field("end_s", say("Until")),
        Field("value", say("Least area or height"), required=False, minimum=0),
        Field("name", say("Group, or kind of skim"), "text", required=False),
    ),
)


def read_conditions(definition: Values) -> Conditions:
    """Raises InputError."""
    zones = _read_zones(definition)
    outputs = sorted(convert(definition.get("outputs", []), list[TimedOutput]), key=lambda output: output.time_s)
    times_s = [row.get("retention_s") or _DEFAULT_LENGTH_S / _LENGTH_MARGIN for row in definition["compounds"]]
    needed_s = [_LENGTH_MARGIN * time_s for time_s in (*times_s, *(output.time_s for output in outputs))]
    length_s = definition.get("length_s") or min(max([*needed_s, *map(_duration_s, zones.values())]), MOST_TIME_S)
    for table, key in (("compounds", "retention_s"), ("outputs", "time_s")):
        for index, row in enumerate(definition.get(table, [])):
            if row.get(key, 0) > length_s:
                message = say("this is after the end of the run: correct it, or lengthen the run")
                raise InputError(message, field=f"{table}.{index}.{key}")
    return Conditions(length_s, definition["rate_hz"], zones, tuple(outputs))


def read_events(definition: Values) -> tuple[Event, ...]:
    """Raises InputError."""
    events = convert(definition.get("events", []), tuple[Event, ...])
    for index, event in enumerate(events):
        if event.end_s is not None and event.end_s <= event.start_s:
            key, message = "end_s", say("the event ends before it starts: correct the times")
        elif event.kind in ("min_area", "min_height") and event.value is None:
            key, message = "value", say("“{label}” is missing: enter it", label=_EVENTS[event.kind])
        elif event.kind == "skim" and event.name and event.name not in _SKIMS:
            key, message = (
                "name",
                say("“{name}” is not known here: use one of {known}", name=event.name, known=[*_SKIMS]),
            )
        elif event.kind == "group" and event.name not in (row["key"] for row in definition["compounds"]):
            key, message = "name", say("a group needs a row in the compound table: give that row's short name")
        else:
            continue
        raise InputError(message, field=f"events.{index}.{key}")
    return events


def _read_zones(definition: Values) -> dict[str, ZoneProgram]:
    rows: dict[str, Values] = {}
    for index, row in enumerate(definition.get("zones", [])):
        if row["zone"] in rows:
            message = say("“{name}” is already taken: choose another", name=row["zone"])
            raise InputError(message, field=f"zones.{index}.zone")
        rows[row["zone"]] = row
    ramps: dict[str, list[Ramp]] = {zone: [] for zone in rows}
    for index, row in enumerate(definition.get("ramps", [])):
        if row["zone"] not in rows:
            raise InputError(say("this zone has no starting temperature: add it"), field=f"ramps.{index}.zone")
        ramps[row["zone"]].append(Ramp(row["rate_c_min"], row["to_c"], row.get("hold_s", 0.0)))
    return {
        zone: ZoneProgram(row["start_c"], row.get("hold_s", 0.0), tuple(ramps[zone]), row["tolerance_c"])
        for zone, row in rows.items()
    }


def _duration_s(program: ZoneProgram) -> float:
    duration_s, from_c = program.hold_s, program.start_c
    for ramp in program.ramps:
        duration_s += 60 * abs(ramp.to_c - from_c) / ramp.rate_c_min + ramp.hold_s
        from_c = ramp.to_c
    return duration_s
