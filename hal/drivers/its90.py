"""Thermocouple reference functions of ITS-90, with NIST's coefficients (highest power first)."""

import math

_K_BELOW_ZERO = (
    -1.6322697486e-23,
    -1.9889266878e-20,
    -1.0451609365e-17,
    -3.1088872894e-15,
    -5.7410327428e-13,
    -6.7509059173e-11,
    -4.9904828777e-09,
    -3.2858906784e-07,
    2.3622373598e-05,
    3.9450128025e-02,
    0.0,
)
_K_ABOVE_ZERO = (
    -1.2104721275e-26,
    9.7151147152e-23,
    -3.2020720003e-19,
    5.6075059059e-16,
    -5.6072844889e-13,
    3.1840945719e-10,
    -9.9457592874e-08,
    1.8558770032e-05,
    3.8921204975e-02,
    -1.7600413686e-02,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def polynomial(coefficients: "tuple[float, ...]", x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


def type_k_mv(celsius: float) -> float:
    if celsius < 0:
        return polynomial(_K_BELOW_ZERO, celsius)
    return polynomial(_K_ABOVE_ZERO, celsius) + 0.1185976 * math.exp(-1.183432e-4 * (celsius - 126.9686) ** 2)


def solve(rising: "Callable[[float], float]", target: float, low_c: float, high_c: float) -> "float | None":
    """The temperature at which a smooth sensor curve reaches `target`, or None if that is outside the range."""
    a_c, b_c = low_c, high_c
    a, b = rising(a_c) - target, rising(b_c) - target
    if a > 0 or b < 0:
        return None
    for _ in range(20):  # the secant method needs about five steps
        if abs(b_c - a_c) < 1e-3 or a == b:
            break
        a_c, a, b_c = b_c, b, min(max(b_c - b * (b_c - a_c) / (b - a), low_c), high_c)
        b = rising(b_c) - target
    return b_c
