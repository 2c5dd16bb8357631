"""What the instrument must do during a method's run."""

from msgspec import Struct

from methods.messages import Message, say, verbatim

ZONE_LABELS = {
    "oven": say("Oven"),
    "injector": say("Injector"),
    "detector": say("Detector"),
    "cracker": say("Cracking reactor"),
    "hydrogenator": say("Hydrogenation reactor"),
    "purifier": say("Carrier purifier"),
}


def zone_label(name: str) -> Message:
    return ZONE_LABELS.get(name) or verbatim(name)


class Ramp(Struct, frozen=True, forbid_unknown_fields=True):
    rate_c_min: float
    to_c: float
    hold_s: float = 0.0


class ZoneProgram(Struct, frozen=True, forbid_unknown_fields=True):
    """Holds `start_c` for `hold_s` after the injection, follows the ramps, then keeps the last temperature."""

    start_c: float
    hold_s: float = 0.0
    ramps: tuple[Ramp, ...] = ()
    # Ready needs the zone within this band; leaving it during a run is a deviation.
    tolerance_c: float = 1.0


class TimedOutput(Struct, frozen=True, forbid_unknown_fields=True):
    """Switches a named output (gas_valve, backflush, cartridge) at a time after the injection."""

    output: str
    time_s: float
    on: bool
    # The key of a yes/no field of the injection; when given, the event happens only if that field is yes.
    when: str = ""


class Conditions(Struct, frozen=True, forbid_unknown_fields=True):
    """An instrument controls the zones and outputs that it has; the others are the old instrument's business."""

    length_s: float
    rate_hz: float
    zones: dict[str, ZoneProgram] = {}
    outputs: tuple[TimedOutput, ...] = ()
