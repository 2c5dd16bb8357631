import re
from datetime import datetime, timedelta
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from edge.protocol.callouts import PITCH, spread
from edge.protocol.chart import chromatogram_svg
from edge.protocol.drawing import BLUE, RED
from edge.protocol.plots import Level, curve_svg, series_svg
from methods.messages import verbatim
from methods.results import Annotation, Marker, NamedPeak, Region
from methods.trace import Trace
from tests.edge.protocol.by_hand import CURVE, HOSTILE, peak, trace_of

DAY = datetime(2026, 3, 4, 9, 5)


def elements(svg, name):
    assert not re.search(r"\b(nan|inf)\b| style=|<style|<script| id=", svg)
    return list(ElementTree.fromstring(svg).iter(f"{{http://www.w3.org/2000/svg}}{name}"))


def texts(svg):
    return [element.text for element in elements(svg, "text")]


def lines(svg, colour=BLUE):
    return [
        np.array([point.split(",") for point in element.get("points").split()], dtype=float)
        for element in elements(svg, "polyline")
        if element.get("stroke") == colour
    ]


def test_one_reading_among_a_million_is_drawn_either_way():
    signal = np.random.default_rng(0).normal(0, 0.001, 1_000_000)
    signal[250_001], signal[750_003] = 1, -1
    svg = chromatogram_svg(Trace(np.arange(len(signal)) / 100, signal), Annotation(), "en")
    ((x, y),) = (line.T for line in lines(svg))
    assert len(svg) < 60_000
    assert np.ptp(y) > 120
    assert (x[[y.argmin(), y.argmax()]] - x[0]) / np.ptp(x) == pytest.approx([0.25, 0.75], abs=0.002)


def test_a_gap_is_not_bridged():
    whole = trace_of([peak(100, 5)])
    lost = (whole.time_s > 300) & (whole.time_s < 320)
    for trace in (
        Trace(whole.time_s[~lost], whole.signal[~lost]),
        Trace(whole.time_s, np.where(lost, np.nan, whole.signal)),
    ):
        before, after = lines(chromatogram_svg(trace, Annotation(), "en"))
        assert after[0, 0] - before[-1, 0] == pytest.approx(442 * 20 / 600, abs=1)


def test_an_impurity_is_readable_beside_a_clipped_main_peak():
    peaks = [peak(200, 0.5), peak(300, 5000, clipped=True), peak(400, 2)]
    annotation = Annotation(tuple(NamedPeak(one, f"c{index}") for index, one in enumerate(peaks)))
    detail, overview = lines(chromatogram_svg(trace_of(peaks), annotation, "en"))
    assert np.ptp(detail[detail[:, 0] < 200, 1]) > 25
    assert np.ptp(overview[overview[:, 0] < 240, 1]) < 0.2 < 30 < np.ptp(overview[:, 1])


def test_no_baseline_leaves_the_scale():
    small = [peak(100 + 20 * index, 0.01) for index in range(5)]
    large = replace(peak(400, 100), baseline=((396, 0.0), (400, 2.0), (404, 4.0)))
    svg = chromatogram_svg(trace_of([*small, large]), Annotation(tuple(map(NamedPeak, [*small, large]))), "en")
    (baseline,) = (line for line in lines(svg, RED) if len(line) == 3)
    assert np.diff(baseline[:, 1]) == pytest.approx([-60, -60], abs=1)


def test_crowded_labels_keep_apart_and_names_outlast_bare_times():
    crowd = [NamedPeak(peak(100 + index, 50)) for index in range(150)]
    crowd[70] = NamedPeak(peak(170, 0.1), "small", doubtful=True)
    svg = chromatogram_svg(trace_of([]), Annotation(tuple(crowd)), "ru")
    labels = [one for one in elements(svg, "text") if one.get("transform") and one.get("text-anchor") == "start"]
    places = sorted(float(label.get("x")) for label in labels)
    assert len(places) > 40
    assert min(np.diff(places)) >= 7
    assert 0 < places[0] < places[-1] < 500
    assert "2,83 small ?" in texts(svg)


@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.lists(st.floats(0, 400), max_size=40).map(sorted))
def test_spreading_keeps_order_distance_and_bounds(wanted):
    places = spread(wanted, 0, 400)
    assert len(places) == len(wanted)
    assert all(second - first > PITCH - 1e-6 for first, second in pairwise(places))
    assert all(-1e-6 <= place <= 400 + 1e-6 for place in places)


def test_labels_with_room_stay_over_their_peaks():
    assert spread([10, 50, 50, 200], 0, 400) == pytest.approx([10, 50 - PITCH / 2, 50 + PITCH / 2, 200])


@pytest.mark.parametrize("name", HOSTILE)
def test_regions_and_cuts_are_drawn_and_names_stay_text(name):
    region = Region(key="a", label=verbatim(name), start_s=60, end_s=540, start_level=0, end_level=0, area=9)
    annotation = Annotation(regions=(region,), markers=(Marker("B", 300),))
    svg = chromatogram_svg(trace_of([peak(200, 5, 20)], simulated=True), annotation, "en")
    assert {name, "B", "SIMULATED"} <= set(texts(svg))
    baseline, *_, cut = lines(svg, RED)
    assert cut[:, 0] == pytest.approx(baseline[:, 0].mean(), abs=0.02)


@pytest.mark.parametrize(
    "signal", [[], [1], [2, 2, 2], [np.nan] * 3, [1e-12, 3e-12, 0], [1e15, -1e15, 0], [1e9, 1e9 + 1e-6, 1e9]]
)
def test_a_degenerate_trace_still_gives_a_chart(signal):
    trace = Trace(np.arange(len(signal), dtype=float), np.array(signal, dtype=float))
    for annotation in (Annotation(), Annotation((NamedPeak(peak(900, 1)),))):
        assert "Time, min" in texts(chromatogram_svg(trace, annotation, "en"))


def test_a_curve_shows_its_equation_and_residuals():
    svg = curve_svg(CURVE, "ru")
    assert "Spirit: y = 2,0000 · x − 0,500; r = 0,999500" in texts(svg)
    # By hand the residuals are 0.1, −0.2 and 0.1, and y grows downwards.
    first, second, third = (float(dot.get("cy")) for dot in elements(svg, "circle") if dot.get("fill") == BLUE)
    assert first == pytest.approx(third)
    assert (second - 175) == pytest.approx(-2 * (first - 175), abs=0.05)
    assert second > first
    assert elements(curve_svg(replace(CURVE, points=(), slope=0, intercept=0), "zh"), "circle") == []


def test_a_series_places_points_against_its_limits():
    points = [(DAY + timedelta(days=10 * index), value) for index, value in enumerate((10, 13, float("nan"), 9))]
    svg = series_svg(points, "en", "<b>x</b>", "mg/m³", (Level(10, "centre"), Level(12)), flagged={1})
    (series,), (limit,) = lines(svg), lines(svg, RED)
    assert (limit[0, 1] - series[0, 1]) / (series[1, 1] - series[0, 1]) == pytest.approx(2 / 3, abs=0.001)
    assert [float(dot.get("cy")) for dot in elements(svg, "circle") if dot.get("fill") == RED] == [series[1, 1]]
    assert {"<b>x</b>", "mg/m³", "2026-03-08"} <= set(texts(svg))


@pytest.mark.parametrize("count", [0, 1])
def test_a_series_may_be_short(count):
    assert len(elements(series_svg([(DAY, 5.0)] * count, "zh"), "circle")) == count
