"""The four commands, as a person at the terminal meets them."""

import sys

import pytest

from edge.cli.main import main
from tests.edge.realtime import rig
from tests.faults.records import HARMS, journal, tamper


@pytest.fixture
def peakpi(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["peakpi", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return call


def test_from_backup_through_damage_to_restore_and_recovery(peakpi, folder, tmp_path):
    config, backup = rig.instrument_file(tmp_path, rig.SIGNAL_ONLY), tmp_path / "копия 1.zip"
    assert peakpi("backup", "--config", config, backup)[::2] == (0, "")
    HARMS["middle"](folder)
    status, out, _ = peakpi("verify", "--config", config)
    assert (status, "PROBLEM: " in out, "peakpi restore" in out) == (1, True, True)

    status, out, _ = peakpi("restore", "--data", folder, backup)
    assert (status, "set-aside/1-" in out, "The next protocol is number 3." in out) == (0, True, True)
    status, out, _ = peakpi("verify", "--data", folder)
    assert (status, out.splitlines()[-1]) == (0, "All is whole.")

    HARMS["empty"](folder)
    journal(folder, 3).write_bytes(b"")
    status, out, _ = peakpi("recover", "--data", folder, "--next-protocol", 12)
    assert status == 1
    for words in (
        "from their journals: 2.",
        "solvents has lost its definition",
        "number 12.",
        "Left as it is: 0000003",
    ):
        assert words in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("verify", "--data or --config"),
        ("verify --data {tmp}/none", "is not a PeakPi data folder"),
        ("recover --data {tmp}", "is not a PeakPi data folder"),
        ("backup --data {tmp}/none {tmp}/a.zip", "is not a PeakPi data folder"),
        ("backup --data {tmp}/data {tmp}", "is not a backup"),
        ("restore --data {tmp}/data {tmp}/none.zip", "does not exist"),
        ("restore --data {tmp}/data {tmp}/data/protocols.json", "is not a PeakPi backup"),
        ("verify --data {tmp}/data", "upgrade PeakPi"),
        ("backup --data {tmp}/data {tmp}/a.zip", "upgrade PeakPi"),
    ],
)
def test_a_refusal_is_one_line_and_makes_nothing(peakpi, folder, tmp_path, arguments, words):
    tamper(folder, "PRAGMA user_version = 99")
    status, out, error = peakpi(*(word.format(tmp=tmp_path) for word in arguments.split()))
    assert (status, out, error.count("\n"), words in error) == (2, "", 1, True), error
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
