"""The first page: choose a method, enter the sample, press Start."""

from flask import Blueprint, render_template, request, url_for

from methods.messages import say
from web.context import lab, who
from web.pages.choosing import choose
from web.submissions import action, entries, notify

routes = Blueprint("start", __name__)


@routes.get("/")
def page() -> str:
    return render_template("start.html", choice=choose())


@routes.post("/start")
@action
def begin() -> str:
    if "_queue" not in request.form:
        return url_for("run.page", run_id=lab().acquisition.start(entries(), who()).id)
    lab().sequence.add([entries()], who())
    # Behind a run that is under way it follows by itself, but a pause or a list being prepared is respected.
    if lab().sequence.state().mode == "stopped" and sum(not item.run_id for item in lab().sequence.items()) == 1:
        lab().sequence.start(who())
    notify(say("The run is queued."))
    return url_for("sequence.page")
