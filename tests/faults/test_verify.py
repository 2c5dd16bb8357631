import pytest

from edge.lab.verifying import verify
from edge.store.store import Store
from methods.custom import OwnMethod
from methods.messages import InputError
from methods.standards import STANDARDS
from tests.faults.records import HARMS, contents, journal, tamper
from tests.workbench import DIESEL, WHO, sample_orders

VALUE = "'$.outcome.results.second.value'"


def scaled(factor, table="results", path=VALUE):
    return f"UPDATE {table} SET body = json_set(body, {path}, json_extract(body, {path}) * {factor}) WHERE rowid = 1"


def test_a_sound_folder_is_checked_in_full_and_left_unchanged(folder):
    before, found = contents(folder), verify(folder)
    assert (found.problems, found.notes, found.dust) == ([], [], 0)
    assert [found.checked[kind] for kind in ("runs", "calibrations", "results", "protocols")] == [3, 1, 3, 2]
    assert contents(folder) == before


@pytest.mark.parametrize("method_id", STANDARDS)
def test_each_standards_results_derive_again_exactly(bench, method_id):
    bench.add(sample_orders(method_id)[0], sample="before any calibration")
    bench.calibrate(method_id)
    for order in sample_orders(method_id):
        bench.add(order)
    found = verify(bench.folder)
    assert (found.problems, found.dust, found.checked["results"]) == ([], 0, 1 + len(sample_orders(method_id)))


def test_a_run_under_way_is_only_noted(bench):
    bench.lab.acquisition.start(DIESEL, WHO)
    found = verify(bench.folder)
    assert (found.problems, found.notes) == ([], ["run 1: has not ended, so its raw data has no hash yet"])


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (scaled(1.0001), "result 1 of run 2: outcome.results.second.value is stored as 60.0"),
        (scaled(1.01, "calibrations", "'$.calibration.curves[0].slope'"), "calibration 1 of solvents: calibration.cur"),
        ("UPDATE results SET body = json_set(body, '$.outcome.results.second.reported', '1.00')", "stored as '1.00'"),
        ("UPDATE results SET body = json_set(body, '$.outcome.valid', json('false'))", "outcome.valid is stored as F"),
        ("UPDATE results SET body = '{' WHERE group_id = 3", "result 1 of run 3: cannot be read"),
        ("UPDATE run_revisions SET body = replace(body, 'amount\":5', 'amount\":6')", "result 2 of run 2: "),
        ("DELETE FROM run_revisions WHERE run_id = 2 AND number = 1", "run 2: a revision of its entries is missing"),
        ("DELETE FROM results WHERE number = 2", "protocol V-00002: the result that it was issued from is missing"),
        ("DELETE FROM recordings WHERE run_id = 3", "run 3: the record of its raw data is missing"),
        ("UPDATE recordings SET body = json_set(body, '$.sha256', '')", "not the one in the audit trail"),
        ("DELETE FROM runs WHERE id = 3", "there are results whose runs are gone"),
        ("UPDATE runs SET valid = 0 WHERE id = 3", "run 3: the history does not list it as its result"),
        ("UPDATE runs SET sample = 'other'", "run 3: the history does not list it"),
        ("UPDATE audit SET body = replace(body, 'mistyped', 'right')", "audit trail: entry"),
        ("DELETE FROM audit WHERE id = 4", "audit trail: entry 5 was changed, or the one before it removed"),
        ("DELETE FROM protocol_files WHERE name = 'zh.pdf'", "protocol V-00001: its file zh.pdf is missing"),
        ("UPDATE protocol_files SET deflated = substr(deflated, 1, 900) WHERE serial = 2", "V-00002: cannot be read"),
        ("UPDATE documents SET body = '{' WHERE name = 'laboratory'", "setting laboratory: cannot be read"),
    ],
)
def test_a_changed_record_is_named(folder, statement, words):
    tamper(folder, statement)
    problems = verify(folder).problems
    assert any(words in problem for problem in problems), problems


def test_one_changed_bit_of_raw_data_is_found(folder):
    data = bytearray(journal(folder, 3).read_bytes())
    data[len(data) // 2] ^= 1
    journal(folder, 3).write_bytes(data)
    assert [problem.partition(":")[0] for problem in verify(folder).problems] == ["run 3", "result 1 of run 3"]


def test_dust_is_no_problem(folder):
    tamper(folder, scaled(1 + 1e-11))
    found = verify(folder)
    assert (found.problems, found.dust) == ([], 1)


def test_another_version_of_the_method_is_noted_and_other_words_are_nothing(folder, monkeypatch):
    reworded = "UPDATE results SET body = json_set(body, '$.outcome.checks[0].message.text', 'old words')"
    tamper(folder, scaled(1.1), reworded)
    monkeypatch.setattr(OwnMethod, "version", OwnMethod.version + 1)
    found = verify(folder)
    assert found.problems == []
    assert [note.split(": ")[0] for note in found.notes] == ["result 1 of run 2"]
    assert "made by version" in found.notes[0]


@pytest.mark.parametrize("harm", HARMS)
def test_a_harmed_database_is_reported_and_never_replaced(folder, harm):
    HARMS[harm](folder)
    before = contents(folder)
    (problem,) = verify(folder).problems
    assert "peakpi recover" in problem
    with pytest.raises(InputError, match=r"The database is (damaged|missing)"):
        Store(folder)
    assert contents(folder) == before


def test_the_log_of_an_emptied_database_is_not_thrown_away(tmp_path):
    (tmp_path / "peakpi.sqlite3").touch()
    (log := tmp_path / "peakpi.sqlite3-wal").write_bytes(b"the only copy")
    with pytest.raises(InputError, match="missing or empty"):
        Store(tmp_path)
    assert log.read_bytes() == b"the only copy"
