"""Reading a backup, which may be damaged, newer than this program, or no backup at all."""

import hashlib
import os
import shutil
import zipfile
import zlib
from pathlib import Path

import msgspec
from msgspec import Struct

from edge.realtime.files import sync_folder
from edge.store.backup import CHUNK_BYTES, FORMAT, MANIFEST_NAME, Manifest, Member, belongs_in_backup
from edge.store.store import DATABASE_NAME
from methods.messages import InputError, verbatim

_MOST_MANIFEST_BYTES = 64 << 20  # half a million runs
# Real data packs less than twentyfold.
_MOST_RATIO = 100
_ANY_RATIO_BYTES = 256 << 20
_MOST_DEPTH = 20
_BLOCK_BYTES = 4096
_SPARE_BYTES = 1 << 20
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError, OverflowError)


class _Versioned(Struct):
    version: int


def unpack(backup: Path, into: Path) -> Manifest:
    """Every file is checked against the manifest, and is on disk when this returns. Raises InputError."""
    try:
        with zipfile.ZipFile(backup) as archive:
            entries = _entries(archive)
            manifest = _manifest(archive, entries.pop(MANIFEST_NAME, None))
            _check_names(manifest, entries)
            _check_size(manifest, backup.stat().st_size, shutil.disk_usage(into).free)
            for name, member in manifest.files.items():
                _extract(archive, entries[name], member, into / name)
    except InputError as error:
        raise error.within(str(backup)) from None
    except _BROKEN_ZIP as error:
        raise _unsound(str(error)[:100]).within(str(backup)) from None
    for folder in {(into / name).parent for name in manifest.files}:
        sync_folder(folder)
    return manifest


def _entries(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    entries: dict[str, zipfile.ZipInfo] = {}
    for entry in archive.infolist():
        if entry.filename in entries:
            raise _unsound(f"{entry.filename[:80]!r} is in it twice")
        # The other methods cannot be unpacked a little at a time.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or entry.header_offset < 0:
            raise _unsound(f"{entry.filename[:80]!r} is not packed as PeakPi packs it")
        if not entry.filename.endswith("/"):
            entries[entry.filename] = entry
    return entries


def _manifest(archive: zipfile.ZipFile, entry: zipfile.ZipInfo | None) -> Manifest:
    if entry is None or entry.file_size > _MOST_MANIFEST_BYTES:
        raise _unsound("it has no manifest that PeakPi wrote")
    with archive.open(entry) as file:
        text = file.read(entry.file_size + 1)
    try:
        if (version := msgspec.json.decode(text, type=_Versioned).version) > FORMAT:
            raise InputError(
                verbatim(f"has format version {version}, and this PeakPi reads up to {FORMAT}: upgrade PeakPi")
            )
        return msgspec.json.decode(text, type=Manifest)
    except msgspec.MsgspecError:
        raise _unsound("its manifest cannot be read") from None


def _check_names(manifest: Manifest, entries: dict[str, zipfile.ZipInfo]) -> None:
    for name in (*entries, *manifest.files):
        if name != DATABASE_NAME and (not belongs_in_backup(name) or name.count("/") > _MOST_DEPTH):
            raise _unsound(f"{name[:80]!r} is not a safe name for a file of the data folder")
    for name in (DATABASE_NAME, *manifest.files, *entries):
        if name not in entries or name not in manifest.files or entries[name].file_size != manifest.files[name].size:
            raise _unsound(f"{name[:80]!r} is missing, or is not as the manifest lists it")
        if any(str(parent) in entries for parent in Path(name).parents):
            raise _unsound(f"{name[:80]!r} lies inside another file")


def _check_size(manifest: Manifest, packed_bytes: int, free_bytes: int) -> None:
    size_bytes = sum(member.size for member in manifest.files.values())
    if size_bytes > max(_ANY_RATIO_BYTES, _MOST_RATIO * packed_bytes):
        raise _unsound(f"it would unpack to {size_bytes / 1e6:.0f} MB, over {_MOST_RATIO} times its size")
    if (needed_bytes := size_bytes + _BLOCK_BYTES * len(manifest.files) + _SPARE_BYTES) > free_bytes:
        sizes = f"needs {needed_bytes / 1e6:.0f} MB, and the data folder's disk has {free_bytes / 1e6:.0f} MB free"
        raise InputError(verbatim(f"{sizes}: free some space, or restore to a larger disk"))


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, member: Member, path: Path) -> None:
    """`zipfile` gives no more than the entry's stated size, which has been checked."""
    path.parent.mkdir(0o750, parents=True, exist_ok=True)
    digest = hashlib.sha256()
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with open(descriptor, "wb") as file, archive.open(entry) as packed:
        while data := packed.read(CHUNK_BYTES):
            digest.update(data)
            file.write(data)
        file.flush()
        os.fsync(descriptor)
    if digest.hexdigest() != member.sha256:
        raise _unsound(f"{entry.filename[:80]!r} has changed since the backup was made")


def _unsound(cause: str) -> InputError:
    return InputError(verbatim(f"is damaged or is not a PeakPi backup ({cause}); nothing was changed: use another"))
