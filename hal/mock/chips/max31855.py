"""An emulated MAX31855K."""

from hal.mock.chips.probe import BOARD_C
from hal.mock.chips.thermometer import Thermometer

_MV_PER_C = 0.041276
_ANY_FAULT, _OPEN, _SHORT_TO_GROUND = 0x10000, 0x01, 0x02


class MAX31855(Thermometer):
    MODES = (0,)

    def power_up(self) -> None:
        self._word = 0
        self._unsent = b""
        self._period_s = 0.1
        self._next_s = self._clock.now_s + 0.2

    def select(self) -> None:
        if self._conversions_due():
            self._word = self._convert()
        self._unsent = self._word.to_bytes(4)

    def exchange(self, data: bytes, end_s: float) -> bytes:
        sent, self._unsent = self._unsent[: len(data)], self._unsent[len(data) :]
        return sent.ljust(len(data), b"\x00")

    def _convert(self) -> int:
        cold = round(BOARD_C * 16) << 4
        if "open" in self.faults or "flicker" in self.faults:
            return 0x1FFF << 18 | _ANY_FAULT | cold | _OPEN
        if "voltage" in self.faults:
            return _ANY_FAULT | cold | _SHORT_TO_GROUND
        celsius = BOARD_C + self._probe.terminal_mv(self.faults) / _MV_PER_C
        return (max(-0x2000, min(round(celsius * 4), 0x1FFF)) & 0x3FFF) << 18 | cold
