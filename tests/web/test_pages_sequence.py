import io
import re

import openpyxl
import pytest

from tests.support import ROOT
from tests.web.visitor import Visitor, entered
from tests.workbench import DIESEL


@pytest.fixture
def visitor(diesel):
    return Visitor(diesel.lab).open("/sequence")


def add(visitor, *names):
    for name in names:
        visitor.accept("add", {**entered(DIESEL), "sample": name})


def listed(visitor):
    return [text.partition(" ")[2] for text in visitor.open("/sequence").texts("td.name a")]


def test_runs_are_typed_changed_moved_and_removed(visitor, lab):
    assert "Sample mass" in visitor.send("add", {**entered(DIESEL), "mass_g": "1000"}).problem
    assert visitor.form("add")["mass_g"].value == "1000"
    add(visitor, "A", "B", "C")
    assert "is not a number" in visitor.click("2. B").send("item", {"sample": "B2", "mass_g": "x"}).problem
    visitor.accept("item", {"mass_g": "1"})
    first, _, last = lab.sequence.items()
    for button, item in (("_earlier", last), ("_remove", first)):
        form = visitor.form("arrange")
        visitor.site.post(form.action, [*form.submit_fields(), (button, item.id)], status=303)
    assert listed(visitor) == ["C", "B2"]
    assert listed(visitor.accept("clear")) == []


def test_a_double_click_adds_one_run(visitor):
    form_page = visitor.page
    add(visitor, "A")
    visitor.page = form_page
    assert listed(visitor.accept("add")) == ["A"]


def test_tables_are_read_as_people_save_them_and_a_bad_row_adds_nothing(visitor):
    russian = "Серия на понедельник\r\n№;Проба;Масса пробы, г\r\n1;Проба №5;1,02\r\n2;Бак 2;{mass}\r\n"
    assert "line 4" in visitor.send("table", file=("day.csv", russian.format(mass="много").encode("cp1251"))).problem
    assert listed(visitor) == []
    visitor.accept("table", file=("day.csv", russian.format(mass="0,98").encode("cp1251")))

    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (("样品", "试样质量"), ("柴油", 1.01)):
        book.active.append(row)
    book.save(saved)
    visitor.accept("table", file=("day.xlsx", saved.getvalue()))
    assert listed(visitor) == ["Проба №5", "Бак 2", "柴油"]
    assert "Sample mass: 0.98 g" in visitor.texts("td.name")[1]


def test_the_tables_in_the_manual_are_read(visitor):
    for table in re.findall(r"```csv\n(.*?)```", (ROOT / "docs/operating.md").read_text(encoding="utf-8"), re.DOTALL):
        visitor.accept("table", file=("day.csv", table.encode()))
    assert listed(visitor) == ["System check SCS1", "Calibration standard", "Tank 7", "Бак 7"]


def test_a_failed_check_pauses_it_on_every_page_until_someone_goes_on(visitor, diesel):
    visitor.open("/settings/methods/en12916").accept("conditions", {"length_s": 60}).open("/sequence")
    add(visitor, "Too short", "Next")
    visitor.accept("start")
    diesel.until(lambda: diesel.lab.sequence.state().mode == "paused")
    assert "failed a check" in visitor.open("/runs").text("header")
    visitor.open("/sequence").accept("options", {"pause_on_failure": False, "standby": "off"}).accept("start")
    add(visitor, "Added meanwhile")
    diesel.until(lambda: diesel.lab.sequence.state().mode == "stopped")
    assert visitor.open("/sequence").texts("[data-part=queue] .chip") == ["Invalid"] * 3
    assert all(zone.setpoint_c is None for zone in diesel.instrument.status().zones)


def test_it_repeats_on_an_interval_and_plots_the_results(visitor, diesel):
    diesel.add(sample="Pipeline")
    visitor.open("/settings/methods/en12916").accept("conditions", {"length_s": 60}).open("/sequence")
    assert "Repeat every" in visitor.send("options", {"repeat_every_min": "0"}).problem
    visitor.accept("options", {"repeat_every_min": "90", "injection": "valve", "pause_on_failure": False})
    add(visitor, "Pipeline")
    visitor.accept("start")
    diesel.until(lambda: "Next round in" in visitor.open("/sequence").text(), every_s=120)
    assert "Paused" in visitor.accept("pause").text("[data-part=queue_state]")
    visitor.open(visitor.html.select_one("a.name")["href"])
    assert len(visitor.texts("figure svg")) == 5
