"""Finds peaks and shoulders by curvature. A core is the top of one, between its points of inflection."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from methods.signal.noise import runs
from methods.signal.samples import Samples
from methods.signal.scales import SMOOTHING, Scale
from methods.trace import Floats

_SIGNIFICANT = 6.0  # standard deviations of the bend
_CLEAR = 25.0  # from here on, noise no longer moves the points of inflection
_RIPPLE = 0.01  # of the signal that it stands on
_SHOULDER = 0.08  # likewise
_DISTINCT = 0.2  # likewise
_NARROW = 0.4  # of the width of the peak that it is on
_CROWDED = 0.6
_WANDER = 1.5  # the growth of noise from one scale to the next, in a random walk
_FOOT = 0.25  # of the bend at the top; a Gaussian has 0.45
_SWELL = 10  # times as wide
_FRAGMENT = 0.03  # of the height of the broader top that it is part of
_SEPARATE = 3.0  # standard deviations of hollow between two cores


@dataclass(slots=True)
class Core:
    """Positions are in samples."""

    left: float
    right: float
    depth: int  # the index of the scale that shows it best
    bend: float
    significance: float
    sigma: float  # of the Gaussian with such a top
    height: float  # likewise
    apex: float = 0.0  # its highest point
    is_faint_shoulder: bool = False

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
    """In time order. Each is first seen at a fine scale, and followed up the scales while that shows it better."""
    cores: list[Core] = []
    if not scales:
        return cores
    ground = _Ground(scales)
    for depth, scale in enumerate(scales):
        if cores and _is_crowded(cores, scale):
            scale.noise = min(scale.noise, _WANDER * scales[depth - 1].noise)
        lefts, rights = [core.left for core in cores], [core.right for core in cores]
        replaced: set[int] = set()
        found = []
        for left, right, bend in _tops(scale, ground):
            first, after = bisect_left(rights, left), bisect_left(lefts, right)
            core = _core(left, right, bend, depth, scale)
            if _supersedes(core, cores[first:after], scale):
                replaced.update(range(first, after))
                found.append(core)
        if found:
            cores = [core for index, core in enumerate(cores) if index not in replaced] + found
            cores.sort(key=lambda core: core.left)
    if samples.clipped.any():
        cores = _joined_where_clipped(cores, samples)
    return _without_swells(_without_kinks(cores, scales, ground))


def _without_swells(cores: list[Core]) -> list[Core]:
    """A low rise far broader than the peaks around it is the baseline."""
    kept = []
    for index, core in enumerate(cores):
        taller = [near.sigma for near in cores[max(0, index - 3) : index + 4] if near.height > 3 * core.height]
        if not taller or core.sigma < _SWELL * max(taller) * max(1.0, core.significance / _CLEAR):
            kept.append(core)
    return kept


def _is_crowded(cores: list[Core], scale: Scale) -> bool:
    """Whether too little baseline is left, at this scale, to have measured its noise on."""
    if scale.stride > sorted(core.sigma for core in cores)[len(cores) // 2]:
        return False  # coarser than the peaks, all that is left to find is wander
    free, reached = 0.0, 0.0
    for core in cores:
        reach = 4 * (core.sigma + scale.stride)
        free += max(0.0, core.centre - reach - reached)
        reached = max(reached, core.centre + reach)
    length = len(scale.values) * scale.stride
    return free + max(0.0, length - reached) < _CROWDED * length


def _without_kinks(cores: list[Core], scales: list[Scale], ground: "_Ground") -> list[Core]:
    """A core with no maximum of its own, on the side of another, must be tall and wide enough to be a shoulder."""
    leans = [_find_apex(core, scales) for core in cores]
    kept = []
    for index, (core, lean) in enumerate(zip(cores, leans, strict=True)):
        uphill = index
        while lean and 0 <= uphill + lean < len(cores) and leans[uphill] == lean:
            uphill += lean
        share = _SHOULDER if core.sigma > _NARROW * cores[uphill].sigma else 1.0
        scale = scales[core.depth]
        point = np.array(min(round(core.centre / scale.stride), len(scale.values) - 1))
        mound = 0.0 if uphill == index else float(ground.mound(scale, point))
        core.is_faint_shoulder = core.height < _DISTINCT * mound
        if core.height > share * mound:
            kept.append(core)
    return kept


def _find_apex(core: Core, scales: list[Scale]) -> int:
    """Gives 1 if the trace rises all through the core, -1 if it falls, 0 if there is a maximum."""
    scale = scales[core.depth]
    first = int(core.left / scale.stride)
    values = scale.values[first : int(core.right / scale.stride) + 2]
    highest = int(values.argmax())
    core.apex = min(max((first + highest) * scale.stride, core.left), core.right)
    return -1 if highest == 0 else int(highest == len(values) - 1)


class _Ground:
    """A rough floor under the trace. Noise and glitches grow with the signal that stands on it."""

    def __init__(self, scales: list[Scale]) -> None:
        scale = next((scale for scale in scales if len(scale.values) <= 4096), scales[-1])
        values = scale.values
        floor = np.maximum(np.minimum.accumulate(values), np.minimum.accumulate(values[::-1])[::-1])
        self._floor = np.maximum(floor, np.partition(values, len(values) // 4)[len(values) // 4])
        self._stride = scale.stride

    def mound(self, scale: Scale, points: NDArray[np.intp]) -> Floats:
        return scale.values[points] - self._floor.take(points * scale.stride // self._stride, mode="clip")


def _tops(scale: Scale, ground: _Ground) -> list[tuple[float, float, float]]:
    """The limits and greatest bend of each significant stretch that bends down."""
    bend = scale.bend()
    threshold = (_SIGNIFICANT + 150 / (len(bend) + 20)) * scale.noise
    if bend.max() <= threshold:
        return []
    firsts, afters = runs(bend > 0)
    greatest = np.maximum.reduceat(bend, firsts)
    strong = greatest > threshold
    firsts, afters, greatest = firsts[strong], afters[strong], greatest[strong]
    hollow, between = -np.minimum.reduceat(bend, firsts)[:-1], firsts[1:] - afters[:-1]
    apart = (hollow > _SEPARATE * scale.noise) | (between > np.maximum(4, afters[1:] - firsts[1:]))
    apart &= hollow * between**2 / 4 > _RIPPLE * ground.mound(scale, afters[:-1])
    if not apart.all():
        opens, closes = np.append(True, apart), np.append(apart, True)
        firsts, afters, greatest = firsts[opens], afters[closes], np.maximum.reduceat(greatest, opens.nonzero()[0])
    inside, outside = bend[firsts], np.minimum(bend.take(firsts - 1, mode="clip"), 0)
    lefts = firsts + 1 - inside / (inside - outside)
    inside, outside = bend[afters - 1], np.minimum(bend.take(afters, mode="clip"), 0)
    rights = afters + inside / (inside - outside)
    kept = greatest * (rights - lefts) ** 2 / 4 > _RIPPLE * ground.mound(scale, (firsts + afters + 1) // 2)
    columns = (lefts[kept] * scale.stride, rights[kept] * scale.stride, greatest[kept])
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _supersedes(core: Core, known: list[Core], scale: Scale) -> bool:
    """Whether a top is new, or a better view of the cores already known inside it. Two clear cores stay two."""
    blur = SMOOTHING * scale.stride
    if not known:
        # A top narrower than the filter is a trick of its neighbours.
        return core.depth == 0 or (core.right - core.left > 1.6 * blur and _has_foot(core, scale))
    is_sharp = core.sigma > 1.5 * blur
    if is_sharp:
        known = [old for old in known if old.height > _FRAGMENT * core.height]
    if any(old.depth != core.depth - 1 for old in known):
        return False
    if len(known) == 1:
        old = known[0]
        return old.significance < min(_CLEAR, core.significance) or (is_sharp and core.bend > 2.5 * old.bend)
    return all(old.significance < min(9, core.significance / 2.5) for old in known)


def _has_foot(core: Core, scale: Scale) -> bool:
    """A peak bends up beside its top. The corner where a ramp levels off does not."""
    reach = core.right - core.left + 2 * scale.stride
    bend = scale.bend(max(0, int((core.left - reach) / scale.stride)), int((core.right + reach) / scale.stride) + 2)
    return bool(bend.min() < -_FOOT * core.bend)


def _core(left: float, right: float, bend: float, depth: int, scale: Scale) -> Core:
    seen = (right - left) / 2
    sigma = max(seen**2 - (SMOOTHING * scale.stride) ** 2, (seen / 2) ** 2) ** 0.5
    height = bend * (seen / scale.stride) ** 2 * seen / sigma
    return Core(left, right, depth, bend, bend / scale.noise, sigma, height)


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
            cores[low:high] = [
                Core(left, right, best.depth, best.bend, best.significance, sigma, float(samples.values[first]))
            ]
    return cores
