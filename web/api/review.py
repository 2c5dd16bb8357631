"""Correcting, comparing and approving. A change names the revision that it was made on, so none is lost."""

from dataclasses import replace

from flask import Blueprint, url_for

from edge.lab.review import REASON
from methods.fields import Field, Values
from methods.messages import say
from methods.results import Outcome
from web.api.bodies import json_body, read_body, read_edits, table
from web.api.runs import outcome_json, protocol_json, show
from web.api.shapes import Created, annotation_json
from web.context import lab, who
from web.guard import needs

routes = Blueprint("api_review", __name__)

_REVISION = Field("revision", say("Revision that was seen"), "integer", minimum=1)
_RESULT_REVISION = replace(_REVISION, key="result_revision")


@routes.post("/runs/<int:run_id>/preview")
def preview(run_id: int) -> Values:
    view = lab().review.preview(run_id, **_changes(read_body((), "edits", "fields")))
    outcome = view.result.outcome if view.result else None
    if outcome is None and view.calibration:
        made = view.calibration.calibration
        outcome = Outcome(sample="", valid=made.valid, complete=made.complete, checks=made.checks)
    valid = outcome.valid if outcome and outcome.complete else None
    return {"valid": valid, **outcome_json(outcome), **annotation_json(view.annotation)}


@routes.post("/runs/<int:run_id>/correct")
def correct(run_id: int) -> Values:
    body = read_body((_REVISION, REASON), "edits", "fields")
    lab().review.correct(run_id, body[_REVISION.key], who(), body[REASON.key], **_changes(body))
    return show(run_id)


@routes.post("/runs/<int:run_id>/confirm-peaks")
def confirm_peaks(run_id: int) -> Values:
    body = read_body((_REVISION, REASON))
    lab().review.confirm_peaks(run_id, body[_REVISION.key], who(), body[REASON.key])
    return show(run_id)


@routes.post("/runs/<int:run_id>/<any(exclude, include):choice>")
def exclude(run_id: int, choice: str) -> Values:
    body = read_body((_REVISION, REASON))
    lab().review.exclude(run_id, body[_REVISION.key], who(), body[REASON.key], excluded=choice == "exclude")
    return show(run_id)


@routes.post("/runs/<int:run_id>/evaluate")
def evaluate(run_id: int) -> Values:
    read_body(())
    lab().review.evaluate_afresh(run_id, who())
    return show(run_id)


@routes.put("/runs/<int:run_id>/comparisons")
def compare(run_id: int) -> Values:
    lab().review.compare(run_id, json_body(), who())
    return show(run_id)


@routes.post("/runs/<int:run_id>/approve")
@needs("reviewer")
def approve(run_id: int) -> Created:
    body = read_body((_RESULT_REVISION, replace(REASON, required=False)))
    issued = lab().issuing.approve(run_id, body[_RESULT_REVISION.key], who(), body.get(REASON.key, ""))
    location = url_for("api_runs.issued_protocol", serial=issued.serial, form="pdf")
    return protocol_json(issued), 201, {"Location": location}


def _changes(body: Values) -> Values:
    edits, fields = body.get("edits"), body.get("fields")
    return {
        "edits": None if edits is None else read_edits(edits),
        "fields": None if fields is None else table(fields, "fields"),
    }
