"""The web process. `peakpi serve` and `peakpi demo` start it; its flags are not a public interface."""

import argparse
import logging
import os
import signal
import socket
import sqlite3
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from flask import Flask

from edge.lab.example import furnish
from edge.lab.lab import Lab
from edge.realtime.client import RealtimeClient
from edge.store.database import Unusable
from edge.store.store import DATABASE_NAME
from methods.messages import InputError
from web import out_of_service
from web.app import create_app
from web.context import Options
from web.server import serve

_BAD_INPUT = 2
_REALTIME_START_S = 10.0


def main() -> None:
    arguments = _arguments()
    logging.basicConfig(level=logging.WARNING, format="peakpi: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    options = Options(arguments.demo, tuple(arguments.allowed_host), arguments.behind_proxy)
    try:
        listener = socket.create_server(
            (arguments.host, arguments.port), family=socket.AF_INET6 if ":" in arguments.host else socket.AF_INET
        )
        app, code = _open(arguments.data, options)
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(_BAD_INPUT)
    _announce(arguments.host, listener.getsockname()[1], code)
    serve(app, listener)


def _open(folder: Path, options: Options) -> tuple[Flask, str | None]:
    """The application, and the one-time code if there is no account yet."""
    _keep_private(folder)
    client, stopping = RealtimeClient(folder), threading.Event()
    try:
        lab = Lab(folder, client)
    except Unusable as error:
        if options.demo:
            raise
        return out_of_service.notice(error, client), None
    if options.demo:
        furnish(lab)
    _wait_for_instrument(lab)
    for name, keep in (("keeper", lab.keep), ("publisher", lab.publishing.keep)):
        threading.Thread(target=keep, args=(stopping,), name=name, daemon=True).start()
    app = create_app(lab, options)
    out_of_service.check_in_background(app, lab, client, stopping)
    # A damaged database or a full disk must not keep the page, and the stop on it, from being served.
    with suppress(sqlite3.Error, OSError):
        return app, None if options.demo or lab.accounts.exist() else lab.accounts.admin_code()
    return app, None


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m web")
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--allowed-host", action="append", default=[])
    parser.add_argument("--behind-proxy", action="store_true")
    parser.add_argument("--demo", action="store_true")
    return parser.parse_args()


def _keep_private(folder: Path) -> None:
    """The database holds password hashes and the broker's password. One that was copied in may be open to all."""
    os.umask(0o077)
    for path in folder.glob(f"{DATABASE_NAME}*"):
        # A read-only card is reported when the database is opened.
        with suppress(OSError):
            path.chmod(path.stat().st_mode & 0o700)


def _wait_for_instrument(lab: Lab) -> None:
    """So that the first page does not open on a fault that is only the other process starting."""
    deadline_s = time.monotonic() + _REALTIME_START_S
    while lab.acquisition.status() is None and time.monotonic() < deadline_s:
        time.sleep(0.05)


def _announce(host: str, port: int, code: str | None) -> None:
    name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    print(f"PeakPi is at http://{name}:{port}/  (Ctrl+C stops it)", flush=True)
    if code:
        print(f"One-time code for the first administrator: {code}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(0)
