"""Feeds damaged and hostile files to every reader, under a cap on time and memory. Only InputError may come out.

python -m tests.edge.formats.fuzz [CASES [SEED]]
"""

import io
import random
import re
import resource
import signal
import struct
import sys
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np

from edge.formats import read_bytes
from edge.formats.table import read_rows
from edge.formats.toml_file import parse_toml
from edge.i18n import translate_error
from methods.messages import InputError
from tests.edge.formats import samples

CPU_CAP_S = 10
MEMORY_CAP_MB = 300  # beyond what the process starts with
TOML = (
    b'method = "a"\n[settings]\nx = { y = [1, 2.5e3] }\n[[injection]]\nsample = """b\n"""\nat = 2024-01-02T03:04:05\n'
)
SHEET = "xl/worksheets/sheet1.xml"
TOKENS = [
    *(b"\0", b"\n", b"\r", b'"', b",", b";", b"\t", b" ", b".", b"-", b"[", b"{", b"#", b"\xff\xfe", b"\xc4\xd2"),
    *(b"\x7f\xff", b"\x80\0", b"\x7f\xff\xff\xff", b"\xff\xff\xff\xff", b"\x7f\xc0\0\0", bytes(4), "²٣".encode()),
]
NUMBERS = [b"0", b"-1", b"", b"nan", b"inf", b"1e308", b"1e-320", b"1e999", b"0.4", b"9" * 12, b"9" * 5000]


class OutOfTime(BaseException):
    """Not an Exception, so that no reader can swallow it."""


def mutated(data, generator):
    data = bytearray(data)
    for _ in range(generator.choice([1, 1, 2, 5])):
        # Headers decide the most, so half of the changes fall near the start.
        at = generator.randrange(1 + (len(data) if generator.random() < 0.5 else min(len(data), 400)))
        token = generator.choice(TOKENS)
        match generator.randrange(7):
            case 0:
                data[at : at + 1] = generator.randbytes(1)
            case 1:
                data[at - at % 2 : at - at % 2 + len(token)] = token
            case 2:
                data[at:at] = token * generator.choice([1, 1, 3, 2000])
            case 3:
                del data[at : at + generator.choice([1, 8, 200, len(data)])]
            case 4:
                data[at:at] = data[generator.randrange(1 + len(data)) :][:100]
            case _:
                data[at:] = re.sub(rb"\d[\d.]*", generator.choice(NUMBERS), data[at:], count=1)
    return bytes(data)


def repacked(workbook, name, change):
    """A sound zip whose one part is changed, which gets past the checksums to the XML."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, True, 1) as new,
    ):
        for part in old.namelist():
            with new.open(part, "w") as file:
                file.writelines(change(old.read(part)) if part == name else [old.read(part)])
    return packed.getvalue()


def hostile_workbooks():
    def with_rows(*rows):
        return repacked(book, SHEET, lambda xml: [xml.partition(b"<row")[0], *rows, b"</sheetData></worksheet>"])

    book = samples.xlsx()
    bomb = with_rows(*[b" " * 1_000_000] * 120)
    yield "zip bomb", bomb
    size_at = bomb.rindex(SHEET.encode()) - 22
    yield "zip bomb that understates its size", bomb[:size_at] + struct.pack("<I", 1000) + bomb[size_at + 4 :]
    yield "endless row", with_rows(b"<row>", b"<c/>" * 5_000_000, b"</row>")
    yield "far row", with_rows(b'<row r="999999999999"><c><v>1</v></c></row>')
    yield "far cells", with_rows(b'<row><c r="ZZZ1"><v>1</v></c></row>' * 50_000)
    yield "endless styles", repacked(book, "xl/styles.xml", lambda _: [b"<a>", b"<b/>" * 5_000_000, b"</a>"])
    laughs = b"".join(b'<!ENTITY e%d "%s">' % (n + 1, b"&e%d;" % n * 10) for n in range(12))
    yield "entities", repacked(book, SHEET, lambda _: [b'<!DOCTYPE a [<!ENTITY e0 "x">', laughs, b"]><a>&e12;</a>"])


def hostile_files():
    """Each must be refused."""
    yield from hostile_workbooks()
    cdf = samples.aia()
    yield "netCDF with 2 billion points", cdf.replace(b"number\0\0\0\x79", b"number\x7f\xff\xff\xff")
    yield "netCDF with endless dimensions", cdf[:12] + b"\x7f\xff\xff\xff" + bytes(5_000_000)
    variables = b"".join(struct.pack(">i4s7i", 4, b"%04d" % n, 1, 0, 0, 0, 5, 2_000_000, 0) for n in range(2000))
    header = struct.pack(">4s4i4s5i", b"CDF\x01", 0, 10, 1, 1, b"n", 500_000, 0, 0, 11, 2000)
    yield "netCDF whose variables share their bytes", header + variables + bytes(2_000_000)
    yield "EZChrom with a trillion points", samples.ezchrom().replace("\t121\t", "\t1000000000000\t").encode()
    yield "Agilent with too many points", samples.agilent(81)[:1024] + b"\0\1" * 10_000_001
    yield "too many lines", b"1,2\n" * 10_000_001
    for filler in (b"1", b",", b" 1", b'"', b"[", b"\xc4\xd2", b"1,234"):
        yield f"one long line of {filler}", filler * (3_000_000 // len(filler))
        yield f"a long line of {filler} after data", (b"0,1\n1,2\n2,3\n" + filler * 1_500_000 + b"x\n3,4\n") * 2
    yield "endless footer", samples.plain().encode() + b"words\n" * 1_000_000


def read_chromatogram(data, name):
    trace = read_bytes(data, name).trace
    assert len(trace.time_s) == len(trace.signal) >= 3
    assert np.isfinite(trace.time_s).all() and (np.diff(trace.time_s) > 0).all() and not np.isinf(trace.signal).any()


def damaged_files(count, seed):
    generator = random.Random(seed)
    book = samples.xlsx()
    seeds = [(read_chromatogram, data) for _, data in samples.every_format()]
    seeds += [(parse_toml, TOML), (read_rows, b'a;"b ""c""";1,5\r\n' * 5), (read_rows, book)]
    for number in range(count):
        reader, data = seeds[number % len(seeds)]
        if data.startswith(b"PK") and generator.random() < 0.7:
            part = generator.choice([SHEET, SHEET, "xl/workbook.xml", "xl/styles.xml"])
            yield f"case {number}", reader, repacked(book, part, lambda xml: [mutated(xml, generator)])
        else:
            yield f"case {number}", reader, mutated(data, generator)


def outcome(name, reader, data):
    signal.setitimer(signal.ITIMER_VIRTUAL, CPU_CAP_S)
    try:
        reader(data, "file")
    except InputError as error:
        if all(len(text := translate_error(error, lang)) < 600 and "\n" not in text for lang in ("en", "ru", "zh")):
            return "refused"
        print(name, "has an unreadable message:", text[:600], file=sys.stderr)
    except (Exception, OutOfTime):
        print(name, traceback.format_exc(limit=-4), file=sys.stderr)
    else:
        return "read"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return "failed"


def memory_mb(key):
    return int(re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) // 1024


def run_out_of_time(*_):
    raise OutOfTime


def main(count=20_000, seed=0):
    warnings.simplefilter("error")
    signal.signal(signal.SIGVTALRM, run_out_of_time)
    # A reader may turn MemoryError into a refusal, so the hard limit stands above the cap that is checked.
    resource.setrlimit(resource.RLIMIT_AS, ((memory_mb("VmSize") + 4 * MEMORY_CAP_MB) << 20,) * 2)
    start_mb = memory_mb("VmHWM")
    outcomes = Counter(outcome(*case) for case in damaged_files(count, seed))
    for name, data in hostile_files():
        result = outcome(name, read_chromatogram, data)
        if result == "read":
            print(name, "was read", file=sys.stderr)
        outcomes["hostile and refused" if result == "refused" else "failed"] += 1
    used_mb = memory_mb("VmHWM") - start_mb
    print(dict(outcomes), f"peak memory +{used_mb} MB")
    return bool(outcomes["failed"] or used_mb > MEMORY_CAP_MB)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
