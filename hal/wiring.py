"""A plain description of what is connected where. Drivers are opened from it, and the mock is built from it."""

from dataclasses import dataclass, field

AINCOM = -1


@dataclass(frozen=True, kw_only=True)
class AdcWiring:
    """The defaults are those of the Waveshare boards."""

    chip: str = "ads1256"  # or ads1263
    rate_hz: float = 10.0
    gain: int = 1
    positive: int = 0
    negative: int = 1  # or AINCOM
    buffer: bool = False  # the ADS1256's input buffer; the ADS1263's amplifier, which a gain above 1 always uses
    bias: bool = False  # ADS1263: hold AINCOM at mid-supply, for a floating source
    reference_v: float = 2.5  # ADS1256; the ADS1263 uses its internal 2.5 V
    cs: int = 22
    drdy: int = 17
    reset: int = 18
    hold_high: tuple[int, ...] = ()  # the AD/DA board needs (23, 27): its DAC's select, and power-down


@dataclass(frozen=True, kw_only=True)
class ThermometerWiring:
    chip: str = "max31856"  # or max31855, max31865
    cs: int
    thermocouple: str = "K"  # the MAX31856 also takes S
    mains_hz: int = 50
    rtd_ohm: float = 100.0  # these three are for the MAX31865
    reference_ohm: float = 430.0
    wires: int = 2


@dataclass(frozen=True, kw_only=True)
class ZoneWiring:
    thermometer: ThermometerWiring
    heater: int | None = None  # None: only measured
    fan: int | None = None


@dataclass(frozen=True, kw_only=True)
class InputWiring:
    pin: int
    active_high: bool = False  # the level that means start, stop, emergency stop pressed, or interlock tripped


@dataclass(frozen=True, kw_only=True)
class Wiring:
    adc: AdcWiring | None = None
    zones: dict[str, ZoneWiring] = field(default_factory=dict)
    contactor: int | None = None  # in series with every heater; high closes it
    ready: int | None = None
    inputs: dict[str, InputWiring] = field(default_factory=dict)  # start, stop, emergency_stop, interlock
    outputs: dict[str, int] = field(default_factory=dict)  # timed outputs, by name
    divider: float = 1.0  # volts at the converter = detector volts / divider + offset_v
    offset_v: float = 0.0
    mains_hz: int = 50
