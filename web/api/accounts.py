"""Accounts, one's own password, and tokens."""

from flask import Blueprint

from edge.lab.accounts import Account
from edge.lab.credentials import LABEL, Token
from methods.fields import Values, is_blank
from methods.messages import InputError, say
from web.api.bodies import read_body
from web.api.shapes import picked
from web.context import account, lab, named_account, who
from web.guard import client_address, needs

routes = Blueprint("api_accounts", __name__)


@routes.get("/me")
def me() -> Values:
    return _account_json(account())


@routes.put("/me/password")
def change_password() -> Values:
    body = read_body((), "present_password", "password")
    present, new = _password(body, "present_password"), _password(body, "password")
    lab().credentials.change_password(named_account(), present, new, client_address())
    return me()


@routes.get("/accounts")
@needs("admin")
def listing() -> Values:
    return {"accounts": [_account_json(one) for one in lab().accounts.all()]}


@routes.post("/accounts")
@needs("admin")
def add() -> tuple[Values, int]:
    body = read_body((), "name", "role", "password")
    password = _password(body, "password")
    return _account_json(lab().accounts.add(body, password, who())), 201


@routes.patch("/accounts/<path:name>")
@needs("admin")
def change(name: str) -> Values:
    body, accounts = read_body((), "role", "active", "password"), lab().accounts
    with lab().store.transaction():
        before = picked(accounts.named(name), "role", "active")
        if "password" in body:
            accounts.set_password(name, _password(body, "password"), who())
        if given := {key: value for key, value in body.items() if not is_blank(value)}:
            accounts.change(name, before | given, who())
    return _account_json(accounts.named(name))


@routes.get("/tokens")
def tokens() -> Values:
    return {"tokens": [_token_json(token) for token in lab().credentials.tokens(named_account())]}


@routes.post("/tokens")
def issue_token() -> tuple[Values, int]:
    secret = lab().credentials.issue_token(named_account(), read_body([LABEL])[LABEL.key])
    token = lab().credentials.token(secret)
    assert token is not None
    return {**_token_json(token), "token": secret}, 201


@routes.delete("/tokens/<token_id>")
def revoke_token(token_id: str) -> Values:
    lab().credentials.revoke_token(named_account(), token_id)
    return tokens()


def _password(body: Values, key: str) -> str:
    """Takes it out of the body, spaces and all."""
    if not isinstance(password := body.pop(key, ""), str):
        raise InputError(say("this must be text: put it in quotes"), field=key)
    return password


def _account_json(one: Account) -> Values:
    return picked(one, "name", "role", "active")


def _token_json(token: Token) -> Values:
    return picked(token, "id", "account", "label", "made_at")
