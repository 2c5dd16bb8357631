"""Looking at a chromatogram, and correcting it."""

import numpy as np
import pytest
from playwright.sync_api import expect

from methods.trace import Trace
from tests.web.browser.stage import BENCH_SCREEN, Plot, fill, press, result, unfold
from tests.workbench import DIESEL, sample_orders

O_XYLENE_S = 833
_HIGHEST_BLUE = """([from, to]) => {
  const canvas = document.querySelector("canvas");
  const { data, width } = canvas.getContext("2d").getImageData(from, 0, to - from, canvas.height);
  const first = data.findIndex((red, at) => at % 4 === 0 && data[at + 3] > 150 && data[at + 2] > red + 60);
  return Math.floor(first / 4 / width);
}"""


@pytest.fixture
def xylene(site, bench):
    bench.calibrate("d5917")
    return bench.add(sample_orders("d5917")[0])


def opened(page, run):
    page.goto(f"/runs/{run.id}")
    return Plot(page)


def test_mouse_and_keys_move_the_view_and_a_reload_keeps_it(site, xylene, bench, browse):
    page = browse(site.url)
    plot, top = opened(page, xylene), bench.lab.traces.raw(xylene).signal.max()
    first = plot.frame()
    assert first["high"] < top / 10, "the main peak would flatten the impurities"

    page.mouse.move(*plot.place(O_XYLENE_S))
    expect(page.locator("[data-readout]")).to_contain_text("13.8")
    page.mouse.wheel(0, -100)
    page.wait_for_function(
        "span => viewer.dataset.end - viewer.dataset.start < span - 1", arg=first["end"] - first["start"]
    )
    start_s = plot.frame()["start"]
    plot.drag([800], [750])
    assert plot.frame()["start"] == pytest.approx(start_s + 50, abs=2)

    page.select_option("[data-overlay]", index=1)
    expect(page.locator("[data-overlays] button")).to_contain_text("Calibration")
    page.click("[data-overlays] button")
    before, readout = plot.frame(), page.inner_text("[data-readout]")
    for key in ("+", "ArrowUp", "Shift+ArrowRight"):
        plot.canvas.press(key)
    chosen = plot.frame()
    assert chosen["high"] < before["high"] and chosen["start"] > before["start"]
    assert page.inner_text("[data-readout]") != readout
    page.reload()
    assert Plot(page).frame() == chosen
    plot.canvas.press("0")
    assert plot.frame()["high"] > top
    plot.canvas.press("Home")
    assert plot.frame() == first


def test_fingers_pinch_pan_and_move_a_cut(site, diesel, browse):
    page = browse(site.url, BENCH_SCREEN, has_touch=True)
    plot = opened(page, diesel.add())
    whole_s, (x, y) = plot.span_s(), plot.place(600)
    plot.touch(*([(x - apart, y), (x + apart, y)] for apart in (40, 60, 80, 100, 120)))
    assert plot.span_s() == pytest.approx(whole_s / 3, rel=0.2)
    start_s = plot.frame()["start"]
    plot.touch(*([(x + moved, y)] for moved in (0, 30, 60, 90)))
    assert plot.frame()["start"] < start_s - 30

    page.tap("[data-view=fit]")
    unfold(page, "Correct the integration")
    cut_s = 60 * plot.number("marker-D")
    plot.touch(*[[plot.place(cut_s + moved_s)] for moved_s in (0, 60, 120)])
    assert plot.number("marker-D") == pytest.approx(cut_s / 60 + 2, abs=0.1)


def test_a_peak_of_one_reading_shows_in_40_minutes_at_100_hz(site, bench, browse):
    time_s = np.arange(240_000) / 100
    signal = np.random.default_rng(0).normal(0, 0.001, len(time_s))
    signal[123_457] = 1
    page = browse(site.url)
    plot = opened(page, bench.lab.intake.import_trace(Trace(time_s, signal, "mV"), DIESEL, "Ivanova"))
    page.click("[data-view=all]")
    (x, y), box = plot.place(1234.57, 1), plot.canvas.bounding_box()
    column = round(x - box["x"])
    assert plot.frame()["points"] == len(time_s)
    assert page.evaluate(_HIGHEST_BLUE, [column - 3, column + 3]) == pytest.approx(y - box["y"], abs=4)


def test_a_dropped_connection_is_announced_and_made_up_for(site, diesel, browse):
    run = diesel.lab.acquisition.start(DIESEL, "Ivanova")
    site.until(lambda: diesel.instrument.status().elapsed_s > 30)
    page = browse(site.url)
    plot = opened(page, run)
    frame, signal = plot.frame(), diesel.lab.acquisition.live(run).trace().signal
    assert np.ptp(signal) < 0.15 * (frame["high"] - frame["low"]), "noise would fill the plot"

    page.context.set_offline(True)
    expect(page.locator("#stale")).to_be_visible()
    site.until(lambda: diesel.instrument.status().elapsed_s > 400)
    page.context.set_offline(False)
    expect(page.locator("#stale")).to_be_hidden()
    points = str(len(diesel.lab.acquisition.live(run).trace()))
    expect(page.locator("#viewer")).to_have_attribute("data-points", points)
    expect(result(page, "mah")).to_be_visible()
    page.reload()
    expect(page.locator("#viewer")).to_have_attribute("data-points", points)


def test_limits_and_baselines_are_dragged_and_peaks_split_deleted_and_added(site, xylene, browse):
    page = browse(site.url)
    plot, found = opened(page, xylene), result(page, "o-xylene")
    automatic, peaks = found.inner_text(), page.locator("[data-edit=peak] option")
    unfold(page, "Correct the integration")
    count = peaks.count()
    page.mouse.click(*plot.place(O_XYLENE_S))
    start_s, end_s, level = 60 * plot.number("start"), 60 * plot.number("end"), plot.number("end_level")

    plot.drag([end_s], [O_XYLENE_S + 3])
    assert 60 * plot.number("end") == pytest.approx(O_XYLENE_S + 3, abs=0.5)
    assert 0 < float(found.inner_text()) < float(automatic)
    plot.do("undo")
    expect(found).to_have_text(automatic)
    plot.drag([end_s, level], [end_s, level - 1])
    assert plot.number("end_level") == pytest.approx(level - 1, abs=0.15)
    assert float(found.inner_text()) > float(automatic)
    plot.do("reset")

    plot.type("end", "soon")
    expect(page.locator("[data-problem]")).to_have_text("That is not a number.")
    plot.do("split")
    expect(peaks).to_have_count(count + 1)
    page.mouse.click(*plot.place(O_XYLENE_S - 2))
    plot.do("merge")
    plot.do("delete")
    expect(found).to_have_text("<0.001")
    plot.do("add")
    plot.drag([start_s], [end_s])
    expect(peaks).to_have_count(count)
    assert float(found.inner_text()) == pytest.approx(float(automatic), abs=0.002)

    page.reload()
    expect(page.locator("[data-unsaved=shown]")).to_be_visible()
    fill(page, "integration", {"reason": "Practice"})
    press(page, "Save")
    expect(page.locator("[data-unsaved=shown]")).to_be_hidden()
    expect(page.locator("[data-part=peaks]")).to_contain_text("integrated by hand")


def test_two_people_correct_one_run_and_neither_edit_is_lost(site, diesel, browse):
    run, pages = diesel.add(), [browse(site.url), browse(site.url)]
    for page, name, minute in zip(pages, "CD", ("7,1", "12.1"), strict=True):
        plot = opened(page, run)
        unfold(page, "Correct the integration")
        plot.type(f"marker-{name}", minute)
        fill(page, "integration", {"reason": f"Cut {name}"})
    press(pages[0], "Save")
    page.click("[data-do=save]")
    expect(page.locator("#problem")).to_contain_text("changed this run")
    expect(page.locator("[data-unsaved=shown]")).to_be_visible()
    page.fill("[data-edit=marker-D]", "12.2")
    press(page, "Save")
    edits = diesel.lab.store.runs.revision(run.id).edits
    assert {edit.name: edit.time_s for edit in edits} == pytest.approx({"C": 426, "D": 732})
