"""The OpenAPI file against the routes, both ways, and no body that gets a 500."""

import copy
import itertools
import random
import re

import pytest
from openapi_spec_validator import validate

from tests.support import ROOT
from tests.web.api.client import description, filled, operations, token_for
from tests.workbench import DIESEL
from web.guard import AT_DEVICE, STOP, needed_role


def routes(app):
    """The role that each needs, by its verb and its path with the parameters' names left out."""
    found = {}
    for rule in app.url_map.iter_rules():
        if rule.rule.startswith("/api/"):
            parts = [
                re.findall(r"[\w-]+", choices[1]) if (choices := re.match(r"<any\((.*)\)", part)) else [part]
                for part in re.split(r"(<any.*?>)", rule.rule.removeprefix("/api/v1"))
            ]
            role = needed_role(app.view_functions[rule.endpoint])
            for verb, path in itertools.product(rule.methods - {"HEAD", "OPTIONS"}, itertools.product(*parts)):
                found[verb, re.sub("<.*?>", "{}", "".join(path))] = "operator" if role in (AT_DEVICE, STOP) else role
    return found


def test_the_served_file_is_valid_openapi(api):
    assert api.get("/openapi.yaml") == (ROOT / "web/api/openapi.yaml").read_bytes()
    validate(description())


def test_it_has_every_route_with_its_role_and_no_other(api):
    described = {(verb, re.sub(r"\{\w+\}", "{}", path)): one["x-role"] for (verb, path), one in operations().items()}
    assert routes(api.app) == described


ODD = [
    None,
    True,
    0,
    -1,
    0.5,
    1e308,
    -1e308,
    1e-320,
    2**63,
    10**400,
    "",
    " ",
    "x",
    "NaN",
    "1e999",
    "\0",
    "{0}",
    "柴" * 300,
]
ODD += [[], [None], [[]], [{}], {}, {"": ""}, {"x": {"y": 1}}, "0001-01-01T00:00+23:59", "9999-12-31"]
SEEN = {"revision": 1, "reason": "why"}
EDITS = [{"kind": "add", "time_s": 30.0, "to_s": 40.0}, {"kind": "move_baseline", "time_s": 35.0, "end_level": 0.0}]
OWN = {"id": "own", "title": "T", "quantitation": "area_percent", "compounds": [{"key": "a", "retention_s": 9}]}
OWN |= {"length_s": 60}
CONDITIONS = {"length_s": 60, "zones": [{"start_c": 40}], "events": [{"kind": "off", "end_s": 9}], "blank_run": 1}
SOUND = {
    "POST /runs": DIESEL,
    "POST /runs/{run}/reuse": {**DIESEL, "sampled_at": "2025-01-01"},
    "POST /runs/{run}/extend": {"seconds": 5},
    "POST /runs/{run}/preview": {"edits": EDITS, "fields": {"sample": "a", "mass_g": 1, "volume_ml": 10}},
    "POST /runs/{run}/correct": {**SEEN, "edits": EDITS},
    "POST /runs/{run}/exclude": SEEN,
    "POST /runs/{run}/approve": {"result_revision": 99, "reason": "why"},
    "PUT /runs/{run}/comparisons": {"specification": "EN 590", "duplicate": None, "other_laboratory": {"mah": 20}},
    "POST /standby": {"method": "en1601"},
    "POST /autotune": {"zone": "oven", "target_c": 80},
    "POST /methods": OWN,
    "PUT /methods/d5917/settings": {"retention_s": {"benzene": 395}},
    "PUT /methods/d5917/conditions": CONDITIONS,
    "PUT /methods/en12916/specifications": {"specifications": [{"name": "a", "maximum": {"mah": 1}}], "usual": "a"},
    "POST /sequence/items": {"items": [DIESEL]},
    "POST /sequence/items/1/move": {"position": 0},
    "PUT /sequence/options": {"injection": "valve", "repeat_every_min": 5},
    "PUT /laboratory": {"name": "a"},
    "PUT /mqtt": {"host": "127.0.0.1", "port": 1, "topic": "a", "username": "u", "password": "p", "ca_certificate": ""},
    "POST /accounts": {"name": "A", "role": "operator", "password": "short"},
    "PATCH /accounts/A": {"role": "admin", "active": True},
    "POST /tokens": {"label": "a"},
}


def spoilt(body, chance):
    """With one part, at any depth, replaced by something odd."""
    if not isinstance(body, dict | list) or not body or chance.random() < 0.1:
        return chance.choice(ODD)
    body, key = copy.copy(body), chance.choice(list(body) if isinstance(body, dict) else range(len(body)))
    body[key] = spoilt(body[key], chance)
    return body


def test_no_spoilt_body_gets_a_server_error(api, diesel):
    run_id = diesel.add().id
    api.token, chance = token_for(diesel.lab, "A", "admin"), random.Random(1)
    for route, body in SOUND.items():
        for sent in (spoilt(body, chance) for _ in range(20)):
            assert api.send(*filled(route, run=run_id).split(), sent).status_code < 500, (route, sent)


@pytest.mark.parametrize("odd", ["0", "9" * 19, "9" * 5000, "%00", "%E6%9F%B4", "%ff"], ids=lambda odd: odd[:20])
def test_no_odd_address_gets_a_server_error(api, odd):
    names = dict.fromkeys(description()["components"]["parameters"], odd)
    for (verb, template), operation in operations().items():
        asked = [one["name"] for one in operation.get("parameters", ()) if "name" in one]
        for query in [f"?{name}={odd}" for name in asked] + [""] * ("{" in template):
            assert api.send(verb, filled(template, **names) + query).status_code < 500, (verb, template, query)
