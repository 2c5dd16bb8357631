"""What every route needs to know of its request."""

from dataclasses import dataclass

from flask import current_app, g, request

from edge.i18n import LANGUAGES, translate
from edge.lab.accounts import NOBODY, Account
from edge.lab.errors import Conflict
from edge.lab.lab import Lab
from edge.protocol.wording import Wording
from methods.messages import Message, say

API_PREFIX = "/api/v1"
LANGUAGE_COOKIE = "peakpi_lang"


@dataclass(frozen=True)
class Options:
    demo: bool = False
    allowed_hosts: tuple[str, ...] = ()
    behind_proxy: bool = False


def lab() -> Lab:
    found: Lab = current_app.extensions["lab"]
    return found


def options() -> Options:
    found: Options = current_app.extensions["options"]
    return found


def account() -> Account:
    """On any route but the few open ones, the guard has made sure that there is one."""
    found: Account = g.account
    return found


def named_account() -> Account:
    """For what only a person can have: a password, or tokens."""
    if not account().password_hash:
        raise Conflict(say("Nobody is signed in: sign in first"))
    return account()


def who() -> str:
    return g.account.name if g.get("account") else NOBODY


def is_api() -> bool:
    return request.path.startswith("/api/")


def wants_json() -> bool:
    return is_api() or request.accept_mimetypes.best == "application/json"


def lang() -> str:
    """`?lang=`, then the visitor's choice, then the browser's."""
    if "lang" not in g:
        accepted = [tag.lower().replace("_", "-").partition("-")[0] for tag in request.accept_languages.values()]
        wanted = (request.args.get("lang"), request.cookies.get(LANGUAGE_COOKIE), *accepted)
        g.lang = next((code for code in wanted if code in LANGUAGES), "en")
    return str(g.lang)


def words(message: Message) -> str:
    return translate(message, lang())


def wording() -> Wording:
    return Wording(lang())
