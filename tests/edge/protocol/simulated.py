"""Calibrations, outcomes and reports from the simulated instrument's example laboratories."""

import hashlib
from datetime import datetime, timedelta
from functools import cache

from edge.protocol.report import CalibrationUsed, Laboratory, Report, ReportedInjection
from hal.mock.chromatograph import example_laboratory
from hal.mock.chromatograph.render import render
from methods import engine
from methods.method import Record
from methods.standards import STANDARDS
from methods.trace import Trace

MORNING = datetime(2026, 3, 4, 9, 5)


def settings_of(method):
    return method.read_settings(example_laboratory(method.id).settings)


def inject(method, role, raw, seed, oven_c=None):
    settings, conditions = settings_of(method), method.conditions
    fields = method.read_fields(method.role(role, settings), raw, settings)
    run = render(method.id, role, fields, oven_c, conditions.length_s, conditions.rate_hz, seed, settings)
    made_at = MORNING + timedelta(minutes=seed % 100)
    return engine.prepare(method, str(seed), role, fields, Trace(*run, "mV", simulated=True), made_at=made_at)


@cache
def calibration_of(method_id, seed):
    method = STANDARDS[method_id]
    planned = enumerate(example_laboratory(method_id).calibration, seed)
    return engine.calibrate(method, [inject(method, *one, seed) for seed, one in planned], settings_of(method))


def analyse(method_id, role, entries, seed=0, oven_c=None):
    """The injections and the outcome of one sample or control, on a day whose controls have passed."""
    method = STANDARDS[method_id]
    injections = [inject(method, role, raw, seed + 50 + index, oven_c) for index, raw in enumerate(entries)]
    controls = [Record(*control, MORNING, valid=True) for control in example_laboratory(method_id).controls]
    outcome = engine.evaluate(method, injections, calibration_of(method_id, seed), settings_of(method), controls)
    return injections, outcome


@cache
def report_of(method_id):
    method = STANDARDS[method_id]
    injections, outcome = analyse(method_id, "sample", example_laboratory(method_id).sample)
    return Report(
        method=method,
        role=method.role("sample", settings_of(method)),
        settings=settings_of(method),
        fields=injections[0].fields,
        outcome=outcome,
        injections=[
            ReportedInjection(
                one.name, one.trace, one.fields, one.made_at, hashlib.sha256(one.trace.signal.tobytes()).hexdigest()
            )
            for one in injections
        ],
        calibration=CalibrationUsed(calibration_of(method_id, 0), 3, MORNING - timedelta(days=9)),
        laboratory=Laboratory("Harbour Fuel Laboratory", "12 Quay Road, Tallinn", "lab@example.org"),
        number="2026-0041",
        conditions=method.conditions,
        operator="A. Petrova",
        approver="Li Wei",
        issued_at=MORNING + timedelta(hours=3),
    )
