"""A method's calibrations and control charts."""

from flask import Blueprint, render_template, request, url_for

from methods.messages import say
from methods.quality.shewhart import LEAST_POINTS, RUN_RULES
from web.context import lab, who
from web.pages.choosing import chosen_method_id
from web.submissions import action, notify

routes = Blueprint("calibration", __name__)

_VERSIONS_LISTED = 20


@routes.get("/calibration")
def page() -> str:
    method, _ = lab().catalogue.get(chosen_method_id())
    advice, version = lab().guidance.advise(method.id), request.args.get("version", 0, int)
    shown = lab().calibrating.version(method.id, version) if version else advice.candidate or advice.in_force
    return render_template(
        "calibration.html",
        method=method,
        advice=advice,
        shown=shown,
        runs=lab().calibrating.revised(shown.runs) if shown else [],
        versions=lab().store.calibrations.newest(method.id, _VERSIONS_LISTED),
        names=lab().catalogue.names(),
    )


@routes.post("/calibration/<method_id>/in-force")
@action
def put_in_force(method_id: str) -> str:
    stored = lab().calibrating.put_in_force(method_id, who())
    notify(say("Calibration {version} is in force.", version=stored.version))
    return url_for(".page", method=method_id)


@routes.post("/calibration/<method_id>/<any(discard, keep):choice>")
@action
def next_calibration(method_id: str, choice: str) -> None:
    (lab().calibrating.discard if choice == "discard" else lab().calibrating.keep_standards)(method_id, who())


@routes.post("/calibration/<method_id>/consumables/<key>")
@action
def replace_consumable(method_id: str, key: str) -> None:
    lab().guidance.replace_consumable(method_id, key, who())


@routes.get("/quality")
def quality() -> str:
    method, trends = lab().catalogue.get(chosen_method_id())[0], lab().trends
    sections = (
        (say("Control samples"), trends.controls(method.id)),
        (say("Response"), trends.responses(method.id)),
        (say("Retention times"), trends.retention_times(method.id)),
    )
    return render_template("quality.html", method=method, sections=sections, rules=RUN_RULES, least=LEAST_POINTS)
