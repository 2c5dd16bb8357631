"""Noise, taken from the quiet stretches of a trace."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from methods.trace import Floats

Flags = NDArray[np.bool_]

# Values are scaled to a range of 1 and rounded to this, so that gain and offset cannot sway a decision.
RESOLUTION = 2.0**-34
_MOST_BLOCKS = 4096


def runs(flags: Flags) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first index of each run of True, and the index after its last."""
    padded = np.zeros(len(flags) + 2, dtype=bool)
    padded[1:-1] = flags
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges[::2], edges[1::2]


def median(values: Floats) -> float:
    """Ten times quicker than NumPy's on short arrays."""
    ordered = values.copy()
    ordered.sort()
    return float(ordered.item(len(values) // 2) + ordered.item((len(values) - 1) // 2)) / 2


def quiet_rms(values: Floats) -> float:
    """The root mean square of zero-mean values, leaving out the stretches where something happens."""
    size = min(32, max(4, len(values) // 16), len(values))
    blocks = _blocks(values, size)
    return _pool(np.einsum("ij,ij->i", blocks, blocks) / size, size / 2)


def standard_deviation(values: Floats) -> float:
    """About a local parabola, which takes out drift but leaves the noise of a slow detector in."""
    if len(values) < 8:
        return 0.0
    size = min(64, max(8, len(values) // 32))
    blocks = _blocks(values, size)
    basis = _parabolas(size)
    residuals = blocks - np.einsum("ik,kj->ij", np.einsum("ij,kj->ik", blocks, basis), basis)
    return _pool(np.einsum("ij,ij->i", residuals, residuals) / (size - 3), size - 3)


def quantum(values: Floats) -> float:
    """The converter's step, where it is coarse enough to show."""
    steps = np.abs(np.diff(values))
    return float(steps.min(where=steps > 4 * RESOLUTION, initial=1.0))


def dead_stretches(values: Floats, step: float) -> Flags:
    """Straight stretches in an otherwise noisy trace: padding, or a detector switched off."""
    dead = np.zeros(len(values), dtype=bool)
    bends = np.diff(values, 2)
    straight = np.abs(bends) <= 4 * RESOLUTION
    if np.count_nonzero(straight) < 16:
        return dead
    for first, after in zip(*_long_runs(straight, 16), strict=True):
        dead[first : after + 2] = True
    alive = bends[~dead[1:-1]]
    noisy = len(alive) > 64 and np.mean(alive[1:] * alive[:-1] < 0) > 0.3 and median(np.abs(alive)) > 2.5 * step
    return dead if noisy else np.zeros_like(dead)


def _long_runs(flags: Flags, least: int) -> tuple[list[int], list[int]]:
    firsts, afters = runs(flags)
    long = afters - firsts >= least
    return firsts[long].tolist(), afters[long].tolist()


def _blocks(values: Floats, size: int) -> Floats:
    count = len(values) // size
    return values[: count * size].reshape(count, size)[:: 1 + count // _MOST_BLOCKS]


@cache
def _parabolas(size: int) -> Floats:
    x = np.arange(size) - (size - 1) / 2
    basis = np.array([np.ones(size), x, x**2 - np.mean(x**2)])
    return np.asarray(basis / np.linalg.norm(basis, axis=1, keepdims=True))


def _pool(variances: Floats, freedom: float) -> float:
    """Starts from the quietest blocks and takes in all that chance alone could set apart from them."""
    ordered = np.sort(variances)
    sums = ordered.cumsum()
    spread = 1 + 4.5 * (2 / freedom) ** 0.5
    variance = float(ordered[len(ordered) // 7])
    for _ in range(3):
        count = max(1, int(ordered.searchsorted(variance * spread, "right")))
        variance = float(sums[count - 1]) / count
    return float(variance**0.5)
