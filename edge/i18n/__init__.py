"""Messages in English, Russian and Chinese, from the gettext catalogues beside this file."""

from functools import cache
from pathlib import Path

from babel.messages.pofile import read_po

from methods.messages import InputError, Message

LANGUAGES = {"en": "English", "ru": "Русский", "zh": "中文"}
_DECIMAL_SIGNS = {"en": ".", "ru": ",", "zh": "."}


def translate(message: Message, lang: str) -> str:
    known = catalogue(lang)
    return message.render(lambda text: known.get(text, text), _DECIMAL_SIGNS[lang])


def translate_unit(unit: str, lang: str) -> str:
    """Units have their own catalogue; one that is not in it stays as written."""
    return catalogue(lang).get(unit, unit)


def translate_error(error: InputError, lang: str) -> str:
    return translate(error.located, lang)


def figure(text: str, lang: str) -> str:
    """A number that is already text, with the language's decimal sign."""
    return text.replace(".", _DECIMAL_SIGNS[lang])


@cache
def catalogue(lang: str) -> dict[str, str]:
    """All of a language's .po files as one. They are read directly, so there is nothing to compile."""
    known: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / lang).glob("*.po")):
        with path.open(encoding="utf-8") as file:
            known |= {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id and entry.string}
    return known
