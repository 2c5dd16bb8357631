"""Checks that every needed peak was named for certain, and that none could have gone unseen."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import median

import numpy as np

from methods.checks import Rule, about
from methods.identification.matching import Doubt, Identification
from methods.messages import Message, say
from methods.method import Injection
from methods.results import Check
from methods.signal.model import Peak

Span = tuple[float, float]

_SEARCH_SHARE = 0.02


def identity_check(
    doubts: Iterable[Doubt], missing: Iterable[str], labels: Mapping[str, Message], clause: str, subject: str = ""
) -> Check:
    """`doubts` are those that would change a result; `missing` are the keys of needed peaks that were not found."""
    faults = [about(labels[key], say("no peak is named")) for key in missing]
    for doubt in doubts:
        names = [labels[key] for key in doubt.keys if key]
        faults.append(
            say("the peak at {time_min:.2f} min is in doubt ({names})", names=names, time_min=doubt.peak.rt_s / 60)
        )
    rule = Rule("identification", clause, say("Identity of the peaks"), say("name the peaks on the chromatogram"))
    finding = say("{faults}", faults=faults) if faults else say("all are certain")
    return rule.judge(not faults, say("every needed peak is named beyond doubt"), about(subject, finding))


def standard_identity_check(
    found: Identification, keys: Sequence[str], labels: Mapping[str, Message], clause: str, subject: str
) -> Check:
    """Every compound that went into a standard is needed."""
    doubts = [doubt for doubt in found.doubts if set(doubt.keys) & set(keys)]
    return identity_check(doubts, [key for key in keys if found.peak(key) is None], labels, clause, subject)


def coverage_check(injection: Injection, spans_s: Sequence[Span], clause: str) -> Check:
    """A peak can be called absent only where the signal was recorded: over all of `spans_s`."""
    rule = Rule("run_coverage", clause, say("Completeness of the run"), say("record the whole run again"))
    limit = say("recorded wherever a peak is looked for")
    if injection.running:
        return rule.judge(None, limit, say("the run is still going"))
    for start_s, end_s in _blind_spans(injection):
        if overlaps := [(max(start_s, a), min(end_s, b)) for a, b in spans_s if start_s < b and a < end_s]:
            finding = say(
                "nothing is recorded from {start_min:.2f} to {end_min:.2f} min",
                start_min=min(start for start, _ in overlaps) / 60,
                end_min=max(end for _, end in overlaps) / 60,
            )
            return rule.judge(False, limit, finding)
    return rule.judge(True, limit, say("the record is whole"))


def search_span(found: Identification, key: str) -> Span:
    """Where the compound's peak is, or would have been. It needs a peak or an expected time."""
    if peak := found.peak(key):
        return peak.rt_s - peak.width_half_s, peak.rt_s + peak.width_half_s
    time_s = found.expected_s[key]
    reach_s = _SEARCH_SHARE * time_s + _typical_width_s([named.peak for named in found.peaks])
    return time_s - reach_s, time_s + reach_s


def was_recorded(injection: Injection, span_s: Span) -> bool:
    return not any(start_s < span_s[1] and span_s[0] < end_s for start_s, end_s in _blind_spans(injection))


def _blind_spans(injection: Injection) -> list[Span]:
    """Before the record, after it, and gaps long enough to hide most of a peak."""
    time_s = injection.trace.time_s[np.isfinite(injection.trace.signal)]
    if len(time_s) < 2:
        return [(-np.inf, np.inf)]
    steps_s = np.diff(time_s)
    longest_s = max(_typical_width_s(injection.integration.peaks) / 2, 2.5 * float(np.median(steps_s)))
    gaps = [(float(time_s[index]), float(time_s[index + 1])) for index in np.flatnonzero(steps_s > longest_s)]
    return [(-np.inf, float(time_s[0])), *gaps, (float(time_s[-1]), np.inf)]


def _typical_width_s(peaks: Sequence[Peak]) -> float:
    return median(peak.width_half_s for peak in peaks) if peaks else 0.0
