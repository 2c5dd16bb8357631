"""Putting a backup in the place of what a data folder holds."""

from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from edge.lab.clock import Clock
from edge.store import numbering
from edge.store.database import Database, Unusable
from edge.store.folder import drafting, journal_keys, journals_folder, swap_in
from edge.store.store import DATABASE_NAME, Store
from edge.store.unpacking import unpack
from edge.supervisor.claims import claim_data
from methods.messages import InputError, say, verbatim

# A fault that is latched now must stay so; one from the day of the backup says nothing about today's instrument.
_FAULTS = "faults.json"


@dataclass(frozen=True)
class Restored:
    made_at: datetime
    run_count: int
    later_run_count: int  # were in the folder, and are not in the backup
    next_serial: int
    set_aside: Path | None


def restore(backup: Path, folder: Path, who: str, next_serial: int | None = None) -> Restored:
    """Nothing in the folder changes until the backup has been unpacked beside it and found whole."""
    with claim_data(folder), drafting(folder) as draft:
        manifest = unpack(backup, draft)
        try:
            store = _open(draft)
        except InputError as error:
            cause = verbatim("its database is damaged; nothing was changed: use another backup")
            raise InputError(cause if isinstance(error, Unusable) else error.message, place=str(backup)) from None
        with closing(store.database), store.transaction():
            if store.audit.head() != manifest.audit_head:
                cause = verbatim("its audit trail does not end as its manifest says; nothing was changed: use another")
                raise InputError(cause, place=str(backup))
            serial = numbering.go_on(store.database, folder / DATABASE_NAME, next_serial)
            noted = {"made_at": manifest.made_at, "audit_head": manifest.audit_head, "next_protocol": serial}
            store.audit.add(Clock(store).stamp(who), say("Restored from a backup"), new=noted)
        numbering.remember(draft, serial - 1)
        keys, before = set(journal_keys(draft)), set(journal_keys(folder))
        parts = {name.partition("/")[0] for name in manifest.files} | {
            journals_folder(folder).name,
            numbering.NOTE_NAME,
        }
        aside = swap_in(folder, draft, DATABASE_NAME, sorted(parts - {DATABASE_NAME, _FAULTS}))
    return Restored(manifest.made_at, len(keys), len(before - keys), serial, aside)


def _open(draft: Path) -> Store:
    with closing(Database(draft / DATABASE_NAME, read_only=True)) as database:
        database.check()
    return Store(draft)
