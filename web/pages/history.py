"""Finding runs, bringing them in from files, and taking them out."""

from flask import Blueprint, render_template, request, url_for
from werkzeug.wrappers import Response

from methods.fields import Field, Values, validate
from methods.messages import say
from web.context import lab, who
from web.files import READING_FIELDS, archive, uploaded_chromatogram
from web.guard import takes_files
from web.pages.choosing import choose
from web.searching import PAGE_SIZE, asked_search, search_fields
from web.submissions import action, entries

routes = Blueprint("history", __name__)

_SOURCE = Field("source", say("Run"), "integer", required=False, minimum=1)


@routes.get("/runs")
def page() -> str:
    runs = lab().store.runs.search(asked_search())
    asked = {field.key: request.args[field.key] for field in search_fields() if request.args.get(field.key)}
    older = url_for(".page", **asked, before=runs[-1].id) if len(runs) == PAGE_SIZE else None  # type: ignore[arg-type]
    return render_template(
        "history.html", runs=runs, fields=search_fields(), asked=asked, older=older, names=lab().catalogue.names()
    )


@routes.post("/runs/export")
def export() -> Response:
    return archive(request.form.getlist("_run", int))


@routes.get("/import")
def importing() -> str:
    """With `source`, a stored run stands in for the file."""
    source_id = validate([_SOURCE], {_SOURCE.key: request.args.get(_SOURCE.key)}).get(_SOURCE.key)
    source = lab().traces.run(source_id) if source_id else None
    return render_template("import.html", choice=choose(), source=source, reading_fields=READING_FIELDS)


@routes.post("/import")
@takes_files
@action
def import_file() -> str:
    raw = entries()
    chromatogram, name = uploaded_chromatogram("_file", raw)
    return url_for("run.page", run_id=lab().intake.import_file(chromatogram, name, raw, who()).id)


@routes.get("/runs/<int:run_id>/trend")
def trend(run_id: int) -> str:
    return render_template("trend.html", run=lab().traces.run(run_id))


@routes.get("/runs/<int:run_id>/trend/plots")
def trend_plots(run_id: int) -> Values:
    return {"parts": {"trend": render_template("parts/trend.html", run=lab().traces.run(run_id))}}
