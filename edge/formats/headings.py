"""What a column's heading says, in English, Russian or Chinese."""

import re
import unicodedata

from edge.formats.text import excerpt

_TIME_UNIT_WORDS = {
    "ms": r"ms|msecs?|millis|milliseconds?|мс|мсек|миллисекунд\w*|毫秒",
    "s": r"s|secs?|seconds?|sek|sekunden|с|c|сек|секунд\w*|秒钟?",
    "min": r"mins?|minutes?|minuten|мин|минут\w*|分钟?|分鐘",
    "h": r"h|hrs?|hours?|ч|час\w{0,2}|小时",
}
_TIME_WORDS = re.compile(r"t|rt|tr|r?time|timestamp|ret|retention|elapsed|zeit|temps|время|时间|時間")
_PEAK_TABLE_WORDS = re.compile(r"area|площадь|面积")
_CHINESE_TERMS = re.compile(r"(时间|時間|毫秒|秒钟?|分钟|分鐘|小时|面积|毫伏|微伏|皮安)")
_UNIT_SPELLINGS = {
    "V": "v volt volts в вольт 伏",
    "mV": "mv mvolt mvolts millivolt millivolts мв 毫伏",
    "uV": "uv μv uvolt uvolts μvolts microvolt microvolts мкв 微伏",
    "pA": "pa па 皮安",
    "nA": "na на",
    "AU": "au a.u.",
    "mAU": "mau",
    "uS": "us μs мксм",
    "RIU": "riu",
    "uRIU": "uriu μriu",
    "nRIU": "nriu",
    "counts": "counts",
}
_UNITS = {spelling: unit for unit, spellings in _UNIT_SPELLINGS.items() for spelling in spellings.split()}
# As written, these mean something else: an ultraviolet detector, pascals, sodium, arbitrary units.
_NOT_UNITS = ("UV", "Pa", "Па", "Na", "a.u.")


def time_unit_in(heading: str) -> str | None:
    words = _words(heading)
    found = [unit for unit, pattern in _TIME_UNIT_WORDS.items() if any(re.fullmatch(pattern, word) for word in words)]
    return found[0] if len(found) == 1 else None


def column_time_unit(heading: str) -> str | None:
    """As `time_unit_in`, for a line that may be a mere title: a sample called `SEC 8` states no unit."""
    return time_unit_in(heading) if names_time(heading) or is_time_unit(heading) else None


def is_time_unit(cell: str) -> bool:
    """The unit alone, as in `[min]`, or with an axis, as in `X(Minutes)`."""
    words = [word for word in _words(cell) if word != "x"]
    return len(words) == 1 and not re.search(r"\d", cell) and time_unit_in(cell) is not None


def names_time(heading: str) -> bool:
    return any(_TIME_WORDS.fullmatch(word) for word in _words(heading))


def names_peak_area(heading: str) -> bool:
    return any(_PEAK_TABLE_WORDS.fullmatch(word) for word in _words(heading))


def signal_unit_in(heading: str) -> str:
    """From `signal_mV`, `FID (pA)`, `Сигнал, мВ`, `Signal/mV` or the like; empty if there is none."""
    heading = _normal(heading)
    own = re.fullmatch(r"signal_(.+)", heading, re.IGNORECASE)
    if own and own[1][0].isdigit() and " " in own[1]:  # a scaled unit, such as Agilent's 25 uV
        return own[1]
    # A prefix that a space has cut off must not leave plain volts behind.
    words = reversed(re.split(r"[\s_,/()\[\]【】]+", re.sub(r"(?i)\b([muμм]) ([vв])\b", r"\1\2", heading)))
    known = (word for word in words if word.casefold() in _UNITS and word not in _NOT_UNITS)
    return next(known, own[1] if own else "")


def canonical_unit(unit: str) -> str:
    """One spelling for each unit, so that two files can be compared. An unknown one stays as written."""
    unit = _normal(unit)
    if unit in _NOT_UNITS:
        return unit
    return _UNITS.get(unit.casefold(), excerpt(unit.replace("μ", "u")))


def _normal(text: str) -> str:
    """Full-width signs become plain ones, and the micro sign becomes mu."""
    return unicodedata.normalize("NFKC", text[:200]).strip()


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _normal(heading))  # RetentionTime, TimeMin
    return re.findall(r"[^\W\d_]+", _CHINESE_TERMS.sub(r" \1 ", spaced).casefold())
