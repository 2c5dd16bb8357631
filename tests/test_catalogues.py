"""Every message has a Russian and a Chinese translation that fills the same placeholders."""

import re
from collections import defaultdict
from functools import cache
from string import Formatter

import pytest
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po

from edge.i18n import catalogue
from tests.support import ROOT

TRANSLATED = ("ru", "zh")
# Units are plain strings; a retired message is gone from the source but may stand in stored results.
UNEXTRACTED = ("units.po", "retired.po")


@cache
def messages():
    """Each message in the source, and a file that it stands in."""
    found = {}
    for package in ("web", "edge", "methods"):
        for pattern, extractor in (("*.py", "python"), ("*.html", "jinja2.ext:babel_extract")):
            for path in (ROOT / package).rglob(pattern):
                for _, text, *_ in extract_from_file(
                    extractor, path, {"say": None, "_": None}, options={"silent": "0"}
                ):
                    found[text] = path.relative_to(ROOT)
    return found


def placeholders(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None}


def has_words(text):
    return bool(re.search(r"[A-Za-z]", re.sub(r"\{.*?\}", "", text)))


def entries(lang):
    for path in sorted((ROOT / "edge/i18n" / lang).glob("*.po")):
        with path.open(encoding="utf-8") as file:
            yield from ((path.name, entry) for entry in read_po(file, abort_invalid=True) if entry.id)


@pytest.mark.parametrize("lang", TRANSLATED)
def test_no_translation_is_missing(lang):
    assert "Sample" in messages()
    missing = [
        f"{path}: {text}" for text, path in messages().items() if has_words(text) and text not in catalogue(lang)
    ]
    assert not missing, "\n".join(missing)


@pytest.mark.parametrize("lang", TRANSLATED)
def test_translations_keep_the_placeholders(lang):
    assert [text for text, other in catalogue(lang).items() if placeholders(text) != placeholders(other)] == []


@pytest.mark.parametrize("lang", TRANSLATED)
def test_a_message_has_one_translation(lang):
    translations = defaultdict(dict)
    for name, entry in entries(lang):
        translations[entry.id][entry.string] = name
    assert {text: found for text, found in translations.items() if len(found) > 1} == {}


@pytest.mark.parametrize("lang", TRANSLATED)
def test_no_translation_is_left_over(lang):
    assert [
        (name, entry.id) for name, entry in entries(lang) if name not in UNEXTRACTED and entry.id not in messages()
    ] == []
