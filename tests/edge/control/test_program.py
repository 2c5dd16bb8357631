import math

import pytest

from edge.control.program import Program


def test_holds_and_ramps_both_ways():
    program = Program(40, 300, [(5, 100, 180), (20, 60, 0), (10, 60, 30)])
    times_s = (-5, 300, 660, 1020, 1200, 1260, 1320, 9999)
    assert [program.at(time_s) for time_s in times_s] == [40, 40, 70, 100, 100, 80, 60, 60]
    assert (program.length_s, program.highest_c) == (1350, 100)


@pytest.mark.parametrize("ramp", [(0, 100, 0), (-5, 100, 0), (5, 100, -1), (5, math.nan, 0), (math.nan, 100, 0)])
def test_an_impossible_ramp_is_refused(ramp):
    with pytest.raises(ValueError):
        Program(40, 0, [ramp])
