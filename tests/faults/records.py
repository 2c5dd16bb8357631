"""A small laboratory's records, and ways to harm them."""

import hashlib
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from edge.realtime.journal.reader import read_journal
from edge.store.store import DATABASE_NAME
from methods.signal.model import Edit
from tests.faults.van import two_peaks
from tests.workbench import WHO, Workbench

SOLVENTS = {
    "id": "solvents",
    "title": "Растворители",
    "quantitation": "internal_standard",
    "internal_standard": "first",
    "unit": "mg/L",
    "length_s": 7.9,
    "compounds": [{"key": "first", "retention_s": 2}, {"key": "second", "retention_s": 4}],
}
STANDARD = {"method": "solvents", "role": "standard", "amounts": {"first": 10, "second": 60}}
SAMPLE = {"method": "solvents", "sample": "Проба №5", "internal_standard_amount": 10}
PASSWORD = "correct horse battery"


def fill(folder):
    """Run 1 is a standard. Run 2 is a sample, issued, corrected and issued again. Run 3 is another."""
    with Workbench(folder) as bench:
        lab = bench.lab
        lab.accounts.add({"name": WHO, "role": "admin"}, PASSWORD, WHO)
        lab.issuing.save_laboratory({"name": "Van 3", "number_prefix": "V-"}, WHO)
        lab.method_settings.define(SOLVENTS, WHO)
        lab.intake.import_trace(two_peaks(), STANDARD, WHO)
        lab.calibrating.put_in_force("solvents", WHO)
        run = lab.intake.import_trace(two_peaks(), SAMPLE, WHO)
        lab.issuing.approve(run.id, 1, WHO)
        fields = {"sample": SAMPLE["sample"], "internal_standard_amount": 5}
        lab.review.correct(run.id, 1, WHO, "mistyped", fields=fields, edits=[Edit("move_end", 4.0, 4.6)])
        lab.issuing.approve(run.id, 2, WHO)
        lab.intake.import_trace(two_peaks(), {**SAMPLE, "sample": "柴油"}, WHO)


def journal(folder, run_id):
    (path,) = folder.glob(f"runs/{run_id:07d}-*.journal")
    return path


def assert_no_sample_is_lost(van, run_id):
    trace = read_journal(journal(van.data, run_id)).trace
    assert np.diff(trace.time_s) == pytest.approx(0.01, abs=1e-4)
    assert trace.time_s[0] < 0.02 and not np.isnan(trace.signal).any()


def tamper(folder, *statements):
    """Behind the product's back."""
    with closing(sqlite3.connect(folder / DATABASE_NAME, isolation_level=None)) as database:
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f"DROP TRIGGER {trigger}")
        for statement in statements:
            database.execute(statement)


def wreck_table(folder, table):
    """Overwrites its first page, as a failing card would. The file's start stays sound."""
    with closing(sqlite3.connect(folder / DATABASE_NAME)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        (page,) = database.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (table,)).fetchone()
        (page_bytes,) = database.execute("PRAGMA page_size").fetchone()
    with (folder / DATABASE_NAME).open("r+b") as file:
        file.seek((page - 1) * page_bytes)
        file.write(b"\xff" * page_bytes)


def _cut(folder, size):
    with (folder / DATABASE_NAME).open("r+b") as file:
        file.truncate(size)


HARMS = {
    "missing": lambda folder: (folder / DATABASE_NAME).unlink(),
    "empty": lambda folder: _cut(folder, 0),
    "one byte": lambda folder: _cut(folder, 1),
    "cut short": lambda folder: _cut(folder, (folder / DATABASE_NAME).stat().st_size // 2),
    "noise": lambda folder: (folder / DATABASE_NAME).write_bytes(b"noise" * 5000),
    "middle": lambda folder: wreck_table(folder, "results"),
    "settings": lambda folder: wreck_table(folder, "documents"),
}


def contents(folder):
    """Each file's hash, but for SQLite's side files and the simulator's."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.parent.name != "mock")
    return {
        str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
        if not path.name.endswith(("-wal", "-shm"))
    }
