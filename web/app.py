"""The Flask application."""

from typing import Any

import msgspec
from flask import Flask, Response
from flask.json.provider import DefaultJSONProvider
from werkzeug.routing import IntegerConverter

from edge.lab.lab import Lab
from web import api, errors, guard, pages, templating
from web.context import Options
from web.submissions import Submissions


class _Json(DefaultJSONProvider):
    """Dates in ISO form, and null for a number that JSON cannot hold."""

    ensure_ascii = sort_keys = False

    def response(self, *arguments: Any, **keywords: Any) -> Response:
        body = self._prepare_response_obj(arguments, keywords)
        return Response(msgspec.json.encode(body) + b"\n", mimetype=self.mimetype)


class _Id(IntegerConverter):
    """One that SQLite can hold; a longer one is simply not found."""

    regex = "[0-9]{1,18}"


def create_app(lab: Lab, options: Options) -> Flask:
    app = Flask(__name__)
    app.extensions.update(lab=lab, options=options, submissions=Submissions())
    # Only the routes that take a file allow more.
    app.config.update(MAX_CONTENT_LENGTH=guard.MAX_BODY_BYTES, MAX_FORM_PARTS=5000)
    app.json = _Json(app)
    app.url_map.converters["int"] = _Id
    for part in (guard, errors, templating, pages, api):
        part.install(app)
    return app
