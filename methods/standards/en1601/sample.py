"""A sample's contents (8, 9) and its organically bound oxygen (10)."""

from collections.abc import Iterator
from statistics import fmean

from methods.checks import Bounds, Rule, about, amount, integrity, peak_faults, significant
from methods.fields import Values
from methods.identification import Expected, identify
from methods.identification.checks import coverage_check, identity_check, search_span, was_recorded
from methods.messages import Message, say
from methods.method import Injection, Quantity
from methods.reporting import report, single_outcome
from methods.results import Calibration, Check, Outcome, Result
from methods.rounding import round_to
from methods.signal.model import Peak
from methods.standards.en1601 import rules
from methods.standards.en1601.calibration import response_key
from methods.standards.en1601.compounds import compounds_of, peak_labels

_LEAST_PERCENT, _MOST_PERCENT = 0.17, 15.0
_NOTABLE_OXYGEN_PERCENT = 0.01  # the last reported digit

_RANGE = Rule(
    "range",
    "1",
    say("Measuring range"),
    say("above 15 %: dilute 1:1 to 1:2 by mass with oxygenate-free petrol and repeat"),
    unit="% (m/m)",
)
_SCOPE = Rule(
    "oxygen_scope", "1", say("Oxygen against the scope"), say("the standard does not cover this fuel"), "% (m/m)", True
)
_DILUTION = Rule(
    "dilution", "9.2", say("Diluent per part of sample"), say("the standard dilutes 1:1 to 1:2"), advice=True
)
_UNIDENTIFIED = Rule(
    "unidentified_peaks",
    "10",
    say("Unidentified peaks"),
    say("their oxygen is not in the total: identify them and add them to the calibration mixture"),
    unit="% (m/m)",
    advice=True,
)
_CALIBRATED = Rule(
    "calibrated", "7.2", say("Compounds calibrated"), say("calibrate with a mixture that holds all of them")
)
_RESPONSE = Rule(
    "internal_standard_response",
    "4.3",
    say("Response of the internal standard, against the calibration"),
    say("check its mass and the injection, and that the sample itself has none of it"),
    unit="%",
    advice=True,
)


def quantities(settings: Values) -> dict[str, Quantity]:
    found = [Quantity("oxygen", say("Total organically bound oxygen"), "% (m/m)")]
    for key, compound in compounds_of(settings).items():
        if key != settings["internal_standard"]:
            by_volume = say("{compound}, by volume", compound=compound.label)
            found += [Quantity(key, compound.label, "% (m/m)"), Quantity(f"{key}_vv", by_volume, "% (V/V)")]
    return {quantity.key: quantity for quantity in found}


def evaluate(injection: Injection, calibration: Calibration, settings: Values) -> Outcome:
    sample = _Sample(injection, calibration, settings)
    checks, peaks = sample.checks(), sample.found.peaks
    return single_outcome(injection, calibration, checks, sample.results(), peaks, sample.notes(), sample.deviations())


class _Sample:
    def __init__(self, injection: Injection, calibration: Calibration, settings: Values) -> None:
        self.injection, self.fields, self.settings = injection, injection.fields, settings
        self.compounds, self.labels = compounds_of(settings), peak_labels(settings)
        self.internal: str = settings["internal_standard"]
        # Factors against another internal standard are of no use.
        self.response = calibration.constants.get(response_key(self.internal))
        self.factors = {c.key: c.slope for c in calibration.curves if self.response and c.key in self.compounds}
        times_s = calibration.retention_s or settings.get("retention_s", {})
        expected = [
            Expected(key, t, reference=key == self.internal) for key, t in times_s.items() if key in self.labels
        ]
        self.found = identify(injection.integration.peaks, expected, self.labels, injection.edits)
        peak = self.found.peak(self.internal)
        self.internal_area = peak.area if peak and peak.area > 0 and not peak_faults("", [peak]) else None
        dilution = self.fields.get("dilution")
        self.dilution: float = 1 + dilution["diluent_g"] / dilution["sample_g"] if dilution else 1.0
        self.injected = {key: self._injected(key) for key in self.factors}

    def results(self) -> dict[str, Result]:
        declared = quantities(self.settings)
        results = {"oxygen": report(declared["oxygen"], self._oxygen(), 2)}
        for key, injected in self.injected.items():
            by_volume = self.fields["density_kg_m3"] / self.compounds[key].density_kg_m3
            for name, factor in ((key, self.dilution), (f"{key}_vv", self.dilution * by_volume)):  # (9), (10)
                value = None if injected is None else injected * factor
                results[name] = report(declared[name], value, 1, least=round_to(_LEAST_PERCENT * factor, 2))
        return results

    def checks(self) -> Iterator[Check]:
        found, fields = self.found, self.fields
        needed = [key for key in (self.internal, *self.factors) if key in found.expected_s]
        analytes = [named for named in found.peaks if named.key in self.compounds and self._notable(named.peak)]
        doubts = [d for d in found.doubts if set(d.keys) & set(self.compounds) and self._notable(d.peak)]
        missing = [] if found.peak(self.internal) else [self.internal]
        yield identity_check(doubts, missing, self.labels, "7.6")
        used = [named for named in found.peaks if named.key in (self.internal, *self.factors)]
        yield integrity("7.6", [fault for one in used for fault in peak_faults(self.labels[one.key], [one.peak])])
        yield coverage_check(self.injection, [search_span(found, key) for key in needed], "7.6")
        yield self._calibrated([named.key for named in analytes])
        yield rules.internal_standard_mass(fields["internal_standard_g"], fields["mass_g"], "7.4")
        yield from rules.resolution(found, [named.key for named in analytes], self.labels)
        if "dilution" in fields:
            yield _DILUTION.measure(self.dilution - 1, Bounds(1, 2))
        if self.internal_area and self.response and self.factors:
            percent = 100 * fields["internal_standard_g"] / (fields["internal_standard_g"] + fields["mass_g"])
            yield _RESPONSE.measure(100 * self.internal_area / percent / self.response, Bounds(70, 130))
            yield self._range()
            yield self._unidentified()
        if (oxygen := self._oxygen()) is not None:
            yield _SCOPE.measure(oxygen, Bounds(high=3.9))

    def deviations(self) -> Iterator[Message]:
        for key, injected in self.injected.items():
            compound = self.compounds[key]
            if injected and not compound.in_table and key not in self.settings.get("densities_kg_m3", {}):
                density = about(compound.label, amount(f"{compound.density_kg_m3:g}", "kg/m³"))
                yield say("Table 1 has no such density, so the laboratory's is used. {density}", density=density)

    def notes(self) -> Iterator[Message]:
        yield about(say("Internal standard"), self.labels[self.internal])
        if "dilution" in self.fields:
            yield say(
                "The sample was diluted {times:.3f} times by mass (clause 9). No precision is established for this.",
                times=self.dilution,
            )

    def _percent(self, peak: Peak, factor: float) -> float | None:
        """Formulas (3) and (4)."""
        if self.internal_area is None:
            return None
        mass_g = peak.area * factor * self.fields["internal_standard_g"] / self.internal_area
        return float(100 * mass_g / self.fields["mass_g"])

    def _injected(self, key: str) -> float | None:
        """The content of the portion that was weighed, diluted or not."""
        if peak := self.found.peak(key):
            return None if peak_faults("", [peak]) else self._percent(peak, self.factors[key])
        return 0.0 if self.internal_area and was_recorded(self.injection, search_span(self.found, key)) else None

    def _oxygen(self) -> float | None:
        """Formula (11). While the run goes on, of what has eluted so far."""
        known = {key: injected for key, injected in self.injected.items() if injected is not None}
        if not known or (len(known) < len(self.injected) and not self.injection.running):
            return None
        return self.dilution * sum(injected * self.compounds[key].oxygen_share for key, injected in known.items())

    def _oxygen_in(self, peak: Peak) -> float | None:
        """An estimate for any peak: the detector responds to oxygen, whatever the molecule."""
        factors = [factor * self.compounds[key].oxygen_share for key, factor in self.factors.items()]
        return self._percent(peak, self.dilution * fmean(factors)) if factors else None

    def _notable(self, peak: Peak) -> bool:
        oxygen = self._oxygen_in(peak)
        return oxygen is None or oxygen >= _NOTABLE_OXYGEN_PERCENT

    def _calibrated(self, present: list[str]) -> Check:
        calibrated = [*self.factors, self.internal] if self.response else []
        lacking = [self.labels[key] for key in dict.fromkeys([self.internal, *present]) if key not in calibrated]
        finding = say("no calibration factor for {names}", names=lacking) if lacking else say("all have a factor")
        return _CALIBRATED.judge(not lacking, say("the mixture holds the sample's oxygenates"), finding)

    def _range(self) -> Check:
        """Also of a clipped peak, which is at least as large as it seems."""
        peaks = {key: peak for key in self.factors if (peak := self.found.peak(key))}
        contents = {key: self._percent(peak, self.factors[key]) or 0.0 for key, peak in peaks.items()}
        key = max(contents, key=contents.__getitem__, default="")
        return _RANGE.measure(contents.get(key, 0.0), Bounds(high=_MOST_PERCENT), self.labels.get(key))

    def _unidentified(self) -> Check:
        oxygen = sum(self._oxygen_in(peak) or 0.0 for peak in self.found.unknown)
        finding = say(
            "{count}, with about {oxygen:figure} % (m/m) of oxygen",
            count=len(self.found.unknown),
            oxygen=significant(oxygen, 2),
        )
        limit = Bounds(high=_NOTABLE_OXYGEN_PERCENT)
        return _UNIDENTIFIED.judge(oxygen in limit, limit, finding if oxygen else say("there are none"), oxygen)
