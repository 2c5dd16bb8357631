"""What stands behind a result: checks, calibration, conditions and chromatograms."""

from collections.abc import Iterator, Sequence

from edge.protocol.chart import chromatogram, peak_name
from edge.protocol.document import Block, Cell, Column, Facts, Heading, Paragraph, Table
from edge.protocol.plots import equation
from edge.protocol.report import Report, ReportedInjection
from edge.protocol.wording import NOTHING, Wording
from methods.conditions import Conditions, ZoneProgram, zone_label
from methods.fields import Field
from methods.messages import say
from methods.method import SAMPLE_DETAILS
from methods.results import Annotation, Check
from methods.signal.model import Peak


def evidence(report: Report, words: Wording) -> Iterator[Block]:
    if report.checks:
        yield Heading(words(say("Checks of this test")))
        yield _checks(report.checks, words)
    yield from _calibration(report, words)
    yield Heading(words(say("Method and conditions")))
    yield Facts(_method(report, words), small=True)
    if report.injections:
        yield Heading(words(say("Chromatograms")))
    for injection in report.injections:
        yield from _injection(report, injection, words)


def varying_fields(report: Report) -> list[Field]:
    """Those that differ between the injections, and so are shown with each."""
    entered = [injection.fields for injection in report.used if injection.fields]
    return [
        declared
        for declared in report.role.fields
        if declared not in SAMPLE_DETAILS
        and any(fields.get(declared.key) != entered[0].get(declared.key) for fields in entered)
    ]


def _checks(checks: Sequence[Check], words: Wording) -> Table:
    columns = (
        Column(words(say("Check")), 22),
        Column(words(say("Clause")), 9),
        Column(words(say("Requirement")), 22),
        Column(words(say("Found")), 35),
        Column(words(say("Verdict")), 16),
    )
    # A rule that was applied to several injections or compounds takes one row for each verdict.
    findings: dict[tuple[str, str, str, Cell], list[str]] = {}
    for check in checks:
        rule = words.sentence(check.label), check.clause or NOTHING, words(check.limit), _verdict(check, words)
        findings.setdefault(rule, []).append(words(check.message))
    rows = [
        (Cell(label), Cell(clause), Cell(limit), Cell("; ".join(dict.fromkeys(found))), verdict)
        for (label, clause, limit, verdict), found in findings.items()
    ]
    return Table(columns, rows, small=True)


def _verdict(check: Check, words: Wording) -> Cell:
    if check.passed is None:
        return Cell(words(say("not assessed")))
    if check.passed:
        return Cell(words(say("passed")))
    return Cell(words(say("warning")), "strong") if check.advice else Cell(words(say("FAILED")), "alarm")


def _calibration(report: Report, words: Wording) -> Iterator[Block]:
    yield Heading(words(say("Calibration")))
    if not (used := report.calibration):
        yield Paragraph(words(say("No calibration was in force.")))
        return
    entries = [(words(say("Calibration version")), str(used.version))] if used.version else []
    if used.made_at:
        entries.append((words(say("Date of calibration")), words.moment(used.made_at)))
    for curve in used.calibration.curves:
        axes = f"x: {words(curve.response_label)}; y: {words.unit(curve.amount_unit) or words(say('Amount'))}"
        entries.append((words.sentence(curve.label), f"{equation(curve, words)} ({axes})"))
    yield Facts(entries, small=True)
    if used.calibration.checks:
        yield _checks(used.calibration.checks, words)


def _method(report: Report, words: Wording) -> list[tuple[str, str]]:
    method = report.method
    version = say(
        "{designation}, calculation version {version}", designation=method.designation, version=method.version
    )
    entries = [(words(say("Method")), words(version))]
    if report.conditions:
        entries += condition_entries(report.conditions, words)
    return entries + [
        entry for entry in words.entries(method.settings_form(report.settings), report.settings) if entry[1]
    ]


def condition_entries(conditions: Conditions, words: Wording) -> list[tuple[str, str]]:
    return [
        *((words(zone_label(name)), _program(zone, words)) for name, zone in conditions.zones.items()),
        (words(say("Run length")), _duration(conditions.length_s, words)),
        (words(say("Sampling rate")), words.exact(conditions.rate_hz, "Hz")),
    ]


def _program(zone: ZoneProgram, words: Wording) -> str:
    def held(celsius: float, hold_s: float) -> str:
        temperature = words.exact(celsius, "°C")
        return f"{temperature} ({_duration(hold_s, words)})" if hold_s and zone.ramps else temperature

    ramps = (f"{words.exact(ramp.rate_c_min, '°C/min')} → {held(ramp.to_c, ramp.hold_s)}" for ramp in zone.ramps)
    return "; ".join((held(zone.start_c, zone.hold_s), *ramps))


def _duration(time_s: float, words: Wording) -> str:
    return words.exact(round(time_s / 60, 2), "min")


def _injection(report: Report, injection: ReportedInjection, words: Wording) -> Iterator[Block]:
    entries = [(words(say("Time of injection")), words.moment(injection.made_at))] if injection.made_at else []
    entries += words.entries(varying_fields(report), injection.fields)
    if injection.excluded_because:
        entries.append((words(say("Excluded from the result")), injection.excluded_because))
    if injection.sha256:
        entries.append((words(say("SHA-256 of the raw data")), injection.sha256))
    annotation = report.outcome.annotations.get(injection.name, Annotation())
    yield Heading(words(say("Injection {name}", name=injection.name)), minor=True)
    yield Facts(entries, small=True)
    yield chromatogram(injection.trace, annotation, words, compact=len(report.injections) > 2)
    area_unit = f"{words.unit(injection.trace.unit)}·{words.unit('s')}" if injection.trace.unit else ""
    if annotation.regions:
        yield _regions(annotation, area_unit, words)
    if annotation.peaks:
        yield _peaks(annotation, injection.trace.unit, area_unit, words)


def _regions(annotation: Annotation, area_unit: str, words: Wording) -> Table:
    columns = (
        Column(words(say("Group")), 52),
        Column(words.titled(say("Start time"), "min"), 15, numeric=True),
        Column(words.titled(say("End time"), "min"), 15, numeric=True),
        Column(words.titled(say("Area"), area_unit), 18, numeric=True),
    )
    rows = [
        (
            Cell(f"{number}. {words.sentence(region.label)}"),
            Cell(words.minutes(region.start_s)),
            Cell(words.minutes(region.end_s)),
            Cell(words.number(region.area, 5)),
        )
        for number, region in enumerate(annotation.regions, 1)
    ]
    return Table(columns, rows, small=True)


def _peaks(annotation: Annotation, unit: str, area_unit: str, words: Wording) -> Table:
    columns = (
        Column(words.titled(say("Time"), "min"), 13, numeric=True),
        Column(words(say("Compound")), 32),
        Column(words.titled(say("Area"), area_unit), 17, numeric=True),
        Column(words.titled(say("Height"), unit), 14, numeric=True),
        Column(words(say("Remarks")), 24),
    )
    rows = [
        (
            Cell(words.minutes(named.peak.rt_s)),
            Cell(peak_name(named, words) or words(say("not identified"))),
            Cell(words.number(named.peak.area, 5)),
            Cell(words.number(named.peak.height, 4)),
            Cell(peak_remarks(named.peak, named.doubtful, words)),
        )
        for named in annotation.peaks
    ]
    return Table(columns, rows, small=True)


def peak_remarks(peak: Peak, doubtful: bool, words: Wording) -> str:
    remarks = (
        (doubtful, say("identity in doubt")),
        (peak.clipped, say("off scale")),
        (peak.has_gap, say("readings are missing")),
        (peak.cut_off, say("cut off")),
        (peak.negative, say("negative peak")),
        (peak.manual, say("integrated by hand")),
        ("T" in peak.code, say("skimmed from a tail")),
    )
    return ", ".join(words(remark) for applies, remark in remarks if applies)
