"""A data folder as one zip file, taken while the appliance runs. docs/data.md gives the format."""

import hashlib
import io
import os
import shutil
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import IO, TYPE_CHECKING

import msgspec
from msgspec import Struct

from edge.realtime.files import sync_folder
from edge.store.audit import Audit
from edge.store.database import Database
from edge.store.folder import SET_ASIDE, database_files, journals_folder
from edge.store.store import DATABASE_NAME
from methods.messages import InputError, say, verbatim

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

FORMAT = 1
MANIFEST_NAME = "manifest.json"
CHUNK_BYTES = 1 << 18
# A secret that is only for this device, what belongs to its running processes, and earlier states of the folder.
_LEFT_OUT = {"admin-code", "realtime.sock", "mock", "lost+found", SET_ASIDE, MANIFEST_NAME}
_LEFT_OUT |= set(database_files(DATABASE_NAME))
# A run under way must not find the disk filled by the backup's copy of the database.
_SPARE_BYTES = 16 << 20
_DRAFT_PREFIX = ".peakpi-"
_SEALED = """SELECT id, key, json_extract(body, '$.sha256') AS sha256
    FROM runs JOIN recordings ON run_id = id WHERE json_valid(body) AND sha256 != '' ORDER BY id"""


class Member(Struct, frozen=True):
    size: int
    sha256: str


class Manifest(Struct, frozen=True, kw_only=True):
    version: int
    made_by: str
    made_at: datetime
    audit_head: str
    files: dict[str, Member]


def belongs_in_backup(name: str) -> bool:
    """Whether this is a plain path inside the folder, other than the database. Hidden files are drafts."""
    parts = name.split("/")
    plain = all(part and not part.startswith(".") and len(part.encode(errors="replace")) < 256 for part in parts)
    return plain and name.isprintable() and "\\" not in name and parts[0] not in _LEFT_OUT


class Backup:
    """Making one fixes the state of the database; `chunks` then gives the zip, once.

    The journals are read later and only grow, so each that the database names is there, and whole.
    """

    def __init__(self, folder: Path, scratch: Path) -> None:
        """`scratch` is a folder with room for a copy of the database. Raises InputError if that is damaged."""
        self._folder = folder
        self._files: dict[str, Member] = {}
        self.unsound_run_ids: list[int] = []  # their raw data is missing or has changed; known after `chunks`
        with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=scratch) as place:
            copy = Path(place) / DATABASE_NAME
            with closing(Database(folder / DATABASE_NAME, read_only=True)) as database:
                _require_room(scratch, database.size_bytes + _SPARE_BYTES)
                database.copy_to(copy)
            try:
                with closing(Database(copy, read_only=True)) as copied, copied.explaining():
                    copied.check()
                    self._audit_head = Audit(copied).head()
                    self._sealed = [tuple(row) for row in copied.execute(_SEALED)]
            except InputError as error:
                raise type(error)(error.message, place=str(folder / DATABASE_NAME)) from None
            # It outlives its name, so that a backup which is killed leaves no copy behind.
            self._database = copy.open("rb")

    @property
    def run_count(self) -> int:
        return sum(name.endswith(".journal") for name in self._files)

    def chunks(self) -> Iterator[bytes]:
        pipe = _Pipe()
        with self._database, zipfile.ZipFile(pipe, "w") as archive:
            yield from self._add(archive, pipe, DATABASE_NAME, self._database)
            for name in _names(self._folder):
                try:
                    file = (self._folder / name).open("rb")
                except FileNotFoundError:
                    continue
                with file:
                    yield from self._add(archive, pipe, name, file)
            archive.writestr(_entry(MANIFEST_NAME), msgspec.json.encode(self._manifest()))
        yield pipe.drain()
        runs = journals_folder(self._folder).name
        for run_id, key, sha256 in self._sealed:
            if self._files.get(f"{runs}/{key}.journal", Member(0, "")).sha256 != sha256:
                self.unsound_run_ids.append(run_id)

    def close(self) -> None:
        self._database.close()

    def _add(self, archive: zipfile.ZipFile, pipe: "_Pipe", name: str, file: IO[bytes]) -> Iterator[bytes]:
        digest, size, entry = hashlib.sha256(), 0, _entry(name)
        entry.file_size = os.fstat(file.fileno()).st_size  # tells the zip whether it needs 64-bit sizes
        with archive.open(entry, "w") as member:
            while data := file.read(CHUNK_BYTES):
                digest.update(data)
                size += member.write(data)
                yield pipe.drain()
        self._files[name] = Member(size, digest.hexdigest())

    def _manifest(self) -> Manifest:
        return Manifest(
            version=FORMAT,
            made_by=f"PeakPi {version('peakpi')}",
            made_at=datetime.fromtimestamp(int(time.time()), UTC),
            audit_head=self._audit_head,
            files=self._files,
        )


def write_backup(folder: Path, target: Path) -> Backup:
    """`target` appears only when it is whole and on disk. It may replace an earlier backup, and nothing else."""
    _check_target(folder, target)
    with closing(Backup(folder, target.parent)) as backup:
        _write_whole(target, backup.chunks())
    return backup


def clear_scratch(scratch: Path) -> None:
    """Of a copy that a power cut left there. No backup may be using the folder."""
    for path in scratch.glob(f"{_DRAFT_PREFIX}*"):
        shutil.rmtree(path, ignore_errors=True)


def _check_target(folder: Path, target: Path) -> None:
    if target.resolve().is_relative_to(folder.resolve()):
        problem = "is inside the data folder: write the backup elsewhere, best to another disk"
    elif not target.parent.is_dir():
        problem = "is in a folder that does not exist: make the folder, or plug the disk in"
    elif target.exists() and not (target.is_file() and (not target.stat().st_size or _is_backup(target))):
        problem = "is already there, and is not a backup: give a new file's name, such as peakpi.zip"
    else:
        return
    raise InputError(verbatim(problem), place=str(target))


def _is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return {MANIFEST_NAME, DATABASE_NAME} <= set(archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def _write_whole(target: Path, chunks: Iterable[bytes]) -> None:
    descriptor, draft = tempfile.mkstemp(prefix=_DRAFT_PREFIX, suffix=".part", dir=target.parent)  # for its owner only
    try:
        with open(descriptor, "wb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(descriptor)
        os.replace(draft, target)
    except OSError as error:
        error.filename = error.filename or str(target)
        raise
    finally:
        Path(draft).unlink(missing_ok=True)
    sync_folder(target.parent)


def _require_room(folder: Path, needed_bytes: int) -> None:
    if (free_bytes := shutil.disk_usage(folder).free) < needed_bytes:
        message = say(
            "The disk has {free:.0f} MB free, and a backup needs {needed:.0f} MB to work in. "
            "Free some space, or use “peakpi backup” to write to another disk.",
            free=free_bytes / 1e6,
            needed=needed_bytes / 1e6,
        )
        raise InputError(message, place=str(folder))


def _names(folder: Path, prefix: str = "", above: tuple[Path, ...] = ()) -> Iterator[str]:
    """Links are followed, as the journals may have been moved to a larger disk, but never in a circle."""
    if (real := folder.resolve()) in above:
        return
    for name in sorted(os.listdir(folder)):
        if not belongs_in_backup(prefix + name):
            continue
        if (folder / name).is_dir():
            yield from _names(folder / name, f"{prefix}{name}/", (*above, real))
        elif (folder / name).is_file():
            yield prefix + name


def _entry(name: str) -> zipfile.ZipInfo:
    """Undated: a zip cannot hold the 1970 of a clock that is not set."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type = zipfile.ZIP_DEFLATED
    entry.external_attr = 0o100600 << 16
    return entry


class _Pipe(io.RawIOBase):
    """Holds what the zip has written until it is taken."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: "ReadableBuffer", /) -> int:
        self._held += data
        return memoryview(data).nbytes

    def drain(self) -> bytes:
        held, self._held = bytes(self._held), bytearray()
        return held
