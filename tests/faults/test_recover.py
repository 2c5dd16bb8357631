import shutil

import pytest

from edge.lab import exporting
from edge.lab.recovering import recover
from edge.lab.restoring import restore
from edge.lab.verifying import verify
from edge.store.backup import write_backup
from edge.store.runs import Search
from edge.store.store import DATABASE_NAME
from methods.messages import InputError
from tests.faults.records import HARMS, PASSWORD, SAMPLE, SOLVENTS, STANDARD, contents, journal, tamper
from tests.faults.van import two_peaks
from tests.workbench import DIESEL, WHO, Workbench, sample_orders
from web.app import create_app
from web.context import Options


def history(lab):
    return [(run.id, run.role, run.sample, run.status, run.operator) for run in lab.store.runs.search(Search())][::-1]


@pytest.mark.parametrize("harm", HARMS)
def test_runs_come_back_as_entered_and_the_damaged_file_is_kept(folder, harm):
    HARMS[harm](folder)
    before = contents(folder)
    recovered = recover(folder, WHO)
    assert contents(recovered.set_aside).get(DATABASE_NAME) == before.get(DATABASE_NAME)
    assert verify(folder).problems == []
    with Workbench(folder) as bench:
        lab = bench.lab
        assert history(lab) == [
            (1, "standard", "", "done", WHO),
            (2, "sample", "Проба №5", "done", WHO),
            (3, "sample", "柴油", "done", WHO),
        ]
        assert lab.store.runs.revision(2).fields["internal_standard_amount"] == 10
        assert lab.traces.raw(lab.traces.run(2)).signal.tolist() == two_peaks().signal.tolist()
        assert not any(run.valid or run.pending for run in lab.store.runs.search(Search()))
        assert lab.store.protocols.next_serial() == recovered.next_serial == 3


def test_settings_that_can_be_read_are_saved_and_a_new_result_says_what_was_lost(folder):
    HARMS["middle"](folder)
    (folder / "protocols.json").unlink()
    assert recover(folder, WHO).undefined_methods == []
    with Workbench(folder) as bench:
        lab = bench.lab
        assert lab.accounts.with_password(WHO, PASSWORD)
        lab.intake.reuse(1, STANDARD, WHO)
        lab.calibrating.put_in_force("solvents", WHO)
        lab.review.evaluate_afresh(2, WHO)
        result = lab.store.results.newest(2)
        assert result.outcome.results["second"].reported == "60.00"
        assert any("any correction made to it before is lost" in str(one) for one in result.outcome.deviations)
        assert lab.issuing.approve(2, result.number, WHO).number == "V-00003"


def test_runs_of_a_lost_method_can_be_seen_exported_and_once_it_is_defined_evaluated(folder):
    HARMS["missing"](folder)
    assert recover(folder, WHO).undefined_methods == ["solvents"]
    with Workbench(folder) as bench:
        lab, client = bench.lab, create_app(bench.lab, Options()).test_client()
        paths = ["/", "/runs", "/settings", "/settings/audit", "/api/v1/runs/export.zip?run=1&run=2&run=3"]
        for run_id in (1, 2):
            paths += [f"/runs/{run_id}", f"/live/runs/{run_id}/samples"]
            paths += [f"/api/v1/runs/{run_id}{rest}" for rest in ("", "/peaks", "/trace.csv", "/trace.cdf")]
        assert {path: client.get(path).status_code for path in paths} == dict.fromkeys(paths, 200)
        assert [round(one.peak.rt_s) for one in lab.review.view(2).annotation.peaks] == [2, 4]

        lab.method_settings.define(SOLVENTS, WHO, replacing="solvents")
        lab.intake.reuse(1, STANDARD, WHO)
        lab.calibrating.put_in_force("solvents", WHO)
        lab.review.evaluate_afresh(3, WHO)
        assert lab.store.results.newest(3).outcome.results["second"].reported == "60.00"


def test_replicates_settings_and_a_cut_run_come_back(bench):
    bench.calibrate("pndf13-25")
    for order in sample_orders("pndf13-25"):
        bench.add(order)
    cut = bench.lab.acquisition.start(DIESEL, WHO)
    bench.until(lambda: bench.instrument.status().elapsed_s > 30)
    bench.power_up()
    bench.lab.tick()
    runs, settings = bench.lab.store.runs.search(Search()), bench.lab.catalogue.get("pndf13-25")[1].settings
    csv = exporting.trace_csv(bench.lab, runs[0])
    bench.__exit__()

    HARMS["missing"](bench.folder)
    recover(bench.folder, WHO)
    bench.power_up()
    again = bench.lab.store.runs.search(Search())
    assert [(run.id, run.key, run.group_id, run.made_at) for run in again] == [
        (run.id, run.key, run.group_id, run.made_at) for run in runs
    ]
    assert (again[0].id, again[0].status, exporting.trace_csv(bench.lab, again[0])) == (cut.id, "interrupted", csv)
    assert bench.lab.catalogue.get("pndf13-25")[1].settings == settings


def test_an_unreadable_journal_is_named_and_the_others_keep_their_numbers(folder):
    HARMS["empty"](folder)
    journal(folder, 2).write_bytes(b"noise")
    (unreadable,) = recover(folder, WHO).unreadable
    assert journal(folder, 2).name in unreadable
    with Workbench(folder) as bench:
        assert [run[0] for run in history(bench.lab)] == [1, 3]


def test_the_next_protocol_can_be_named_but_never_as_one_that_is_taken(folder):
    HARMS["noise"](folder)
    before = contents(folder)
    with pytest.raises(InputError, match="protocols up to 2 have been issued"):
        recover(folder, WHO, 2)
    assert contents(folder) == before
    assert recover(folder, WHO, 40).next_serial == 40
    HARMS["noise"](folder)
    assert recover(folder, WHO).next_serial == 40


def test_a_sound_database_is_kept_and_gains_the_runs_made_since_its_backup(folder, tmp_path):
    write_backup(folder, tmp_path / "backup.zip")
    with Workbench(folder) as bench:
        bench.lab.intake.import_trace(two_peaks(), {**SAMPLE, "sample": "later"}, WHO)
    aside = restore(tmp_path / "backup.zip", folder, WHO).set_aside
    shutil.copy(journal(aside, 4), folder / "runs")
    recovered = recover(folder, WHO)
    assert (recovered.rebuilt, recovered.run_count, recovered.set_aside) == (False, 1, None)
    with Workbench(folder) as bench:
        assert history(bench.lab)[3] == (4, "sample", "later", "done", WHO)
        assert len(bench.lab.store.protocols.of_group(2)) == 2


def test_a_garbled_account_counts_as_damage_and_the_other_settings_are_saved(folder):
    tamper(folder, "UPDATE documents SET body = CAST(x'7bff7d' AS TEXT) WHERE name LIKE 'account/%'")
    recovered = recover(folder, WHO)
    assert (recovered.rebuilt, recovered.account_count, recovered.undefined_methods) == (True, 0, [])


def test_a_newer_database_is_not_taken_for_a_damaged_one(folder):
    tamper(folder, "PRAGMA user_version = 99")
    before = contents(folder)
    with pytest.raises(InputError, match="upgrade PeakPi"):
        recover(folder, WHO)
    assert contents(folder) == before
