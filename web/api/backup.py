"""The whole data folder, for `peakpi restore`."""

import sqlite3
from contextlib import suppress

from flask import Blueprint, Response

from edge.lab.errors import Conflict
from edge.store.backup import Backup, clear_scratch
from methods.messages import InputError, say
from web.context import lab, who
from web.guard import needs

routes = Blueprint("api_backup", __name__)
routes.record(lambda state: clear_scratch(state.app.extensions["lab"].store.folder))


@routes.get("/backup.zip")
@needs("admin")
def download() -> Response:
    store, stamp = lab().store, lab().clock.stamp(who())
    try:
        # In the data folder, because /tmp may be memory.
        backup = Backup(store.folder, scratch=store.folder)
    except InputError as error:
        raise Conflict(error.message) from None
    # A database that takes no more entries is all the more worth saving.
    with suppress(sqlite3.OperationalError):
        store.audit.add(stamp, say("Backup downloaded"))
    response = Response(backup.chunks(), mimetype="application/zip")
    response.headers.set("Content-Disposition", "attachment", filename=f"peakpi-{stamp.at:%Y%m%d-%H%M%S}.zip")
    response.call_on_close(backup.close)
    return response
