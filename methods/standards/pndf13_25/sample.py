"""A sample's results from its injections with and without the cartridge (10, 11), and a control's (12)."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from msgspec.structs import replace

from methods.checks import Bounds, Rule, all_pass, amount, significant
from methods.fields import Values
from methods.identification.checks import identity_check
from methods.messages import Message, say
from methods.method import Injection, Record
from methods.results import Calibration, Check, Outcome, Result
from methods.rounding import decimals_for, round_to
from methods.signal.model import Peak
from methods.standards.pndf13_25 import peaks, rules, terms
from methods.standards.pndf13_25.calibration import stability_check
from methods.standards.pndf13_25.series import Series, record_checks
from methods.standards.pndf13_25.terms import AROMATICS, ERROR_PERCENT, REPLICATES, UNIT

WITHOUT, WITH = say("without the cartridge"), say("through the cartridge")

_AGE = Rule("sample_age", "8", say("Age of the sample"), say("take a fresh sample"), "h")
_SAME = Rule(
    "replicate_entries", "10", say("Entries of the replicates"), say("correct the entry, or exclude the injection")
)
_CARTRIDGE = Rule(
    "cartridge", "9", say("Action of the cartridge"), say("refill it, and check which runs went through it")
)
_CONTROL = Rule(
    "control", "12 (16)", say("Control sample"), say("repeat the control; if it fails again, find the cause"), UNIT
)
_UNKNOWN = Rule(
    "unknown_peaks", "6", say("Unknown peaks"), say("name them if they are among the six aromatics"), advice=True
)
_REACH = Rule(
    "calibrated_range", "7.8", say("Calibrated range"), say("calibrate with a richer mixture too"), UNIT, True
)

_REACH_PER_TOP_MIXTURE = 150 / 80  # the example in 7.8
_BREAKTHROUGH = 0.1  # of the content without the cartridge: what replicates may differ by
_LABORATORY_SHARE = 0.84  # of the method's error, until the laboratory has its own (12)


def evaluate(
    injections: Sequence[Injection], calibration: Calibration, settings: Values, controls: Sequence[Record]
) -> Outcome:
    fields = injections[0].fields
    if not calibration.curves:
        counts = [
            rules.finished(one for one in injections if one.fields["cartridge"] is flag) for flag in (False, True)
        ]
        return _uncalibrated(injections, complete=min(counts) >= REPLICATES)
    readings = _read(injections, calibration)
    open_ = Series(WITHOUT, [one for one in readings if not one.injection.fields["cartridge"]], calibration)
    trapped = Series(WITH, [one for one in readings if one.injection.fields["cartridge"]], calibration)
    f, reference_c = terms.MATRICES[fields["matrix"]]
    scales = {key: f * sensitivity for key, sensitivity in terms.sensitivities(settings).items()}
    values = _values(open_, trapped, scales)
    aromatic_scales = {key: scales[key] for key in AROMATICS}
    needs = [
        (one, ["aliphatics"] if one.injection.fields["cartridge"] else ["aliphatics", *AROMATICS]) for one in readings
    ]
    made_at = injections[-1].made_at
    checks = [
        *open_.checks({"aliphatics": scales["saturated"], **aromatic_scales}),
        *trapped.checks({"aliphatics": scales["saturated"]}),
        rules.resolution(open_.readings),
        *record_checks(needs),
        *_identity_checks(open_, scales["benzene"]),
        *_cartridge(open_, trapped),
        *_reach(values, calibration),
        stability_check(calibration, controls, made_at.date() if made_at else None),
        _age(injections),
        *_same(injections, "matrix"),
        *rules.room(injections),
    ]
    percent = settings.get("error_percent", ERROR_PERCENT)
    labels = terms.result_labels(settings)
    return Outcome(
        sample=fields["sample"],
        valid=all_pass(checks) and None not in values.values(),
        complete=min(open_.count, trapped.count) >= REPLICATES,
        checks=tuple(checks),
        results={key: _result(key, label, values[key], percent) for key, label in labels.items()},
        annotations={one.injection.name: one.annotation for one in readings},
        notes=_notes(reference_c, settings),
    )


def evaluate_control(injections: Sequence[Injection], calibration: Calibration, settings: Values) -> Outcome:
    fields = injections[0].fields
    if not calibration.curves:
        return _uncalibrated(injections, complete=rules.finished(injections) >= REPLICATES)
    readings = _read(injections, calibration)
    series = Series(WITHOUT, readings, calibration)
    compound = fields["compound"]
    key, scale = "aliphatics" if compound == "ethylene" else compound, terms.CONTROL_SENSITIVITY[compound]
    checks = [
        *series.checks({key: scale}),
        *record_checks((reading, [key]) for reading in readings),
        *_same(injections, "compound", "ppm"),
        *rules.room(injections),
    ]
    value = _scaled(series.mean(key), scale)
    label = terms.CONTROL_COMPOUNDS[compound]
    if value is not None:
        certified = terms.MG_M3_PER_PPM[compound] * fields["ppm"]
        allowed = certified * settings.get("error_percent", _LABORATORY_SHARE * ERROR_PERCENT) / 100
        subject = say("difference from {certified}", certified=amount(significant(certified), UNIT))
        checks.append(_CONTROL.measure(abs(value - certified), Bounds(high=allowed), subject))
    return Outcome(
        sample=fields["sample"],
        valid=all_pass(checks) and value is not None,
        complete=series.count >= REPLICATES,
        checks=tuple(checks),
        results={compound: _result(compound, label, value, settings.get("error_percent", ERROR_PERCENT))},
        annotations={one.injection.name: one.annotation for one in readings},
    )


def age_h(fields: Values, now: datetime | None) -> float | None:
    if now is None or "sampled_at" not in fields:
        return None
    return (now - datetime.fromisoformat(fields["sampled_at"])).total_seconds() / 3600


def _read(injections: Sequence[Injection], calibration: Calibration) -> list[peaks.Reading]:
    """A peak that a person names in one replicate teaches its time to all."""
    known_s = calibration.retention_s | peaks.taught_s(injections)
    return [peaks.read(injection, known_s) for injection in injections]


def _uncalibrated(injections: Sequence[Injection], *, complete: bool) -> Outcome:
    annotations = {injection.name: peaks.methane_annotation(injection, None) for injection in injections}
    return Outcome(sample=injections[0].fields["sample"], valid=False, complete=complete, annotations=annotations)


def _values(open_: Series, trapped: Series, scales: Mapping[str, float]) -> dict[str, float | None]:
    """(11) and (13)."""
    total, saturated = open_.mean("aliphatics"), trapped.mean("aliphatics")
    difference = None if total is None or saturated is None else max(0.0, total - saturated)
    contents = {"saturated": saturated, "unsaturated": difference} | {key: open_.mean(key) for key in AROMATICS}
    values = {key: _scaled(content, scales[key]) for key, content in contents.items()}
    first, second = values["mp-xylene"], values["o-xylene"]
    return values | {"xylenes": None if first is None or second is None else first + second}


def _scaled(content: float | None, scale: float) -> float | None:
    return None if content is None else content * scale


def _result(key: str, label: Message, value: float | None, error_percent: float) -> Result:
    """11: Δ to two significant digits, and X to the same place."""
    if value is None:
        return Result(label=label, value=None, reported="—", unit=UNIT)
    bounds = terms.measuring_range(key)
    if value not in bounds:
        reported = f"<{bounds.low:g}" if value < terms.lower_limit(key) else f">{bounds.high:g}"
        return Result(label=label, value=value, reported=reported, unit=UNIT)
    error = value * error_percent / 100
    decimals = decimals_for(error, 2)
    reported, uncertainty = round_to(value, decimals), round_to(error, decimals)
    return Result(label=label, value=value, reported=reported, unit=UNIT, uncertainty=uncertainty)


def _notes(reference_c: int, settings: Values) -> tuple[Message, ...]:
    notes = [say("Results are X ± Δ at P = 0.95, referred to {celsius} °C and 101.3 kPa.", celsius=reference_c)]
    if settings["unsaturated_as"] == "dienes":
        notes.append(say("The unsaturated hydrocarbons are taken to be butadiene and isoprene."))
    return tuple(notes)


def _identity_checks(open_: Series, scale: float) -> list[Check]:
    """Table 3's windows overlap, so the nearest compound is reported and a doubt only warns."""
    if not open_.readings:
        return []
    reading = open_.readings[0]

    def matters(peak: Peak) -> bool:
        return scale * open_.content_of(reading, peak.area) >= terms.lower_limit("benzene")

    doubts = [doubt for doubt in reading.aromatics.doubts if matters(doubt.peak)]
    unknown = [
        amount(round_to(peak.rt_s / 60, 2), "min")
        for peak in reading.aromatics.unknown
        if matters(peak) and peak not in reading.aliphatics
    ]
    finding = say("at {times}", times=unknown) if unknown else say("none found")
    return [
        replace(identity_check(doubts, (), AROMATICS, "6"), advice=True),
        _UNKNOWN.judge(not unknown, say("none within the measuring range"), finding),
    ]


def _cartridge(open_: Series, trapped: Series) -> list[Check]:
    """A spent cartridge passes unsaturates as saturates, which only the aromatics coming through can show."""
    if not open_.count or not trapped.count:
        return []
    least = terms.lower_limit("benzene")
    through = [
        label
        for key, label in AROMATICS.items()
        if max(trapped.contents(key)) > max(least, _BREAKTHROUGH * max(open_.contents(key)))
    ]
    limit = say("aromatics are held back, and the aliphatics do not grow")
    if through:
        return [_CARTRIDGE.judge(False, limit, say("came through: {names}", names=through))]
    grew = min(trapped.contents("aliphatics")) > least + (1 + _BREAKTHROUGH) * max(open_.contents("aliphatics"))
    return [_CARTRIDGE.judge(not grew, limit, say("more aliphatics with it than without") if grew else limit)]


def _reach(values: Mapping[str, float | None], calibration: Calibration) -> list[Check]:
    reach = _REACH_PER_TOP_MIXTURE * max(point.amount for point in calibration.curves[0].points)
    measured = [value for key, value in values.items() if value is not None and key != "xylenes"]
    return [_REACH.measure(max(measured), Bounds(high=reach))] if measured else []


def _age(injections: Sequence[Injection]) -> Check:
    """At the last injection, by the time of sampling entered with any of them."""
    ages_h = [age for one in injections if (age := age_h(one.fields, injections[-1].made_at)) is not None]
    bounds = Bounds(high=terms.SAMPLE_LIFE_H)
    if not ages_h:
        return _AGE.judge(None, bounds, say("the time of sampling or of injection is not known"))
    if max(ages_h) < 0:
        return _AGE.judge(None, bounds, say("the time of sampling is after the injection: check it and the clock"))
    return _AGE.measure(max(ages_h), bounds)


def _same(injections: Sequence[Injection], *keys: str) -> list[Check]:
    differing = [one.name for one in injections if any(one.fields[key] != injections[0].fields[key] for key in keys)]
    finding = say("differs from the first: {names}", names=differing)
    return [_SAME.judge(False, say("the same for all replicates"), finding)] if differing else []
