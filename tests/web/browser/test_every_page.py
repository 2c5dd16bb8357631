"""Each page in Russian, whose words are the longest: accessible, within the screen, and within reach of the keys."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.web.browser.stage import BENCH_SCREEN, DESKTOP, PHONE, Site, fill
from tests.web.visitor import NAMES
from tests.workbench import DIESEL, Workbench, sample_orders

PASSWORD = "correct horse battery"
PAGES = (
    "/?method=en1601",
    "/runs/{diesel}",
    "/runs/{air}",
    "/runs/{live}",
    "/runs/{diesel}/trend",
    "/runs",
    "/import",
    "/sequence",
    "/sequence/{item}",
    "/calibration?method=en12916",
    "/quality?method=en12916",
    "/instrument",
    "/settings",
    "/settings/methods/pndf13-25",
    "/settings/new-method",
    "/settings/audit",
    "/settings/accounts",
    "/settings/mqtt",
    "/account",
    "/sign-in",
    "/first-admin",
)
_UNFOLD = "() => document.querySelectorAll('details').forEach((one) => (one.open = true))"
# Whatever takes a click is one of the browser's own controls, which all take keys, and none is left out of their order.
_OUT_OF_REACH = """() => [...document.querySelectorAll("body *")].filter((one) => {
  const control = one.matches("a, button, input, select, textarea, summary, canvas");
  if (!one.checkVisibility() || one.matches(":disabled")) return false;
  if (!control) return Boolean(one.onclick);
  one.focus({ preventScroll: true });
  return one.tabIndex !== 0 || document.activeElement !== one;
}).map((one) => one.outerHTML)"""


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    with Workbench(tmp_path_factory.mktemp("busy") / "data") as bench, Site(bench) as site:
        lab = bench.lab
        for method_id in ("pndf13-25", "en12916"):
            bench.calibrate(method_id)
        air = [bench.add(order) for order in sample_orders("pndf13-25")][-1]
        diesel = bench.add(sample="Дизельное_топливо_летнее_резервуар_7_верхний_уровень")
        lab.issuing.approve(diesel.id, 1, "Иванова", "")
        items = lab.sequence.add([{**DIESEL, "sample": name} for name in NAMES], "Иванова")
        live = lab.acquisition.start(DIESEL, "Иванова")
        site.until(lambda: bench.instrument.status().elapsed_s > 400)
        account = lab.accounts.add({"name": "Иванова", "role": "admin"}, PASSWORD, "Иванова")
        cookie = {"name": "peakpi_session", "value": lab.credentials.open_session(account), "url": site.url}
        yield site, cookie, {"diesel": diesel.id, "air": air.id, "live": live.id, "item": items[0]}


@pytest.fixture
def page(busy, browse):
    window = browse(busy[0].url, lang="ru")
    window.context.add_cookies([busy[1]])
    return window


def test_every_page(busy, page):
    faults, axe = [], Axe()
    for address in PAGES:
        assert page.goto(address.format(**busy[2])).ok
        page.evaluate(_UNFOLD)
        for size in (PHONE, BENCH_SCREEN, DESKTOP):
            page.set_viewport_size(size)
            if page.evaluate("scrollTo(0, 1e6), document.documentElement.scrollWidth") > size["width"]:
                faults.append((address, f"wider than {size['width']}"))
            for always in (".stop", ".state"):
                box = page.locator(f"header {always}").bounding_box()
                if not 0 <= box["y"] < 100 or box["x"] + box["width"] > size["width"]:
                    faults.append((address, f"{always} is out of view at {size['width']}"))
        page.evaluate("scrollTo(0, 0)")
        for found in axe.run(page).response["violations"]:
            if found["impact"] in ("serious", "critical"):
                faults.append((address, found["id"], found["nodes"][0]["html"]))
        faults += [(address, "no keys", html) for html in page.evaluate(_OUT_OF_REACH)]
    assert faults == []


def test_a_run_is_queued_by_keys_alone(busy, page):
    page.goto("/?method=en12916&role=sample")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    for name, text in (("sample", "<b>x</b> by keys"), ("mass_g", "1,01")):
        for _ in range(10):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.name") == name:
                break
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    expect(page.locator("td.name a").last).to_contain_text("<b>x</b> by keys")


def test_names_stay_text_where_scripts_put_them(site, diesel, browse):
    runs = [diesel.add(sample=name) for name in NAMES]
    page = browse(site.url)
    page.goto("/runs/1")
    for run, name in zip(runs[:4], NAMES, strict=False):
        page.select_option("[data-overlay]", label=f"#{run.id} {name}")
        expect(page.locator("[data-overlays] button").last).to_have_text(f"#{run.id} {name} ×")

    page.goto("/sequence")
    fill(page, "add", {"sample": NAMES[-1]})
    diesel.lab.sequence.add([{**DIESEL, "sample": name} for name in NAMES], "Ivanova")
    expect(page.locator("td.name a")).to_have_text([f"{number}. {name}" for number, name in enumerate(NAMES, 1)])
    page.reload()
    expect(page.locator("#form-add [name=sample]")).to_have_value(NAMES[-1])
    page.goto("/runs")
    page.goto("/sequence")
    expect(page.locator("#form-add [name=sample]")).to_have_value("")
