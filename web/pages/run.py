"""One run: watched while it lasts, then reviewed and approved."""

from flask import Blueprint, render_template, request, url_for

from edge.lab.acquisition import EXTRA_TIME
from edge.lab.errors import Conflict
from edge.lab.review import REASON
from edge.store.records import Run
from edge.store.runs import Search
from methods.fields import Values, validate
from methods.messages import say
from methods.results import Annotation
from web.api.bodies import parse_object, read_edits
from web.context import lab, who
from web.guard import needs
from web.pages.live import drawing
from web.submissions import action, entries, notify, whole_number

routes = Blueprint("run", __name__, url_prefix="/runs/<int:run_id>")

_OVERLAY_CHOICES = 20


@routes.get("")
def page(run_id: int) -> str:
    run = lab().acquisition.current(run_id)
    others = lab().store.runs.search(Search(method=run.method, state="done", limit=_OVERLAY_CHOICES))
    shared = {"run": run, "overlays": [one for one in others if one.id != run_id], "names": lab().catalogue.names()}
    if run.under_way:
        method, setup = lab().catalogue.get(run.method)
        role = method.role(run.role, setup.settings)
        return render_template(
            "run_live.html", method=method, role=role, drawing=drawing(run, Annotation(), None), **shared
        )
    view, group = lab().review.view(run_id), lab().store.runs.group(run.group_id)
    return render_template(
        "run.html",
        view=view,
        drawing=drawing(run, view.annotation, lab().traces.journal(run)),
        recording=lab().store.runs.recording(run_id),
        group=group,
        protocols=lab().issuing.protocols(run),
        audit=lab().store.audit.of_runs([one.id for one in group]),
        advice=lab().guidance.advise(run.method),
        comparison_fields=lab().review.comparison_fields(view),
        compared=_compared(run),
        reason_field=REASON,
        **shared,
    )


@routes.post("/<any(inject, stop, finish):command>")
@action
def command(run_id: int, command: str) -> None:
    acquisition = lab().acquisition
    {"inject": acquisition.inject, "stop": acquisition.stop, "finish": acquisition.finish}[command](run_id, who())


@routes.post("/extend")
@action
def extend(run_id: int) -> None:
    lab().acquisition.extend(run_id, validate([EXTRA_TIME], entries())[EXTRA_TIME.key], who())


@routes.post("/integration")
@action
def correct_integration(run_id: int) -> None:
    edits = read_edits(parse_object(request.form.get("_edits", "").encode()).get("edits"))
    lab().review.correct(run_id, whole_number("_revision"), who(), _reason(), edits=edits)
    notify(say("The correction is saved."))


@routes.post("/confirm-peaks")
@action
def confirm_peaks(run_id: int) -> None:
    lab().review.confirm_peaks(run_id, whole_number("_revision"), who(), _reason())
    notify(say("The names are confirmed."))


@routes.post("/entries")
@action
def correct_entries(run_id: int) -> None:
    fields = {key: value for key, value in entries().items() if key != REASON.key}
    lab().review.correct(run_id, whole_number("_revision"), who(), _reason(), fields=fields)
    notify(say("The correction is saved."))


@routes.post("/<any(exclude, include):choice>")
@action
def exclude(run_id: int, choice: str) -> None:
    lab().review.exclude(run_id, whole_number("_revision"), who(), _reason(), excluded=choice == "exclude")


@routes.post("/evaluate")
@action
def evaluate(run_id: int) -> None:
    lab().review.evaluate_afresh(run_id, who())
    notify(say("Evaluated with the calibration in force."))


@routes.post("/compare")
@action
def compare(run_id: int) -> None:
    lab().review.compare(run_id, entries(), who())


@routes.post("/approve")
@needs("reviewer")
@action
def approve(run_id: int) -> None:
    if "_seen" not in request.form:
        raise Conflict(say("Look at the integration, then tick the box to say that you have"))
    protocol = lab().issuing.approve(run_id, whole_number("_result"), who(), _reason())
    notify(say("Protocol {number} issued", number=protocol.number))


@routes.post("/reuse")
@action
def reuse(run_id: int) -> str:
    return url_for("run.page", run_id=lab().intake.reuse(run_id, entries(), who()).id)


def _reason() -> str:
    return request.form.get(REASON.key, "")


def _compared(run: Run) -> Values:
    if (result := lab().store.results.newest(run.group_id)) is None:
        return {}
    held = result.comparisons
    return {
        "specification": held.specification.name if held.specification else None,
        "duplicate": held.duplicate_run_id,
        "other_laboratory": held.other_laboratory,
    }
