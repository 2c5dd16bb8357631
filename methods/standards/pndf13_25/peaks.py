"""Which peaks are the aliphatics, and which aromatic each later one is (table 3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from methods.identification import Doubt, Expected, Identification, identify
from methods.method import Injection
from methods.results import Annotation, NamedPeak
from methods.signal.model import Peak
from methods.standards.pndf13_25.terms import ALIPHATICS, AROMATICS, METHANE, METHANE_RETENTION, RELATIVE_RETENTION

# Relative to benzene. Nothing elutes before methane, so an earlier peak is the valve's.
_ALIPHATICS_FROM, _AROMATICS_FROM = 0.2, 0.76
LEAST_HEIGHT = 8  # times the noise
# Once the drift common to all is allowed for, a compound is this near its time, as a share of it.
_WINDOW = 0.10
_DRIFT, _DRIFT_FROM_METHANE = 0.10, 0.16


@dataclass(frozen=True)
class Reading:
    """One injection's peaks, sorted out."""

    injection: Injection
    aliphatics: tuple[Peak, ...]
    aromatics: Identification

    def peaks(self, key: str) -> tuple[Peak, ...]:
        """Of an aromatic, or of "aliphatics"."""
        if key == "aliphatics":
            return self.aliphatics
        return (peak,) if (peak := self.aromatics.peak(key)) else ()

    @property
    def aliphatic_span_s(self) -> tuple[float, float]:
        benzene_s = self.aromatics.expected_s["benzene"]
        return _ALIPHATICS_FROM * benzene_s, _AROMATICS_FROM * benzene_s

    @property
    def annotation(self) -> Annotation:
        named = {one.peak: one for one in self.aromatics.peaks}
        named |= {peak: NamedPeak(peak, "aliphatics", ALIPHATICS) for peak in self.aliphatics}
        return Annotation(tuple(named.get(peak, NamedPeak(peak)) for peak in self.injection.integration.peaks))


def methane_peak(injection: Injection) -> Peak | None:
    """In a methane mixture: the peak that a person named, or else the largest."""
    named = identify(injection.integration.peaks, (), METHANE, injection.edits).peak("methane")
    return named or max(_real_peaks(injection), key=lambda peak: peak.area, default=None)


def methane_annotation(injection: Injection, methane: Peak | None) -> Annotation:
    peaks = injection.integration.peaks
    return Annotation(
        tuple(NamedPeak(p, "methane", METHANE["methane"]) if p == methane else NamedPeak(p) for p in peaks)
    )


def taught_s(injections: Sequence[Injection]) -> dict[str, float]:
    """The times of the peaks that a person has named."""
    named = [identify(one.integration.peaks, (), AROMATICS, one.edits).certain for one in injections]
    return {key: peak.rt_s for found in named for key, peak in found.items()}


def read(injection: Injection, known_s: Mapping[str, float]) -> Reading:
    """`known_s` has the time of methane or of at least one aromatic."""
    expected_s = _expected_s(known_s)
    benzene_s = expected_s["benzene"]
    by_hand = taught_s([injection]).values()
    peaks = [peak for peak in _real_peaks(injection) if peak.rt_s > _ALIPHATICS_FROM * benzene_s]
    later = [
        peak
        for peak in peaks
        if peak.rt_s in by_hand
        or (peak.rt_s >= _AROMATICS_FROM * benzene_s and peak.height >= LEAST_HEIGHT * injection.integration.noise)
    ]
    expected = [Expected(key, rt_s, _WINDOW * rt_s) for key, rt_s in expected_s.items()]
    drift = _DRIFT if known_s.keys() & AROMATICS.keys() else _DRIFT_FROM_METHANE
    found = _widen(identify(later, expected, AROMATICS, injection.edits, drift), injection)
    benzene = found.peak("benzene")
    before_s = benzene.rt_s if benzene else (1 - RELATIVE_RETENTION["benzene"][1]) * found.expected_s["benzene"]
    named = {one.peak for one in found.peaks if one.key}
    return Reading(injection, tuple(peak for peak in peaks if peak.rt_s < before_s and peak not in named), found)


def _real_peaks(injection: Injection) -> list[Peak]:
    return [peak for peak in injection.integration.peaks if not peak.negative]


def _expected_s(known_s: Mapping[str, float]) -> dict[str, float]:
    """A time that is not known follows from those that are, by table 3."""
    benzene_s = [known_s[key] / ratio for key, (ratio, _) in RELATIVE_RETENTION.items() if key in known_s]
    scale_s = fmean(benzene_s) if benzene_s else known_s["methane"] / METHANE_RETENTION
    return {key: known_s.get(key, ratio * scale_s) for key, (ratio, _) in RELATIVE_RETENTION.items()}


def _widen(found: Identification, injection: Injection) -> Identification:
    """A peak left over that is in order and inside table 3's wider window is that compound, with a doubt."""
    named, doubts = list(found.peaks), list(found.doubts)
    unnamed_s = [edit.time_s for edit in injection.edits if edit.kind == "assign" and not edit.name]
    order = list(AROMATICS)
    for key, (_, reach) in RELATIVE_RETENTION.items():
        if any(one.key == key for one in named):
            continue
        before = [place for place, one in enumerate(named) if one.key in order[: order.index(key)]]
        after = [place for place, one in enumerate(named) if one.key in order[order.index(key) + 1 :]]
        distances_s = {
            place: abs(named[place].peak.rt_s - found.expected_s[key])
            for place in range(max(before, default=-1) + 1, min(after, default=len(named)))
            if not any(named[place].peak.start_s <= time_s <= named[place].peak.end_s for time_s in unnamed_s)
        }
        place = min(distances_s, key=distances_s.__getitem__, default=None)
        if place is not None and distances_s[place] <= reach * found.expected_s["benzene"]:
            peak = named[place].peak
            named[place] = NamedPeak(peak, key, AROMATICS[key], doubtful=True)
            doubts = [*(doubt for doubt in doubts if doubt.peak != peak), Doubt(peak, (key, ""))]
    return Identification(tuple(named), found.expected_s, tuple(doubts))
