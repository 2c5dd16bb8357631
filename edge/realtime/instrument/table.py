"""Reads one table of the instrument file. Limits are declared where a key is read; an unread key is an error."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, NoReturn, TypeVar

from methods.messages import InputError, verbatim

_T = TypeVar("_T")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def shown(value: object) -> str:
    """A value as TOML spells it, cut short."""
    if isinstance(value, bool):
        return str(value).lower()
    text = f'"{value}"' if isinstance(value, str) else f"{value:g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 60 else text[:60] + "…"


class Table:
    def __init__(self, values: dict[str, Any], name: str = "") -> None:
        self._values = values
        self._name = name

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def names(self) -> list[str]:
        return list(self._values)

    def place(self, key: str) -> str:
        return f"[{self._name}] {key}" if self._name else key

    def refuse(self, key: str, text: str) -> NoReturn:
        raise InputError(verbatim(text), place=self.place(key))

    def allow(self, *known: str) -> "Table":
        """Comes first, so that a misspelt key is named as such and not as a missing one."""
        for key in self._values:
            if key not in known:
                close = get_close_matches(key.lower()[:80], known, 1, 0.7)
                remedy = f"did you mean {close[0]}?" if close else f"remove it, or use one of {', '.join(known)}"
                self.refuse(key[:80], f"unknown key; {remedy}")
        return self

    def has_table(self, key: str) -> bool:
        return isinstance(self._values.get(key), dict)

    def table(self, key: str) -> "Table":
        name = f"{self._name}.{key}" if self._name else key
        if not isinstance(self._values.get(key, {}), dict):
            self.refuse(key, f"this must be a table: put its keys under a line [{name}]")
        return Table(self._values.get(key, {}), name)

    def require(self, key: str, example: object) -> None:
        if key not in self._values:
            self.refuse(key, f"this key is missing; add a line such as {key} = {shown(example)}")

    def text(self, key: str, default: str) -> str:
        value = self._values.get(key, default)
        if not isinstance(value, str) or _CONTROL.search(value) or (key in self and not value.strip()):
            self.refuse(key, f"{shown(value)} will not do; give one line of text, in quotes")
        return value

    def flag(self, key: str, default: bool) -> bool:
        value = self._values.get(key, default)
        if not isinstance(value, bool):
            self.refuse(key, f"{shown(value)} is not true or false; write one of them, without quotes")
        return value

    def number(self, key: str, default: float, least: float, most: float) -> float:
        value = self._values.get(key, default)
        if type(value) not in (int, float) or not least <= value <= most:
            self.refuse(key, f"{shown(value)} will not do; give a number from {least:g} to {most:g}, without quotes")
        return float(value)

    def whole(self, key: str, default: int, least: int, most: int) -> int:
        return self._whole(key, self._values.get(key, default), least, most)

    def wholes(self, key: str, least: int, most: int) -> tuple[int, ...]:
        return tuple(self._whole(key, value, least, most) for value in self._list(key, "[23, 27]"))

    def texts(self, key: str, example: str) -> tuple[str, ...]:
        return tuple(Table({key: value}, self._name).text(key, "") for value in self._list(key, example))

    def choice(self, key: str, default: _T, choices: Iterable[_T]) -> _T:
        """Text matches in either case."""
        value, allowed = self._values.get(key, default), list(choices)
        matches = [choice for choice in allowed if shown(choice).lower() == shown(value).lower()]
        if not matches:
            self.refuse(key, f"{shown(value)} will not do; use one of {', '.join(map(shown, allowed))}")
        return matches[0]

    def _list(self, key: str, example: str) -> Sequence[Any]:
        values = self._values.get(key, [])
        if not isinstance(values, list):
            self.refuse(key, f"this must be a list, such as {example}")
        return values

    def _whole(self, key: str, value: object, least: int, most: int) -> int:
        if type(value) is not int or not least <= value <= most:
            self.refuse(key, f"{shown(value)} will not do; give a whole number from {least} to {most}, without quotes")
        return value
