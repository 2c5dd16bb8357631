"""A laboratory and its simulated instrument, stepped by hand."""

import dataclasses
from contextlib import ExitStack

from msgspec.structs import replace

from edge.lab import example
from edge.lab.lab import Lab
from edge.realtime.demo import demo_instrument
from hal.mock.chromatograph import example_laboratory
from tests.simulation import Simulation

WHO = "Ivanova"
DIESEL = {"method": "en12916", "sample": "Tank 7", "mass_g": 1.0, "volume_ml": 10.0, "contains_fame": False}


class Workbench:
    def __init__(self, folder, zones=None):
        """Fewer `zones` than the demo's six make the simulation quicker."""
        self._zones = zones
        self.folder = folder
        self._open = ExitStack()
        self._seed = 100
        folder.mkdir(parents=True, exist_ok=True)
        self.power_up()
        self.lab.clock.confirm()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._open.close()

    def power_up(self):
        """Starts the instrument and the laboratory anew on the same folder."""
        self._open.close()
        demo = demo_instrument(self.folder)
        names = self._zones or demo.zones
        wiring = dataclasses.replace(demo.wiring, zones={name: demo.wiring.zones[name] for name in names})
        instrument = replace(demo, wiring=wiring, zones={name: demo.zones[name] for name in names})
        self.instrument = self._open.enter_context(Simulation(instrument))
        self.restart_web()

    def restart_web(self):
        self.lab = Lab(self.folder, self.instrument)
        self._open.callback(self.lab.store.database.close)

    def calibrate(self, method_id):
        """From rendered traces, which takes a fraction of a second."""
        example.calibrate(self.lab, method_id)

    def trace(self, order):
        fields = {key: value for key, value in order.items() if key not in ("method", "role")}
        self._seed += 1
        return example.simulated_trace(self.lab, order["method"], order.get("role", "sample"), fields, self._seed)

    def add(self, order=DIESEL, **changes):
        """A finished run from a rendered trace, without the instrument."""
        order = {**order, **changes}
        return self.lab.intake.import_trace(self.trace(order), order, WHO)

    def run(self, order=DIESEL, **changes):
        """A whole run through the emulated hardware."""
        run = self.lab.acquisition.start({**order, **changes}, WHO)
        self.until(lambda: not self.lab.traces.run(run.id).under_way)
        return self.lab.traces.run(run.id)

    def until(self, reached, every_s=30.0, limit_s=6 * 3600):
        for _ in range(int(limit_s / every_s)):
            if reached():
                return
            self.instrument.run_for(every_s)
            self.lab.tick()
        raise TimeoutError(f"not reached: {self.instrument.status()}, {self.lab.sequence.state()}")

    def result(self, run):
        return self.lab.store.results.newest(run.group_id)

    def value(self, run, key="mah"):
        return self.result(run).outcome.results[key].value


def calibration_orders(method_id):
    return [{"method": method_id, "role": role, **fields} for role, fields in example_laboratory(method_id).calibration]


def sample_orders(method_id):
    """One for each injection that a result needs."""
    return [{"method": method_id, **fields} for fields in example_laboratory(method_id).sample]
