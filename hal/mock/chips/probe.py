"""The sensor at the end of the wires."""

import random
from collections.abc import Callable

from hal.drivers.its90 import polynomial, type_k_mv

BOARD_C = 27.0

_S_BELOW_GOLD_POINT = (
    2.71443176145e-24,
    -1.25068871393e-20,
    2.55744251786e-17,
    -3.31465196389e-14,
    3.22028823036e-11,
    -2.32477968689e-08,
    1.25934289740e-05,
    5.40313308631e-03,
    0.0,
)
# NIST fits it up to 1664.5 °C, far above any reactor.
_S_ABOVE_GOLD_POINT = (1.29989605174e-14, -1.64856259209e-09, 6.54805192818e-06, 3.34509311344e-03, 1.32900444085)


def type_s_mv(celsius: float) -> float:
    return polynomial(_S_BELOW_GOLD_POINT if celsius < 1064.18 else _S_ABOVE_GOLD_POINT, celsius)


CURVES_MV: dict[str, Callable[[float], float]] = {"K": type_k_mv, "S": type_s_mv}


class Probe:
    """`tip_c` is the true temperature of the tip; whoever owns the probe keeps it current."""

    def __init__(self, tip_c: float, thermocouple: str = "K", noise_c: float = 0.0, seed: int = 0) -> None:
        self.tip_c = tip_c
        self.thermocouple = thermocouple
        self._noise_c = noise_c
        self._chance = random.Random(seed)

    def sensed_c(self) -> float:
        return self._chance.gauss(self.tip_c, self._noise_c)

    def terminal_mv(self, faults: set[str]) -> float:
        curve = CURVES_MV[self.thermocouple]
        # A short leaves a junction at the short, which is taken to be at the terminals.
        hot_c = self._chance.gauss(BOARD_C, self._noise_c) if "shorted" in faults else self.sensed_c()
        millivolts = curve(hot_c) - curve(BOARD_C)
        return -millivolts if "reversed" in faults else millivolts
