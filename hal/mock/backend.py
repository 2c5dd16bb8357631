"""A whole simulated instrument, assembled from a wiring description."""

import math
from functools import partial
from pathlib import Path

from hal.interfaces import Input, Output, Pull
from hal.mock.bus import Bus, Chip
from hal.mock.cable import Cable
from hal.mock.chips.ads1256 import ADS1256
from hal.mock.chips.ads1263 import ADS1263
from hal.mock.chips.max31855 import MAX31855
from hal.mock.chips.max31856 import MAX31856
from hal.mock.chips.max31865 import MAX31865
from hal.mock.chips.probe import Probe
from hal.mock.chromatograph import Chromatograph, Replay
from hal.mock.clock import SimulatedClock, WallClock
from hal.mock.faults import Inbox, Order, require_known
from hal.mock.heated_zone import HeatedZone
from hal.mock.pins import Pins
from hal.mock.thermal import ThermalZone, default_plant
from hal.wiring import AINCOM, AdcWiring, Wiring, ZoneWiring

_THERMOMETERS = {"max31855": MAX31855, "max31856": MAX31856, "max31865": MAX31865}
_INBOX_EVERY_S = 0.5
_AUTOSAMPLER_DELAY_S = 2.0
_CONTACT_S = 1.0
_FLICKER_S = 0.3
_MAINS_SWING = 0.1


class MockBackend:
    """`chromatograph` may be replaced by a Replay. With `state_dir`, a Remote can watch pins and set faults."""

    simulated = True

    def __init__(
        self,
        wiring: Wiring,
        speed: float = 1.0,
        state_dir: Path | None = None,
        autosampler: bool = True,
        seed: int = 0,
        wall_clock: bool = False,
    ) -> None:
        self.clock = WallClock() if wall_clock else SimulatedClock(speed)
        self.chromatograph: Chromatograph | Replay = Chromatograph(seed)
        self.cable = Cable(self._detector_v, wiring.mains_hz, wiring.divider, wiring.offset_v)
        self.pins = Pins(state_dir)
        self.zones: dict[str, ThermalZone] = {}
        self.chips: dict[str, Chip] = {}
        self._wiring = wiring
        self._bus = Bus(self.clock, self.pins)
        self._faults: dict[str, set[str]] = {"bus": self._bus.faults, "mains": set()}
        self._heated: dict[str, HeatedZone] = {}
        self._orders: dict[tuple[str, str], Order] = {}
        self._outputs: list[tuple[Output, bool]] = []
        self._injected_at_s = self._ready_since_s = -math.inf
        if wiring.adc:
            self._fit_converter(wiring.adc, seed)
        for number, (name, zone) in enumerate(wiring.zones.items(), 1):
            self._fit_zone(name, zone, 100 * seed + number)
        self._oven = self.zones["oven"] if "oven" in wiring.zones and wiring.zones["oven"].heater is not None else None
        for name, contact in wiring.inputs.items():
            self.pins.feed(contact.pin, partial(_contact_level, self._fault_set(name), contact.active_high))
        if autosampler and wiring.ready is not None and "start" in wiring.inputs:
            self.pins.watch(wiring.ready, self._on_ready)
        if state_dir is not None:
            inbox = Inbox(state_dir)
            self._obey(inbox.standing_orders())
            self.clock.every(_INBOX_EVERY_S, lambda: self._obey(inbox.new_orders()))

    def spi(self) -> Bus:
        return self._bus

    def output(self, pin: int, high: bool = False) -> Output:
        output = self.pins.output(pin)
        output.value = high
        self._outputs.append((output, high))
        return output

    def input(self, pin: int, pull: Pull = "none") -> Input:
        return self.pins.input(pin, pull)

    def close(self) -> None:
        for output, high in self._outputs:
            output.value = high

    def level(self, pin: int) -> bool:
        return self.pins.level(pin)

    def temperature_c(self, zone: str) -> float:
        return self.zones[zone].temperature_c

    def inject(self) -> None:
        """Injects now, unless the start contact has only just done so."""
        if self.clock.now_s > self._injected_at_s + _CONTACT_S:
            self.chromatograph.inject(self.clock.now_s)

    def set_fault(self, target: str, fault: str, seconds: float = math.inf) -> None:
        require_known(target, fault)
        if target not in self._faults:
            raise ValueError(f"this instrument has no {target}; it has {', '.join(self._faults)}")
        if fault == "brown_out":
            if seconds > 0:
                self.chips[target].power_up()
            return
        order = self._orders[target, fault] = Order(target, fault, seconds)
        self._switch(target, fault, seconds > 0)
        if seconds > 0:
            self.clock.after(min(seconds, _FLICKER_S) if fault == "flicker" else seconds, partial(self._end, order))

    def clear_fault(self, target: str, fault: str) -> None:
        self.set_fault(target, fault, 0.0)

    def _switch(self, target: str, fault: str, on: bool) -> None:
        faults = self._faults[target]
        (faults.add if on else faults.discard)(fault)
        if target in self._heated:
            self._heated[target].count_heat()
        elif target == "mains":
            for zone in self.zones.values():
                zone.mains = 1 + _MAINS_SWING * (("high" in faults) - ("low" in faults))
        elif target == "start" and on:  # the contact is on the injection valve
            self.chromatograph.inject(self.clock.now_s)
            self._injected_at_s = self.clock.now_s

    def _end(self, order: Order) -> None:
        if self._orders[order.target, order.fault] is order:
            self._switch(order.target, order.fault, False)

    def _obey(self, orders: list[Order]) -> None:
        for order in orders:
            if order.target in self._faults:  # a supervisor shares the folder, and wires up nothing
                self.set_fault(*order)

    def _fault_set(self, target: str) -> set[str]:
        return self._faults.setdefault(target, set())

    def _fit_converter(self, wiring: AdcWiring, seed: int) -> None:
        kind, common = (ADS1256, 0x8) if wiring.chip == "ads1256" else (ADS1263, 0xA)
        pair = wiring.positive << 4 | (common if wiring.negative == AINCOM else wiring.negative)
        chip = self.chips["adc"] = kind(self.clock, self._fault_set("adc"), self.cable.mean_v, pair, seed)
        if isinstance(chip, ADS1256):
            chip.reference_v = wiring.reference_v
        self._bus.attach(chip, wiring.cs)
        self.pins.feed(wiring.drdy, chip.drdy)
        self.pins.watch(wiring.reset, chip.on_reset_pin)

    def _fit_zone(self, name: str, wiring: ZoneWiring, seed: int) -> None:
        plant = self.zones[name] = ThermalZone(default_plant(name))
        sensor, faults = wiring.thermometer, self._fault_set(name)
        probe = Probe(plant.sensor_c, sensor.thermocouple, plant.plant.noise_c, seed)
        chip = self.chips[name] = _THERMOMETERS[sensor.chip](self.clock, faults, probe)
        if isinstance(chip, MAX31865):
            chip.rtd_over_reference = sensor.rtd_ohm / sensor.reference_ohm
        self._bus.attach(chip, sensor.cs)
        self._heated[name] = HeatedZone(plant, probe, wiring, self._wiring.contactor, self.pins, self.clock, faults)

    def _detector_v(self, time_s: float) -> float:
        return self.chromatograph.millivolts(time_s, self._oven.temperature_c if self._oven else None) / 1000

    def _on_ready(self, high: bool) -> None:
        self._ready_since_s = self.clock.now_s if high else -math.inf
        if high:
            self.clock.after(_AUTOSAMPLER_DELAY_S, partial(self._autosample, self._ready_since_s))

    def _autosample(self, ready_since_s: float) -> None:
        if self._ready_since_s == ready_since_s:
            self.set_fault("start", "active", _CONTACT_S)


def _contact_level(faults: set[str], active_high: bool) -> bool:
    return bool(faults) == active_high
