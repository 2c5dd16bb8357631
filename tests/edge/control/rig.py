"""A Zone wired to a simulated plant, for the tests and the benchmark."""

from dataclasses import replace

from edge.control.tuning import default_tuning
from edge.control.zone import Zone
from hal.mock.thermal import ThermalZone, default_plant

FINE_C, COARSE_C = 1 / 128, 0.25  # MAX31856, MAX31855
MAX_C = {"oven": 250, "injector": 350, "detector": 350, "cracker": 1260, "hydrogenator": 420, "purifier": 680}


def varied(name, power=1.0, capacity=1.0, loss=1.0, lag=1.0):
    plant = default_plant(name)
    return replace(
        plant,
        power_w=plant.power_w * power,
        capacity_j_k=plant.capacity_j_k * capacity,
        loss_w_k=plant.loss_w_k * loss,
        radiation_w=plant.radiation_w * loss,
        heater_lag_s=plant.heater_lag_s * lag,
        dead_time_s=plant.dead_time_s * lag,
        sensor_lag_s=plant.sensor_lag_s * lag,
    )


class Rig:
    """`sensor` may be replaced by a function that gives degrees or a fault code; `heater` by a stuck 0 or 1."""

    def __init__(self, name="oven", plant=None, tuning=None, resolution_c=FINE_C, tick_s=0.1, max_c=None, **start):
        self.plant = ThermalZone(plant or default_plant(name), **start)
        has_fan = self.plant.plant.fan_loss_w_k > 0
        self.zone = Zone(tuning or default_tuning(name), max_c or MAX_C[name], resolution_c, has_fan)
        self.resolution_c, self.tick_s = resolution_c, tick_s
        self.now_s = 0.0
        self.sensor = self.plant.read_c
        self.heater = None

    def tick(self):
        reading = self.sensor()
        if isinstance(reading, str):
            self.zone.update(self.now_s, None, reading)
        else:
            self.zone.update(self.now_s, round(reading / self.resolution_c) * self.resolution_c)
        on = self.zone.heater_on(self.now_s)
        heat = on if self.heater is None or self.zone.fault else self.heater  # a fault opens the contactor
        self.plant.step(self.tick_s, heat, self.zone.fan_on)
        self.now_s += self.tick_s

    def run(self, seconds, until=lambda: False):
        """The true temperature after each tick."""
        temperatures_c = []
        for _ in range(round(seconds / self.tick_s)):
            self.tick()
            temperatures_c.append(self.plant.temperature_c)
            if until():
                break
        return temperatures_c

    def settle(self, celsius):
        self.zone.hold(celsius)
        temperatures_c = self.run(7200, until=lambda: self.zone.stable or self.zone.fault)
        assert self.zone.stable, self.zone.fault and vars(self.zone.fault)
        return temperatures_c

    def autotune(self, celsius):
        self.zone.start_autotune(self.now_s, celsius)
        self.run(14400, until=lambda: self.zone.autotune.state != "running")
        return self.zone.autotune.tuning
