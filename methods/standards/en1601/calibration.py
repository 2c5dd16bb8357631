"""Calibration factors against the internal standard (7.2)."""

from collections.abc import Sequence
from statistics import fmean

from methods.checks import Bounds, Rule, about, integrity, peak_faults, spread_percent
from methods.fields import Values
from methods.identification import Expected, Identification, identify
from methods.identification.checks import standard_identity_check
from methods.identification.teaching import STANDARD_DRIFT, Times, mean_times, name_standards, propose
from methods.messages import say
from methods.method import Injection
from methods.results import Annotation, Calibration, Check, Curve, CurvePoint
from methods.standards.en1601 import rules
from methods.standards.en1601.compounds import AIR_AND_WATER, OXYGENATES, peak_labels

_AGREEMENT = Rule(
    "factor_agreement",
    "7.2",
    say("Agreement of the calibration factors"),
    say("check the masses, and exclude the bad injection"),
    unit="%",
    advice=True,
)


def response_key(internal_standard: str) -> str:
    """Of the calibration's constant that holds this internal standard's area per 1 % (m/m) injected."""
    return f"area_per_percent.{internal_standard}"


def calibrate(standards: Sequence[Injection], settings: Values) -> Calibration:
    labels, internal = peak_labels(settings), settings["internal_standard"]

    def name(standard: Injection, times_s: Times) -> Identification:
        weighed = _weighed(standard, settings)
        expected = [Expected(key, time_s, reference=key in weighed) for key, time_s in times_s.items()]
        found = identify(standard.integration.peaks, expected, labels, standard.edits, STANDARD_DRIFT)
        order = [key for key in OXYGENATES if key in weighed]
        if len(order) < len(weighed):  # where a laboratory's own compound elutes is not known
            return found
        found = propose(found, order, labels)
        return propose(found, [*AIR_AND_WATER, *order], labels) if found.peak(order[0]) else found

    named = list(zip(standards, name_standards(standards, settings.get("retention_s", {}), name), strict=True))
    checks = [check for standard, found in named for check in _checks(standard, found, settings)]
    usable = [(one, found) for one, found in named if internal in _measured(one, found, settings)]
    curves = _curves(usable, settings)
    checks += [
        _AGREEMENT.measure(spread_percent([p.amount / p.response for p in curve.points]), Bounds(high=5), curve.label)
        for curve in curves
        if len(curve.points) > 1
    ]
    responses = [found.certain[internal].area / _percent(one.fields, internal) for one, found in usable]
    return Calibration(
        complete=bool(curves)
        and len(usable) == len(named)
        and all(_measured(one, found, settings) == _weighed(one, settings) for one, found in named),
        checks=tuple(checks),
        curves=tuple(curves),
        retention_s=mean_times([found for _, found in named]),
        constants={response_key(internal): fmean(responses)} if responses else {},
        annotations={standard.name: Annotation(found.peaks) for standard, found in named},
    )


def _weighed(standard: Injection, settings: Values) -> list[str]:
    known = peak_labels(settings)
    return [key for key, mass_g in standard.fields["masses_g"].items() if mass_g > 0 and key in known]


def _measured(standard: Injection, found: Identification, settings: Values) -> list[str]:
    certain = found.certain
    return [key for key in _weighed(standard, settings) if key in certain and certain[key].area > 0]


def _percent(fields: Values, key: str) -> float:
    return float(100 * fields["masses_g"][key] / (sum(fields["masses_g"].values()) + fields["diluent_g"]))


def _checks(standard: Injection, found: Identification, settings: Values) -> list[Check]:
    labels, weighed = peak_labels(settings), _weighed(standard, settings)
    internal_g = standard.fields["masses_g"].get(settings["internal_standard"], 0.0)
    faults = [
        about(standard.name, fault)
        for named in found.peaks
        if named.key in weighed
        for fault in peak_faults(labels[named.key], [named.peak])
    ]
    return [
        standard_identity_check(found, weighed, labels, "7.2", standard.name),
        integrity("7.1", faults),
        rules.internal_standard_mass(internal_g, standard.fields["diluent_g"], "7.2", standard.name),
        *rules.resolution(found, weighed, labels, standard.name),
    ]


def _curves(usable: Sequence[tuple[Injection, Identification]], settings: Values) -> list[Curve]:
    """Formula (2): the factor is the ratio of masses over the ratio of areas."""
    internal = settings["internal_standard"]
    curves = []
    for key, label in peak_labels(settings).items():
        points = tuple(
            CurvePoint(
                standard.name,
                found.certain[key].area / found.certain[internal].area,
                standard.fields["masses_g"][key] / standard.fields["masses_g"][internal],
            )
            for standard, found in usable
            if key != internal and key in _measured(standard, found, settings)
        )
        if points:
            factor = fmean(point.amount / point.response for point in points)
            ratio = say("Area relative to the internal standard")
            curves.append(
                Curve(key=key, label=label, amount_unit="g/g", response_label=ratio, slope=factor, points=points)
            )
    return curves
