"""The pages: each module is one part of the operator's day."""

from flask import Flask

from web.pages import accounts, calibration, history, instrument, live, mqtt, run, sequence, settings, start


def install(app: Flask) -> None:
    for module in (start, run, live, instrument, sequence, history, calibration, settings, mqtt, accounts):
        app.register_blueprint(module.routes)
