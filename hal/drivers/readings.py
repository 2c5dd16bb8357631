"""What the drivers return, and the codes by which they name a fault."""

# Any chip. A missing or unpowered one shows as MISO_LOW or MISO_HIGH, whichever way the line floats.
MISO_LOW = "miso_low"
MISO_HIGH = "miso_high"
RESET = "reset"  # it has lost its settings; lasts until `start`
CORRUPT = "corrupt"  # this one reading cannot be trusted

# Converters
NO_DATA = "no_data"  # DRDY has stopped
DRDY_STUCK = "drdy_stuck"  # DRDY stays low, so the converter's pace is unknown
WRONG_CHIP = "wrong_chip"
REFERENCE = "reference"  # the reference voltage is too low

# Thermometers
STARTING = "starting"  # the first conversion is not finished
OPEN = "open"
SHORT = "short"  # to ground or the supply, or across an RTD; a thermocouple shorted on itself raises no fault
VOLTAGE = "voltage"  # an input is outside the supply
RANGE = "range"
COLD_JUNCTION = "cold_junction"


class ChipError(Exception):
    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.code = code


class Sample:
    """One conversion. With a fault, `volts` is None; with `overload`, it is only a bound.

    `index` counts conversions since `start`, so a jump shows how many were never read. `time_s` is the conversion's
    end on the clock.
    """

    __slots__ = ("fault", "index", "overload", "time_s", "volts")

    def __init__(self, index: int, time_s: float, volts: "float | None", overload: bool, fault: "str | None") -> None:
        self.index = index
        self.time_s = time_s
        self.volts = volts
        self.overload = overload
        self.fault = fault


class Temperature:
    """Either `celsius` or a fault code, never both."""

    __slots__ = ("celsius", "fault")

    def __init__(self, celsius: "float | None", fault: "str | None" = None) -> None:
        self.celsius = celsius
        self.fault = fault
