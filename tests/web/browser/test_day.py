"""An operator's day in a laboratory that starts with nothing."""

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from methods.trace import Trace
from tests.web.browser.stage import Plot, fill, import_run, press, result, unfold
from tests.web.visitor import SOLVENTS, entered
from tests.workbench import DIESEL, calibration_orders

PASSWORD = "correct horse battery"


def downloaded(page, selector="#protocol"):
    with page.expect_download() as download:
        page.click(selector)
    return " ".join("\n".join(sheet.extract_text() for sheet in PdfReader(download.value.path()).pages).split())


def approve(page, words):
    page.get_by_label("I have looked at the integration").check()
    press(page, words)


def test_a_full_day(site, bench, browse):
    bench.lab.accounts.add({"name": "Ivanova", "role": "admin"}, PASSWORD, "installer")
    page = browse(site.url)
    page.goto("/")
    fill(page, "sign-in", {"name": "Ivanova", "password": PASSWORD})
    press(page, "Sign in")

    for order in calibration_orders("en12916")[3:]:
        import_run(page, order, bench.trace(order))
    press(page, "Look at it and put it in force")
    press(page, "Put it in force")

    press(page, "Sequence")
    for name in ("Проба №5", "Dropped"):
        fill(page, "add", {**entered(DIESEL), "sample": name})
        press(page, "Add to the sequence")
    press(page, "Start the sequence")
    site.until(bench.lab.store.runs.under_way, every_s=1)
    expect(page.locator("[data-part=queue] .chip.busy")).to_be_visible()
    with page.expect_navigation():
        page.get_by_label("Remove Dropped").click()
    site.until(lambda: bench.lab.sequence.state().mode != "running")
    expect(page.locator("[data-part=queue] .chip")).to_have_text(["Valid"])

    press(page, "Проба №5")
    plot, automatic = Plot(page), result(page, "mah").inner_text()
    unfold(page, "Correct the integration")
    cut_s = 60 * plot.number("marker-C")
    plot.drag([cut_s], [cut_s + 70])
    assert plot.number("marker-C") == pytest.approx((cut_s + 70) / 60, abs=0.05)
    corrected = result(page, "mah").inner_text()
    assert float(corrected) > float(automatic)
    expect(page.locator("#protocol")).to_be_hidden()
    fill(page, "integration", {"reason": "The valley is later"})
    press(page, "Save")
    expect(result(page, "mah")).to_have_text(corrected)

    approve(page, "Approve and issue")
    number = bench.lab.store.runs.newest().protocol
    issued = downloaded(page)
    assert all(words in issued for words in (number, "Проба №5", "Ivanova", corrected))
    assert "DRAFT" not in issued

    unfold(page, "Entries")
    fill(page, "entries", {"mass_g": "1,05", "reason": "Misread the balance"})
    press(page, "Save the correction")
    approve(page, "Approve the amendment")
    amendment = downloaded(page)
    assert bench.lab.store.runs.newest().protocol != number
    assert all(words in amendment for words in (number, "Misread the balance", result(page, "mah").inner_text()))
    assert downloaded(page, f"a:text-is('Protocol {number}')") == issued


def solvents(acetone, toluene):
    time_s = np.arange(0, 600, 0.2)
    signal = np.random.default_rng(1).normal(0, 0.002, len(time_s))
    for height, rt_s in ((acetone, 95), (7, 200), (toluene, 310)):
        signal += height * np.exp(-0.5 * ((time_s - rt_s) / 2) ** 2)
    return Trace(time_s, signal, "mV")


def test_an_own_method_is_defined_and_taught_its_peaks(site, browse):
    page = browse(site.url)
    page.goto("/settings/new-method")
    page.locator("[data-rows=compounds] [data-add-row]").click()
    fill(page, "definition", {**SOLVENTS, "compounds.1.key": "toluene", "compounds.1.name": "Toluene"})
    page.reload()
    expect(page.locator("[name='compounds.1.name']")).to_have_value("Toluene")
    press(page, "Save")

    standard = {"method": "solvents", "role": "standard", "amounts": {"acetone": 10, "toluene": 20}}
    import_run(page, standard, solvents(4, 12))
    plot = Plot(page)
    unfold(page, "name the peaks")
    for rt_s, compound in ((95, "Acetone"), (310, "Toluene")):
        page.click("[data-view=all]")
        page.mouse.click(*plot.place(rt_s))
        page.select_option("[data-edit=name]", label=compound)
        plot.settle()
    fill(page, "integration", {"reason": "Named from the pure solvents"})
    press(page, "Save")
    press(page, "Look at it and put it in force")
    press(page, "Put it in force")

    import_run(page, {"method": "solvents", "sample": "Lot 12"}, solvents(2, 9))
    assert [float(result(page, key).inner_text()) for key in ("acetone", "toluene")] == pytest.approx([5, 15], abs=0.02)
