"""Response factors from replicate injections of impurities in p-xylene (12)."""

from collections.abc import Sequence
from statistics import fmean, median, stdev

from methods.checks import Bounds, Rule, about, integrity, peak_faults
from methods.fields import Values
from methods.identification import Expected, Identification, identify
from methods.identification.checks import standard_identity_check
from methods.identification.teaching import STANDARD_DRIFT, Times, mean_times, name_standards, propose
from methods.messages import say
from methods.method import Injection
from methods.results import Annotation, Calibration, Check, Curve, CurvePoint
from methods.signal.model import Edit
from methods.standards.d5917 import rules
from methods.standards.d5917.compounds import IMPURITIES, LABELS, SOLVENT, mixture_percent

REPLICATES = 3
# The calibration's constants.
HEIGHT_PER_PERCENT = "least_height_per_percent"
MAIN_AREA = "main_area"
MAIN_CLIPPED = "main_clipped"
RUN_LENGTH = "run_length_s"

_CV = Rule(
    "rf_cv",
    "12.7",
    say("Variation of the response factor"),
    say("make the injections more alike, and exclude a bad one"),
    unit="%",
)
_MOST_CV = Bounds(high=10)


class _Standard:
    def __init__(self, injection: Injection, found: Identification, settings: Values) -> None:
        self.injection, self.found = injection, found
        self.percent = mixture_percent(injection.fields, settings)
        self.peaks = {key: peak for key, peak in found.certain.items() if key in self.percent and peak.area > 0}
        self.main = found.certain.get(SOLVENT)
        self.height_per_percent = min(
            (peak.height / self.percent[key] for key, peak in self.peaks.items()), default=0.0
        )

    @property
    def whole(self) -> bool:
        return self.main is not None and len(self.peaks) == len(self.percent)

    def checks(self) -> list[Check]:
        name = self.injection.name
        faults = [about(name, fault) for key, peak in self.peaks.items() for fault in peak_faults(LABELS[key], [peak])]
        checks = [
            standard_identity_check(self.found, [*self.percent, SOLVENT], LABELS, "12.3", name),
            integrity("12.3", faults),
        ]
        if self.peaks:
            height = self.height_per_percent
            checks += [rules.valley(self.injection, self.found, key, height, name) for key in rules.BESIDE_P_XYLENE]
            checks.append(rules.sensitivity(self.injection, height, name))
        return checks


def calibrate(injections: Sequence[Injection], settings: Values) -> Calibration:
    given_s = settings.get("retention_s", {})

    def name(injection: Injection, times_s: Times) -> Identification:
        present = [key for key in LABELS if key == SOLVENT or key in mixture_percent(injection.fields, settings)]
        expected = [Expected(key, t, reference=key in present, main=key == SOLVENT) for key, t in times_s.items()]
        peaks, edits = injection.integration.peaks, injection.edits
        if peaks and SOLVENT not in times_s:  # it can only be the largest
            edits = (Edit("assign", max(peaks, key=lambda peak: peak.area).rt_s, name=SOLVENT), *edits)
        return propose(identify(peaks, expected, LABELS, edits, STANDARD_DRIFT), present, LABELS)

    named = name_standards(injections, given_s, name)
    standards = [_Standard(injection, found, settings) for injection, found in zip(injections, named, strict=True)]
    curves = [curve for key in IMPURITIES if (curve := _curve(key, standards))]
    enough = bool(curves) and all(len(curve.points) >= REPLICATES for curve in curves)
    return Calibration(
        complete=enough and all(standard.whole for standard in standards),
        checks=(*(check for standard in standards for check in standard.checks()), *map(_variation, curves)),
        curves=tuple(curves),
        retention_s=_retention_s(named, given_s),
        constants=_constants([standard for standard in standards if standard.whole]),
        annotations={standard.injection.name: Annotation(standard.found.peaks) for standard in standards},
    )


def _curve(key: str, standards: Sequence[_Standard]) -> Curve | None:
    """Formula (2), and the mean of 12.5."""
    points = tuple(
        CurvePoint(standard.injection.name, standard.peaks[key].area, standard.percent[key])
        for standard in standards
        if key in standard.peaks
    )
    if not points:
        return None
    factor = fmean(point.amount / point.response for point in points)
    label = LABELS[key]
    return Curve(key=key, label=label, amount_unit="% (m/m)", response_label=say("Area"), slope=factor, points=points)


def _variation(curve: Curve) -> Check:
    """Formula (3)."""
    if len(curve.points) < REPLICATES:
        finding = say("{count} of {needed} injections", count=len(curve.points), needed=REPLICATES)
        return _CV.judge(None, _MOST_CV, about(curve.label, finding))
    deviation = stdev(point.amount / point.response for point in curve.points)
    return _CV.measure(100 * deviation / curve.slope, _MOST_CV, curve.label)


def _retention_s(named: Sequence[Identification], given_s: Times) -> dict[str, float]:
    """The solvent's overloaded apex is not where a trace of p-xylene elutes, so its neighbours place it."""
    times_s = mean_times(named)
    before, after = rules.BESIDE_P_XYLENE
    if before in times_s and after in times_s:
        share = 0.5
        if {before, SOLVENT, after} <= set(given_s) and given_s[before] < given_s[SOLVENT] < given_s[after]:
            share = (given_s[SOLVENT] - given_s[before]) / (given_s[after] - given_s[before])
        times_s[SOLVENT] = times_s[before] + share * (times_s[after] - times_s[before])
    return times_s


def _constants(standards: Sequence[_Standard]) -> dict[str, float]:
    if not standards:
        return {}
    return {
        HEIGHT_PER_PERCENT: fmean(standard.height_per_percent for standard in standards),
        MAIN_AREA: fmean(standard.main.area for standard in standards if standard.main),
        MAIN_CLIPPED: float(any(standard.main.clipped for standard in standards if standard.main)),
        RUN_LENGTH: median(float(standard.injection.trace.time_s[-1]) for standard in standards),
    }
