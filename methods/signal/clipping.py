"""Tops cut flat by a converter or a saturated detector."""

import numpy as np

from methods.signal.noise import Flags, median, runs
from methods.trace import Floats

# Nine times as far below its top, a round peak is three times as wide and a clipped one hardly wider.
_DEEPER = 9
_FLAT_WIDTH_RATIO = 0.7


def flat_tops(values: Floats, noise: float, quantum: float) -> Flags:
    """`values` run from 0 to 1. Only the very top can be a ceiling; once it is shown, all that touches it is cut."""
    least = max(6 * noise, 1.5 * quantum)
    for depth in sorted({max(least, share) for share in (0.0001, 0.002, 0.004, 0.01, 0.03)}):
        if _DEEPER * depth < 0.75 and _has_ceiling(values, depth):
            return values >= 1 - depth
    return np.zeros(len(values), dtype=bool)


def _has_ceiling(values: Floats, depth: float) -> bool:
    firsts, afters = runs(values >= 1 - _DEEPER * depth)
    for index in np.argsort(firsts - afters, kind="stable")[:20].tolist():
        first, after = int(firsts[index]), int(afters[index])
        top = values[first:after]
        flat = top[top >= 1 - depth]
        if len(flat) < max(3, _FLAT_WIDTH_RATIO * len(top)):
            continue
        if first == 0 or after == len(values):
            # With one flank only it could be a baseline, unless it has lost the noise that the rest has.
            rest = values[values < 1 - depth]
            if np.ptp(flat[1:-1]) == 0 and len(rest) > 8 and median(np.abs(np.diff(rest, 2))) > 0:
                return True
        elif depth < 0.005 or _is_level(flat, depth):
            return True
    return False


def _is_level(top: Floats, depth: float) -> bool:
    """Tells a noisy ceiling from a hump of several peaks, which rolls smoothly."""
    inner = top[1:-1]
    return len(inner) > 4 and bool(np.std(inner) < max(2 * median(np.abs(np.diff(inner))), depth / 30))
