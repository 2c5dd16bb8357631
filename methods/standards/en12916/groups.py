"""The area of each group between its drop lines (10.9 to 10.11)."""

from dataclasses import dataclass

from methods.checks import signal_faults
from methods.messages import Message
from methods.results import Region
from methods.signal import area_above, has_gap, is_clipped
from methods.standards.en12916.markers import Layout
from methods.standards.en12916.profile import STEP_S, Profile
from methods.standards.en12916.terms import Group
from methods.trace import Trace


@dataclass(frozen=True)
class Band:
    group: Group
    region: Region  # with no area if the group is absent
    dip_area: float  # below the baseline
    faults: list[Message]


def measure(trace: Trace, profile: Profile, layout: Layout, group: Group) -> Band:
    """A group that never rises out of the baseline is absent. A negative peak takes nothing from a group."""
    start_s, end_s = layout.markers[group.start].time_s, layout.markers[group.end].time_s
    inside = slice(profile.index(start_s), profile.index(end_s))
    heights = profile.signal[inside] - layout.levels(profile.time_s[inside])
    dip_area = abs(float(heights[heights < -profile.tolerance].sum())) * STEP_S
    is_there = heights.max(initial=0) > 2 * profile.tolerance
    start_level, end_level = layout.levels([start_s, end_s]).tolist()
    region = Region(
        key=group.key,
        label=group.short,
        start_s=start_s,
        end_s=end_s,
        start_level=start_level,
        end_level=end_level,
        area=max(0.0, area_above(trace, start_s, end_s, layout.baseline) + dip_area) if is_there else 0.0,
    )
    # The last group answers for all the time in which it could have eluted, found or not.
    watched_to_s = max(end_s, layout.searched_to_s) if group.end == "E" else end_s
    faults = signal_faults(
        group.short,
        clipped=bool(is_there) and is_clipped(trace, start_s, end_s),
        has_gap=watched_to_s > start_s and has_gap(trace, start_s, watched_to_s),
        cut_off=not layout.settled,
    )
    return Band(group, region, dip_area, faults)
