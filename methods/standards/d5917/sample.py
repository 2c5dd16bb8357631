"""A sample's impurities and purity (14, 15)."""

from collections.abc import Iterator

from methods.checks import Bounds, Rule, integrity, peak_faults
from methods.fields import Values
from methods.identification import Doubt, Expected, identify
from methods.identification.checks import Span, coverage_check, identity_check, search_span, was_recorded
from methods.messages import Message, say
from methods.method import Injection, Quantity
from methods.reporting import report, single_outcome
from methods.results import Calibration, Check, NamedPeak, Outcome, Result
from methods.signal.model import Peak
from methods.standards.d5917 import rules
from methods.standards.d5917.calibration import HEIGHT_PER_PERCENT, MAIN_AREA, MAIN_CLIPPED, RUN_LENGTH
from methods.standards.d5917.compounds import (
    LABELS,
    LEAST_PERCENT,
    MAIN_COMPONENTS,
    PRODUCTS,
    SOLVENT,
    densities_g_ml,
)

_IMPURITIES = {
    "non_aromatics": say("Non-aromatic hydrocarbons"),
    **{key: label for key, label in LABELS.items() if key != "nonane"},
    "c9_plus": say("C9+ aromatics, other than those named"),
}
QUANTITIES = {
    key: Quantity(key, label, "% (m/m)")
    for key, label in {
        **_IMPURITIES,
        "total_impurities": say("Total impurities"),
        "purity": say("Purity by GC"),
    }.items()
}
_WITH_BENZENE = Quantity("non_aromatics", say("Non-aromatic hydrocarbons with benzene"), "% (m/m)")
_FACTOR_OF = {"non_aromatics": "nonane", "c9_plus": "cumene", "p-xylene": "o-xylene"}  # 14.4
_REPORTED = Bounds(low=LEAST_PERCENT)
_LEAST_MAIN_SHARE = 0.25  # a clipped peak's area says little, so this catches only a failed injection
_LENGTH_SHARE = 0.98

_RANGE = Rule(
    "range", "1.2, 1.3", say("Measuring range"), say("this method does not cover the sample"), "% (m/m)", digits=4
)
_MAIN = Rule("main_component", "13.2, 14.1", say("Main component"), say("check the product chosen and the injection"))
_VOLUME = Rule(
    "injection_volume",
    "13.2",
    say("Main peak, against the calibration"),
    say("the impurities are off by as much: inject the same volume as of the mixture"),
    "%",
    advice=True,
)


def evaluate(injection: Injection, calibration: Calibration, settings: Values) -> Outcome:
    sample = _Sample(injection, calibration, settings)
    peaks = map(sample.drawn, sample.found.peaks)
    return single_outcome(injection, calibration, sample.checks(), sample.results(), peaks, sample.notes())


class _Sample:
    def __init__(self, injection: Injection, calibration: Calibration, settings: Values) -> None:
        self.injection, self.constants = injection, calibration.constants
        self.product: str = injection.fields["product"]
        self.mains = MAIN_COMPONENTS[self.product]
        densities = densities_g_ml(settings)
        self.density_g_ml: float = injection.fields.get("density_g_ml") or densities[self.product]
        self.factors = {curve.key: curve.slope * densities[SOLVENT] / self.density_g_ml for curve in calibration.curves}
        # Nonane, and p-diethylbenzene without a factor of its own, are members of their groups like any other.
        self.named = [key for key in LABELS if key != "nonane" and (key != "pdeb" or key in self.factors)]
        times_s = calibration.retention_s or settings.get("retention_s", {})
        expected = [Expected(key, times_s[key], main=key in self.mains) for key in self.named if key in times_s]
        self.found = identify(injection.integration.peaks, expected, LABELS, injection.edits)
        self.merged = self.product != "toluene" and (injection.fields.get("benzene_merged") or self._benzene_merges())
        if self.merged:
            self.named.remove("benzene")
        keys = [key for key in _IMPURITIES if key not in self.mains and (key in self.named or key not in LABELS)]
        self.members = {
            key: [named.peak for named in self.found.peaks if self._counted_as(named.key, named.peak) == key]
            for key in keys
        }
        self.percent = {key: self._content(key) for key in keys}

    def results(self) -> dict[str, Result]:
        declared = {**QUANTITIES, "non_aromatics": _WITH_BENZENE} if self.merged else QUANTITIES
        results = {key: report(declared[key], value, 3, least="0.001") for key, value in self.percent.items()}
        known = [value for value in self.percent.values() if value is not None]
        total = None
        if known and (self.injection.running or len(known) == len(self.percent)):
            total = float(sum(value for value in known if value in _REPORTED))  # 15.2
        purity = None if total is None or not self._main_peaks() else 100 - total  # (5)
        results["total_impurities"] = report(declared["total_impurities"], total, 2)
        results["purity"] = report(declared["purity"], purity, 2)
        return results

    def checks(self) -> Iterator[Check]:
        yield (main := self._main_component())
        is_whole = not self.constants.get(MAIN_CLIPPED, True) and not peak_faults("", self._main_peaks())
        if main.passed and main.value is not None and is_whole:
            yield _VOLUME.measure(main.value, Bounds(80, 120))
        yield identity_check(filter(self._matters, self.found.doubts), [], LABELS, "14.1")
        faults = [fault for key, peaks in self.members.items() for fault in peak_faults(_IMPURITIES[key], peaks)]
        yield integrity("14.1", faults)
        if height := self.constants.get(HEIGHT_PER_PERCENT):
            yield coverage_check(self.injection, [span for key in self.members for span in self._spans(key)], "14.1")
            yield rules.sensitivity(self.injection, height)
            if self.product == SOLVENT:
                for key in rules.BESIDE_P_XYLENE:
                    if not self.members[key] or (self.percent[key] or 0.0) in _REPORTED:
                        yield rules.valley(self.injection, self.found, key, height)
        measured = {key: value for key, value in self.percent.items() if value is not None}
        if (value := measured.pop("non_aromatics", None)) is not None:
            yield _RANGE.measure(value, Bounds(high=2.5), _IMPURITIES["non_aromatics"])
        if measured:
            key = max(measured, key=measured.__getitem__)
            yield _RANGE.measure(measured[key], Bounds(high=1), _IMPURITIES[key])

    def notes(self) -> Iterator[Message]:
        if self.merged:
            yield say("Benzene is not separated from the non-aromatics and is reported with them (6.1).")
        if "density_g_ml" not in self.injection.fields:
            yield say("The sample's density is taken as {density:.3f} g/mL (14.4).", density=self.density_g_ml)
        yield say("The standard gives intermediate precision, which stands in for repeatability (16.2).")

    def drawn(self, named: NamedPeak) -> NamedPeak:
        """A member of a group bears the group's name."""
        short = {"non_aromatics": say("Non-aromatic"), "c9_plus": say("C9+")}
        key = self._counted_as(named.key, named.peak)
        return NamedPeak(named.peak, key, short[key], named.doubtful) if key in short else named

    def _counted_as(self, key: str, peak: Peak) -> str:
        """14.1. Nothing can be put in a group before o-xylene's time is known."""
        if key in self.named:
            return key
        o_xylene = self.found.peak("o-xylene")
        if (boundary_s := o_xylene.rt_s if o_xylene else self.found.expected_s.get("o-xylene")) is None:
            return ""
        return "non_aromatics" if peak.rt_s < boundary_s else "c9_plus"

    def _content(self, key: str) -> float | None:
        """Formula (4). While the run goes on, a group holds what has eluted so far."""
        peaks, factor = self.members[key], self.factors.get(_FACTOR_OF.get(key, key))
        if factor is None or RUN_LENGTH not in self.constants:
            return None
        if self.injection.running and (whole := [peak for peak in peaks if not peak_faults("", [peak])]):
            peaks = whole
        elif peak_faults("", peaks) or not all(was_recorded(self.injection, span) for span in self._spans(key)):
            return None
        return factor * sum(peak.area for peak in peaks)

    def _spans(self, key: str) -> list[Span]:
        """Where its peaks could be seen, which is not under a main peak. C9+ lasts as long as the standards ran."""
        times_s = self.found.expected_s
        if key == "non_aromatics":
            start_s, end_s = min(times_s.values()) / 2, times_s["o-xylene"]
        elif key == "c9_plus":
            start_s, end_s = times_s["o-xylene"], _LENGTH_SHARE * self.constants[RUN_LENGTH]
        else:
            return [search_span(self.found, key)]
        spans = []
        for peak in self._main_peaks():
            spans.append((start_s, min(end_s, peak.rt_s - peak.width_half_s)))
            start_s = max(start_s, peak.rt_s + peak.width_half_s)
        return [span for span in (*spans, (start_s, end_s)) if span[0] < span[1]]

    def _benzene_merges(self) -> bool:
        """6.1: a non-aromatic of some size is not resolved from it, lies over its place, or could be taken for it."""
        if any("benzene" in doubt.keys and self._matters(doubt) for doubt in self.found.doubts):
            return True
        benzene = self.found.peak("benzene")
        if benzene is None:
            time_s = self.found.expected_s.get("benzene", 0.0)
            return any(abs(peak.rt_s - time_s) < peak.width_half_s for peak in self.found.unknown)
        return any(
            1.18 * abs(peak.rt_s - benzene.rt_s) < peak.width_half_s + benzene.width_half_s
            and peak.area > benzene.area / 10
            for peak in self.found.unknown
        )

    def _matters(self, doubt: Doubt) -> bool:
        counted = {self._counted_as(key, doubt.peak) for key in doubt.keys}
        outcomes = {"main" if key in self.mains else key for key in counted}
        return len(outcomes) > 1 and doubt.peak.area * max(self.factors.values(), default=1.0) in _REPORTED

    def _main_peaks(self) -> list[Peak]:
        return [named.peak for named in self.found.peaks if named.key in self.mains]

    def _main_component(self) -> Check:
        limit = say("the largest peak, and at least a quarter of the standards' main peak")
        areas = [peak.area for peak in self._main_peaks()]
        if not areas or max(areas) < max(named.peak.area for named in self.found.peaks):
            finding = say("the largest peak is not where {product} elutes", product=PRODUCTS[self.product])
            return _MAIN.judge(False, limit, finding)
        if not self.constants.get(MAIN_AREA):
            return _MAIN.judge(None, limit, say("not calibrated"))
        share = sum(areas) / self.constants[MAIN_AREA]
        finding = say("{percent:.0f} % of the standards' main peak", percent=100 * share)
        return _MAIN.judge(share >= _LEAST_MAIN_SHARE, limit, finding, 100 * share)
