import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.formats import read_bytes, read_file
from methods.messages import InputError
from tests.edge.formats.samples import POINTS, assert_is_the_run, plain, xlsx


def read(text, encoding_saved="utf-8", **options):
    return read_bytes(text.encode(encoding_saved), "run.csv", **options)


def notes(chromatogram):
    return " ".join(map(str, chromatogram.notes))


SAVED = {
    "semicolons": (plain("Время, с;Сигнал, мВ", "{t};{y}", ","), "cp1251"),
    "russian minutes": (plain("Проба №5\n\nВремя (мин)\tСигнал (мВ)", "{m:.9f}\t{y}", ","), "cp1251"),
    "chinese": (plain("柴油样品\n保留时间/分钟,信号/毫伏", "{m:.9f},{y}"), "gbk"),
    "full-width": (plain("时间（s），电压（mV）", "{t}，{y}"), "utf-8-sig"),
    "spaces": (plain("Retention Time (s) Detector signal (mV)", "  {t:8.2f} {y:10.3f} "), "ascii"),
    "spaces and commas": (plain("Time [s]   FID [mV]", "{t} {y}", ","), "utf-16"),
    "comma and space": (plain("Time, s, Signal, mV", "{t}, {y}"), "ascii"),
    "quoted decimal commas": (plain('"t, s","U, mV"', '"{t}","{y}"', ","), "ascii"),
    "row of units": (plain("Time;Signal\nmin;mV\n-----;-----", "{m:.9f};{y}"), "ascii"),
    "numbers in the title": (plain("Run,7\n2024,5\nRate,2,Hz\n\ntime_s,signal_mV"), "ascii"),
    "empty rows": (plain(",,\ntime_s,signal_mV,\n,,", "{t},{y},\n,,\n"), "ascii"),
    "empty first column": (plain(";time_s;signal_mV", ";{t};{y}"), "ascii"),
    "row numbers": (plain(",time_s,signal_mV", "{n},{t},{y}"), "ascii"),
    "masshunter": (plain("#Point,X(Minutes),Y(mV)", "{n},{m:.9f},{y}"), "ascii"),
    "signal first": (plain("signal_mV,time_s", "{y},{t}"), "ascii"),
    "two time columns": (plain("Time (s),Time (min),Signal (mV)", "{t},{m},{y}"), "ascii"),
    "a column of words": (plain("sample\ttime_ms\tmV", "Diesel 1\t{t}e3\t{y}"), "ascii"),
    "separator hint": (plain("sep=;\ntime_s;signal_mV", "{t};{y}"), "ascii"),
    "comments": (plain("# a run\n# time_s signal_mV", "{t} {y}", footer="# end"), "ascii"),
    "typographic minus": (plain().replace("-", "−"), "utf-8"),
    "a step column": (plain("Zeit (min)\tSchritt (s)\tWert (mV)", "{m:.9f}\t0.5\t{y}", ","), "ascii"),
    "units twice": (plain("time_s,signal_mV\ns,-"), "ascii"),
    "a split unit": (plain("Time S,Signal M V"), "ascii"),
    "dos end mark": (plain() + "\x1a", "ascii"),
}


@pytest.mark.parametrize("way", SAVED)
def test_columns_as_people_save_them(way):
    chromatogram = read(*SAVED[way])
    assert_is_the_run(chromatogram.trace)
    assert (chromatogram.trace.unit, chromatogram.notes) == ("mV", ())


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(
    signal=st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=30),
    layout=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    style=st.sampled_from(["{!r}", "{:.17e}", '"{!r}"', "{:+.17E} "]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]),
    has_header=st.booleans(),
)
def test_any_numbers_come_back_exactly(signal, layout, style, end, encoding, has_header):
    separator, sign = layout
    rows = [separator.join(style.format(v).replace(".", sign) for v in (n / 4, y)) for n, y in enumerate(signal)]
    trace = read(end.join([f"time{separator}signal"] * has_header + rows), encoding, time_unit="s").trace
    assert list(trace.signal) == signal
    assert list(trace.time_s) == [n / 4 for n in range(len(signal))]


@pytest.mark.parametrize(("group", "sign"), [(",", "."), (".", ","), ("\xa0", ","), (" ", ","), ("'", ".")])
def test_grouped_thousands(group, sign):
    text = plain("time_s;signal", "{t};{c:,.0f}").translate({ord(","): group, ord("."): sign})
    assert_is_the_run(read(text).trace, 1000)


def test_a_comma_that_could_be_either_is_reported():
    chromatogram = read("time_s\tsignal\n0\t1,234\n1\t1,500\n2\t1,250\n")
    assert list(chromatogram.trace.signal) == [1.234, 1.5, 1.25]
    assert "1,234 was read as a decimal sign" in notes(chromatogram)


@pytest.mark.parametrize("rate_hz", [0.4, 1, 2, 5, 10, 12.5, 20, 50, 100, 200])
@pytest.mark.parametrize(("unit", "unit_s"), [("seconds", 1), ("minutes", 60)])
def test_an_unstated_time_unit_is_assumed_and_reported(rate_hz, unit, unit_s):
    time_s = np.arange(0, 150, 1 / rate_hz)
    chromatogram = read("".join(f"{t / unit_s:.7f},1\n" for t in time_s))
    np.testing.assert_allclose(chromatogram.trace.time_s, time_s, atol=1e-5)
    assert f"Assumed: {unit}, so the run lasts 2.5 min" in notes(chromatogram)
    assert "--time-unit" in notes(chromatogram)


def test_a_given_time_unit_serves_only_where_the_file_states_none():
    given_unit = read(plain("x,y"), time_unit="min")
    assert (given_unit.trace.time_s[-1], given_unit.notes) == (3600, ())
    stated = read(plain(), time_unit="min")
    assert stated.trace.time_s[-1] == 60
    assert "its own time unit (seconds)" in notes(stated)


@pytest.mark.parametrize("title", ["Sample,SEC 8", "Mix H,batch 2", "Run time (min),30", "Run time 30 min"])
def test_a_title_is_not_taken_for_a_time_unit(title):
    chromatogram = read(plain(title))
    assert_is_the_run(chromatogram.trace)
    assert "Assumed: seconds" in notes(chromatogram)


def test_row_numbers_without_a_header_are_not_the_time():
    assert_is_the_run(read(plain("", "{n},{t},{y}")).trace)


def test_further_columns_are_channels():
    text = plain("time_s,FID (pA),TCD (mV)", "{t},3,{y}")
    assert "the file has FID (pA), TCD (mV)" in notes(read(text))
    assert_is_the_run(read(text, channel="tcd").trace)


@pytest.mark.parametrize("footer", ["End of data", "Total,123.4", ",55", "60.5", "Printed 01.02.2024\nby Ivanov"])
def test_a_footer_is_left_out_and_reported(footer):
    chromatogram = read(plain(footer=footer))
    assert_is_the_run(chromatogram.trace)
    assert "from line 123 on" in notes(chromatogram)


@pytest.mark.parametrize("lost", ["", "nan", "#N/A"])
def test_a_missing_value_is_a_gap(lost):
    chromatogram = read(f"time_s,signal\n0,1\n1,{lost}\n2,3\n3,4\n")
    np.testing.assert_array_equal(chromatogram.trace.signal, [1, np.nan, 3, 4])
    assert "gaps: 1" in notes(chromatogram)


def test_times_rounded_until_they_repeat_are_spaced_evenly():
    time_s = np.arange(2000) / 50
    chromatogram = read("time_min,signal\n" + "".join(f"{t / 60:.3f},1\n" for t in time_s))
    np.testing.assert_allclose(chromatogram.trace.time_s, time_s, atol=0.001)
    assert "spaced evenly" in notes(chromatogram)


@pytest.mark.parametrize("line", [2, 3, 60])
@pytest.mark.parametrize(
    "row", ["{t},1.2x", "{t},1,5", "{t},1.2.3", "{t},inf", "{t},1e999", "{t},1_0", "{t}", "{t}O,1"]
)
def test_a_bad_row_is_refused_by_line(line, row):
    lines = plain().split("\n")
    lines[line - 1] = row.format(t=POINTS[line - 2][0])
    with pytest.raises(InputError, match=f"^run.csv, line {line}: "):
        read("\n".join(lines))


@pytest.mark.parametrize("cell", ["", "nan", "inf", "#DIV/0!", "about 0"])
def test_a_bad_first_time_is_not_taken_for_the_header(cell):
    with pytest.raises(InputError, match="line 2: "):
        read(plain().replace("\n0.0,", f"\n{cell},"))


def test_without_a_header_a_bad_first_time_is_refused_or_reported():
    with pytest.raises(InputError, match="line 1: "):
        read(plain("").replace("0.0,", "nan,", 1))
    assert "Line 1 was taken for a title: “zero,0.5”" in notes(read(plain("").replace("0.0,", "zero,", 1)))


def test_line_numbers_hold_through_a_long_file():
    rows = [f"{n},{n % 7}.25" for n in range(40_000)]
    rows[100] += "\n"
    rows[35_000] = "34999,1"
    with pytest.raises(InputError, match="line 35003: the time does not rise"):
        read("\n".join(["time_s,signal", *rows]))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (plain() + plain(), "line 123: “time_s,signal_mV” is not a row"),
        (plain() + plain(""), "line 123: the time does not rise"),
        (plain(row="{t},{y}", decimal_sign=","), "line 2: the rows have more cells than the header"),
        (plain("", "{y}", ","), "does not rise|not a row"),
        (plain("signal", "{y}"), "no columns of time and signal"),
        ("time_s,signal\n", "no columns of time and signal"),
        ("time_s,signal\n0,1\n", "fewer than 3 points"),
        ("RT (min),Area,Height\n1.2,300,20\n2.5,100,8\n4.0,70,3\n", "a table of peaks"),
    ],
    ids=range(8),
)
def test_what_is_not_one_trace_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        read(text)


def test_a_workbook_with_a_cover_sheet_titles_and_numbers_as_text():
    rows = [(None, t, str(y).replace(".", ",") if t == 5 else y) for t, y in POINTS]
    data = xlsx([("Report",), ("Sample", 5)], [("Diesel",), (), (None, "Время, с", "Сигнал, мВ"), *rows])
    with pytest.raises(InputError, match="Sheet1, line 14: "):
        read_bytes(data, "run.xlsx")
    as_text = [(str(t).replace(".", ","), str(y).replace(".", ",")) for t, y in POINTS]
    chromatogram = read_bytes(xlsx([("Report",)], [("Diesel",), (), ("Время, с", "Сигнал, мВ"), *as_text]), "run.xlsx")
    assert_is_the_run(chromatogram.trace)
    assert "Sheet “Sheet1”" in notes(chromatogram)


def test_a_missing_file_or_a_folder_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        read_file(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="this is a folder"):
        read_file(tmp_path)
