"""Runs as files for other programs."""

import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import IO

from edge.formats.aia_writer import write_cdf
from edge.formats.csv_writer import write_csv
from edge.i18n import translate
from edge.lab.errors import Conflict
from edge.lab.lab import Lab
from edge.lab.traces import NO_TRACE
from edge.protocol.export import results_csv, results_json, results_xlsx
from edge.protocol.report import Report
from edge.store.records import Run
from methods.messages import InputError, say
from methods.trace import Trace

MAX_RUNS = 200
RESULT_WRITERS: dict[str, Callable[[Sequence[Report], str], bytes]] = {
    "csv": results_csv,
    "xlsx": results_xlsx,
    "json": results_json,
}


def file_stem(run: Run) -> str:
    """Safe on any system, whatever the sample is called."""
    name = re.sub(r"[^\w№+=-]+", "_", run.sample or run.role)[:50].strip("_")
    return "-".join(filter(None, ("SIMULATED" if run.simulated else "", "run", str(run.id), name)))


def trace_csv(lab: Lab, run: Run) -> bytes:
    return write_csv(_recorded(lab, run))


def trace_cdf(lab: Lab, run: Run) -> bytes:
    """The raw trace, with the peak table as it stands."""
    trace, peaks = _recorded(lab, run), lab.review.view(run.id).annotation.peaks
    names = [translate(named.label, "en") if named.label else "" for named in peaks]
    return write_cdf(trace, [named.peak for named in peaks], sample=run.sample, injected_at=run.made_at, names=names)


def write_archive(lab: Lab, run_ids: Sequence[int], lang: str, file: IO[bytes]) -> None:
    """A zip of each run's traces and protocol, and one table of all the results."""
    if not 0 < len(run_ids) <= MAX_RUNS:
        raise InputError(say("choose 1 to {most} runs", most=MAX_RUNS), field="runs")
    runs = [lab.traces.run(run_id) for run_id in sorted(set(run_ids))]
    reports: dict[int, Report] = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for run in runs:
            if (recording := lab.store.runs.recording(run.id)) and recording.points:
                archive.writestr(f"{file_stem(run)}.csv", trace_csv(lab, run))
                archive.writestr(f"{file_stem(run)}.cdf", trace_cdf(lab, run))
            if run.status == "done" and run.group_id not in reports and lab.store.results.newest(run.group_id):
                archive.writestr(f"{file_stem(run)}.pdf", lab.issuing.current_file(run.id, lang, "pdf"))
                reports[run.group_id] = _without_traces(lab.issuing.report(run.id))
        for extension, write in RESULT_WRITERS.items():
            archive.writestr(f"results.{extension}", write(list(reports.values()), lang))


def _recorded(lab: Lab, run: Run) -> Trace:
    if not len(trace := lab.traces.raw(run)):
        raise Conflict(say("Run {id} has no readings, so there is no trace to download", id=run.id))
    return trace


def _without_traces(report: Report) -> Report:
    """Two hundred traces would not fit a small Pi's memory."""
    injections = [replace(one, trace=replace(NO_TRACE, simulated=one.trace.simulated)) for one in report.injections]
    return replace(report, injections=injections)
