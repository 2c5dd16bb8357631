"""From a report to a document: the part that is signed. The evidence follows it."""

from collections.abc import Iterator

from edge.protocol.document import (
    Banner,
    Block,
    Cell,
    Column,
    Document,
    End,
    Facts,
    Heading,
    Letterhead,
    Paragraph,
    Signatures,
    Table,
    Title,
)
from edge.protocol.evidence import evidence, varying_fields
from edge.protocol.report import Report
from edge.protocol.wording import NOTHING, Wording
from methods.messages import say
from methods.method import SAMPLE_DETAILS, SAMPLE_NAME
from methods.quality.specification import DECISIONS
from methods.results import Precision, Result


def compose(report: Report, words: Wording) -> Document:
    title = words(say("Test report No. {number}", number=report.number) if report.number else say("Draft test report"))
    laboratory, method = report.laboratory, report.method
    details = [line for line in (laboratory.address, laboratory.contact, laboratory.accreditation) if line]
    blocks: list[Block] = [
        Letterhead(laboratory.name, details),
        Title(title, f"{words(method.designation)} · {words(method.title)}"),
        *_banners(report, words),
        *_sample(report, words),
        *_results(report, words),
        *_conformity(report, words),
        *_statements(report, words),
        *evidence(report, words),
        End(words(say("End of the test report"))),
    ]
    return Document(title, report.outcome.sample, _marks(report, words), blocks)


def _marks(report: Report, words: Wording) -> list[Cell]:
    marks = []
    if not report.valid:
        marks.append(Cell(words(say("INVALID") if report.outcome.complete else say("INCOMPLETE")), "alarm"))
    if report.simulated:
        marks.append(Cell(words(say("SIMULATED"))))
    if not report.number:
        marks.append(Cell(words(say("DRAFT"))))
    return marks


def _banners(report: Report, words: Wording) -> Iterator[Block]:
    if not report.outcome.complete:
        text = say("The determination is not finished. The figures below must not be used.")
        yield Banner(words(say("INCOMPLETE RESULT")), words(text), alarm=True)
    elif not report.valid:
        checks = (*report.checks, *(report.calibration.calibration.checks if report.calibration else ()))
        failed = list(dict.fromkeys(words(check.label) for check in checks if check.invalidates))
        text = say("The figures below must not be used.")
        if failed:
            text = say("Failed: {checks}. The figures below must not be used.", checks=failed)
        yield Banner(words(say("INVALID RESULT")), words(text), alarm=True)
    if report.simulated:
        text = say("The signal or the calibration comes from a simulated instrument. This is not a real measurement.")
        yield Banner(words(say("SIMULATED")), words(text))
    if amendment := report.amends:
        title = say("Amends and replaces test report No. {number}", number=amendment.replaces)
        yield Banner(words(title), words(say("Reason: {reason}", reason=amendment.reason)))


def _sample(report: Report, words: Wording) -> Iterator[Block]:
    elsewhere = {SAMPLE_NAME.key} | {declared.key for declared in varying_fields(report)}
    declared = [one for one in report.role.fields if one.key not in elsewhere]
    entries = [(words(SAMPLE_NAME.label), report.outcome.sample)]
    if report.role.kind != "sample":
        entries.append((words(say("Kind of injection")), words(report.role.label)))
    # A reader should see that a customer or a date was not given.
    for detail in SAMPLE_DETAILS:
        if detail in declared and (detail.key in report.fields or detail.key != "remarks"):
            entries += words.entries([detail], report.fields) or [(words(detail.label), NOTHING)]
    entries += words.entries([one for one in declared if one not in SAMPLE_DETAILS], report.fields)
    times = list(dict.fromkeys(map(words.moment, report.test_times[:1] + report.test_times[-1:])))
    entries.append((words(say("Date of test")), " – ".join(times) or NOTHING))
    entries.append((words(say("Date of issue")), words.moment(report.issued_at if report.number else None)))
    if report.laboratory.instrument:
        entries.append((words(say("Instrument")), report.laboratory.instrument))
    yield Heading(words(say("Sample and test")))
    yield Facts(entries)
    if not report.dates_are_sure:
        yield Paragraph(words(say("The dates come from a clock that had not been set, and may be wrong.")), "strong")


def _results(report: Report, words: Wording) -> Iterator[Block]:
    results = report.outcome.results
    yield Heading(words(say("Test results")))
    if not results:
        yield Paragraph(words(say("No result could be calculated.")))
        return
    columns = [
        Column(words(say("Property")), 44),
        Column(words(say("Result")), 16, numeric=True),
        Column(words(say("Unit")), 17),
    ]
    rows = [
        [Cell(words.sentence(result.label)), _figure(result, report.valid, words), Cell(words.unit(result.unit))]
        for result in results.values()
    ]
    precisions = [_precision(report, key, result) for key, result in results.items()]
    with_precision = report.valid and any(one.repeatability or one.reproducibility for one in precisions)
    if with_precision:
        columns += [Column("r", 10, numeric=True), Column("R", 10, numeric=True)]
        for row, precision in zip(rows, precisions, strict=True):
            limits = (precision.repeatability, precision.reproducibility)
            row += [Cell(NOTHING if limit is None else words.number(limit, 2)) for limit in limits]
    if not report.valid:
        columns.append(Column(words(say("Validity")), 24))
        for row in rows:
            row.append(_marks(report, words)[0])
    yield Table(columns, rows)
    if with_precision:
        key = say("r, R: the standard's limits within one laboratory and between two. A dash: none is established.")
        yield Paragraph(words(key), "small")


def _figure(result: Result, valid: bool, words: Wording) -> Cell:
    text = f"{result.reported} ± {result.uncertainty}" if result.uncertainty else result.reported
    return Cell(words.figure(text), "strong" if valid else "void")


def _precision(report: Report, key: str, result: Result) -> Precision:
    if result.value is None or result.reported.startswith(("<", ">")):
        return Precision(None, None)
    return report.method.precision(key, result.value, report.fields)


def _conformity(report: Report, words: Wording) -> Iterator[Block]:
    if not report.specification:
        return
    yield Heading(words(say("Conformity with {specification}", specification=report.specification.specification)))
    if not (verdict := report.verdict):
        yield Paragraph(words(say("No statement of conformity is made without a valid result.")), "strong")
        return
    columns = (
        Column(words(say("Property")), 34),
        Column(words(say("Result")), 11, numeric=True),
        Column(words(say("Specification limit")), 20),
        Column(words(say("Acceptance limit")), 20),
        Column(words(say("Verdict")), 19),
    )
    rows = [
        (
            Cell(words.sentence(finding.label)),
            Cell(words.figure(finding.reported)),
            Cell(words(finding.limit)),
            Cell(words(finding.acceptance)),
            Cell(words(DECISIONS[finding.decision]), "alarm" if finding.decision == "does_not_conform" else "strong"),
        )
        for finding in verdict.findings
    ]
    yield Table(columns, rows, small=True)
    yield Paragraph(words(verdict.statement), "strong")


def _statements(report: Report, words: Wording) -> Iterator[Block]:
    deviations = [words(deviation) for deviation in (*report.outcome.deviations, *report.deviations)]
    deviations += [
        words(say("Injection {name} was excluded: {reason}", name=one.name, reason=one.excluded_because))
        for one in report.injections
        if one.excluded_because
    ]
    yield Heading(words(say("Deviations from the method")))
    yield from [Paragraph(text, "item") for text in dict.fromkeys(deviations)] or [
        Paragraph(words(say("None recorded.")))
    ]

    warnings = [
        say("Warning. {check}: {finding}", check=check.label, finding=check.message)
        for check in report.checks
        if check.passed is False and check.advice
    ]
    if notes := [*warnings, *report.outcome.notes]:
        yield Heading(words(say("Notes")))
        yield from (Paragraph(words(note), "item") for note in notes)
    scope = say(
        "The results relate only to the item tested. "
        "This report may be reproduced only in full, unless the laboratory agrees otherwise in writing."
    )
    yield Paragraph(words(scope), "small")
    approver = report.approver if report.number else words(say("not approved"))
    signers = (words(say("Tested by")), report.operator), (words(say("Approved by")), approver)
    yield Signatures(signers, words(say("signature")))
