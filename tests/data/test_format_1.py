"""A data folder of format 1, kept as its backup, must open for ever. make.py made it."""

import json
import zipfile

import pytest

from edge.lab.restoring import restore
from edge.lab.verifying import verify
from edge.store.schema import MIGRATIONS
from tests.data.make import HERE, facts
from tests.faults.records import PASSWORD, SAMPLE
from tests.faults.van import two_peaks
from tests.workbench import WHO, Workbench
from web.app import create_app
from web.context import Options


@pytest.fixture
def old(tmp_path):
    with zipfile.ZipFile(HERE / "format-1.zip") as archive:
        archive.extractall(tmp_path, [name for name in archive.namelist() if name != "manifest.json"])
    with Workbench(tmp_path) as bench:
        yield bench


def within(expected, found):
    """`found`, without the fields that have been added since."""
    if isinstance(expected, dict) and isinstance(found, dict):
        return {key: within(expected[key], found[key]) for key in found if key in expected}
    if isinstance(expected, list) and isinstance(found, list) and len(expected) == len(found):
        return [within(*pair) for pair in zip(expected, found, strict=True)]
    return found


def test_the_present_format_has_its_sample():
    assert (HERE / f"format-{len(MIGRATIONS)}.zip").exists()


def test_its_figures_and_issued_files_are_unchanged(old):
    expected, found = json.loads((HERE / "format-1.json").read_text(encoding="utf-8")), facts(old.lab)
    assert within(expected, found) == expected
    # Areas of 1 : 3 stood for 10 : 60 in the standard, and the corrected sample has 5 of the first.
    assert expected["runs"]["2"]["results"]["second"][0] == pytest.approx(30, rel=1e-3)
    assert [run["status"] for run in expected["runs"].values()] == ["interrupted", "done", "done", "done"]


def test_its_pages_open_and_work_goes_on_in_it(old):
    lab, client = old.lab, create_app(old.lab, Options(demo=True)).test_client()
    pages = ["/", "/runs", "/sequence", "/calibration?method=solvents", "/settings/audit", "/api/v1/runs/4/trace.cdf"]
    pages += [f"/runs/{run_id}" for run_id in (1, 2, 3, 4)]
    assert {page: client.get(page).status_code for page in pages} == dict.fromkeys(pages, 200)
    assert lab.accounts.with_password(WHO, PASSWORD).role == "admin"
    assert (old.folder / "gains.json").exists() and old.instrument.status().warnings == ()
    run = lab.intake.import_trace(two_peaks(), SAMPLE, WHO)
    assert (run.id, run.valid, lab.issuing.approve(run.id, 1, WHO).number) == (5, True, "V-00003")


def test_its_backup_restores_and_verifies(tmp_path):
    restore(HERE / "format-1.zip", tmp_path, WHO)
    assert verify(tmp_path).problems == [], "if the same input now gives other figures, raise Method.version"
