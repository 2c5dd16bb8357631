"""How other processes command the realtime one."""

import os
import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import msgspec

from edge.realtime import messages
from edge.realtime.messages import MAX_MESSAGE_BYTES, AnyCommand, Busy, Refused, Reply, Request, RunPlan, Status
from methods.messages import say

_SOCKET_NAME = "realtime.sock"
# The reply's way back, which the process must leave time for.
_MARGIN_S = 0.25


class Unreachable(Exception):
    """The realtime process is not running, or did not answer in time."""

    message = say("The instrument is not answering. It restarts by itself: try again in a few seconds.")

    def __str__(self) -> str:
        return str(self.message)


class Controls(ABC):
    """Each command gives the status that follows it, or raises Refused, Busy or Unreachable."""

    def status(self) -> Status:
        return self._send(messages.GetStatus())

    def start(self, plan: RunPlan) -> Status:
        """Sending the plan of the present run again does nothing, so a doubtful start can be repeated."""
        return self._send(messages.Start(plan))

    def inject(self) -> Status:
        """Starts the run's clock. Before the instrument is ready, this is recorded as a deviation."""
        return self._send(messages.Inject())

    def stop(self) -> Status:
        """Aborts the run or the autotune, if there is one."""
        return self._send(messages.Stop())

    def finish(self) -> Status:
        """Ends the run now, as done."""
        return self._send(messages.Finish())

    def extend(self, seconds: float) -> Status:
        return self._send(messages.Extend(seconds))

    def hold(self, setpoints_c: Mapping[str, float]) -> Status:
        """Standby: these zones hold these temperatures, and the others are off."""
        return self._send(messages.Hold(dict(setpoints_c)))

    def heaters_off(self) -> Status:
        """Also aborts the run or the autotune. Never refused."""
        return self._send(messages.HeatersOff())

    def acknowledge(self) -> Status:
        """Clears the faults. The heaters stay off, and a fault whose cause remains comes back."""
        return self._send(messages.Acknowledge())

    def autotune(self, zone: str, target_c: float) -> Status:
        return self._send(messages.StartAutotune(zone, target_c))

    @abstractmethod
    def _send(self, command: AnyCommand) -> Status: ...


class RealtimeClient(Controls):
    """Each call makes its own connection, so threads can share a client, and it outlives the process's restarts."""

    def __init__(self, data_dir: Path, timeout_s: float = 3.0) -> None:
        self._data_dir = data_dir
        self._timeout_s = timeout_s

    def _send(self, command: AnyCommand) -> Status:
        request = msgspec.json.encode(Request(command, time.monotonic() + self._timeout_s - _MARGIN_S))
        if len(request) >= MAX_MESSAGE_BYTES:
            raise Refused(say("The run's description is too large. Shorten its fields or its program."))
        try:
            with socket.socket(socket.AF_UNIX) as connection, socket_address(self._data_dir) as address:
                connection.settimeout(self._timeout_s)
                connection.connect(address)
                connection.sendall(request + b"\n")
                reply = msgspec.json.decode(read_line(connection), type=Reply)
        except (OSError, msgspec.DecodeError) as error:
            raise Unreachable from error
        if reply.refusal is not None:
            raise (Busy if reply.busy else Refused)(reply.refusal)
        if reply.status is None:
            raise Unreachable
        return reply.status


@contextmanager
def socket_address(data_dir: Path) -> Iterator[str]:
    """A socket's path holds 107 bytes at most, so a deep folder is reached through an open descriptor."""
    direct = str(data_dir / _SOCKET_NAME)
    if len(os.fsencode(direct)) < 100:
        yield direct
        return
    folder = os.open(data_dir, os.O_RDONLY)
    try:
        yield f"/proc/self/fd/{folder}/{_SOCKET_NAME}"
    finally:
        os.close(folder)


def read_line(connection: socket.socket) -> bytes:
    with connection.makefile("rb") as stream:
        return stream.readline(MAX_MESSAGE_BYTES)
