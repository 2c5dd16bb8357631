"""Every failure becomes one message: JSON for a program, and for a form, the same page with its entries kept."""

import logging
import sqlite3

from flask import Flask, jsonify, make_response, render_template, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed
from werkzeug.wrappers import Response

from edge.lab.errors import Conflict, NotFound, TooOften
from edge.lab.lab import CANNOT_STORE
from edge.realtime.client import Unreachable
from edge.realtime.messages import Refused
from methods.messages import InputError, say
from web.context import wants_json, words
from web.guard import Forbidden, NotSignedIn
from web.submissions import back_with_problem

_log = logging.getLogger(__name__)
_STATUSES = {NotSignedIn: 401, Forbidden: 403, NotFound: 404, Conflict: 409, Refused: 409, TooOften: 429}
_HTTP_MESSAGES = {
    404: say("There is nothing at this address: check it, or go to the first page"),
    405: say("This address does not take that kind of request: see the API's description"),
    415: say("Send the body as JSON, with “Content-Type: application/json”"),
}
_DAMAGED = say("The database is damaged and was left as it is: run “peakpi verify”, then restore a backup.")


def install(app: Flask) -> None:
    app.register_error_handler(Exception, _respond)


def _respond(error: Exception) -> Response:
    problem, status = _explain(error)
    response: Response | None = None
    if wants_json():
        response = jsonify(error=words(problem.located), field=problem.field or None)
        response.status_code = status
    elif request.method == "POST" and not isinstance(error, Forbidden):
        response = back_with_problem(problem)
    response = response or make_response(render_template("error.html", text=words(problem.located)), status)
    if isinstance(error, MethodNotAllowed):
        response.headers["Allow"] = ", ".join(sorted(error.valid_methods or ()))
    if status == 429:
        response.headers["Retry-After"] = "5"
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _explain(error: Exception) -> tuple[InputError, int]:
    if isinstance(error, InputError):
        return error, next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 422)
    if isinstance(error, Unreachable):
        return InputError(error.message), 503
    if isinstance(error, HTTPException):
        status = error.code or 400
        if status == 413:
            most_mb = (request.max_content_length or 0) // 2**20
            return InputError(say("This is larger than {most} MB: send less at a time", most=most_mb)), status
        return InputError(_HTTP_MESSAGES.get(status, say("This request could not be read: check its form"))), status
    _log.error("%s %r failed", request.method, request.path, exc_info=error)
    if isinstance(error, sqlite3.OperationalError | OSError):
        return InputError(CANNOT_STORE), 507
    if type(error) is sqlite3.DatabaseError:
        return InputError(_DAMAGED), 500
    return InputError(say("PeakPi could not do this. Nothing stored is lost; the system log has the cause.")), 500
