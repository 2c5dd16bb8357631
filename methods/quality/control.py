"""Control samples: a material of known composition, tested like any sample."""

import math
from collections.abc import Sequence
from dataclasses import replace

from methods.checks import Bounds, Rule, about
from methods.fields import Field, Values
from methods.messages import say
from methods.method import SAMPLE_DETAILS, Method, Quantity, Record, Role
from methods.results import Check, Outcome

CONTROL = "control"
_RULE = Rule(CONTROL, "", say("Control sample"), say("repeat the control; if it fails again, find the cause"))


def control_role(sample: Role, quantities: Sequence[Quantity]) -> Role:
    """For a method's `roles`. Its `evaluate` treats a control as a sample, and the engine does the rest."""
    choices = {quantity.key: quantity.label for quantity in quantities}
    expected = Field("expected", say("Expected values"), "amounts", minimum=0, choices=choices)
    hint = say("If left empty, the reproducibility divided by √2")
    allowed = Field(
        "tolerance", say("Allowed differences"), "amounts", "", False, minimum=0, choices=choices, hint=hint
    )
    fields = (*(field for field in sample.fields if field not in SAMPLE_DETAILS), expected, allowed)
    return Role(CONTROL, say("Control sample"), "control", fields, sample.replicated)


def control_checks(method: Method, outcome: Outcome, fields: Values) -> list[Check]:
    """One check for each expected value."""
    checks = []
    for key, expected in fields.get("expected", {}).items():
        result = outcome.results.get(key)
        if result is None or result.value is None:
            finding = about(result.label if result else key, say("no result"))
            checks.append(_RULE.judge(False, say("{value}", value=expected), finding))
            continue
        rule = replace(_RULE, unit=result.unit)
        tolerance = fields.get("tolerance", {}).get(key)
        # R is for the difference of two results; here only one of the two values scatters.
        if tolerance is None and (limit := method.precision(key, expected, fields).reproducibility) is not None:
            tolerance = limit / math.sqrt(2)
        if tolerance is None:
            finding = about(result.label, say("the standard gives no precision at this level"))
            rule = replace(rule, remedy=say("enter the allowed difference"))
            checks.append(rule.judge(False, say("none established"), finding, result.value))
        else:
            checks.append(rule.measure(result.value, Bounds(expected - tolerance, expected + tolerance), result.label))
    return checks


def failures_in_a_row(controls: Sequence[Record], role: str) -> int:
    """Counted back from the latest judged control of this role."""
    verdicts = [record.valid for record in controls if record.role == role and record.valid is not None]
    return next((count for count, valid in enumerate(reversed(verdicts)) if valid), len(verdicts))


def latest_control(controls: Sequence[Record]) -> list[Check]:
    """What the controls before a sample mean for it: one failure warns, and two in a row make it invalid."""
    if not any(record.role == CONTROL and record.valid is not None for record in controls):
        return []
    failures = failures_in_a_row(controls, CONTROL)
    finding = say("failures in a row: {count}", count=failures) if failures else say("the latest passed")
    return [replace(_RULE, advice=failures < 2).judge(not failures, say("the latest passed"), finding, failures)]
