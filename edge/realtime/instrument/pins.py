"""Which of the header's pins may do what."""

from edge.realtime.instrument.table import Table

_LAST_PIN = 27
_SPI_PINS = {7: "CE1", 8: "CE0", 9: "MISO", 10: "MOSI", 11: "SCLK"}
# 0 to 8 are pulled up from power-on, and the firmware raises the serial port's 14 and 15.
_HIGH_AT_BOOT = {*range(9), 14, 15}


class PinBook:
    """Gives each pin to one user."""

    def __init__(self) -> None:
        self._users: dict[int, str] = {}

    def claim(self, table: Table, key: str, default: int = 0, *, switches: bool = False) -> int:
        """`switches`: a high level turns something on."""
        return self._book(table, key, table.whole(key, default, 0, _LAST_PIN), switches)

    def optional(self, table: Table, key: str, *, switches: bool = False) -> int | None:
        return self.claim(table, key, switches=switches) if key in table else None

    def several(self, table: Table, key: str) -> tuple[int, ...]:
        return tuple(self._book(table, key, pin, False) for pin in table.wholes(key, 0, _LAST_PIN))

    def _book(self, table: Table, key: str, pin: int, switches: bool) -> int:
        if pin in _SPI_PINS:
            table.refuse(key, f"GPIO {pin} is the SPI bus's {_SPI_PINS[pin]}; {self._advice(switches)}")
        if pin in self._users:
            table.refuse(key, f"GPIO {pin} is already used by {self._users[pin]}; {self._advice(switches)}")
        if switches and pin in _HIGH_AT_BOOT:
            cause = f"GPIO {pin} is high while the Pi boots, which would switch this on"
            table.refuse(key, f"{cause}; {self._advice(switches)}")
        self._users[pin] = table.place(key)
        return pin

    def _advice(self, switches: bool) -> str:
        taken = {*self._users, *_SPI_PINS, 14, 15, *(_HIGH_AT_BOOT if switches else ())}
        free = [str(pin) for pin in range(2, _LAST_PIN + 1) if pin not in taken]
        return f"use an unused one among {', '.join(free)}" if free else "no suitable pin is left, so free one"
