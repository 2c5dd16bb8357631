"""The web process. `peakpi serve` and `peakpi demo` start it; its flags are not a public interface."""

import argparse
import logging
import signal
import socket
import sys
import threading
import time
from pathlib import Path

import waitress

from edge.lab.example import furnish
from edge.lab.lab import Lab
from edge.realtime.client import RealtimeClient
from methods.messages import InputError
from web.app import create_app
from web.context import Options
from web.guard import MAX_UPLOAD_BYTES

_BAD_INPUT = 2
# Pages poll and hold no connection open, so a few threads serve many viewers.
_THREADS = 6
_REALTIME_START_S = 10.0


def main() -> None:
    arguments = _arguments()
    logging.basicConfig(level=logging.WARNING, format="peakpi: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    options = Options(arguments.demo, tuple(arguments.allowed_host), arguments.behind_proxy)
    try:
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
    threading.Thread(target=lab.keep, args=(threading.Event(),), name="keeper", daemon=True).start()
    _announce(lab, options, arguments.host, listener.getsockname()[1])
    waitress.serve(
        create_app(lab, options),
        sockets=[listener],
        threads=_THREADS,
        ident="PeakPi",
        # Above the application's own limit, so that a file somewhat too large gets its message.
        max_request_body_size=4 * MAX_UPLOAD_BYTES,
        # The guard reads them, to tell a visitor behind a proxy from someone at the device.
        clear_untrusted_proxy_headers=False,
    )


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m web")
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--allowed-host", action="append", default=[])
    parser.add_argument("--behind-proxy", action="store_true")
    parser.add_argument("--demo", action="store_true")
    return parser.parse_args()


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
