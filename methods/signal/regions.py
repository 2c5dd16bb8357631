"""A peak as drawn, before it is measured."""

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from methods.signal.samples import Samples
from methods.trace import Floats

Point = tuple[float, float]  # seconds, and a level on the scale of Samples.values


@dataclass(slots=True)
class Region:
    baseline: list[Point]  # from its start to its end
    code: str
    top_s: tuple[float, float] | None = None  # where to look for the apex; None: anywhere
    rider: bool = False  # its area is taken out of any peak beneath it
    cut_off: bool = False
    negative: bool = False
    manual: bool = False
    listed: bool = True

    @property
    def start_s(self) -> float:
        return self.baseline[0][0]

    @property
    def end_s(self) -> float:
        return self.baseline[-1][0]

    def redraw(self, start_s: float, end_s: float) -> None:
        """New limits on the same baseline."""
        self.baseline = section(self.baseline, start_s, end_s)


def level_on(line: list[Point], time_s: float) -> float:
    """Beyond its ends, the line goes straight on."""
    index = 1 if len(line) == 2 else bisect_left(line, (time_s,), 1, len(line) - 1)
    (start_s, start), (end_s, end) = line[index - 1], line[index]
    return start + (end - start) * (time_s - start_s) / (end_s - start_s) if end_s > start_s else start


def levels_on(line: list[Point], time_s: Floats) -> Floats:
    """Beyond its ends, the line stays level."""
    times, levels = zip(*line, strict=True)
    return np.asarray(np.interp(time_s, times, levels))


def section(line: list[Point], start_s: float, end_s: float) -> list[Point]:
    inner = [point for point in line[1:-1] if start_s < point[0] < end_s] if len(line) > 2 else []
    return [(start_s, level_on(line, start_s)), *inner, (end_s, level_on(line, end_s))]


def without(samples: Samples, regions: list[Region]) -> Samples:
    """The trace with these peaks replaced by their baselines."""
    values, dead = samples.values.copy(), samples.dead.copy()
    for region in sorted(regions, key=lambda region: not region.rider):
        span = samples.span(region.start_s, region.end_s)
        values[span] = levels_on(region.baseline, samples.time_s[span])
        dead[span] = True
    return replace(samples, values=values, dead=dead)
