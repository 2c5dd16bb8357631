"""Finds peaks and shoulders by curvature. A core is the top of one, between its points of inflection."""

from bisect import bisect_left
from dataclasses import dataclass

from methods.signal.noise import runs
from methods.signal.samples import Samples
from methods.signal.scales import Scale
from methods.signal.tops import CLEAR, Ground, Top, find_tops

# These are shares of the signal that a core stands on.
_SHOULDER = 0.08  # less is a kink
_DISTINCT = 0.2  # less is too faint for a drop line

_NARROW = 0.4  # of the width of the peak that it is on: narrower is a glitch, unless it is tall
_SWELL = 10  # times as wide as the taller peaks around it


@dataclass(slots=True)
class Core:
    """Positions are in samples."""

    left: float
    right: float
    centre: float
    apex: float  # its highest point
    lean: int  # 1 if the trace rises all through it, -1 if it falls, 0 if it has a maximum
    depth: int  # the index of the scale that shows it best
    significance: float
    sigma: float  # of the Gaussian with such a top
    height: float  # likewise
    scale: Scale  # the coarsest that keeps its shape
    top: float  # the level at its centre
    is_guest: bool
    is_faint_shoulder: bool = False

    def value_at(self, position: float) -> float:
        return self.scale.value_at(position)


def find_cores(samples: Samples, scales: list[Scale]) -> list[Core]:
    """In time order."""
    if not scales:
        return []
    ground = Ground(scales)
    tops = find_tops(samples, scales, ground)
    if samples.clipped.any():
        _join_where_clipped(tops, samples)
    return _without_swells(_without_kinks([_core(top, scales) for top in tops], ground))


def _core(top: Top, scales: list[Scale]) -> Core:
    seen = scales[top.depth]
    first = int(top.left / seen.stride)
    values = seen.values[first : int(top.right / seen.stride) + 2]
    highest = int(values.argmax())
    apex = min(max((first + highest) * seen.stride, top.left), top.right)
    lean = -1 if highest == 0 else int(highest == len(values) - 1)
    scale = scales[min(len(scales) - 1, max(0, int(top.sigma / 2).bit_length() - 1))]
    centre = (top.left + top.right) / 2
    shape = top.depth, top.significance, top.sigma, top.height
    return Core(top.left, top.right, centre, apex, lean, *shape, scale, scale.value_at(centre), top.is_guest)


def _join_where_clipped(tops: list[Top], samples: Samples) -> None:
    """The two corners of a flat top are one peak."""
    firsts, afters = runs(samples.clipped)
    for first, after in zip(firsts.tolist(), afters.tolist(), strict=True):
        low = bisect_left(tops, first - 1, key=lambda top: top.right)
        high = bisect_left(tops, after, key=lambda top: top.left)
        if parts := tops[low:high]:
            left, right = min(parts[0].left, first), max(parts[-1].right, after - 1)
            best = max(parts, key=lambda top: top.significance)
            sigma, height = max(best.sigma, (right - left) / 4), max(best.height, samples.values.item(first))
            tops[low:high] = [best._replace(left=left, right=right, sigma=sigma, height=height)]


def _without_kinks(cores: list[Core], ground: Ground) -> list[Core]:
    """A core with no maximum of its own, on the side of another, must be tall and wide enough to be a shoulder."""
    kept = []
    for index, core in enumerate(cores):
        uphill = index
        while core.lean and 0 <= uphill + core.lean < len(cores) and cores[uphill].lean == core.lean:
            uphill += core.lean
        mound = 0.0 if uphill == index else core.top - ground.level_at(core.centre)
        core.is_faint_shoulder = core.height < _DISTINCT * mound
        if core.height > mound * (_SHOULDER if core.sigma > _NARROW * cores[uphill].sigma else 1.0):
            kept.append(core)
    return kept


def _without_swells(cores: list[Core]) -> list[Core]:
    """A low rise far broader than the peaks around it is the baseline."""
    kept = []
    for index, core in enumerate(cores):
        broadest = 0.0
        for near in cores[max(0, index - 3) : index + 4]:
            if near.sigma > broadest and near.height > 3 * core.height:
                broadest = near.sigma
        if not broadest or core.sigma < _SWELL * broadest * max(1.0, core.significance / CLEAR):
            kept.append(core)
    return kept
