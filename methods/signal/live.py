"""The peak table of a run that is still going on."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from methods.signal.integrator import in_order, integrate
from methods.signal.model import Edit, Event, Integration, Peak
from methods.trace import Floats, Trace

_WINDOW_POINTS = 16384
_UPDATE_S = 1.0
_FINE_STEP_S = 0.04  # a full window of finer points is thinned rather than moved on
_COARSE_STEP_S = 0.4  # and down to this, to keep a long fused group in view
_TIME, _SIGNAL = 0, 1  # rows of the window; the third is the share of overloaded samples


class LiveIntegrator:
    """Integrates a window of bounded size once a second of run time. Peaks that leave it are settled."""

    def __init__(self, events: Sequence[Event] = ()) -> None:
        self._events = tuple(events)
        self._window: Floats = np.empty((3, 0))
        self._waiting: list[Floats] = []
        self._samples_a_point = 1
        self._updated_s = -np.inf
        self._settled: list[Peak] = []
        self._settled_s = -np.inf
        self._latest = Integration((), 0.0)
        self._table: Integration | None = self._latest

    @property
    def integration(self) -> Integration:
        """The peaks that have ended. Their areas are provisional."""
        if self._table is None:
            peaks = in_order([*self._settled, *self._ended()])
            self._table = Integration(peaks, self._latest.noise, self._latest.drift_per_s)
        return self._table

    def feed(self, time_s: ArrayLike, signal: ArrayLike, overloaded: ArrayLike | None = None) -> None:
        times = np.atleast_1d(np.asarray(time_s, dtype=float))
        if not len(times):
            return
        flags = np.zeros(len(times)) if overloaded is None else overloaded
        self._waiting.append(np.vstack((times, signal, flags), dtype=float))
        if times[-1] - self._updated_s >= _UPDATE_S:
            self._updated_s = times[-1]
            self._update()

    def finish(self, trace: Trace, edits: Sequence[Edit] = ()) -> Integration:
        """The final table, from the whole stored trace."""
        self._table = integrate(trace, self._events, edits)
        return self._table

    def _update(self) -> None:
        waiting = np.hstack(self._waiting)
        while (count := min(waiting.shape[1] // self._samples_a_point, _WINDOW_POINTS // 4)) > 0:
            taken = count * self._samples_a_point
            self._window = np.hstack((self._window, _averaged(waiting[:, :taken], self._samples_a_point)))
            waiting = waiting[:, taken:]
            if self._window.shape[1] > _WINDOW_POINTS:
                self._integrate_window()
                self._shrink_window()
        self._waiting = [waiting.copy()]
        self._integrate_window()

    def _integrate_window(self) -> None:
        time_s, signal, overloaded = self._window
        self._latest = integrate(Trace(time_s, signal, overloaded=overloaded > 0), self._events)
        self._table = None

    def _ended(self) -> list[Peak]:
        """A peak has ended when the trace has gone on past it for half its width."""
        peaks = [peak for peak in self._latest.peaks if peak.rt_s > self._settled_s]
        return [peak for peak in peaks if peak.end_s + peak.width_half_s / 2 < self._window[_TIME, -1]]

    def _shrink_window(self) -> None:
        time_s = self._window[_TIME]
        step_s = (time_s[-1] - time_s[0]) / (len(time_s) - 1)
        cut = self._quiet_place()
        if step_s < _FINE_STEP_S or (cut is None and step_s < _COARSE_STEP_S):
            self._window = _averaged(self._window[:, len(time_s) % 2 :], 2)
            self._samples_a_point *= 2
            return
        cut = cut or len(time_s) // 2
        self._settled += [peak for peak in self._latest.peaks if self._settled_s < peak.rt_s <= time_s[cut]]
        self._settled_s = time_s[cut]
        # An eighth of the window stays behind the cut, as baseline for the next peak.
        self._window = self._window[:, cut - len(time_s) // 8 :]

    def _quiet_place(self) -> int | None:
        """The last point in the second or third quarter of the window that lies in no peak."""
        time_s = self._window[_TIME]
        free = np.zeros(len(time_s), dtype=bool)
        free[len(time_s) * 3 // 8 : len(time_s) * 3 // 4] = True
        for peak in self._latest.peaks:
            free[time_s.searchsorted(peak.start_s) : time_s.searchsorted(peak.end_s, "right")] = False
        return int(free.nonzero()[0][-1]) if free.any() else None


def _averaged(points: Floats, count: int) -> Floats:
    """A point is lost only if more than one of its samples is, and overloaded if any is."""
    if count == 1:
        return points
    groups = points.reshape(3, -1, count)
    means = groups.mean(axis=2)
    present = np.isfinite(groups[_SIGNAL])
    counts = present.sum(axis=1)
    sums = groups[_SIGNAL].sum(axis=1, where=present)
    means[_SIGNAL] = np.where(counts >= count - 1, sums / np.maximum(counts, 1), np.nan)
    return np.asarray(means)
