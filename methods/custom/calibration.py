"""Calibration lines, of amounts against areas or of their ratios to the internal standard's."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from methods.checks import Bounds, Rule, about, integrity, peak_faults
from methods.custom.definition import Table
from methods.identification import Identification
from methods.identification.checks import identity_check
from methods.identification.teaching import Times, mean_times, name_standards, propose
from methods.messages import say
from methods.method import Injection
from methods.results import Annotation, Calibration, Check, Curve, CurvePoint

_RESIDUAL = Rule(
    "fit_residual", "", say("Largest residual"), say("check the amounts, and exclude the bad injection"), unit="%"
)


def calibrate(table: Table, injections: Sequence[Injection]) -> Calibration:
    if table.by_area:
        return Calibration(complete=True, retention_s=table.times_s)

    def name(standard: Injection, times_s: Times) -> Identification:
        present = _present(table, standard)
        order = [key for key in present if key not in table.groups]
        return propose(table.name_peaks(standard, times_s, present), order, table.labels)

    named = list(zip(injections, name_standards(injections, table.times_s, name), strict=True))
    checks = [check for standard, found in named for check in _checks(table, standard, found)]
    curves = [curve for key in table.analytes if (curve := _curve(table, key, named))]
    limit = Bounds(high=table.definition["max_residual_percent"])
    checks += [_residual(curve, limit) for curve in curves if len(curve.points) > 1]
    return Calibration(
        complete=len(curves) == len(table.analytes)
        and len(injections) >= table.definition["standards"]
        and all(_area(table, found, key) for standard, found in named for key in _present(table, standard)),
        checks=tuple(checks),
        curves=tuple(curves),
        retention_s=mean_times([found for _, found in named]),
        annotations={standard.name: Annotation(found.peaks) for standard, found in named},
    )


def _present(table: Table, standard: Injection) -> list[str]:
    return [key for key in table.rows if standard.fields["amounts"].get(key)]


def _area(table: Table, found: Identification, key: str) -> float:
    """Zero unless it is named for certain."""
    if key not in table.groups and key not in found.certain:
        return 0.0
    return max(sum(peak.area for peak in table.peaks_of(found, key)), 0.0)


def _checks(table: Table, standard: Injection, found: Identification) -> list[Check]:
    peaks = {key: table.peaks_of(found, key) for key in _present(table, standard)}
    doubts = [doubt for doubt in found.doubts if set(doubt.keys) & set(peaks)]
    faults = [about(standard.name, fault) for key in peaks for fault in peak_faults(table.labels[key], peaks[key])]
    missing = [key for key in peaks if not peaks[key]]
    return [identity_check(doubts, missing, table.labels, "", standard.name), integrity("", faults)]


def _curve(table: Table, key: str, named: Sequence[tuple[Injection, Identification]]) -> Curve | None:
    """None until there are points enough to fix the line."""
    points = []
    for standard, found in named:
        amounts, area = standard.fields["amounts"], _area(table, found, key)
        per_area = _area(table, found, table.internal) if table.internal else 1.0
        per_amount = amounts.get(table.internal) if table.internal else 1.0
        if amounts.get(key) and area and per_area and per_amount:
            points.append(CurvePoint(standard.name, area / per_area, amounts[key] / per_amount))
    responses, levels = np.array([p.response for p in points]), np.array([p.amount for p in points])
    spread = bool(points) and np.ptp(responses) > 0 and levels.max() > 1.1 * levels.min()
    if table.definition["fit"] == "origin" and points:
        slope, intercept = fmean(levels / responses), 0.0
    elif spread:
        # Relative weights, so that the highest standard does not swamp the lowest.
        intercept, slope = np.polynomial.polynomial.polyfit(responses, levels, 1, w=1 / levels)
    else:
        return None
    return Curve(
        key=key,
        label=table.labels[key],
        amount_unit="" if table.internal else table.unit,
        response_label=say("Area relative to the internal standard") if table.internal else say("Area"),
        slope=float(slope),
        intercept=float(intercept),
        correlation=float(np.corrcoef(responses, levels)[0, 1]) if spread and len(points) > 2 else None,
        points=tuple(points),
    )


def _residual(curve: Curve, limit: Bounds) -> Check:
    if curve.slope <= 0:
        return _RESIDUAL.judge(False, limit, about(curve.label, say("the area does not rise with the amount")))
    worst = max(abs((curve.slope * point.response + curve.intercept) / point.amount - 1) for point in curve.points)
    return _RESIDUAL.measure(100 * worst, limit, curve.label)
