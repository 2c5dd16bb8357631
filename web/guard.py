"""Who may ask what, and the defences against another web site that uses the operator's browser."""

import ipaddress
import secrets
import socket
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar
from urllib.parse import urlsplit

from flask import Flask, current_app, g, redirect, request, url_for
from werkzeug.wrappers import Response

from edge.lab.accounts import NOBODY, ROLES, Account
from methods.messages import InputError, say
from web.context import is_api, lab, options, wants_json
from web.rate import RateLimit

View = TypeVar("View", bound=Callable[..., object])

SESSION_COOKIE = "peakpi_session"
CSRF_COOKIE = "peakpi_csrf"
MAX_BODY_BYTES = 2**20
# An upload is parsed in memory, beside a run that may be under way.
MAX_UPLOAD_BYTES = 32 * 2**20
# Besides the roles: ANYONE is for signing in. Whoever stands at the device may see the state (AT_DEVICE) and
# switch the heaters off (STOP); from elsewhere, both need an account.
ANYONE, AT_DEVICE, STOP = "anyone", "at_device", "stop"
LOCAL = Account(name=NOBODY, role="admin")

_READING = ("GET", "HEAD", "OPTIONS")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP", "Via")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class Forbidden(InputError):
    pass


class NotSignedIn(InputError):
    pass


def needs(role: str) -> Callable[[View], View]:
    """A route without this needs an operator."""

    def mark(view: View) -> View:
        view.needed_role = role  # type: ignore[attr-defined]
        return view

    return mark


def takes_files(view: View) -> View:
    view.max_body_bytes = MAX_UPLOAD_BYTES  # type: ignore[attr-defined]
    return view


def needed_role(view: object) -> str:
    return str(getattr(view, "needed_role", "operator"))


def install(app: Flask) -> None:
    app.extensions["rate"] = RateLimit()
    app.before_request(_admit)
    app.after_request(_protect)


def at_device() -> bool:
    return not options().behind_proxy and _on_loopback()


def client_address() -> str:
    # A proxy adds the address that it saw at the end; what stands before that is the visitor's own claim.
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    return forwarded[:64] if options().behind_proxy and forwarded else request.remote_addr or ""


def csrf_token() -> str:
    if "csrf" not in g:
        g.csrf = request.cookies.get(CSRF_COOKIE) or secrets.token_urlsafe(24)
    return str(g.csrf)


def set_cookie(response: Response, name: str, value: str, max_age: int | None = None) -> None:
    secure = options().behind_proxy and request.headers.get("X-Forwarded-Proto") == "https"
    response.set_cookie(name, value, max_age, httponly=True, samesite="Lax", secure=secure)


def identify() -> Account | None:
    credentials, authorization = lab().credentials, request.authorization
    if is_api() and authorization and authorization.type == "bearer":
        return credentials.by_token(authorization.token or "")
    if account := credentials.by_session(request.cookies.get(SESSION_COOKIE, "")):
        g.signed_in = True
        return account
    return LOCAL if at_device() and (options().demo or not lab().accounts.exist()) else None


def _admit() -> Response | None:
    _check_host()
    _check_origin()
    view = current_app.view_functions.get(request.endpoint or "")
    needed = needed_role(view)
    # Nothing stands between the device and its stop: no database, no limit, no token that may have expired.
    if request.endpoint == "static" or (needed == STOP and _on_loopback()):
        return None
    if needed == AT_DEVICE and at_device():
        with suppress(sqlite3.Error):
            g.account = identify()
        return None
    if needed != STOP and not (at_device() and request.method in _READING):
        current_app.extensions["rate"].count(client_address())
    g.account = identify()
    if g.account is None and needed != ANYONE:
        return _ask_to_sign_in()
    if needed in ROLES and not g.account.may_act_as(needed):
        raise Forbidden(say("This needs the role “{role}”: ask someone who has it", role=ROLES[needed]))
    request.max_content_length = getattr(view, "max_body_bytes", None)
    if request.method not in _READING and request.endpoint and needed != STOP:
        _check_csrf_token()
    return None


def _ask_to_sign_in() -> Response:
    if wants_json():
        raise NotSignedIn(say("Sign in, or send an API token as “Authorization: Bearer …”"))
    return redirect(url_for("accounts.sign_in", next=request.full_path if request.method == "GET" else None), 303)


def _on_loopback() -> bool:
    """A proxy on this machine also comes from loopback, but with its own headers or with the name that it serves."""
    peer, named = _ip_address(request.remote_addr or ""), _ip_address(_host())
    local_name = (named.is_loopback or named.is_unspecified) if named else _host() in _own_names()
    proxied = any(header in request.headers for header in _PROXY_HEADERS)
    return peer is not None and peer.is_loopback and local_name and not proxied


def _host() -> str:
    try:
        return (urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def _own_names() -> tuple[str, ...]:
    own = socket.gethostname().lower()
    return "localhost", own, f"{own}.local"


def _check_host() -> None:
    """A foreign name that resolves to this address would make that site's pages same-origin with ours."""
    name = _host()
    if name not in (*_own_names(), *map(str.lower, options().allowed_hosts)) and _ip_address(name) is None:
        raise Forbidden(
            say("PeakPi is not known by the name “{name}”: add it to allowed_hosts in instrument.toml", name=name[:80])
        )


def _check_origin() -> None:
    foreign = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
    source = request.headers.get("Origin")
    if request.method in _READING:
        # A link from another site, such as a LIMS, may open a page.
        foreign = foreign and request.headers.get("Sec-Fetch-Dest") != "document"
    else:
        source = source or request.headers.get("Referer")
    if foreign or (source and source.lower().split("/")[2:3] != [request.headers.get("Host", "").lower()]):
        raise Forbidden(say("This request came from another web site and was refused: use PeakPi's own page"))


def _check_csrf_token() -> None:
    """A program sends no session cookie, so there is nothing of its that another site could borrow."""
    if is_api() and not g.get("signed_in"):
        return
    given = request.headers.get("X-CSRF-Token") or request.form.get("_csrf", "")
    if not secrets.compare_digest(given.encode(errors="replace"), csrf_token().encode(errors="replace")):
        raise Forbidden(say("This page has expired, and nothing was changed: send it again"))


def _protect(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    if "csrf" in g and g.csrf != request.cookies.get(CSRF_COOKIE):
        set_cookie(response, CSRF_COOKIE, g.csrf)
    return response


def _ip_address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
