"""The real processes, as `peakpi demo` starts them."""

import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from hal.mock.remote import Remote
from tests.appliance import Appliance, wait_for
from tests.web.browser.stage import BENCH_SCREEN, Plot, press, result


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Appliance.demo(tmp_path_factory.mktemp("demo") / "data", speed=200) as appliance:
        yield appliance


def test_a_newcomer_presses_start_watches_and_downloads_the_protocol(demo, browse):
    page = browse(demo.url, BENCH_SCREEN)
    page.goto("/")
    expect(page.get_by_label("Method").first).to_have_value("en12916")
    page.get_by_label("Sample", exact=True).fill("My first diesel")
    press(page, "Start")
    expect(page.locator("[data-part=progress]")).to_contain_text(re.compile(r"\d:\d\d left"))
    expect(page.locator(".readings")).to_contain_text(re.compile(r"Oven \d\d\.\d °C"))
    expect(page.get_by_role("heading", name="Provisional results")).to_be_visible()

    link = page.get_by_role("link", name="Download the draft protocol")
    expect(link).to_be_in_viewport()
    with page.expect_download() as download:
        link.click()
    text = "".join(sheet.extract_text() for sheet in PdfReader(download.value.path()).pages)
    assert all(words in text for words in ("My first diesel", "SIMULATED", result(page, "mah").inner_text()))
    expect(page.locator("[data-part=results] .chip")).to_have_text("Valid")


def test_five_live_views_leave_the_server_free_and_a_fault_reaches_them_all(demo, browse):
    order = {"method": "en12916", "sample": "Watched", "mass_g": 1, "volume_ml": 10}
    pages = [browse(demo.url, BENCH_SCREEN) for _ in range(5)]
    run_id = demo.api("/runs", order)[1]["id"]
    wait_for(lambda: demo.api(f"/runs/{run_id}")[1]["status"] == "running")
    assert demo.api(f"/runs/{run_id}/extend", {"seconds": 36000})[0] == 200
    for page in pages:
        page.goto(f"/runs/{run_id}")
    for page in pages:
        page.wait_for_function("seen => viewer.dataset.points > seen", arg=Plot(page).frame()["points"])
    assert demo.api("/runs/1/trace.csv")[0] == 200

    instrument = Remote(demo.folder / "mock")
    instrument.set_fault("oven", "open")
    for page in pages:
        expect(page.locator("header .state")).to_have_text("Fault")
        expect(page.locator("h1")).to_contain_text("Aborted")
    expect(page.locator("[data-part=alerts]")).to_contain_text("Oven")
    instrument.clear_fault("oven", "open")
    expect(page.locator(".readings")).to_contain_text(re.compile(r"\d °C"))
    press(page, "Acknowledge")
    expect(page.locator("main")).to_contain_text("The heaters stay off")
    expect(pages[0].locator("header .state")).to_have_text("Idle")
