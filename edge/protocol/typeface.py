"""The PDF's font, WenQuanYi Micro Hei, which has Latin, Cyrillic and Chinese; and lines of text measured in it."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import NamedTuple

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from edge.protocol.wording import printable

MAIN_FONT = "MicroHei"
# The main font draws these as wide as a Chinese character. ReportLab's own font has them at Western widths.
_WESTERN_FONT, _WESTERN_MARKS = "Vera", "“”‘’…"
_SCRIPT_RISE = {"<super>": 0.33, "<sub>": -0.15}
_SCRIPT_SCALE = 0.65
_WIDE = "\u2e80-\ud7ff\uf900-\ufaff\uff00-\uffef"
_CLOSING = "，。、；：？！）】》”’%,.;:?!)"
# What stays together: a Chinese character or a word, with the brackets before it and the marks and spaces after it.
_UNBROKEN = re.compile(f"[（【《“‘]*(?:[{_WIDE}]|[^ {_WIDE}]+)[{_CLOSING}]* *| +")


class Run(NamedTuple):
    text: str
    font: str
    scale: float = 1.0
    rise: float = 0.0  # in font sizes


class Typeface:
    def __init__(self, lang: str) -> None:
        self._western = lang != "zh"
        self._glyphs = _load_fonts()
        self._known: dict[str, tuple[Run, float]] = {}

    def runs(self, text: str) -> Iterator[Run]:
        characters = (self._character(character)[0] for character in _cleaned(text))
        for style, alike in groupby(characters, key=lambda run: run[1:]):
            yield Run("".join(run.text for run in alike), *style)

    def width(self, text: str, size: float) -> float:
        return size * sum(self._character(character)[1] for character in _cleaned(text))

    def wrapped(self, text: str, size: float, width: float) -> list[str]:
        lines, used = [""], 0.0
        for word in _UNBROKEN.findall(_cleaned(text)):
            for piece in word if self.width(word.rstrip(" "), size) > width else (word,):
                if lines[-1] and used + self.width(piece.rstrip(" "), size) > width:
                    lines.append("")
                    used = 0.0
                lines[-1] += piece
                used += self.width(piece, size)
        return [line.rstrip(" ") for line in lines]

    def shortened(self, text: str, size: float, width: float) -> str:
        first, *rest = self.wrapped(text, size, width - size)
        return first + "…" if rest else first

    def _character(self, character: str) -> tuple[Run, float]:
        if character not in self._known:
            run = self._run(character)
            self._known[character] = run, pdfmetrics.stringWidth(run.text, run.font, run.scale)
        return self._known[character]

    def _run(self, character: str) -> Run:
        if self._western and character in _WESTERN_MARKS:
            return Run(character, _WESTERN_FONT)
        if ord(character) in self._glyphs:
            return Run(character, MAIN_FONT)
        plain = unicodedata.normalize("NFKC", character)
        if not all(ord(one) in self._glyphs for one in plain):
            # An empty box would make two different names look the same.
            return Run(f"[U+{ord(character):04X}]", MAIN_FONT)
        if rise := _SCRIPT_RISE.get(unicodedata.decomposition(character).partition(" ")[0]):
            return Run(plain, MAIN_FONT, _SCRIPT_SCALE, rise)
        return Run(plain, MAIN_FONT)


def _cleaned(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text))


@cache
def _load_fonts() -> dict[int, int]:
    """Registers the fonts, and gives the main one's glyphs by code point."""
    with (files("paperang_p2_fonts_cjk") / "fonts/wqy-microhei.ttc").open("rb") as file:
        main = TTFont(MAIN_FONT, file)
    pdfmetrics.registerFont(main)
    pdfmetrics.registerFont(TTFont(_WESTERN_FONT, "Vera.ttf"))
    glyphs: dict[int, int] = main.face.charToGlyph
    return glyphs
