"""Joins a zone's relay pins to its thermal plant, and the plant to its probe."""

from hal.mock.chips.probe import Probe
from hal.mock.clock import SimulatedClock
from hal.mock.pins import Pins
from hal.mock.thermal import ThermalZone
from hal.wiring import ZoneWiring

_STEP_S = 0.2
_LOOSE_TIP_LAG_S = 20.0


class HeatedZone:
    def __init__(
        self,
        plant: ThermalZone,
        probe: Probe,
        wiring: ZoneWiring,
        contactor: int | None,
        pins: Pins,
        clock: SimulatedClock,
        faults: set[str],
    ) -> None:
        self._plant = plant
        self._probe = probe
        self._wiring = wiring
        self._contactor = contactor
        self._pins = pins
        self._clock = clock
        self._faults = faults
        self._powered = False
        self._counted_to_s = self._on_s = 0.0
        for pin in (wiring.heater, contactor):
            if pin is not None:
                pins.watch(pin, lambda _: self.count_heat())
        clock.every(_STEP_S, self._step)

    def count_heat(self) -> None:
        """Call it whenever the heater may have gained or lost power."""
        now_s, level, heater = self._clock.now_s, self._pins.level, self._wiring.heater
        if self._powered:
            self._on_s += now_s - self._counted_to_s
        self._counted_to_s = now_s
        self._powered = (
            heater is not None
            and (level(heater) or "relay_stuck_on" in self._faults)
            and (self._contactor is None or level(self._contactor))
            and "heater_dead" not in self._faults
        )

    def _step(self) -> None:
        self.count_heat()
        plant, probe, fan = self._plant, self._probe, self._wiring.fan
        plant.step(_STEP_S, self._on_s / _STEP_S, fan is not None and self._pins.level(fan))
        self._on_s = 0.0
        if "fallen_out" in self._faults:
            probe.tip_c += (plant.ambient_c - probe.tip_c) * _STEP_S / _LOOSE_TIP_LAG_S
        else:
            probe.tip_c = plant.sensor_c
