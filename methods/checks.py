"""Builders of checks, so that every method words a limit and a verdict the same way."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from methods.messages import Message, say
from methods.results import Check
from methods.rounding import TRUSTED_DIGITS, decimals_for, round_to
from methods.signal.model import Peak
from methods.trace import Trace


@dataclass(frozen=True)
class Bounds:
    """What a value may be. A value on a bound is inside, unless `strict`."""

    low: float | None = None
    high: float | None = None
    strict: bool = False

    def __contains__(self, value: float) -> bool:
        if not math.isfinite(value):
            return False
        value = _trusted(value)
        low = -math.inf if self.low is None else _trusted(self.low)
        high = math.inf if self.high is None else _trusted(self.high)
        return low < value < high if self.strict else low <= value <= high

    def describe(self, unit: str = "") -> Message:
        if self.high is None:
            return _signed(">" if self.strict else "≥", self.low or 0.0, unit)
        if self.low is None:
            return _signed("<" if self.strict else "≤", self.high, unit)
        if self.low == -self.high:
            return _signed("±", self.high, unit)
        return say("{low:figure} to {high}", low=_short(self.low), high=amount(_short(self.high), unit))


@dataclass(frozen=True)
class Rule:
    """A requirement of a standard. `remedy` is what a failed check tells the operator to do."""

    id: str
    clause: str
    label: Message
    remedy: Message
    unit: str = ""
    advice: bool = False
    digits: int = 3  # significant digits shown, and more where fewer would hide the verdict

    def measure(self, value: float, bounds: Bounds, subject: Message | str | None = None) -> Check:
        """`subject` says what was measured, such as a compound or an injection."""
        shown = amount(_figure(value, bounds, self.digits), self.unit)
        return self.judge(value in bounds, bounds, about(subject, shown), value)

    def judge(
        self, passed: bool | None, limit: Bounds | Message, finding: Message, value: float | None = None
    ) -> Check:
        """For what is not one number against bounds. With `passed` None, `finding` says why it is not assessed."""
        passed = None if passed is None else bool(passed)
        return Check(
            id=self.id,
            clause=self.clause,
            label=self.label,
            passed=passed,
            value=float(value) if value is not None and math.isfinite(value) else None,
            unit=self.unit,
            limit=limit.describe(self.unit) if isinstance(limit, Bounds) else limit,
            message=say("{finding} — {remedy}", finding=finding, remedy=self.remedy) if passed is False else finding,
            advice=self.advice,
        )


def integrity(clause: str, faults: Sequence[Message]) -> Check:
    """A result must not rest on a damaged signal. `faults` come from `peak_faults` or `signal_faults`."""
    rule = Rule("peak_integrity", clause, say("Integrity of the peaks"), say("put this right and inject again"))
    finding = say("{faults}", faults=list(faults)) if faults else say("all are whole")
    return rule.judge(not faults, say("not clipped, cut off or interrupted"), finding)


def sampling_rate(clause: str, traces: Iterable[Trace]) -> Check:
    """Of the slowest trace. It also catches a file whose times were read in the wrong unit."""
    rule = Rule("sampling_rate", clause, say("Sampling rate"), say("record at a higher rate"), "Hz")
    steps_s = [float(np.median(np.diff(trace.time_s))) for trace in traces if len(trace) > 1]
    return rule.measure(round(1 / max(steps_s), 2) if steps_s else 0.0, Bounds(low=1))


def peak_faults(subject: Message | str, peaks: Iterable[Peak]) -> list[Message]:
    peaks = list(peaks)
    return signal_faults(
        subject,
        clipped=any(peak.clipped for peak in peaks),
        has_gap=any(peak.has_gap for peak in peaks),
        cut_off=any(peak.cut_off for peak in peaks),
    )


def signal_faults(subject: Message | str, *, clipped: bool, has_gap: bool, cut_off: bool = False) -> list[Message]:
    faults = (
        (clipped, say("the signal is off scale")),
        (has_gap, say("readings are missing")),
        (cut_off, say("the run ends too early")),
    )
    return [about(subject, fault) for found, fault in faults if found]


def all_pass(checks: Iterable[Check]) -> bool:
    return not any(check.invalidates for check in checks)


def spread_percent(values: Sequence[float]) -> float:
    """(largest − smallest) / mean. Infinite if the mean is not above zero."""
    mean = sum(values) / len(values)
    return 100 * (max(values) - min(values)) / mean if mean > 0 else math.inf


def about(subject: Message | str | None, finding: Message) -> Message:
    return say("{subject}: {finding}", subject=subject, finding=finding) if subject else finding


def amount(figure: str, unit: str) -> Message:
    """A figure that is already text, with its unit, for use inside a message."""
    if not unit:
        return say("{figure:figure}", figure=figure)
    return say("{figure:figure} {unit}", figure=figure, unit=Message(unit))


def significant(value: float, digits: int = 3) -> str:
    """For messages. Whole numbers keep all their digits."""
    return round_to(value, max(0, decimals_for(value, digits))) if value else "0"


def _figure(value: float, bounds: Bounds, digits: int) -> str:
    if not math.isfinite(value):
        return "—"
    # Near zero, digits far finer than the limit's are noise.
    decimals = max(0, decimals_for(value, digits)) if value else 0
    if scale := max(abs(bounds.low or 0), abs(bounds.high or 0)):
        decimals = max(0, min(decimals, decimals_for(scale, digits + 1)))
    most = decimals + TRUSTED_DIGITS
    while decimals < most and (float(round_to(value, decimals)) in bounds) != (value in bounds):
        decimals += 1
    return round_to(value, decimals)


def _signed(sign: str, bound: float, unit: str) -> Message:
    return amount(f"{sign} {_short(bound)}", unit)


def _short(bound: float) -> str:
    text = significant(bound, 4)
    return text.rstrip("0").rstrip(".") if "." in text else text


def _trusted(value: float) -> float:
    return float(f"{value:.{TRUSTED_DIGITS}g}")
