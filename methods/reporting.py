"""Measured values as a protocol gives them."""

from collections.abc import Iterable

from methods.checks import Bounds, all_pass
from methods.messages import Message
from methods.method import Injection, Quantity
from methods.results import Annotation, Calibration, Check, NamedPeak, Outcome, Result
from methods.rounding import round_to


def report(quantity: Quantity, value: float | None, decimals: int, least: str = "") -> Result:
    """Under `least` the figure is “<least”. None is a value that could not be measured."""
    if value is None:
        reported = "—"
    elif least and value not in Bounds(low=float(least)):
        reported = f"<{least}"
    else:
        reported = round_to(value, decimals)
    return Result(label=quantity.label, value=value, reported=reported, unit=quantity.unit)


def single_outcome(
    injection: Injection,
    calibration: Calibration,
    checks: Iterable[Check],
    results: dict[str, Result],
    peaks: Iterable[NamedPeak],
    notes: Iterable[Message],
    deviations: Iterable[Message] = (),
) -> Outcome:
    """Of a method that needs one injection and measures named peaks."""
    checks = tuple(checks)
    return Outcome(
        sample=injection.fields["sample"],
        valid=calibration.valid and all_pass(checks),
        complete=not injection.running,
        checks=checks,
        results=results,
        annotations={injection.name: Annotation(tuple(peaks))},
        deviations=tuple(deviations),
        notes=tuple(notes),
    )
