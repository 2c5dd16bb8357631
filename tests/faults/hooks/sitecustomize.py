"""Python loads this into every process of a `Van`. Files in the folder that TAMPERING names say what it does.

clock      the wall clock is this many seconds ahead, and no time server is followed
fuse       the whole appliance is killed just before this many more statements inside SQL transactions
migration  the database has one more format version
"""

import os
import signal
import sqlite3
import sys
import time
from pathlib import Path

ORDERS = Path(os.environ["TAMPERING"])
NEXT_VERSION = [
    "ALTER TABLE runs ADD COLUMN colour TEXT",
    "CREATE TABLE migrated (part INTEGER, filling BLOB)",
    # More than SQLite's cache holds, so that uncommitted pages reach the log.
    *(f"INSERT INTO migrated VALUES ({part}, randomblob(100000))" for part in range(12)),
    "UPDATE runs SET colour = 'red'",
]
_real_time, _real_connect = time.time, sqlite3.connect
_statements = 0


def _connect(*arguments, **keywords):
    connection = _real_connect(*arguments, **keywords)

    def burn(_):
        global _statements
        if connection.in_transaction and (ORDERS / "fuse").exists():
            _statements += 1
            if _statements >= int((ORDERS / "fuse").read_text()):
                os.killpg(0, signal.SIGKILL)

    connection.set_trace_callback(burn)
    return connection


def _never_set(_):
    raise AssertionError("a test must not set this machine's clock")


if (ORDERS / "migration").exists():
    from edge.store import schema

    schema.MIGRATIONS += (NEXT_VERSION,)
if (ORDERS / "clock").exists():
    time.time = lambda: _real_time() + float((ORDERS / "clock").read_text())
if "web" in sys.orig_argv:
    from edge.lab import clock

    sqlite3.connect = _connect
    clock._follows_time_server = lambda: False
    clock._set_system_clock = _never_set
