"""Agilent ChemStation and OpenLab .ch files: versions 8, 81, 179 and 181 (GC), 30 and 130 (LC).

The header gives the first and last time, and the points are spread evenly between them. LC files end with
a mark; GC files do not, so their sampling rate has to show that they are whole.
"""

import math
import struct
from array import array
from dataclasses import dataclass

import numpy as np

from edge.formats.chromatogram import Reading, pick_channel
from edge.formats.limits import check_points
from methods.messages import InputError, Message, say
from methods.trace import Floats

_BLOCK_BYTES = 512
_DATA_BLOCK_AT = 264
_RECORDS_AT = 278
_TIMES_AT = 282
_SCALING_KIND_AT = 542
# Those of the GCs, then those of the LC detectors that OpenLab stores in the same layout.
_USUAL_RATES_HZ = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 0.625, 1.25, 2.5, 25, 40, 80, 120, 160, 240)
# The oldest files name a fixed scale in place of giving one.
_FIXED_SLOPES = {(8, 1): 1.33321110047553, (8, 2): 1.33321110047553, (8, 3): 1.33321110047553}
_FIXED_SLOPES |= {(30, 1): 1.0, (30, 2): 0.00240841663372301}
_DAMAGED = say("this Agilent .ch file is damaged or cut short: copy it again, or export it as AIA/ANDI (.cdf)")


@dataclass(frozen=True)
class _Header:
    size: int
    unit_at: int
    name_at: int
    scaling_at: int
    encoding: str
    character_bytes: int


_NARROW = _Header(1024, 580, 596, 636, "cp1252", 1)
_WIDE = _Header(6144, 4172, 4213, 4724, "utf-16-le", 2)
_VERSIONS = {b"\x018": 8, b"\x0230": 30, b"\x0281": 81, b"\x03130": 130, b"\x03179": 179, b"\x03181": 181}


def recognises(data: bytes) -> bool:
    return data.startswith(tuple(_VERSIONS))


def read(data: bytes, channel: str | None) -> Reading:
    version = next(version for mark, version in _VERSIONS.items() if data.startswith(mark))
    header = _WIDE if version > 100 else _NARROW
    if len(data) <= header.size:
        raise InputError(_DAMAGED)
    start = (struct.unpack_from(">i", data, _DATA_BLOCK_AT)[0] - 1) * _BLOCK_BYTES
    body = memoryview(data)[header.size if version == 179 else max(start, header.size) :]
    is_segmented = version in (8, 30, 130)
    first_ms, last_ms = struct.unpack_from(">ii" if is_segmented else ">ff", data, _TIMES_AT)
    if not 0 < last_ms - first_ms < math.inf:
        raise InputError(_DAMAGED)
    span_ms = last_ms - first_ms
    counts = _segments(body) if is_segmented else _gc_counts(body, version, span_ms)
    if len(counts) < 2:
        raise InputError(_DAMAGED)
    steps, notes = (len(counts) - 1, []) if is_segmented else _gc_steps(data, version, len(counts), span_ms)
    intercept, slope = _scaling(data, header, version)
    names = [_text(data, header.name_at, header)]
    return Reading(
        format="Agilent .ch",
        times=(first_ms + np.arange(len(counts)) * (span_ms / steps)) / 1000,
        time_unit="s",
        signal=counts * slope + intercept,
        unit=_text(data, header.unit_at, header),
        channels=names,
        chosen=pick_channel(names, channel),
        notes=notes,
    )


def _text(data: bytes, at: int, header: _Header) -> str:
    return data[at + 1 : at + 1 + data[at] * header.character_bytes].decode(header.encoding, "replace")


def _scaling(data: bytes, header: _Header, version: int) -> tuple[float, float]:
    if fixed := _FIXED_SLOPES.get((version, struct.unpack_from(">i", data, _SCALING_KIND_AT)[0])):
        return 0.0, fixed
    intercept, slope = struct.unpack_from(">dd", data, header.scaling_at)
    if slope == 0 or not math.isfinite(slope):
        raise InputError(_DAMAGED)
    return intercept if math.isfinite(intercept) else 0.0, slope


def _gc_counts(body: memoryview, version: int, span_ms: float) -> Floats:
    if version == 179:
        check_points(len(body) // 8)
        return np.frombuffer(body, "<f8", len(body) // 8)
    counts = _second_differences(body)
    has_end_mark = version == 181 and bytes(body[-2:]) == b"\0\0" and not _is_usual_interval(span_ms, len(counts) - 1)
    return counts[:-1] if has_end_mark else counts


def _is_usual_interval(span_ms: float, steps: int) -> bool:
    return any(abs(span_ms * rate_hz / 1000 - steps) < 0.3 for rate_hz in _USUAL_RATES_HZ)


def _gc_steps(data: bytes, version: int, count: int, span_ms: float) -> tuple[int, list[Message]]:
    """How many intervals the header's times span. A file cut short would be stretched over the whole run."""
    records = struct.unpack_from(">i", data, _RECORDS_AT)[0]  # blocks in version 181, mostly points in 179
    if version == 181 and records != count and (records - 1) * _BLOCK_BYTES > len(data):
        raise InputError(_DAMAGED)
    # Some files count the last time to the end of the last interval.
    for steps in (count - 1, count):
        if _is_usual_interval(span_ms, steps):
            return steps, []
    if version == 179 and records > count and _is_usual_interval(span_ms, records - 1):
        raise InputError(_DAMAGED)
    message = say(
        "The sampling rate comes to an unusual {rate_hz:.4f} Hz. If the file was cut short, its times are wrong.",
        rate_hz=1000 * (count - 1) / span_ms,
    )
    return count - 1, [message]


def _words(body: memoryview) -> memoryview:
    check_points(len(body) // 8)  # a point takes four words at most
    return np.frombuffer(body, ">i2", len(body) // 2).astype(np.int16).data


def _second_differences(body: memoryview) -> Floats:
    """Each word is the change in slope; 0x7FFF announces a whole 48-bit value."""
    words = _words(body)
    check_points(len(words) - 3 * int(np.count_nonzero(np.asarray(words) == 0x7FFF)))
    values = array("d")
    value = slope = 0
    stream = iter(words)
    try:
        for word in stream:
            if word == 0x7FFF:
                value, slope = (next(stream) << 32) + ((next(stream) & 0xFFFF) << 16) + (next(stream) & 0xFFFF), 0
            else:
                slope += word
                value += slope
            values.append(value)
    except StopIteration:
        raise InputError(_DAMAGED) from None
    return np.asarray(values)


def _segments(body: memoryview) -> Floats:
    """Each segment is a count and that many differences; -0x8000 announces a whole 32-bit value. Zero ends them."""
    values = array("d")
    value = 0
    stream = iter(_words(body))
    try:
        while label := next(stream):
            if label >> 12 != 1:
                raise InputError(_DAMAGED)
            for _ in range(label & 0xFFF):
                word = next(stream)
                value = (next(stream) << 16) + (next(stream) & 0xFFFF) if word == -0x8000 else value + word
                values.append(value)
            check_points(len(values))
    except StopIteration:
        raise InputError(_DAMAGED) from None
    return np.asarray(values)
