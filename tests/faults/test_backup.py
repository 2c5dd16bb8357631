import hashlib
import io
import json
import os
import random
import threading
import time
import tracemalloc
import zipfile

import pytest

from edge.lab.restoring import restore
from edge.lab.verifying import verify
from edge.store import numbering
from edge.store.backup import Backup, write_backup
from edge.store.store import DATABASE_NAME, Store
from edge.supervisor.claims import claim_data
from methods.messages import InputError
from tests.faults.records import HARMS, SAMPLE, contents, journal, tamper
from tests.faults.van import two_peaks
from tests.workbench import WHO, Workbench
from web.app import create_app
from web.context import Options


@pytest.fixture
def backup(folder, tmp_path):
    write_backup(folder, target := tmp_path / "backup.zip")
    return target


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, changes, *, listed=True, **manifest_changes):
    """With `listed`, the manifest agrees with the changed members."""
    files = members(path)
    manifest = {**json.loads(files.pop("manifest.json")), **manifest_changes}
    files = {name: data for name, data in {**files, **changes}.items() if data is not None}
    if listed:
        manifest["files"] = {
            name: {"size": len(data), "sha256": hashlib.sha256(data).hexdigest()} for name, data in files.items()
        }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in {**files, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, data)


def assert_refused(backup, folder, words):
    before = contents(folder.parent)
    with pytest.raises(InputError, match=words):
        restore(backup, folder, WHO)
    assert contents(folder.parent) == before


def test_a_backup_holds_the_folder_but_for_what_is_the_devices_own(folder, tmp_path, monkeypatch):
    for name in ("gains.json", "notes/колонка.txt", "admin-code", "mock/pins", "set-aside/1/old", "runs/.a.new"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)
    (folder / "notes/loop").symlink_to(folder)
    os.mkfifo(folder / "pipe")
    monkeypatch.setattr(time, "time", lambda: 5.0)
    write_backup(folder, target := tmp_path / "backup.zip")

    files = members(target)
    manifest = json.loads(files.pop("manifest.json"))
    journals = {f"runs/{journal(folder, run_id).name}" for run_id in (1, 2, 3)}
    assert set(files) == {DATABASE_NAME, "gains.json", "protocols.json", "notes/колонка.txt", *journals}
    assert manifest["files"] == {
        name: {"size": len(data), "sha256": hashlib.sha256(data).hexdigest()} for name, data in files.items()
    }
    assert (manifest["version"], manifest["made_at"]) == (1, "1970-01-01T00:00:05Z")
    assert manifest["audit_head"] == Store(folder).audit.newest(1)[0].hash
    assert target.stat().st_mode & 0o777 == 0o600


def test_a_restored_folder_is_the_same_laboratory(folder, backup, tmp_path):
    restored = restore(backup, place := tmp_path / "new card", WHO)
    assert (restored.run_count, restored.set_aside, restored.next_serial) == (3, None, 3)
    assert (place / DATABASE_NAME).stat().st_mode & 0o777 == 0o600
    assert verify(place).problems == []
    old, new = Store(folder), Store(place)
    assert new.results.revisions(2) == old.results.revisions(2)
    assert new.protocols.file(2, "ru.pdf") == old.protocols.file(2, "ru.pdf")
    assert new.audit.newest(100)[1:] == old.audit.newest(100)
    assert str(new.audit.newest(1)[0].what) == "Restored from a backup"


def test_backups_taken_while_runs_come_in_are_each_consistent(folder, tmp_path):
    stop = threading.Event()
    with Workbench(folder) as bench:

        def work():
            while not stop.wait(0.01):
                bench.lab.intake.import_trace(two_peaks(), SAMPLE, WHO)

        (worker := threading.Thread(target=work)).start()
        try:
            made = [write_backup(folder, tmp_path / f"{number}.zip") for number in range(3)]
        finally:
            stop.set()
            worker.join()
    for number, backup in enumerate(made):
        restore(tmp_path / f"{number}.zip", tmp_path / str(number), WHO)
        assert (backup.unsound_run_ids, verify(tmp_path / str(number)).problems) == ([], [])


def test_a_large_file_passes_through_little_memory(folder, tmp_path):
    (folder / "large").write_bytes(bytes(40 << 20))
    tracemalloc.start()
    try:
        write_backup(folder, tmp_path / "backup.zip")
        restore(tmp_path / "backup.zip", tmp_path / "new", WHO)
        assert tracemalloc.get_traced_memory()[1] < 8 << 20
    finally:
        tracemalloc.stop()


def test_a_backup_that_fails_leaves_the_earlier_one(folder, backup, monkeypatch):
    def failing(_):
        yield b"PK"
        raise OSError(5, "Input/output error")

    before = contents(backup.parent)
    monkeypatch.setattr(Backup, "chunks", failing)
    with pytest.raises(OSError, match=r"backup\.zip"):
        write_backup(folder, backup)
    assert contents(backup.parent) == before


@pytest.mark.parametrize("harm", HARMS)
def test_a_damaged_database_never_replaces_a_good_backup(folder, backup, harm):
    HARMS[harm](folder)
    before = contents(backup.parent)
    with pytest.raises(InputError, match=r"data/peakpi.sqlite3: The database is (damaged|missing)"):
        write_backup(folder, backup)
    assert contents(backup.parent) == before


@pytest.mark.parametrize(
    ("name", "words"), [("data/a.zip", "inside the data folder"), ("no/a.zip", "does not exist"), ("a", "not a backup")]
)
def test_a_backup_overwrites_nothing_else(folder, tmp_path, name, words):
    (tmp_path / "a").write_text("version = 1")
    with pytest.raises(InputError, match=words):
        write_backup(folder, tmp_path / name)


def test_a_backup_names_the_runs_whose_raw_data_is_no_longer_right(folder, backup):
    journal(folder, 1).unlink()
    journal(folder, 3).write_bytes(b"")
    assert write_backup(folder, backup).unsound_run_ids == [1, 3]


def test_restoring_sets_the_present_aside_and_keeps_faults_and_protocol_numbers(folder, backup):
    with Workbench(folder) as bench:
        later = bench.lab.intake.import_trace(two_peaks(), SAMPLE, WHO)
        assert bench.lab.issuing.approve(later.id, 1, WHO).number == "V-00003"
    (folder / "faults.json").write_text('{"version": 1, "faults": {}}')
    (folder / DATABASE_NAME).write_bytes(b"noise" * 5000)
    before = contents(folder)

    restored = restore(backup, folder, WHO)
    assert {**contents(restored.set_aside), "faults.json": contents(folder)["faults.json"]} == before
    assert (restored.later_run_count, restored.next_serial) == (1, 4)
    assert restore(backup, folder, WHO).set_aside != restored.set_aside
    with Workbench(folder) as bench:
        assert bench.lab.issuing.approve(3, 1, WHO).number == "V-00004"


@pytest.mark.parametrize("moves", range(6))
def test_a_restore_that_is_cut_is_never_taken_for_whole_and_can_be_repeated(folder, backup, monkeypatch, moves):
    numbering.remember(folder, 7)
    rename, left = os.rename, iter(range(moves))

    def failing(*paths):
        if next(left, None) is None:
            raise KeyboardInterrupt
        rename(*paths)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "rename", failing)
        restore(backup, folder, WHO)
    if moves:
        with pytest.raises(InputError, match="missing or empty"):
            Store(folder)
    assert restore(backup, folder, WHO).next_serial == 8
    assert verify(folder).problems == []


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give files away")
def test_under_sudo_the_files_are_the_services(folder, backup):
    os.chown(folder, 4321, 4321)
    restore(backup, folder, WHO)
    owned = (folder / DATABASE_NAME, folder / "runs", journal(folder, 1), folder / "set-aside")
    assert {path.stat().st_uid for path in owned} == {4321}


def test_restoring_is_refused_while_the_appliance_runs(folder, backup):
    with claim_data(folder):
        assert_refused(backup, folder, "another PeakPi is using this data folder")


@pytest.mark.parametrize(
    "name",
    [
        "../escaped",
        "runs/../../escaped",
        "{tmp}/escaped",
        "a\\b",
        "a//b",
        "admin-code",
        f"{DATABASE_NAME}-wal",
        "a" * 300,
    ],
)
def test_an_unsafe_name_is_refused(folder, backup, tmp_path, name):
    repack(backup, {name.format(tmp=tmp_path): b"x"})
    assert_refused(backup, folder, "not a safe name")


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({}, {"version": 2}, "format version 2.*upgrade PeakPi"),
        ({}, {"made_at": 5}, "manifest cannot be read"),
        ({}, {"audit_head": "0" * 64}, "audit trail does not end"),
        ({"extra": b"x"}, {"listed": False}, "not as the manifest lists it"),
        ({"protocols.json": None}, {"listed": False}, "is missing"),
        ({"protocols.json": b'{"version":1,"last_serial":1}'}, {"listed": False}, "has changed since"),
        ({DATABASE_NAME: None}, {}, "is missing"),
        ({DATABASE_NAME: b""}, {}, "its database is damaged"),
        ({DATABASE_NAME: b"noise" * 5000}, {}, "its database is damaged"),
        ({"protocols.json/a": b"x"}, {}, "inside another file"),
    ],
)
def test_an_unsound_backup_changes_nothing(folder, backup, changes, options, words):
    repack(backup, changes, **options)
    assert_refused(backup, folder, words)


def test_a_newer_database_is_refused(folder, backup):
    tamper(folder, "PRAGMA user_version = 99")
    repack(backup, {DATABASE_NAME: (folder / DATABASE_NAME).read_bytes()})
    assert_refused(backup, folder, "format version 99.*upgrade PeakPi")


def test_a_bomb_is_refused_before_it_is_unpacked(folder, backup, monkeypatch):
    monkeypatch.setattr("edge.store.unpacking._ANY_RATIO_BYTES", 1 << 20)
    repack(backup, {"bomb": bytes(80 << 20)})
    assert_refused(backup, folder, "would unpack to 8. MB")


def test_a_garbled_backup_is_refused_cleanly_or_restores_whole(backup, tmp_path):
    sound, chance, refused = backup.read_bytes(), random.Random(7), 0
    directory = zipfile.ZipFile(io.BytesIO(sound)).start_dir
    for number in range(60):
        data = bytearray(sound[: chance.randrange(len(sound))] if number < 5 else sound)
        for _ in range(chance.randint(1, 3) * (number >= 5)):
            data[chance.randrange(directory if number % 4 else 0, len(data))] = chance.randrange(256)
        backup.write_bytes(data)
        try:
            restore(backup, place := tmp_path / str(number), WHO)
        except InputError:
            refused += 1
            assert not any(place.iterdir())
        else:
            assert len(Store(place).protocols.of_group(2)) == 2
    assert refused > 30


def test_the_copy_of_a_download_that_was_cut_is_cleared_at_the_next_start(bench):
    (left := bench.folder / ".peakpi-cut").mkdir()
    (left / DATABASE_NAME).touch()
    create_app(bench.lab, Options())
    assert not left.exists()
