"""The demo's laboratory: every standard calibrated on the simulated chromatograph."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from edge.lab.lab import Lab
from hal.mock.chromatograph import example_laboratory
from hal.mock.chromatograph.render import render
from methods.standards import STANDARDS
from methods.trace import Trace

_WHO = "Demo"
_MARK = "example"
_SHOWN_FIRST = "en12916"
_DETAILS = {"name": "Example laboratory", "instrument": "Simulated chromatograph"}


def furnish(lab: Lab) -> None:
    """Only a data folder that began as the demo's is touched."""
    with lab.store.transaction():
        # The demo runs on a desktop, which keeps its own time.
        lab.clock.confirm()
        if lab.store.runs.newest() is None and not any(lab.store.folder.glob("runs/*.journal")):
            lab.issuing.save_laboratory(_DETAILS, _WHO)
            lab.store.documents.put(_MARK, True)
    # The page opens on the method of the newest run.
    for method_id in sorted(STANDARDS, key=_SHOWN_FIRST.__eq__):
        if lab.store.documents.get(_MARK, bool) and lab.calibrating.in_force(method_id) is None:
            calibrate(lab, method_id)


def calibrate(lab: Lab, method_id: str) -> None:
    example = example_laboratory(method_id)
    with lab.store.transaction():
        lab.method_settings.save_settings(method_id, example.settings, _WHO)
        for seed, (role, fields) in enumerate(example.calibration):
            trace = simulated_trace(lab, method_id, role, fields, seed)
            lab.intake.import_trace(trace, {"method": method_id, "role": role, **fields}, _WHO)
        lab.calibrating.put_in_force(method_id, _WHO)
        if len(specifications := lab.specifications.of(method_id)) == 1:
            lab.specifications.set_usual(method_id, next(iter(specifications)), _WHO)


def simulated_trace(lab: Lab, method_id: str, role: str, fields: Mapping[str, Any], seed: int) -> Trace:
    """What the simulated chromatograph gives with an ideal oven, without the wait."""
    setup = lab.catalogue.get(method_id)[1]
    length_s, rate_hz = setup.conditions.length_s, setup.conditions.rate_hz
    time_s, millivolts = render(method_id, role, fields, None, length_s, rate_hz, seed, setup.settings)
    return Trace(np.asarray(time_s), np.asarray(millivolts), "mV", simulated=True)
