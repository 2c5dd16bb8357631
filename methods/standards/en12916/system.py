"""Is the system fit? The solutions SCS1 and SCS2 (clause 8), and the cut times that SCS1 gives (11.3)."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import pairwise

import numpy as np
from msgspec.structs import replace
from numpy.lib.stride_tricks import sliding_window_view

from methods.checks import Bounds, Rule, about, integrity, peak_faults, spread_percent
from methods.identification import identify
from methods.messages import Message, say
from methods.method import Injection
from methods.results import Annotation, Check, Marker, NamedPeak
from methods.signal import smoothed
from methods.signal.model import Peak
from methods.standards.en12916.terms import COMPOUNDS, SCS1, SCS2, Edition

Named = Mapping[str, Peak]

_DRIFT = Rule(
    "baseline_drift", "8.5", say("Baseline drift"), say("let the column and detector settle, then inject SCS1"), "%"
)
_SEPARATION = Rule(
    "scs1_separation", "8.6, 8.7", say("Separation of SCS1"), say("check the solution and the column"), "%"
)
_RESOLUTION = Rule("resolution", "8.9", say("Resolution"), say("check the flow, or regenerate the column"))
_INJECTIONS = Rule(
    "injection_repeatability", "6.2", say("Injection repeatability"), say("check the injector for leaks"), "%"
)
_ORDER = Rule("scs2_order", "8.11", say("Elution order of SCS2"), say("check the solution and the column"), "s")
_SEPARATED = say("seven peaks in order, with valleys of at most 5 % of the smaller neighbour")
NO_SCS1 = _SEPARATION.judge(None, _SEPARATED, say("SCS1 has not been injected"))

# Two peaks of SCS1's proportions at a resolution of 1.5 leave a valley of about this share of the smaller.
_VALLEY_PERCENT = Bounds(high=5)
_LEAST_SHARE = 0.02  # of the largest area; every component gives several times more
_RIVAL_SHARE = 0.5  # an impurity this large beside the smallest component could be that component
_LEAST_SIGNAL_TO_NOISE = 20
_FAME_WITHIN = 1.2  # times chrysene's retention
_LEAST_INJECTIONS = 4
_ONE_SERIES = timedelta(hours=12)
_BIN_S, _MEDIAN_BINS = 8.0, 11


def real_peaks(injection: Injection, backflush_s: float) -> list[Peak]:
    return [peak for peak in injection.integration.peaks if not peak.negative and peak.rt_s < backflush_s]


def assigned(injection: Injection, keys: Mapping[str, Message]) -> dict[str, Peak]:
    return identify(injection.integration.peaks, (), keys, injection.edits).certain


def annotate(injection: Injection, named: Named, markers: Mapping[str, float] | None = None) -> Annotation:
    keys = {peak: key for key, peak in named.items()}
    peaks = [
        NamedPeak(peak, keys.get(peak, ""), COMPOUNDS.get(keys.get(peak, ""))) for peak in injection.integration.peaks
    ]
    return Annotation(tuple(peaks), markers=tuple(Marker(name, time_s) for name, time_s in (markers or {}).items()))


def name_scs1(injection: Injection, backflush_s: float) -> Named:
    """The seven largest peaks, if they look like SCS1; otherwise only those that a person has named."""
    given = assigned(injection, SCS1)
    wanted = [key for key in SCS1 if key not in given]
    free = [peak for peak in _largest(injection, backflush_s) if peak not in given.values()]
    chosen, rest = free[: len(wanted)], free[len(wanted) :]
    if len(chosen) < len(wanted) or (chosen and rest and rest[0].area > _RIVAL_SHARE * chosen[-1].area):
        return given
    named = given | dict(zip(wanted, sorted(chosen, key=lambda peak: peak.rt_s), strict=True))
    in_order = all(named[before].rt_s < named[after].rt_s for before, after in pairwise(SCS1))
    # There is five to ten times more of these two than of any other (8.3).
    two_largest = set(sorted(named, key=lambda key: -named[key].area)[:2])
    return {key: named[key] for key in SCS1} if in_order and two_largest == {"cyclohexane", "o-xylene"} else given


def is_whole_scs1(named: Named) -> bool:
    return len(named) == len(SCS1) and all(named[a].rt_s < named[b].rt_s for a, b in pairwise(SCS1))


def cut_times(rt_s: Mapping[str, float]) -> dict[str, float]:
    """11.3."""
    return {
        "B": (rt_s["cyclohexane"] + rt_s["phenyldodecane"]) / 2,
        "C": rt_s["hexamethylbenzene"],
        "D": rt_s["dibenzothiophene"] + 0.4 * (rt_s["9-methylanthracene"] - rt_s["dibenzothiophene"]),
    }


def scs1_checks(injection: Injection, named: Named, edition: Edition, backflush_s: float) -> list[Check]:
    checks = [_separation(injection, named, backflush_s)]
    if pair := _cyclohexane_and_xylene(injection, named, backflush_s):
        first, second = pair
        resolution = 2 * (second.rt_s - first.rt_s) / (1.699 * (first.width_half_s + second.width_half_s))
        drift_percent = 100 * _baseline_range(injection, backflush_s) / first.height
        checks.append(_DRIFT.measure(drift_percent, Bounds(high=edition.drift_percent)))
        checks.append(_RESOLUTION.measure(resolution, Bounds(5.7, 10)))
    return [*checks, integrity("8.8", peak_faults(injection.name, named.values()))]


def injection_repeatability(injections: Sequence[Injection], backflush_s: float) -> Check:
    """Of the latest series of SCS1: an injection from another day says nothing about the injector."""
    last = injections[-1].made_at
    series = [one for one in injections if not last or not one.made_at or abs(last - one.made_at) <= _ONE_SERIES]
    found = [named for one in series if is_whole_scs1(named := name_scs1(one, backflush_s))]
    limit = Bounds(high=1)
    if len(found) < _LEAST_INJECTIONS:
        return _INJECTIONS.judge(None, limit, say("needs four injections of SCS1; there are {count}", count=len(found)))
    return _INJECTIONS.measure(spread_percent([sum(peak.area for peak in named.values()) for named in found]), limit)


def name_scs2(injection: Injection, after_s: float, backflush_s: float) -> Named:
    """The detector cannot tell chrysene from an ester: unless a person says otherwise, it is the first peak."""
    given = assigned(injection, SCS2)
    peaks = sorted((p for p in _largest(injection, backflush_s) if p.rt_s > after_s), key=lambda peak: peak.rt_s)
    free = [peak for peak in peaks if peak not in given.values()]
    return dict(zip((key for key in SCS2 if key not in given), free, strict=False)) | given


def scs2_check(named: Named | None, methylanthracene_s: float) -> Check:
    """`named` is None if SCS2 was not injected."""
    limit = say("chrysene after 9-methylanthracene, and just before or with the first FAME peak")
    if named is None:
        return _ORDER.judge(None, limit, say("SCS2 has not been injected"))
    if not (chrysene := named.get("chrysene")):
        return _ORDER.judge(False, limit, about(SCS2["chrysene"], say("not found")))
    fame_s = named.get("fame", chrysene).rt_s
    with_fame = chrysene.rt_s - chrysene.width_half_s <= fame_s <= _FAME_WITHIN * chrysene.rt_s
    finding = say(
        "9-methylanthracene {before:.0f} s, chrysene {chrysene:.0f} s, FAME {fame:.0f} s",
        before=methylanthracene_s,
        chrysene=chrysene.rt_s,
        fame=fame_s,
    )
    passed = with_fame and methylanthracene_s < min(chrysene.rt_s, fame_s) and not chrysene.cut_off
    return _ORDER.judge(passed, limit, finding, chrysene.rt_s)


def _largest(injection: Injection, backflush_s: float) -> list[Peak]:
    """Largest first, without impurities and noise."""
    peaks = sorted(real_peaks(injection, backflush_s), key=lambda peak: -peak.area)
    least_height = _LEAST_SIGNAL_TO_NOISE * injection.integration.noise
    return [peak for peak in peaks if peak.area >= _LEAST_SHARE * peaks[0].area and peak.height > least_height]


def _cyclohexane_and_xylene(injection: Injection, named: Named, backflush_s: float) -> list[Peak]:
    """On a worn column that merges a pair, these two still show how bad it is."""
    if is_whole_scs1(named):
        return [named["cyclohexane"], named["o-xylene"]]
    peaks = _largest(injection, backflush_s)
    return sorted(peaks[:2], key=lambda peak: peak.rt_s) if len(peaks) >= len(SCS1) - 2 else []


def _separation(injection: Injection, named: Named, backflush_s: float) -> Check:
    if not is_whole_scs1(named):
        count = len(_largest(injection, backflush_s))
        return _SEPARATION.judge(False, _SEPARATED, say("the peaks found ({count}) are not those of SCS1", count=count))
    valleys = _valleys_percent(injection, named)
    before, after = worst = max(valleys, key=lambda pair: valleys[pair])
    subject = say("{first} / {second}", first=SCS1[before], second=SCS1[after])
    measured = _SEPARATION.measure(valleys[worst], _VALLEY_PERCENT, subject)
    return replace(measured, limit=_SEPARATED)


def _valleys_percent(injection: Injection, named: Named) -> dict[tuple[str, str], float]:
    """Above the straight line under all seven, whatever baselines the integrator chose."""
    trace = smoothed(injection.trace, named["cyclohexane"].width_half_s / 6)
    ends_s = [named["cyclohexane"].start_s, named["9-methylanthracene"].end_s]
    above = trace.signal - np.interp(trace.time_s, ends_s, np.interp(ends_s, trace.time_s, trace.signal))
    valleys = {}
    for before, after in pairwise(SCS1):
        heights = np.interp(np.linspace(named[before].rt_s, named[after].rt_s, 200), trace.time_s, above)
        smaller = min(heights[0], heights[-1])
        valleys[before, after] = float(100 * max(heights.min(), 0) / smaller) if smaller > 0 else 100.0
    return valleys


def _baseline_range(injection: Injection, backflush_s: float) -> float:
    """Highest less lowest level between the peaks. A running median keeps brief upsets out of it."""
    time_s, signal = injection.trace.time_s, injection.trace.signal
    free = np.isfinite(signal) & (time_s < backflush_s)
    widest_s = max(peak.width_half_s for peak in _largest(injection, backflush_s)[: len(SCS1)])
    # A hump much wider than any component is the baseline wandering.
    for peak in (peak for peak in real_peaks(injection, backflush_s) if peak.width_half_s < 2 * widest_s):
        # Bounded by width, since a drifting baseline can carry the integrator's limits far out.
        reach_s = peak.width_half_s
        start_s, end_s = max(peak.start_s, peak.rt_s - 3 * reach_s), min(peak.end_s, peak.rt_s + 6 * reach_s)
        free &= (time_s < start_s - reach_s / 2) | (time_s > end_s + reach_s / 2)
    if not free.any():
        return float("inf")
    starts = np.flatnonzero(np.diff(time_s[free] // _BIN_S)) + 1
    levels = np.array([np.median(part) for part in np.split(signal[free], starts)])
    padded = np.pad(levels, _MEDIAN_BINS // 2, mode="edge")
    return float(np.ptp(np.median(sliding_window_view(padded, _MEDIAN_BINS), axis=1)))
