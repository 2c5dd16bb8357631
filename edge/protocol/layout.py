"""Sets a document's blocks as strips of shapes, and deals the strips onto pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from edge.protocol.axes import WIDTH
from edge.protocol.document import (
    Banner,
    Block,
    Cell,
    End,
    Facts,
    Heading,
    Letterhead,
    Paragraph,
    Signatures,
    Table,
    Title,
)
from edge.protocol.drawing import BLUE, GREY, INK, PAPER, RED, RULE, Anchor, Drawing, Label, Path, Shape, box
from edge.protocol.typeface import Typeface

_BODY, _SMALL = 9.0, 7.5
_LEADING = 1.32
_PAD = 5.0
_MOST_LINES = 25  # in one strip, so that any strip fits a page
_LABEL_SHARE = 0.33
_HEAD_FILL = "#e9eef5"


@dataclass(frozen=True)
class Strip:
    """A slice of a page that is never divided."""

    height: float
    shapes: Sequence[Shape] = ()
    with_next: bool = False
    table_head: "Strip | None" = None  # repeated if this strip starts a page


@dataclass(frozen=True)
class _Style:
    size: float = _BODY
    colour: str = INK
    bold: bool = False
    anchor: Anchor = "start"
    fill: str = ""
    struck: bool = False


@dataclass(frozen=True)
class _Box:
    text: str
    left: float
    right: float
    style: _Style


def paginate(strips: Sequence[Strip], page_height: float) -> list[list[Strip]]:
    pages: list[list[Strip]] = [[]]
    used = 0.0
    for group in _kept_together(strips, page_height):
        if pages[-1] and used + sum(strip.height for strip in group) > page_height:
            pages.append([group[0].table_head] if group[0].table_head else [])
        pages[-1] += group
        used = sum(strip.height for strip in pages[-1])
    return pages


def _kept_together(strips: Sequence[Strip], page_height: float) -> Iterator[list[Strip]]:
    group: list[Strip] = []
    for strip in strips:
        if group and (not group[-1].with_next or sum(one.height for one in (*group, strip)) > 0.8 * page_height):
            yield group
            group = []
        group.append(strip)
    yield group


class Setter:
    def __init__(self, typeface: Typeface) -> None:
        self._typeface = typeface

    def strips(self, blocks: Sequence[Block]) -> list[Strip]:
        strips: list[Strip] = []
        for block in blocks:
            # None of these may be parted from what it speaks of.
            if isinstance(block, End | Signatures | Drawing) or (
                isinstance(block, Paragraph) and block.style != "item"
            ):
                strips[-2:] = _held(strips[-2:])
            strips += self._block(block)
        return strips

    def _block(self, block: Block) -> list[Strip]:
        match block:
            case Letterhead():
                return self._letterhead(block)
            case Title():
                title = self._text(block.text, _Style(17, bold=True, anchor="middle"))
                return [*title, *self._text(block.subtitle, _Style(9.5, GREY, anchor="middle")), Strip(4)]
            case Banner():
                return self._banner(block)
            case Heading(minor=True):
                return _held([Strip(5), *self._text(block.text, _Style(bold=True))])
            case Heading():
                return _held([Strip(8), *self._text(block.text, _Style(10.5, BLUE, bold=True)), _rule(3, BLUE, 0.7)])
            case Paragraph():
                return self._paragraph(block)
            case Facts():
                return self._facts(block)
            case Table():
                return self._table(block)
            case Drawing():
                return [Strip(block.height + 4, block.shapes)]
            case Signatures():
                return self._signatures(block)
            case End():
                return [Strip(10, with_next=True), *self._text(f"— {block.text} —", _Style(bold=True, anchor="middle"))]

    def _letterhead(self, block: Letterhead) -> list[Strip]:
        strips = self._text(block.name, _Style(12, BLUE, bold=True)) if block.name else []
        for line in block.lines:
            strips += self._row([_Box(line, 0, WIDTH, _Style(8, GREY))], 0.0, 0.0)
        return [*strips, Strip(3), _rule(9, BLUE, 1.4)] if strips else []

    def _banner(self, block: Banner) -> list[Strip]:
        style = _Style(8.5, PAPER, anchor="middle", fill=RED) if block.alarm else _Style(8, anchor="middle")
        title = replace(style, size=15 if block.alarm else 9.5, bold=True)
        lines = self._row([_Box(block.title, 0, WIDTH, title)], _PAD, 2.0)
        lines += self._row([_Box(block.text, 0, WIDTH, style)], _PAD, 2.0)
        colour = RED if block.alarm else INK
        framed = [
            replace(line, shapes=[*line.shapes, *(Path(((x, 0), (x, line.height)), colour, 1) for x in (0, WIDTH))])
            for line in lines
        ]
        return [*_held([Strip(4), _rule(0, colour, 1), *framed]), _rule(1, colour, 1)]

    def _paragraph(self, block: Paragraph) -> list[Strip]:
        if block.style == "item":
            return self._row([_Box("•", 0, 10, _Style(8.5)), _Box(block.text, 10, WIDTH, _Style(8.5))], 0.0, 1.0)
        style = _Style(_SMALL, GREY) if block.style == "small" else _Style(8.5, bold=block.style == "strong")
        return self._row([_Box(block.text, 0, WIDTH, style)], 0.0, 2.5)

    def _facts(self, block: Facts) -> list[Strip]:
        size, divide = _SMALL if block.small else 8.5, _LABEL_SHARE * WIDTH
        strips: list[Strip] = []
        for label, value in block.entries:
            boxes = _Box(label, 0, divide - 8, _Style(size, GREY)), _Box(value, divide, WIDTH, _Style(size))
            strips += self._row(boxes, 0.0, 0.8)
        return _held(strips[:-1]) + strips[-1:] if block.small else strips

    def _table(self, block: Table) -> list[Strip]:
        scale = WIDTH / sum(column.share for column in block.columns)
        edges = [0.0, *accumulate(column.share * scale for column in block.columns)]
        size = _SMALL if block.small else _BODY
        styles = [_Style(size, anchor="end" if column.numeric else "start") for column in block.columns]
        titles = [
            _Box(column.title, edges[index], edges[index + 1], replace(styles[index], bold=True, fill=_HEAD_FILL))
            for index, column in enumerate(block.columns)
        ]
        head = self._row(titles, _PAD, 2.2)[0]
        strips = _held([Strip(3), head])
        for row in block.rows:
            boxes = [
                _Box(cell.text, edges[index], edges[index + 1], _emphasised(styles[index], cell))
                for index, cell in enumerate(row)
            ]
            for part in self._row(boxes, _PAD, 1.5):
                rule = Path(((0, part.height), (WIDTH, part.height)), RULE, 0.4)
                strips.append(Strip(part.height + 0.2, [*part.shapes, rule], table_head=head))
        return [*strips[:-1], replace(strips[-1], height=strips[-1].height + 2)]

    def _signatures(self, block: Signatures) -> list[Strip]:
        share = WIDTH / len(block.signers)
        spans = [(index * share, (index + 1) * share - 24) for index in range(len(block.signers))]
        places = list(zip(block.signers, spans, strict=True))
        capacities = [_Box(capacity, *span, _Style(8, GREY)) for (capacity, _), span in places]
        names = [_Box(name, *span, _Style()) for (_, name), span in places]
        lines: list[Shape] = [Path(((left, 16), (right, 16))) for left, right in spans]
        lines += [Label(left, 24, block.caption, 6.5, colour=GREY) for left, _ in spans]
        return [*_held([Strip(6), *self._row(capacities, 0, 0), *self._row(names, 0, 0)]), Strip(28, lines)]

    def _text(self, text: str, style: _Style) -> list[Strip]:
        return self._row([_Box(text, 0, WIDTH, style)], 0.0, 1.5)

    def _row(self, boxes: Sequence[_Box], pad_x: float, pad_y: float) -> list[Strip]:
        """Texts side by side."""
        wrapped = [self._typeface.wrapped(one.text, one.style.size, one.right - one.left - 2 * pad_x) for one in boxes]
        leading = _LEADING * max(one.style.size for one in boxes)
        strips = []
        for first in range(0, max(map(len, wrapped)), _MOST_LINES):
            parts = [lines[first : first + _MOST_LINES] for lines in wrapped]
            height = leading * max(map(len, parts)) + 2 * pad_y
            shapes: list[Shape] = [
                box(one.left, 0, one.right, height, one.style.fill, one.style.fill, 0.3)
                for one in boxes
                if one.style.fill
            ]
            for one, lines in zip(boxes, parts, strict=True):
                for index, line in enumerate(lines):
                    shapes += self._line(line, one, pad_x, pad_y + (index + 0.77) * leading)
            strips.append(Strip(height, shapes))
        return strips

    def _line(self, text: str, place: _Box, pad_x: float, y: float) -> list[Shape]:
        style = place.style
        width = self._typeface.width(text, style.size)
        spare = place.right - place.left - 2 * pad_x - width
        x = place.left + pad_x + spare * {"start": 0.0, "middle": 0.5, "end": 1.0}[style.anchor]
        shapes: list[Shape] = [Label(x, y, text, style.size, colour=style.colour, bold=style.bold)]
        if style.struck:
            middle = y - 0.33 * style.size
            shapes.append(Path(((x - 2, middle), (x + width + 2, middle)), INK, 0.6))
        return shapes


def _emphasised(style: _Style, cell: Cell) -> _Style:
    if cell.emphasis == "alarm":
        return replace(style, colour=PAPER, fill=RED, bold=True)
    return replace(style, bold=cell.emphasis == "strong", struck=cell.emphasis == "void")


def _rule(height: float, colour: str, width: float) -> Strip:
    return Strip(height, [Path(((0, 0), (WIDTH, 0)), colour, width)])


def _held(strips: Sequence[Strip]) -> list[Strip]:
    return [replace(strip, with_next=True) for strip in strips]
