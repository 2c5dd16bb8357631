import json
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

from edge.cli.integrate import command
from edge.formats import read_file
from edge.formats.csv_writer import write_csv
from methods.messages import InputError
from methods.trace import Trace
from tests.support import peakpi

TIME_S = np.arange(3001) / 10
AREA_OF_UNIT_HEIGHT = 2 * math.sqrt(2 * math.pi)


def save(path, heights, simulated=False):
    """Gaussian peaks with a standard deviation of 2 s, at the given times."""
    signal = 5 + np.random.default_rng(len(heights)).normal(0, 0.001, len(TIME_S))
    signal += sum(height * np.exp(-0.5 * ((TIME_S - rt_s) / 2) ** 2) for rt_s, height in heights.items())
    path.write_bytes(write_csv(Trace(TIME_S, signal, "mV", simulated=simulated)))
    return path


def integrate(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def run(tmp_path):
    return save(tmp_path / "run.csv", {90: 10, 180: 30})


def test_json_follows_the_contract(run):
    done = peakpi("integrate", run, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    table = json.loads(done.stdout)
    assert [table[key] for key in ("unit", "points", "first_time_s", "last_time_s")] == ["mV", 3001, 0, 300]
    assert (table["signal_min"], table["signal_max"]) == pytest.approx((5, 35), abs=0.01)
    for peak, (rt_s, height) in zip(table["peaks"], [(90, 10), (180, 30)], strict=True):
        measured = [peak[key] for key in ("rt_s", "height", "area", "width_half_s")]
        assert measured == pytest.approx([rt_s, height, height * AREA_OF_UNIT_HEIGHT, 4.71], rel=0.005)
        assert peak["start_s"] < rt_s - 5 < rt_s + 5 < peak["end_s"]


def test_a_bad_file_gets_one_line_and_status_2(tmp_path):
    (tmp_path / "bad.csv").write_text("time_s,signal\n0,1\n1,oops\n2,3\n3,4\n")
    done = peakpi("integrate", tmp_path / "bad.csv", "--json")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "bad.csv, line 3: “1,oops”" in done.stderr


def test_the_table_reads_plainly(tmp_path):
    text = integrate(save(tmp_path / "run.csv", {90: 10, 180: 30}, simulated=True)).stdout
    assert "run.csv  SIMULATED" in text
    assert "Area, mV·s" in text
    assert re.search(r"2 +3\.000 +180\.0\d +150\.\d\d +7[45]\.\d+ ", text)
    assert "No peaks found." in integrate(save(tmp_path / "blank.csv", {})).stdout


def test_many_files_show_progress_and_go_on_past_a_bad_one(run, tmp_path):
    done = integrate(run, tmp_path / "gone.csv", run, "--json")
    assert done.exit_code == 2
    assert [json.loads(line)["file"] for line in done.stdout.splitlines()] == [str(run)] * 2
    assert re.findall(r"\[\d/3\]|no such file", done.stderr) == ["[1/3]", "[2/3]", "no such file", "[3/3]"]


def test_an_assumption_is_told_and_can_be_corrected(run):
    run.write_bytes(run.read_bytes().replace(b"time_s", b"time"))
    assumed = integrate(run, "--json")
    assert "Assumed: seconds" in assumed.stderr
    assert "Assumed: seconds" in json.loads(assumed.stdout)["notes"][0]
    told = integrate(run, "--json", "--time-unit", "min")
    assert (told.stderr, json.loads(told.stdout)["last_time_s"]) == ("", 18000)


def test_a_blank_is_subtracted(run, tmp_path):
    table = json.loads(integrate(run, "--json", "--blank", save(tmp_path / "blank.csv", {90: 10})).stdout)
    assert [round(peak["rt_s"]) for peak in table["peaks"]] == [180]


@pytest.mark.parametrize("name", ["out.csv", "OUT.CDF"])
def test_export_and_plot(run, tmp_path, name):
    assert integrate(run, "--export", tmp_path / name, "--plot", tmp_path / "out.svg").exit_code == 0
    np.testing.assert_allclose(read_file(tmp_path / name).trace.signal, read_file(run).trace.signal, rtol=1e-7)
    assert (b"peak_area" in (tmp_path / name).read_bytes()) == (name == "OUT.CDF")
    assert ElementTree.parse(tmp_path / "out.svg").getroot().tag == "{http://www.w3.org/2000/svg}svg"


@pytest.mark.parametrize(
    ("flag", "name", "copies", "said"),
    [
        ("--export", "run.csv", 1, "would overwrite"),
        ("--export", "out.txt", 1, r"ends in \.csv or \.cdf"),
        ("--plot", "nowhere/out.svg", 1, "no such folder"),
        ("--plot", "out.svg", 2, "one FILE at a time"),
    ],
)
def test_a_bad_output_is_refused_before_anything_is_written(run, tmp_path, flag, name, copies, said):
    before = run.read_bytes()
    with pytest.raises(InputError, match=said):
        integrate(*[run] * copies, flag, tmp_path / name)
    assert (list(tmp_path.iterdir()), run.read_bytes()) == ([run], before)
