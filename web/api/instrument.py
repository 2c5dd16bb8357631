"""The instrument's state and its heaters."""

from flask import Blueprint

from edge.realtime.messages import Status
from methods.fields import Values
from web.api.bodies import json_body, method_field, read_body
from web.api.shapes import picked, texts
from web.context import lab, who, words
from web.guard import AT_DEVICE, STOP, needs
from web.overview import overview
from web.stopping import stop_heaters

routes = Blueprint("api_instrument", __name__)


@routes.get("/status")
@needs(AT_DEVICE)
def status() -> Values:
    seen = overview()
    tuning = seen.status.autotune
    return {
        **_heaters(seen.status),
        **picked(seen.status, "simulated", "signal", "unit", "elapsed_s", "length_s"),
        "run": seen.run.id if seen.run else None,
        "waiting_for": texts(seen.status.waiting_for),
        "faults": texts(seen.status.faults),
        "warnings": texts(seen.warnings),
        "autotune": tuning and {**picked(tuning, "zone", "state"), "message": words(tuning.message)},
        "clock_set": seen.clock_set,
    }


@routes.post("/heaters-off")
@needs(STOP)
def heaters_off() -> Values:
    return _heaters(stop_heaters())


@routes.post("/acknowledge")
def acknowledge() -> Values:
    read_body(())
    lab().acquisition.acknowledge(who())
    return status()


@routes.post("/standby")
def standby() -> Values:
    lab().acquisition.warm_up(read_body([method_field()])["method"], who())
    return status()


@routes.post("/autotune")
@needs("admin")
def autotune() -> Values:
    lab().acquisition.autotune(json_body(), who())
    return status()


def _heaters(seen: Status) -> Values:
    zones = [picked(zone, "name", "temperature_c", "setpoint_c", "duty", "stable") for zone in seen.zones]
    return {"state": seen.state, "zones": zones}
