import math
import random
import struct
import zlib

import numpy as np
import pytest

from edge.realtime.journal import records
from edge.realtime.journal.reader import JournalTail, read_journal, write_journal
from edge.realtime.journal.records import End, Event, Header, Source
from edge.realtime.journal.writer import JournalWriter
from methods.messages import InputError, say
from methods.trace import Trace
from tests.edge.realtime.rig import plan

SOURCE = Source(name="GC", adc="ads1256", gain=1, converter_rate_hz=10, rate_hz=10, mains_hz=50, zones=("oven",))
HEADER = Header(plan=plan(fields={"sample": "Проба №5"}), unit="mV", simulated=True, wall_time=1e9, source=SOURCE)
END = End(outcome="aborted", time_s=1.0, wall_time=1e9, reason=say("The operator stopped the run."))


def journal_bytes(header=HEADER, seconds=30):
    """A record for each second, in which the signal is three times the time."""
    opening, salt = records.opening(header)
    parts = [opening]
    for second in range(seconds):
        times_s = second + np.arange(10) / 10
        parts.append(records.sample_frames(b"".join(records.SAMPLE.pack(t, 3 * t, 0) for t in times_s), salt))
    parts.append(records.frame(records.END, b'{"outcome":"done","time_s":30,"wall_time":0}', salt))
    return parts


def read_bytes(tmp_path, data):
    (path := tmp_path / "a.journal").write_bytes(data)
    return read_journal(path)


def test_what_is_written_is_read(tmp_path):
    writer = JournalWriter(tmp_path / "a.journal", HEADER)
    injected = Event(kind="injected", time_s=0, wall_time=1e9 + 5, name="contact", value=20)
    writer.event(injected)
    for sample in [(0.05, 1.25, 0), (0.15, math.nan, records.LOST), (0.25, 5000.0, records.OVERLOAD)]:
        writer.sample(*sample)
    writer.temperatures(0.1, [39.5, math.nan])
    writer.close(END)
    assert writer.wait(30)
    journal = read_journal(tmp_path / "a.journal")
    assert (journal.header, journal.injection, journal.end, journal.damaged) == (HEADER, injected, END, False)
    np.testing.assert_array_equal(journal.trace.signal, [1.25, math.nan, 5000.0])
    assert journal.trace.overloaded.tolist() == [False, False, True]
    assert journal.trace.simulated
    oven = journal.temperatures["oven"]
    np.testing.assert_array_equal([oven.time_s, oven.temperature_c, oven.setpoint_c], [[0.1], [39.5], [math.nan]])


def test_a_file_built_by_hand_from_the_documented_format_is_read(tmp_path):
    def frame(kind, payload, salt):
        head = b"\xa5\x5a" + kind + struct.pack("<II", len(payload), zlib.crc32(payload))
        return head + struct.pack("<I", zlib.crc32(head, salt)) + payload

    header = (
        b'{"plan":{"key":"k","conditions":{"length_s":1,"rate_hz":1},"method":"m","role":"r"},'
        b'"unit":"pA","simulated":false,"wall_time":0,"added_later":1}'
    )
    data = b"PeakPi journal\n\x01" + frame(b"H", header, 0)
    journal = read_bytes(tmp_path, data + frame(b"S", struct.pack("<ddB", 0.5, 7.0, 4), zlib.crc32(header)))
    trace = journal.trace
    assert (trace.unit, *trace.time_s, *trace.signal, *trace.overloaded) == ("pA", 0.5, 7.0, True)
    assert (journal.end, journal.damaged) == (None, False)


@pytest.mark.parametrize("overloaded", [None, np.arange(10_000) % 7 == 0])
def test_an_imported_trace_is_kept_exactly(tmp_path, overloaded):
    chance = np.random.default_rng(1)
    trace = Trace(np.cumsum(chance.uniform(0.01, 3, 10_000)) - 5, chance.normal(0, 1e12, 10_000), "µRIU", overloaded)
    trace.signal[17] = math.nan
    write_journal(path := tmp_path / "runs" / "a.journal", plan(), trace, wall_time=123.0)
    journal = read_journal(path)
    for column in ("time_s", "signal", "overloaded", "unit"):
        np.testing.assert_array_equal(getattr(journal.trace, column), getattr(trace, column))
    assert (journal.end.outcome, journal.injection.wall_time, journal.header.source) == ("done", 123.0, None)
    with pytest.raises(FileExistsError):
        write_journal(path, plan(), trace)


def test_a_tail_gives_each_sample_once_however_the_bytes_arrive(tmp_path):
    data, chance = b"".join(journal_bytes()), random.Random(2)
    tail = JournalTail(path := tmp_path / "a.journal")
    assert (len(tail.poll()), tail.journal) == (0, None)
    pieces = []
    with path.open("wb", buffering=0) as file:
        while file.tell() < len(data):
            file.write(data[file.tell() :][: chance.choice([1, 2, 7, 90, 400])])
            pieces.append(tail.poll().time_s)
    np.testing.assert_allclose(np.concatenate(pieces), np.arange(300) / 10)
    assert (tail.journal.end.outcome, tail.journal.damaged) == ("done", False)


def test_a_cut_at_any_byte_keeps_every_whole_record(tmp_path):
    parts = journal_bytes(seconds=2)
    data = b"".join(parts)
    for size in [*range(40), *range(len(parts[0]) - 20, len(data))]:
        if size < len(parts[0]):
            with pytest.raises(InputError, match="header"):
                read_bytes(tmp_path, data[:size])
            continue
        journal = read_bytes(tmp_path, data[:size])
        assert len(journal.trace) == 10 * min(2, (size - len(parts[0])) // len(parts[1]))
        assert (journal.end, journal.damaged) == (None, False)


@pytest.mark.parametrize("tail", [bytes(4096), b"\xff" * 4096, random.Random(3).randbytes(4096)], ids=range(3))
def test_a_garbled_tail_costs_only_the_record_that_it_touches(tmp_path, tail):
    journal = read_bytes(tmp_path, b"".join(journal_bytes()[:21])[:-30] + tail)
    assert (len(journal.trace), journal.end, journal.damaged) == (190, None, True)


def test_reading_goes_on_after_a_flipped_bit_anywhere_in_a_record(tmp_path):
    parts = journal_bytes(seconds=3)
    for place in range(len(parts[2])):
        hurt = bytearray(parts[2])
        hurt[place] ^= 1 << place % 8
        journal = read_bytes(tmp_path, b"".join([*parts[:2], hurt, *parts[3:]]))
        assert (len(journal.trace), journal.end.outcome, journal.damaged) == (20, "done", True)


def test_stale_blocks_of_another_run_are_not_taken_for_this_one(tmp_path):
    other = Header(plan=plan("other"), unit="mV", simulated=True, wall_time=5)
    journal = read_bytes(tmp_path, b"".join(journal_bytes()[:3] + journal_bytes(other)[3:]))
    assert (len(journal.trace), journal.end, journal.damaged) == (20, None, True)


def test_a_repeated_block_is_damage(tmp_path):
    parts = journal_bytes()
    journal = read_bytes(tmp_path, b"".join(parts[:5] + parts[3:]))
    assert (len(journal.trace), journal.damaged) == (300, True)


def test_a_newer_format_and_a_foreign_file_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.journal: A newer PeakPi .* format 2"):
        read_bytes(tmp_path, b"PeakPi journal\n\x02" + b"".join(journal_bytes())[16:])
    with pytest.raises(InputError, match="not a PeakPi journal"):
        read_bytes(tmp_path, b"time,signal\n0,1\n")


def test_mangled_files_give_true_samples_or_a_clean_error(tmp_path):
    chance, whole, read = random.Random(4), b"".join(journal_bytes()), 0
    for _ in range(500):
        data = bytearray(whole)
        for _ in range(chance.randint(1, 6)):
            place, size = chance.randrange(len(data)), chance.choice([0, 1, 4, 200])
            source = chance.randrange(len(whole))
            filler = chance.choice([chance.randbytes(size), bytes(size), records.MARK * size, whole[source:][:size]])
            data[place : place + chance.choice([0, size, 3])] = filler
        try:
            trace = read_bytes(tmp_path, data).trace
        except InputError:
            continue
        read += 1
        assert (np.diff(trace.time_s) > 0).all()
        np.testing.assert_array_equal(trace.signal, 3 * trace.time_s)
    assert read > 300


def test_nonsense_under_sound_checksums_gives_no_traceback(tmp_path):
    chance, (opening, salt) = random.Random(5), records.opening(HEADER)
    for _ in range(300):
        payloads = [chance.randbytes(chance.choice([0, 16, 17, 34, 50])), b"[" * 100_000, b'{"kind":"\xff"}', b"{}"]
        frames = [records.frame(chance.choice(b"HSTEZQ"), chance.choice(payloads), salt) for _ in range(4)]
        time_s = read_bytes(tmp_path, opening + b"".join(frames)).trace.time_s
        assert np.isfinite(time_s).all() and (time_s[1:] > time_s[:-1]).all()
        with pytest.raises(InputError, match="header"):
            read_bytes(tmp_path, records.PREAMBLE + records.frame(records.HEADER, chance.choice(payloads), 0))
