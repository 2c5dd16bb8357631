"""The two supervised processes."""

import contextlib
import ctypes
import os
import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from functools import partial

import msgspec

from edge.realtime.lifeline import HEATING, PAUSING
from edge.realtime.model import Instrument, Launch

_PR_SET_PDEATHSIG = 1
_LIBC = ctypes.CDLL(None)
_FROZEN_S = 3.0
_PAUSING_S = 8.0
_STARTING_S = 60.0
# Left alone, glibc keeps a heap for each server thread, each as large as that thread's largest job ever was.
_WEB_ENVIRONMENT = {
    "MALLOC_ARENA_MAX": "1",
    "MALLOC_MMAP_THRESHOLD_": str(1 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(4 << 20),
    "OPENBLAS_NUM_THREADS": "1",
}


def _spawn(
    arguments: Sequence[str],
    when_orphaned: int,
    stdin: int,
    keep: Sequence[int] = (),
    environment: Mapping[str, str] = {},
) -> subprocess.Popen[bytes]:
    # -P: a folder named web or edge in the working directory must not stand in for ours.
    command = [sys.executable, "-P", "-m", *arguments]
    prepare = partial(_prepare_child, os.getpid(), when_orphaned)
    return subprocess.Popen(command, stdin=stdin, pass_fds=keep, preexec_fn=prepare, env={**os.environ, **environment})


def _prepare_child(supervisor: int, when_orphaned: int) -> None:
    """The terminal's signals reach the whole group, but only the supervisor acts on them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    _LIBC.prctl(_PR_SET_PDEATHSIG, int(when_orphaned))
    if os.getppid() != supervisor:
        os._exit(1)


def end(process: subprocess.Popen[bytes], patience_s: float) -> None:
    process.terminate()
    process.send_signal(signal.SIGCONT)
    try:
        process.wait(patience_s)
    except subprocess.TimeoutExpired:
        process.kill()
        # A process stuck on a dead disk outlives even this.
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(1.0)


def start_web(instrument: Instrument, demo: bool) -> subprocess.Popen[bytes]:
    web = instrument.web
    arguments = ["web", "--data", instrument.data, "--host", web.host, "--port", str(web.port)]
    for host in web.allowed_hosts:
        arguments += ["--allowed-host", host]
    arguments += ["--behind-proxy"] * web.behind_proxy + ["--demo"] * demo
    return _spawn(arguments, signal.SIGKILL, subprocess.DEVNULL, environment=_WEB_ENVIRONMENT)


class Realtime:
    """If the supervisor dies, this process is woken, finds its lifeline cut, switches off and ends.

    It shares the supervisor's locks, so they hold until it has.
    """

    def __init__(self, launch: Launch, locks: Sequence[int]) -> None:
        self.turning = False  # its loop has been heard from
        self.heating = False
        self._silent_s, self._patience_s = 0.0, _STARTING_S
        instrument = launch.instrument
        self._pausing_s = _PAUSING_S / min(1.0, instrument.mock.speed if instrument.simulated else 1.0)
        self._line, far_end = socket.socketpair()
        with far_end:
            self.process = _spawn(["edge.realtime"], signal.SIGCONT, far_end.fileno(), locks)
        self._line.settimeout(_STARTING_S)
        with contextlib.suppress(OSError):  # if it has died already, `listen` finds out
            self._line.sendall(msgspec.json.encode(launch) + b"\n")

    @property
    def frozen(self) -> bool:
        return self._silent_s > self._patience_s

    def listen(self, timeout_s: float) -> bool:
        """Waits for a beat. False once the process has ended."""
        before_s = time.monotonic()
        if not select.select([self._line], [], [], timeout_s)[0]:
            # Time in which the supervisor itself stood still says nothing about the loop.
            self._silent_s += min(time.monotonic() - before_s, 2 * timeout_s)
            return True
        try:
            beats = self._line.recv(1 << 16)
        except OSError:
            return False
        if beats:
            self.turning, self.heating, self._silent_s = True, bool(beats[-1] & HEATING), 0.0
            self._patience_s = self._pausing_s if beats[-1] & PAUSING else _FROZEN_S
        return bool(beats)

    def end(self, patience_s: float) -> None:
        self._line.close()
        end(self.process, patience_s)
