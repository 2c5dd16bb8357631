"""A heated zone: element, body and sensor as three lags, with a dead time between element and body."""

import random
from collections import deque
from dataclasses import dataclass

_KELVIN = 273.15
_RADIATION_REFERENCE_K = 1000.0 + _KELVIN


@dataclass(frozen=True, kw_only=True)
class Plant:
    power_w: float  # at nominal mains
    capacity_j_k: float
    loss_w_k: float
    heater_lag_s: float
    dead_time_s: float
    sensor_lag_s: float
    noise_c: float = 0.02  # standard deviation of one reading
    radiation_w: float = 0.0  # lost by radiation at 1000 °C
    fan_loss_w_k: float = 0.0  # added while the cooling fan runs


_BLOCK = Plant(power_w=140, capacity_j_k=250, loss_w_k=0.2, heater_lag_s=12, dead_time_s=2, sensor_lag_s=4)
_PLANTS = {
    "oven": Plant(
        power_w=1200,
        capacity_j_k=2000,
        loss_w_k=2.7,
        heater_lag_s=6,
        dead_time_s=1.5,
        sensor_lag_s=2.5,
        fan_loss_w_k=20,
    ),
    "injector": _BLOCK,
    "detector": _BLOCK,
    "cracker": Plant(
        power_w=500,
        capacity_j_k=250,
        loss_w_k=0.125,
        heater_lag_s=8,
        dead_time_s=1,
        sensor_lag_s=3,
        noise_c=0.1,  # type S gives a quarter of type K's voltage
        radiation_w=28,
    ),
    "hydrogenator": Plant(power_w=120, capacity_j_k=150, loss_w_k=0.13, heater_lag_s=10, dead_time_s=2, sensor_lag_s=3),
    "purifier": Plant(
        power_w=250, capacity_j_k=220, loss_w_k=0.16, heater_lag_s=10, dead_time_s=2, sensor_lag_s=4, radiation_w=30
    ),
}


def default_plant(zone_name: str) -> Plant:
    """A zone with an unknown name is a metal block with a cartridge heater."""
    return _PLANTS.get(zone_name, _BLOCK)


class ThermalZone:
    """`ambient_c`, `mains`, `extra_loss_w_k` and `stray_w` may be changed between steps."""

    def __init__(self, plant: Plant, ambient_c: float = 22.0, start_c: float | None = None, seed: int = 0) -> None:
        self.plant = plant
        self.ambient_c = ambient_c
        self.mains = 1.0  # voltage over nominal; power goes with its square
        self.extra_loss_w_k = 0.0  # an open door
        self.stray_w = 0.0  # heat from a neighbouring zone
        self.temperature_c = ambient_c if start_c is None else start_c
        self.sensor_c = self.temperature_c  # the sensor's tip, without noise
        self._element_w = 0.0
        self._random = random.Random(seed)
        # Heat on its way from element to body, as [seconds, watts], oldest first.
        self._in_transit = deque([[plant.dead_time_s, 0.0]])

    def step(self, seconds: float, heater: float, fan: bool = False) -> None:
        """Advances by up to about a second, during which the heater was on for the fraction `heater`."""
        plant = self.plant
        supplied_w = plant.power_w * heater * self.mains * self.mains
        self._element_w += (supplied_w - self._element_w) * seconds / (plant.heater_lag_s + seconds)
        self._in_transit.append([seconds, self._element_w])
        gained_j = self._arriving_j(seconds) + (self.stray_w - self._loss_w(fan)) * seconds
        self.temperature_c += gained_j / plant.capacity_j_k
        self.sensor_c += (self.temperature_c - self.sensor_c) * seconds / (plant.sensor_lag_s + seconds)

    def read_c(self) -> float:
        return self.sensor_c + self._random.gauss(0.0, self.plant.noise_c)

    def _arriving_j(self, seconds: float) -> float:
        queue, joules = self._in_transit, 0.0
        while queue and queue[0][0] <= seconds:
            span_s, watts = queue.popleft()
            joules += span_s * watts
            seconds -= span_s
        if queue:
            queue[0][0] -= seconds
            joules += seconds * queue[0][1]
        return joules

    def _loss_w(self, fan: bool) -> float:
        plant = self.plant
        conductance_w_k = plant.loss_w_k + self.extra_loss_w_k + (plant.fan_loss_w_k if fan else 0.0)
        loss_w = conductance_w_k * (self.temperature_c - self.ambient_c)
        if plant.radiation_w:
            glow = (self.temperature_c + _KELVIN) ** 4 - (self.ambient_c + _KELVIN) ** 4
            loss_w += plant.radiation_w * glow / _RADIATION_REFERENCE_K**4
        return loss_w
