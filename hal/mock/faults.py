"""The faults that the mock can suffer, and the file through which another process asks for them."""

import json
import math
from pathlib import Path
from typing import NamedTuple

_LINK = {"miso_low", "miso_high"}
_CHIP = _LINK | {"missing", "brown_out"}
_FAULTS = {
    "adc": _CHIP | {"drdy_stop", "drdy_low", "zeros", "corrupt", "overload", "reference_low"},
    "bus": _LINK,
    "mains": {"low", "high"},
    **{name: {"active"} for name in ("start", "stop", "emergency_stop", "interlock")},
}
_ZONE_FAULTS = _CHIP | {"open", "shorted", "reversed", "fallen_out", "frozen", "voltage", "flicker"}
_ZONE_FAULTS |= {"relay_stuck_on", "heater_dead"}

# One JSON array a line. The name carries the layout's version.
_FILE = "faults.v1"


class Order(NamedTuple):
    target: str
    fault: str
    seconds: float  # zero clears the fault


def require_known(target: str, fault: str) -> None:
    """Any target that is not a part of the instrument is taken for a zone."""
    known = _FAULTS.get(target, _ZONE_FAULTS)
    if fault not in known:
        raise ValueError(f"{target} cannot have the fault {fault}; it can have {', '.join(sorted(known))}")


def send(state_dir: Path, order: Order) -> None:
    require_known(order.target, order.fault)
    with (state_dir / _FILE).open("a", encoding="utf-8") as file:
        file.write(json.dumps(order) + "\n")


class Inbox:
    def __init__(self, state_dir: Path) -> None:
        self._path = state_dir / _FILE
        self._path.touch()
        self._read_bytes = 0

    def standing_orders(self) -> list[Order]:
        """A broken wire is still broken when the process restarts; a passing fault is over."""
        last = {(order.target, order.fault): order for order in self.new_orders()}
        return [order for order in last.values() if order.seconds == math.inf and order.fault != "brown_out"]

    def new_orders(self) -> list[Order]:
        try:
            if self._path.stat().st_size <= self._read_bytes:
                return []
            unread = self._path.read_bytes()[self._read_bytes :]
        except FileNotFoundError:
            return []
        whole_lines = unread[: unread.rfind(b"\n") + 1]
        self._read_bytes += len(whole_lines)
        return [Order(*json.loads(line)) for line in whole_lines.splitlines()]
