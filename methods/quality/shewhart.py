"""Shewhart charts of single values, such as control results, responses and retention times."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from msgspec import Struct

from methods.messages import Message, say

LEAST_POINTS = 5
_BASE_POINTS = 20
_RANGE_PER_SIGMA = 1.128  # d2: the mean range of two normal values

RUN_RULES: dict[str, Message] = {
    "action": say("beyond an action limit"),
    "warning": say("two of three beyond the same warning limit"),
    "shift": say("nine in a row on one side of the centre line"),
    "trend": say("six in a row rising or falling"),
}


class Chart(Struct, frozen=True):
    """`flags` holds, for each value, the keys of the `RUN_RULES` that it completes."""

    values: tuple[float, ...]
    centre: float
    sigma: float
    warning_limits: tuple[float, float]
    action_limits: tuple[float, float]
    flags: tuple[tuple[str, ...], ...]
    provisional: bool  # the limits will still move, as they rest on fewer than twenty values

    @property
    def in_control(self) -> bool:
        return not self.flags[-1]


def chart(values: Sequence[float], centre: float | None = None, sigma: float | None = None) -> Chart | None:
    """Oldest first. None while there are too few values to set limits from.

    What is not given comes from the first twenty values, so that a later drift cannot widen its own limits.
    """
    base = values[:_BASE_POINTS]
    estimated = centre is None or sigma is None
    if len(base) < (LEAST_POINTS if estimated else 1):
        return None
    if centre is None:
        centre = fmean(base)
    if sigma is None:
        sigma = fmean(abs(after - before) for before, after in pairwise(base)) / _RANGE_PER_SIGMA
    # Equal values differ from their own mean by rounding dust.
    offsets = [0.0 if abs(value - centre) <= 1e-12 * abs(centre) else value - centre for value in values]
    return Chart(
        values=tuple(values),
        centre=centre,
        sigma=sigma,
        warning_limits=(centre - 2 * sigma, centre + 2 * sigma),
        action_limits=(centre - 3 * sigma, centre + 3 * sigma),
        flags=tuple(_flags(offsets[max(0, end - 9) : end], sigma) for end in range(1, len(values) + 1)),
        provisional=estimated and len(base) < _BASE_POINTS,
    )


def _flags(offsets: Sequence[float], sigma: float) -> tuple[str, ...]:
    """For the last of up to nine offsets from the centre line."""
    outwards = [offset if offsets[-1] > 0 else -offset for offset in offsets]
    steps = [after - before for before, after in pairwise(offsets[-6:])]
    broken = {
        "action": outwards[-1] > 3 * sigma,
        "warning": outwards[-1] > 2 * sigma and sum(offset > 2 * sigma for offset in outwards[-3:]) >= 2,
        "shift": len(outwards) == 9 and min(outwards) > 0,
        "trend": len(steps) == 5 and (min(steps) > 0 or max(steps) < 0),
    }
    return tuple(rule for rule, found in broken.items() if found)
