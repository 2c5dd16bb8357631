"""Waiting on Linux."""

import time

_SHORTEST_SLEEP_S = 1e-4


def wait(seconds: float) -> None:
    """The pauses within a transfer are spun out: once the processor is given up, it may come back a conversion late."""
    if seconds >= _SHORTEST_SLEEP_S:
        time.sleep(seconds)
        return
    until_s = time.monotonic() + seconds
    while time.monotonic() < until_s:
        pass
