"""Signing in: sessions for browsers, tokens for programs, and a brake on guessing. Only hashes are stored."""

import hashlib
import math
import secrets
import threading
import time
from collections.abc import Callable
from datetime import datetime

from msgspec import Struct

from edge.lab.accounts import Account, Accounts
from edge.lab.clock import Clock, boot_id
from edge.lab.errors import NotFound, TooOften
from edge.store.store import Store
from methods.fields import Field, folded, validate
from methods.messages import InputError, say

LABEL = Field("label", say("What the token is for"), "text", example="LIMS")

_SESSION, _TOKEN = "session/", "token/"
_SESSION_S = 14 * 3600
_FREE_TRIES = 5
_LONGEST_WAIT_S = 300.0
_MOST_REMEMBERED = 2000
_DEVICE = ("127.0.0.1", "::1")


class _Session(Struct, frozen=True):
    """Timed on the monotonic clock, as the date may jump. A new password ends it."""

    account: str
    password_mark: str
    boot_id: str
    started_s: float


class Token(Struct, frozen=True):
    id: str
    account: str
    label: str
    made_at: datetime


class Credentials:
    def __init__(
        self, store: Store, clock: Clock, accounts: Accounts, monotonic: Callable[[], float] = time.monotonic
    ) -> None:
        self._store, self._clock, self._accounts, self._monotonic = store, clock, accounts, monotonic
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}
        self._counting = threading.Lock()

    def check_password(self, name: str, password: str, address: str) -> Account:
        # The device counts a name's tries by itself, so that guessing from the network cannot lock it out.
        by_name = ("name at the device" if address in _DEVICE else "name", folded(name)[:200])
        account = self._attempt([("address", address), by_name], lambda: self._accounts.with_password(name, password))
        if account is None:
            raise InputError(say("the name or the password is wrong: try again"), field="password")
        return account

    def change_password(self, account: Account, present: str, new: str, address: str) -> None:
        """One's own. It ends the account's sessions."""
        try:
            self.check_password(account.name, present, address)
        except InputError as error:
            raise type(error)(error.message, field="present_password") from None
        self._accounts.set_password(account.name, new, account.name)

    def claim_admin(self, code: str, name: str, password: str, address: str) -> Account:
        account = self._attempt([("code", address)], lambda: self._accounts.claim_admin(code, name, password))
        if account is None:
            raise InputError(say("this is not the code that the device shows: copy it again"), field="code")
        return account

    def open_session(self, account: Account) -> str:
        secret = secrets.token_urlsafe(32)
        with self._store.transaction():
            for digest in self._store.documents.names(_SESSION):
                if self._session_account(digest) is None:
                    self._store.documents.remove(_SESSION + digest)
            session = _Session(account.name, _digest(account.password_hash), boot_id(), self._monotonic())
            self._store.documents.put(_SESSION + _digest(secret), session)
            self._store.audit.add(self._clock.stamp(account.name), say("Signed in"))
        return secret

    def close_session(self, secret: str) -> None:
        self._store.documents.remove(_SESSION + _digest(secret))

    def by_session(self, secret: str) -> Account | None:
        return self._session_account(_digest(secret))

    def issue_token(self, account: Account, label: str) -> str:
        """The token itself is given this once."""
        label, secret = validate([LABEL], {LABEL.key: label})[LABEL.key], f"pk_{secrets.token_urlsafe(32)}"
        stamp, digest = self._clock.stamp(account.name), _digest(secret)
        with self._store.transaction():
            self._store.documents.put(_TOKEN + digest, Token(digest, account.name, label, stamp.at))
            self._store.audit.add(stamp, say("API token made"), new=label)
        return secret

    def tokens(self, account: Account) -> list[Token]:
        """An administrator sees everyone's."""
        found = [self._store.documents.get(_TOKEN + name, Token) for name in self._store.documents.names(_TOKEN)]
        seen = [token for token in found if token and (token.account == account.name or account.may_act_as("admin"))]
        return sorted(seen, key=lambda token: token.made_at)

    def revoke_token(self, account: Account, token_id: str) -> None:
        with self._store.transaction():
            token = next((token for token in self.tokens(account) if token.id == token_id), None)
            if token is None:
                raise NotFound(say("There is no such token: choose one from the list"))
            self._store.documents.remove(_TOKEN + token.id)
            self._store.audit.add(self._clock.stamp(account.name), say("API token revoked"), old=token.label)

    def token(self, secret: str) -> Token | None:
        return self._store.documents.get(_TOKEN + _digest(secret), Token)

    def by_token(self, secret: str) -> Account | None:
        token = self.token(secret)
        account = self._accounts.find(token.account) if token else None
        return account if account and account.active else None

    def _session_account(self, digest: str) -> Account | None:
        session = self._store.documents.get(_SESSION + digest, _Session)
        if session is None or session.boot_id != boot_id() or self._monotonic() - session.started_s > _SESSION_S:
            return None
        account = self._accounts.find(session.account)
        return (
            account if account and account.active and _digest(account.password_hash) == session.password_mark else None
        )

    def _attempt(self, keys: list[tuple[str, str]], attempt: Callable[[], Account | None]) -> Account | None:
        """Counts as a failure from the start, so that many tries at once gain nothing."""
        with self._counting:
            now_s = self._monotonic()
            if (wait_s := max(self._failures.get(key, (0, 0.0))[1] for key in keys) - now_s) > 0:
                raise TooOften(say("Too many wrong tries: wait {seconds} s", seconds=math.ceil(wait_s)))
            for key in keys:
                count = self._failures.pop(key, (0, 0.0))[0] + 1
                delay_s = min(5 * 2.0 ** min(count - _FREE_TRIES, 20), _LONGEST_WAIT_S) if count >= _FREE_TRIES else 0
                self._failures[key] = (count, now_s + delay_s)
            while len(self._failures) > _MOST_REMEMBERED:
                del self._failures[next(iter(self._failures))]
        if account := attempt():
            with self._counting:
                for key in keys:
                    self._failures.pop(key, None)
        return account


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
