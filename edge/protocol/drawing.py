"""Shapes that both SVG and PDF can draw. Lengths are in points, from the top left corner."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Literal

from edge.protocol.wording import printable

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

INK = "#111111"
GREY = "#555555"
RULE = "#b4b4b4"
FAINT = "#e6e6e6"
PAPER = "#ffffff"
BLUE = "#17477e"
RED = "#a3160f"


@dataclass(frozen=True)
class Path:
    """With a `fill` it is closed."""

    points: Sequence[Point]
    stroke: str = INK
    width: float = 0.5
    fill: str = ""
    dash: float = 0.0


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    radius: float
    fill: str
    stroke: str


@dataclass(frozen=True)
class Label:
    """`y` is the baseline. An upright label reads from bottom to top."""

    x: float
    y: float
    text: str
    size: float = 7.0
    anchor: Anchor = "start"
    colour: str = INK
    bold: bool = False
    upright: bool = False


Shape = Path | Dot | Label


@dataclass
class Drawing:
    width: float
    height: float
    title: str = ""
    shapes: list[Shape] = field(default_factory=list)

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes


def box(left: float, top: float, right: float, bottom: float, stroke: str, fill: str = "", width: float = 0.5) -> Path:
    return Path(((left, top), (right, top), (right, bottom), (left, bottom), (left, top)), stroke, width, fill)


def is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in "WF"


def rough_width(text: str, size: float) -> float:
    """Errs on the wide side, since an SVG is set in whatever font its viewer has."""
    return size * sum(1.0 if is_wide(one) else 0.72 if one.isupper() or not one.isascii() else 0.56 for one in text)


def shortened(text: str, size: float, width: float) -> str:
    if rough_width(text, size) <= width:
        return text
    while text and rough_width(text + "…", size) > width:
        text = text[:-1]
    return text + "…"


def to_svg(drawing: Drawing) -> str:
    """Presentation attributes only, so that a page can inline it under a strict content security policy."""
    size = f"{drawing.width:g} {drawing.height:.1f}"
    paper = box(0, 0, drawing.width, drawing.height, "", PAPER)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size}" width="100%" role="img" '
        f'aria-label="{_text(drawing.title)}" font-family="sans-serif" stroke-linejoin="round">\n'
        + "\n".join(_element(shape) for shape in (paper, *drawing.shapes))
        + "\n</svg>"
    )


def _element(shape: Shape) -> str:
    match shape:
        case Path():
            points = " ".join(f"{x:.2f},{y:.2f}" for x, y in shape.points)
            stroke = f' stroke="{shape.stroke}" stroke-width="{shape.width:g}"' if shape.stroke else ""
            dash = f' stroke-dasharray="{shape.dash:g}"' if shape.dash else ""
            return f'<polyline points="{points}" fill="{shape.fill or "none"}"{stroke}{dash}/>'
        case Dot():
            paint = f'fill="{shape.fill}" stroke="{shape.stroke}" stroke-width="0.6"'
            return f'<circle cx="{shape.x:.2f}" cy="{shape.y:.2f}" r="{shape.radius:g}" {paint}/>'
        case Label():
            turn = f' transform="rotate(-90 {shape.x:.2f} {shape.y:.2f})"' if shape.upright else ""
            weight = ' font-weight="bold"' if shape.bold else ""
            return (
                f'<text x="{shape.x:.2f}" y="{shape.y:.2f}" font-size="{shape.size:g}" fill="{shape.colour}" '
                f'text-anchor="{shape.anchor}"{weight}{turn}>{_text(shape.text)}</text>'
            )


def _text(text: str) -> str:
    return escape(printable(text))
