"""A protocol as finished text and drawings, ready to be set as PDF or HTML."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from edge.protocol.drawing import Drawing

# alarm is white on dark, and void is struck through, so both survive a black-and-white copy.
Emphasis = Literal["plain", "strong", "alarm", "void"]


@dataclass(frozen=True)
class Letterhead:
    name: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Title:
    text: str
    subtitle: str


@dataclass(frozen=True)
class Banner:
    title: str
    text: str
    alarm: bool = False


@dataclass(frozen=True)
class Heading:
    text: str
    minor: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "strong", "small", "item"] = "plain"


@dataclass(frozen=True)
class Facts:
    entries: Sequence[tuple[str, str]]
    small: bool = False


@dataclass(frozen=True)
class Column:
    title: str
    share: float  # of the table's width, relative to the other columns
    numeric: bool = False


@dataclass(frozen=True)
class Cell:
    text: str
    emphasis: Emphasis = "plain"


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    small: bool = False


@dataclass(frozen=True)
class Signatures:
    signers: Sequence[tuple[str, str]]  # the capacity and the name
    caption: str  # under each line


@dataclass(frozen=True)
class End:
    text: str


Block = Letterhead | Title | Banner | Heading | Paragraph | Facts | Table | Drawing | Signatures | End


@dataclass(frozen=True)
class Document:
    """All but the blocks is repeated on every page."""

    title: str
    sample: str
    marks: Sequence[Cell]
    blocks: Sequence[Block]
