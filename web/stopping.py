"""The button “Stop and heaters off”, which waits for nothing but the instrument."""

import sqlite3
import threading
from contextlib import closing, suppress

from flask import copy_current_request_context, g

from edge.realtime.messages import Status
from web.context import lab, who
from web.guard import identify

_AUDIT_WAIT_S = 0.3


def stop_heaters() -> Status:
    status = lab().acquisition.halt()

    @copy_current_request_context
    def note() -> None:
        with closing(lab().store.database):
            with suppress(sqlite3.Error):
                g.account = identify()
            lab().acquisition.note_halt(who())

    # A sound database has the entry before the answer goes out; a locked one gets it later.
    noting = threading.Thread(target=note, name="noting a stop", daemon=True)
    noting.start()
    noting.join(_AUDIT_WAIT_S)
    return status
