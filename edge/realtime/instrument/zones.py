"""The [zones.NAME] tables."""

from edge.control.tuning import Tuning, default_tuning
from edge.realtime.instrument.pins import PinBook
from edge.realtime.instrument.table import Table
from edge.realtime.model import ZoneSettings
from hal.chips import THERMOMETER_RANGES_C
from hal.wiring import ThermometerWiring, ZoneWiring

_COMMON_KEYS = ("sensor", "cs", "max_c", "heater", "fan", "period_s", "rate_c_s", "hold_per_c", "lag_s")
_RTD_KEYS = ("rtd_ohm", "reference_ohm", "wires")
_LOWEST_LIMIT_C = 20.0


def read_zone(
    name: str, table: Table, pins: PinBook, outputs: dict[str, int], mains_hz: int
) -> tuple[ZoneWiring, ZoneSettings]:
    table.allow(*_COMMON_KEYS, "thermocouple", *_RTD_KEYS)
    thermometer = _read_thermometer(table, pins, mains_hz)
    wiring = ZoneWiring(
        thermometer=thermometer, heater=pins.optional(table, "heater", switches=True), fan=_read_fan(table, outputs)
    )
    typical = default_tuning(name)
    tuning = Tuning.for_plant(
        table.number("hold_per_c", typical.hold_per_c, 1e-5, 0.2),
        table.number("rate_c_s", typical.rate_c_s, 0.001, 50),
        table.number("lag_s", typical.lag_s, 1, 600),
    )
    period_s = table.number("period_s", 1, 0.2, 30)
    return wiring, ZoneSettings(max_c=_read_limit(table, thermometer), period_s=period_s, tuning=tuning.as_dict())


def _read_thermometer(table: Table, pins: PinBook, mains_hz: int) -> ThermometerWiring:
    table.require("sensor", "max31856")
    table.require("cs", 5)
    chip = table.choice("sensor", "", sorted({chip for chip, _ in THERMOMETER_RANGES_C}))
    for key in ("thermocouple",) if chip == "max31865" else _RTD_KEYS:
        if key in table:
            table.refuse(key, f"a {chip} has no such setting; remove it, or correct the sensor")
    rtd_ohm = table.number("rtd_ohm", 100, 50, 2000)
    return ThermometerWiring(
        chip=chip,
        cs=pins.claim(table, "cs"),
        thermocouple=table.choice("thermocouple", "K", [kind for known, kind in THERMOMETER_RANGES_C if known == chip]),
        mains_hz=mains_hz,
        rtd_ohm=rtd_ohm,
        reference_ohm=table.number("reference_ohm", 4.3 * rtd_ohm, 1.5 * rtd_ohm, 10 * rtd_ohm),
        wires=table.choice("wires", 2, (2, 3, 4)),
    )


def _read_limit(table: Table, sensor: ThermometerWiring) -> float:
    table.require("max_c", 250)
    max_c = table.number("max_c", 0, _LOWEST_LIMIT_C, 100_000)
    highest_c = THERMOMETER_RANGES_C[sensor.chip, sensor.thermocouple][1]
    kind = f"a type {sensor.thermocouple} thermocouple"
    if sensor.chip == "max31865":
        kind = "this platinum sensor"
        highest_c = min(highest_c, _platinum_c(sensor.reference_ohm / sensor.rtd_ohm))
    if max_c >= highest_c:
        relation = "above" if max_c > highest_c else "at"
        table.refuse("max_c", f"{max_c:g} is {relation} the {highest_c:.0f} °C that {kind} reads; lower it")
    return max_c


def _platinum_c(ratio: float) -> float:
    """The temperature at which the sensor's resistance is this many times that at 0 °C (IEC 60751)."""
    a, b = 3.9083e-3, -5.775e-7
    return float((-a + max(0.0, a * a - 4 * b * (1 - ratio)) ** 0.5) / (2 * b))


def _read_fan(table: Table, outputs: dict[str, int]) -> int | None:
    if "fan" not in table:
        return None
    if not outputs:
        table.refuse(
            "fan", 'this names an output; give the pin under [outputs] as fan = 20, and write fan = "fan" here'
        )
    return outputs[table.choice("fan", "", outputs)]
