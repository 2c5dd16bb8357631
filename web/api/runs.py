"""A run's life, what it gave, its files, and finding it again."""

from flask import Blueprint, request, url_for
from werkzeug.wrappers import Response

from edge.lab import exporting
from edge.lab.acquisition import EXTRA_TIME
from edge.lab.issuing import Form
from edge.protocol.contract import results_json_shape
from edge.store.records import Protocol, Run, StoredResult
from methods.fields import Field, Values, refuse_unknown, validate
from methods.messages import say
from methods.results import Outcome
from web.api.bodies import json_body, parse_object, read_body
from web.api.shapes import Created, annotation_json, checks_json, picked, run_summary, text, texts
from web.context import lab, who, words
from web.files import READING_FIELDS, archive, document_language, download, uploaded_chromatogram
from web.guard import MAX_BODY_BYTES, takes_files
from web.searching import PAGE_SIZE, asked_search

routes = Blueprint("api_runs", __name__)

_RUN = Field("run", say("Run"), "integer", minimum=1)


@routes.get("/runs")
def search() -> Values:
    runs = lab().store.runs.search(asked_search())
    return {"runs": [run_summary(run) for run in runs], "before": runs[-1].id if len(runs) == PAGE_SIZE else None}


@routes.post("/runs")
def start() -> Created:
    return _created(lab().acquisition.start(json_body(), who()))


@routes.post("/runs/import")
@takes_files
def import_file() -> Created:
    reading: Values = request.form.to_dict()
    refuse_unknown(reading, ["run", *(field.key for field in READING_FIELDS)])
    # Some clients send a JSON part as a file.
    part = request.files["run"].read(MAX_BODY_BYTES) if "run" in request.files else reading.pop("run", "{}").encode()
    order = parse_object(part)
    lab().intake.order(order)
    return _created(lab().intake.import_file(*uploaded_chromatogram("file", reading), order, who()))


@routes.post("/runs/<int:run_id>/reuse")
def reuse(run_id: int) -> Created:
    return _created(lab().intake.reuse(run_id, json_body(), who()))


@routes.get("/runs/<int:run_id>")
def show(run_id: int) -> Values:
    run, store = lab().acquisition.current(run_id), lab().store
    recording, revision = store.runs.recording(run_id), store.runs.revision(run_id)
    result = store.results.newest(run.group_id) if run.status == "done" else None
    points, outcome = recording.points if recording else 0, result.outcome if result else None
    if run.under_way:
        live = lab().acquisition.live(run)
        points, outcome = len(live.trace()), live.provisional().outcome
    return {
        **run_summary(run),
        "points": points,
        "provisional": outcome is not None and (run.under_way or not outcome.complete),
        **outcome_json(outcome),
        **_standing(result),
        "outdated": text(lab().evaluating.outdated(result)) if result else None,
        "fields": revision.fields,
        "revision": revision.number,
        "edits": revision.edits,
        "excluded_because": revision.excluded_because or None,
        "replicates": [one.id for one in store.runs.group(run.group_id)],
        "protocols": [protocol_json(protocol) for protocol in lab().issuing.protocols(run)],
        "sha256": recording.sha256 or None if recording else None,
        "ended_because": text(recording.ended_because) if recording else None,
    }


@routes.get("/runs/<int:run_id>/peaks")
def peaks(run_id: int) -> Values:
    if (run := lab().acquisition.current(run_id)).under_way:
        return annotation_json(lab().acquisition.live(run).provisional().annotation)
    return annotation_json(lab().review.view(run_id).annotation)


@routes.post("/runs/<int:run_id>/<any(inject, stop, finish):command>")
def command(run_id: int, command: str) -> Values:
    read_body(())
    acquisition = lab().acquisition
    {"inject": acquisition.inject, "stop": acquisition.stop, "finish": acquisition.finish}[command](run_id, who())
    return show(run_id)


@routes.post("/runs/<int:run_id>/extend")
def extend(run_id: int) -> Values:
    lab().acquisition.extend(run_id, read_body([EXTRA_TIME])[EXTRA_TIME.key], who())
    return show(run_id)


@routes.get("/runs/<int:run_id>/trace.<any(csv, cdf):extension>")
def trace(run_id: int, extension: str) -> Response:
    run = lab().acquisition.current(run_id)
    write = exporting.trace_csv if extension == "csv" else exporting.trace_cdf
    return download(write(lab(), run), exporting.file_stem(run), extension)


@routes.get("/runs/<int:run_id>/protocol.<any(pdf, html):form>")
def protocol(run_id: int, form: Form) -> Response:
    run, language = lab().acquisition.current(run_id), document_language()
    stem = f"{exporting.file_stem(run)}-{'protocol' if run.protocol else 'draft'}-{language}"
    return download(lab().issuing.current_file(run_id, language, form), stem, form)


@routes.get("/runs/<int:run_id>/results.<any(csv, xlsx, json):extension>")
def results(run_id: int, extension: str) -> Response:
    run = lab().acquisition.current(run_id)
    content = exporting.RESULT_WRITERS[extension]([lab().issuing.report(run_id)], document_language())
    return download(content, f"{exporting.file_stem(run)}-results", extension)


@routes.get("/runs/export.zip")
def export() -> Response:
    return archive([validate([_RUN], {_RUN.key: text})[_RUN.key] for text in request.args.getlist(_RUN.key)])


@routes.get("/protocols/<int:serial>.<any(pdf, html):form>")
def issued_protocol(serial: int, form: Form) -> Response:
    language = document_language()
    return download(lab().issuing.issued_file(serial, language, form), f"protocol-{serial:05d}-{language}", form)


def outcome_json(outcome: Outcome | None) -> Values:
    outcome = outcome or Outcome(sample="", valid=False)
    return {
        "results": results_json_shape(outcome),
        "checks": checks_json(outcome.checks),
        "deviations": texts(outcome.deviations),
        "notes": texts(outcome.notes),
    }


def protocol_json(protocol: Protocol) -> Values:
    return {
        **picked(protocol, "serial", "number"),
        "result_revision": protocol.result_number,
        "issued_at": protocol.stamp.at,
        "approver": protocol.stamp.who,
        "replaces": protocol.replaces or None,
        "reason": protocol.stamp.why or None,
    }


def _standing(result: StoredResult | None) -> Values:
    if result is None:
        return dict.fromkeys(("result_revision", "calibration", "comparisons", "conformity"))
    held, verdict = result.comparisons, result.verdict
    return {
        "result_revision": result.number,
        "calibration": result.calibration_version or None,
        "comparisons": {
            "specification": held.specification.name if held.specification else None,
            "duplicate": held.duplicate_run_id,
            "other_laboratory": held.other_laboratory,
        },
        "conformity": verdict and {**picked(verdict, "specification", "decision"), "rule": words(verdict.rule)},
    }


def _created(run: Run) -> Created:
    return {"id": run.id}, 201, {"Location": url_for(".show", run_id=run.id)}
