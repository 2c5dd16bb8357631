"""The heaters: stop, faults, standby and autotune."""

from flask import Blueprint, render_template, request

from edge.lab.acquisition import autotune_fields
from methods.messages import say
from web.context import lab, who
from web.guard import STOP, needs
from web.overview import overview
from web.pages.choosing import chosen_method_id
from web.stopping import stop_heaters
from web.submissions import action, entries, notify

routes = Blueprint("instrument", __name__, url_prefix="/instrument")


@routes.get("")
def page() -> str:
    fields = autotune_fields(overview().status)
    return render_template("instrument.html", autotune_fields=fields, last_method_id=chosen_method_id())


@routes.get("/zones")
def zones() -> dict[str, dict[str, str]]:
    return {"parts": {"zones": render_template("parts/zones.html")}}


@routes.post("/heaters-off")
@needs(STOP)
@action
def heaters_off() -> None:
    stop_heaters()
    notify(say("Stopped. The heaters are off."))


@routes.post("/acknowledge")
@action
def acknowledge() -> None:
    lab().acquisition.acknowledge(who())
    notify(say("Acknowledged. The heaters stay off for now, and a fault whose cause remains comes back."))


@routes.post("/standby")
@action
def standby() -> None:
    lab().acquisition.warm_up(request.form.get("method", ""), who())


@routes.post("/autotune")
@needs("admin")
@action
def autotune() -> None:
    lab().acquisition.autotune(entries(), who())
