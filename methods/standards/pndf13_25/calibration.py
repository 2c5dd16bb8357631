"""The response factor from methane mixtures, and its daily stability check (7.8)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from statistics import fmean, harmonic_mean
from typing import Literal

from methods.checks import Bounds, Rule, about, all_pass, amount, integrity, peak_faults, significant
from methods.fields import Values
from methods.messages import Message, say
from methods.method import Injection, Record
from methods.results import Calibration, Check, Curve, CurvePoint, Outcome, Result
from methods.signal.model import Peak
from methods.standards.pndf13_25 import peaks, rules
from methods.standards.pndf13_25.terms import LEAST_MIXTURES, METHANE, REPLICATES, UNIT

Stability = Literal["recalibrate", "repeat", "passed", "due", "unknown"]

STABILITY = "stability"
PRESSURE_KPA = "pressure_kpa"
_DAY = "day"  # of the last methane injection, as an ordinal

_FACTORS = Rule(
    "factor_spread", "7.8 (7)", say("Spread of the response factors"), say("find the cause and calibrate again"), "%"
)
_FOUND = Rule("methane_peak", "7.8", say("Methane peak"), say("check the flame and the valve, then inject again"))
_STABILITY = Rule(
    STABILITY,
    "7.8 (9)",
    say("Stability of the calibration"),
    say("repeat the check; if it fails again, recalibrate"),
    "%",
)
_MOST_SPREAD = Bounds(high=15)
_METHANE_WITHIN = 0.16  # of its time in the calibration: table 3's 0.05 in 0.31


def calibrate(injections: Sequence[Injection], settings: Values) -> Calibration:
    standards = [injection for injection in injections if injection.role == "standard"]
    methane = {one: peak for one in standards if (peak := peaks.methane_peak(one))}
    pressure_kpa = fmean(one.fields["pressure_kpa"] for one in standards) if standards else 0.0
    points = [
        CurvePoint(one.name, rules.reduced_area(one, peak.area, pressure_kpa), one.fields["methane_mg_m3"])
        for one, peak in methane.items()
    ]
    mixtures = _mixtures(points)
    checks = [*_peak_checks(standards, methane), *rules.room(standards)] if standards else []
    for mg_m3, areas in mixtures.items():
        checks += [*rules.too_few(mixture_name(mg_m3), len(areas)), *rules.spread(mixture_name(mg_m3), areas)]
    factors = [mg_m3 / fmean(areas) for mg_m3, areas in mixtures.items()]
    if len(factors) > 1:
        checks.append(_FACTORS.measure(100 * (max(factors) - min(factors)) / harmonic_mean(factors), _MOST_SPREAD))
    if 0 < len(factors) < LEAST_MIXTURES:
        finding = say("{count} of {needed} mixtures", count=len(factors), needed=LEAST_MIXTURES)
        checks.append(_FACTORS.judge(None, _MOST_SPREAD, finding))

    retention_s = {"methane": fmean(peak.rt_s for peak in methane.values())} if methane else {}
    retention_s = settings.get("retention_s", {}) | retention_s
    annotations = {one.name: peaks.methane_annotation(one, methane.get(one)) for one in standards}
    readings = []
    for injection in (one for one in injections if one.role == "retention"):
        if known_s := retention_s | peaks.taught_s([injection]):
            readings.append(reading := peaks.read(injection, known_s))
            retention_s |= {key: peak.rt_s for key, peak in reading.aromatics.certain.items()}
        annotations[injection.name] = reading.annotation if known_s else peaks.methane_annotation(injection, None)
    days = [one.made_at.toordinal() for one in standards if one.made_at]
    return Calibration(
        complete=len(mixtures) >= LEAST_MIXTURES and all(len(areas) >= REPLICATES for areas in mixtures.values()),
        checks=(*checks, *([rules.resolution(readings[-1:])] if readings else [])),
        curves=(_curve(harmonic_mean(factors), points),) if factors else (),
        retention_s=retention_s,
        constants={PRESSURE_KPA: pressure_kpa} | ({_DAY: float(max(days))} if days else {}),
        annotations=annotations,
    )


def mixture_name(mg_m3: float) -> Message:
    return about(METHANE["methane"], amount(f"{mg_m3:g}", UNIT))


def evaluate_stability(injection: Injection, calibration: Calibration, settings: Values) -> Outcome:
    peak, mg_m3 = peaks.methane_peak(injection), injection.fields["methane_mg_m3"]
    if peak and abs(peak.rt_s / calibration.retention_s.get("methane", peak.rt_s) - 1) > _METHANE_WITHIN:
        peak = None
    checks = [*_peak_checks([injection], {injection: peak} if peak else {}), *rules.room([injection])]
    results = {}
    if peak and calibration.curves:
        curve = calibration.curves[0]
        area = rules.reduced_area(injection, peak.area, calibration.constants[PRESSURE_KPA])
        # A mixture that was not in the calibration is held against the area that its factor predicts.
        calibrated = fmean(_mixtures(curve.points).get(mg_m3, [mg_m3 / curve.slope]))
        limit = settings["stability_limit_percent"]
        checks.append(_STABILITY.measure(100 * (area / calibrated - 1), Bounds(-limit, limit), mixture_name(mg_m3)))
        found = area * curve.slope
        results["methane"] = Result(label=METHANE["methane"], value=found, reported=significant(found), unit=UNIT)
    return Outcome(
        sample=STABILITY,
        valid=bool(results) and all_pass(checks),
        checks=tuple(checks),
        results=results,
        annotations={injection.name: peaks.methane_annotation(injection, peak)},
    )


def stability_state(calibration: Calibration, controls: Sequence[Record], day: date | None) -> Stability:
    """After two failures in a row, no pass helps."""
    judged = [record for record in controls if record.role == STABILITY and record.valid is not None]
    if any(not first.valid and not second.valid for first, second in pairwise(judged)):
        return "recalibrate"
    if judged and not judged[-1].valid:
        return "repeat"
    days = [record.made_at.toordinal() if record.made_at else None for record in judged]
    calibrated = calibration.constants.get(_DAY)
    if day is None or (calibrated is None and not judged):
        return "passed" if judged else "unknown"
    return "passed" if day.toordinal() in (calibrated, *days) else "due"


def stability_check(calibration: Calibration, controls: Sequence[Record], day: date | None) -> Check:
    """What the stability checks so far mean for a sample of this day."""
    limit = say("calibrated or checked on the day of the test")
    match stability_state(calibration, controls, day):
        case "recalibrate":
            return replace(_STABILITY, remedy=say("calibrate again")).judge(False, limit, say("it failed twice"))
        case "repeat":
            return _STABILITY.judge(False, limit, say("the latest failed"))
        case "due":
            rule = replace(_STABILITY, remedy=say("inject one of the methane mixtures"), advice=True)
            return rule.judge(False, limit, say("not checked on this day"))
        case "passed":
            return _STABILITY.judge(True, limit, limit)
        case _:
            return _STABILITY.judge(None, limit, say("the dates of the injections are not known"))


def _mixtures(points: Sequence[CurvePoint]) -> dict[float, list[float]]:
    """The areas, by concentration."""
    return {mg_m3: [p.response for p in points if p.amount == mg_m3] for mg_m3 in sorted({p.amount for p in points})}


def _curve(factor: float, points: Sequence[CurvePoint]) -> Curve:
    return Curve(
        key="methane",
        label=METHANE["methane"],
        amount_unit=UNIT,
        response_label=say("Area × attenuation"),
        slope=factor,
        points=tuple(points),
    )


def _peak_checks(injections: Sequence[Injection], methane: Mapping[Injection, Peak]) -> list[Check]:
    missing = [injection.name for injection in injections if injection not in methane]
    limit = say("found in every injection")
    return [
        _FOUND.judge(not missing, limit, say("not found: {names}", names=missing) if missing else limit),
        integrity("7.8", [fault for one, peak in methane.items() for fault in peak_faults(one.name, [peak])]),
        *rules.signal_to_noise((one.name, peak) for one, peak in methane.items()),
    ]
