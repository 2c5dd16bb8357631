"""From a trace to its peak table."""

from collections.abc import Sequence
from dataclasses import replace

import msgspec
import numpy as np

from methods.signal.clipping import flat_tops
from methods.signal.clusters import draw_peaks
from methods.signal.edits import apply_edit, no_peak_at, own_edits
from methods.signal.events import grouped, in_force, is_wanted, redraw
from methods.signal.measure import measure, resolution
from methods.signal.model import Edit, Event, Integration, Peak
from methods.signal.noise import median
from methods.signal.regions import Region, without
from methods.signal.samples import Samples, prepare
from methods.signal.survey import survey
from methods.trace import Trace

_LEAST_SIGNAL_TO_NOISE = 0.5


def integrate(trace: Trace, events: Sequence[Event] = (), edits: Sequence[Edit] = ()) -> Integration:
    """Raises InputError only for an edit that cannot apply."""
    edits = own_edits(edits)
    samples = prepare(trace)
    if samples is None:
        if edits:
            raise no_peak_at(edits[0].time_s)
        return Integration((), 0.0)
    bridged, regions = _draw(samples, events)
    if any(event.kind == "negative_peaks" for event in events):
        samples, dips = _draw_negative(samples, regions, events)
        regions += dips
    redraw(regions, samples, events)
    measured = _measure_listed(regions, bridged, samples)
    for region, peak in measured:
        region.listed = _stands_out(peak) and is_wanted(peak, events)
    if edits:
        for edit in edits:
            apply_edit(edit, regions, samples)
        measured = _measure_listed(regions, bridged, samples)
    peaks = [grouped(peak, events) for region, peak in measured if region.listed]
    noise = samples.noise * samples.scale if samples.values.any() else 0.0
    return Integration(in_order(peaks), noise, _drift_per_s(samples, regions))


def in_order(peaks: Sequence[Peak]) -> tuple[Peak, ...]:
    """By time, each with its resolution from the one before."""
    ordered = sorted(peaks, key=lambda peak: peak.rt_s)
    return tuple(
        msgspec.structs.replace(peak, resolution=resolution(ordered[index - 1], peak) if index else None)
        for index, peak in enumerate(ordered)
    )


def _draw(samples: Samples, events: Sequence[Event]) -> tuple[Samples, list[Region]]:
    """The samples come back with their dips bridged."""
    found, bridged, guests = survey(samples)
    return bridged, draw_peaks(found, events) + guests


def _draw_negative(samples: Samples, peaks: list[Region], events: Sequence[Event]) -> tuple[Samples, list[Region]]:
    """The same search, upside down, in what the peaks leave. The samples come back with flat bottoms marked."""
    rest = without(samples, [region for region in peaks if region.listed])
    depth = max(float(np.ptp(rest.values)), samples.noise)
    clipped = flat_tops((rest.values.max() - rest.values) / depth, samples.noise / depth, samples.quantum / depth)
    _, dips = _draw(replace(rest, values=1 - rest.values, clipped=clipped), events)
    for dip in dips:
        dip.baseline = [(time_s, 1 - level) for time_s, level in dip.baseline]
        dip.negative = True
    wanted = [dip for dip in dips if dip.top_s and in_force(events, "negative_peaks", sum(dip.top_s) / 2)]
    return replace(samples, clipped=samples.clipped | clipped), wanted


def _measure_listed(regions: list[Region], bridged: Samples, samples: Samples) -> list[tuple[Region, Peak]]:
    """Dips and corrected peaks are measured on the trace as it is, and the rest with the dips bridged."""
    riders = [region for region in regions if region.rider]
    measured: list[tuple[Region, Peak]] = []
    for source, is_raw in ((bridged, False), (samples, True)):
        listed = [region for region in regions if region.listed and (region.negative or region.manual) == is_raw]
        measured += zip(listed, measure(listed, riders, source), strict=True)
    return measured


def _stands_out(peak: Peak) -> bool:
    return (
        peak.area > 0
        and (peak.signal_to_noise or 0) >= _LEAST_SIGNAL_TO_NOISE
        and peak.start_s < peak.rt_s < peak.end_s
    )


def _drift_per_s(samples: Samples, regions: list[Region]) -> float:
    """The median slope between points half the baseline apart."""
    free = ~samples.dead
    for region in regions:
        free[samples.span(region.start_s, region.end_s)] = False
    stride = 1 + len(free) // 2000
    places = free[::stride].nonzero()[0] * stride
    half = len(places) // 2
    if not half:
        return 0.0
    early, late = places[:half], places[-half:]
    with np.errstate(over="ignore"):
        slopes = (samples.values[late] - samples.values[early]) / (samples.time_s[late] - samples.time_s[early])
    return float(np.nan_to_num(median(slopes) * samples.scale))
