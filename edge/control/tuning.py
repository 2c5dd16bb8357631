"""What is known of a zone: three figures that describe it, and the PID gains that follow from them."""

import math

ROOM_C = 22.0


class Tuning:
    """Gains are in duty (0 to 1) per °C, per °C·s and per °C/s.

    `hold_per_c` is the duty that holds one degree above the room, `rate_c_s` how fast full power heats a cold zone,
    and `lag_s` how long the reading takes to follow the heater.
    """

    def __init__(self, kp: float, ki: float, kd: float, hold_per_c: float, rate_c_s: float, lag_s: float) -> None:
        _require_positive(kp, ki, kd, hold_per_c, rate_c_s, lag_s)
        self.kp = kp
        self.ki = ki
        self.kd = kd
        self.hold_per_c = hold_per_c
        self.rate_c_s = rate_c_s
        self.lag_s = lag_s

    @staticmethod
    def for_plant(hold_per_c: float, rate_c_s: float, lag_s: float) -> "Tuning":
        """Gains that stay stable even if all of the lag is dead time, the worst case."""
        _require_positive(rate_c_s, lag_s)
        kp = 0.8 / (rate_c_s * lag_s)
        return Tuning(kp, kp / (3.5 * lag_s), kp * 0.5 * lag_s, hold_per_c, rate_c_s, lag_s)

    def holding_duty(self, celsius: float) -> float:
        return max(0.0, self.hold_per_c * (celsius - ROOM_C))

    def as_dict(self) -> "dict[str, float]":
        return {name: getattr(self, name) for name in ("kp", "ki", "kd", "hold_per_c", "rate_c_s", "lag_s")}


def _require_positive(*values: float) -> None:
    if not all(0 < value < math.inf for value in values):
        raise ValueError("every gain, rate and lag must be a number above zero")


_BLOCK = (0.0014, 0.55, 18.0)
_TYPICAL = {
    "oven": (0.0022, 0.6, 10.0),
    "cracker": (0.0003, 2.0, 12.0),
    "hydrogenator": (0.0011, 0.8, 15.0),
    "purifier": (0.0007, 1.1, 16.0),
}


def default_tuning(zone_name: str) -> Tuning:
    """A start for autotune to improve. Injector, detector and unknown names are taken for a heated metal block."""
    return Tuning.for_plant(*_TYPICAL.get(zone_name, _BLOCK))
