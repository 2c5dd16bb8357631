"""A method's timed events."""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from methods.signal.model import Event, EventKind, Integration, Peak
from methods.signal.regions import Region, level_on
from methods.signal.samples import Samples


def in_force(events: Sequence[Event], kind: EventKind, time_s: float) -> Event | None:
    """Of two that overlap, the later in the list counts."""
    for event in reversed(events):
        if event.kind == kind and event.start_s <= time_s <= _end_s(event):
            return event
    return None


def group_areas(integration: Integration) -> dict[str, float]:
    areas: dict[str, float] = {}
    for peak in integration.peaks:
        if peak.group:
            areas[peak.group] = areas.get(peak.group, 0.0) + peak.area
    return areas


def redraw(regions: list[Region], samples: Samples, events: Sequence[Event]) -> None:
    """Applies the events that move baselines and limits."""
    for event in events:
        if event.kind == "hold_baseline":
            _hold(regions, samples, event)
        elif event.kind == "off":
            for region in regions:
                _switch_off(region, event)


def is_wanted(peak: Peak, events: Sequence[Event]) -> bool:
    least_area, least_height = (in_force(events, kind, peak.rt_s) for kind in ("min_area", "min_height"))
    return (least_area is None or peak.area >= (least_area.value or 0)) and (
        least_height is None or peak.height >= (least_height.value or 0)
    )


def grouped(peak: Peak, events: Sequence[Event]) -> Peak:
    event = in_force(events, "group", peak.rt_s)
    return replace(peak, group=event.name) if event else peak


def _end_s(event: Event) -> float:
    return math.inf if event.end_s is None else event.end_s


def _covers(event: Event, region: Region) -> bool:
    return event.start_s <= sum(region.top_s or (region.start_s, region.end_s)) / 2 <= _end_s(event)


def _hold(regions: list[Region], samples: Samples, event: Event) -> None:
    held = [region for region in regions if _covers(event, region) and not region.rider and not region.negative]
    if not held:
        return
    under = [region for region in regions if region.start_s <= event.start_s <= region.end_s and not region.rider]
    if under:
        level = level_on(under[0].baseline, event.start_s)
    else:
        clear_s = min(min(abs(region.start_s - event.start_s), abs(region.end_s - event.start_s)) for region in regions)
        level = samples.level_at(event.start_s, min(2 * clear_s, (held[0].end_s - held[0].start_s) / 2))
    for region in held:
        region.baseline = [(region.start_s, level), (region.end_s, level)]
        region.code = region.code.replace("B", "H")


def _switch_off(region: Region, event: Event) -> None:
    if _covers(event, region):
        region.listed = False
    elif region.top_s and region.start_s < _end_s(event) < sum(region.top_s) / 2:
        region.redraw(_end_s(event), region.end_s)
        region.code = "V" + region.code[1]
    elif region.top_s and sum(region.top_s) / 2 < event.start_s < region.end_s:
        region.redraw(region.start_s, event.start_s)
        region.code = region.code[0] + "V"
