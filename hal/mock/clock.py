"""Simulated time."""

import heapq
import itertools
import math
import time
from collections.abc import Callable

from hal.waiting import wait

_PACE_EVERY_REAL_S = 0.02
# A host that falls further behind than this is not made to catch up in a burst.
_FORGIVEN_REAL_S = 0.25
# Even an empty sleep takes time, so a polling loop always gets on.
_SLEEP_OVERHEAD_S = 1e-6


class SimulatedClock:
    """Time passes only in `sleep` and bus transfers, so a slow host slows the simulation and loses nothing."""

    def __init__(self, speed: float = math.inf) -> None:
        if not speed > 0:
            raise ValueError(f"the speed of a simulation must be above zero, not {speed}")
        self.speed = speed
        self.now_s = 0.0
        self._timers: list[tuple[float, int, Callable[[], None], float]] = []
        self._order = itertools.count()
        self._next_timer_s = math.inf
        self._real_start_s = time.monotonic()
        if speed < math.inf:
            self.every(_PACE_EVERY_REAL_S * speed, self._keep_pace)

    def monotonic(self) -> float:
        return self.now_s

    def sleep(self, seconds: float) -> None:
        wake_s = self.now_s + (seconds if seconds > 0 else 0.0) + _SLEEP_OVERHEAD_S
        while self._next_timer_s <= wake_s:
            self._run_next_timer()
        self.now_s = wake_s

    def after(self, delay_s: float, action: Callable[[], None]) -> None:
        self._schedule(self.now_s + delay_s, action, math.inf)

    def every(self, period_s: float, action: Callable[[], None]) -> None:
        self._schedule(self.now_s + period_s, action, period_s)

    def _schedule(self, at_s: float, action: Callable[[], None], period_s: float) -> None:
        if at_s < math.inf:
            heapq.heappush(self._timers, (at_s, next(self._order), action, period_s))
        self._next_timer_s = self._timers[0][0] if self._timers else math.inf

    def _run_next_timer(self) -> None:
        at_s, _, action, period_s = heapq.heappop(self._timers)
        self._schedule(at_s + period_s, action, period_s)
        self.now_s = max(self.now_s, at_s)
        action()

    def _keep_pace(self) -> None:
        ahead_s = self._real_start_s + self.now_s / self.speed - time.monotonic()
        if ahead_s > 0:
            time.sleep(ahead_s)
        elif ahead_s < -_FORGIVEN_REAL_S:
            self._real_start_s -= ahead_s


class WallClock(SimulatedClock):
    """Follows the host's clock, so a late host misses conversions as it would on a Pi. For timing measurements."""

    def __init__(self) -> None:
        super().__init__()
        self.speed = 1.0

    @property
    def now_s(self) -> float:
        return max(self._not_before_s, time.monotonic() - self._real_start_s)

    @now_s.setter
    def now_s(self, seconds: float) -> None:
        """An emulated transfer can end before a real one would."""
        self._not_before_s = seconds

    def sleep(self, seconds: float) -> None:
        if seconds > 0:
            ahead_s = self._real_start_s + self._not_before_s - time.monotonic()
            wait(seconds + max(ahead_s, 0.0))
        while self._next_timer_s <= self.now_s:
            self._run_next_timer()
