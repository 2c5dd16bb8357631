"""The wall clock, and whether it can be believed: a Pi has no battery, and a van no time server."""

import ctypes
import logging
import subprocess
import time
from collections.abc import Mapping
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from msgspec import Struct

from edge.lab.errors import Conflict
from edge.store.records import Stamp
from edge.store.store import Store
from methods.fields import Field, validate
from methods.messages import say

TIME_NOW = Field("now", say("Date and time now"), "datetime")

_TOLERANCE_S = 90.0
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_TIME_ERROR = 5  # what adjtimex answers while no time server is followed


class _Confirmation(Struct, frozen=True):
    """Holds until the machine restarts or its clock jumps."""

    boot_id: str
    booted_at_s: float


class Clock:
    def __init__(self, store: Store) -> None:
        self._store = store

    def now(self) -> datetime:
        return local_time(time.time())

    def is_set(self) -> bool:
        confirmed, present = self._store.documents.get("clock", _Confirmation), _present()
        if confirmed and confirmed.boot_id == present.boot_id:
            return abs(confirmed.booted_at_s - present.booted_at_s) < _TOLERANCE_S or _follows_time_server()
        return _follows_time_server()

    def stamp(self, who: str, why: str = "") -> Stamp:
        return Stamp(who, self.now(), self.is_set(), why)

    def confirm(self) -> None:
        self._store.documents.put("clock", _present())

    def set(self, raw: Mapping[str, Any], who: str) -> None:
        """`raw` holds `TIME_NOW`. A clock that is already right is only confirmed."""
        moment, before = datetime.fromisoformat(validate([TIME_NOW], raw)[TIME_NOW.key]), self.now()
        if abs((moment - before).total_seconds()) > _TOLERANCE_S:
            _set_system_clock(moment)
        with self._store.transaction():
            self.confirm()
            self._store.audit.add(self.stamp(who), say("Clock set"), old=before, new=moment)


def local_time(unix_s: float) -> datetime:
    return datetime.fromtimestamp(int(unix_s))


def boot_id() -> str:
    """Monotonic times can be compared only while this stays the same."""
    return _BOOT_ID.read_text() if _BOOT_ID.exists() else ""


def _present() -> _Confirmation:
    return _Confirmation(boot_id(), time.time() - time.monotonic())


@cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def _follows_time_server() -> bool:
    # An all-zero `struct timex` asks and changes nothing.
    return hasattr(_libc(), "adjtimex") and 0 <= _libc().adjtimex(ctypes.create_string_buffer(512)) < _TIME_ERROR


def _set_system_clock(moment: datetime) -> None:
    def timedatectl(*arguments: str) -> None:
        subprocess.run(["timedatectl", "--no-ask-password", *arguments], check=True, capture_output=True, timeout=10)

    try:
        # systemd sets the time only while it is not looking for a time server.
        timedatectl("set-ntp", "false")
        try:
            timedatectl("set-time", moment.isoformat(" ", "seconds"))
        finally:
            timedatectl("set-ntp", "true")
    except (OSError, subprocess.SubprocessError) as error:
        logging.getLogger(__name__).warning("The clock could not be set: %s", error)
        raise Conflict(say("PeakPi may not set this computer's clock: set it in the system's settings")) from None
