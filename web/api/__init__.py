"""The JSON API, for a LIMS and for scripts. openapi.yaml describes it, and tests hold the two together."""

from importlib.resources import files

from flask import Flask, Response

from web.api import accounts, backup, calibrations, instrument, methods, review, runs, sequence, settings
from web.context import API_PREFIX


def install(app: Flask) -> None:
    for module in (instrument, runs, review, methods, calibrations, sequence, settings, backup, accounts):
        app.register_blueprint(module.routes, url_prefix=API_PREFIX)
    app.add_url_rule(f"{API_PREFIX}/openapi.yaml", "openapi", _description)


def _description() -> Response:
    return Response(files(__name__).joinpath("openapi.yaml").read_bytes(), mimetype="application/yaml")
