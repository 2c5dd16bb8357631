"""The checks that mixtures, samples and controls have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from methods.checks import Bounds, Rule, about, peak_faults, spread_percent
from methods.messages import Message, say
from methods.method import Injection
from methods.results import Check
from methods.signal.model import Peak
from methods.standards.pndf13_25.peaks import Reading
from methods.standards.pndf13_25.terms import AROMATICS, REPLICATES

_SPREAD = Rule(
    "replicate_spread", "7.8 (4), 10", say("Spread of the replicates"), say("find the cause and inject again"), "%"
)
_RESOLUTION = Rule("resolution", "6 (1)", say("Resolution of benzene and toluene"), say("regenerate the column"))
_SIGNAL = Rule("signal_to_noise", "6", say("Signal to noise"), say("lower the attenuation and inject again"))
_ROOM = (
    ("pressure_kpa", say("Air pressure"), "kPa", Bounds(84.0, 106.7)),
    ("room_c", say("Room temperature"), "°C", Bounds(15, 25)),
    ("humidity_percent", say("Relative humidity"), "%", Bounds(high=80)),
)
_SPREAD_PERCENT = Bounds(high=10)
_LEAST_RESOLUTION = Bounds(low=1.5)
_CLEAR_SIGNAL_TO_NOISE = 50  # a weaker peak's width is not to be trusted


def reduced_area(injection: Injection, area: float, calibration_kpa: float) -> float:
    """Area × M (5) × z (12): what it would be unattenuated, at the calibration's air pressure."""
    fields = injection.fields
    return float(area * fields["attenuation"] * calibration_kpa / fields["pressure_kpa"])


def finished(injections: Iterable[Injection]) -> int:
    return sum(not injection.running for injection in injections)


def too_few(subject: Message, count: int) -> list[Check]:
    if count >= REPLICATES:
        return []
    rule = replace(_SPREAD, remedy=say("inject the rest"))
    finding = say("{count} of {needed} injections", count=count, needed=REPLICATES)
    return [rule.judge(False, say("three injections or more"), about(subject, finding))]


def spread(subject: Message, areas: Sequence[float]) -> list[Check]:
    return [_SPREAD.measure(spread_percent(areas), _SPREAD_PERCENT, subject)] if len(areas) > 1 else []


def resolution(readings: Sequence[Reading]) -> Check:
    """The worst of the injections that hold both compounds.

    On a spent column toluene merges with ethylbenzene and seems absent, so without the pair the best that the
    other peaks' widths allow is held against the limit. That estimate can fail the check, but not pass it.
    """
    values = [
        (toluene.rt_s - benzene.rt_s) / (benzene.width_half_s + toluene.width_half_s)
        for reading in readings
        for benzene in reading.peaks("benzene")
        for toluene in reading.peaks("toluene")
        if not toluene.cut_off
    ]
    if values:
        return _RESOLUTION.measure(min(values), _LEAST_RESOLUTION)
    best = max((value for reading in readings for value in _estimated_resolutions(reading)), default=None)
    if best is not None and best not in _LEAST_RESOLUTION:
        return _RESOLUTION.measure(best, _LEAST_RESOLUTION, say("estimated from the widths of the other peaks"))
    return _RESOLUTION.judge(None, _LEAST_RESOLUTION, say("benzene and toluene are not both there"))


def _estimated_resolutions(reading: Reading) -> list[float]:
    """At one temperature a peak's width goes with its time."""
    benzene_s, toluene_s = (reading.aromatics.expected_s[key] for key in ("benzene", "toluene"))
    return [
        (toluene_s - benzene_s) / (toluene_s + benzene_s) * peak.rt_s / peak.width_half_s
        for key in AROMATICS
        for peak in reading.peaks(key)
        if (peak.signal_to_noise or 0) >= _CLEAR_SIGNAL_TO_NOISE and not peak_faults(key, [peak])
    ]


def signal_to_noise(peaks: Iterable[tuple[Message | str, Peak]]) -> list[Check]:
    """Of the weakest peak."""
    ratios = [(peak.signal_to_noise, subject) for subject, peak in peaks if peak.signal_to_noise is not None]
    if not ratios:
        return []
    ratio, subject = min(ratios, key=lambda pair: pair[0])
    return [_SIGNAL.measure(ratio, Bounds(low=10), subject)]


def room(injections: Sequence[Injection]) -> list[Check]:
    checks = []
    for key, label, unit, bounds in _ROOM:
        rule = Rule("room_conditions", "6", label, say("the method does not hold in these conditions"), unit, digits=4)
        values = [injection.fields[key] for injection in injections if key in injection.fields]
        if values:
            checks.append(rule.measure(next((value for value in values if value not in bounds), values[-1]), bounds))
        else:
            checks.append(rule.judge(None, bounds, say("not entered")))
    return checks
