"""A plot's frame: from values to points, and round numbers along its sides."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from edge.protocol.drawing import FAINT, GREY, Label, Path, Point, Shape, box, shortened
from edge.protocol.wording import Wording

WIDTH = 500.0
LEFT = 52.0
RIGHT = WIDTH - 6
TEXT_SIZE = 7.0

Span = tuple[float, float]
Tick = tuple[float, str]


@dataclass(frozen=True)
class Frame:
    top: float
    bottom: float
    x_span: Span
    y_span: Span
    right: float = RIGHT

    def x(self, value: float) -> float:
        return LEFT + _share(value, self.x_span) * (self.right - LEFT)

    def y(self, value: float) -> float:
        return self.bottom - _share(value, self.y_span) * (self.bottom - self.top)

    def point(self, x_value: float, y_value: float) -> Point:
        """What lies outside the frame goes to its edge."""
        return self.x(x_value), self.y(y_value)

    def outline(self) -> Path:
        return box(LEFT, self.top, self.right, self.bottom, GREY, width=0.7)

    def y_axis(self, title: str, words: Wording) -> list[Shape]:
        height = self.bottom - self.top
        title = shortened(title, TEXT_SIZE, height + 24)
        shapes: list[Shape] = [Label(8, self.top + height / 2, title, TEXT_SIZE, "middle", GREY, upright=True)]
        for value, text in ticks(self.y_span, max(3, height / 20), words):
            y = self.y(value)
            shapes += [
                Path(((LEFT, y), (self.right, y)), FAINT, 0.4),
                Label(LEFT - 3, y + 2.4, text, TEXT_SIZE, "end", GREY),
            ]
        return shapes

    def x_axis(self, marks: Sequence[Tick], title: str = "") -> list[Shape]:
        shapes: list[Shape] = []
        for value, text in marks:
            x = self.x(value)
            shapes += [
                Path(((x, self.bottom), (x, self.bottom + 2.5)), GREY),
                Label(x, self.bottom + 10, text, TEXT_SIZE, "end" if x > WIDTH - 2.2 * len(text) else "middle", GREY),
            ]
        if title:
            shapes.append(Label((LEFT + self.right) / 2, self.bottom + 20, title, TEXT_SIZE, "middle", GREY))
        return shapes


def padded(values: Iterable[float], share: float = 0.06) -> Span:
    """A span that holds the values, and has some length even if they are all the same."""
    numbers = list(values) or [0.0]
    low, high = min(numbers), max(numbers)
    size = max(abs(low), abs(high))
    margin = (high - low) * share if high - low > size * 1e-9 else size * 0.05 or 1.0
    return low - margin, high + margin


def ticks(span: Span, most: float, words: Wording) -> list[Tick]:
    """Multiples of 1, 2 or 5 times a power of ten."""
    low, high = span
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * most >= (high - low) * 0.999)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    values = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
    plain = decimals <= 6 and max(abs(low), abs(high)) < 1e8
    return [(value, words.figure(f"{value:.{decimals}f}" if plain else f"{value:.5g}")) for value in values]


def _share(value: float, span: Span) -> float:
    return min(max((value - span[0]) / (span[1] - span[0]), 0.0), 1.0)
