"""Time columns that state no unit, or are printed too coarsely."""

import numpy as np

from methods.trace import Floats

TIME_UNITS_S = {"s": 1.0, "min": 60.0, "ms": 0.001, "h": 3600.0}


def likeliest_unit(times: Floats) -> str:
    """Detectors are sampled at 0.4 to 200 Hz, in round steps of a second, for a few minutes to a few hours."""
    span = float(times[-1] - times[0])
    step = span / (len(times) - 1)
    if step >= 5 and span >= 30_000:
        return "ms"
    if step > 0.049 or span > 300:
        return "s"
    if step < 0.0045:
        return "min"
    is_whole_ms = abs(step * 1000 - round(step * 1000)) < 0.01
    return "s" if is_whole_ms and span > 100 else "min"


def evenly_spaced(times: Floats) -> Floats | None:
    """The even axis that rounds to these times, if rounding explains why they repeat. A doubled row does not."""
    steps = np.diff(times)
    if steps.min() < 0 or min(np.count_nonzero(steps == 0), np.count_nonzero(steps)) < 10:
        return None
    index = np.arange(len(times)) - (len(times) - 1) / 2
    even: Floats = times.mean() + index * (index @ times) / (index @ index)
    return even if np.abs(even - times).max() <= 0.6 * steps[steps > 0].min() else None
