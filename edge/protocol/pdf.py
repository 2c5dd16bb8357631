"""Protocols as A4 PDF, with the glyphs that they use embedded."""

import threading
from collections.abc import Iterable, Sequence
from io import BytesIO

from reportlab import rl_config
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from edge.protocol.axes import WIDTH
from edge.protocol.compose import compose
from edge.protocol.document import Document
from edge.protocol.drawing import GREY, INK, PAPER, RED, RULE, Dot, Label, Path, Shape, box, is_wide
from edge.protocol.layout import Setter, paginate
from edge.protocol.report import Report
from edge.protocol.typeface import MAIN_FONT, Typeface
from edge.protocol.wording import Wording, printable
from methods.messages import say

_LEFT, _TOP, _BODY_HEIGHT = 57.0, 52.0, 738.0  # the left margin leaves room for a binder
# The font has one weight, so bold is an outline of this many font sizes. Chinese would clog with the wider one.
_BOLD_STROKE, _CHINESE_BOLD_STROKE = 0.035, 0.018
_ANCHOR_SHARES = {"start": 0.0, "middle": 0.5, "end": 1.0}
# ReportLab's fonts are shared, and are read through one file position while they are subset.
_ONE_AT_A_TIME = threading.Lock()
# ASCII85 would only make the file larger, and is slow in pure Python.
rl_config.useA85 = 0


def render_pdf(reports: Sequence[Report], lang: str) -> bytes:
    """Each report starts a page and counts its own pages."""
    words = Wording(lang)
    output = BytesIO()
    with _ONE_AT_A_TIME:
        typeface = Typeface(lang)
        # Without an initial font the file would name Helvetica, and not embed it. The stubs mistype the argument.
        canvas = Canvas(output, A4, pageCompression=1, initialFontName=MAIN_FONT, lang=lang)  # type: ignore[arg-type]
        canvas.setCreator("PeakPi")
        canvas.setSubject("")
        for index, report in enumerate(reports):
            document = compose(report, words)
            if index == 0:
                canvas.setTitle(printable(document.title))
                canvas.setAuthor(printable(report.laboratory.name))
            canvas.bookmarkPage(str(index))
            canvas.addOutlineEntry(printable(document.sample or document.title), str(index))
            _draw_document(_Painter(canvas, typeface), document, words)
        canvas.save()
    return output.getvalue()


class _Painter:
    def __init__(self, canvas: Canvas, typeface: Typeface) -> None:
        self.canvas = canvas
        self.typeface = typeface

    def paint(self, shapes: Iterable[Shape], top: float) -> None:
        """`top` is measured from the top of the page's body."""
        canvas = self.canvas
        canvas.saveState()
        canvas.translate(_LEFT, A4[1] - _TOP - top)
        canvas.setLineJoin(1)
        for shape in shapes:
            match shape:
                case Path():
                    self._path(shape)
                case Dot():
                    canvas.addLiteral(f"{_rgb(shape.fill)} rg {_rgb(shape.stroke)} RG 0.6 w")
                    canvas.circle(shape.x, -shape.y, shape.radius, fill=1)
                case Label():
                    self._label(shape)
        canvas.restoreState()

    def _path(self, path: Path) -> None:
        """Written as operators, because ReportLab's path object takes ten times as long over a trace."""
        if len(path.points) < 2:
            return
        first, *rest = (f"{x:.2f} {-y:.2f}" for x, y in path.points)
        pen = f"{_rgb(path.stroke)} RG {path.width:g} w [{path.dash or ''}] 0 d " if path.stroke else ""
        brush = f"{_rgb(path.fill)} rg " if path.fill else ""
        finish = "B" if pen and brush else "f" if brush else "S"
        self.canvas.addLiteral(f"q {pen}{brush}{first} m {' l '.join(rest)} l {finish} Q")

    def _label(self, label: Label) -> None:
        if not label.text:
            return
        canvas, colour = self.canvas, _rgb(label.colour)
        back = self.typeface.width(label.text, label.size) * _ANCHOR_SHARES[label.anchor]
        canvas.addLiteral(f"q {colour} rg")
        text = canvas.beginText()
        if label.upright:
            text.setTextTransform(0, 1, -1, 0, label.x, -label.y - back)
        else:
            text.setTextOrigin(label.x - back, -label.y)
        if label.bold:
            stroke = _CHINESE_BOLD_STROKE if any(map(is_wide, label.text)) else _BOLD_STROKE
            canvas.addLiteral(f"{colour} RG {stroke * label.size:.2f} w")
            text.setTextRenderMode(2)
        rise = 0.0
        for run in self.typeface.runs(label.text):
            text.setFont(run.font, label.size * run.scale)
            if run.rise != rise:
                text.setRise((rise := run.rise) * label.size)
            text.textOut(run.text)
        canvas.drawText(text)
        canvas.addLiteral("Q")


def _draw_document(painter: _Painter, document: Document, words: Wording) -> None:
    pages = paginate(Setter(painter.typeface).strips(document.blocks), _BODY_HEIGHT)
    for number, page in enumerate(pages, 1):
        painter.paint(_marks(document, painter.typeface), -26)
        top = 0.0
        for strip in page:
            if strip.shapes:
                painter.paint(strip.shapes, top)
            top += strip.height
        count = words(say("Page {number} of {count}", number=number, count=len(pages)))
        painter.paint(_footer(document, count, painter.typeface), _BODY_HEIGHT + 10)
        painter.canvas.showPage()


def _marks(document: Document, typeface: Typeface) -> list[Shape]:
    shapes: list[Shape] = []
    right = WIDTH
    for mark in reversed(document.marks):
        left = right - typeface.width(mark.text, 10) - 14
        edge, fill, colour = (RED, RED, PAPER) if mark.emphasis == "alarm" else (INK, "", INK)
        shapes += [
            box(left, 0, right, 17, edge, fill, 1.1),
            Label(left + 7, 12.2, mark.text, 10, "start", colour, True),
        ]
        right = left - 6
    return shapes


def _footer(document: Document, count: str, typeface: Typeface) -> list[Shape]:
    reference = typeface.shortened(f"{document.title} · {document.sample}", 7.5, WIDTH - 90)
    return [
        Path(((0, 0), (WIDTH, 0)), RULE),
        Label(0, 11, reference, 7.5, colour=GREY),
        Label(WIDTH, 11, count, 7.5, "end"),
    ]


def _rgb(colour: str) -> str:
    return " ".join(f"{part / 255:.3f}" for part in bytes.fromhex(colour[1:]))
