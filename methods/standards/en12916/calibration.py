"""The system checks and the three calibration lines (clause 9), put together as one calibration."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from methods.checks import Bounds, Rule, about, integrity, peak_faults
from methods.fields import Values
from methods.messages import say
from methods.method import Injection
from methods.results import Annotation, Calibration, Check, Curve, CurvePoint
from methods.signal.model import Peak
from methods.standards.en12916 import system
from methods.standards.en12916.system import Named
from methods.standards.en12916.terms import CALIBRANTS, CONCENTRATION_UNIT, NOMINAL, Edition

CYCLOHEXANE_HEIGHT = "cyclohexane_height"

_CHECK_STANDARDS = say("check the concentrations entered, then exclude and repeat the standard that is off the line")
_LINEARITY = Rule("linearity", "9.4", say("Linearity"), _CHECK_STANDARDS, digits=6)
_INTERCEPT = Rule("intercept", "9.4", say("Intercept"), _CHECK_STANDARDS, CONCENTRATION_UNIT, digits=2)
_PEAKS = Rule(
    "standard_peaks",
    "9.2, 9.3",
    say("Peaks of the standards"),
    say("check the solution and inject it again; if phenanthrene in D is too small, use D+"),
)
_SHELF_LIFE = Rule("shelf_life", "8.3, 8.4, 9.1", say("Shelf life"), say("prepare a fresh solution"), advice=True)
_CORRELATION = Bounds(low=0.999, strict=True)
_SHELF_DAYS = {"scs1": 365, "scs2": 365, "standard": 183}
_LEAST_SIGNAL_TO_NOISE = 10


def calibrate(injections: Sequence[Injection], edition: Edition, backflush_s: float) -> Calibration:
    fit = _system(injections, edition, backflush_s)
    standards = [injection for injection in injections if injection.role == "standard"]
    cuts_s = system.cut_times(fit.retention_s) if fit.retention_s else None
    named = {standard: _name_standard(standard, cuts_s, backflush_s) for standard in standards}
    curves = tuple(curve for key in CALIBRANTS if (curve := _line(key, named)))
    levels = {level(standard.fields) for standard in standards}
    lacking = [letter for letter in NOMINAL if letter not in levels]
    checks = [*fit.checks, *_standard_checks(named), *_shelf_life(injections)]
    # A mistyped concentration can pass for another level, and it is the line that shows it up.
    if len({standard.fields["g_per_100ml"]["o-xylene"] for standard in standards}) >= len(NOMINAL):
        for curve in curves:
            checks.append(_LINEARITY.measure(curve.correlation or 0.0, _CORRELATION, curve.label))
            checks.append(_INTERCEPT.measure(curve.intercept, Bounds(-0.01, 0.01), curve.label))
    if standards and lacking:
        checks.append(_LINEARITY.judge(None, _CORRELATION, say("standards still needed: {names}", names=lacking)))
    return Calibration(
        complete=fit.complete and not lacking and len(curves) == len(CALIBRANTS),
        checks=tuple(checks),
        curves=curves,
        retention_s=fit.retention_s,
        constants=fit.constants,
        annotations=fit.annotations | {one.name: system.annotate(one, peaks) for one, peaks in named.items()},
    )


def level(fields: Values) -> str:
    """Which of A to D a standard is. D+ is D, as it differs only in phenanthrene."""
    xylene = fields["g_per_100ml"]["o-xylene"]
    return min(NOMINAL, key=lambda letter: abs(math.log(xylene / NOMINAL[letter]["o-xylene"])))


def use_by(role: str, fields: Values) -> date | None:
    if "prepared_on" not in fields:
        return None
    shelf_life = timedelta(days=_SHELF_DAYS[role])
    return min(date.fromisoformat(fields["prepared_on"]), date.max - shelf_life) + shelf_life


def _system(injections: Sequence[Injection], edition: Edition, backflush_s: float) -> Calibration:
    """The part that SCS1 and SCS2 give. Of each, the latest injection counts."""
    scs1, scs2 = ([injection for injection in injections if injection.role == role] for role in ("scs1", "scs2"))
    annotations: dict[str, Annotation] = {}
    named: Named = {}
    rt_s: dict[str, float] = {}
    for injection in scs1:
        named = system.name_scs1(injection, backflush_s)
        rt_s = {key: peak.rt_s for key, peak in named.items()} if system.is_whole_scs1(named) else {}
        annotations[injection.name] = system.annotate(injection, named, system.cut_times(rt_s) if rt_s else None)
    checks = system.scs1_checks(scs1[-1], named, edition, backflush_s) if scs1 else []
    if injections and not scs1:
        checks.append(system.NO_SCS1)
    after_s = system.cut_times(rt_s)["B"] if rt_s else 0.0
    esters: Named | None = None
    for injection in scs2:
        esters = system.name_scs2(injection, after_s, backflush_s)
        annotations[injection.name] = system.annotate(injection, esters)
    if not rt_s:
        return Calibration(complete=False, checks=tuple(checks), annotations=annotations)
    order = system.scs2_check(esters, rt_s["9-methylanthracene"])
    if esters and order.passed:
        rt_s |= {key: peak.rt_s for key, peak in esters.items()}
    return Calibration(
        complete=True,
        checks=(*checks, system.injection_repeatability(scs1, backflush_s), order),
        retention_s=rt_s,
        constants={CYCLOHEXANE_HEIGHT: named["cyclohexane"].height},
        annotations=annotations,
    )


def _name_standard(injection: Injection, cuts_s: Mapping[str, float] | None, backflush_s: float) -> Named:
    """Each compound is the largest peak of its own group. Without cut times they are the three largest."""
    given = system.assigned(injection, CALIBRANTS)
    least_height = _LEAST_SIGNAL_TO_NOISE * injection.integration.noise
    peaks = [peak for peak in system.real_peaks(injection, backflush_s) if peak.height >= least_height]
    free = sorted((peak for peak in peaks if peak not in given.values()), key=lambda peak: -peak.area)
    if cuts_s is None:
        wanted = [key for key in CALIBRANTS if key not in given]
        return dict(zip(wanted, sorted(free[: len(wanted)], key=lambda peak: peak.rt_s), strict=False)) | given
    edges_s = [*cuts_s.values(), 2 * cuts_s["D"]]
    named: dict[str, Peak] = {}
    for key, start_s, end_s in zip(CALIBRANTS, edges_s, edges_s[1:], strict=False):
        if largest := next((peak for peak in free if start_s <= peak.rt_s < end_s), None):
            named[key] = largest
    return named | given


def _standard_checks(named: Mapping[Injection, Named]) -> list[Check]:
    if not named:
        return []
    has_d_plus = any(level(one.fields) == "D" and "phenanthrene" in peaks for one, peaks in named.items())
    missing = [
        about(injection.name, label)
        for injection, peaks in named.items()
        for key, label in CALIBRANTS.items()
        if key not in peaks and not (has_d_plus and key == "phenanthrene" and level(injection.fields) == "D")
    ]
    limit = say("three peaks in each")
    faults = [fault for injection, peaks in named.items() for fault in peak_faults(injection.name, peaks.values())]
    finding = say("not found: {names}", names=missing) if missing else limit
    return [_PEAKS.judge(not missing, limit, finding), integrity("9.2", faults)]


def _line(key: str, named: Mapping[Injection, Named]) -> Curve | None:
    points = [
        CurvePoint(injection.name, peaks[key].area, injection.fields["g_per_100ml"][key])
        for injection, peaks in named.items()
        if key in peaks
    ]
    areas, amounts = [point.response for point in points], [point.amount for point in points]
    if len(set(areas)) < 2 or len(set(amounts)) < 2:
        return None
    slope, intercept = np.polyfit(areas, amounts, 1)
    return Curve(
        key=key,
        label=CALIBRANTS[key],
        amount_unit=CONCENTRATION_UNIT,
        response_label=say("Area"),
        slope=float(slope),
        intercept=float(intercept),
        correlation=float(np.corrcoef(areas, amounts)[0, 1]),
        points=tuple(points),
    )


def _shelf_life(injections: Sequence[Injection]) -> list[Check]:
    dated = [
        (injection.name, injection.made_at.date() > last_day)
        for injection in injections
        if injection.made_at and (last_day := use_by(injection.role, injection.fields))
    ]
    if not dated:
        return []
    expired = [name for name, is_expired in dated if is_expired]
    finding = say("too old: {names}", names=expired) if expired else say("none is too old")
    return [_SHELF_LIFE.judge(not expired, say("standards 6 months, SCS1 and SCS2 a year"), finding)]
