"""A sample's groups, their contents (11.4, 11.5) and the checks on them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from methods.checks import Bounds, Rule, all_pass, integrity, sampling_rate, signal_faults
from methods.fields import Values
from methods.messages import Message, say
from methods.method import Injection
from methods.results import Annotation, Calibration, Check, Curve, Outcome, Result
from methods.rounding import round_to
from methods.standards.en12916.calibration import CYCLOHEXANE_HEIGHT
from methods.standards.en12916.groups import Band, measure
from methods.standards.en12916.markers import Layout, lay_out, non_aromatic_top
from methods.standards.en12916.profile import STEP_S, Profile
from methods.standards.en12916.terms import CONCENTRATION_UNIT, GROUPS, RESULTS, SUMS, UNIT, Edition, Group

_RETENTION = Rule(
    "retention",
    "10.2",
    say("Non-aromatics against cyclohexane's time"),
    say("check the injection and the flow, then inject SCS1 and the sample again"),
    "%",
    digits=2,
)
_ORDER = Rule("marker_order", "10.3", say("Baseline points and drop lines"), say("move them back into order"))
_MASS = Rule("sample_mass", "10.1", say("Sample in 10 mL"), say("check the mass and volume entered"), "g", True, 4)
_SCS2 = Rule("fame_check", "8.11", say("Column checked for FAME"), say("inject SCS2, then evaluate the sample again"))
_SCOPE = Rule("fame_scope", "1", say("FAME content"), say("this standard does not cover the sample"), "% (V/V)")
_LATE = Rule(
    "late_peaks",
    "11.3",
    say("Peaks after E"),
    say("they are left out as FAME or a backflush; if they are aromatics, move E"),
    advice=True,
)
_DIPS = Rule(
    "negative_peaks",
    "5.3",
    say("Signal below the baseline"),
    say("degas the heptane and check the baseline"),
    UNIT,
    True,
)

# A sample of 10 g/100 mL gives far more non-aromatics than SCS1's cyclohexane; less than this is a failed injection.
_LEAST_HEIGHT_SHARE = 0.2
_LATE_HEIGHT_SHARE = 0.01
_MASSES_G = (Bounds(0.9, 1.1), Bounds(1.8, 2.2), Bounds(0.45, 0.55))


def evaluate(injection: Injection, calibration: Calibration, edition: Edition, backflush_s: float) -> Outcome:
    fields, trace, rt_s = injection.fields, injection.trace, calibration.retention_s
    checks = _entry_checks(fields, calibration, edition)
    if not rt_s:
        return _outcome(injection, checks, {})
    if not Profile.can_be_made(trace, backflush_s):
        faults = signal_faults(injection.name, clipped=False, has_gap=False, cut_off=True)
        return _outcome(injection, [*checks, integrity(edition.baseline_clause, faults)], {})
    cyclohexane_height = calibration.constants[CYCLOHEXANE_HEIGHT]
    profile = Profile(trace, injection.integration.noise, cyclohexane_height, backflush_s)
    checks += [sampling_rate("6.7", [trace]), retention := _retention(profile, rt_s, cyclohexane_height)]
    if retention.value is None:
        return _outcome(injection, checks, {})

    backflushed = bool(backflush_s <= trace.time_s[-1])
    layout = lay_out(profile, rt_s, injection.edits, has_fame=_has_fame(fields), backflushed=backflushed)
    markers = tuple(layout.markers.values())
    if any(edit.kind == "marker" for edit in injection.edits):
        checks.append(order := _order(profile, layout))
        if not order.passed:
            return _outcome(injection, checks, {}, Annotation(markers=markers))
    bands = [measure(trace, profile, layout, group) for group in GROUPS]
    contents, content_checks = _contents(injection, bands, calibration)
    checks += [
        integrity(edition.baseline_clause, [fault for band in bands for fault in band.faults]),
        *_baseline_checks(profile, layout, fields, cyclohexane_height, edition),
        *content_checks,
    ]
    drawn = Annotation(regions=tuple(band.region for band in bands if band.region.area), markers=markers)
    note = say(
        "Signing the protocol confirms that the integration was checked by eye ({clause}).",
        clause=edition.confirmation_clause,
    )
    return _outcome(injection, checks, contents, drawn, note)


def _contents(
    injection: Injection, bands: Sequence[Band], calibration: Calibration
) -> tuple[dict[str, float], list[Check]]:
    """Formula (2). A damaged group gets no figure, except the provisional one of a run in progress."""
    curves = {curve.key: curve for curve in calibration.curves}
    if len(curves) < len(bands):
        return {}, []
    dilution = injection.fields["volume_ml"] / injection.fields["mass_g"]
    contents, checks = {}, []
    for band in (band for band in bands if injection.running or not band.faults):
        curve, area = curves[band.group.calibrant], band.region.area
        concentration = max(0.0, area * curve.slope + curve.intercept) if area else 0.0
        contents[band.group.key] = concentration * dilution
        checks += [_range(band.group, curve, concentration)] if concentration else []
    below = dilution * sum(band.dip_area * curves[band.group.calibrant].slope for band in bands)
    return contents, [*checks, _DIPS.measure(below, Bounds(high=0.05))]


def _outcome(
    injection: Injection,
    checks: list[Check],
    contents: Mapping[str, float],
    drawn: Annotation | None = None,
    *notes: Message,
) -> Outcome:
    values = dict(contents)
    for key, parts in SUMS.items():
        if all(part in contents for part in parts):
            values[key] = sum(contents[part] for part in parts)
    return Outcome(
        sample=injection.fields["sample"],
        valid=all_pass(checks) and len(values) == len(RESULTS),
        checks=tuple(checks),
        results={
            key: Result(label=label, value=values.get(key), reported=_reported(values.get(key)), unit=UNIT)
            for key, label in RESULTS.items()
        },
        annotations={injection.name: drawn or Annotation()},
        notes=notes,
    )


def _reported(value: float | None) -> str:
    return "—" if value is None else round_to(value, 1)


def _has_fame(fields: Values) -> bool:
    return bool(fields["contains_fame"] or fields.get("fame_percent"))


def _entry_checks(fields: Values, calibration: Calibration, edition: Edition) -> list[Check]:
    mass_g = 10 * fields["mass_g"] / fields["volume_ml"]
    checks = [_MASS.measure(mass_g, next((bounds for bounds in _MASSES_G if mass_g in bounds), _MASSES_G[0]))]
    if _has_fame(fields):
        limit = say("SCS2 has passed")
        passed = "chrysene" in calibration.retention_s
        checks.append(_SCS2.judge(passed, limit, limit if passed else say("the calibration has no SCS2 that passed")))
        if "fame_percent" in fields:
            checks.append(_SCOPE.measure(fields["fame_percent"], edition.fame_percent))
        else:
            checks.append(_SCOPE.judge(None, edition.fame_percent, say("not entered")))
    return checks


def _retention(profile: Profile, rt_s: Mapping[str, float], cyclohexane_height: float) -> Check:
    """The cut times hold only if the sample ran as SCS1 did. The check has no value if there is no peak."""
    top, height = non_aromatic_top(profile, rt_s)
    limit = Bounds(-10, 10)
    if height < _LEAST_HEIGHT_SHARE * cyclohexane_height:
        return _RETENTION.judge(False, limit, say("no peak of non-aromatics"))
    return _RETENTION.measure(100 * (profile.time_s[top] / rt_s["cyclohexane"] - 1), limit)


def _order(profile: Profile, layout: Layout) -> Check:
    times_s = [profile.time_s[0], *(marker.time_s for marker in layout.markers.values()), profile.time_s[-1] + STEP_S]
    in_order = all(before <= after for before, after in pairwise(times_s)) and times_s[1] < times_s[2] < times_s[3]
    limit = say("A, B, C, D and E in this order, inside the run")
    return _ORDER.judge(in_order, limit, limit if in_order else say("out of order"))


def _baseline_checks(
    profile: Profile, layout: Layout, fields: Values, cyclohexane_height: float, edition: Edition
) -> list[Check]:
    rule = Rule(
        "baseline_return",
        edition.baseline_clause,
        say("Return to the baseline at E"),
        say("move E to where the signal is back, or let the detector settle and inject again"),
        "%",
        digits=2,
    )
    (start_s, _), (end_s, _) = layout.baseline
    rise = profile.signal[profile.index(end_s)] - profile.signal[profile.index(start_s)]
    checks = [rule.measure(100 * rise / cyclohexane_height, Bounds(-edition.drift_percent, edition.drift_percent))]
    if not _has_fame(fields):
        found = layout.late_height > _LATE_HEIGHT_SHARE * cyclohexane_height
        finding = say("there are peaks after E") if found else say("none found")
        checks.append(_LATE.judge(not found, say("none in a sample without FAME"), finding))
    return checks


def _range(group: Group, curve: Curve, concentration: float) -> Check:
    amounts = [point.amount for point in curve.points]
    remedy = say("repeat with 0.5 g in 10 mL") if concentration > max(amounts) else say("repeat with 2 g in 10 mL")
    rule = Rule("range", "10.1", say("Calibrated range"), remedy, CONCENTRATION_UNIT, advice=True)
    return rule.measure(concentration, Bounds(min(amounts), max(amounts)), group.short)
