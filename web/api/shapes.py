"""The JSON that several routes share. Each key is named here, so that a stored record can change and these not."""

from collections.abc import Iterable
from typing import Any

from edge.protocol.contract import check_json
from edge.store.records import Run
from methods.fields import Field, Values
from methods.messages import Message
from methods.results import Annotation, Check, NamedPeak
from web.context import lang, words

Created = tuple[Values, int, dict[str, str]]


def picked(record: object, *keys: str) -> Values:
    return {key: getattr(record, key) for key in keys}


def text(message: Message | None) -> str | None:
    return words(message) if message else None


def texts(messages: Iterable[Message]) -> list[str]:
    return [words(message) for message in messages]


def checks_json(checks: Iterable[Check]) -> list[dict[str, Any]]:
    return [check_json(check, lang()) for check in checks]


def run_summary(run: Run) -> Values:
    return {
        **picked(run, "id", "status", "method", "role", "sample", "made_at", "operator", "simulated", "excluded"),
        "valid": False if run.status in ("aborted", "interrupted") else run.valid,
        "protocol": run.protocol or None,
    }


def fields_json(fields: Iterable[Field]) -> list[Values]:
    return [
        {
            **picked(field, "key", "kind", "unit", "default", "minimum", "maximum", "example"),
            "label": words(field.label),
            "required": field.required and field.default is None,
            "hint": text(field.hint),
            "choices": {key: words(label) for key, label in field.choices.items()},
            "parts": fields_json(field.parts),
        }
        for field in fields
    ]


def annotation_json(annotation: Annotation) -> Values:
    limits = ("key", "start_s", "end_s", "start_level", "end_level", "area")
    return {
        "peaks": [_peak_json(named) for named in annotation.peaks],
        "regions": [{**picked(region, *limits), "label": words(region.label)} for region in annotation.regions],
        "markers": [picked(marker, "name", "time_s", "level", "movable") for marker in annotation.markers],
    }


def _peak_json(named: NamedPeak) -> Values:
    return {
        "key": named.key or None,
        "label": text(named.label),
        "doubtful": named.doubtful,
        **picked(named.peak, "rt_s", "area", "height", "start_s", "end_s", "width_half_s", "baseline", "code"),
        **picked(named.peak, "tailing", "plates", "resolution", "signal_to_noise", "clipped", "negative", "manual"),
    }
