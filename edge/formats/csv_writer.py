"""A trace as two columns under one header line."""

import re

import numpy as np

from edge.formats.csv_marks import TIME_FORMAT, marks
from methods.trace import Trace

_ROWS_AT_ONCE = 50_000


def write_csv(trace: Trace) -> bytes:
    """A lost sample is written as `nan`."""
    unit = re.sub(r'[,;|"\s]+', " ", trace.unit).strip()
    parts = [f"time_s,signal{'_' if unit else ''}{unit}{marks(trace)}\n".encode()]
    for start in range(0, len(trace), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        values = np.column_stack([trace.time_s[rows], trace.signal[rows]])
        parts.append((f"{TIME_FORMAT},%.12g\n" * len(values) % tuple(values.ravel().tolist())).encode())
    return b"".join(parts)
