"""A method's conditions and integration events as declared fields, so that a form or a file can set them."""

from collections.abc import Sequence

from msgspec import convert, to_builtins

from methods.conditions import ZONE_LABELS, Conditions, Ramp, TimedOutput, ZoneProgram
from methods.fields import Field, Values, not_known
from methods.messages import InputError, Message, say
from methods.signal.model import Event

MOST_TIME_S = 86400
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


_ZONE = Field("zone", say("Zone"), "choice", default="oven", choices=ZONE_LABELS)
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
        Field("when", say("Only if this field is yes"), "text", required=False),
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


def instrument_values(conditions: Conditions, events: Sequence[Event]) -> Values:
    """What the form shows for these."""
    zones = conditions.zones.items()
    return {
        "length_s": conditions.length_s,
        "rate_hz": conditions.rate_hz,
        "zones": [
            {"zone": name, "start_c": z.start_c, "hold_s": z.hold_s, "tolerance_c": z.tolerance_c} for name, z in zones
        ],
        "ramps": [{"zone": name, **to_builtins(ramp)} for name, zone in zones for ramp in zone.ramps],
        "outputs": [to_builtins(output) for output in conditions.outputs],
        "events": [to_builtins(event) for event in events],
    }


def read_conditions(definition: Values, length_s: float) -> Conditions:
    """Raises InputError. `length_s` serves if the definition gives no length."""
    length_s = definition.get("length_s", length_s)
    refuse_after_the_run(definition, "outputs", "time_s", length_s)
    outputs = sorted(convert(definition.get("outputs", []), list[TimedOutput]), key=lambda output: output.time_s)
    return Conditions(length_s, definition["rate_hz"], _read_zones(definition), tuple(outputs))


def refuse_after_the_run(definition: Values, table: str, key: str, length_s: float) -> None:
    for index, row in enumerate(definition.get(table, [])):
        if row.get(key, 0) > length_s:
            message = say("this is after the end of the run: correct it, or lengthen the run")
            raise InputError(message, field=f"{table}.{index}.{key}")


def program_length_s(definition: Values) -> float:
    """Until the last zone has done its program."""
    return max(map(_duration_s, _read_zones(definition).values()), default=0.0)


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
                not_known(event.name, _SKIMS),
            )
        elif event.kind == "group" and not event.name:
            key, message = "name", say("“{label}” is missing: enter it", label=say("Group, or kind of skim"))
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
