import json

import numpy as np
import pytest

from edge.formats import read_bytes, read_file
from methods.messages import InputError
from tests.edge.formats import samples
from tests.edge.formats.samples import SIGNAL, TIME_S, assert_is_the_run
from tests.support import SHARED, needs_shared

FORMATS = samples.every_format()
TEXT_FORMATS = FORMATS[:7]
UNSUPPORTED = {".lcd": "Shimadzu LabSolutions", ".gaml": "GAML", ".fusion-data": "Inficon Fusion"}


def read(content, **options):
    return read_bytes(content.encode() if isinstance(content, str) else content, "run", **options)


def named(cases):
    return [pytest.param(*case, id=case[0]) for case in cases]


@pytest.mark.parametrize(("name", "data"), named(FORMATS))
def test_each_format_is_told_by_its_content(name, data):
    chromatogram = read_bytes(data, "misleading.lcd.txt")
    assert chromatogram.format == name
    assert_is_the_run(chromatogram.trace, 1000 if name == "PeakSimple ASC" else 1)
    assert chromatogram.trace.unit == ("" if name in ("ChemStation CSV", "PeakSimple ASC", "Waters ARW") else "mV")


@pytest.mark.parametrize(("name", "data"), named(TEXT_FORMATS))
@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("utf-16-be", "\r"), ("utf-8-sig", "\r\r\n")])
def test_encoding_and_line_ends_change_nothing(name, data, encoding, end):
    chromatogram = read(data.decode().replace("\n", end).encode(encoding))
    assert chromatogram.format == name
    assert_is_the_run(chromatogram.trace, 1000 if name == "PeakSimple ASC" else 1)


@pytest.mark.parametrize(
    "content",
    [
        samples.shimadzu(","),
        samples.shimadzu("\t", ","),
        samples.shimadzu(";", ","),
        samples.chromeleon("{m:.9f}\t0.50\t{y}\t", decimal_sign=","),
        samples.ezchrom(","),
        samples.ezchrom().replace("0.0", "0,0").replace(".000000", ",000000"),
        samples.waters('"SampleName"\t"A"\n"Channel"\t"410"\n"Vial"\t"3"'),
        samples.waters('"SampleName"\t"Channel"\n"SEC 8"\t"410"'),
        samples.plain('"Channel"\t"A"\n"Time (s)"\t"mV"', "{t}\t{y}"),
    ],
    ids=range(9),
)
def test_other_settings_of_an_export(content):
    assert_is_the_run(read(content).trace)


def test_chromeleon_groups_thousands():
    assert_is_the_run(read(samples.chromeleon("{m:.9f}\t0.50\t{c:,.3f}", "µV")).trace, 1000)


def test_peaksimple_passes_over_integration_marks():
    assert_is_the_run(read(samples.peaksimple() + "IPOINT=1,2\n").trace, 1000)


def test_waters_diode_array_has_a_channel_for_each_wavelength():
    text = samples.plain('"SampleName"\t"Vial"\n"a"\t"1"\nWavelength\t210\t254\nTime', "{m:.10g}\t7\t{y}")
    assert_is_the_run(read(text, channel="254").trace)


@pytest.mark.parametrize("channel", ["2", "Detector B-Ch1", "detector b"])
def test_a_channel_is_chosen_by_number_or_name_and_has_its_own_multiplier(channel):
    chromatogram = read(samples.shimadzu(), channel=channel)
    assert chromatogram.channels == ("Detector A-Ch1", "Detector B-Ch1")
    assert_is_the_run(chromatogram.trace, -2)


@pytest.mark.parametrize("channel", ["3", "0", "Detector", "Pump"])
def test_a_wrong_channel_lists_the_right_ones(channel):
    with pytest.raises(InputError, match="choose from Detector A-Ch1, Detector B-Ch1"):
        read(samples.shimadzu(), channel=channel)


def test_ezchrom_channels_have_their_own_rate_length_and_unit():
    trace = read(samples.ezchrom(), channel="2").trace
    assert (list(trace.time_s), list(trace.signal), trace.unit) == ([0, 0.25, 0.5, 0.75, 1], [1, 2, 3, 4, 5], "pA")


def test_shimadzu_keeps_the_printed_times_where_the_interval_disagrees():
    trace = read(samples.shimadzu().replace("\t500\n", "\t400\n")).trace
    np.testing.assert_allclose(trace.time_s, TIME_S, atol=0.0003)


@pytest.mark.parametrize(
    "content",
    [
        samples.shimadzu().partition("0.50000\t90")[0],
        samples.chromeleon()[:-300],
        samples.ezchrom()[:-3],
        samples.peaksimple()[:-300],
        samples.aia()[:-100],
        samples.xlsx()[:-100],
        samples.agilent(130)[:-40],
        samples.agilent(179)[:-80],
    ],
    ids=range(8),
)
def test_a_file_cut_short_is_refused(content):
    with pytest.raises(InputError, match=r"promises|cut short|not a readable"):
        read(content)


@pytest.mark.parametrize("version", [81, 181])
def test_an_agilent_file_that_cannot_prove_it_is_whole_says_so(version):
    assert "cut short" in str(read(samples.agilent(version)[:-20]).notes[0])


def test_aia_minutes_scale_the_interval_and_a_negative_delay():
    data = samples.aia({"retention_unit": "Minutes"}, actual_sampling_interval=0.5 / 60, actual_delay_time=-0.05)
    np.testing.assert_allclose(read(data).trace.time_s, TIME_S - 3, atol=1e-4)


def test_aia_minutes_that_cannot_apply_to_the_interval_are_doubted_aloud():
    chromatogram = read(samples.aia({"retention_unit": "Minutes"}))
    assert_is_the_run(chromatogram.trace)
    assert "Assumed: seconds" in str(chromatogram.notes[0])


def test_aia_listed_times_outrank_the_interval():
    np.testing.assert_array_equal(read(samples.aia(raw_data_retention=TIME_S**2)).trace.time_s, TIME_S**2)


@pytest.mark.parametrize("unset", [-9999, 9.969209968386869e36])
def test_aia_unset_values_are_not_taken_for_numbers(unset):
    assert_is_the_run(read(samples.aia(actual_delay_time=unset, raw_data_retention=TIME_S * 0 + unset)).trace)
    with pytest.raises(InputError, match="neither a sampling interval nor times"):
        read(samples.aia(actual_sampling_interval=unset))


def test_aia_unwritten_points_are_gaps():
    signal = read(samples.aia(ordinates=np.where(TIME_S == 1, 9.969209968386869e36, SIGNAL))).trace.signal
    assert list(np.flatnonzero(np.isnan(signal))) == [2]


def test_a_mass_spectrometers_file_gives_its_total_ion_current():
    data = samples.aia(ordinate_values=None, total_intensity=SIGNAL, scan_acquisition_time=TIME_S)
    assert_is_the_run(read(data).trace)


@pytest.mark.parametrize(
    ("name", "data", "said"),
    [
        ("a.lcd", b"\xd0\xcf\x11\xe0" + bytes(600), "Shimadzu LabSolutions .lcd files cannot be read: export"),
        ("a.XLS", b"\xd0\xcf\x11\xe0" + bytes(600), "save it as .xlsx or CSV"),
        ("a.cdf", b"\x89HDF\r\n", "netCDF-4"),
        ("a.csv", b"PK\x03\x04", "unpack"),
        ("a.csv", bytes(range(256)) * 9, "neither text nor a known format"),
        ("a.csv", b" \n", "empty"),
    ],
    ids=range(6),
)
def test_an_unsupported_file_is_named(name, data, said):
    with pytest.raises(InputError, match=said):
        read_bytes(data, name)


def real_cases():
    manifest = SHARED / "chromatograms/manifest.json"
    return json.loads(manifest.read_text(encoding="utf-8")) if manifest.exists() else [{"case": "absent"}]


@needs_shared
@pytest.mark.parametrize("case", real_cases(), ids=lambda case: case["case"])
def test_real_instruments_files(case):
    folder = SHARED / "chromatograms" / case["case"]
    original = folder / case["original"]
    if original.suffix in UNSUPPORTED:
        with pytest.raises(InputError, match=UNSUPPORTED[original.suffix]):
            read_file(original)
        return
    trace = read_file(original, channel="Detector B" if case["case"] == "labsolutions-ri-standard" else None).trace
    time_s, signal = np.loadtxt(folder / "trace.csv", delimiter=",", skiprows=1).T
    np.testing.assert_allclose(trace.time_s, time_s, rtol=0, atol=1e-5)
    np.testing.assert_allclose(trace.signal, signal, rtol=1e-8)
    assert case["unit"] in (trace.unit, "not stated")
