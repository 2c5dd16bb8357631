"""Who is served what, the defences against other web sites, the limits, and the stop."""

import http.client
import re
import sqlite3
from contextlib import closing

import pytest

from edge.lab.errors import TooOften
from edge.realtime.client import RealtimeClient
from tests.appliance import Appliance, wait_for
from tests.web.api.client import ELSEWHERE, PASSWORD, Api, everything_stored, token_for, upload
from tests.workbench import DIESEL
from web.app import create_app
from web.context import Options
from web.guard import CSRF_COOKIE, SESSION_COOKIE
from web.rate import RateLimit
from web.server import THREADS

SERVED = Options()
JSON = {"Accept": "application/json"}
STOPS = ("/api/v1/heaters-off", "/instrument/heaters-off")
OPEN = re.compile(r"\w+ /(sign-in|first-admin|language/|static/)")
FOR_REVIEWERS = re.compile(r"POST .*/approve$")
FOR_ADMINS = re.compile(
    r".*/(accounts|mqtt|new-method|backup|autotune)"
    r"|(POST|PUT|DELETE) .*/(laboratory|methods|methods/[^/]+/(settings|conditions|reset|definition|specifications))$"
)


def every_request(app):
    for rule in app.url_map.iter_rules():
        path = re.sub(r"<.*?>", "1", re.sub(r"<any\('?([\w-]+).*?>", r"\1", rule.rule))
        yield from ((verb, path) for verb in rule.methods - {"HEAD", "OPTIONS"})


def browser(app, lab=None, name=None):
    """With a name, signed in."""
    client = app.test_client()
    client.set_cookie(CSRF_COOKIE, "known")
    if name:
        client.set_cookie(SESSION_COOKIE, lab.credentials.open_session(lab.accounts.named(name)))
    return client


def is_heating(bench):
    return any(zone.setpoint_c for zone in bench.instrument.status().zones)


@pytest.mark.parametrize(
    ("options", "request_options"),
    [
        (SERVED, {"environ_base": ELSEWHERE}),
        (Options(demo=True), {"environ_base": ELSEWHERE, "headers": {"X-Forwarded-For": "127.0.0.1"}}),
        (Options(demo=True), {"headers": {"X-Forwarded-For": "192.0.2.7"}}),
        (Options(allowed_hosts=("gc1.example",)), {"headers": {"Host": "gc1.example"}}),
        (Options(behind_proxy=True), {"headers": {"X-Forwarded-Proto": "https"}}),
    ],
)
def test_nothing_is_served_to_a_stranger(lab, options, request_options):
    app = Api(lab, options).app
    client, before = browser(app), everything_stored(lab)
    for verb, path in every_request(app):
        if not OPEN.match(f"{verb} {path}"):
            response = client.open(path, method=verb, **request_options)
            to_sign_in = response.status_code == 303 and response.location.startswith("/sign-in")
            assert response.status_code == 401 if path.startswith("/api/") else to_sign_in, (verb, path)
    assert everything_stored(lab) == before
    assert lab.accounts.admin_code() not in client.get("/first-admin", **request_options).text


def test_once_there_is_an_account_the_device_shows_only_the_state(lab):
    api = Api(lab, SERVED)
    assert api.get("/me") == {"name": "local", "role": "admin", "active": True}
    token_for(lab, "Boss", "admin")
    api.get("/runs", 401)
    api.post("/acknowledge", None, 401)
    assert api.get("/status")["state"] == api.post("/heaters-off")["state"] == "idle"


def test_each_route_needs_its_role_on_the_page_and_in_the_api(lab):
    app, roles = Api(lab, SERVED).app, ("operator", "reviewer", "admin")
    for role in reversed(roles):
        token_for(lab, role, role)
    for rank, role in enumerate(roles):
        client = browser(app, lab, role)
        for verb, path in every_request(app):
            asked = f"{verb} {path}"
            if not OPEN.match(asked):
                # With no CSRF token a change is refused anyway, but the role is looked at first.
                response = client.open(path, method=verb, headers=JSON, environ_base=ELSEWHERE, buffered=True)
                needed = 2 if FOR_ADMINS.match(asked) else 1 if FOR_REVIEWERS.match(asked) else 0
                refused = response.status_code == 403 and "needs the role" in response.json["error"]
                assert refused == (rank < needed), (role, asked)
                assert verb == "GET" or path in STOPS or response.status_code == 403, asked


def test_the_first_administrator_needs_the_code_and_gets_a_guarded_cookie(lab):
    client = browser(create_app(lab, Options(behind_proxy=True)))
    form = {"_csrf": "known", "name": "Boss", "password": PASSWORD, "_next": "//elsewhere.example"}
    headers = {"X-Forwarded-Proto": "https"}
    client.post("/first-admin", data={**form, "code": "0000-0000-0000"}, headers=headers)
    assert not lab.accounts.exist()
    response = client.post("/first-admin", data={**form, "code": lab.accounts.admin_code()}, headers=headers)
    cookie = client.get_cookie(SESSION_COOKIE)
    assert (response.location, cookie.secure, cookie.http_only, cookie.same_site) == ("/", True, True, "Lax")
    assert client.get("/api/v1/me").json["role"] == "admin"
    client.post("/sign-out", data=form)
    assert lab.credentials.by_session(cookie.value) is None


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "http://localhost.other.example"},
        {"Referer": "http://other.example/localhost"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "127.0.0.1.other.example"},
    ],
    ids=str,
)
def test_another_site_changes_nothing_even_in_the_demo(bench, headers):
    api = Api(bench.lab)
    api.post("/runs", DIESEL, 403, headers=headers)
    assert bench.lab.store.runs.newest() is None
    api.post("/runs", DIESEL, 201, headers={"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"})
    for path in STOPS:
        assert browser(api.app).post(path, headers=headers).status_code == 403
    assert bench.instrument.status().run_key


def test_another_site_may_link_to_a_page_but_not_read_one(lab):
    api = Api(lab)
    api.get("/status", 403, headers={"Host": "other.example"})
    api.get("/status", 403, headers={"Origin": "http://other.example"})
    api.get("/status", 403, headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"})
    linked = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document", "Referer": "http://lims.example/"}
    assert browser(api.app).get("/runs", headers=linked).status_code == 200


def test_a_browser_needs_its_csrf_token(lab):
    token_for(lab, "Boss", "admin")
    client = browser(create_app(lab, SERVED), lab, "Boss")
    for token, status in (("", 403), ("другой".encode().decode("latin-1"), 403), ("known", 200)):
        assert client.put("/api/v1/laboratory", json={}, headers={"X-CSRF-Token": token}).status_code == status
    assert client.post("/settings/laboratory", data={"name": "A", "_csrf": "guess"}).status_code == 403
    assert lab.issuing.laboratory() == {}


def test_every_answer_forbids_foreign_and_inline_scripts(diesel):
    run = f"/api/v1/runs/{diesel.add().id}"
    client = Api(diesel.lab).app.test_client()
    for path in ("/", "/nothing", "/api/v1/status", f"{run}/protocol.html", f"{run}/trace.csv"):
        headers = client.get(path).headers
        policy = dict(part.split(maxsplit=1) for part in headers["Content-Security-Policy"].split(";"))
        assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
        assert policy.get("script-src", "'self'") == "'self'"
        assert (headers["X-Content-Type-Options"], headers["Cache-Control"]) == ("nosniff", "no-store")
        assert "Access-Control-Allow-Origin" not in headers


def test_limits_on_size_and_nesting(lab):
    api = Api(lab)
    for path in ("/runs", "/methods"):
        assert "1 MB" in api.post(path, {"sample": "x" * 2**20}, 413)["error"]
    assert "32 MB" in api.post("/runs/import", None, 413, data={"file": upload(bytes(32 * 2**20), "a.csv")})["error"]
    for depth, refused in ((8, False), (9, True)):
        body = '{"a":' * (depth - 1) + "{}" + "}" * (depth - 1)
        error = api.post("/runs", None, 422, data=body, content_type="application/json")["error"]
        assert ("nested more than 8" in error) == refused
    assert api.send("DELETE", "/status").headers["Allow"] == "GET, HEAD, OPTIONS"


def test_the_rate_limit_allows_a_burst_and_then_a_hundred_a_second():
    now_s = [0.0]
    limit = RateLimit(lambda: now_s[0])
    for allowed in (300, 100):
        for _ in range(allowed):
            limit.count("a")
        with pytest.raises(TooOften):
            limit.count("a")
        limit.count("b")
        now_s[0] += 1


def test_a_runaway_script_is_slowed_but_can_still_stop(lab):
    api = Api(lab, SERVED, token_for(lab, "Boss", "admin"))
    api.app.extensions["rate"] = limit = RateLimit(lambda: 0.0)
    for _ in range(300):
        limit.count(ELSEWHERE["REMOTE_ADDR"])
    response = api.send("GET", "/status", environ_base=ELSEWHERE)
    assert (response.status_code, response.headers["Retry-After"]) == (429, "5")
    api.post("/heaters-off", environ_base=ELSEWHERE)
    api.get("/status")


@pytest.mark.parametrize("path", STOPS)
@pytest.mark.parametrize("failure", [sqlite3.DatabaseError("malformed"), sqlite3.OperationalError("disk is full")])
def test_the_stop_works_and_stays_in_view_when_every_query_fails(bench, monkeypatch, path, failure):
    token_for(bench.lab, "Boss", "admin")
    client = browser(create_app(bench.lab, SERVED), bench.lab, "Boss")
    bench.lab.acquisition.start(DIESEL, "Boss")
    bench.instrument.run_for(5)
    assert is_heating(bench)

    def fail(_):
        raise failure

    monkeypatch.setattr(type(bench.lab.store.database), "_connection", property(fail))
    assert "Stop and heaters off" in client.get("/").text
    assert client.get("/live/state").status_code == client.get("/api/v1/status").status_code == 200
    assert client.post(path).status_code in (200, 303)
    assert not is_heating(bench)


def test_a_stop_is_entered_under_the_name_of_whoever_is_signed_in(lab):
    token_for(lab, "Boss", "admin")
    browser(create_app(lab, SERVED), lab, "Boss").post(STOPS[0])
    wait_for(lambda: lab.store.audit.newest(1)[0].what.text == "Stop and heaters off")
    assert lab.store.audit.newest(1)[0].stamp.who == "Boss"


def test_the_real_server_stops_while_every_thread_waits_for_a_locked_database(tmp_path):
    def send(verb, path, body=None, headers=()):
        connection = http.client.HTTPConnection(demo.url.removeprefix("http://"), timeout=20)
        connection.request(verb, path, body, {"Content-Type": "application/json", **dict(headers)})
        return connection

    with Appliance.demo(tmp_path / "data", speed=1) as demo:
        assert send("POST", "/api/v1/runs", headers={"Content-Length": "1000000000"}).getresponse().status == 413
        run_id = demo.api("/runs", DIESEL)[1]["id"]
        with closing(sqlite3.connect(demo.folder / "peakpi.sqlite3", isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE")
            writers = [send("PUT", "/api/v1/laboratory", "{}") for _ in range(THREADS + 2)]
            # The database gives up after 30 s, so an answer within the 20 s has not waited for it.
            assert [send("POST", path).getresponse().status for path in reversed(STOPS)] == [303, 200]
            assert not any(zone.setpoint_c for zone in RealtimeClient(demo.folder).status().zones)
        assert {writer.getresponse().status for writer in writers} == {200}
        assert demo.finished(run_id)["status"] == "aborted"
        wait_for(lambda: [one["what"] for one in demo.api("/audit")[1]["entries"]].count("Stop and heaters off") == 2)
