import numpy as np
import pytest

from edge.lab.recording import summarise
from edge.realtime.journal.reader import Journal, ZoneRecord
from edge.realtime.journal.records import End, Header, Source
from edge.realtime.messages import RunPlan
from methods.conditions import Conditions, ZoneProgram
from methods.trace import Trace


def journal(oven_c, *, controlled=True, signal=(0.0, 0.0, 0.0), damaged=False):
    time_s = np.array([0.0, 60.0, 120.0])
    plan = RunPlan(key="k", conditions=Conditions(120, 1, {"oven": ZoneProgram(30)}), method="m", role="r")
    source = Source(
        name="GC",
        adc="ads1256",
        gain=1,
        converter_rate_hz=10,
        rate_hz=1,
        mains_hz=50,
        controlled_zones=("oven",) * controlled,
    )
    header = Header(plan=plan, unit="mV", simulated=False, wall_time=0.0, source=source)
    oven = ZoneRecord(time_s, np.array(oven_c), np.full(3, 30.0 if controlled else np.nan))
    end = End(outcome="done", time_s=120, wall_time=0.0)
    return Journal(header, Trace(time_s, np.array(signal)), {"oven": oven}, (), end, damaged)


def deviations(one):
    return [str(message) for message in summarise(one, "hash")[1].deviations]


@pytest.mark.parametrize("controlled", [True, False])
def test_an_excursion_is_found_just_beyond_the_tolerance(controlled):
    assert deviations(journal([30, 29.01, 30.99], controlled=controlled)) == []
    assert deviations(journal([30, 28.9, np.nan], controlled=controlled)) == [
        "Oven: -1.1 °C from the setpoint at 1.0 min; ±1 °C is allowed."
    ]


def test_lost_readings_are_counted():
    assert deviations(journal([30, 30, 30], signal=(1, np.nan, np.nan))) == ["Readings lost: 2"]


def test_a_damaged_journal_is_not_a_finished_run():
    assert summarise(journal([30, 30, 30]), "hash")[0] == "done"
    assert summarise(journal([30, 30, 30], damaged=True), "hash")[0] == "interrupted"
