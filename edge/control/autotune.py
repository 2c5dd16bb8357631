"""Relay autotune: switch the heater around a temperature, and fit the zone's response."""

from edge.control.tuning import ROOM_C, Tuning

_LONGEST_PHASE_S = 3600.0
_WARMEST_ROOM_C = 35.0


class Autotune:
    """The first cycle shows the zone's pace, two more settle the filters, and the rest are fitted."""

    CYCLES = 6

    def __init__(self, now_s: float, target_c: float, guess: Tuning) -> None:
        self.state = "running"
        self.failure: "str | None" = None
        self.tuning: "Tuning | None" = None
        self.cycles = 0
        self.target_c = target_c
        self._guess = guess
        self._band_c = max(0.3, target_c / 1000)
        # A zone that needs little power would overshoot far on full power, and take long to come back.
        self._high = min(1.0, max(0.15, 2.5 * guess.holding_duty(target_c)))
        self._room_c: "float | None" = None
        self._heating = True
        self._switched_s = self._raised_s = now_s
        self._off_for_s: "float | None" = None
        self._fit: "_Fit | None" = None

    def update(self, now_s: float, step_s: float, celsius: float, applied: float) -> float:
        """The next duty. `applied` is the duty over the step that has just ended."""
        above_c = celsius - self.target_c
        if self._room_c is None:
            self._room_c = celsius if celsius < min(_WARMEST_ROOM_C, self.target_c - 3) else ROOM_C
        if self._fit:
            self._fit.filter(step_s, above_c, applied)
            if self.cycles >= 3:
                self._fit.record(step_s)
        # At a single frequency a faster heater with more lag looks much like a slower one with less.
        band_c = self._band_c * (3 if self.cycles == 4 else 1)
        if above_c > band_c if self._heating else above_c < -band_c:
            self._switch(now_s, above_c)
        if self.cycles == self.CYCLES and self._fit:
            self._finish(self._fit.tuning(self.target_c - self._room_c))
        elif now_s - self._switched_s > _LONGEST_PHASE_S:
            self.fail("timeout")
        return self._power(now_s, above_c) if self._heating and self.state == "running" else 0.0

    def fail(self, reason: str) -> None:
        if self.state == "running":
            self.state, self.failure = "failed", reason

    def _power(self, now_s: float, above_c: float) -> float:
        guess = self._guess
        if self._off_for_s is None and -above_c > 2 * guess.rate_c_s * guess.lag_s:
            self._raised_s = now_s
            return 1.0
        if now_s - self._raised_s > 12 * guess.lag_s:
            self._high, self._raised_s = min(1.0, 2 * self._high), now_s
        return self._high

    def _switch(self, now_s: float, above_c: float) -> None:
        lasted_s = now_s - self._switched_s
        if not self._heating:
            self._off_for_s = lasted_s
        elif self._off_for_s is not None:
            self.cycles += 1
            mean_duty = self._high * lasted_s / (lasted_s + self._off_for_s)
            self._fit = self._fit or _Fit(min(lasted_s, self._off_for_s) / 4, above_c, mean_duty)
        self._heating = not self._heating
        self._switched_s = self._raised_s = now_s

    def _finish(self, tuning: "Tuning | None") -> None:
        if tuning is None:
            self.fail("no_oscillation")
        else:
            self.state, self.tuning = "done", tuning


class _Fit:
    """Least squares for  duty = hold·(T − room) + (T′ + lag·T″ + c·T‴) / rate.

    Duty and temperature pass through the same four lags, whose states give the derivatives without their noise.
    """

    def __init__(self, smoothing_s: float, above_c: float, duty: float) -> None:
        self._smoothing_s = smoothing_s
        self._above_c = [above_c] * 4
        self._duty = [duty] * 4
        self._sums = [[0.0] * 6 for _ in range(4)]

    def filter(self, step_s: float, above_c: float, duty: float) -> None:
        share = step_s / (self._smoothing_s + step_s)
        for states, value in ((self._above_c, above_c), (self._duty, duty)):
            for i in range(4):
                value = states[i] = states[i] + share * (value - states[i])

    def record(self, step_s: float) -> None:
        a, b, c, d = self._above_c
        terms = (1.0, c - d, b - 2 * c + d, a - 3 * b + 3 * c - d, self._duty[3], d)
        for row, term in zip(self._sums, terms):
            for i in range(6):
                row[i] += term * terms[i] * step_s

    def tuning(self, above_room_c: float) -> "Tuning | None":
        try:
            rows = _solved(self._sums)
            # A few cycles cannot show how losses grow with temperature, so `hold` comes from the mean duty.
            hold_per_c = rows[0][4] / (max(above_room_c, 3.0) + rows[0][5])
            first, second = (rows[n][4] - hold_per_c * rows[n][5] for n in (1, 2))
            return Tuning.for_plant(hold_per_c, 1 / (first * self._smoothing_s), self._smoothing_s * second / first)
        except (ValueError, ZeroDivisionError):
            return None


def _solved(equations: "list[list[float]]") -> "list[list[float]]":
    """Gauss-Jordan elimination. Normal equations need no pivoting."""
    rows = list(equations)
    for n in range(len(rows)):
        pivot = [value / rows[n][n] for value in rows[n]]
        rows = [[value - row[n] * by for value, by in zip(row, pivot)] for row in rows]
        rows[n] = pivot
    return rows
