"""Where a sample's baseline points A and E and its drop lines B, C and D go (10.5 to 10.8)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from methods.results import Marker
from methods.signal.model import Edit
from methods.standards.en12916.profile import STEP_S, Profile, Stretch
from methods.standards.en12916.system import cut_times
from methods.trace import Floats

# Without SCS2, chrysene is taken to elute at this multiple of 9-methylanthracene's time.
_CHRYSENE_RATIO = 1.33
# As multiples of chrysene's time: a band later than this is not tri+ aromatic (3.4).
# An ester may elute together with chrysene, so with FAME the line is drawn before it.
_LATE, _LATE_WITH_FAME = 1.03, 0.95
_MARGIN_S = 20.0  # into the flat baseline, so that the foot of a tail is inside
_LEVEL_S = 10.0


@dataclass(frozen=True)
class Layout:
    markers: dict[str, Marker]  # A to E
    settled: bool  # the run went on long enough to show where E is
    searched_to_s: float  # how far aromatics were looked for
    late_height: float  # of the tallest band after E

    @property
    def baseline(self) -> tuple[tuple[float, float], ...]:
        return tuple((self.markers[name].time_s, self.markers[name].level or 0.0) for name in "AE")

    def levels(self, times_s: Floats | list[float]) -> Floats:
        return _line(times_s, self.markers["A"], self.markers["E"])


def _chrysene_time_s(rt_s: Mapping[str, float]) -> float:
    return rt_s.get("chrysene", _CHRYSENE_RATIO * rt_s["9-methylanthracene"])


def non_aromatic_top(profile: Profile, rt_s: Mapping[str, float]) -> tuple[int, float]:
    """Its index and height. The middle of the upper half stands for a top that may be clipped."""
    early = profile.signal[: profile.index(rt_s["phenyldodecane"]) + 1]
    floor, top = float(np.median(early[: max(1, len(early) // 2)])), int(early.argmax())
    lower = np.flatnonzero(early < early[top] - 0.02 * (early[top] - floor))
    first = max(lower[lower < top], default=0)
    last = min(lower[lower > top], default=len(early) - 1)
    return int(first + last) // 2, float(early[top]) - floor


def lay_out(
    profile: Profile, rt_s: Mapping[str, float], edits: Sequence[Edit], *, has_fame: bool, backflushed: bool
) -> Layout:
    moved = {edit.name: edit for edit in edits if edit.kind == "marker"}
    top, height = non_aromatic_top(profile, rt_s)
    start = _moved(profile, moved["A"]) if "A" in moved else _start(profile, top, height)
    shift = float(np.clip(profile.time_s[top] / rt_s["cyclohexane"], 0.9, 1.1))
    chrysene_s = _chrysene_time_s(rt_s) * shift
    late = profile.index(chrysene_s * (_LATE_WITH_FAME if has_fame else _LATE))
    # A backflush may come before chrysene's time, but not while 9-methylanthracene could still be eluting.
    needed_s = min(chrysene_s, 1.1 * rt_s["9-methylanthracene"]) if backflushed else chrysene_s * _LATE_WITH_FAME
    settled = "E" in moved or bool(profile.time_s[-1] >= needed_s)
    if "E" in moved:
        end = _moved(profile, moved["E"])
    else:
        end = _end(profile, start, top, late) if settled else _drifted(profile, start, len(profile.time_s) - 1)
    baseline = _line(profile.time_s, start, end)
    markers = {"A": start, **_drop_lines(profile, rt_s, moved, profile.signal - baseline, end.time_s), "E": end}
    later = [apex for apex in profile.apexes if profile.time_s[apex] > end.time_s]
    foot = profile.flattened[profile.index(end.time_s)]
    late_height = max((float(profile.flattened[apex] - foot) for apex in later), default=0.0)
    return Layout(markers, settled, min(needed_s, float(profile.time_s[-1])), late_height)


def _start(profile: Profile, top: int, height: float) -> Marker:
    """The end of the last flat baseline before the non-aromatics."""
    flats = [
        flat
        for flat in profile.flats
        if flat.last < top and profile.signal[flat.last] < profile.signal[top] - height / 2
    ]
    if not flats:
        return _point("A", profile, int(np.argsort(profile.signal[: top + 1])[top // 2]))
    return _point("A", profile, flats[-1].last)


def _end(profile: Profile, start: Marker, top: int, late: int) -> Marker:
    """The first flat baseline after the last aromatics; failing that, the lowest point before what follows."""
    floor = profile.flattened[profile.index(start.time_s)]
    bands = [apex for apex in profile.apexes if not _is_between_dips(profile, apex, floor)]
    last_band = max((apex for apex in bands if apex < late), default=top)
    beyond = min((apex for apex in bands if apex >= late), default=len(profile.time_s))
    flats = [flat for flat in profile.flats if last_band < flat.first and flat.last < beyond]
    if not flats:
        return _drifted(profile, start, last_band + int(profile.flattened[last_band:beyond].argmin()))
    first = _first_on_baseline(profile, flats, late)
    return _point("E", profile, min(first.first + int(_MARGIN_S / STEP_S), (first.first + first.last) // 2))


def _is_between_dips(profile: Profile, apex: int, floor: float) -> bool:
    """Bare baseline between two negative peaks is a crest too, but no band."""
    return bool(profile.flattened[apex] < floor + profile.tolerance) and any(
        flat.first <= apex <= flat.last for flat in profile.flats
    )


def _first_on_baseline(profile: Profile, flats: Sequence[Stretch], late: int) -> Stretch:
    """A flat from which the signal steps down to the next is a shoulder."""
    place = next((place for place, flat in enumerate(flats) if flat.last >= late), len(flats) - 1)
    while (
        place and profile.flattened[flats[place - 1].last] - profile.flattened[flats[place].first] < profile.tolerance
    ):
        place -= 1
    return flats[place]


def _drifted(profile: Profile, start: Marker, index: int) -> Marker:
    """E where the signal is not back: at the level of A, carried on by the drift."""
    time_s = float(profile.time_s[index])
    level = (start.level or 0.0) + _baseline_slope(profile, start) * (time_s - start.time_s)
    return Marker("E", time_s, level, movable=True)


def _baseline_slope(profile: Profile, start: Marker) -> float:
    """From A to the lowest flat of the run, if one lies well after it; else that of the baseline before A."""
    index = profile.index(start.time_s)
    later = [flat.last for flat in profile.flats if flat.first > 3 * index and flat.last - flat.first > 4 * _MARGIN_S]
    if later:
        lowest = min(later, key=lambda last: profile.flattened[last])
        return float((profile.signal[lowest] - (start.level or 0.0)) / (profile.time_s[lowest] - start.time_s))
    before = next((flat for flat in profile.flats if flat.first + 4 * _MARGIN_S < index <= flat.last), None)
    if before is None:
        return 0.0
    return float(np.polyfit(profile.time_s[before.first : index], profile.signal[before.first : index], 1)[0])


def _drop_lines(
    profile: Profile, rt_s: Mapping[str, float], moved: Mapping[str, Edit], heights: Floats, end_s: float
) -> dict[str, Marker]:
    """A valley counts only between the SCS1 compounds on either side of the cut; any other is inside a group."""
    windows_s = {
        "B": (rt_s["cyclohexane"], 1.5 * rt_s["phenyldodecane"] - 0.5 * rt_s["cyclohexane"]),
        "C": (rt_s["o-xylene"], rt_s["naphthalene"]),
        "D": (rt_s["dibenzothiophene"], rt_s["9-methylanthracene"]),
    }
    bare = np.flatnonzero((heights <= profile.tolerance / 2) & (profile.time_s <= end_s))
    valleys_s = profile.time_s[np.union1d(bare, profile.valleys).astype(int)]
    markers = {}
    for name, cut_s in cut_times(rt_s).items():
        near_s = valleys_s[(valleys_s > windows_s[name][0]) & (valleys_s < windows_s[name][1])]
        # An E that comes early is where the last group ends.
        if windows_s[name][0] < end_s < windows_s[name][1] or cut_s > end_s:
            near_s = np.append(near_s, end_s)
        time_s = float(near_s[np.abs(near_s - cut_s).argmin()]) if len(near_s) else cut_s
        markers[name] = Marker(name, moved[name].time_s if name in moved else min(time_s, end_s), movable=True)
    return markers


def _line(times_s: Floats | list[float], start: Marker, end: Marker) -> Floats:
    return np.interp(times_s, [start.time_s, end.time_s], [start.level or 0.0, end.level or 0.0])


def _moved(profile: Profile, edit: Edit) -> Marker:
    on_signal = _point(edit.name, profile, profile.index(edit.time_s))
    return Marker(edit.name, edit.time_s, on_signal.level if edit.start_level is None else edit.start_level, True)


def _point(name: str, profile: Profile, index: int) -> Marker:
    reach = min(int(_LEVEL_S / STEP_S / 2), index, len(profile.time_s) - 1 - index)
    level = float(profile.signal[index - reach : index + reach + 1].mean())
    return Marker(name, float(profile.time_s[index]), level, movable=True)
