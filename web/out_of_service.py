"""What is served in place of the application when the database cannot be used.

Nobody reads a van's system log, so every address gives the reason. Without accounts and records nothing can be
allowed, not even a stop, so the heaters are switched off unasked.
"""

import sys
import threading
import time
from contextlib import closing, suppress

from flask import Flask, Response, jsonify, render_template_string

from edge.i18n import LANGUAGES, translate
from edge.lab.lab import Lab
from edge.realtime.client import Controls, Unreachable
from edge.store.database import Damaged, Unusable
from methods.messages import say
from web.context import lang, wants_json

_RETRY_S = 1.0
_TITLE = say("PeakPi is out of service")
_OFF = say("The heaters are off, and the raw data is untouched.")
_NOT_YET_OFF = say("The instrument does not answer: check that the heaters are off.")
_PAGE = """<!doctype html>
<html lang="{{ lang }}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="refresh" content="10">
<title>{{ title }}</title>
<link rel="stylesheet" href="{{ url_for('static', filename='style.css') }}">
<main>
{% for code, (title, reason, heaters) in texts.items() %}
<section lang="{{ code }}"><h1>{{ title }}</h1><p class="alert bad">{{ reason }}</p><p>{{ heaters }}</p></section>
{% endfor %}
</main>
</html>
"""
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
}


def notice(error: Unusable, controls: Controls) -> Flask:
    print(error, file=sys.stderr, flush=True)
    switching = threading.Thread(target=_switch_off, args=(controls,), name="switching off", daemon=True)
    switching.start()
    switching.join(_RETRY_S)
    app = Flask(__name__)

    @app.errorhandler(404)
    @app.errorhandler(405)
    def explain(_: Exception) -> tuple[Response | str, int, dict[str, str]]:
        messages = (_TITLE, error.message, _NOT_YET_OFF if switching.is_alive() else _OFF)
        texts = {code: [translate(message, code) for message in messages] for code in (lang(), *LANGUAGES)}
        if wants_json():
            return jsonify(error=" ".join(texts[lang()][1:]), field=None), 503, _HEADERS
        return render_template_string(_PAGE, lang=lang(), title=texts[lang()][0], texts=texts), 503, _HEADERS

    return app


def check_in_background(app: Flask, lab: Lab, controls: Controls, stopping: threading.Event) -> None:
    """A large database takes minutes to read, which the first page must not wait for."""

    def check() -> None:
        with closing(lab.store.database) as database, suppress(Unusable):
            try:
                database.check()
            except Damaged as error:
                stopping.set()
                # Before the heaters go off, so that a sequence's last step cannot start them again.
                with suppress(Unreachable):
                    lab.acquisition.halt()
                app.wsgi_app = notice(error, controls).wsgi_app  # type: ignore[method-assign]

    threading.Thread(target=check, name="checking the database", daemon=True).start()


def _switch_off(controls: Controls) -> None:
    while True:
        with suppress(Unreachable):
            controls.heaters_off()
            return
        time.sleep(_RETRY_S)
