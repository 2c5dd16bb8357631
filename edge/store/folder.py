"""The data folder as files: what shows that it has been used, and replacing its parts without destroying any."""

import os
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from edge.realtime.files import sync_folder
from edge.realtime.journal.records import journal_path

SET_ASIDE = "set-aside"
_DRAFT = ".draft"


def journals_folder(folder: Path) -> Path:
    return journal_path(folder, "any").parent


def journal_keys(folder: Path) -> Iterator[str]:
    return (path.stem for path in journals_folder(folder).glob("*.journal"))


def has_been_used(folder: Path) -> bool:
    return any(journal_keys(folder)) or (folder / SET_ASIDE).exists()


def database_files(name: str) -> list[str]:
    return [name, f"{name}-wal", f"{name}-shm", f"{name}-journal"]


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """A place to build new parts in. It lies inside the folder, which may be a disk of its own. Needs the lock."""
    draft = folder / _DRAFT
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(0o700)
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def swap_in(folder: Path, draft: Path, database_name: str, others: Sequence[str] = ()) -> Path | None:
    """Gives the place where the old parts now are, if there were any.

    The database leaves first and arrives last, so a power cut in between shows as a missing one, never as a mixture.
    """
    names = [*database_files(database_name), *others]
    old = [name for name in names if os.path.lexists(folder / name)]
    aside = _new_place(folder) if old else None
    for name in old:
        _move(folder / name, aside or folder)
    for name in reversed(names):
        if (draft / name).exists():
            _hand_over(draft / name, folder)
            _move(draft / name, folder)
    return aside


def _new_place(folder: Path) -> Path:
    """Numbered, since the clock may be wrong."""
    parent = folder / SET_ASIDE
    parent.mkdir(0o700, exist_ok=True)
    number = next(number for number in count(1) if not any(parent.glob(f"{number}-*")))
    place = parent / f"{number}-{time.strftime('%Y%m%d-%H%M%S')}"
    place.mkdir()
    for path in (parent, place):
        _give(path, folder.stat())
    sync_folder(parent)
    return place


def _move(path: Path, into: Path) -> None:
    path.rename(into / path.name)
    sync_folder(into)
    sync_folder(path.parent)


def _hand_over(top: Path, folder: Path) -> None:
    owner = folder.stat()
    _give(top, owner)
    for path in top.rglob("*") if top.is_dir() else ():
        _give(path, owner)


def _give(path: Path, owner: os.stat_result) -> None:
    """What is made under sudo must still be the service's."""
    if os.geteuid() == 0 and owner.st_uid != path.lstat().st_uid:
        os.lchown(path, owner.st_uid, owner.st_gid)
