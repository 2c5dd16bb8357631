"""The routes that scripts rely on: status, starting a run, its result and its downloads."""

import io
import json
import sqlite3
import threading
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import numpy as np
import pytest
from pypdf import PdfReader
from scipy.io import netcdf_file

from methods.standards import STANDARDS
from tests.appliance import Appliance
from tests.support import SHARED, needs_shared
from tests.web.api.client import everything_stored, upload
from tests.workbench import DIESEL, calibration_orders, sample_orders


def pdf_text(content):
    return "".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)


def readings(content):
    rows = [line.split(",")[:2] for line in content.decode("utf-8-sig").splitlines() if line[:1].isdigit()]
    return np.array(rows, dtype=float)


def test_a_run_from_start_to_protocol(api, diesel):
    assert api.get("/status")["state"] == "idle"
    started = api.send("POST", "/runs", DIESEL)
    run_id = started.json["id"]
    at = f"/runs/{run_id}"
    assert (started.status_code, started.location) == (201, f"/api/v1{at}")
    assert [api.get(at)[key] for key in ("status", "points", "valid", "results")] == ["waiting", 0, None, {}]
    assert api.get("/status")["state"] == "equilibrating"
    assert "under way" in api.post("/runs", DIESEL, 409)["error"]
    assert api.post("/runs", {**DIESEL, "mass_g": -1}, 422)["field"] == "mass_g"
    api.get(f"{at}/trace.csv", 409)

    diesel.until(lambda: diesel.instrument.status().elapsed_s > 600)
    status, running = api.get("/status"), api.get(at)
    assert (status["state"], status["run"], running["status"], running["valid"]) == ("running", run_id, "running", None)
    oven = next(zone for zone in status["zones"] if zone["name"] == "oven")
    assert oven["temperature_c"] == pytest.approx(oven["setpoint_c"], abs=1)
    assert running["provisional"] and any(api.get(f"{at}/peaks").values())
    so_far = readings(api.get(f"{at}/trace.csv"))
    assert len(so_far) >= running["points"] > 500
    assert api.get(f"{at}/trace.cdf").startswith(b"CDF")
    assert "still under way" in api.get(f"{at}/protocol.pdf", 409)["error"]

    diesel.until(lambda: not diesel.lab.store.runs.under_way())
    done, whole = api.get(at), readings(api.get(f"{at}/trace.csv"))
    assert (done["status"], done["valid"], done["provisional"], done["points"]) == ("done", True, False, len(whole))
    assert float(done["results"]["mah"]["reported"]) == pytest.approx(done["results"]["mah"]["value"], abs=0.05)
    assert (whole[: len(so_far)] == so_far).all()
    with netcdf_file(io.BytesIO(api.get(f"{at}/trace.cdf")), mmap=False) as file:
        assert file.variables["ordinate_values"][:] == pytest.approx(whole[:, 1], abs=1e-3)
    for lang, word in (("en", "Sample"), ("ru", "Проба"), ("zh", "样品")):
        assert word in pdf_text(api.get(f"{at}/protocol.pdf?lang={lang}"))
    assert api.get(f"{at}/protocol.pdf?lang=de", 422)["field"] == "lang"
    api.get(f"/runs/{run_id + 1}", 404)


def assert_each_starts(api, bench, orders):
    for order in orders:
        run_id = api.post("/runs", order, 201)["id"]
        assert api.post(f"/runs/{run_id}/stop")["fields"].keys() >= order.keys() - {"method", "role"}
        bench.until(lambda: not bench.lab.store.runs.under_way(), every_s=0.5)
        assert [api.get(f"/runs/{run_id}")[key] for key in ("status", "valid")] == ["aborted", False]


def one_of_each_form(orders):
    return {(order.get("role"), *sorted(order)): order for order in orders}.values()


@pytest.mark.parametrize("method_id", STANDARDS)
def test_every_kind_of_injection_starts(api, bench, method_id):
    assert_each_starts(api, bench, one_of_each_form(calibration_orders(method_id) + sample_orders(method_id)))


@needs_shared
def test_a_batch_s_injections_start_as_they_stand(api, bench):
    batches = [tomllib.loads(path.read_text()) for path in SHARED.glob("batches/*/batch.toml")]
    assert {batch["method"] for batch in batches} == set(STANDARDS)
    for batch in batches:
        orders = [{"method": batch["method"], **injection} for injection in batch["injection"]]
        without_file = [{key: order[key] for key in order.keys() - {"file"}} for order in orders]
        assert_each_starts(api, bench, one_of_each_form(without_file))


BAD_FIELDS = [
    ({"method": "en590"}, "method"),
    ({"method": None}, "method"),
    ({"role": "blank?"}, "role"),
    ({"mass_g": -1}, "mass_g"),
    ({"mass_g": "heavy"}, "mass_g"),
    ({"mass_g": True}, "mass_g"),
    ({"mass_g": None}, "mass_g"),
    ({"mass": 1}, "mass"),
    ({"file": "a.csv"}, "file"),
    ({"sample": "x" * 201}, "sample"),
    ({"sample": ["a"]}, "sample"),
]
BAD_BODIES = [b"", b"{", b"[]", b"null", b"\xff\xfe", b'{"mass_g": NaN}', b'{"sample": "\\ud800"}', b"[" * 100_000]


def test_a_bad_field_or_body_starts_and_changes_nothing(api, lab):
    before = everything_stored(lab)
    for change, field in BAD_FIELDS:
        refusal = api.post("/runs", {**DIESEL, **change}, 422)
        assert refusal["field"] == field and refusal["error"].startswith(f"{field}: ")
    for body in BAD_BODIES:
        api.post("/runs", None, 422, data=body, content_type="application/json")
    api.post("/runs", None, 415, data=DIESEL)
    assert everything_stored(lab) == before
    assert [zone["setpoint_c"] for zone in api.get("/status")["zones"] if zone["setpoint_c"]] == []


def test_a_start_that_cannot_be_stored_leaves_nothing_heating(api, bench):
    def refuse_commit(action, statement, *_):
        return sqlite3.SQLITE_DENY if (action, statement) == (sqlite3.SQLITE_TRANSACTION, "COMMIT") else 0

    bench.lab.store.database.execute("SELECT 1").connection.set_authorizer(refuse_commit)
    assert api.send("POST", "/runs", DIESEL).status_code >= 500
    bench.instrument.run_for(5)
    assert bench.instrument.status().state == "idle"
    assert not any(zone.setpoint_c for zone in bench.instrument.status().zones)


def test_a_run_is_injected_lengthened_and_finished(api, bench):
    api.post("/runs", DIESEL, 201)
    api.post("/runs/1/inject")
    bench.instrument.run_for(20)
    length_s = api.get("/status")["length_s"]
    api.post("/runs/1/extend", {"seconds": 90})
    assert api.get("/status")["length_s"] == length_s + 90
    api.post("/runs/1/finish")
    bench.until(lambda: not bench.lab.store.runs.under_way(), every_s=1)
    assert [api.get("/runs/1")[key] for key in ("status", "valid")] == ["done", False]
    api.post("/runs/1/stop", None, 409)


def test_a_file_is_imported_and_a_run_reused(api, diesel):
    at = f"/runs/{diesel.add().id}"
    source = api.get(at)
    trace = api.get(f"{at}/trace.csv")
    before = everything_stored(diesel.lab)
    for order, content in (({**DIESEL, "mass_g": 0}, trace), (DIESEL, b"no numbers here")):
        api.post("/runs/import", None, 422, data={"run": json.dumps(order), "file": upload(content, "a.csv")})
    assert everything_stored(diesel.lab) == before

    imported = api.post(
        "/runs/import", None, 201, data={"run": json.dumps(DIESEL), "file": upload(trace, "../old.csv")}
    )
    reused = api.post(f"{at}/reuse", {**DIESEL, "mass_g": 2.0}, 201)
    imported, reused = (api.get(f"/runs/{made['id']}") for made in (imported, reused))
    mah = source["results"]["mah"]["value"]
    assert imported["results"]["mah"]["value"] == pytest.approx(mah, rel=1e-3)
    assert imported["simulated"] and "Imported from the file old.csv." in imported["deviations"]
    assert reused["results"]["mah"]["value"] == pytest.approx(mah / 2)


NAMES = {"<b>x</b>": "b_x_b", "=1+1": "=1+1", "../a": "a", "Проба №5": "Проба_№5", "柴油": "柴油", 'a"; b\\c': "a_b_c"}


def test_sample_names_stay_text_and_make_safe_file_names(api, diesel):
    ids = {name: diesel.add(sample=name).id for name in NAMES}
    for (name, safe), run_id in zip(NAMES.items(), ids.values(), strict=True):
        assert api.get(f"/runs/{run_id}")["sample"] == name
        assert [run["id"] for run in api.get("/runs", query_string={"text": name})["runs"]] == [run_id]
        header = api.send("GET", f"/runs/{run_id}/trace.csv").headers["Content-Disposition"]
        assert header.isascii() and header.startswith("attachment; ")
        assert f"SIMULATED-run-{run_id}-{safe}.csv" in unquote(header)
    assert b"<b>x" not in api.get(f"/runs/{ids['<b>x</b>']}/protocol.html")
    assert "'=1+1" in api.get(f"/runs/{ids['=1+1']}/results.csv").decode()
    assert api.get(f"/runs/{ids['=1+1']}/results.xlsx").startswith(b"PK")
    assert api.get(f"/runs/{ids['柴油']}/results.json")["samples"][0]["sample"] == "柴油"
    archive = api.get("/runs/export.zip", query_string={"run": [ids["<b>x</b>"], ids["../a"]]})
    members = zipfile.ZipFile(io.BytesIO(archive)).namelist()
    assert len(members) == 9 and not any("/" in member or ".." in member for member in members)


def test_starts_at_once_give_one_run_in_the_real_demo(tmp_path):
    with Appliance.demo(tmp_path / "data", speed=1) as demo, ThreadPoolExecutor(5) as pool:
        together = threading.Barrier(5)

        def start(_):
            together.wait()
            return demo.api("/runs", DIESEL)[0]

        assert sorted(pool.map(start, range(5))) == [201, 409, 409, 409, 409]
        assert len(demo.api("/runs?text=Tank+7")[1]["runs"]) == 1
        modes = {path.name: path.stat().st_mode & 0o777 for path in demo.folder.glob("peakpi.sqlite3*")}
        assert modes == dict.fromkeys(("peakpi.sqlite3", "peakpi.sqlite3-wal", "peakpi.sqlite3-shm"), 0o600)
