"""The JSON API, for a LIMS and for scripts."""

from flask import Flask

from web.api import instrument, runs
from web.context import API_PREFIX


def install(app: Flask) -> None:
    for module in (instrument, runs):
        app.register_blueprint(module.routes, url_prefix=API_PREFIX)
