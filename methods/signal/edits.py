"""A person's corrections, replayed on the peaks as the integrator drew them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from methods.messages import InputError, say
from methods.signal.model import Edit
from methods.signal.regions import Point, Region, level_on, levels_on, section
from methods.signal.samples import Samples, trapezoid

_FOR_THE_METHOD = ("marker", "assign")


def own_edits(edits: Sequence[Edit]) -> list[Edit]:
    return [edit for edit in edits if edit.kind not in _FOR_THE_METHOD]


def no_peak_at(time_s: float) -> InputError:
    return InputError(say("there is no peak at {time:.2f} s: pick a time inside a peak", time=time_s), field="time_s")


def apply_edit(edit: Edit, regions: list[Region], samples: Samples) -> None:
    for key in ("time_s", "to_s", "start_level", "end_level"):
        if (value := getattr(edit, key)) is not None and not abs(value) < 1e100:
            raise InputError(say("a time or level in this correction is not a number: enter it again"), field=key)
    if edit.kind == "add":
        _add(edit, regions, samples)
        return
    region = _peak_at(edit.time_s, regions)
    region.manual = True
    match edit.kind:
        case "move_start" | "move_end":
            _move_limit(region, edit.kind == "move_end", _target(edit, samples), regions, samples)
        case "move_baseline":
            _move_baseline(region, edit, samples)
        case "split":
            _split(region, edit.time_s, regions)
        case "merge":
            _merge(region, _peak_at(_target(edit, samples), regions), regions)
        case "delete":
            region.listed = False


def _peak_at(time_s: float, regions: list[Region]) -> Region:
    """A rider goes before the peak beneath it."""
    covering = [region for region in regions if region.listed and region.start_s <= time_s <= region.end_s]
    if not covering:
        raise no_peak_at(time_s)
    return min(covering, key=lambda region: region.end_s - region.start_s)


def _target(edit: Edit, samples: Samples) -> float:
    if edit.to_s is None:
        raise InputError(say("this correction needs a second time: enter it"), field="to_s")
    return _within_trace(edit.to_s, samples, "to_s")


def _within_trace(time_s: float, samples: Samples, field: str) -> float:
    first_s, last_s = float(samples.time_s[0]), float(samples.time_s[-1])
    if not first_s <= time_s <= last_s:
        message = say(
            "{time:.2f} s is outside the run: pick a time from {first:.2f} to {last:.2f} s",
            time=time_s,
            first=first_s,
            last=last_s,
        )
        raise InputError(message, field=field)
    return float(time_s)


def _require_width(start_s: float, end_s: float) -> None:
    if end_s <= start_s:
        raise InputError(say("a peak must start before it ends: pick another time"), field="to_s")


def _on_signal(time_s: float, peak_width_s: float, samples: Samples) -> Point:
    return time_s, samples.level_at(time_s, peak_width_s / 50)


def _recode(region: Region, is_end: bool) -> None:
    region.code = region.code[0] + "M" if is_end else "M" + region.code[1]
    region.manual, region.top_s = True, None


def _move_limit(region: Region, is_end: bool, to_s: float, regions: list[Region], samples: Samples) -> None:
    """A drop line slides along its baseline and takes the neighbour's limit with it; a foot lands on the signal."""
    old_s = region.end_s if is_end else region.start_s
    start_s, end_s = (region.start_s, to_s) if is_end else (to_s, region.end_s)
    _require_width(start_s, end_s)
    joined = [
        other
        for other in regions
        if other is not region and other.listed and (other.start_s if is_end else other.end_s) == old_s
        if other.rider == region.rider and other.code[not is_end] in "VSM" and region.code[is_end] in "VSM"
    ]
    for other in joined:
        limits = (to_s, other.end_s) if is_end else (other.start_s, to_s)
        _require_width(*limits)
        other.redraw(*limits)
        _recode(other, not is_end)
    if joined or region.code[is_end] in "VSH":
        region.redraw(start_s, end_s)
    else:
        foot = _on_signal(to_s, end_s - start_s, samples)
        region.baseline = [region.baseline[0], foot] if is_end else [foot, region.baseline[-1]]
    _recode(region, is_end)
    _make_room(region, regions)


def _make_room(region: Region, regions: list[Region]) -> None:
    """No area is counted twice: other peaks give way, or go if they are covered."""
    for other in regions:
        if other is region or other.rider != region.rider or other.negative != region.negative:
            continue
        if other.end_s <= region.start_s or other.start_s >= region.end_s:
            continue
        if other.start_s < region.start_s:
            other.redraw(other.start_s, region.start_s)
            _recode(other, True)
        elif other.end_s > region.end_s:
            other.redraw(region.end_s, other.end_s)
            _recode(other, False)
        else:
            other.listed = other.rider = False


def _move_baseline(region: Region, edit: Edit, samples: Samples) -> None:
    ends = zip((region.baseline[0], region.baseline[-1]), (edit.start_level, edit.end_level), strict=True)
    region.baseline = [
        (time_s, old if new is None else (new - samples.offset) / samples.scale) for (time_s, old), new in ends
    ]
    if not all(math.isfinite(level * 1e100) for _, level in region.baseline):
        raise InputError(say("a time or level in this correction is not a number: enter it again"))
    region.code = "MM"


def _split(region: Region, time_s: float, regions: list[Region]) -> None:
    _require_width(region.start_s, time_s)
    _require_width(time_s, region.end_s)
    second = replace(region)
    second.redraw(time_s, region.end_s)
    region.redraw(region.start_s, time_s)
    _recode(region, True)
    _recode(second, False)
    regions.append(second)


def _merge(one: Region, other: Region, regions: list[Region]) -> None:
    if one is other or one.negative != other.negative:
        raise InputError(say("merging needs two peaks of the same sign: pick a time inside each"), field="to_s")
    first, last = min(one, other, key=lambda part: part.start_s), max(one, other, key=lambda part: part.end_s)
    low_s, high_s = min(one.start_s, other.start_s), max(one.end_s, other.end_s)
    inside = [part for part in regions if low_s <= part.start_s and part.end_s <= high_s]
    rider = one.rider and other.rider
    # The parts keep their baselines, so the area is their sum. Riders that were not picked stay riders.
    parts = [part for part in inside if part.rider == rider and part.negative == one.negative]
    points = sorted(point for part in [*parts, first, last] for point in part.baseline)
    line = [point for index, point in enumerate(points) if index == 0 or point[0] > points[index - 1][0]]
    if all(math.isclose(level, level_on([line[0], line[-1]], time_s), abs_tol=1e-12) for time_s, level in line):
        line = [line[0], line[-1]]
    gone = {id(part) for part in (*parts, one, other)}
    regions[:] = [part for part in regions if id(part) not in gone]
    merged = Region(line, first.code[0] + last.code[1], rider=rider, negative=one.negative, manual=True)
    merged.cut_off = first.cut_off or last.cut_off
    regions.append(merged)


def _add(edit: Edit, regions: list[Region], samples: Samples) -> None:
    """From signal to signal. Inside another peak, it is a rider on that peak."""
    start_s, end_s = sorted((_within_trace(edit.time_s, samples, "time_s"), _target(edit, samples)))
    _require_width(start_s, end_s)
    line = [_on_signal(time_s, end_s - start_s, samples) for time_s in (start_s, end_s)]
    region = Region(section(line, start_s, end_s), "MM", manual=True)
    time_s, values = samples.between(start_s, end_s)
    region.negative = trapezoid(time_s, values - levels_on(region.baseline, time_s)) < 0
    beneath = [other for other in regions if other.listed and not other.rider and not other.negative]
    for other in beneath:
        top_s = sum(other.top_s) / 2 if other.top_s else -math.inf
        if other.start_s < start_s and end_s < other.end_s and not start_s < top_s < end_s:
            region.rider = other.manual = True
    if not region.rider:
        regions[:] = [other for other in regions if not (other.start_s < start_s and end_s < other.end_s)]
    _make_room(region, regions)
    regions.append(region)
