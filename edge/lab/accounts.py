"""People, their roles and their passwords."""

import os
import secrets
import tempfile
import threading
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import replace
from werkzeug.security import check_password_hash, generate_password_hash

from edge.lab.clock import Clock
from edge.lab.errors import Conflict, NotFound
from edge.realtime.files import sync_folder
from edge.store.store import Store
from methods.fields import Field, folded, validate
from methods.messages import InputError, say

# Each may do all that the ones before it may.
ROLES = {"operator": say("Operator"), "reviewer": say("Reviewer"), "admin": say("Administrator")}
NAME = Field("name", say("Name, as protocols show it"), "text")
ROLE = Field("role", say("Role"), "choice", default="operator", choices=ROLES)
ACTIVE = Field("active", say("May sign in"), "flag", default=True)
PASSWORD_LENGTHS = range(8, 201)
# Who the records name for what was done at the device with nobody signed in.
NOBODY = "local"

_ACCOUNT = "account/"
_CODE_FILE = "admin-code"
_CODE_DIGITS = 12
# OWASP's scrypt setting for 16 MiB; one hash at a time keeps a small Pi's memory in hand.
_HASHING = "scrypt:16384:8:5"
_hashing = threading.Lock()


class Account(Struct, frozen=True, kw_only=True):
    name: str
    role: str
    active: bool = True
    password_hash: str = ""

    def may_act_as(self, role: str) -> bool:
        return list(ROLES).index(self.role) >= list(ROLES).index(role)


class Accounts:
    """An account is switched off, never removed, so that a name in the records means one person for good."""

    def __init__(self, store: Store, clock: Clock) -> None:
        self._store, self._clock = store, clock

    def all(self) -> list[Account]:
        return [account for name in self._store.documents.names(_ACCOUNT) if (account := self.find(name))]

    def exist(self) -> bool:
        return bool(self._store.documents.names(_ACCOUNT))

    def find(self, name: str) -> Account | None:
        key = folded(name)
        return self._store.documents.get(_ACCOUNT + key, Account) if key.isprintable() else None

    def with_password(self, name: str, password: str) -> Account | None:
        account, password = self.find(name), _as_hashed(password)
        if account is None or not password.isprintable():
            # As slow as a wrong password, so that the time does not tell which names exist.
            _hashed("no such account")
            return None
        with _hashing:
            return account if check_password_hash(account.password_hash, password) and account.active else None

    def add(self, raw: Mapping[str, Any], password: str, who: str) -> Account:
        values = validate((NAME, ROLE), raw)
        account = Account(**values, password_hash=_hashed(password))
        with self._store.transaction():
            if self.find(account.name):
                raise InputError(say("“{name}” is already taken: choose another", name=account.name), field="name")
            first = not self.exist()
            self._put(account)
            self._store.audit.add(self._clock.stamp(who), say("Account added"), new=values)
            if first:
                # It stands in the log, and would otherwise make a second administrator.
                (self._store.folder / _CODE_FILE).unlink(missing_ok=True)
        return account

    def change(self, name: str, raw: Mapping[str, Any], who: str) -> None:
        values = validate((ROLE, ACTIVE), raw)
        with self._store.transaction():
            old = self.named(name)
            self._put(replace(old, **values))
            what = say("Account changed: {name}", name=old.name)
            self._store.audit.add(
                self._clock.stamp(who), what, old={"role": old.role, "active": old.active}, new=values
            )

    def set_password(self, name: str, password: str, who: str) -> None:
        password_hash = _hashed(password)
        with self._store.transaction():
            account = self.named(name)
            self._put(replace(account, password_hash=password_hash))
            self._store.audit.add(self._clock.stamp(who), say("Password changed: {name}", name=account.name))

    def admin_code(self) -> str | None:
        """The one-time code that makes an administrator. There is always one while there is no account."""
        with self._store.transaction():
            path = self._store.folder / _CODE_FILE
            code = path.read_text(encoding="ascii", errors="replace").strip() if path.exists() else ""
            if len(_digits(code)) == _CODE_DIGITS:
                return code
            return None if self.exist() else new_admin_code(self._store.folder)

    def claim_admin(self, code: str, name: str, password: str) -> Account | None:
        """Makes `name` an administrator, new or not. None if the code is wrong."""
        with self._store.transaction():
            wanted = self.admin_code()
            if not wanted or not secrets.compare_digest(_digits(code), _digits(wanted)):
                return None
            name = validate((NAME,), {"name": name})["name"]
            name = known.name if (known := self.find(name)) else name
            account = Account(name=name, role="admin", password_hash=_hashed(password))
            self._put(account)
            self._store.audit.add(self._clock.stamp(name), say("Made an administrator with the one-time code"))
            (self._store.folder / _CODE_FILE).unlink()
        return account

    def named(self, name: str) -> Account:
        if (account := self.find(name)) is None:
            raise NotFound(say("There is no such account: choose one from the list"))
        return account

    def _put(self, account: Account) -> None:
        if folded(account.name) == NOBODY:
            raise InputError(say("“{name}” is already taken: choose another", name=account.name), field="name")
        if not folded(account.name).isprintable():
            raise InputError(say("this holds a line break or control character: type it on one line"), field="name")
        self._store.documents.put(_ACCOUNT + folded(account.name), account)
        if not any(one.active and one.role == "admin" for one in self.all()):
            raise Conflict(say("There must be an administrator who may sign in: make one first"))


def new_admin_code(folder: Path) -> str:
    """Whoever can write the data folder owns the appliance already."""
    code = "-".join(f"{secrets.randbelow(10_000):04d}" for _ in range(_CODE_DIGITS // 4))
    descriptor, draft = tempfile.mkstemp(prefix=f".{_CODE_FILE}", dir=folder)  # unreadable to others from the start
    try:
        with open(descriptor, "w", encoding="ascii") as file:
            if os.geteuid() == 0:
                # Under sudo, the service must still be able to read it.
                os.fchown(descriptor, folder.stat().st_uid, -1)
            print(code, file=file, flush=True)
            os.fsync(descriptor)
        os.replace(draft, folder / _CODE_FILE)
    finally:
        Path(draft).unlink(missing_ok=True)
    sync_folder(folder)
    return code


def _digits(code: str) -> str:
    return "".join(character for character in unicodedata.normalize("NFKC", code) if character in "0123456789")


def _as_hashed(password: str) -> str:
    """The same from any keyboard: a Chinese one may type full-width letters, and “й” has two encodings."""
    return unicodedata.normalize("NFKC", password)


def _hashed(password: str) -> str:
    password = _as_hashed(password)
    if len(password) not in PASSWORD_LENGTHS or not password.isprintable():
        least, most = PASSWORD_LENGTHS[0], PASSWORD_LENGTHS[-1]
        message = say("a password needs {least} to {most} characters: choose another", least=least, most=most)
        raise InputError(message, field="password")
    with _hashing:
        return generate_password_hash(password, _HASHING)
