"""A method's calibrations, and values over time."""

from flask import Blueprint, url_for

from edge.lab.trends import Series
from edge.store.records import StoredCalibration
from methods.fields import Values
from methods.instrument_fields import instrument_values
from methods.results import Curve
from web.api.bodies import read_body
from web.api.shapes import Created, checks_json, picked
from web.context import lab, who, words

routes = Blueprint("api_calibrations", __name__)

_VERSIONS_LISTED = 20


@routes.get("/methods/<method_id>/calibrations")
def listing(method_id: str) -> Values:
    lab().catalogue.get(method_id)
    return {"calibrations": [_summary(one) for one in lab().store.calibrations.newest(method_id, _VERSIONS_LISTED)]}


@routes.post("/methods/<method_id>/calibrations")
def put_in_force(method_id: str) -> Created:
    read_body(())
    stored = lab().calibrating.put_in_force(method_id, who())
    return _whole(stored), 201, {"Location": url_for(".show", method_id=method_id, version=stored.version)}


@routes.get("/methods/<method_id>/calibrations/<int:version>")
def show(method_id: str, version: int) -> Values:
    return _whole(lab().calibrating.version(method_id, version))


@routes.get("/methods/<method_id>/calibrations/next")
def show_next(method_id: str) -> Values:
    calibrating = lab().calibrating
    return _whole(
        (calibrating.candidate if calibrating.is_being_made(method_id) else calibrating.fresh_start)(method_id)
    )


@routes.post("/methods/<method_id>/calibrations/next/<any(discard, 'keep-standards'):choice>")
def change_next(method_id: str, choice: str) -> Values:
    read_body(())
    (lab().calibrating.discard if choice == "discard" else lab().calibrating.keep_standards)(method_id, who())
    return show_next(method_id)


@routes.get("/methods/<method_id>/charts")
def charts(method_id: str) -> Values:
    trends = lab().trends
    kinds = {"controls": trends.controls, "responses": trends.responses, "retention_times": trends.retention_times}
    return {kind: [_chart_json(series) for series in gather(method_id)] for kind, gather in kinds.items()}


@routes.get("/runs/<int:run_id>/trend")
def trend(run_id: int) -> Values:
    run = lab().traces.run(run_id)
    return {"series": [_series_json(series) for series in lab().trends.of_sample(run.method, run.role, run.sample)]}


def _summary(stored: StoredCalibration) -> Values:
    return {
        "version": stored.version or None,
        **picked(stored.calibration, "valid", "complete"),
        **picked(stored, "method", "calibrated_at", "simulated"),
        "runs": [at.run_id for at in stored.runs],
    }


def _whole(stored: StoredCalibration) -> Values:
    return {
        **_summary(stored),
        "checks": checks_json(stored.calibration.checks),
        "curves": [_curve_json(curve) for curve in stored.calibration.curves],
        "retention_s": stored.calibration.retention_s,
        "conditions": stored.conditions and instrument_values(stored.conditions, stored.setup.events),
    }


def _curve_json(curve: Curve) -> Values:
    return {
        **picked(curve, "key", "amount_unit", "slope", "intercept", "correlation"),
        "label": words(curve.label),
        "points": [
            {
                **picked(point, "injection", "response", "amount"),
                "residual": point.amount - (curve.slope * point.response + curve.intercept),
            }
            for point in curve.points
        ],
    }


def _series_json(series: Series) -> Values:
    points = [{"at": moment, "value": value} for moment, value in series.points]
    return {"title": words(series.title), "unit": series.unit, "points": points}


def _chart_json(series: Series) -> Values:
    keys = ("centre", "sigma", "warning_limits", "action_limits", "provisional", "in_control", "flags")
    return {**_series_json(series), "limits": (chart := series.chart) and picked(chart, *keys)}
