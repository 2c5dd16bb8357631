import numpy as np
import pytest

from edge.formats import read_file
from edge.realtime.journal.reader import JournalTail
from edge.realtime.journal.records import journal_path
from edge.supervisor.replay import with_recording
from methods.signal import LiveIntegrator, integrate
from tests.edge.realtime.rig import SIGNAL_ONLY, instrument, plan
from tests.simulation import Simulation
from tests.support import SHARED, needs_shared


def replaying(folder, file, text=SIGNAL_ONLY):
    return Simulation(with_recording(instrument(folder, f'{text}[mock]\nreplay = "{file}"')))


@needs_shared
@pytest.mark.parametrize("case", ["ezchrom-asc-fid-tab", "labsolutions-ri-standard"])
def test_a_real_trace_gives_the_same_areas_through_chip_driver_journal_and_live_integrator(tmp_path, case):
    file = SHARED / "chromatograms" / case / "trace.csv"
    live, tail = LiveIntegrator(), JournalTail(journal_path(tmp_path / "data", "run"))
    with replaying(tmp_path, file) as simulation:
        status = simulation.start(plan())
        while status.run_key:
            status = simulation.run_for(120)
            new = tail.poll()
            live.feed(new.time_s, new.signal, new.overloaded)
    assert live.integration.peaks
    replayed, direct = live.finish(tail.journal.trace).peaks, integrate(read_file(file).trace).peaks
    assert len(direct) > 3
    assert [peak.area for peak in replayed] == pytest.approx([peak.area for peak in direct], rel=0.005)
    assert [peak.rt_s for peak in replayed] == pytest.approx([peak.rt_s for peak in direct], abs=0.5)


@pytest.mark.parametrize("chain", ["", "[signal]\ndivider = 5\noffset_v = 1\nattenuation = 64\n"])
def test_a_replay_keeps_the_unit_scale_rate_and_length_of_its_file(tmp_path, chain):
    time_s = np.arange(750) / 25
    signal = -3e6 + 8e7 * np.exp(-(((time_s - 12) / 0.5) ** 2))
    np.savetxt(tmp_path / "a.csv", np.c_[time_s, signal], delimiter=",", header="Time (s),Signal (pA)", comments="")
    with replaying(tmp_path, "a.csv", SIGNAL_ONLY + chain) as simulation:
        trace = simulation.record(plan(length_s=5, rate_hz=1)).trace
    assert (trace.unit, trace.simulated, trace.overloaded.any()) == ("pA", True, False)
    assert len(trace) == pytest.approx(750, abs=1)
    assert (trace.signal.min(), trace.signal.max()) == pytest.approx((-3e6, 7.7e7), abs=200)
