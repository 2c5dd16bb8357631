"""The realtime process's end of its line to the supervisor: each can tell when the other is gone."""

import socket
import time

import msgspec

from edge.realtime.model import Launch

# A beat is one byte of these flags. PAUSING: the converter is about to be started, with the heaters off.
HEATING, PAUSING = 1, 2
_BEAT_EVERY_S = 0.2


class Lifeline:
    def __init__(self, descriptor: int) -> None:
        self._socket = socket.socket(fileno=descriptor)
        with self._socket.makefile("rb") as stream:
            self.launch = msgspec.json.decode(stream.readline(), type=Launch)
        self._socket.setblocking(False)
        self._due_s = 0.0
        self._flags = 0

    def beat(self, heating: bool, pausing: bool) -> bool:
        """Tells the supervisor that the loop is turning. False once the supervisor is gone."""
        now_s, flags = time.monotonic(), heating * HEATING | pausing * PAUSING
        if now_s < self._due_s and flags == self._flags:
            return True
        self._due_s, self._flags = now_s + _BEAT_EVERY_S, flags
        try:
            self._socket.send(bytes([flags]))
        except BlockingIOError:
            pass  # it is alive but not reading, and the loop waits for nobody
        except OSError:
            return False
        return True
