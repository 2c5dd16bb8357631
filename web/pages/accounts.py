"""Signing in, the language, one's own password and tokens, and everyone's accounts."""

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from edge.i18n import LANGUAGES
from edge.lab.accounts import ACTIVE, NAME, ROLE, Account
from edge.lab.credentials import LABEL
from methods.messages import say
from web.context import LANGUAGE_COOKIE, lab, named_account, who
from web.guard import ANYONE, SESSION_COOKIE, at_device, client_address, needs, set_cookie
from web.submissions import action, entries, local_address, notify

routes = Blueprint("accounts", __name__)

_YEAR_S = 365 * 86400


@routes.get("/language/<code>")
@needs(ANYONE)
def language(code: str) -> Response:
    response = redirect(local_address(request.args.get("next")) or "/", 303)
    if code in LANGUAGES:
        set_cookie(response, LANGUAGE_COOKIE, code, _YEAR_S)
    return response


@routes.get("/sign-in")
@needs(ANYONE)
def sign_in() -> str | Response:
    return render_template("sign_in.html") if lab().accounts.exist() else redirect(url_for(".first_admin"), 303)


@routes.post("/sign-in")
@needs(ANYONE)
def check_sign_in() -> Response:
    name, password = request.form.get("name", ""), request.form.get("password", "")
    return _signed_in(lab().credentials.check_password(name, password, client_address()))


@routes.get("/first-admin")
@needs(ANYONE)
def first_admin() -> str:
    # After that, a code stands for a forgotten password, and only the command line shows it.
    code = lab().accounts.admin_code() if not lab().accounts.exist() else None
    return render_template("first_admin.html", code=code if at_device() else None)


@routes.post("/first-admin")
@needs(ANYONE)
def claim_admin() -> Response:
    code, name, password = (request.form.get(key, "") for key in ("code", "name", "password"))
    return _signed_in(lab().credentials.claim_admin(code, name, password, client_address()))


@routes.post("/sign-out")
def sign_out() -> Response:
    lab().credentials.close_session(request.cookies.get(SESSION_COOKIE, ""))
    response = redirect(url_for(".sign_in"), 303)
    response.delete_cookie(SESSION_COOKIE)
    return response


@routes.get("/account")
def own() -> str:
    return render_template("account.html", tokens=lab().credentials.tokens(named_account()), label_field=LABEL)


@routes.post("/account/password")
def change_password() -> Response:
    present, new = request.form.get("present_password", ""), request.form.get("password", "")
    lab().credentials.change_password(named_account(), present, new, client_address())
    notify(say("The password is changed."))
    return _signed_in(lab().accounts.named(named_account().name))


@routes.post("/account/tokens")
@action
def tokens() -> None:
    if "_revoke" in request.form:
        lab().credentials.revoke_token(named_account(), request.form["_revoke"])
    else:
        token = lab().credentials.issue_token(named_account(), request.form.get(LABEL.key, ""))
        notify(say("Copy the token now; it is not shown again: {token}", token=token))


@routes.get("/settings/accounts")
@needs("admin")
def everyone() -> str | Response:
    if not lab().accounts.exist():
        return redirect(url_for(".first_admin"), 303)
    return render_template("accounts.html", new_fields=(NAME, ROLE), change_fields=(ROLE, ACTIVE))


@routes.post("/settings/accounts")
@needs("admin")
@action
def save_account() -> None:
    raw = entries()
    password, name = str(raw.pop("password", "")), request.form.get("_name")
    with lab().store.transaction():
        if name is None:
            lab().accounts.add(raw, password, who())
        else:
            lab().accounts.change(name, raw, who())
            if password:
                lab().accounts.set_password(name, password, who())
    notify(say("Saved."))


def _signed_in(person: Account) -> Response:
    response = redirect(local_address(request.form.get("_next")) or "/", 303)
    set_cookie(response, SESSION_COOKIE, lab().credentials.open_session(person))
    return response
