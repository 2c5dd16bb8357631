"""Product specifications, and the verdict on a result against one."""

import math
from collections.abc import Mapping
from typing import Literal

from msgspec import Struct

from methods.checks import Bounds, amount
from methods.fields import Field, Values, validate
from methods.messages import InputError, Message, say
from methods.method import Method
from methods.results import Outcome, Result

DecisionRule = Literal["simple", "guarded_acceptance", "guarded_rejection"]
Decision = Literal["conforms", "does_not_conform", "undecided"]

RULES: dict[str, Message] = {
    "simple": say("simple acceptance: a result conforms if, as reported, it is within the limit"),
    "guarded_acceptance": say("guarded acceptance (ISO 4259): a result conforms if 0.59 R or more inside the limit"),
    "guarded_rejection": say("guarded rejection (ISO 4259): a result conforms unless over 0.59 R outside the limit"),
}
DECISIONS: dict[str, Message] = {
    "conforms": say("conforms"),
    "does_not_conform": say("does not conform"),
    "undecided": say("cannot be judged"),
}
# How far each rule moves a limit inwards, in reproducibilities: 0.59 R is one-sided 95 % for a single result.
_GUARD = {"simple": 0.0, "guarded_acceptance": 0.59, "guarded_rejection": -0.59}


class Limit(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    minimum: float | None = None
    maximum: float | None = None


class Specification(Struct, frozen=True, forbid_unknown_fields=True):
    """`limits` are by result key, in the result's unit."""

    name: str
    limits: dict[str, Limit]
    rule: DecisionRule = "simple"


class Finding(Struct, frozen=True):
    """One result against its limit. `acceptance` is the limit after the guard band, or why there is none."""

    key: str
    label: Message
    reported: str
    limit: Message
    acceptance: Message
    decision: Decision


class Verdict(Struct, frozen=True):
    specification: str
    rule: Message
    decision: Decision
    statement: Message  # one sentence that names the specification and the rule
    findings: tuple[Finding, ...]


def specification_fields(method: Method, settings: Values) -> tuple[Field, ...]:
    """The form that edits a specification."""
    choices = {quantity.key: quantity.label for quantity in method.quantities(settings)}
    return (
        Field("name", say("Specification"), "text", example="EN 590"),
        Field("minimum", say("Lower limits"), "amounts", required=False, minimum=0, choices=choices),
        Field("maximum", say("Upper limits"), "amounts", required=False, minimum=0, choices=choices),
        Field("rule", say("Decision rule"), "choice", default="simple", choices=RULES),
    )


def specification_values(specification: Specification) -> Values:
    """What that form shows for an existing specification."""
    limits = specification.limits.items()
    return {
        "name": specification.name,
        "minimum": {key: limit.minimum for key, limit in limits if limit.minimum is not None},
        "maximum": {key: limit.maximum for key, limit in limits if limit.maximum is not None},
        "rule": specification.rule,
    }


def read_specification(method: Method, settings: Values, raw: Mapping[str, object]) -> Specification:
    """Raises InputError."""
    values = validate(specification_fields(method, settings), raw)
    lower, upper = values.get("minimum", {}), values.get("maximum", {})
    if not lower and not upper:
        raise InputError(say("a specification needs a limit: enter at least one"), field="maximum")
    for key in lower:
        if lower[key] > upper.get(key, math.inf):
            raise InputError(say("the lower limit is above the upper one: correct them"), field=f"minimum.{key}")
    limits = {key: Limit(lower.get(key), upper.get(key)) for key in {**lower, **upper}}
    return Specification(values["name"], limits, values["rule"])


def judge(specification: Specification, method: Method, outcome: Outcome, fields: Values) -> Verdict:
    """An invalid or incomplete outcome gets no decision either way."""
    findings = tuple(_finding(specification, key, method, outcome, fields) for key in specification.limits)
    decisions = {finding.decision for finding in findings}
    decision: Decision = "undecided"
    if "does_not_conform" in decisions:
        decision = "does_not_conform"
    elif decisions == {"conforms"}:
        decision = "conforms"
    rule = RULES[specification.rule]
    statement = say(
        "Against {specification}, in the properties tested, the sample {decision}. Decision rule: {rule}.",
        specification=specification.name,
        decision=DECISIONS[decision],
        rule=rule,
    )
    return Verdict(specification.name, rule, decision, statement, findings)


def _finding(specification: Specification, key: str, method: Method, outcome: Outcome, fields: Values) -> Finding:
    limit = specification.limits[key]
    result = outcome.results.get(key) or Result(label=say("{key}", key=key), value=None, reported="—", unit="")
    stated = _stated(limit, result.unit)
    if not outcome.valid or result.value is None:
        return Finding(key, result.label, result.reported, stated, say("no valid result"), "undecided")
    accepted = _acceptance(limit, _GUARD[specification.rule], method, key, fields)
    if accepted is None:
        reason = say("the standard gives no precision at this level")
        return Finding(key, result.label, result.reported, stated, reason, "undecided")
    return Finding(
        key, result.label, result.reported, stated, accepted.describe(result.unit), _decide(result, accepted)
    )


def _stated(limit: Limit, unit: str) -> Message:
    if limit.minimum is not None and limit.minimum == limit.maximum:
        return amount(f"{limit.minimum:g}", unit)
    return Bounds(limit.minimum, limit.maximum).describe(unit)


def _acceptance(limit: Limit, guard: float, method: Method, key: str, fields: Values) -> Bounds | None:
    """R is taken at the limit. None if a guard band is wanted where the standard has no R."""
    moved: list[float | None] = []
    for bound, inwards in ((limit.minimum, 1), (limit.maximum, -1)):
        if bound is None or not guard:
            moved.append(bound)
        elif (reproducibility := method.precision(key, bound, fields).reproducibility) is None:
            return None
        else:
            moved.append(bound + inwards * guard * reproducibility)
    return Bounds(moved[0], moved[1])


def _decide(result: Result, accepted: Bounds) -> Decision:
    """By the reported figure. “<0.2” stands for all of 0 to 0.2, and decides only if all of that does."""
    figure = float(result.reported.lstrip("<>"))
    least, most = {"<": (0.0, figure), ">": (figure, math.inf)}.get(result.reported[0], (figure, figure))
    if least in accepted and (accepted.high is None or most in accepted):
        return "conforms"
    if least == most:
        return "does_not_conform"
    too_high = accepted.high is not None and least >= accepted.high
    too_low = accepted.low is not None and most <= accepted.low
    return "does_not_conform" if too_high or too_low else "undecided"
