"""Words for people, kept as data so that they can be stored now and shown in any language later."""

from __future__ import annotations

from collections.abc import Callable

from msgspec import Struct


class Message(Struct, frozen=True, omit_defaults=True):
    """An English `str.format` template, which is also its gettext id, and the values that fill it.

    Text values stay as typed. Numbers take the language's decimal sign, and so does a figure that is
    already text when its placeholder says `{name:figure}`. A list is joined with commas.
    """

    text: str
    values: dict[str, str | int | float | Message | list[str | Message] | None] = {}

    def render(self, translate: Callable[[str], str] = str, decimal_sign: str = ".") -> str:
        values = {name: _Value(value, translate, decimal_sign) for name, value in self.values.items()}
        return translate(self.text).format(**values)

    def __str__(self) -> str:
        return self.render()


def say(text: str, /, **values: str | float | Message | list[str | Message] | list[str] | list[Message]) -> Message:
    """Marks `text` for translation, so it must be a literal."""
    return Message(text, {name: _plain(value) for name, value in values.items()})


def verbatim(text: str) -> Message:
    """A person's own words, where a message is expected."""
    return Message("{text}", {"text": text})


class InputError(Exception):
    """Something a person gave us cannot be used. The message says why and what to do.

    `place` is the file, line or table; `field` is the key of the one bad field, if there is one.
    """

    def __init__(self, message: Message, *, place: str = "", field: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.field = field

    def within(self, place: str) -> InputError:
        return type(self)(self.message, place=", ".join(filter(None, (place, self.place))), field=self.field)

    @property
    def where(self) -> str:
        return ", ".join(filter(None, (self.place, self.field)))

    @property
    def located(self) -> Message:
        return Message("{where}: {what}", {"where": self.where, "what": self.message}) if self.where else self.message

    def __str__(self) -> str:
        return str(self.located)


def _plain(
    value: str | float | Message | list[str | Message] | list[str] | list[Message],
) -> str | float | Message | list[str | Message]:
    """NumPy's scalars become Python's, which JSON can hold."""
    if isinstance(value, list):
        return [*value]
    return value if isinstance(value, str | int | Message) else float(value)


class _Value:
    def __init__(self, value: object, translate: Callable[[str], str], decimal_sign: str) -> None:
        self._value = value
        self._translate = translate
        self._decimal_sign = decimal_sign

    def __format__(self, spec: str) -> str:
        value = self._value
        if value is None:  # JSON stores a number that is not finite as null
            return "—"
        if isinstance(value, Message):
            return value.render(self._translate, self._decimal_sign)
        if isinstance(value, list):
            return ", ".join(format(_Value(item, self._translate, self._decimal_sign)) for item in value)
        if isinstance(value, str):
            return value.replace(".", self._decimal_sign) if spec == "figure" else value
        return format(value, spec or ("d" if isinstance(value, int) else "g")).replace(".", self._decimal_sign)
