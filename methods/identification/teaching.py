"""Retention times, learnt from the chromatograms of standards."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from statistics import fmean

from methods.fields import Field
from methods.identification.matching import Doubt, Identification
from methods.messages import Message, say
from methods.method import Injection, Progress, Step
from methods.results import NamedPeak

Times = Mapping[str, float]

# A standard is known to hold all its compounds, so their pattern can be trusted further from the set times.
STANDARD_DRIFT = 0.15


def retention_field(labels: Mapping[str, Message]) -> Field:
    hint = say("Leave empty to teach them by naming the peaks of a standard")
    label = say("Retention times")
    return Field("retention_s", label, "amounts", "s", False, minimum=1, maximum=86400, choices=labels, hint=hint)


def name_standards(
    standards: Sequence[Injection], times_s: Times, name: Callable[[Injection, Times], Identification]
) -> list[Identification]:
    """What a person named on any one standard serves for all of them."""
    for standard in standards:
        if any(edit.kind == "assign" for edit in standard.edits):
            times_s = _located(name(standard, times_s))
    return [name(standard, times_s) for standard in standards]


def mean_times(identifications: Sequence[Identification]) -> dict[str, float]:
    located = [_located(identification) for identification in identifications]
    keys = dict.fromkeys(key for times_s in located for key in times_s)
    return {key: fmean(times_s[key] for times_s in located if key in times_s) for key in keys}


def propose(identification: Identification, order: Sequence[str], labels: Mapping[str, Message]) -> Identification:
    """Offers the largest unknown peaks, as doubtful, for the compounds in `order` that have no time yet."""
    known_s = identification.expected_s | {named.key: named.peak.rt_s for named in identification.peaks if named.key}
    runs = [(known, list(keys)) for known, keys in groupby(order, key=known_s.__contains__)]
    peaks, doubts = list(identification.peaks), list(identification.doubts)
    for place, (known, keys) in enumerate(runs):
        if known:
            continue
        after_s = known_s[runs[place - 1][1][-1]] if place else -math.inf
        before_s = known_s[runs[place + 1][1][0]] if place + 1 < len(runs) else math.inf
        free = [index for index, named in enumerate(peaks) if not named.key and after_s < named.peak.rt_s < before_s]
        if len(free) < len(keys):
            continue
        largest = sorted(free, key=lambda index: peaks[index].peak.area)[-len(keys) :]
        for index, key in zip(sorted(largest), keys, strict=True):
            peaks[index] = NamedPeak(peaks[index].peak, key, labels[key], doubtful=True)
            doubts.append(Doubt(peaks[index].peak, (key, "")))
    return replace(identification, peaks=tuple(peaks), doubts=tuple(doubts))


def calibration_step(progress: Progress, text: Message) -> Step | None:
    """The next standard, with `text` unless the last one needs attention first. None once samples can be run."""
    calibration = progress.candidate if progress.pending else progress.calibration
    if calibration is not None and calibration.valid:
        return None
    failed = [check for check in calibration.checks if check.invalidates] if calibration else []
    if progress.pending and any(check.id == "identification" for check in failed):
        text = say("Open the chromatogram of the standard and name its peaks: the calibration is incomplete until then")
    elif progress.pending and failed:
        text = say("A check of the calibration failed: exclude the bad injection and inject the standard again")
    fields = dict(progress.pending[-1].fields) if progress.pending else {}
    return Step("standard", text, fields, tuple(check.message for check in failed))


def _located(identification: Identification) -> dict[str, float]:
    """An overloaded apex is used only for want of another time."""
    certain = identification.certain.items()
    overloaded_s = {key: peak.rt_s for key, peak in certain if peak.clipped}
    return overloaded_s | identification.expected_s | {key: peak.rt_s for key, peak in certain if not peak.clipped}
