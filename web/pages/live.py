"""What the pages' scripts ask for: the state bar, samples, and what to draw on them."""

import msgspec
import numpy as np
from flask import Blueprint, render_template, request
from werkzeug.wrappers import Response

from edge.protocol.chart import peak_name
from edge.realtime.journal.reader import Journal
from edge.store.records import Run
from methods.fields import Values
from methods.results import Annotation
from methods.trace import Floats
from web.api.bodies import json_body, read_edits
from web.context import lab, wording, words
from web.guard import AT_DEVICE, needs
from web.overview import overview

routes = Blueprint("live", __name__, url_prefix="/live")

_MOST_SAMPLES = 400_000
_OVEN_POINTS = 600


@routes.get("/state")
@needs(AT_DEVICE)
def state() -> Values:
    return {"parts": {name: render_template(f"parts/{name}.html") for name in ("state", "readings", "alerts")}}


@routes.get("/runs/<int:run_id>/samples")
def samples(run_id: int) -> Response:
    """Pairs of little-endian doubles, time and signal, from sample `since` on. X-Next is the next `since`."""
    run = lab().traces.run(run_id)
    if run.under_way:
        trace = lab().acquisition.live(run).trace()
    else:
        trace = lab().traces.corrected(run, lab().review.view(run_id).setup.blank_run_id)
    new = slice(min(max(0, request.args.get("since", 0, int)), len(trace)), None)
    pairs = np.column_stack(_thinned(trace.time_s[new], trace.signal[new])).astype("<f8")
    return Response(pairs.tobytes(), mimetype="application/octet-stream", headers={"X-Next": str(len(trace))})


@routes.get("/runs/<int:run_id>")
def progress(run_id: int) -> Values:
    run = lab().acquisition.current(run_id)
    if not run.under_way:
        return {"ended": True}
    live = lab().acquisition.live(run)
    provisional = live.provisional()
    return {
        "ended": False,
        "state": overview().status.state,
        "parts": {
            "progress": render_template("parts/progress.html"),
            "results": render_template("parts/provisional.html", outcome=provisional.outcome),
        },
        "drawing": drawing(run, provisional.annotation, live.journal()),
    }


@routes.post("/runs/<int:run_id>/preview")
def preview(run_id: int) -> Values:
    view = lab().review.preview(run_id, read_edits(json_body().get("edits")))
    parts = {name: render_template(f"parts/{name}.html", view=view) for name in ("results", "checks", "peaks")}
    return {"parts": parts, "drawing": drawing(view.run, view.annotation, None)}


def drawing(run: Run, annotation: Annotation, journal: Journal | None) -> Values:
    """Without a journal, only what an edit can change."""
    shapes: Values = {
        "peaks": [
            {
                **msgspec.to_builtins(named.peak),
                "key": named.key,
                "label": peak_name(named, wording()),
                "doubtful": named.doubtful,
            }
            for named in annotation.peaks
        ],
        "regions": [{**msgspec.to_builtins(region), "label": words(region.label)} for region in annotation.regions],
        "markers": msgspec.to_builtins(annotation.markers),
    }
    if run.under_way:
        shapes["length_s"] = overview().status.length_s
    if journal is None:
        return shapes
    return {**shapes, "unit": wording().unit(journal.header.unit), "oven": _oven(journal)}


def _oven(journal: Journal) -> list[tuple[float, float]]:
    if (oven := journal.temperatures.get("oven")) is None:
        return []
    every = slice(None, None, len(oven.time_s) // _OVEN_POINTS + 1)
    readings = zip(oven.time_s[every].tolist(), oven.temperature_c[every].tolist(), strict=True)
    return [(round(time_s, 1), round(celsius, 2)) for time_s, celsius in readings if np.isfinite(celsius)]


def _thinned(time_s: Floats, signal: Floats) -> tuple[Floats, Floats]:
    """Keeps the lowest and the highest sample of each block, so that no narrow peak is lost."""
    if len(signal) <= _MOST_SAMPLES:
        return time_s, signal
    size = 2 * len(signal) // _MOST_SAMPLES + 1
    starts = np.arange(0, len(signal) - size + 1, size)
    blocks = signal[: len(starts) * size].reshape(-1, size)
    lowest = np.where(np.isnan(blocks), np.inf, blocks).argmin(axis=1)
    highest = np.where(np.isnan(blocks), -np.inf, blocks).argmax(axis=1)
    kept = np.zeros(len(signal), bool)
    kept[starts + lowest] = kept[starts + highest] = kept[blocks.size :] = True
    return time_s[kept], signal[kept]
