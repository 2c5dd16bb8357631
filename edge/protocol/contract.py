"""The public JSON shapes of checks and results, which the command line, the API and exports share."""

from typing import Any

from edge.i18n import translate
from methods.quality.specification import Verdict
from methods.results import Check, Outcome


def check_json(check: Check, lang: str = "en") -> dict[str, Any]:
    return {
        "id": check.id,
        "clause": check.clause,
        "passed": check.passed,
        "value": check.value,
        "limit": translate(check.limit, lang),
        "message": translate(check.message, lang),
        "label": translate(check.label, lang),
        "unit": check.unit,
        "advice": check.advice,
    }


def results_json_shape(outcome: Outcome) -> dict[str, dict[str, Any]]:
    """The same in every language: figures keep the decimal point."""
    return {
        key: {"value": result.value, "reported": result.reported, "unit": result.unit}
        | ({"uncertainty": result.uncertainty} if result.uncertainty else {})
        for key, result in outcome.results.items()
    }


def conformity_json(verdict: Verdict | None, lang: str = "en") -> dict[str, str] | None:
    if verdict is None:
        return None
    return {"specification": verdict.specification, "decision": verdict.decision, "rule": translate(verdict.rule, lang)}


def sample_json(outcome: Outcome, lang: str = "en") -> dict[str, Any]:
    return {
        "sample": outcome.sample,
        "valid": outcome.valid,
        "checks": [check_json(check, lang) for check in outcome.checks],
        "results": results_json_shape(outcome),
        "deviations": [translate(deviation, lang) for deviation in outcome.deviations],
        "notes": [translate(note, lang) for note in outcome.notes],
    }
