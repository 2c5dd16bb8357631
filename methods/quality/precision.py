"""Duplicates against repeatability, and another laboratory's result against reproducibility."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from msgspec.structs import replace

from methods.checks import Bounds, Rule, about, all_pass, amount, significant
from methods.fields import Values
from methods.messages import Message, say
from methods.method import Method
from methods.results import Check, Outcome, Result
from methods.rounding import round_to

# ISO 5725-6, table 1: the 95 % range of n results, in standard deviations. Two results give the limit itself.
_CRITICAL_RANGE = {2: 2.8, 3: 3.3, 4: 3.6, 5: 3.9, 6: 4.0, 7: 4.2, 8: 4.3, 9: 4.4, 10: 4.5}


def repeatability(method: Method, key: str, result: Result, values: Sequence[float], fields: Values) -> Check:
    """Two or more `values` from one laboratory. `result` lends its label and unit."""
    precision = method.precision(key, fmean(values), fields)
    rule = Rule(
        "repeatability", precision.clause, say("Repeatability"), say("find the cause and repeat the test"), result.unit
    )
    widening = _CRITICAL_RANGE[min(len(values), max(_CRITICAL_RANGE))] / _CRITICAL_RANGE[2]
    limit = None if precision.repeatability is None else precision.repeatability * widening
    return _compare(rule, result.label, max(values) - min(values), limit)


def reproducibility(method: Method, key: str, result: Result, other: float, fields: Values) -> Check:
    """Our `result` beside the `other` laboratory's. A disagreement warns; it does not say who is wrong."""
    precision = method.precision(key, fmean([other if result.value is None else result.value, other]), fields)
    remedy = say("both laboratories should look for the cause")
    rule = Rule("reproducibility", precision.clause, say("Reproducibility"), remedy, result.unit, advice=True)
    if result.value is None:
        return rule.judge(None, say("none established"), about(result.label, say("no result")))
    return _compare(rule, result.label, abs(result.value - other), precision.reproducibility)


def combine_duplicates(method: Method, singles: Mapping[str, Outcome], fields: Values) -> Outcome:
    """The mean of whole determinations of one sample, given by injection name."""
    outcomes = list(singles.values())
    checks = [
        replace(check, message=about(name, check.message))
        for name, single in singles.items()
        for check in single.checks
    ]
    results = {}
    for key in dict.fromkeys(key for outcome in outcomes for key in outcome.results):
        found = [outcome.results[key] for outcome in outcomes if key in outcome.results]
        if unmeasured := [result for result in found if result.value is None]:
            results[key] = unmeasured[0]
            continue
        # A compound that one determination does not list was not there.
        values = [result.value or 0.0 for result in found] + [0.0] * (len(outcomes) - len(found))
        results[key] = replace(found[0], value=fmean(values), reported=_reported(fmean(values), found))
        checks.append(repeatability(method, key, found[0], values, fields))
    note = say("The results are the mean of {count} determinations.", count=len(outcomes))
    return Outcome(
        sample=outcomes[0].sample,
        valid=all(outcome.valid for outcome in outcomes) and all_pass(checks),
        complete=all(outcome.complete for outcome in outcomes),
        checks=tuple(checks),
        results=results,
        annotations={name: drawn for outcome in outcomes for name, drawn in outcome.annotations.items()},
        deviations=_once(deviation for outcome in outcomes for deviation in outcome.deviations),
        notes=(*_once(note for outcome in outcomes for note in outcome.notes), note),
    )


def _compare(rule: Rule, subject: Message, difference: float, limit: float | None) -> Check:
    if limit is None:
        shown = amount(significant(difference, 2), rule.unit)
        finding = say("they differ by {difference}; the standard gives no precision at this level", difference=shown)
        return rule.judge(None, say("none established"), about(subject, finding), difference)
    return rule.measure(difference, Bounds(high=limit), subject)


def _reported(mean: float, singles: Sequence[Result]) -> str:
    """In the form that the method gave the single results: their decimal place, or their “<” or “>”."""
    figures = [single.reported for single in singles]
    if len(set(figures)) == 1 and figures[0][:1] in "<>":
        return figures[0]
    for figure in figures:
        if (figure[0] == "<" and mean < float(figure[1:])) or (figure[0] == ">" and mean > float(figure[1:])):
            return figure
    plain = [figure for figure in figures if figure[0] not in "<>"] or figures
    return round_to(mean, min(len(figure.partition(".")[2]) for figure in plain))


def _once(messages: Iterable[Message]) -> tuple[Message, ...]:
    return tuple({str(message): message for message in messages}.values())
