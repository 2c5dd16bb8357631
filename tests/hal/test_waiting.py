import time

from hal.waiting import wait


def test_a_pause_within_a_transfer_is_kept_without_sleeping(monkeypatch):
    monkeypatch.setattr(time, "sleep", (slept := []).append)
    before_s = time.monotonic()
    wait(5e-5)
    assert time.monotonic() >= before_s + 5e-5
    wait(-1)
    wait(0.01)
    assert slept == [0.01]
