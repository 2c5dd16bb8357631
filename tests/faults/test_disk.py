"""A small ext4 disk of its own, which fills up, and then fails as an SD card does: read-only."""

import os
import shutil
import subprocess
from contextlib import contextmanager, suppress

import pytest

from edge.lab.verifying import verify
from tests.appliance import wait_for
from tests.faults.records import assert_no_sample_is_lost
from tests.faults.van import HOT, ORDER, Van

CANNOT_STORE = "cannot be written"


class Card:
    def __init__(self, place):
        self.image, self.folder = place / "card.img", place / "card"
        self.folder.mkdir()
        with self.image.open("wb") as file:
            file.truncate(128 << 20)

    def run(self, *words):
        path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
        subprocess.run(words, check=True, capture_output=True, env={"PATH": path})

    def mount(self):
        self.run("mount", "-o", "loop,errors=remount-ro", self.image, self.folder)

    def remount(self, option):
        self.run("mount", "-o", f"remount,{option}", self.folder)

    @contextmanager
    def filled(self, leaving_bytes=0):
        with (filler := self.folder / "filler").open("wb", buffering=0) as file:
            os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(self.folder).free - leaving_bytes - (1 << 20))
            file.seek(0, os.SEEK_END)
            with suppress(OSError):
                while not leaving_bytes:
                    file.write(bytes(1024))
        try:
            yield
        finally:
            filler.unlink()


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    card = Card(tmp_path_factory.mktemp("card"))
    try:
        card.run("mkfs.ext4", "-q", "-m", "0", card.image)
        card.mount()
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("a loop disk cannot be mounted here: that needs root")
    yield card
    card.run("umount", "--lazy", card.folder)
    card.image.unlink()


@pytest.fixture(scope="module")
def van(card):
    place, data = card.folder.parent, card.folder / "data"
    data.mkdir()
    # Real pins are not on the card.
    (place / "mock").mkdir()
    (data / "mock").symlink_to(place / "mock")
    with Van(place, speed=5, data=data) as serving:
        serving.start().ok("/methods", HOT)
        yield serving


def warnings(van):
    return " ".join(van.ok("/status")["warnings"])


def assert_changes_are_refused_in_words(van, run_id):
    path, form = f"/runs/{run_id}", {"sample": "typed", "reason": "mistyped", "_revision": 1, "_form": "entries"}
    # A write-ahead log that has room left takes small changes even on a full disk.
    status, answer = van.api(f"{path}/approve", {"result_revision": 1})
    assert (status, CANNOT_STORE in answer["error"]) == (507, True)
    van.submit(f"{path}/entries", form, on=path)
    page = van.page(path)
    assert van.ok(path)["sample"] == "typed" or (CANNOT_STORE in page and 'value="typed"' in page)
    assert van.ok(path)["protocols"] == []
    assert van.ok(f"{path}/protocol.pdf").startswith(b"%PDF")


def test_a_nearly_full_disk_refuses_a_run_and_a_backup_on_it(van, card):
    with card.filled(leaving_bytes=10 << 20):
        status, answer = van.api("/runs", ORDER)
        assert (status, "The disk is nearly full" in answer["error"]) == (409, True)
        van.submit("/start", {**ORDER, "_form": "start"})
        assert "The disk is nearly full" in van.page("/")
        status, answer = van.api("/backup.zip")
        assert (status, "Free some space" in answer["error"]) == (409, True)
    assert (van.ok("/runs")["runs"], van.heating) == ([], False)


def test_a_run_outlasts_a_full_disk(van, card, tmp_path):
    earlier, run_id = van.import_run()[1]["id"], van.inject()
    van.run_on(1)
    with card.filled():
        wait_for(lambda: "kept in memory" in warnings(van), "the warning")
        assert "No space left" in van.page(f"/runs/{run_id}")
        assert_changes_are_refused_in_words(van, earlier)
        assert van.peakpi("backup", tmp_path / "backup.zip").returncode == 0
        assert (van.ok("/status")["state"], van.heating) == ("running", True)
        van.ok(f"/runs/{run_id}/finish", {})
        assert van.api("/runs", ORDER)[0] == 409
    assert van.ended(run_id)["result_revision"] == 1
    assert_no_sample_is_lost(van, run_id)
    wait_for(lambda: not warnings(van), "the warning to go")
    assert verify(van.data).problems == []


def test_a_card_that_turns_read_only_leaves_control_and_can_be_saved(van, card, tmp_path):
    earlier, run_id = van.import_run()[1]["id"], van.inject()
    van.run_on(12)
    card.remount("abort")  # what the kernel does after a write error
    wait_for(lambda: "kept in memory" in warnings(van), "the warning")
    assert "Read-only file system" in van.page("/")
    assert_changes_are_refused_in_words(van, earlier)
    assert (van.ok("/status")["state"], van.heating) == ("running", True)
    van.submit("/instrument/heaters-off", {})
    wait_for(lambda: not van.heating, "the heaters to go off")

    van.kill()
    card.run("umount", card.folder)
    card.mount()
    card.remount("ro")
    refused = van.peakpi("serve")
    assert (refused.returncode, refused.stderr.count("\n"), "Read-only" in refused.stderr) == (2, 1, True), refused
    assert verify(van.data).problems == []
    assert van.peakpi("backup", tmp_path / "backup.zip").returncode == 0

    card.remount("rw")
    assert van.start().ended(run_id)["status"] == "interrupted"
    assert van.times_s(run_id)[-1] > 1
