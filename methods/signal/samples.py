"""A trace made ready for work: gaps bridged, spikes removed, clipping marked, values scaled to a range of 1."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from methods.signal.clipping import flat_tops
from methods.signal.noise import RESOLUTION, Flags, dead_stretches, median, quantum, quiet_rms, standard_deviation
from methods.trace import Floats, Trace

_LARGEST = 1e100  # no detector reads this, and sums of more would overflow
_FOURTH_DIFFERENCE = np.array([1.0, -4, 6, -4, 1])
_MEDIAN_JITTER = 0.6745 * 70**0.5  # its median size in white noise
_HARMLESS_LOSS = 0.02  # of a range's samples, if each is lost alone


@dataclass(frozen=True, eq=False)
class Samples:
    """The signal is `offset + scale * values`. Noise and quantum are on the scale of `values`."""

    time_s: Floats
    values: Floats
    offset: float
    scale: float
    noise: float
    quantum: float
    lost: Flags
    clipped: Flags
    dead: Flags  # says nothing about the noise

    @cached_property
    def _times_s(self) -> Sequence[float]:
        """The same memory, far quicker to read one number from."""
        return self.time_s.data

    def time_at(self, position: float) -> float:
        times_s, index = self._times_s, int(position) if position > 0 else 0
        if index >= len(times_s) - 1:
            return times_s[-1]
        return times_s[index] + (times_s[index + 1] - times_s[index]) * (position - index)

    def span(self, start_s: float, end_s: float) -> slice:
        """The fewest samples that enclose the range."""
        first = bisect_right(self._times_s, start_s, 1) - 1
        return slice(first, bisect_left(self._times_s, end_s, 0, len(self._times_s) - 1) + 1)

    def between(self, start_s: float, end_s: float) -> tuple[Floats, Floats]:
        """Copies of the times and values in a range within the trace, with both ends interpolated."""
        span = self.span(start_s, end_s)
        time_s, values = self.time_s[span].copy(), self.values[span].copy()
        if len(values) > 1:
            values[0], values[-1] = _on_line(time_s, values, 0, 1, start_s), _on_line(time_s, values, -1, -2, end_s)
        time_s[0], time_s[-1] = start_s, end_s
        return time_s, values

    def level_at(self, time_s: float, width_s: float = 0.0) -> float:
        """The mean over a width, which shrinks near an end of the trace so as to stay centred."""
        half_s = min(width_s / 2, time_s - self.time_s.item(0), self.time_s.item(-1) - time_s)
        start_s, end_s = time_s - half_s, time_s + half_s
        if start_s >= end_s:
            return float(np.interp(time_s, self.time_s, self.values))
        return trapezoid(*self.between(start_s, end_s)) / (end_s - start_s)

    def noisiness(self, left: float, right: float) -> float:
        """How many times noisier than the quiet baseline the trace is around two positions; 1 if not clearly so.

        Fourth differences hardly see a peak, and in noise they change sign at four steps out of five.
        """
        first, after = max(0, int(left) - 48), int(right) + 48
        swings = self._swings[first : after - 5]
        if np.count_nonzero(swings) <= 0.65 * (len(swings) + 1):
            return 1.0
        jitter = np.correlate(self.values[first:after], _FOURTH_DIFFERENCE)
        ratio = median(np.abs(jitter)) / (_MEDIAN_JITTER * self.noise)
        return 1.15 * ratio if ratio > 1.4 else 1.0

    @cached_property
    def _swings(self) -> Flags:
        jitter = np.correlate(self.values, _FOURTH_DIFFERENCE)
        rises, falls = jitter > 0, jitter < 0
        return (rises[1:] & falls[:-1]) | (falls[1:] & rises[:-1])

    def has_gap(self, span: slice) -> bool:
        lost = self.lost[span]
        count = np.count_nonzero(lost)
        return bool(count and (count > _HARMLESS_LOSS * len(lost) or (lost[1:] & lost[:-1]).any()))


def _on_line(time_s: Floats, values: Floats, outer: int, inner: int, at_s: float) -> float:
    share = (at_s - time_s.item(outer)) / (time_s.item(inner) - time_s.item(outer))
    return values.item(outer) + (values.item(inner) - values.item(outer)) * (share if share > 0 else 0.0)


def trapezoid(time_s: Floats, values: Floats) -> float:
    return float(np.add.reduce((time_s[1:] - time_s[:-1]) * (values[1:] + values[:-1]))) / 2


def prepare(trace: Trace) -> Samples | None:
    """None when fewer than two samples are of any use."""
    time_s, signal = np.ascontiguousarray(trace.time_s, dtype=float), np.asarray(trace.signal, dtype=float)
    overloaded = np.zeros(len(time_s), dtype=bool) if trace.overloaded is None else np.asarray(trace.overloaded, bool)
    if not (timed := _rising(time_s)).all():
        time_s, signal, overloaded = time_s[timed], signal[timed], overloaded[timed]
    if np.count_nonzero(np.abs(signal) < _LARGEST) < 2:
        return None
    time_s, signal, overloaded = _with_absent_samples(time_s, signal, overloaded)
    lost = ~(np.abs(signal) < _LARGEST)
    values = signal.copy()
    if lost.any():
        values[lost] = np.interp(time_s[lost], time_s[~lost], signal[~lost])
    _remove_spikes(values)
    offset = float(values.min())
    scale = max(float(values.max()) - offset, 1 / _LARGEST)
    values -= offset
    values /= scale * RESOLUTION
    np.rint(values, out=values)
    values *= RESOLUTION
    step = quantum(values[~lost] if lost.any() else values)
    dead = lost | overloaded | dead_stretches(values, step)
    noise = max(standard_deviation(values[~dead] if dead.any() else values), RESOLUTION)
    if values.any():
        noise = max(noise, min(step, 0.1) / 12**0.5)
    clipped = overloaded | flat_tops(values, noise, step)
    return Samples(time_s, values, offset, scale, noise, step, lost, clipped, dead | clipped)


def _rising(time_s: Floats) -> Flags:
    usable = np.abs(time_s) < _LARGEST
    if not (usable.all() and (time_s[1:] > time_s[:-1]).all()):
        usable[1:] &= time_s[1:] > np.maximum.accumulate(np.where(usable, time_s, -np.inf))[:-1]
    return usable


def _with_absent_samples(time_s: Floats, signal: Floats, overloaded: Flags) -> tuple[Floats, Floats, Flags]:
    """Puts NaN where the time axis skips. Rounded times and a change of rate are not skips."""
    steps = np.diff(time_s)
    usual = median(steps[:: 1 + len(steps) // 1000])
    long = (steps > 1.5 * usual).nonzero()[0]
    if len(long) > len(steps) // 4:
        return time_s, signal, overloaded
    if len(long):
        nearby = np.arange(1, 13)
        sides = [np.sort(steps.take(long[:, None] + side * nearby, mode="wrap"))[:, 8] for side in (-1, 1)]
        long = long[steps[long] > 1.5 * np.maximum(*sides)]
    if not len(long):
        return time_s, signal, overloaded
    most = max(2, len(time_s) // len(long))
    counts = np.clip(np.rint(steps[long] / usual) - 1, 1, most).astype(int)
    places = np.repeat(long, counts)
    ranks = np.arange(len(places)) - np.repeat(counts.cumsum() - counts, counts) + 1
    times = time_s[places] + steps[places] * ranks / np.repeat(counts + 1, counts)
    places += 1
    return np.insert(time_s, places, times), np.insert(signal, places, np.nan), np.insert(overloaded, places, False)


def _remove_spikes(values: Floats) -> None:
    """A spike of height s bends the trace by s, −2s, s and no further; the narrowest peak bends it more widely."""
    if len(values) < 16:
        return
    bends = np.diff(values, 2)
    noise = quiet_rms(bends)
    inner = bends[2:-2]
    at = ((inner > 4.6 * noise) | (inner < -4.6 * noise)).nonzero()[0] + 2
    far_left, left, middle, right, far_right = (bends[at + shift] for shift in range(-2, 3))
    around = (far_left + far_right) / 2
    height = (around - middle) / 2
    sign, size = np.sign(height), np.abs(height)
    # The odd factors keep whole converter counts from ever landing on a limit.
    spike = (
        (np.minimum(sign * (left - around), sign * (right - around)) > 0.501 * size)
        & (np.maximum(np.abs(far_left), np.abs(far_right)) < 0.121 * size + 3.5 * noise)
        & (size > 2.3 * noise)
    )
    at = at[spike] + 1
    values[at] = (values[at - 1] + values[at + 1]) / 2 - around[spike] / 2
