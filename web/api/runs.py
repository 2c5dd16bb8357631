"""A run's life, its results and its files."""

from flask import Blueprint, url_for
from werkzeug.wrappers import Response

from edge.lab import exporting
from edge.lab.acquisition import EXTRA_TIME
from edge.lab.issuing import Form
from edge.protocol.contract import sample_json
from methods.fields import Values, validate
from web.api.bodies import json_body
from web.context import lab, lang, who, words
from web.files import document_language, download

routes = Blueprint("api_runs", __name__)


@routes.post("/runs")
def start() -> tuple[Values, int, dict[str, str]]:
    run = lab().acquisition.start(json_body(), who())
    return {"id": run.id}, 201, {"Location": url_for(".show", run_id=run.id)}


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
        "id": run.id,
        "status": run.status,
        "points": points,
        **(sample_json(outcome, lang()) if outcome else {"checks": [], "results": {}}),
        "sample": run.sample,
        "valid": False if run.status in ("aborted", "interrupted") else run.valid,
        "provisional": outcome is not None and not outcome.complete,
        "method": run.method,
        "role": run.role,
        "fields": revision.fields,
        "revision": revision.number,
        "made_at": run.made_at.isoformat(),
        "operator": run.operator,
        "simulated": run.simulated,
        "sha256": recording.sha256 if recording else None,
        "ended_because": words(recording.ended_because) if recording and recording.ended_because else None,
    }


@routes.post("/runs/<int:run_id>/inject")
def inject(run_id: int) -> Values:
    lab().acquisition.inject(run_id, who())
    return show(run_id)


@routes.post("/runs/<int:run_id>/stop")
def stop(run_id: int) -> Values:
    lab().acquisition.stop(run_id, who())
    return show(run_id)


@routes.post("/runs/<int:run_id>/finish")
def finish(run_id: int) -> Values:
    lab().acquisition.finish(run_id, who())
    return show(run_id)


@routes.post("/runs/<int:run_id>/extend")
def extend(run_id: int) -> Values:
    lab().acquisition.extend(run_id, validate([EXTRA_TIME], json_body())[EXTRA_TIME.key], who())
    return show(run_id)


@routes.get("/runs/<int:run_id>/trace.<any(csv, cdf):extension>")
def trace(run_id: int, extension: str) -> Response:
    run = lab().traces.run(run_id)
    write = exporting.trace_csv if extension == "csv" else exporting.trace_cdf
    return download(write(lab(), run), exporting.file_stem(run), extension)


@routes.get("/runs/<int:run_id>/protocol.<any(pdf, html):form>")
def protocol(run_id: int, form: Form) -> Response:
    run, language = lab().traces.run(run_id), document_language()
    stem = f"{exporting.file_stem(run)}-{'protocol' if run.protocol else 'draft'}-{language}"
    return download(lab().issuing.current_file(run_id, language, form), stem, form)


@routes.get("/runs/<int:run_id>/results.<any(csv, xlsx, json):extension>")
def results(run_id: int, extension: str) -> Response:
    content = exporting.RESULT_WRITERS[extension]([lab().issuing.report(run_id)], document_language())
    return download(content, f"{exporting.file_stem(lab().traces.run(run_id))}-results", extension)


@routes.get("/protocols/<int:serial>.<any(pdf, html):form>")
def issued_protocol(serial: int, form: Form) -> Response:
    language = document_language()
    return download(lab().issuing.issued_file(serial, language, form), f"protocol-{serial:05d}-{language}", form)
