import numpy as np
import pytest

from edge.formats import memory, read_bytes
from edge.formats.aia_writer import write_cdf
from edge.lab.method_settings import condition_values
from methods.messages import InputError
from methods.trace import Trace
from tests.workbench import DIESEL, WHO


@pytest.fixture(autouse=True)
def room_for_an_hour_at_100_hz(monkeypatch):
    monkeypatch.setattr(memory, "installed_bytes", lambda: 270_000_000 + 110 * 360_000)


def record_for(lab, minutes):
    values = condition_values(lab.catalogue.get("en12916")[1])
    lab.method_settings.save_conditions("en12916", {**values, "length_s": 60 * minutes, "rate_hz": 100}, WHO)


def test_a_run_that_could_not_be_evaluated_is_refused_before_it_heats(bench):
    record_for(bench.lab, 61)
    with pytest.raises(InputError, match="At 100 Hz this computer has memory for a run of 60 min"):
        bench.lab.acquisition.start(DIESEL, WHO)
    assert (bench.lab.store.runs.newest(), bench.instrument.status().state) == (None, "idle")


def test_a_run_is_lengthened_only_as_far_as_it_fits(bench):
    record_for(bench.lab, 50)
    run = bench.lab.acquisition.start(DIESEL, WHO)
    bench.lab.acquisition.extend(run.id, 600, WHO)
    with pytest.raises(InputError, match="run of 60 min"):
        bench.lab.acquisition.extend(run.id, 1, WHO)
    assert bench.instrument.status().length_s == 3600


def test_a_sequence_pauses_and_says_why(bench):
    record_for(bench.lab, 61)
    bench.lab.sequence.add([DIESEL], WHO)
    bench.lab.sequence.start(WHO)
    bench.lab.tick()
    assert "run of 60 min" in str(bench.lab.sequence.state().reason)


@pytest.mark.parametrize(
    "write",
    [
        lambda count: write_cdf(Trace(np.arange(count) / 100, np.ones(count))),
        lambda count: b"".join(b"%d,1\n" % number for number in range(count)),
    ],
)
def test_a_file_is_read_only_if_it_fits(write):
    assert len(read_bytes(write(360_000), "trace", time_unit="s").trace) == 360_000
    with pytest.raises(InputError, match="memory for 360000 points"):
        read_bytes(write(360_001), "trace", time_unit="s")
