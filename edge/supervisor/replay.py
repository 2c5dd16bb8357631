"""Turns a recorded trace into a detector voltage for the mock. It uses NumPy, so it is loaded only for a replay."""

from pathlib import Path

import numpy as np
from msgspec.structs import replace

from edge.formats import read_file
from edge.realtime.messages import MAX_RATE_HZ, MAX_RUN_S
from edge.realtime.model import Instrument, Recording, Signal
from methods.messages import InputError, verbatim
from methods.trace import Floats

# The share of the converter's range that the trace takes up, clear of zero and of overload.
_LOWEST, _HIGHEST = 0.05, 0.9
_BUFFERED_LIMIT_V = 3.0
_SLOWEST_HZ = 0.2


def with_recording(instrument: Instrument) -> Instrument:
    """The trace fills the converter's range, and the signal chain scales it back to the file's own unit."""
    trace = read_file(Path(instrument.mock.replay)).trace
    known = np.isfinite(trace.signal)
    times_s, signal = trace.time_s[known], trace.signal[known]
    if len(times_s) < 2 or times_s[-1] - min(times_s[0], 0) > MAX_RUN_S:
        cause = "a replay needs two points or more, within 24 hours; choose another file"
        raise InputError(verbatim(cause), place=instrument.mock.replay)
    times_s = times_s - min(times_s[0], 0)
    low_mv, high_mv = (_detector_mv(instrument, share) for share in (_LOWEST, _HIGHEST))
    scale = float(np.ptp(signal) or 1.0) / (high_mv - low_mv)
    zero = float(signal.min()) - low_mv * scale
    recording = Recording(
        times_s=times_s.tobytes(),
        millivolts=((signal - zero) / scale).tobytes(),
        rate_hz=_rate_hz(times_s),
        length_s=float(times_s[-1]),
    )
    chain = Signal(unit=trace.unit, scale=scale, zero=zero)
    return replace(instrument, signal=chain, mock=replace(instrument.mock, recording=recording))


def _rate_hz(times_s: Floats) -> float:
    """Printed times are rounded, so the usual steps are averaged; gaps are left out."""
    steps_s = np.diff(times_s)
    step_s = float(steps_s[steps_s < 1.5 * np.median(steps_s)].mean())
    return min(max(float(f"{1 / step_s:.4g}"), _SLOWEST_HZ), MAX_RATE_HZ)


def _detector_mv(instrument: Instrument, share: float) -> float:
    adc, wiring = instrument.adc, instrument.wiring
    full_scale_v = (2 * adc.reference_v if adc.chip == "ads1256" else 2.5) / adc.gain
    if adc.buffer:
        full_scale_v = min(full_scale_v, _BUFFERED_LIMIT_V)
    return 1000 * (share * full_scale_v - wiring.offset_v) * wiring.divider
