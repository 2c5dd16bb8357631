"""A checked instrument file. The supervisor hands this to the realtime process, so a restart never rereads the file."""

from pathlib import Path

from msgspec import Struct

from hal.wiring import AdcWiring, Wiring

MAX_SPEED = 10_000.0


class ZoneSettings(Struct, frozen=True, kw_only=True):
    max_c: float
    period_s: float = 1.0
    tuning: dict[str, float]  # until autotune has saved a better one


class Signal(Struct, frozen=True, kw_only=True):
    """The recorded signal is the detector's millivolts × scale + zero."""

    unit: str = "mV"
    scale: float = 1.0
    zero: float = 0.0
    # A quiet baseline, in the detector's millivolts.
    max_drift_mv_min: float = 0.5
    max_noise_mv: float = 1.0


class Web(Struct, frozen=True, kw_only=True):
    host: str = "127.0.0.1"
    port: int = 8000
    allowed_hosts: tuple[str, ...] = ()
    behind_proxy: bool = False


class Recording(Struct, frozen=True, kw_only=True):
    """A trace for the mock to play back. Times and levels are packed doubles."""

    times_s: bytes
    millivolts: bytes
    rate_hz: float
    length_s: float


class Mock(Struct, frozen=True, kw_only=True):
    speed: float = 1.0
    wall_clock: bool = False  # time follows the host's, so a late host misses conversions as a Pi would
    auto_inject: bool = True
    replay: str = ""  # a file, from which the supervisor makes `recording`
    recording: Recording | None = None


class Instrument(Struct, frozen=True, kw_only=True):
    name: str
    backend: str
    data: str
    wiring: Wiring
    zones: dict[str, ZoneSettings] = {}
    heartbeat: int | None = None
    interlock_only_in_runs: bool = False
    signal: Signal = Signal()
    web: Web = Web()
    mock: Mock = Mock()

    @property
    def data_dir(self) -> Path:
        return Path(self.data)

    @property
    def mock_dir(self) -> Path:
        """Where the mock keeps its pin levels, which outlast a process as real ones do."""
        return self.data_dir / "mock"

    @property
    def simulated(self) -> bool:
        return self.backend == "mock"

    @property
    def injects_unasked(self) -> bool:
        """The mock's autosampler works through the ready and start pins; without them the loop stands in for it."""
        wired = self.wiring.ready is not None and "start" in self.wiring.inputs
        return self.simulated and self.mock.auto_inject and not wired

    @property
    def adc(self) -> AdcWiring:
        return self.wiring.adc or AdcWiring()

    @property
    def low_pins(self) -> tuple[int, ...]:
        """Every pin that switches something on, those that heat first."""
        wiring = self.wiring
        heaters = [zone.heater for zone in wiring.zones.values()]
        pins = (wiring.contactor, *heaters, *wiring.outputs.values(), wiring.ready, self.heartbeat)
        return tuple(pin for pin in pins if pin is not None)

    @property
    def high_pins(self) -> tuple[int, ...]:
        """Chip selects and the like, which rest high."""
        selects = [zone.thermometer.cs for zone in self.wiring.zones.values()]
        return tuple(sorted({self.adc.cs, self.adc.reset, *self.adc.hold_high, *selects}))


class Launch(Struct, frozen=True):
    """The first and only message from the supervisor to the realtime process."""

    instrument: Instrument
    lost_control: bool = False  # the previous process ended or froze while it was heating
