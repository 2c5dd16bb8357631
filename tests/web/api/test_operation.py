"""The sequence, the heaters and the settings."""

from datetime import datetime

from tests.web.api.client import PASSWORD, token_for, upload
from tests.workbench import DIESEL


def samples(sequence):
    return [item["fields"]["sample"] for item in sequence["items"]]


def setpoints(status):
    return {zone["name"]: zone["setpoint_c"] for zone in status["zones"] if zone["setpoint_c"] is not None}


def test_a_sequence_is_typed_imported_arranged_and_run(api, bench):
    refusal = api.post("/sequence/items", {"items": [DIESEL, {**DIESEL, "mass_g": "?"}]}, 422)
    assert refusal["field"] == "items.1.mass_g" and api.get("/sequence")["items"] == []
    assert api.post("/sequence/items", {"items": [{**DIESEL, "sample": name} for name in "AB"]}, 201)["ids"] == [1, 2]
    table = "sample;mass_g;volume_ml\r\nПроба №5;1,02;10\r\n".encode("cp1251")
    api.post("/sequence/import", None, 201, data={"method": "en12916", "file": upload(table, "day.csv")})
    api.put("/sequence/items/1", {**DIESEL, "sample": "C"})
    api.post("/sequence/items/3/move", {"position": 0})
    assert samples(api.delete("/sequence/items/2")) == ["Проба №5", "C"]
    assert api.put("/sequence/options", {"standby": "off"})["options"]["standby"] == "off"

    assert api.post("/sequence/start")["state"] == "running"
    bench.lab.tick()
    assert [item["run"] for item in api.get("/sequence")["items"]] == [1, None]
    api.put("/sequence/items/3", DIESEL, 409)
    assert api.post("/sequence/pause")["paused_because"] == "Paused by the operator."
    assert samples(api.post("/sequence/clear")) == []


def test_standby_autotune_and_heaters_off(api, bench):
    assert api.post("/standby", {"method": "none"}, 422)["field"] == "method"
    api.post("/standby", {"method": "en1601"})
    bench.instrument.run_for(1)
    assert "oven" in setpoints(api.get("/status"))
    assert setpoints(api.post("/heaters-off")) == {}
    assert api.post("/autotune", {"zone": "oven", "target_c": 80})["autotune"]["state"] == "running"
    api.post("/runs", DIESEL, 409)
    assert api.post("/acknowledge")["faults"] == []


def test_laboratory_and_clock(api, monkeypatch):
    assert api.put("/laboratory", {"name": "Лаборатория"}) == api.get("/laboratory") == {"name": "Лаборатория"}
    asked = []
    monkeypatch.setattr("edge.lab.clock._set_system_clock", asked.append)
    assert api.put("/clock", {"now": "soon"}, 422)["field"] == "now"
    assert api.put("/clock", {"now": "2001-02-03T04:05"})["clock_set"] and api.get("/clock")["clock_set"]
    assert asked == [datetime(2001, 2, 3, 4, 5)]


def test_accounts_and_tokens(api, lab, monkeypatch):
    monkeypatch.setattr("edge.lab.accounts._HASHING", "scrypt:128:8:1")
    api.post("/tokens", {"label": "LIMS"}, 409)
    api.token = token_for(lab, "Boss", "admin")
    api.post("/accounts", {"name": "王/芳", "password": PASSWORD}, 201)
    path = "/accounts/%E7%8E%8B%2F%E8%8A%B3"
    api.call("PATCH", path, {"active": False})
    assert api.call("PATCH", path, {"role": "reviewer"}) == {"name": "王/芳", "role": "reviewer", "active": False}
    api.call("PATCH", "/accounts/Boss", {"role": "operator", "password": "another one"}, 409)
    assert [one["role"] for one in api.get("/accounts")["accounts"]] == ["admin", "reviewer"]

    wrong = {"present_password": "another one", "password": "a third one"}
    assert api.put("/me/password", wrong, 422)["field"] == "present_password"
    api.put("/me/password", {**wrong, "present_password": PASSWORD})
    assert lab.accounts.with_password("Boss", "a third one")

    made = api.post("/tokens", {"label": "LIMS"}, 201)
    assert made["token"] not in str(api.get("/tokens")) + str(api.get("/audit"))
    api.token = made["token"]
    assert api.get("/me")["name"] == "Boss"
    assert [token["label"] for token in api.delete(f"/tokens/{made['id']}")["tokens"]] == ["test"]
    api.get("/me", 401)


def test_the_broker_s_password_is_never_shown(api):
    assert api.get("/mqtt")["settings"] | {"enabled": False, "host": ""} == api.get("/mqtt")["settings"]
    saved = api.put("/mqtt", {"host": "127.0.0.1", "username": "gc", "password": "s3cret"})
    assert api.put("/mqtt", saved["settings"])["has_password"]
    page = api.app.test_client().get("/settings/mqtt").text
    assert "127.0.0.1" in page and "s3cret" not in page + str(saved) + str(api.get("/audit"))
