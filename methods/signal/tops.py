"""Stretches that bend down by more than noise can, each taken from the scale that shows it best."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from methods.signal.noise import runs
from methods.signal.samples import Samples
from methods.signal.scales import SMOOTHING, Scale
from methods.trace import Floats

# These three are in standard deviations of the bend.
_SIGNIFICANT = 6.0
CLEAR = 25.0  # from here on, noise no longer moves the points of inflection
_SEPARATE = 3.0  # the hollow between two tops

GUEST_RATIO = 8  # of the widths, and of the areas
_LOUDEST = 10  # times the baseline's noise, that a noisy stretch is checked for
_RIPPLE = 0.01  # of the signal that it stands on
_FRAGMENT = 0.03  # of the height of the broader top that it is part of
_FOOT = 0.25  # of the bend at the top; a Gaussian has 0.45
_SHARP = 1.5  # times as wide as the filter
_LEAST_BASELINE = 0.6  # of the trace, to trust a scale's measured noise
_WANDER = 1.5  # the growth of noise from one scale to the next, in a random walk


class Top(NamedTuple):
    """Positions are in samples. Sigma and height are those of a Gaussian with such a top."""

    left: float
    right: float
    depth: int
    bend: float
    significance: float
    sigma: float
    height: float
    is_guest: bool = False  # it stands on the top of a far larger and broader peak


class Ground:
    """A rough floor under the trace. Noise and glitches grow with the signal that stands on it."""

    def __init__(self, scales: list[Scale]) -> None:
        scale = next((scale for scale in scales if len(scale.values) <= 4096), scales[-1])
        values, quarter = scale.values, len(scale.values) // 4
        floor = np.maximum(np.minimum.accumulate(values), np.minimum.accumulate(values[::-1])[::-1])
        self._floor = np.maximum(floor, np.partition(values, quarter)[quarter])
        self._stride = scale.stride

    def level_at(self, position: float) -> float:
        return float(self._floor.item(min(round(position) // self._stride, len(self._floor) - 1)))

    def ripple(self, scale: Scale, points: NDArray[np.intp]) -> Floats:
        floor: Floats = self._floor.take(points * scale.stride // self._stride, mode="clip")
        return _RIPPLE * (scale.values[points] - floor)


def find_tops(samples: Samples, scales: list[Scale], ground: Ground) -> list[Top]:
    """In time order. Lowers the noise of scales at which there was too little baseline to measure it."""
    tops: list[Top] = []
    for depth, scale in enumerate(scales):
        if tops and scale.noise > _WANDER * scales[depth - 1].noise and _is_crowded(tops, scale):
            scale.noise = _WANDER * scales[depth - 1].noise
        if not (candidates := _tops_at(scale, ground)):
            continue
        blurred = _SHARP * SMOOTHING * scale.stride
        lefts, rights = [top.left for top in tops], [top.right for top in tops]
        merged, done = [], 0
        for left, right, bend, sigma, height in candidates:
            first, after = bisect_left(rights, left), bisect_left(lefts, right)
            if after > first and sigma < blurred and tops[first].significance >= CLEAR:
                continue
            top, known = Top(left, right, depth, bend, bend / scale.noise, sigma, height), tops[first:after]
            if not known and not _is_new(top, scale):
                continue
            may_host = sigma > blurred and top.significance >= CLEAR and any(_is_dwarfed(old, top) for old in known)
            if known and not may_host and not _supersedes(top, known, scale):
                continue
            # Noisiness takes long to measure, so it is left until the top would count.
            if top.significance < _LOUDEST * _SIGNIFICANT and (noisiness := samples.noisiness(left, right)) > 1:
                top = top._replace(significance=top.significance / noisiness)
            if top.significance < _SIGNIFICANT:
                continue
            if not known or _supersedes(top, known, scale):
                merged += [*tops[done:first], top]
                done = max(done, after)
            elif may_host and top.significance >= CLEAR:
                tops[first:after] = _with_guests_marked(top, known)
        tops = merged + tops[done:]
    return tops


def _is_crowded(tops: list[Top], scale: Scale) -> bool:
    if scale.stride > sorted(top.sigma for top in tops)[len(tops) // 2]:
        return False  # coarser than the peaks, all that is left to find is wander
    free, reached = 0.0, 0.0
    for top in tops:
        centre, reach = (top.left + top.right) / 2, 4 * (top.sigma + scale.stride)
        free += max(0.0, centre - reach - reached)
        reached = max(reached, centre + reach)
    length = len(scale.values) * scale.stride
    return free + max(0.0, length - reached) < _LEAST_BASELINE * length


def _tops_at(scale: Scale, ground: Ground) -> list[list[float]]:
    """Left, right, bend, sigma and height of each."""
    bend = scale.bend()
    threshold = (_SIGNIFICANT + 150 / (len(bend) + 20)) * scale.noise  # few points give an unsure noise
    above = (bend > threshold).nonzero()[0]
    if not len(above):
        return []
    firsts, afters = runs(bend > 0)
    strong = np.zeros(len(firsts), dtype=bool)
    strong[afters.searchsorted(above)] = True
    firsts, afters = firsts[strong], afters[strong]
    greatest = np.maximum.reduceat(bend, firsts)
    hollow, between = -np.minimum.reduceat(bend, firsts)[:-1], firsts[1:] - afters[:-1]
    apart = (hollow > _SEPARATE * scale.noise) | (between > np.maximum(4, afters[1:] - firsts[1:]))
    apart &= hollow * between**2 / 4 > ground.ripple(scale, afters[:-1])
    if not apart.all():
        opens, closes = np.append(True, apart), np.append(apart, True)
        firsts, afters, greatest = firsts[opens], afters[closes], np.maximum.reduceat(greatest, opens.nonzero()[0])
    inside, outside = bend[firsts], np.minimum(bend.take(firsts - 1, mode="clip"), 0)
    lefts = firsts + 1 - inside / (inside - outside)
    inside, outside = bend[afters - 1], np.minimum(bend.take(afters, mode="clip"), 0)
    rights = afters + inside / (inside - outside)
    seen = (rights - lefts) / 2
    relief = greatest * seen**2
    sigmas = np.sqrt(np.maximum(seen**2 - SMOOTHING**2, seen**2 / 4))
    rows = np.array(
        (lefts * scale.stride, rights * scale.stride, greatest, sigmas * scale.stride, relief * seen / sigmas)
    )
    return list(rows.T[relief > ground.ripple(scale, (firsts + afters + 1) // 2)].tolist())


def _is_sharp(top: Top, scale: Scale) -> bool:
    return top.sigma > _SHARP * SMOOTHING * scale.stride


def _is_dwarfed(top: Top, host: Top) -> bool:
    """Far narrower, yet too tall to be a mere fragment of it."""
    return top.sigma * GUEST_RATIO < host.sigma and top.height > _FRAGMENT * host.height


def _with_guests_marked(host: Top, known: list[Top]) -> list[Top]:
    """A hump under many peaks, or under large ones, is baseline instead."""
    narrow = [top for top in known if _is_dwarfed(top, host)]
    if sum(top.sigma * top.height for top in narrow) * GUEST_RATIO > host.sigma * host.height:
        return known
    return [top._replace(is_guest=True) if top in narrow else top for top in known]


def _is_new(top: Top, scale: Scale) -> bool:
    """A top narrower than the filter is a trick of its neighbours. One with no foot is the corner of a ramp."""
    width = (top.right - top.left) / scale.stride
    if top.depth == 0 or width < 1.6 * SMOOTHING:
        return top.depth == 0
    bend = scale.bend(max(0, int(top.left / scale.stride - width - 2)), int(top.right / scale.stride + width) + 4)
    return bool(bend.min() < -_FOOT * top.bend)


def _supersedes(top: Top, known: list[Top], scale: Scale) -> bool:
    """Whether a top is a better view of those already known inside it. Two clear ones stay two."""
    is_sharp = _is_sharp(top, scale)
    if is_sharp:
        known = [old for old in known if old.height > _FRAGMENT * top.height]
    if len(known) == 1:
        old = known[0]
        grows = old.significance < min(CLEAR, top.significance) or (is_sharp and top.bend > 2.5 * old.bend)
        return grows and old.depth == top.depth - 1
    return all(old.depth == top.depth - 1 and old.significance < min(9, top.significance / 2.5) for old in known)
