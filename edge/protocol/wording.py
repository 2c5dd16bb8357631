"""Numbers, dates and entered values as a language writes them."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from edge.i18n import figure, translate, translate_unit
from methods.checks import significant
from methods.fields import Field, Values
from methods.messages import Message, say

_DATES = {"en": "{0:04}-{1:02}-{2:02}", "ru": "{2:02}.{1:02}.{0:04}", "zh": "{0}年{1}月{2}日"}
# What XML and PDF cannot hold, and the controls that reorder the text around them.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
NOTHING = "—"


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


class Wording:
    def __init__(self, lang: str) -> None:
        self.lang = lang

    def __call__(self, message: Message) -> str:
        return translate(message, self.lang)

    def sentence(self, message: Message) -> str:
        """With a capital, for a label that was written to stand inside a sentence. “p-Xylene” keeps its prefix."""
        text = self(message)
        first_word = re.match(r"[^\W\d]{3,}(?![\w-])", text)
        return text[0].upper() + text[1:] if first_word and first_word[0].islower() and not message.values else text

    def figure(self, text: str) -> str:
        return figure(text, self.lang)

    def unit(self, unit: str) -> str:
        return translate_unit(unit, self.lang)

    def titled(self, label: Message, unit: str) -> str:
        """A column's or an axis's title."""
        return f"{self(label)}, {self.unit(unit)}" if unit else self(label)

    def number(self, value: float, digits: int) -> str:
        if value and not 1e-5 <= abs(value) < 1e10:
            return self.figure(f"{value:.{digits - 1}e}")
        return self.figure(significant(value, digits))

    def exact(self, value: float, unit: str = "") -> str:
        """A number as it was entered."""
        text = self.figure(f"{Decimal(f'{value:.12g}'):f}")
        return f"{text}\u00a0{self.unit(unit)}" if unit else text

    def minutes(self, time_s: float) -> str:
        return self.figure(f"{time_s / 60:.2f}")

    def date(self, day: date) -> str:
        return _DATES[self.lang].format(day.year, day.month, day.day)

    def moment(self, moment: datetime | None) -> str:
        return f"{self.date(moment)} {moment:%H:%M}" if moment else NOTHING

    def entries(self, fields: Iterable[Field], values: Values) -> list[tuple[str, str]]:
        """The label and the text of each declared field that has a value."""
        return [(self(one.label), self._entry(one, values[one.key])) for one in fields if one.key in values]

    def inline(self, entries: Iterable[tuple[str, str]]) -> str:
        return "; ".join(self(say("{label}: {value}", label=label, value=value)) for label, value in entries)

    def _entry(self, declared: Field, value: Any) -> str:
        match declared.kind:
            case "number" | "integer":
                return self.exact(value, declared.unit)
            case "text":
                return str(value)
            case "flag":
                return self(say("yes") if value else say("no"))
            case "choice":
                return self._choice(declared, value)
            case "date":
                return self.date(date.fromisoformat(value))
            case "datetime":
                return self.moment(datetime.fromisoformat(value))
            case "amounts":
                return self.inline(
                    (self._choice(declared, key), self.exact(value[key], declared.unit)) for key in value
                )
            case "group":
                return self.inline(self.entries(declared.parts, value))
            case "rows":
                return " / ".join(self.inline(self.entries(declared.parts, row)) for row in value)

    def _choice(self, declared: Field, key: str) -> str:
        return self(declared.choices[key]) if key in declared.choices else key
