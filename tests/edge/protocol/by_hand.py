"""A small report whose every figure is written here, so that tests know what it must say."""

from dataclasses import replace
from datetime import datetime

import numpy as np
from msgspec.structs import replace as replace_in

from edge.protocol.report import CalibrationUsed, Laboratory, Report, ReportedInjection
from methods.checks import Bounds, Rule
from methods.messages import say, verbatim
from methods.results import Annotation, Calibration, Curve, CurvePoint, NamedPeak, Outcome, Result
from methods.signal.model import Peak
from methods.standards import STANDARDS
from methods.trace import Trace

HOSTILE = ("<b>x</b>", "=1+1", "../a", "Проба №5", "柴油", 'a&b "c" {d} (e) \\f %s', "</style></svg><script>")
SHA256 = "0123456789abcdef" * 4
RESOLUTION = Rule("resolution", "5.1.2", verbatim("Sharpness"), verbatim("change the column"))
CURVE = Curve(
    key="ethanol",
    label=verbatim("Spirit"),
    amount_unit="g",
    response_label=say("Area"),
    slope=2.0,
    intercept=-0.5,
    correlation=0.9995,
    points=(CurvePoint("a", 1, 1.6), CurvePoint("b", 2, 3.3), CurvePoint("c", 3, 5.6)),
)


def peak(rt_s, height, sigma_s=1.0, **flags):
    start_s, end_s = rt_s - 4 * sigma_s, rt_s + 4 * sigma_s
    limits = {"start_s": start_s, "end_s": end_s, "baseline": ((start_s, 0.0), (end_s, 0.0)), "code": "BB"}
    return Peak(
        rt_s=rt_s, area=2.5066 * height * sigma_s, height=height, width_half_s=2.355 * sigma_s, **limits, **flags
    )


def trace_of(peaks, length_s=600, **options):
    times = np.arange(0, length_s, 0.1)
    signal = sum(one.height * np.exp(-0.5 * ((times - one.rt_s) * 2.355 / one.width_half_s) ** 2) for one in peaks)
    return Trace(times, signal + np.zeros_like(times), "mV", **options)


def report(sample="Tank 7", *, valid=True, complete=True, simulated=False, **changes):
    method = STANDARDS["en1601"]
    settings = method.read_settings({})
    role = method.role("sample", settings)
    entered = {"sample": sample, "mass_g": 9.468, "internal_standard_g": 0.302, "density_kg_m3": 756.7}
    fields = method.read_fields(role, entered | {"customer": "Acme", "received_on": "2026-02-01"}, settings)
    peaks = (NamedPeak(peak(150, 400), "ethanol", verbatim("Spirit")), NamedPeak(peak(300, 30)))
    outcome = Outcome(
        sample=sample,
        valid=valid and complete,
        complete=complete,
        checks=(RESOLUTION.measure(2.5 if valid else 0.75, Bounds(1)),),
        results={
            "ethanol": Result(label=verbatim("Spirit"), value=8.3972, reported="8.4", unit="% (m/m)"),
            "tba": Result(label=verbatim("Trace"), value=0.01, reported="<0.17", unit="% (m/m)"),
            "gas": Result(label=verbatim("Gas"), value=22.43, reported="22.4", unit="ppm", uncertainty="5.2"),
        },
        annotations={"run 1": Annotation(peaks)},
    )
    trace = trace_of([named.peak for named in peaks], simulated=simulated)
    made = Report(
        method=method,
        role=role,
        outcome=outcome,
        settings=settings,
        fields=fields,
        injections=[ReportedInjection("run 1", trace, fields, datetime(2026, 3, 4, 9, 5), SHA256)],
        calibration=CalibrationUsed(Calibration(complete=True, curves=(CURVE,)), 1717, datetime(2026, 1, 2, 8, 0)),
        laboratory=Laboratory("Harbour Laboratory", "12 Quay Road"),
        number="2026-0041",
        conditions=method.conditions,
        operator="Petrova",
        approver="Li Wei",
        issued_at=datetime(2026, 3, 5, 16, 30),
    )
    return replace(made, **changes)


def with_outcome(made, **changes):
    return replace(made, outcome=replace_in(made.outcome, **changes))
