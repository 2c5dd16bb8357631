import sqlite3
import threading
from datetime import date, datetime

import pytest

from edge.store.database import Database
from edge.store.records import Revision, Stamp
from edge.store.runs import Search
from edge.store.schema import MIGRATIONS
from edge.store.store import DATABASE_NAME, Store
from methods.messages import InputError, say

STAMP = Stamp("Li", datetime(2025, 3, 31, 23, 59))


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


def add(store, sample, method="en12916", stamp=STAMP):
    first = Revision(number=1, stamp=stamp, fields={"sample": sample})
    return store.runs.add(f"key-{sample}", method, "sample", first, group_id=None, simulated=False)


def found(store, **terms):
    return [run.sample for run in store.runs.search(Search(**terms))]


def test_search_takes_text_as_text_in_any_alphabet(store):
    for sample in ("Проба №5", "柴油", "100%", "a_b", "axb", "'; DROP TABLE runs;--"):
        add(store, sample)
    assert found(store, text="ПРОБА №") == ["Проба №5"]
    assert found(store, text="油") == ["柴油"]
    assert found(store, text="%") == ["100%"]
    assert found(store, text="a_") == ["a_b"]
    assert found(store, text="';") == ["'; DROP TABLE runs;--"]


def test_runs_keep_their_order_when_the_clock_jumps_and_days_include_their_ends(store):
    add(store, "first")
    add(store, "second", "d5917", Stamp("Li", datetime(1970, 1, 1)))
    add(store, "third", stamp=Stamp("Li", datetime(2025, 4, 1)))
    assert found(store) == ["third", "second", "first"]
    assert found(store, first_day=date(2025, 3, 31), last_day=date(2025, 3, 31)) == ["first"]
    assert found(store, first_day=date(2025, 4, 1), last_day=date.max) == ["third"]
    assert found(store, method="d5917") == ["second"]
    assert found(store, before_id=3, limit=1) == ["second"]
    assert found(store, state="done") == []


def test_a_failed_inner_transaction_leaves_the_outer_one_whole(store):
    with store.transaction():
        add(store, "kept")
        with pytest.raises(KeyError), store.transaction():
            add(store, "dropped")
            raise KeyError
    assert found(store) == ["kept"]


def test_history_cannot_be_rewritten(store):
    add(store, "a")
    store.audit.add(STAMP, say("Sample"))
    for statement in ("UPDATE run_revisions SET body = ''", "DELETE FROM run_revisions", "DELETE FROM audit"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            store.database.execute(statement)


@pytest.mark.parametrize(
    ("tampering", "broken_id"),
    [
        ("UPDATE audit SET body = replace(body, 'Li', 'Wu') WHERE id = 2", 2),
        ("UPDATE audit SET run_id = 9 WHERE id = 1", 1),
        ("DELETE FROM audit WHERE id = 2", 3),
    ],
)
def test_the_chain_shows_where_the_trail_was_tampered_with(store, tampering, broken_id):
    for number in range(3):
        store.audit.add(STAMP, say("Sample"), run_id=1, old=number, new=number + 1)
    assert store.audit.first_broken_id() is None
    for statement in ("DROP TRIGGER audit_no_update", "DROP TRIGGER audit_no_delete", tampering):
        store.database.execute(statement)
    assert store.audit.first_broken_id() == broken_id


def test_threads_writing_at_once_keep_one_chain(store):
    def write():
        for _ in range(10):
            store.audit.add(STAMP, say("Sample"))

    threads = [threading.Thread(target=write) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(store.audit.newest(100)), store.audit.first_broken_id()) == (40, None)


def test_a_migration_is_all_or_nothing_and_older_code_refuses_its_result(store, tmp_path):
    add(store, "a")
    path, step = tmp_path / DATABASE_NAME, "ALTER TABLE runs ADD COLUMN colour TEXT"
    with pytest.raises(InputError):
        Database(path, [*MIGRATIONS, [step, "NOT SQL"]])
    assert found(Store(tmp_path)) == ["a"]
    assert Database(path, [*MIGRATIONS, [step]]).scalar("SELECT sample FROM runs WHERE colour IS NULL") == "a"
    with pytest.raises(InputError, match="upgrade PeakPi"):
        Store(tmp_path)


def test_a_damaged_database_is_reported_and_left_alone(tmp_path):
    path = tmp_path / DATABASE_NAME
    path.write_bytes(garbage := b"not a database" * 500)
    with pytest.raises(InputError, match="is damaged"):
        Store(tmp_path)
    assert path.read_bytes() == garbage
