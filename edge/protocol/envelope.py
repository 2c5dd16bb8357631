"""Few enough points to draw, with every extreme kept."""

import numpy as np

from edge.protocol.axes import LEFT, Frame
from edge.protocol.drawing import Point
from methods.trace import Floats, Trace

_COLUMN_WIDTH = 0.4  # points; narrower than the line
_GAP_IN_INTERVALS = 3.5


def stretch(trace: Trace, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """The times and values of the readings that exist between two times."""
    first, last = np.searchsorted(trace.time_s, start_s), np.searchsorted(trace.time_s, end_s, side="right")
    time_s, signal = trace.time_s[first:last], trace.signal[first:last]
    present = np.isfinite(signal)
    return (time_s, signal) if present.all() else (time_s[present], signal[present])


def lines(trace: Trace, frame: Frame, start_s: float, end_s: float) -> list[list[Point]]:
    """The trace between two times, broken where readings are missing."""
    time_s, signal = stretch(trace, max(start_s, frame.x_span[0]), min(end_s, frame.x_span[1]))
    if len(time_s) < 2:
        return []
    column_s = (frame.x_span[1] - frame.x_span[0]) * _COLUMN_WIDTH / (frame.right - LEFT)
    intervals_s = np.diff(time_s)
    usual_s = float(np.median(intervals_s[:: len(intervals_s) // 1000 + 1]))
    breaks = np.flatnonzero(intervals_s > max(_GAP_IN_INTERVALS * usual_s, 2 * column_s)) + 1
    pieces = zip(np.split(time_s, breaks), np.split(signal, breaks), strict=True)
    return [_points(*_extremes(times_s, values, column_s), frame) for times_s, values in pieces]


def _extremes(time_s: Floats, signal: Floats, column_s: float) -> tuple[Floats, Floats]:
    """The lowest and the highest reading of each column, in the order that the signal goes."""
    starts = np.unique(np.searchsorted(time_s, np.arange(time_s[0], time_s[-1], column_s)))
    starts = starts[starts < len(time_s)]
    if len(time_s) <= 2 * len(starts) + 2:
        return time_s, signal
    ends = np.append(starts[1:], len(time_s)) - 1
    low, high = np.minimum.reduceat(signal, starts), np.maximum.reduceat(signal, starts)
    rising = signal[ends] >= signal[starts]
    values = np.column_stack((np.where(rising, low, high), np.where(rising, high, low)))
    return np.column_stack((time_s[starts], time_s[ends])).ravel(), values.ravel()


def _points(time_s: Floats, signal: Floats, frame: Frame) -> list[Point]:
    x = np.interp(time_s, frame.x_span, (LEFT, frame.right))
    y = np.round(np.interp(signal, frame.y_span, (frame.bottom, frame.top)), 1)
    needed = np.ones(len(y), dtype=bool)
    needed[1:-1] = (y[1:-1] != y[:-2]) | (y[1:-1] != y[2:])
    return list(zip(x[needed].tolist(), y[needed].tolist(), strict=True))
