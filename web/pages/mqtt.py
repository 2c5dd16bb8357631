"""Publishing to an MQTT broker."""

from flask import Blueprint, render_template

from edge.lab.publishing.settings import BROKER_FIELDS
from methods.messages import say
from web.context import lab, who
from web.guard import needs
from web.submissions import action, entries, notify

routes = Blueprint("mqtt", __name__, url_prefix="/settings/mqtt")


@routes.get("")
@needs("admin")
def page() -> str:
    publishing = lab().publishing
    return render_template("mqtt.html", publishing=publishing, broker=publishing.broker(), fields=BROKER_FIELDS)


@routes.get("/link")
@needs("admin")
def link() -> dict[str, dict[str, str]]:
    return {"parts": {"mqtt_link": render_template("parts/mqtt_link.html", publishing=lab().publishing)}}


@routes.post("")
@needs("admin")
@action
def save() -> None:
    lab().publishing.save(entries(), who())
    notify(say("Saved."))
