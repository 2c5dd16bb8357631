"""The journal's records, and how each is framed on disk."""

import struct
import zlib
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from edge.realtime.messages import RunPlan
from methods.messages import Message

MAGIC = b"PeakPi journal\n"
VERSION = 1
PREAMBLE = MAGIC + bytes([VERSION])

HEADER, SAMPLES, TEMPERATURES, EVENT, END = b"HSTEZ"

MARK = b"\xa5\x5a"
# Mark, kind, payload length, payload checksum; then a checksum of these, so that a damaged length is never believed.
HEAD = struct.Struct("<2sBII")
FRAME_BYTES = HEAD.size + 4
MAX_PAYLOAD_BYTES = 1 << 20

SAMPLE = struct.Struct("<ddB")  # seconds since the injection, signal, flags
SAMPLES_PER_RECORD = 4096
LOST, CORRUPT, OVERLOAD = 1, 2, 4

EventKind = Literal["ready", "injected", "lengthened", "output", "fault", "deviation"]


class Source(Struct, frozen=True, kw_only=True):
    """The instrument that recorded a run."""

    name: str
    adc: str
    gain: int
    converter_rate_hz: float
    rate_hz: float  # of the journal's samples; never below the method's
    mains_hz: int
    zones: tuple[str, ...] = ()  # all that are measured, in the order of the temperature records
    controlled_zones: tuple[str, ...] = ()  # those that followed the method in this run
    outputs: tuple[str, ...] = ()  # the timed outputs that it has


class Header(Struct, frozen=True, kw_only=True):
    plan: RunPlan
    unit: str
    simulated: bool
    wall_time: float  # Unix time at which the run was started or imported
    source: Source | None = None  # None: imported from a file
    flags_overload: bool = True  # False: the source does not say which samples were overloaded


class Event(Struct, frozen=True, kw_only=True, omit_defaults=True):
    kind: EventKind
    time_s: float  # since the injection; 0 before it
    wall_time: float
    name: str = ""  # injected: contact, command, automatic or import; output: its name
    value: float = 0.0  # injected and lengthened: the run's length in seconds; output: 1 on, 0 off
    message: Message | None = None  # fault and deviation


class End(Struct, frozen=True, kw_only=True):
    outcome: Literal["done", "aborted"]
    time_s: float
    wall_time: float
    reason: Message | None = None  # why it was aborted, or ended early


def journal_path(data_dir: Path, key: str) -> Path:
    return data_dir / "runs" / f"{key}.journal"


def temperature_row(zone_count: int) -> struct.Struct:
    """Seconds since the injection, then each zone's temperature and setpoint; NaN for unreadable and for off."""
    return struct.Struct(f"<d{2 * zone_count}f")


def frame(kind: int, payload: bytes, salt: int) -> bytes:
    head = HEAD.pack(MARK, kind, len(payload), zlib.crc32(payload))
    return head + zlib.crc32(head, salt).to_bytes(4, "little") + payload


def sample_frames(samples: bytes, salt: int) -> bytes:
    size = SAMPLES_PER_RECORD * SAMPLE.size
    return b"".join(frame(SAMPLES, samples[start : start + size], salt) for start in range(0, len(samples), size))


def opening(header: Header) -> tuple[bytes, int]:
    """A journal's first bytes, and the salt of its later frames, which tells them from another journal's."""
    payload = msgspec.json.encode(header)
    return PREAMBLE + frame(HEADER, payload, 0), zlib.crc32(payload)
