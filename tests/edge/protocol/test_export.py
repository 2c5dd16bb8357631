import csv
import json
from datetime import datetime
from io import BytesIO, StringIO

import pytest
from openpyxl import load_workbook

from edge.protocol.contract import sample_json
from edge.protocol.export import results_csv, results_json, results_xlsx
from tests.edge.protocol.by_hand import HOSTILE, SHA256, report, with_outcome


def csv_rows(reports, lang="en", delimiter=","):
    data = results_csv(reports, lang)
    assert data.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(StringIO(data.decode("utf-8-sig")), delimiter=delimiter))


def sheet(reports):
    return load_workbook(BytesIO(results_xlsx(reports))).active


def test_the_contracts_shape():
    sample = json.loads(json.dumps(sample_json(report(valid=False).outcome)))
    assert (sample["sample"], sample["valid"]) == ("Tank 7", False)
    assert sample["results"]["ethanol"] == {"value": 8.3972, "reported": "8.4", "unit": "% (m/m)"}
    assert sample["results"]["gas"]["uncertainty"] == "5.2"
    wanted = {"id": "resolution", "clause": "5.1.2", "passed": False, "value": 0.75, "limit": "≥ 1"}
    assert sample["checks"][0].items() >= wanted.items()
    assert "change the column" in sample["checks"][0]["message"]


def test_figures_in_json_do_not_depend_on_the_language():
    assert sample_json(report().outcome, "ru")["results"] == sample_json(report().outcome)["results"]


def test_every_csv_row_says_where_it_stands():
    empty = with_outcome(report(complete=False), results={})
    rows = csv_rows([report(), report(valid=False, simulated=True, number=""), empty])
    assert [(row["Validity"], row["Data source"], row["Test report"]) for row in rows] == [
        *[("valid", "measured", "2026-0041")] * 3,
        *[("INVALID", "SIMULATED", "DRAFT")] * 3,
        ("INCOMPLETE", "measured", "2026-0041"),
    ]
    assert [(row["Result"], row["Unrounded value"]) for row in rows[:2]] == [("8.4", "8.3972"), ("<0.17", "0.01")]


def test_russian_csv_has_semicolons_and_decimal_commas():
    row = csv_rows([report("a;b 1.5")], "ru", ";")[0]
    assert (row["Проба"], row["Результат"], row["Значение без округления"]) == ("a;b 1.5", "8,4", "8,3972")


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "＝1"])
def test_csv_never_holds_a_formula(name):
    row = csv_rows([report(name, operator=f"\t{name}")])[0]
    assert (row["Sample"], row["Tested by"]) == (f"'{name}", f"' {name}")


def test_xlsx_keeps_names_as_text_and_values_as_numbers():
    names = [*HOSTILE, "#N/A"]
    rows = list(sheet([report(name, simulated=True, operator="a\x00b") for name in names]).iter_rows(min_row=2))[::3]
    assert [(row[0].value, row[0].data_type) for row in rows] == [(name, "s") for name in names]
    values = {cell.value for cell in rows[0]}
    assert {datetime(2026, 3, 4, 9, 5), "8.4", 8.3972, "valid", "SIMULATED", "a\ufffdb"} <= values


def test_json_export():
    content = json.loads(results_json([report("柴油", simulated=True), report(valid=False, number="")]))
    first, second = content["samples"]
    assert content["format"] == 1
    assert (first["sample"], first["valid"], first["simulated"], first["protocol"]) == ("柴油", True, True, "2026-0041")
    assert (first["calibration"], first["injections"][0]["sha256"]) == (1717, SHA256)
    assert (second["valid"], second["simulated"], second["protocol"], second["issued_at"]) == (False, False, None, None)


def test_no_reports_give_only_the_headings():
    assert csv_rows([]) == []
    assert sheet([]).max_row == 1
