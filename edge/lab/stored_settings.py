"""Reading settings from a database that may be damaged."""

from typing import Any

import msgspec

from edge.lab.accounts import Account
from edge.lab.catalogue import method_of
from edge.lab.credentials import Token
from edge.lab.publishing.settings import Broker
from edge.store.database import Database, decode
from edge.store.records import Setup
from methods.fields import Values
from methods.messages import InputError

# As bytes, since SQLite's own reading of garbled text would end the whole query.
ALL_SETTINGS = "SELECT CAST(name AS BLOB), CAST(body AS BLOB) FROM documents"
# Those that stand without any run, by the start of their name.
_LASTING: dict[str, Any] = {"account": Account, "token": Token, "laboratory": Values, "mqtt": Broker, "setup": Setup}


def is_lasting(name: str) -> bool:
    return name.partition("/")[0] in _LASTING


def read_setting(name: bytes, body: bytes) -> tuple[str, object] | None:
    """None if it is garbled."""
    try:
        group, _, rest = name.decode().partition("/")
        setting = decode(body.decode(), _LASTING.get(group, object))
        if isinstance(setting, Setup):
            method_of(rest, setting).read_settings(setting.settings)
    except (InputError, AttributeError, LookupError, ValueError, msgspec.MsgspecError):
        return None
    return name.decode(), setting


def garbled_settings(database: Database) -> list[str]:
    rows = database.execute(ALL_SETTINGS)
    return [(name or b"").decode(errors="replace") for name, body in rows if read_setting(name, body) is None]
