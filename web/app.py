"""The Flask application."""

from flask import Flask

from edge.lab.lab import Lab
from web import api, errors, guard, pages, templating
from web.context import Options
from web.submissions import Submissions

_MAX_BODY_BYTES = 2**20


def create_app(lab: Lab, options: Options) -> Flask:
    app = Flask(__name__)
    app.extensions.update(lab=lab, options=options, submissions=Submissions())
    # Only the routes that take a file allow more.
    app.config.update(MAX_CONTENT_LENGTH=_MAX_BODY_BYTES, MAX_FORM_PARTS=5000)
    app.json.sort_keys = app.json.ensure_ascii = False  # type: ignore[attr-defined]
    for part in (guard, errors, templating, pages, api):
        part.install(app)
    return app
