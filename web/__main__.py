"""The web process. `peakpi serve` and `peakpi demo` start it; its flags are not a public interface."""

import argparse
import logging
import os
import signal
import socket
import sys
import threading
import time
from pathlib import Path

from edge.lab.example import furnish
from edge.lab.lab import Lab
from edge.realtime.client import RealtimeClient
from edge.store.store import DATABASE_NAME
from methods.messages import InputError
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
        _keep_private(arguments.data)
        lab = Lab(arguments.data, RealtimeClient(arguments.data))
        if options.demo:
            furnish(lab)
        _wait_for_instrument(lab)
        listener = socket.create_server(
            (arguments.host, arguments.port), family=socket.AF_INET6 if ":" in arguments.host else socket.AF_INET
        )
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(_BAD_INPUT)
    for name, keep in (("keeper", lab.keep), ("publisher", lab.publishing.keep)):
        threading.Thread(target=keep, args=(threading.Event(),), name=name, daemon=True).start()
    _announce(lab, options, arguments.host, listener.getsockname()[1])
    serve(create_app(lab, options), listener)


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
        if path.stat().st_mode & 0o077:
            path.chmod(path.stat().st_mode & 0o700)


def _wait_for_instrument(lab: Lab) -> None:
    """So that the first page does not open on a fault that is only the other process starting."""
    deadline_s = time.monotonic() + _REALTIME_START_S
    while lab.acquisition.status() is None and time.monotonic() < deadline_s:
        time.sleep(0.05)


def _announce(lab: Lab, options: Options, host: str, port: int) -> None:
    name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    print(f"PeakPi is at http://{name}:{port}/  (Ctrl+C stops it)", flush=True)
    if not options.demo and not lab.accounts.exist():
        print(f"One-time code for the first administrator: {lab.accounts.admin_code()}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(0)
