"""Bytes to text: the one place that knows of byte-order marks, code pages and line ends."""

import codecs
import re

from methods.messages import InputError, say

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 65536
_SIGNS = "°µ±«»–—…“”„‘’•·©®™§\xa0"
_RUSSIAN_WORD = re.compile(r"[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+|(?:мк|[мкпн])(?:В|А|Па|Гц|См)")
# Scores run from 0 to 1. A code page is certain when it reads as language and no other comes near.
_PLAUSIBLE = 0.6
_CLEAR_LEAD = 0.15


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text whose lines end in "\\n". A byte-order mark outranks `encoding`; a doubtful code page is refused."""
    encoding = _marked_encoding(data) or encoding or _unicode_encoding(data)
    if encoding is None:
        encoding, certain = _likeliest_code_page(data)
        if not certain and b"\0" not in data:  # binary data gets its own message below
            raise InputError(
                say("the text's encoding cannot be told for certain: save the file as UTF-8"),
                place=f"line {_line_at(data, _first_non_ascii(data), 'ascii')}",
            )
    try:
        return _tidy(data.decode(encoding))
    except UnicodeDecodeError as error:
        raise InputError(
            say("this is not {encoding} text: save the file as UTF-8", encoding=encoding),
            place=f"line {_line_at(data, error.start, encoding)}",
        ) from None
    except (LookupError, ValueError):
        message = say("“{encoding}” is not a known encoding: try utf-8, cp1251 or gbk", encoding=encoding)
        raise InputError(message, field="encoding") from None


def decode_loosely(data: bytes) -> tuple[str, str]:
    """For files whose numbers matter more than their words: the text, and the code page if that is in doubt."""
    if encoding := _marked_encoding(data) or _unicode_encoding(data):
        return _tidy(data.decode(encoding, "replace")), ""
    encoding, certain = _likeliest_code_page(data)
    return _tidy(data.decode(encoding, "replace")), "" if certain else encoding


def at_line(text: str, offset: int) -> str:
    """The place of `offset`, for an error."""
    number = text.count("\n", 0, offset) + 1
    return f"line {number}"


def excerpt(text: str) -> str:
    """A piece of a file that is short and plain enough to quote in a message."""
    shown = "".join(character if character.isprintable() else " " for character in text[:40]).strip()
    return shown + "…" if len(text) > 40 else shown


def _tidy(text: str) -> str:
    # DOS ends a file with Ctrl-Z, and a power cut can leave zeros there.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(say("this is neither text nor a known format: export it as CSV or AIA/ANDI (.cdf)"))
    return _plain_line_ends(text)


def _plain_line_ends(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unicode_encoding(data: bytes) -> str | None:
    """Unmarked UTF-16 shows by the zero half of each digit and Latin letter."""
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 10, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        return "utf-8" if data.isascii() or data.decode("utf-8") else None
    except UnicodeDecodeError:
        return None


def _likeliest_code_page(data: bytes) -> tuple[str, bool]:
    start = max(0, _first_non_ascii(data) - 1)
    sample = data[start : start + _SAMPLE_BYTES]
    readings = {}
    for encoding, score in (("cp1252", _western_score), ("cp1251", _russian_score), ("gb18030", _chinese_score)):
        try:
            # An incremental decoder forgives a character that the sample cuts in two.
            text = codecs.getincrementaldecoder(encoding)().decode(sample, final=len(sample) < _SAMPLE_BYTES)
        except UnicodeDecodeError:
            continue
        readings[encoding] = (score(text) / max(1, sum(not character.isascii() for character in text)), text)
    if not readings:
        return "latin-1", False
    best = max(readings, key=lambda encoding: readings[encoding][0])
    best_score, best_text = readings[best]
    rival = max((score for score, text in readings.values() if text != best_text), default=0.0)
    return best, best_score >= _PLAUSIBLE and best_score - rival >= _CLEAR_LEAD


def _western_score(text: str) -> float:
    """Accented letters stand in ones and twos among plain ones."""
    accents = re.findall(r"(?<=[A-Za-z])[À-ÿ]{1,2}(?![^\0-\x7f])|(?<![^\0-\x7f])[À-ÿ]{1,2}(?=[A-Za-z])", text)
    signs = re.findall(rf"(?<![^\0-\x7f])[{_SIGNS}²³½¼×€]{{1,2}}(?![^\0-\x7f])", text)
    return sum(map(len, accents + signs))


def _russian_score(text: str) -> float:
    """Russian letters form whole words with sensible capitals; a short run that touches Latin is an accent."""
    score = 0
    for run in re.finditer(r"[^\0-\x7f]+", text):
        around = text[max(0, run.start() - 1) : run.start()] + text[run.end() : run.end() + 1]
        words = [word for word in re.split(f"[{_SIGNS}№]", run[0]) if word]
        is_accent = words and len(run[0]) < 3 and re.search("[A-Za-z]", around)
        if not is_accent and all(_RUSSIAN_WORD.fullmatch(word) for word in words):
            score += len(run[0])
    return score


def _chinese_score(text: str) -> float:
    """GB 2312 keeps signs and common characters below lead byte D8. Lower-case Russian falls among the rare ones."""
    score = 0.0
    for character in text:
        if len(code := character.encode("gb2312", "ignore")) == 2:
            score += 1.0 if code[0] < 0xD8 else 0.4
    return score


def _first_non_ascii(data: bytes) -> int:
    found = re.search(rb"[\x80-\xff]", data)
    return found.start() if found else 0


def _line_at(data: bytes, offset: int, encoding: str) -> int:
    return _plain_line_ends(data[:offset].decode(encoding, "replace")).count("\n") + 1
