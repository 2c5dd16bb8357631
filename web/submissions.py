"""Forms: reading them, doing each once, and carrying the answer over the redirect that follows."""

import re
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec
from urllib.parse import urlsplit

from flask import current_app, g, redirect, request
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from methods.fields import Values, nested
from methods.messages import InputError, Message
from web.guard import csrf_token

Arguments = ParamSpec("Arguments")
_MOST_KEPT = 100
_SECRET_FIELDS = ("password", "present_password", "code")


@dataclass(frozen=True)
class Answer:
    """What the next page shows. `entries` refill the form called `form`."""

    notice: Message | None = None
    problem: InputError | None = None
    form: str = ""
    entries: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class _Once:
    lock: threading.Lock = field(default_factory=threading.Lock)
    location: str | None = None


class Submissions:
    """Kept in memory: a restart loses a notice at worst."""

    def __init__(self) -> None:
        self._answers: dict[str, Answer] = {}
        self._done: dict[int, _Once] = {}
        self._lock = threading.Lock()

    def leave(self, browser: str, answer: Answer) -> None:
        with self._lock:
            _make_room(self._answers)
            self._answers[browser] = answer

    def take(self, browser: str) -> Answer:
        with self._lock:
            return self._answers.pop(browser, Answer())

    def once(self, key: int) -> _Once:
        with self._lock:
            _make_room(self._done)
            return self._done.setdefault(key, _Once())


def entries() -> Values:
    """The form's fields. Names with a leading underscore are the page's own; of a repeated name, the last counts."""
    return nested({name: values[-1] for name, values in request.form.lists() if not name.startswith("_")})


def whole_number(name: str) -> int:
    """Of the page's own, so anything else is no one's typing mistake."""
    return int(text) if re.fullmatch(r"-?\d{1,15}", text := request.form.get(name, "")) else -1


def action(view: Callable[Arguments, str | None]) -> Callable[Arguments, Response]:
    """The view gives the address to go on to, or None to go back. A double click is done once."""

    @wraps(view)
    def respond(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Response:
        files = tuple(file.filename for file in request.files.getlist("_file"))
        key = hash((request.path, tuple(request.form.items(multi=True)), files))
        once = _submissions().once(key) if "_once" in request.form else _Once()
        with once.lock:
            once.location = once.location or view(*arguments, **keywords) or _referring_page() or "/"
        return redirect(once.location, 303)

    return respond


def notify(notice: Message) -> None:
    _submissions().leave(csrf_token(), Answer(notice))


def back_with_problem(problem: InputError) -> Response | None:
    if (page := _referring_page()) is None:
        return None
    try:
        kept = {name: value for name, value in entries().items() if name not in _SECRET_FIELDS}
        form = request.form.get("_form", "")
    except HTTPException:
        kept, form = {}, ""
    _submissions().leave(csrf_token(), Answer(problem=problem, form=form, entries=kept))
    return redirect(page, 303)


def answer() -> Answer:
    if "answer" not in g:
        g.answer = _submissions().take(csrf_token())
    found: Answer = g.answer
    return found


def local_address(address: str | None) -> str | None:
    """Only a path of this site: a browser takes `//host` and `/\\host` for another."""
    return address if address and re.fullmatch(r"/(?![/\\])[^\x00-\x20\x7f]*", address) else None


def _referring_page() -> str | None:
    try:
        parts = urlsplit(request.referrer or "")
    except ValueError:
        return None
    return local_address(f"{parts.path}?{parts.query}" if parts.query else parts.path)


def _submissions() -> Submissions:
    found: Submissions = current_app.extensions["submissions"]
    return found


def _make_room(kept: dict[Any, Any]) -> None:
    while len(kept) >= _MOST_KEPT:
        del kept[next(iter(kept))]
