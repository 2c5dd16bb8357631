"""A few of the cuts; `python -m tests.faults.power_cuts` makes all 200."""

import pytest

from edge.lab.verifying import verify
from tests.faults import power_cuts
from tests.faults.records import journal
from tests.workbench import DIESEL, WHO


def test_it_comes_back_whole_after_each_kind_of_cut(tmp_path):
    moments = ("first start", "run", "approval", "sequence", "migration")
    tally, _ = power_cuts.live(tmp_path, 3, moments)
    assert all(tally[moment] == 1 for moment in moments)


@pytest.mark.parametrize("kept_bytes", [0, 9, 60])
def test_a_run_cut_before_its_header_was_synced_is_interrupted_and_empty(bench, kept_bytes):
    run = bench.lab.acquisition.start(DIESEL, WHO)
    bench.power_up()
    path = journal(bench.folder, run.id)
    path.write_bytes(path.read_bytes()[:kept_bytes])
    bench.lab.tick()
    view = bench.lab.review.view(run.id)
    assert (view.run.status, view.annotation.peaks, view.revision.fields["sample"]) == ("interrupted", (), "Tank 7")
    assert verify(bench.folder).problems == []
