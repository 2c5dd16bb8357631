"""For tests that involve other threads and processes."""

import time

from edge.realtime.client import Unreachable


def eventually(condition, timeout_s=60.0):
    """The first true value that `condition` gives."""
    deadline_s = time.monotonic() + timeout_s
    while True:
        try:
            if value := condition():
                return value
        except Unreachable:
            pass
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.01)
