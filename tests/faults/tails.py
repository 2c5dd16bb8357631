"""What a power cut does to the ends of files, which a mere kill does not."""

import struct

from edge.realtime.journal.reader import read_journal
from edge.realtime.journal.records import opening
from methods.messages import InputError

# 0.9 s at 100 Hz: the longest that anything waits for its fsync.
_UNSYNCED_BYTES = 1700
_LOG_HEADER_BYTES, _FRAME_HEADER_BYTES = 32, 24


def spoil_journal(path, random):
    """Gives what was done, or None if the journal has ended, and so has been synced."""
    try:
        journal = read_journal(path)
    except InputError:
        return None
    if journal.end:
        return None
    start = max(len(opening(journal.header)[0]), path.stat().st_size - random.randint(1, _UNSYNCED_BYTES))
    return _spoil(path, start, random)


def spoil_log(database, random):
    """Spoils SQLite's write-ahead log after its last commit. True if that commit was torn as well.

    The offsets are those of sqlite.org/walformat.html. What a checkpoint has begun to copy was synced before.
    """
    log, index = (database.with_name(f"{database.name}-{suffix}") for suffix in ("wal", "shm"))
    if not log.exists() or not index.exists() or len(header := index.read_bytes()) < 136:
        return False
    page_bytes, committed = struct.unpack_from("=HI", header, 14)
    copied = struct.unpack_from("=I", header, 128)[0]
    frame_bytes = _FRAME_HEADER_BYTES + page_bytes
    end = _LOG_HEADER_BYTES + committed * frame_bytes
    if not committed or end > log.stat().st_size:
        return False
    tear = copied < committed and random.random() < 0.5
    _spoil(log, end - random.randint(1, frame_bytes) if tear else end, random)
    return tear


def _spoil(path, start, random):
    data = path.read_bytes()
    size = len(data) - start + random.randint(0, 4096)
    stale = random.randrange(len(data))
    tails = {"cut": b"", "zeros": bytes(size), "noise": random.randbytes(size), "stale": data[stale : stale + size]}
    path.write_bytes(data[:start] + tails[kind := random.choice(sorted(tails))])
    return kind
