"""The requirements that hold for standards and samples alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from methods.checks import Bounds, Rule, about, significant
from methods.identification import Identification
from methods.messages import Message, say
from methods.results import Check
from methods.standards.en1601.compounds import AIR_AND_WATER

_RESOLUTION = Rule("resolution", "5.1.2", say("Resolution"), say("inject less, or change the column or its conditions"))
_LEAST_RESOLUTION = Bounds(low=1)
_MASS = Rule(
    "internal_standard_mass", "", say("Mass of the internal standard"), say("weigh a new portion"), unit="% (m/m)"
)


def internal_standard_mass(mass_g: float, petrol_g: float, clause: str, subject: str = "") -> Check:
    percent = 100 * mass_g / petrol_g
    passed = percent in Bounds(2, 5) and mass_g in Bounds(low=0.050)
    finding = say("{mass_g:.3f} g, {percent:figure} % of the petrol", mass_g=mass_g, percent=significant(percent, 4))
    limit = say("2 to 5 % of the petrol, and at least 0.050 g")
    return replace(_MASS, clause=clause).judge(passed, limit, about(subject, finding), percent)


def resolution(
    found: Identification, analytes: Sequence[str], labels: Mapping[str, Message], subject: str = ""
) -> list[Check]:
    """Formula (1), for the closest neighbours among `analytes`, and for air and water."""
    checks = []
    for keys in (analytes, list(AIR_AND_WATER)):
        if pairs := _neighbours(found, keys):
            value, first, second = min(pairs)
            pair = say("{first} / {second}", first=labels[first], second=labels[second])
            checks.append(_RESOLUTION.measure(value, _LEAST_RESOLUTION, about(subject, pair)))
        elif len(keys) > 1:
            finding = about(say("{names}", names=[labels[key] for key in keys]), say("no two peaks are named"))
            checks.append(_RESOLUTION.judge(None, _LEAST_RESOLUTION, about(subject, finding)))
    return checks


def _neighbours(found: Identification, keys: Sequence[str]) -> list[tuple[float, str, str]]:
    named = [named for named in found.peaks if named.key in keys]
    pairs = [
        (1.18 * (b.peak.rt_s - a.peak.rt_s) / widths_s, a.key, b.key)
        for a, b in pairwise(named)
        if (widths_s := a.peak.width_half_s + b.peak.width_half_s) > 0
    ]
    # A compound that has no peak, and is due under the top of another's, is not resolved at all.
    return pairs + [
        (0.0, other.key, key)
        for key in keys
        if found.peak(key) is None and key in found.expected_s
        for other in named
        if abs(found.expected_s[key] - other.peak.rt_s) < other.peak.width_half_s
    ]
