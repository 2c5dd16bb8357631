"""Results for a spreadsheet or a LIMS. Tables have one row a result, and every row says whether it is valid."""

import csv
from collections.abc import Iterator, Sequence
from datetime import datetime
from io import BytesIO, StringIO
from typing import Any

import msgspec

from edge.protocol.contract import check_json, conformity_json, sample_json
from edge.protocol.report import Report
from edge.protocol.wording import Wording, printable
from methods.messages import say
from methods.quality.specification import DECISIONS

_JSON_FORMAT = 1
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_COLUMNS = (
    say("Sample"),
    say("Method"),
    say("Date of test"),
    say("Key"),
    say("Property"),
    say("Result"),
    say("Uncertainty"),
    say("Unit"),
    say("Unrounded value"),
    say("Validity"),
    say("Data source"),
    say("Test report"),
    say("Conformity"),
    say("Tested by"),
    say("Approved by"),
)

_Value = str | float | datetime | None


def results_csv(reports: Sequence[Report], lang: str = "en") -> bytes:
    """UTF-8 with a byte-order mark. Where the decimal sign is a comma, columns are divided by semicolons."""
    words = Wording(lang)
    output = StringIO()
    writer = csv.writer(output, delimiter=";" if "," in words.figure(".") else ",")
    writer.writerows([_csv_text(value, words) for value in row] for row in _table(reports, words))
    return output.getvalue().encode("utf-8-sig")


def results_xlsx(reports: Sequence[Report], lang: str = "en") -> bytes:
    # Imported here because it is large, and most days nobody asks for a workbook.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    words = Wording(lang)
    rows = list(_table(reports, words))
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(words(say("Test results")))
    sheet.freeze_panes = "B2"
    for number, column in enumerate(zip(*rows, strict=True), 1):
        longest = max(len(str(value or "")) for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(max(longest + 3, 14), 45)
    for index, row in enumerate(rows):
        cells = [WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value) for value in row]
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"  # never a formula, even when edited
            if index == 0:
                cell.font = Font(bold=True)
        sheet.append(cells)
    output = BytesIO()
    workbook.save(output)
    return output.getvalue()


def results_json(reports: Sequence[Report], lang: str = "en") -> bytes:
    words = Wording(lang)
    content = {"format": _JSON_FORMAT, "samples": [_sample(report, words) for report in reports]}
    return msgspec.json.format(msgspec.json.encode(content)) + b"\n"


def _sample(report: Report, words: Wording) -> dict[str, Any]:
    return sample_json(report.outcome, words.lang) | {
        "valid": report.valid,
        "complete": report.outcome.complete,
        "simulated": report.simulated,
        "checks": [check_json(check, words.lang) for check in report.checks],
        "deviations": [words(deviation) for deviation in (*report.outcome.deviations, *report.deviations)],
        "method": report.method.id,
        "role": report.role.key,
        "fields": report.fields,
        "calibration": report.calibration.version or None if report.calibration else None,
        "protocol": report.number or None,
        "replaces": report.amends.replaces if report.amends else None,
        "issued_at": report.issued_at if report.number else None,
        "clock_set": report.dates_are_sure,
        "operator": report.operator,
        "approver": report.approver,
        "conformity": conformity_json(report.verdict, words.lang),
        "injections": [
            {
                "name": printable(injection.name),
                "made_at": injection.made_at,
                "sha256": injection.sha256,
                "excluded_because": injection.excluded_because or None,
            }
            for injection in report.injections
        ],
    }


def _table(reports: Sequence[Report], words: Wording) -> Iterator[list[_Value]]:
    yield [words(column) for column in _COLUMNS]
    for report in reports:
        tested = report.test_times[0].replace(tzinfo=None, microsecond=0) if report.test_times else None
        before: list[_Value] = [report.outcome.sample, words(report.method.designation), tested]
        after = _standing(report, words)
        for key, result in report.outcome.results.items():
            figures = [words.figure(result.reported), words.figure(result.uncertainty)]
            yield [*before, key, words.sentence(result.label), *figures, words.unit(result.unit), result.value, *after]
        if not report.outcome.results:
            yield [*before, "", "", "", "", "", None, *after]


def _standing(report: Report, words: Wording) -> list[str]:
    verdict = report.verdict
    return [
        words(say("valid") if report.valid else say("INVALID") if report.outcome.complete else say("INCOMPLETE")),
        words(say("SIMULATED") if report.simulated else say("measured")),
        report.number or words(say("DRAFT")),
        words.inline([(verdict.specification, words(DECISIONS[verdict.decision]))]) if verdict else "",
        report.operator,
        report.approver,
    ]


def _csv_text(value: _Value, words: Wording) -> str:
    if isinstance(value, str):
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return "" if value is None else words.figure(repr(float(value)))
