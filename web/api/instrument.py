"""The instrument's state and its heaters."""

from flask import Blueprint

from methods.fields import Values
from web.context import lab, who, words
from web.guard import AT_DEVICE, needs
from web.overview import overview

routes = Blueprint("api_instrument", __name__)


@routes.get("/status")
def status() -> Values:
    seen = overview()
    return {
        "state": seen.status.state,
        "zones": [
            {key: getattr(zone, key) for key in ("name", "temperature_c", "setpoint_c", "duty", "stable")}
            for zone in seen.status.zones
        ],
        "simulated": seen.status.simulated,
        "signal": seen.status.signal,
        "unit": seen.status.unit,
        "run": seen.run.id if seen.run else None,
        "elapsed_s": seen.status.elapsed_s,
        "length_s": seen.status.length_s,
        "waiting_for": [words(message) for message in seen.status.waiting_for],
        "faults": [words(message) for message in seen.status.faults],
        "warnings": [words(message) for message in seen.warnings],
        "clock_set": seen.clock_set,
    }


@routes.post("/heaters-off")
@needs(AT_DEVICE)
def heaters_off() -> Values:
    lab().acquisition.heaters_off(who())
    return status()


@routes.post("/acknowledge")
def acknowledge() -> Values:
    lab().acquisition.acknowledge(who())
    return status()
