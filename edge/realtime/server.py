"""The socket. Threads talk to clients and to the disk; the loop only takes finished requests from a queue."""

import contextlib
import os
import socket
import threading
import time
from collections import deque
from pathlib import Path
from queue import Empty, SimpleQueue

import msgspec

from edge.realtime.client import read_line, socket_address
from edge.realtime.disk import Disk
from edge.realtime.dispatch import obey
from edge.realtime.engine import Engine
from edge.realtime.messages import Busy, HeatersOff, Refused, Reply, Request, Start, Stop
from methods.messages import say

_CLIENT_TIMEOUT_S = 2.0
_LOOP_TIMEOUT_S = 10.0
_MOST_CLIENTS = 64
_MOST_ANSWERS_A_STEP = 8


class Server:
    """The caller holds the data folder's lock, so a socket that is already there is a dead one."""

    def __init__(self, data_dir: Path, disk: Disk) -> None:
        self._disk = disk
        self._waiting: deque[tuple[Request, SimpleQueue[Reply]]] = deque()
        self._room = threading.Semaphore(_MOST_CLIENTS)
        self._listener = socket.socket(socket.AF_UNIX)
        with socket_address(data_dir) as address:
            Path(address).unlink(missing_ok=True)
            self._listener.bind(address)
            os.chmod(address, 0o660)  # whoever can connect can heat
        self._listener.listen(_MOST_CLIENTS)
        threading.Thread(target=self._accept, name="socket", daemon=True).start()

    def answer(self, engine: Engine) -> None:
        for _ in range(min(len(self._waiting), _MOST_ANSWERS_A_STEP)):
            request, replies = self._waiting.popleft()
            if time.monotonic() > request.expires_s and not isinstance(request.command, Stop | HeatersOff):
                replies.put(Reply())
                continue
            try:
                replies.put(Reply(obey(engine, request.command)))
            except Refused as refusal:
                replies.put(_refused(refusal))

    def _accept(self) -> None:
        while self._room.acquire():
            connection, _ = self._listener.accept()
            threading.Thread(target=self._serve, args=(connection,), name="client", daemon=True).start()

    def _serve(self, connection: socket.socket) -> None:
        try:
            with connection, contextlib.suppress(OSError, Empty):
                connection.settimeout(_CLIENT_TIMEOUT_S)
                connection.sendall(msgspec.json.encode(self._reply(read_line(connection))) + b"\n")
        finally:
            self._room.release()

    def _reply(self, line: bytes) -> Reply:
        try:
            request = msgspec.json.decode(line, type=Request)
            if isinstance(request.command, Start):
                self._disk.admit(request.command.plan)
        except (ValueError, RecursionError, msgspec.DecodeError) as error:
            return Reply(refusal=say("The instrument did not understand the command ({cause}).", cause=str(error)))
        except Refused as refusal:
            return _refused(refusal)
        replies: SimpleQueue[Reply] = SimpleQueue()
        self._waiting.append((request, replies))
        return replies.get(timeout=_LOOP_TIMEOUT_S)


def _refused(refusal: Refused) -> Reply:
    return Reply(refusal=refusal.message, busy=isinstance(refusal, Busy))
