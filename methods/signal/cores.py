"""Finds peaks and shoulders by curvature. A core is the top of one, between its points of inflection."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from methods.signal.noise import runs
from methods.signal.samples import Samples
from methods.signal.scales import SMOOTHING, Scale

_SIGNIFICANT = 6.0  # standard deviations of the bend
_CLEAR = 25.0  # from here on, noise no longer moves the points of inflection
_RIPPLE = 0.002  # of the local rise: noise grows with the signal
_SEPARATE = 3.0  # standard deviations of hollow between two cores


@dataclass(slots=True)
class Core:
    """Positions are in samples."""

    left: float
    right: float
    depth: int  # the index of the scale that shows it best
    significance: float
    sigma: float  # of the Gaussian with such a top
    height: float  # likewise

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    def scale_in(self, scales: list[Scale]) -> Scale:
        """The coarsest that keeps its shape."""
        return scales[min(len(scales) - 1, max(0, int(self.sigma / 2).bit_length() - 1))]

    def value_at(self, position: float, scales: list[Scale]) -> float:
        scale = self.scale_in(scales)
        return scale.values.item(min(round(position / scale.stride), len(scale.values) - 1))


def find_cores(samples: Samples, scales: list[Scale]) -> list[Core]:
    """In time order. Each is taken at the finest scale that shows it clearly."""
    cores: list[Core] = []
    for depth, scale in enumerate(scales):
        lefts, rights = [core.left for core in cores], [core.right for core in cores]
        replaced, found = set(), []
        for left, right, bend in _tops(scale):
            first, after = bisect_left(rights, left), bisect_left(lefts, right)
            if after > first and not _shows_better(cores[first:after], depth, bend / scale.noise):
                continue
            core = _core(left, right, bend, depth, scale)
            if not _is_ripple(core, scale):
                replaced.update(range(first, after))
                found.append(core)
        if found:
            cores = [core for index, core in enumerate(cores) if index not in replaced] + found
            cores.sort(key=lambda core: core.left)
    return _joined_where_clipped(cores, samples) if samples.clipped.any() else cores


def _tops(scale: Scale) -> list[tuple[float, float, float]]:
    """The limits and greatest bend of each significant stretch that bends down."""
    bend = scale.bend()
    threshold = (_SIGNIFICANT + 150 / (len(bend) + 20)) * scale.noise
    if bend.max() <= threshold:
        return []
    firsts, afters = runs(bend > 0)
    greatest = np.maximum.reduceat(bend, firsts)
    strong = greatest > threshold
    firsts, afters, greatest = firsts[strong], afters[strong], greatest[strong]
    apart = np.minimum.reduceat(bend, firsts)[:-1] < -_SEPARATE * scale.noise
    apart |= firsts[1:] - afters[:-1] > np.maximum(4, afters[1:] - firsts[1:])
    if not apart.all():
        opens, closes = np.append(True, apart), np.append(apart, True)
        firsts, afters, greatest = firsts[opens], afters[closes], np.maximum.reduceat(greatest, opens.nonzero()[0])
    inside, outside = bend[firsts], np.minimum(bend.take(firsts - 1, mode="clip"), 0)
    lefts = (firsts + 1 - inside / (inside - outside)) * scale.stride
    inside, outside = bend[afters - 1], np.minimum(bend.take(afters, mode="clip"), 0)
    rights = (afters + inside / (inside - outside)) * scale.stride
    return list(zip(lefts.tolist(), rights.tolist(), greatest.tolist(), strict=True))


def _shows_better(known: list[Core], depth: int, significance: float) -> bool:
    """Two clear cores stay two. A faint one is followed up the scales for as long as it grows clearer."""
    if len(known) > 1:
        return all(core.significance < 9 and core.depth == depth - 1 for core in known) and (
            significance > 2.5 * max(core.significance for core in known)
        )
    core = known[0]
    return core.depth == depth - 1 and core.significance < min(_CLEAR, significance)


def _core(left: float, right: float, bend: float, depth: int, scale: Scale) -> Core:
    seen = (right - left) / 2
    sigma = max(seen**2 - (SMOOTHING * scale.stride) ** 2, (seen / 2) ** 2) ** 0.5
    return Core(left, right, depth, bend / scale.noise, sigma, bend * (seen / scale.stride) ** 2 * seen / sigma)


def _is_ripple(core: Core, scale: Scale) -> bool:
    centre, reach = round(core.centre / scale.stride), round(10 * (core.right - core.left) / scale.stride)
    return bool(
        core.height < _RIPPLE * (scale.values[centre] - scale.values[max(0, centre - reach) : centre + reach + 1].min())
    )


def _joined_where_clipped(cores: list[Core], samples: Samples) -> list[Core]:
    """The two corners of a flat top are one peak."""
    firsts, afters = runs(samples.clipped)
    for first, after in zip(firsts.tolist(), afters.tolist(), strict=True):
        low = bisect_left(cores, first - 1, key=lambda core: core.right)
        high = bisect_left(cores, after, key=lambda core: core.left)
        if parts := cores[low:high]:
            left, right = min(parts[0].left, first), max(parts[-1].right, after - 1)
            best = max(parts, key=lambda core: core.significance)
            sigma = max(best.sigma, (right - left) / 4)
            cores[low:high] = [Core(left, right, best.depth, best.significance, sigma, float(samples.values[first]))]
    return cores
