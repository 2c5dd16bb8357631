"""Turns a duty into a relay's on and off times."""

EXPIRY_S = 1.0


class Relay:
    """Keeps an account of heat owed, so the mean is exact however coarse or uneven the ticks are.

    A duty lapses after EXPIRY_S unless it is set again.
    """

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._duty = 0.0
        self._set_s = 0.0
        self._counted_s = 0.0
        self._owed_s = 0.0
        self._on = False

    def set(self, now_s: float, duty: float) -> None:
        self._count(now_s)
        self._duty = duty
        self._set_s = now_s

    def stop(self) -> None:
        self._duty = self._owed_s = 0.0
        self._on = False

    def is_on(self, now_s: float) -> bool:
        self._count(now_s)
        duty = self._duty
        # The account swings by this much either way when one cycle lasts a period.
        swing_s = self._period_s * duty * (1 - duty) / 2
        if duty <= 0 or duty >= 1:
            self._on = duty >= 1
        else:
            self._on = self._owed_s > (-swing_s if self._on else swing_s)
        return self._on

    def _count(self, now_s: float) -> None:
        if now_s - self._set_s > EXPIRY_S:
            self.stop()
        self._owed_s += (self._duty - self._on) * (now_s - self._counted_s)
        self._counted_s = now_s
