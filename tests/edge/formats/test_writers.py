import io
import re
import subprocess
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from edge.formats import read_bytes
from edge.formats.aia_writer import write_cdf
from edge.formats.csv_writer import write_csv
from methods.signal.model import Peak
from methods.trace import Trace
from tests.edge.formats.samples import SIGNAL, TIME_S, assert_is_the_run
from tests.support import find_tool

TRACE = Trace(TIME_S, SIGNAL, "mV")
TROUBLED = Trace(TIME_S, np.where((TIME_S < 1) | (TIME_S == 9), np.nan, SIGNAL), "mV", SIGNAL > 80, simulated=True)
PEAK = Peak(
    rt_s=30, area=450, height=90, start_s=22, end_s=38, baseline=((22, 0.25), (38, 0.125)), code="BV", width_half_s=4.5
)
each_writer = pytest.mark.parametrize("write", [write_csv, write_cdf])


def round_trip(write, trace):
    return read_bytes(write(trace), "export").trace


def ncdump(tmp_path, data):
    (tmp_path / "run.cdf").write_bytes(data)
    dump = subprocess.check_output([find_tool("ncdump"), "run.cdf"], cwd=tmp_path)
    return " ".join(re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), dump).decode().split())


@each_writer
@pytest.mark.parametrize("unit", ["mV", "", "25 uV", "ед."])
def test_a_trace_comes_back(write, unit):
    trace = round_trip(write, replace(TRACE, unit=unit))
    assert_is_the_run(trace)
    assert (trace.unit, trace.simulated, trace.overloaded) == (unit, False, None)


@each_writer
def test_gaps_overload_and_the_simulated_mark_come_back(write):
    trace = round_trip(write, TROUBLED)
    np.testing.assert_allclose(trace.signal, TROUBLED.signal, rtol=1e-7)
    np.testing.assert_array_equal(trace.overloaded, TROUBLED.overloaded)
    assert (trace.unit, trace.simulated) == ("mV", True)


@each_writer
def test_absent_samples_late_in_a_day_do_not_move_the_others(write):
    time_s = 86_000 + np.delete(np.arange(500), range(100, 130)) / 100
    np.testing.assert_allclose(round_trip(write, Trace(time_s, time_s * 0)).time_s, time_s, rtol=0, atol=1e-7)


def test_no_overload_flag_is_dropped_however_many_there_are():
    generator = np.random.default_rng(1)
    trace = Trace(np.arange(9000) / 30, np.ones(9000), overloaded=generator.random(9000) < 0.2)
    assert round_trip(write_csv, trace).overloaded[trace.overloaded].all()


def test_the_csv_is_two_columns_under_one_header_line():
    assert write_csv(TRACE).startswith(b"time_s,signal_mV\n0,0.5\n0.5,0.499\n")
    data = write_csv(TROUBLED)
    assert data.startswith(b"time_s,signal_mV SIMULATED OVERLOADED 29.5..30.5\n0,nan\n")
    np.testing.assert_array_equal(np.loadtxt(io.BytesIO(data), delimiter=",", skiprows=1).T, [TIME_S, TROUBLED.signal])


def test_the_netcdf_librarys_own_reader_sees_the_trace_and_peak_table(tmp_path):
    dip = Peak(
        rt_s=50, area=50, height=5, start_s=45, end_s=55, baseline=((45, 0), (55, 0)), code="MB", width_half_s=2,
        negative=True, manual=True,
    )  # fmt: skip
    injected_at = datetime(2025, 3, 1, 14, 5, 9, tzinfo=timezone(timedelta(hours=8)))
    dump = ncdump(tmp_path, write_cdf(TROUBLED, [PEAK, dip], "Проба №5 柴油", injected_at, ["п-ксилол", ""]))
    for expected in (
        ':sample_name = "Проба №5 柴油"',
        ':experiment_title = "SIMULATED"',
        ':injection_date_time_stamp = "20250301140509+0800"',
        ':dataset_completeness = "C1+C2"',
        ':detector_unit = "mV"',
        "point_number = 121 ;",
        "actual_sampling_interval = 0.5 ;",
        "ordinate_values = NaNf, NaNf, 0.483,",
        "peak_retention_time = 30, 50 ;",
        "peak_area = 450, -50 ;",
        "baseline_stop_value = 0.125, 0 ;",
        'peak_stop_detection_code = "V", "B" ;',
        'peak_name = "п-ксилол", "" ;',
        "manually_reintegrated_peaks = 0, 1 ;",
    ):
        assert expected in dump


@pytest.mark.parametrize("points", [0, 1])
def test_a_run_aborted_at_once_still_exports(tmp_path, points):
    trace = Trace(TIME_S[:points], SIGNAL[:points], "mV", np.zeros(points, bool))
    assert write_csv(trace).count(b"\n") == points + 1
    assert "float ordinate_values(point_number)" in ncdump(tmp_path, write_cdf(trace))


def test_a_long_peak_name_is_cut_at_a_whole_character(tmp_path):
    assert f'peak_name = "{"苯" * 84}"' in ncdump(tmp_path, write_cdf(TRACE, [PEAK], names=["苯" * 100]))
