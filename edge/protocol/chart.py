"""The annotated chromatogram: the stretch that matters at a scale that shows it, above the whole run."""

import math
from collections.abc import Sequence

import numpy as np

from edge.protocol import callouts
from edge.protocol.axes import LEFT, RIGHT, TEXT_SIZE, WIDTH, Frame, Span, padded, ticks
from edge.protocol.callouts import Callout
from edge.protocol.drawing import (
    BLUE,
    GREY,
    INK,
    PAPER,
    RED,
    Dot,
    Drawing,
    Label,
    Path,
    Shape,
    box,
    rough_width,
    shortened,
    to_svg,
)
from edge.protocol.envelope import lines, stretch
from edge.protocol.wording import Wording
from methods.messages import say
from methods.results import Annotation, NamedPeak, Region
from methods.trace import Trace

_DETAIL_HEIGHT, _COMPACT_HEIGHT = 140.0, 90.0
_OVERVIEW_HEIGHT = 42.0
_NAME_WIDTH = 92.0
_READABLE_RATIO = 30.0  # the tallest that a peak may be beside the smallest, for both to be read on one scale
_PEAK_FILL = "#dbe6f3"
_REGION_FILLS = ("#c3d6ec", "#f0dfb9", "#cde5c8", "#e3d3ea")

Baseline = Sequence[tuple[float, float]]


def chromatogram_svg(trace: Trace, annotation: Annotation, lang: str) -> str:
    return to_svg(chromatogram(trace, annotation, Wording(lang)))


def chromatogram(trace: Trace, annotation: Annotation, words: Wording, compact: bool = False) -> Drawing:
    whole_s = padded(trace.time_s[:: max(len(trace) - 1, 1)].tolist(), 0.0)
    whole_levels = _levels(trace, whole_s)
    detail_s = _detail_times(annotation, whole_s)
    named = callouts.fitting(_callouts(annotation, words), detail_s)
    top = callouts.band_height(named)
    height = _COMPACT_HEIGHT if compact else _DETAIL_HEIGHT
    detail = Frame(top, top + height, detail_s, _detail_levels(trace, annotation, detail_s))
    signal_title = words.titled(say("Signal"), trace.unit)

    drawing = Drawing(WIDTH, 0.0, words(say("Chromatogram")))
    drawing.add(*detail.y_axis(signal_title, words), *_fills(trace, annotation, detail), *callouts.draw(named, detail))
    drawing.add(*_signal(trace, detail), *_baselines(trace, annotation, detail), detail.outline())
    last = detail
    if detail_s != whole_s or detail.y_span[1] < whole_levels[1] - 0.1 * (whole_levels[1] - whole_levels[0]):
        last = Frame(detail.bottom + 18, detail.bottom + 18 + _OVERVIEW_HEIGHT, whole_s, whole_levels)
        drawing.add(*_time_axis(detail, words), *_overview(trace, last, detail, words))
    drawing.add(*_time_axis(last, words, words.titled(say("Time"), "min")))
    if trace.simulated:
        drawing.add(Label(RIGHT, last.bottom + 20, words(say("SIMULATED")), TEXT_SIZE + 1, "end", RED, bold=True))
    drawing.height = last.bottom + 24
    _add_legend(drawing, annotation.regions, words)
    return drawing


def peak_name(named: NamedPeak, words: Wording) -> str:
    name = words(named.label) if named.label else named.key or named.peak.group
    return f"{name} ?".lstrip() if named.doubtful else name


def _levels(trace: Trace, span_s: Span) -> Span:
    signal = stretch(trace, *span_s)[1]
    return padded((float(signal.min()), float(signal.max())) if len(signal) else ())


def _detail_times(annotation: Annotation, whole_s: Span) -> Span:
    times_s = [time_s for named in annotation.peaks for time_s in (named.peak.start_s, named.peak.end_s)]
    times_s += [time_s for region in annotation.regions for time_s in (region.start_s, region.end_s)]
    times_s += [marker.time_s for marker in annotation.markers]
    if not times_s:
        return whole_s
    length_s = whole_s[1] - whole_s[0]
    start_s, end_s = max(min(times_s) - 0.03 * length_s, whole_s[0]), min(max(times_s) + 0.03 * length_s, whole_s[1])
    return (start_s, end_s) if 0 < end_s - start_s < 0.7 * length_s else whole_s


def _detail_levels(trace: Trace, annotation: Annotation, span_s: Span) -> Span:
    """Every baseline, and as much above them as leaves the small things that were measured readable."""
    peaks = [named for named in annotation.peaks if not named.peak.clipped and not named.peak.negative]
    measured = [(named.peak.height, _apex_level(named)) for named in peaks if named.key or named.label]
    measured += [_region_size(trace, region) for region in annotation.regions if region.area > 0]
    sizes = sorted(size for size in measured or [(one.peak.height, _apex_level(one)) for one in peaks] if size[0] > 0)
    signal = stretch(trace, *span_s)[1]
    if not sizes or not len(signal):
        return _levels(trace, span_s)
    # Not the very smallest, which may be a mere trace; among nameless peaks, half may be.
    small = sizes[(len(sizes) - 1) // 4 if measured else len(sizes) // 2][0]
    feet = [level for baseline in _all_baselines(annotation) for _, level in baseline]
    top = max(*feet, *(level for height, level in sizes if height <= _READABLE_RATIO * small))
    dip = max(float(signal.min()), min(feet) - 0.3 * (top - min(feet)))
    return padded((min(dip, *feet), top), 0.08)


def _apex_level(named: NamedPeak) -> float:
    peak = named.peak
    times_s, levels = zip(*peak.baseline, strict=True)
    foot = float(np.interp(peak.rt_s, times_s, levels))
    return foot if peak.negative else foot + peak.height


def _region_size(trace: Trace, region: Region) -> tuple[float, float]:
    foot = (region.start_level + region.end_level) / 2
    top = float(stretch(trace, region.start_s, region.end_s)[1].max(initial=foot))
    return top - foot, top


def _callouts(annotation: Annotation, words: Wording) -> list[Callout]:
    found = [
        Callout(marker.time_s, None, shortened(marker.name, TEXT_SIZE, _NAME_WIDTH), math.inf, RED)
        for marker in annotation.markers
    ]
    for named in annotation.peaks:
        name = shortened(peak_name(named, words), TEXT_SIZE, _NAME_WIDTH)
        text = f"{words.minutes(named.peak.rt_s)} {name}".strip()
        found.append(
            Callout(named.peak.rt_s, _apex_level(named), text, named.peak.area, INK if name else GREY, not name)
        )
    return found


def _region_baseline(region: Region) -> Baseline:
    return (region.start_s, region.start_level), (region.end_s, region.end_level)


def _all_baselines(annotation: Annotation) -> list[Baseline]:
    return [*(named.peak.baseline for named in annotation.peaks), *map(_region_baseline, annotation.regions)]


def _fills(trace: Trace, annotation: Annotation, frame: Frame) -> list[Shape]:
    areas: list[tuple[Baseline, str]] = [(named.peak.baseline, _PEAK_FILL) for named in annotation.peaks]
    areas += [(_region_baseline(region), _region_fill(index)) for index, region in enumerate(annotation.regions)]
    shapes: list[Shape] = []
    for baseline, fill in areas:
        if outline := [point for line in lines(trace, frame, baseline[0][0], baseline[-1][0]) for point in line]:
            shapes.append(Path(outline + [frame.point(*corner) for corner in reversed(baseline)], "", fill=fill))
    return shapes


def _region_fill(index: int) -> str:
    return _REGION_FILLS[index % len(_REGION_FILLS)]


def _signal(trace: Trace, frame: Frame) -> list[Shape]:
    return [Path(line, BLUE, 0.6) for line in lines(trace, frame, *frame.x_span)]


def _baselines(trace: Trace, annotation: Annotation, frame: Frame) -> list[Shape]:
    shapes: list[Shape] = []
    for baseline in _all_baselines(annotation):
        shapes.append(Path([frame.point(*corner) for corner in baseline], RED))
        for time_s, level in (baseline[0], baseline[-1]):
            x, foot = frame.point(time_s, level)
            shapes.append(Path(((x, foot + 2), (x, min(frame.y(_reading(trace, time_s, level)), foot - 2))), RED))
    for marker in annotation.markers:
        x = frame.x(marker.time_s)
        shapes.append(Path(((x, frame.top), (x, frame.bottom)), RED, 0.4, dash=2.0))
        if marker.level is not None:
            shapes.append(Dot(x, frame.y(marker.level), 1.5, RED, RED))
    for number, region in enumerate(annotation.regions, 1):
        x, y = frame.point((region.start_s + region.end_s) / 2, _region_size(trace, region)[1])
        shapes += _numbered(x, max(y - 8, frame.top + 8), number, PAPER)
    return shapes


def _reading(trace: Trace, time_s: float, otherwise: float) -> float:
    index = int(np.searchsorted(trace.time_s, time_s))
    return float(trace.signal[index]) if index < len(trace) and np.isfinite(trace.signal[index]) else otherwise


def _numbered(x: float, y: float, number: int, fill: str) -> list[Shape]:
    return [Dot(x, y, 4.6, fill, GREY), Label(x, y + 2.4, str(number), TEXT_SIZE, "middle")]


def _time_axis(frame: Frame, words: Wording, title: str = "") -> list[Shape]:
    marks = ticks((frame.x_span[0] / 60, frame.x_span[1] / 60), 14, words)
    return frame.x_axis([(minutes * 60, text) for minutes, text in marks], title)


def _overview(trace: Trace, frame: Frame, detail: Frame, words: Wording) -> list[Shape]:
    """The shaded part is the stretch shown above."""
    shaded = box(frame.x(detail.x_span[0]), frame.top, frame.x(detail.x_span[1]), frame.bottom, "", "#f2f5f9")
    return [shaded, *frame.y_axis(words(say("Whole run")), words), *_signal(trace, frame), frame.outline()]


def _add_legend(drawing: Drawing, regions: Sequence[Region], words: Wording) -> None:
    x = RIGHT
    for index, region in enumerate(regions):
        name = shortened(words(region.label), TEXT_SIZE, RIGHT - LEFT - 12)
        width = 12 + rough_width(name, TEXT_SIZE)
        if x + width > RIGHT:
            x = LEFT
            drawing.height += 12
        y = drawing.height - 6
        drawing.add(*_numbered(x + 4.6, y, index + 1, _region_fill(index)), Label(x + 12, y + 2.4, name, TEXT_SIZE))
        x += width + 8
