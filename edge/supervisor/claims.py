"""One PeakPi to a data folder, to the hardware and to a port."""

import errno
import fcntl
import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from edge.realtime.model import Instrument, Web
from methods.messages import InputError, verbatim

_SPI_DEVICE = Path("/dev/spidev0.0")
# The realtime process of a supervisor that was killed needs a moment to switch off and let go.
_PATIENCE_S = 2.0


@contextmanager
def claim_data(data_dir: Path) -> Iterator[int]:
    data_dir.mkdir(parents=True, exist_ok=True)
    with _locked(data_dir, "another PeakPi is using this data folder; stop it, or use another folder") as lock:
        yield lock


@contextmanager
def claim_hardware(instrument: Instrument, device: Path = _SPI_DEVICE) -> Iterator[list[int]]:
    """The mock's hardware lies in its data folder. A missing device is left for the back end to explain."""
    if instrument.simulated:
        with claim_data(instrument.mock_dir) as lock:
            yield [lock]
    elif os.access(device, os.R_OK):
        with _locked(device, "another PeakPi is using this hardware; stop it first (systemctl stop peakpi)") as lock:
            yield [lock]
    else:
        yield []


@contextmanager
def _locked(path: Path, refusal: str) -> Iterator[int]:
    """The kernel lets go when the last process with the descriptor ends, however it ends."""
    with ExitStack() as stack:
        descriptor = os.open(path, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        deadline_s = time.monotonic() + _PATIENCE_S
        while True:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline_s:
                    raise InputError(verbatim(refusal), place=str(path)) from None
                time.sleep(0.05)
        yield descriptor


def check_port(web: Web) -> None:
    try:
        family, kind, _, _, address = socket.getaddrinfo(web.host, web.port, type=socket.SOCK_STREAM)[0]
        with socket.socket(family, kind) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(address)
    except (OSError, UnicodeError, OverflowError) as error:
        causes = {
            errno.EADDRINUSE: "this port is already in use; stop the program that has it, or choose another port",
            errno.EACCES: "this user may not use a port below 1024; choose a higher one",
        }
        cause = causes.get(getattr(error, "errno", 0), "this is not an address of this computer; check host and port")
        raise InputError(verbatim(cause), place=f"{web.host}:{web.port}") from None
