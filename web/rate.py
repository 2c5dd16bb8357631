"""A limit on requests from one address, so that a runaway script cannot crowd out the operator."""

import threading
import time
from collections.abc import Callable

from edge.lab.errors import TooOften
from methods.messages import say

# A live view asks about ten times a second, and several may share an address.
PER_SECOND = 100
BURST = 300
_MOST_ADDRESSES = 1000


class RateLimit:
    def __init__(self, monotonic: Callable[[], float] = time.monotonic) -> None:
        self._monotonic = monotonic
        # When each address's requests so far would have been used up at the allowed pace.
        self._paid_until_s: dict[str, float] = {}
        self._lock = threading.Lock()

    def count(self, address: str) -> None:
        with self._lock:
            now_s = self._monotonic()
            until_s = max(self._paid_until_s.get(address, now_s), now_s) + 1 / PER_SECOND
            if until_s - now_s > (BURST + 0.5) / PER_SECOND:
                raise TooOften(say("More than {most} requests a second: slow down", most=PER_SECOND))
            if len(self._paid_until_s) >= _MOST_ADDRESSES:
                self._paid_until_s.clear()
            self._paid_until_s[address] = until_s
