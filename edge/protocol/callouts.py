"""Names in a band above a plot, moved apart so that none covers another, each with a line to its place."""

from collections.abc import Sequence
from dataclasses import dataclass

from edge.protocol.axes import LEFT, RIGHT, TEXT_SIZE, Frame, Span
from edge.protocol.drawing import INK, RULE, Label, Path, Shape, rough_width

PITCH = TEXT_SIZE + 1.5
_ELBOW = 9.0
_FARTHEST = 4 * PITCH


@dataclass(frozen=True)
class Callout:
    time_s: float
    level: float | None  # where its line ends; None: at the top of the frame
    text: str
    rank: float  # the highest are kept when not all fit
    colour: str = INK
    optional: bool = False  # left out if it would push labels far from their places


def fitting(callouts: Sequence[Callout], span_s: Span) -> list[Callout]:
    """Those that there is room for, in order of time."""
    room = int((RIGHT - LEFT) / PITCH)
    axis = Frame(0, 0, span_s, (0, 1))
    kept: list[Callout] = []
    for one in sorted(callouts, key=lambda one: (one.optional, -one.rank))[: 5 * room]:
        trial = sorted([*kept, one], key=lambda other: other.time_s)
        wanted = [axis.x(other.time_s) for other in trial]
        moved = max(abs(place - x) for place, x in zip(spread(wanted, LEFT, RIGHT), wanted, strict=True))
        if len(trial) <= room and (moved <= _FARTHEST or not one.optional):
            kept = trial
    return kept


def band_height(callouts: Sequence[Callout]) -> float:
    return max((_ELBOW + 7 + rough_width(one.text, TEXT_SIZE) for one in callouts), default=6.0)


def draw(callouts: Sequence[Callout], frame: Frame) -> list[Shape]:
    wanted = [frame.x(one.time_s) for one in callouts]
    foot = frame.top - _ELBOW
    shapes: list[Shape] = []
    for one, x, label_x in zip(callouts, wanted, spread(wanted, LEFT, RIGHT), strict=True):
        end = frame.top if one.level is None else max(frame.y(one.level) - 2, frame.top)
        shapes.append(Path(((label_x, foot + 1), (x, frame.top - 1.5), (x, end)), RULE, 0.4))
        if len(one.text) == 1:
            shapes.append(Label(label_x, foot - 1, one.text, TEXT_SIZE + 1, "middle", one.colour, bold=True))
        else:
            shapes.append(Label(label_x + 2.4, foot - 1, one.text, TEXT_SIZE, colour=one.colour, upright=True))
    return shapes


def spread(wanted: Sequence[float], low: float, high: float) -> list[float]:
    """Places PITCH apart and as near as can be to the wanted ones, which are in order (pool adjacent violators)."""
    pools: list[tuple[float, int]] = []
    for index, x in enumerate(wanted):
        total, count = x - index * PITCH, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier_total, earlier_count = pools.pop()
            total, count = total + earlier_total, count + earlier_count
        pools.append((total, count))
    highest = high - (len(wanted) - 1) * PITCH
    shifts = [min(max(total / count, low), highest) for total, count in pools for _ in range(count)]
    return [shift + index * PITCH for index, shift in enumerate(shifts)]
