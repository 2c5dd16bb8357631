"""Small plots for pages: a calibration line with its residuals, and a series over time."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from edge.protocol.axes import LEFT, RIGHT, TEXT_SIZE, WIDTH, Frame, Tick, padded, ticks
from edge.protocol.drawing import BLUE, GREY, PAPER, RED, Dot, Drawing, Label, Path, Shape, shortened, to_svg
from edge.protocol.wording import Wording
from methods.messages import say
from methods.results import Curve

_LEVEL_STYLES = {"centre": (GREY, 0.0), "warning": ("#8a5a00", 2.0), "limit": (RED, 5.0)}
_MOST_DOTS = 200
_TIME_TICKS = 4


@dataclass(frozen=True)
class Level:
    value: float
    kind: Literal["centre", "warning", "limit"] = "limit"


def curve_svg(curve: Curve, lang: str) -> str:
    words = Wording(lang)
    responses = [point.response for point in curve.points]
    ends = [0.0, max(responses, default=1.0)]
    fitted = [curve.slope * response + curve.intercept for response in ends]
    residuals = [point.amount - curve.slope * point.response - curve.intercept for point in curve.points]
    x_span = padded(ends + responses, 0.03)
    plot = Frame(18, 138, x_span, padded(fitted + [point.amount for point in curve.points]))
    # A line through its only point leaves arithmetic dust, which is not a residual.
    largest = max([1e-4 * abs(fitted[1]), *map(abs, residuals)])
    below = Frame(150, 200, x_span, padded((-largest, largest), 0.15))

    drawing = Drawing(WIDTH, 226, words(curve.label))
    drawing.add(_title(f"{words.sentence(curve.label)}: {equation(curve, words)}"))
    drawing.add(*plot.y_axis(words.titled(say("Amount"), curve.amount_unit), words), plot.outline())
    drawing.add(Path([plot.point(*end) for end in zip(ends, fitted, strict=True)], BLUE, 0.9))
    drawing.add(*below.y_axis(words(say("Residual")), words), below.outline())
    drawing.add(Path(((LEFT, below.y(0)), (RIGHT, below.y(0))), GREY))
    drawing.add(*below.x_axis(ticks(x_span, 8, words), words(curve.response_label)))
    for point, residual in zip(curve.points, residuals, strict=True):
        drawing.add(Dot(*plot.point(point.response, point.amount), 2.2, PAPER, BLUE))
        drawing.add(Dot(*below.point(point.response, residual), 2.0, BLUE, BLUE))
    return to_svg(drawing)


def equation(curve: Curve, words: Wording) -> str:
    text = f"y = {words.number(curve.slope, 5)} · x"
    if curve.intercept:
        text += f" {'−' if curve.intercept < 0 else '+'} {words.number(abs(curve.intercept), 3)}"
    return text if curve.correlation is None else f"{text}; r = {words.figure(f'{curve.correlation:.6f}')}"


def series_svg(
    points: Sequence[tuple[datetime, float]],
    lang: str,
    title: str = "",
    unit: str = "",
    levels: Sequence[Level] = (),
    flagged: Collection[int] = (),
) -> str:
    """`flagged` are indices of points, which get a ring as well as a colour."""
    words = Wording(lang)
    start = min((moment for moment, _ in points), default=datetime.min)
    placed = {
        index: ((moment - start).total_seconds(), value)
        for index, (moment, value) in enumerate(points)
        if math.isfinite(value)
    }
    x_span = padded((x for x, _ in placed.values()), 0.03)
    y_span = padded([y for _, y in placed.values()] + [level.value for level in levels], 0.1)
    frame = Frame(18, 158, x_span, y_span, right=RIGHT - 36 if levels else RIGHT)

    drawing = Drawing(WIDTH, 174, title or words(say("Results over time")), [_title(title)])
    drawing.add(*frame.y_axis(words.unit(unit), words), *_level_lines(levels, frame, words), frame.outline())
    if points:
        drawing.add(*frame.x_axis(_date_ticks(start, max(moment for moment, _ in points), words)))
    drawing.add(Path([frame.point(*point) for point in sorted(placed.values())], BLUE, 0.7))
    for index, point in placed.items():
        x, y = frame.point(*point)
        if index in flagged:
            drawing.add(Dot(x, y, 4.2, PAPER, RED), Dot(x, y, 2.2, RED, RED))
        elif len(placed) <= _MOST_DOTS:
            drawing.add(Dot(x, y, 1.8, BLUE, BLUE))
    return to_svg(drawing)


def _title(text: str) -> Label:
    return Label(LEFT, 11, shortened(text, TEXT_SIZE + 1, RIGHT - LEFT), TEXT_SIZE + 1, bold=True)


def _level_lines(levels: Sequence[Level], frame: Frame, words: Wording) -> list[Shape]:
    shapes: list[Shape] = []
    labelled_y = -math.inf
    for level in sorted(levels, key=lambda one: -one.value):
        colour, dash = _LEVEL_STYLES[level.kind]
        y = frame.y(level.value)
        shapes.append(Path(((LEFT, y), (frame.right, y)), colour, 0.7, dash=dash))
        if y - labelled_y > TEXT_SIZE:
            shapes.append(Label(frame.right + 3, y + 2.4, words.number(level.value, 4), TEXT_SIZE, colour=colour))
            labelled_y = y
    return shapes


def _date_ticks(start: datetime, end: datetime, words: Wording) -> list[Tick]:
    length = end - start
    moments = [start + length * (index + 0.5) / _TIME_TICKS for index in range(_TIME_TICKS)]
    texts = {
        words.date(moment) if length.days > 2 * _TIME_TICKS else words.moment(moment): moment for moment in moments
    }
    return [((moment - start).total_seconds(), text) for text, moment in texts.items()]
