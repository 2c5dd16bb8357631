"""The simulated instrument that `peakpi demo` runs."""

from pathlib import Path

from msgspec.structs import replace

from edge.realtime.instrument import load_instrument
from edge.realtime.model import MAX_SPEED, Instrument, Mock, Web
from methods.messages import InputError, verbatim


def demo_instrument(data_dir: Path, port: int = 8000, speed: float = 1.0, replay: Path | None = None) -> Instrument:
    if not 0.1 <= speed <= MAX_SPEED:
        raise InputError(verbatim(f"{speed:g} will not do; give a number from 0.1 to {MAX_SPEED:g}"), place="--speed")
    instrument = load_instrument(Path(__file__).with_name("demo.toml"), data_dir)
    return replace(instrument, web=Web(port=port), mock=Mock(speed=speed, replay=str(replay or "")))
