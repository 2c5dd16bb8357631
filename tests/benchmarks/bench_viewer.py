"""The viewer in Chromium on 40 minutes at 100 Hz: `python -m tests.benchmarks.bench_viewer`."""

import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from methods.trace import Trace
from tests.web.browser.stage import BENCH_SCREEN, DESKTOP, Plot, Site
from tests.workbench import DIESEL, Workbench

_FRAMES = 100
_REDRAW = """async (frames) => {
  for (let frame = 0; frame < frames; frame++) {
    document.querySelector(`[data-view=${frame % 2 ? "lower" : "taller"}]`).click();
    await new Promise(requestAnimationFrame);
  }
}"""


def _trace():
    time_s = np.arange(240_000) / 100
    signal = np.random.default_rng(0).normal(0, 0.002, len(time_s))
    for rt_s in range(30, 2400, 40):
        signal += (1 + rt_s % 7) * np.exp(-0.5 * ((time_s - rt_s) / 1.5) ** 2)
    return Trace(time_s, signal, "mV")


def _measure(page, run_id):
    """Milliseconds for a frame: of the page's own thread, which other programs' load leaves alone, and by the clock."""
    page.goto(f"/runs/{run_id}")
    Plot(page).canvas.press("0")
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy_s():
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(one["value"] for one in metrics if one["name"] == "TaskDuration")

    before_s, started_s = busy_s(), time.perf_counter()
    page.evaluate(_REDRAW, _FRAMES)
    return 1000 * (busy_s() - before_s) / _FRAMES, 1000 * (time.perf_counter() - started_s) / _FRAMES


def main():
    with tempfile.TemporaryDirectory() as folder, Workbench(Path(folder)) as bench, Site(bench) as site:
        run = bench.lab.intake.import_trace(_trace(), DIESEL, "bench")
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            print("screen      work a frame, ms   time a frame, ms")
            for size in (BENCH_SCREEN, DESKTOP):
                work_ms, frame_ms = _measure(browser.new_page(base_url=site.url, viewport=size), run.id)
                print(f"{size['width']:>4}×{size['height']}  {work_ms:16.1f}  {frame_ms:17.1f}")


if __name__ == "__main__":
    main()
