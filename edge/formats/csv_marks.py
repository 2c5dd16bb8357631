"""What our CSV says in its header line besides the headings: `signal_mV SIMULATED OVERLOADED 61.2..63.05 70..70`.

They stand there so that any reader of two columns under one header line can load the file.
"""

import re

import numpy as np
from numpy.typing import NDArray

from methods.trace import Floats, Trace

SIMULATED = "SIMULATED"
TIME_FORMAT = "%.12g"
_OVERLOADED = "OVERLOADED"
_MAX_SPANS = 500
_TIME = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"


def marks(trace: Trace) -> str:
    words = [SIMULATED] if trace.simulated else []
    if trace.overloaded is not None and trace.overloaded.any():
        words.append(_OVERLOADED)
        words += [f"{TIME_FORMAT}..{TIME_FORMAT}" % tuple(trace.time_s[span]) for span in _spans(trace.overloaded)]
    return "".join(f" {word}" for word in words)


def without_marks(heading: str) -> str:
    return re.split(f" (?:{SIMULATED}|{_OVERLOADED})", heading)[0]


def overloaded(header: str, time_s: Floats) -> NDArray[np.bool_] | None:
    spans = re.findall(rf" ({_TIME})\.\.({_TIME})", header.partition(_OVERLOADED)[2])
    if not spans:
        return None
    flags = np.zeros(len(time_s), np.bool_)
    times = np.ascontiguousarray(time_s)
    for first, last in spans[:_MAX_SPANS]:
        flags[times.searchsorted(float(first)) : times.searchsorted(float(last), "right")] = True
    return flags


def _spans(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The first and last index of each run of flags. Past the limit the closest runs join, so no flag is dropped."""
    flagged = np.flatnonzero(flags)
    steps = np.diff(flagged)
    breaks = np.flatnonzero(steps > 1)
    breaks = np.sort(breaks[np.argsort(-steps[breaks], kind="stable")[: _MAX_SPANS - 1]])
    return np.column_stack([flagged[np.append(0, breaks + 1)], flagged[np.append(breaks, -1)]])
