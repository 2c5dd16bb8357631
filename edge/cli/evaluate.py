"""`peakpi evaluate`: a method applied to the recorded traces of a batch file."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from unicodedata import east_asian_width

import click

from edge.formats.batch import Batch, Entry, read_batch
from edge.i18n import LANGUAGES, figure, translate, translate_error, translate_unit
from edge.protocol.contract import check_json, conformity_json, sample_json
from edge.protocol.report import CalibrationUsed, Report, ReportedInjection
from methods import engine
from methods.messages import InputError, Message, say, verbatim
from methods.method import Injection, Record
from methods.quality.specification import judge
from methods.results import Calibration, Check, Outcome

_INVALID = 1
_PATH = click.Path(path_type=Path, readable=False)
# By suffix, the module and function that write it. They load on use: most runs need no PDF or spreadsheet library.
_PROTOCOLS = {".pdf": ("pdf", "render_pdf"), ".html": ("html", "render_html")}
_EXPORTS = {f".{kind}": ("export", f"results_{kind}") for kind in ("csv", "xlsx", "json")}

Writer = Callable[[Sequence[Report], str], bytes | str]


@click.command("evaluate", short_help="Apply a method to the traces of a batch file.")
@click.argument("batch_file", metavar="BATCH.toml", type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
@click.option("--protocol", metavar="OUT.pdf|OUT.html", type=_PATH, help="Write the protocols of all samples.")
@click.option("--export", metavar="OUT.csv|.xlsx|.json", type=_PATH, help="Write the results as a table.")
@click.option("--lang", type=click.Choice(list(LANGUAGES)), default="en", show_default=True, help="Of all text.")
def command(batch_file: Path, as_json: bool, protocol: Path | None, export: Path | None, lang: str) -> None:
    """Calibrate from the standards that BATCH.toml lists, and evaluate its samples.

    Exit status: 0 done, 1 done with an invalid result, 2 bad input.
    """
    try:
        batch = read_batch(batch_file)
        wanted = ((protocol, _PROTOCOLS), (export, _EXPORTS))
        sources = [batch_file, *(entry.path for entry in batch.entries)]
        writers = {path: _writer(path, formats, sources) for path, formats in wanted if path}
        calibration, reports = _evaluate(batch)
        if writers and not reports:
            raise InputError(say("the batch has no sample to report: add one"), place=str(batch_file))
    except InputError as error:
        raise InputError(verbatim(translate_error(error, lang))) from None
    contents = {path: write(reports, lang) for path, write in writers.items()}
    for path, content in contents.items():
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    for entry in batch.entries:
        for note in entry.chromatogram.notes:
            click.echo(f"{entry.name}: {translate(note, lang)}", err=True)
    if as_json:
        click.echo(_as_json(batch, calibration, reports, lang))
    else:
        click.echo("\n".join(_as_text(batch, calibration, reports, lang)))
    if not calibration.valid or not all(report.valid for report in reports):
        raise click.exceptions.Exit(_INVALID)


def _writer(path: Path, formats: Mapping[str, tuple[str, str]], sources: Sequence[Path]) -> Writer:
    if path.suffix.lower() not in formats:
        problem = say("this kind of file cannot be written: end the name in one of {suffixes}", suffixes=list(formats))
    elif path.is_dir() or not path.parent.is_dir():
        problem = say("this is not a file in an existing folder: correct the path")
    elif path.exists() and any(path.samefile(source) for source in sources):
        problem = say("this would overwrite a file of the batch: choose another name")
    else:
        module, function = formats[path.suffix.lower()]
        writer: Writer = getattr(import_module(f"edge.protocol.{module}"), function)
        return writer
    raise InputError(problem, place=str(path))


def _evaluate(batch: Batch) -> tuple[Calibration, list[Report]]:
    """Injections of one sample name go together. A control ends once it is complete, so that it can be repeated."""
    method, settings = batch.method, batch.settings
    injections = {
        entry.name: engine.prepare(
            method, entry.name, entry.role.key, entry.fields, entry.chromatogram.trace, made_at=entry.made_at
        )
        for entry in batch.entries
    }
    calibration = engine.calibrate(method, list(injections.values()), settings)
    simulated = any(entry.chromatogram.trace.simulated for entry in batch.entries if entry.role.calibrates)
    used = CalibrationUsed(calibration, simulated=simulated)
    controls: list[Record] = []
    reports = []
    for entries in _groups(batch):
        while entries:
            count, outcome = _first_outcome(batch, entries, injections, calibration, controls)
            done, entries = entries[:count], entries[count:]
            reports.append(_report(batch, done, outcome, used))
            if done[0].role.kind == "control" and outcome.complete:
                controls.append(Record(done[0].role.key, done[0].fields, done[-1].made_at, outcome.valid))
    return calibration, reports


def _groups(batch: Batch) -> list[list[Entry]]:
    """In the order in which they began. A control that comes again after a sample is a new one."""
    groups: dict[tuple[str, str, int], list[Entry]] = {}
    samples_before = 0
    for entry in (entry for entry in batch.entries if not entry.role.calibrates):
        is_control = entry.role.kind == "control"
        samples_before += not is_control
        groups.setdefault((entry.role.key, entry.fields.get("sample", ""), samples_before * is_control), []).append(
            entry
        )
    return list(groups.values())


def _first_outcome(
    batch: Batch,
    entries: Sequence[Entry],
    injections: Mapping[str, Injection],
    calibration: Calibration,
    controls: Sequence[Record],
) -> tuple[int, Outcome]:
    """And how many of the entries it took."""
    count = 1 if entries[0].role.kind == "control" else len(entries)
    while True:
        taken = [injections[entry.name] for entry in entries[:count]]
        outcome = engine.evaluate(batch.method, taken, calibration, batch.settings, controls)
        if outcome.complete or count == len(entries):
            return count, outcome
        count += 1


def _report(batch: Batch, entries: Sequence[Entry], outcome: Outcome, calibration: CalibrationUsed) -> Report:
    specification = batch.specification if entries[0].role.kind == "sample" else None
    return Report(
        method=batch.method,
        role=entries[0].role,
        outcome=outcome,
        settings=batch.settings,
        fields=entries[0].fields,
        injections=[
            ReportedInjection(entry.name, entry.chromatogram.trace, entry.fields, entry.made_at, entry.sha256)
            for entry in entries
        ],
        calibration=calibration,
        laboratory=batch.laboratory,
        specification=judge(specification, batch.method, outcome, entries[0].fields) if specification else None,
    )


def _as_json(batch: Batch, calibration: Calibration, reports: Sequence[Report], lang: str) -> str:
    samples = [
        sample_json(one.outcome, lang)
        | {"role": one.role.key, "simulated": one.simulated, "conformity": conformity_json(one.verdict, lang)}
        for one in reports
    ]
    checks = [check_json(check, lang) for check in calibration.checks]
    return json.dumps(
        {"method": batch.method.id, "calibration_valid": calibration.valid, "checks": checks, "samples": samples}
    )


def _as_text(batch: Batch, calibration: Calibration, reports: Sequence[Report], lang: str) -> Iterator[str]:
    yield f"{translate(batch.method.designation, lang)}: {translate(batch.method.title, lang)}"
    state = _validity(calibration.valid) if calibration.complete else say("not complete")
    yield f"\n{translate(say('Calibration'), lang)}: {translate(state, lang)}"
    yield from _check_lines(calibration.checks, lang)
    for report in reports:
        outcome = report.outcome
        marks = [_validity(outcome.valid), *([say("SIMULATED")] if report.simulated else [])]
        yield f"\n{outcome.sample}: {', '.join(translate(mark, lang) for mark in marks)}"
        yield from _columns(
            [
                translate(result.label, lang),
                figure(" ± ".join(filter(None, (result.reported, result.uncertainty))), lang),
                translate_unit(result.unit, lang),
            ]
            for result in outcome.results.values()
        )
        yield from _check_lines([check for check in outcome.checks if check.passed is False], lang)
        yield from (f"  {translate(remark, lang)}" for remark in (*outcome.deviations, *outcome.notes))
        if report.verdict:
            yield f"  {translate(report.verdict.statement, lang)}"


def _validity(valid: bool) -> Message:
    return say("valid") if valid else say("NOT VALID")


def _check_lines(checks: Sequence[Check], lang: str) -> Iterator[str]:
    for check in checks:
        failed = say("warning") if check.advice else say("FAILED")
        verdict = {True: say("passed"), False: failed, None: say("not assessed")}[check.passed]
        label, message, limit = (translate(text, lang) for text in (check.label, check.message, check.limit))
        clause = f" ({check.clause})" if check.clause else ""
        yield f"  {_padded(translate(verdict, lang), 14)}  {label}{clause}: {message}" + f" [{limit}]" * (
            limit != message
        )


def _columns(rows: Iterator[list[str]]) -> Iterator[str]:
    """Label, figure and unit."""
    table = list(rows)
    for label, reported, unit in table:
        label_width, figure_width = (max(_width(row[column]) for row in table) for column in (0, 1))
        yield f"  {_padded(label, label_width)}  {reported.rjust(figure_width)} {unit}"


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def _width(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)
