"""One small made-up run, written out in each format's layout."""

import io
import struct

import numpy as np
from openpyxl import Workbook
from scipy.io import netcdf_file

TIME_S = np.arange(121) * 0.5
COUNTS = np.round(500 + 90_000 * np.exp(-0.5 * ((TIME_S - 30) / 2) ** 2) + 7 * np.sin(TIME_S * 5) - TIME_S * 10)
SIGNAL = COUNTS / 1000
POINTS = list(zip(TIME_S.tolist(), SIGNAL.tolist(), strict=True))


def plain(header="time_s,signal_mV", row="{t},{y}", decimal_sign=".", footer=""):
    """`row` may use t (seconds), m (minutes), y (mV), c (µV) and n (the row's number)."""
    rows = [row.format(t=t, m=t / 60, y=y, c=y * 1000, n=n) for n, (t, y) in enumerate(POINTS, 1)]
    return "\n".join(filter(None, [header, "\n".join(rows).replace(".", decimal_sign), footer])) + "\n"


def shimadzu(separator="\t", decimal_sign="."):
    def section(name, unit, multiplier, values):
        keys = f"Interval(msec)|500\n# of Points|121\nIntensity Units|{unit}\nIntensity Multiplier|{multiplier}\n"
        rows = "".join(f"{t / 60:.5f}|{value:.0f}\n" for t, value in zip(TIME_S, values, strict=True))
        return f"[{name}]\n{keys.replace('.', decimal_sign)}R.Time (min)|Intensity\n{rows.replace('.', decimal_sign)}\n"

    return (
        "[Header]\nApplication Name|LabSolutions\n\n[Peak Table(Detector A)]\n# of Peaks|1\nPeak#|R.Time\n1|0.5\n\n"
        + section("LC Status Trace(Pump A Pressure)", "bar", 0.98, COUNTS * 0 + 31)
        + section("LC Chromatogram(Detector A-Ch1)", "mV", 0.001, COUNTS)
        + section("LC Chromatogram(Detector B-Ch1)", "mV", 0.002, -COUNTS)
        + "[Fraction Collection Report]\n# of Fractions|0\n"
    ).replace("|", separator)


def chromeleon(row="{m:.9f}\t0.50\t{y}", unit="mV", decimal_sign="."):
    header = f"Channel\tFID\nData Points\t121\n\nRaw Data:\nTime (min)\tStep (s)\tValue ({unit})"
    return plain(header, row, decimal_sign).replace("\t0.50\t", "\tn.a.\t", 1)


def ezchrom(separator="\t"):
    header = (
        "Version:|3\nMaxchannels:|2\nSample ID:|7\nSampling Rate:|2.000000|4.000000|Hz\nTotal Data Points:|121|5|Pts.\n"
        "X Axis Title:|Minutes|Minutes\nY Axis Title:|mVolts|pA\nX Axis Multiplier:|0.016667|0.016667\n"
        "Y Axis Multiplier:|0.001|0.5"
    )
    return plain(header.replace("|", separator), "{c:.0f}", footer="2\n4\n6\n8\n10")


def peaksimple():
    return plain("<TYPE>=CHROM\n<DESCRIPTION>=FID\n<RATE>=2Hz\n<SIZE>=121\n<STD WEIGHT>=4.0", "{c:.0f},{c:.0f}")


def waters(header='"SampleName"\t"Channel"\t"Vial"\n"time 5 sec"\t"410"\t"3"'):
    return plain(header, "{m:.10g}\t{y}")


def aia(attributes=(), ordinates=SIGNAL, **variables):
    buffer = io.BytesIO()
    with netcdf_file(buffer, "w") as file:
        file.createDimension("point_number", len(ordinates))
        for name, value in ({"retention_unit": "seconds", "detector_unit": "mV"} | dict(attributes)).items():
            setattr(file, name, value)
        for name, value in ({"ordinate_values": ordinates, "actual_sampling_interval": 0.5} | variables).items():
            if value is not None:
                file.createVariable(name, "f", ("point_number",) * np.ndim(value)).data[...] = value
        file.flush()
        return buffer.getvalue()


def agilent(version):
    wide = version > 100
    header = bytearray(6144 if wide else 1024)
    mark = str(version).encode()
    header[: len(mark) + 1] = bytes([len(mark)]) + mark
    unit = b"\x02" + "mV".encode("utf-16-le" if wide else "ascii")
    struct.pack_into("5s", header, 4172 if wide else 580, unit)
    struct.pack_into(">dd", header, 4724 if wide else 636, 0.0, 0.001)
    struct.pack_into(">i", header, 264, len(header) // 512 + 1)
    struct.pack_into(">ii" if version in (8, 30, 130) else ">ff", header, 282, 0, 60_000)
    counts = [int(count) for count in COUNTS]
    if version == 179:
        body = COUNTS.astype("<f8").tobytes()
    elif version in (81, 181):
        body = _second_differences(counts) + (b"\0\0" if version == 181 else b"")
    else:
        body = b"".join(_segment(counts[at : at + 25]) for at in range(0, len(counts), 25)) + b"\0\0"
    records = {179: len(counts), 181: (len(header) + len(body)) // 512}.get(version, 0)
    struct.pack_into(">i", header, 278, records)
    return bytes(header) + body


def _second_differences(counts):
    body, value, slope = b"", 0, 0
    for index, count in enumerate(counts):
        if index % 20 == 0:
            body, slope = body + b"\x7f\xff" + count.to_bytes(6, signed=True), 0
        else:
            body, slope = body + struct.pack(">h", count - value - slope), count - value
        value = count
    return body


def _segment(counts):
    return struct.pack(f">BBhi{len(counts) - 1}h", 16, len(counts), -0x8000, counts[0], *np.diff(counts))


def xlsx(*sheets):
    book = Workbook()
    book.remove(book.active)
    for rows in sheets or [[("Time, s", "Signal, mV"), *POINTS]]:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def every_format():
    texts = {
        "columns": plain(),
        "ChemStation CSV": plain(",220.00000", "{m:.13f},{y}"),
        "Shimadzu ASCII": shimadzu(),
        "Chromeleon text": chromeleon(),
        "EZChrom ASC": ezchrom(),
        "PeakSimple ASC": peaksimple(),
        "Waters ARW": waters(),
    }
    binary = [("AIA/ANDI", aia()), ("xlsx", xlsx())]
    binary += [("Agilent .ch", agilent(version)) for version in (8, 30, 81, 130, 179, 181)]
    return [(name, text.encode()) for name, text in texts.items()] + binary


def assert_is_the_run(trace, scale=1.0):
    np.testing.assert_allclose(trace.time_s, TIME_S, rtol=0, atol=1e-6)
    np.testing.assert_allclose(trace.signal, SIGNAL * scale, rtol=1e-7)
