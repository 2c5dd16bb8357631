"""A client that holds every answer against the OpenAPI file."""

import io
import re
from functools import cache
from unittest.mock import patch

import yaml
from jsonschema import Draft202012Validator

from tests.support import ROOT
from web.app import create_app
from web.context import API_PREFIX, Options
from web.rate import RateLimit

PASSWORD = "correct horse"
# Only ever written into a request's environment; nothing is sent there.
ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}


@cache
def description():
    return yaml.load((ROOT / "web/api/openapi.yaml").read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def operations():
    paths = description()["paths"].items()
    return {(verb.upper(), path): one for path, item in paths for verb, one in item.items() if verb != "parameters"}


def filled(template, **values):
    usual = {"method": "en12916", "consumable": "cartridge", "name": "nobody", "token": "none"}
    return re.sub(r"\{(\w+)\}", lambda name: str({**usual, **values}.get(name[1], 1)), template)


def closed(node):
    """The description lets keys be added later, but today's answers must have none that it lacks."""
    if isinstance(node, list):
        return [closed(child) for child in node]
    if not isinstance(node, dict):
        return node
    strict = {"additionalProperties": False} if "properties" in node else {}
    return strict | {key: closed(child) for key, child in node.items()}


@cache
def closed_components():
    return closed(description()["components"])


@cache
def validator(verb, template, status):
    responses = operations()[verb, template]["responses"]
    answer = responses[str(status)] if status < 400 else description()["components"]["responses"]["Refused"]
    [(media_type, content)] = answer["content"].items()
    return media_type, Draft202012Validator({**closed(content.get("schema", {})), "components": closed_components()})


def template_of(verb, path):
    fitting = [
        one for known, one in operations() if known == verb and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", one), path)
    ]
    return min(fitting, key=lambda one: one.count("{"), default=None)


def upload(content, name):
    return io.BytesIO(content), name


class Api:
    """`api.post(path, body, 201)` gives the JSON, or a download's bytes."""

    def __init__(self, lab, options=Options(demo=True), token=None):  # noqa: B008 - frozen
        self.app = create_app(lab, options)
        # A second passes with each request, so a quick test is never too quick.
        self.app.extensions["rate"] = RateLimit(iter(range(10**9)).__next__)
        self.token = token

    def send(self, verb, path, body=None, **options):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        options |= {"headers": headers | options.get("headers", {})} | ({} if body is None else {"json": body})
        response = self.app.test_client().open(API_PREFIX + path, method=verb, buffered=True, **options)
        if template := template_of(verb, path.partition("?")[0]):
            media_type, schema = validator(verb, template, response.status_code)
            assert response.mimetype == media_type
            schema.validate(response.json)
        return response

    def call(self, verb, path, body=None, status=200, **options):
        response = self.send(verb, path, body, **options)
        assert response.status_code == status, response.data[:500]
        return response.json if response.is_json else response.data

    def get(self, path, status=200, **options):
        return self.call("GET", path, None, status, **options)

    def post(self, path, body=None, status=200, **options):
        return self.call("POST", path, body, status, **options)

    def put(self, path, body=None, status=200, **options):
        return self.call("PUT", path, body, status, **options)

    def delete(self, path, status=200):
        return self.call("DELETE", path, None, status)


def token_for(lab, name, role):
    with patch("edge.lab.accounts._HASHING", "scrypt:128:8:1"):
        account = lab.accounts.add({"name": name, "role": role}, PASSWORD, "test")
    return lab.credentials.issue_token(account, "test")


def everything_stored(lab):
    database = lab.store.database
    tables = [row[0] for row in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    rows = {table: [tuple(row) for row in database.execute(f"SELECT * FROM {table}")] for table in tables}
    return rows, sorted(lab.store.folder.rglob("*.journal"))
