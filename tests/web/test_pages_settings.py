"""Settings, accounts and the instrument's page."""

from datetime import datetime

import pytest

from methods.standards import STANDARDS
from tests.web.visitor import Visitor

PASSWORD = "correct horse battery"


@pytest.fixture
def visitor(lab):
    return Visitor(lab)


@pytest.fixture
def admin(visitor):
    visitor.open("/settings").click("Accounts")
    return visitor.accept("first", {"code": visitor.text("#code"), "name": "Иванова", "password": PASSWORD})


def newest_change(visitor):
    return visitor.open("/settings/audit").texts(".audit tr")[1]


def test_the_laboratory_is_described(visitor):
    visitor.open("/settings")
    assert "longer than" in visitor.send("laboratory", {"name": "Depot 3", "address": "x" * 201}).problem
    visitor.accept("laboratory", {"address": "Omsk"})
    assert newest_change(visitor).endswith("Laboratory: Depot 3 · Address: Omsk")


def test_the_clock_is_confirmed(visitor, monkeypatch):
    monkeypatch.setattr("edge.lab.clock._set_system_clock", lambda _: None)
    assert "not a date" in visitor.open("/settings").send("clock", {"now": "noon"}).problem
    visitor.accept("clock", {"now": datetime.now().isoformat(timespec="minutes")})
    assert "Clock set" in newest_change(visitor)


@pytest.mark.parametrize("method_id", STANDARDS)
@pytest.mark.parametrize("lang", ["en", "ru"])
def test_saving_a_method_as_shown_changes_nothing(lab, method_id, lang):
    before = lab.catalogue.get(method_id)[1], lab.specifications.of(method_id)
    visitor = Visitor(lab, lang).open(f"/settings/methods/{method_id}")
    names = [form["id"].removeprefix("form-") for form in visitor.html.select("main form[id]")]
    assert "conditions" in names
    for name in [name for name in names if name != f"specification-{len(before[1]) + 1}"]:
        visitor.accept(name)
    assert (lab.catalogue.get(method_id)[1], lab.specifications.of(method_id)) == before


def test_conditions_and_events_are_changed_and_put_back(visitor, lab):
    usual = lab.catalogue.get("en12916")[1]
    visitor.open("/settings/methods/en12916")
    assert visitor.send("conditions", {"zones.0.start_c": "warm"}).problem
    assert visitor.html.select_one("details[open] [aria-invalid]")["value"] == "warm"
    row = f"events.{len(usual.events)}"
    visitor.accept("conditions", {"zones.0.start_c": "35", f"{row}.kind": "off", f"{row}.end_s": "40"})
    change = newest_change(visitor)
    assert "35" in change and "Event: Integration off" in change
    assert "_" not in change
    visitor.open("/settings/methods/en12916").accept("reset")
    assert lab.catalogue.get("en12916")[1] == usual


def test_a_specification_is_added_used_and_deleted(diesel, visitor):
    visitor.open("/settings/methods/en12916")
    assert visitor.send("specification-2", {"name": "Arctic"}).problem
    visitor.accept("specification-2", {"maximum.poly_ah": "1,5"}).accept("usual", {"_usual": "Arctic"})
    assert "does not conform" in visitor.open(f"/runs/{diesel.add().id}").text("[data-part=results]")
    visitor.open("/settings/methods/en12916").accept("specification-2", button="_remove", value="Arctic")
    assert "Arctic" not in visitor.text()
    assert "(POLY-AH): at most: 1.5 % (m/m)" in newest_change(visitor)


def test_the_instrument_warms_up_and_stops(visitor, bench):
    visitor.open("/instrument").accept("standby", {"method": "en12916"})
    assert "Oven 30.0" in " ".join(visitor.texts("[data-part=zones] td:nth-child(odd)")).replace("Stable ", "")
    assert "The heaters are off" in visitor.accept("heaters-off").text()
    assert all(zone.setpoint_c is None for zone in bench.instrument.status().zones)


def test_an_autotune_is_refused_above_the_limit_and_otherwise_runs_to_its_end(visitor, bench):
    assert visitor.open("/instrument").send("autotune", {"zone": "oven", "target_c": "4000"}).problem
    visitor.accept("autotune", {"target_c": "60"})
    assert visitor.texts("[data-part=zones] .alert.next")
    bench.until(lambda: bench.instrument.status().autotune.state == "done")
    assert visitor.open("/instrument").texts("[data-part=zones] .alert.good")


def test_the_first_administrator_needs_the_code_and_no_secret_comes_back(visitor):
    visitor.open("/first-admin").send("first", {"code": "1234", "name": "Иванова", "password": PASSWORD})
    assert "not the code" in visitor.problem
    assert visitor.form("first")["name"].value == "Иванова"
    assert PASSWORD not in visitor.page.text


def test_accounts_are_added_and_an_operator_sees_no_way_to_approve(admin, diesel):
    admin.open("/settings/accounts")
    assert "password needs" in admin.send("new", {"name": "李", "role": "operator", "password": "1"}).problem
    admin.accept("new", {"password": PASSWORD})
    assert newest_change(admin).endswith("Name, as protocols show it: 李 · Role: Operator")

    operator = Visitor(diesel.lab).open(f"/runs/{diesel.add().id}")
    assert "wrong" in operator.send("sign-in", {"name": "李", "password": "guess"}).problem
    operator.accept("sign-in", {"password": PASSWORD})
    assert "Tank 7" in operator.text("h1")
    assert "form-approve" not in operator.page.forms
    assert operator.open("/settings/methods/en12916").texts("main button.primary") == []

    admin.open("/settings/accounts")
    assert "must be an administrator" in admin.send("account-1", {"role": "operator"}).problem
    admin.accept("account-2", {"active": False})
    assert operator.open("/").text("h1") == "Sign in"


def test_a_password_is_changed_and_a_token_made_and_revoked(admin):
    admin.click("Иванова")
    assert admin.send("password", {"present_password": "guess", "password": PASSWORD * 2}).problem
    admin.accept("password", {"present_password": PASSWORD, "password": PASSWORD * 2})
    assert "Copy the token now" in admin.accept("token", {"label": "LIMS"}).text()
    assert "Copy the token" not in admin.open("/account").text()
    assert "LIMS" not in admin.accept("tokens").text()
    admin.accept("sign-out").accept("sign-in", {"name": "Иванова", "password": PASSWORD * 2})
    assert admin.text("h1") == "New run"
