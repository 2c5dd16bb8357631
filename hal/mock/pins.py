"""Emulated GPIO pins."""

import mmap
import os
from collections.abc import Callable
from pathlib import Path

from hal.interfaces import BackendError, Pull

_PINS = 28
# One byte a pin. The name carries the layout's version.
_LEVELS_FILE = "pins.v1"


class OutputPin:
    def __init__(self, levels: bytearray | mmap.mmap, number: int, watchers: list[Callable[[bool], None]]) -> None:
        self._levels = levels
        self._number = number
        self._watchers = watchers

    @property
    def value(self) -> bool:
        return self._levels[self._number] == 1

    @value.setter
    def value(self, high: bool) -> None:
        if self._levels[self._number] != high:
            self._levels[self._number] = high
            for watcher in self._watchers:
                watcher(high)


class InputPin:
    def __init__(self, source: Callable[[], bool]) -> None:
        self._source = source

    @property
    def value(self) -> bool:
        return self._source()


class Pins:
    """With a folder, output levels live in a file there: like real ones, they outlast their process."""

    def __init__(self, state_dir: Path | None = None) -> None:
        self._levels = bytearray(_PINS) if state_dir is None else _shared_levels(state_dir)
        self._watchers: dict[int, list[Callable[[bool], None]]] = {}
        self._sources: dict[int, Callable[[], bool]] = {}

    def level(self, pin: int) -> bool:
        return self._levels[pin] == 1

    def watch(self, pin: int, watcher: Callable[[bool], None]) -> None:
        """Calls `watcher` when this process changes the pin."""
        self._watchers.setdefault(pin, []).append(watcher)

    def feed(self, pin: int, source: Callable[[], bool]) -> None:
        self._sources[pin] = source

    def output(self, pin: int) -> OutputPin:
        _require_header_pin(pin)
        return OutputPin(self._levels, pin, self._watchers.setdefault(pin, []))

    def input(self, pin: int, pull: Pull) -> InputPin:
        _require_header_pin(pin)
        return InputPin(self._sources.get(pin, lambda: pull == "up"))


def _require_header_pin(pin: int) -> None:
    if not 0 <= pin < _PINS:
        raise BackendError(f"there is no GPIO {pin} on the header; use a BCM number from 0 to {_PINS - 1}")


def _shared_levels(state_dir: Path) -> mmap.mmap:
    state_dir.mkdir(parents=True, exist_ok=True)
    with (state_dir / _LEVELS_FILE).open("a+b") as file:
        os.ftruncate(file.fileno(), _PINS)
        return mmap.mmap(file.fileno(), _PINS)
