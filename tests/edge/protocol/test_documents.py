"""PDF and HTML are read back by independent parsers, and must say the same."""

import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html.parser import HTMLParser
from io import BytesIO

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from edge.i18n import LANGUAGES, catalogue, translate
from edge.protocol.html import render_html
from edge.protocol.pdf import render_pdf
from edge.protocol.report import Amendment, CalibrationUsed, Laboratory
from edge.protocol.typeface import Typeface
from methods.checks import Bounds
from methods.messages import verbatim
from methods.quality.specification import Limit, Specification, judge
from methods.results import Calibration
from methods.standards import STANDARDS
from tests.edge.protocol.by_hand import HOSTILE, RESOLUTION, SHA256, report, with_outcome
from tests.edge.protocol.simulated import report_of
from tests.support import find_tool


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        if self.tags[-1:] != ["style"]:
            self.texts.append(data)


def squeezed(text):
    return re.sub(r"\s", "", text)


def pdf_pages(reports, lang="en"):
    return [squeezed(page.extract_text()) for page in PdfReader(BytesIO(render_pdf(reports, lang)), strict=True).pages]


@pytest.fixture(params=["pdf", "html"])
def missing(request):
    """Which of the texts a report's protocol lacks, whatever the line breaks."""

    def find(made, *texts, lang="en"):
        parts = pdf_pages([made], lang) if request.param == "pdf" else Page(render_html([made], lang)).texts
        return [text for text in texts if squeezed(text) not in squeezed("".join(parts))]

    return find


def test_it_carries_what_iso_17025_asks(missing):
    assert not missing(
        report(),
        *("Test report No. 2026-0041", "Harbour Laboratory", "12 Quay Road", "Customer Acme", "EN 1601", "Tank 7"),
        *("Received 2026-02-01", "Date of test 2026-03-04 09:05", "Date of issue 2026-03-05 16:30", "756.7 kg/m³"),
        *("Spirit 8.4 % (m/m) 0.20 0.60", "<0.17", "22.4 ± 5.2", "None recorded", "Petrova", "Li Wei"),
        *("relate only to the item tested", "End of the test report"),
    )


def test_it_carries_the_evidence(missing):
    assert not missing(
        report(),
        *("Sharpness 5.1.2 ≥ 1 2.50 passed", "1717", "2026-01-02 08:00", "y = 2.0000 · x − 0.500; r = 0.999500"),
        *("40 °C (5 min); 5 °C/min → 100 °C", SHA256, "2.50 Spirit", "5.00 not identified"),
    )


def test_a_sound_report_has_no_mark(missing):
    marks = ["INVALID", "INCOMPLETE", "SIMULATED", "DRAFT", "FAILED", "had not been set", "Amends"]
    assert missing(report(), *marks) == marks


def test_numbers_and_dates_follow_the_language(missing):
    made = report("No. 1.5")
    assert not missing(made, "8,4 % масс.", "<0,17", "04.03.2026 09:05", "No. 1.5", "5.1.2", "ГОСТ", lang="ru")
    assert not missing(made, "8.4 %（质量分数）", "2026年3月4日 09:05", "检测报告", lang="zh")


def test_an_invalid_result_says_so_beside_every_figure_and_gets_no_verdict(missing):
    verdict = judge(Specification("E10", {"ethanol": Limit(maximum=10)}), report().method, report().outcome, {})
    assert not missing(report(specification=verdict), "Conformity with E10", "conforms", "simple acceptance")
    failed_duplicate = report(duplicates=[RESOLUTION.measure(0.75, Bounds(1))])
    for made in (report(valid=False), failed_duplicate):
        texts = "INVALID RESULT", "Failed: Sharpness", "8.4 % (m/m) INVALID", "change the column FAILED", "conforms"
        assert missing(replace(made, specification=verdict), *texts) == ["conforms"]


def test_the_banner_names_a_failed_check_of_the_calibration(missing):
    used = CalibrationUsed(Calibration(complete=True, checks=(RESOLUTION.measure(0.75, Bounds(1)),)))
    assert not missing(with_outcome(report(calibration=used), valid=False), "INVALID RESULT Failed: Sharpness")


def test_failed_advice_warns_on_the_signed_part(missing):
    made = with_outcome(report(), checks=(replace(RESOLUTION, advice=True).measure(0.75, Bounds(1)),))
    assert missing(made, "Warning. Sharpness: 0.750", "INVALID") == ["INVALID"]


def test_an_unfinished_result_is_not_passed_off(missing):
    assert not missing(report(complete=False), "INCOMPLETE RESULT", "8.4 % (m/m) INCOMPLETE")


def test_a_draft_names_no_approver_or_date_of_issue(missing):
    assert missing(report(number=""), "DRAFT", "not approved", "Li Wei", "2026-03-05") == ["Li Wei", "2026-03-05"]


def test_amendment_deviations_exclusions_and_an_unset_clock_are_stated(missing):
    first = report().injections[0]
    second = replace(first, name="run 2", fields=first.fields | {"mass_g": 9.123}, clock_set=False)
    made = report(
        amends=Amendment("2026-0007", "mistyped mass"),
        deviations=[verbatim("oven too hot")],
        injections=[first, second, replace(first, name="run 3", excluded_because="air bubble")],
    )
    assert not missing(
        with_outcome(made, deviations=(verbatim("baseline moved"),), notes=(verbatim("a note"),)),
        *("replaces test report No. 2026-0007", "mistyped mass", "oven too hot", "baseline moved", "a note"),
        *("Injection run 3 was excluded: air bubble", "clock that had not been set", "9.468 g", "9.123 g"),
    )


def test_a_simulated_calibration_marks_a_real_trace(missing):
    assert not missing(report(calibration=replace(report().calibration, simulated=True)), "SIMULATED")


def test_a_bare_report_renders(missing):
    made = report(calibration=None, injections=(), conditions=None, laboratory=Laboratory(), fields={}, valid=False)
    assert not missing(with_outcome(made, results={}, checks=()), "No result could be", "No calibration was")


@pytest.mark.parametrize("lang", LANGUAGES)
def test_names_come_out_as_typed(missing, lang):
    name = " ".join(HOSTILE)
    assert not missing(report(name, operator="张伟 Ёлкин"), name, "张伟 Ёлкин", lang=lang)


def test_html_holds_nothing_active_or_external():
    name = " ".join(HOSTILE)
    made = report(name, laboratory=Laboratory(*[name] * 5), number=name, operator=name, amends=Amendment(name, name))
    html = render_html([made], "en")
    page = Page(html)
    assert page.tags.count("style") == page.tags.count("svg") == 1
    assert not {"script", "link", "img", "a"} & set(page.tags)
    assert not {"style", "src", "href"} & page.attributes
    assert "<b>x</b>" not in html


def test_each_report_counts_its_own_pages_and_marks_them_all():
    long = report(valid=False, simulated=True, number="", deviations=[verbatim(f"line {n}") for n in range(90)])
    pages = pdf_pages([long, report()])
    count = next(index for index, page in enumerate(pages, 1) if "Endofthetestreport" in page)
    assert count >= 3
    for number, page in enumerate(pages[:count], 1):
        assert page.startswith("DRAFTSIMULATEDINVALID")
        assert page.endswith(f"Page{number}of{count}")
    assert pages[count].endswith(f"Page1of{len(pages) - count}")
    assert "SIMULATED" not in "".join(pages[count:])


def test_every_font_is_embedded():
    pages = PdfReader(BytesIO(render_pdf([report("“柴油” Проба")], "en"))).pages
    fonts = [font.get_object() for page in pages for font in page["/Resources"]["/Font"].values()]
    assert fonts
    assert all("/FontFile2" in font["/FontDescriptor"] for font in fonts)


@pytest.mark.parametrize("lang", ["ru", "zh"])
def test_the_font_has_every_character_of_the_catalogue(lang):
    typeface = Typeface(lang)
    used = set("".join(catalogue(lang).values()) + "".join(catalogue(lang)))
    assert [one for one in used if "[U+" in next(typeface.runs(one)).text] == []


def test_a_character_that_the_font_lacks_is_named():
    assert "a[U+1F600]b" in pdf_pages([report("a\U0001f600b")])[0]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text("aW Ж柴，（)-", max_size=120), st.integers(40, 300))
def test_wrapping_loses_nothing_and_fits(text, width):
    typeface = Typeface("en")
    lines = typeface.wrapped(text, 9, width)
    assert squeezed("".join(lines)) == squeezed(text)
    assert all(typeface.width(line, 9) <= width + 1e-9 for line in lines)


def grey_pages(made):
    """Each page as rows of grey levels, one pixel a point."""
    command = [find_tool("pdftoppm"), "-gray", "-r", "72", "-"]
    output = subprocess.run(command, input=render_pdf([made], "en"), capture_output=True, check=True)
    assert not output.stderr
    header = re.match(rb"P5\s(\d+) (\d+)\s255\s", output.stdout)
    return [
        np.frombuffer(page, np.uint8).reshape(int(header[2]), int(header[1]))
        for page in output.stdout.split(header[0])[1:]
    ]


def test_an_invalid_result_shows_in_black_and_white():
    sound, invalid = (
        ((grey_pages(made)[0] < 128).mean(axis=1) > 0.6).sum() for made in (report(), report(valid=False))
    )
    assert invalid > sound + 25


def test_the_longest_texts_stay_inside_the_margins():
    name = "W" * 200
    made = report(name, laboratory=Laboratory(*["柴" * 200] * 5), operator=name, amends=Amendment("1", "why " * 3000))
    for page in grey_pages(made):
        assert min(page[:, :54].min(), page[:, 560:].min(), page[:20].min(), page[818:].min()) == 255


def test_pdfs_made_at_the_same_time_do_not_mix():
    names = ["柴油", "汽油", "Проба", "甲苯"]
    with ThreadPoolExecutor(4) as pool:
        texts = list(pool.map(lambda name: pdf_pages([report(name)])[0], names))
    assert [[name for name in names if name in text] for text in texts] == [[name] for name in names]


@pytest.mark.parametrize(("method_id", "lang"), list(zip(STANDARDS, ["en", "ru", "zh"] * 9, strict=False)))
def test_every_standard_gives_a_protocol_with_all_its_results(missing, method_id, lang):
    made = report_of(method_id)
    figures = [result.reported.replace(".", "," if lang == "ru" else ".") for result in made.outcome.results.values()]
    hashes = [injection.sha256 for injection in made.injections]
    assert figures
    assert not missing(made, translate(made.method.designation, lang), "SIMULATED", *figures, *hashes, lang=lang)
