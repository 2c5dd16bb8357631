"""Watches and disturbs a mock instrument that runs in another process."""

import math
from pathlib import Path

from hal.mock.faults import Order, send
from hal.mock.pins import Pins


class Remote:
    """Orders take effect within half a simulated second."""

    def __init__(self, state_dir: Path) -> None:
        self._state_dir = state_dir
        self._pins = Pins(state_dir)

    def level(self, pin: int) -> bool:
        return self._pins.level(pin)

    def set_fault(self, target: str, fault: str, seconds: float = math.inf) -> None:
        send(self._state_dir, Order(target, fault, seconds))

    def clear_fault(self, target: str, fault: str) -> None:
        self.set_fault(target, fault, 0.0)
