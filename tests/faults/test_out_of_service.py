"""`peakpi serve` with a database that it cannot use."""

import os
import signal
import threading

from edge.lab.lab import Lab
from edge.store.store import DATABASE_NAME
from tests.appliance import wait_for
from tests.faults.records import HARMS, contents
from tests.faults.van import HOT, Van
from tests.workbench import DIESEL, WHO, Workbench
from web import out_of_service
from web.app import create_app
from web.context import Options


def test_the_heaters_go_off_every_address_says_why_and_recovery_brings_the_run_back(tmp_path):
    with Van(tmp_path, speed=5) as van:
        van.start().ok("/methods", HOT)
        run_id = van.inject()
        van.run_on(2)
        assert van.heating
        os.kill(web_pid := van.web_pid, signal.SIGSTOP)
        (van.data / DATABASE_NAME).unlink()
        os.kill(web_pid, signal.SIGKILL)
        wait_for(lambda: len(van.ports) == 2, "a new web process")
        wait_for(lambda: not van.heating and van.realtime.status().run_key is None, "the heaters to go off")

        status, page, _ = van.request("GET", f"/runs/{run_id}", headers={"Accept-Language": "ru"})
        assert status == 503
        assert 0 < page.index("База данных отсутствует".encode()) < page.index(b"peakpi recover\xe2\x80\x9d if there")
        for path, body in (("/status", None), ("/runs", {"method": "hot"}), ("/heaters-off", {})):
            status, answer = van.api(path, body)
            assert (status, "database is missing" in answer["error"]) == (503, True)
        assert "The database is missing" in van.output and not (van.data / DATABASE_NAME).exists()

        van.kill()
        assert (van.peakpi("recover").stderr, van.start().ok(f"/runs/{run_id}")["status"]) == ("", "aborted")
        assert van.times_s(run_id)[-1] >= 2


def test_damage_in_a_large_database_is_found_once_the_pages_are_up(tmp_path, monkeypatch):
    monkeypatch.setattr("edge.store.database._CHECKED_AT_ONCE_BYTES", 0)
    with Workbench(tmp_path) as bench:
        bench.lab.acquisition.warm_up(DIESEL["method"], WHO)
        bench.lab.store.database.close()
        HARMS["middle"](tmp_path)
        before = contents(tmp_path)[DATABASE_NAME]
        lab, stopping = Lab(tmp_path, bench.instrument), threading.Event()
        client = (app := create_app(lab, Options())).test_client()
        assert any(zone["setpoint_c"] for zone in client.get("/api/v1/status").json["zones"])

        out_of_service.check_in_background(app, lab, bench.instrument, stopping)
        assert stopping.wait(60)
        wait_for(lambda: app.wsgi_app.__self__ is not app, "the notice")
        assert "The database is damaged" in client.get("/api/v1/status").json["error"]
        assert not any(zone.setpoint_c for zone in bench.instrument.status().zones)
        assert contents(tmp_path)[DATABASE_NAME] == before
