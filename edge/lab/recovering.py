"""Making the records anew from the journals, when the database is lost and there is no backup."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from edge.lab.accounts import Account
from edge.lab.catalogue import default_setup, method_of
from edge.lab.credentials import Token
from edge.lab.lab import Lab
from edge.lab.publishing.settings import Broker
from edge.realtime.client import RealtimeClient
from edge.realtime.journal.reader import read_journal
from edge.realtime.journal.records import journal_path
from edge.realtime.messages import RunPlan
from edge.store import numbering
from edge.store.database import Damaged, Database, decode, salvage
from edge.store.folder import drafting, journal_keys, journals_folder, swap_in
from edge.store.records import Setup
from edge.store.store import DATABASE_NAME
from edge.supervisor.claims import claim_data
from methods.custom import build_method
from methods.fields import Values
from methods.messages import InputError, say, verbatim
from methods.standards import STANDARDS

Progress = Callable[[Sequence[Any]], Iterable[Any]]

# The settings that are taken from a damaged database, as far as they can be read, by the start of their name.
_SALVAGED: dict[str, Any] = {"account": Account, "token": Token, "laboratory": Values, "mqtt": Broker, "setup": Setup}
_REMARK = say("The run was recovered from its journal: any correction made to it before is lost.")


@dataclass
class Recovered:
    rebuilt: bool = False  # False: the database was sound, and only journals that it lacked were entered
    run_count: int = 0
    unreadable: list[str] = field(default_factory=list)
    undefined_methods: list[str] = field(default_factory=list)
    account_count: int = 0
    next_serial: int = 1
    set_aside: Path | None = None


def recover(folder: Path, who: str, next_serial: int | None = None, progress: Progress = iter) -> Recovered:
    """The new database is made beside the old one, which is set aside only when that has worked."""
    with claim_data(folder):
        if _is_sound(folder / DATABASE_NAME):
            return _enter_all(folder, folder, who, next_serial, progress)
        with drafting(folder) as draft:
            (draft / DATABASE_NAME).touch(0o600)
            Database(draft / DATABASE_NAME).close()
            journals_folder(draft).symlink_to(journals_folder(folder).absolute())
            recovered = _enter_all(draft, folder, who, next_serial, progress)
            numbering.remember(draft, recovered.next_serial - 1)
            recovered.set_aside = swap_in(folder, draft, DATABASE_NAME, [numbering.NOTE_NAME])
        return recovered


def _is_sound(path: Path) -> bool:
    """A newer format, or a disk that is full, is no damage: those raise InputError."""
    try:
        with closing(Database(path, read_only=True)) as database:
            database.check(indexes=True)
    except Damaged:
        return False
    return True


def _enter_all(place: Path, folder: Path, who: str, next_serial: int | None, progress: Progress) -> Recovered:
    # The client is never asked anything: the appliance is stopped.
    lab, recovered = Lab(place, RealtimeClient(place)), Recovered(rebuilt=place != folder)
    store = lab.store
    with closing(store.database), store.database.explaining(), store.transaction():
        if recovered.rebuilt:
            _salvage_settings(lab, folder / DATABASE_NAME)
            store.audit.add(lab.clock.stamp(who), say("The database was made anew from the journals"))
        if recovered.rebuilt or next_serial:
            serial = numbering.go_on(store.database, folder / DATABASE_NAME, next_serial)
            store.audit.add(lab.clock.stamp(who), say("Protocol numbers go on at {number}", number=serial))
        keys = sorted(key for key in journal_keys(folder) if not store.runs.has_key(key))
        plans = _plans(folder, keys, recovered.unreadable)
        recovered.undefined_methods = _provide_methods(lab, plans, recovered.rebuilt)
        for plan in progress(plans):
            _enter(lab, plan.key)
        recovered.run_count, recovered.account_count = len(plans), len(lab.accounts.all())
        recovered.next_serial = numbering.next_serial(store.database)
    return recovered


def _salvage_settings(lab: Lab, damaged: Path) -> None:
    for name, body in salvage(damaged, "SELECT CAST(name AS TEXT), CAST(body AS BLOB) FROM documents"):
        group, _, rest = str(name).partition("/")
        with suppress(InputError, LookupError, TypeError, ValueError, msgspec.MsgspecError):
            document = decode(body, _SALVAGED[group])
            if isinstance(document, Setup):
                method_of(rest, document).read_settings(document.settings)
                # Run numbers come back as they were, but a wrong blank would spoil results unseen.
                document = replace(document, blank_run_id=None)
            lab.store.documents.put(name, document)


def _plans(folder: Path, keys: Sequence[str], unreadable: list[str]) -> list[RunPlan]:
    plans = []
    for key in keys:
        try:
            plans.append(replace(read_journal(journal_path(folder, key)).header.plan, key=key))
        except (InputError, OSError) as error:
            unreadable.append(str(error))
    return plans


def _provide_methods(lab: Lab, plans: Sequence[RunPlan], rebuilt: bool) -> list[str]:
    """A run can be shown only under its method. Gives the ids of those whose definition had to be stood in for."""
    undefined = []
    for method_id, newest in {plan.method: plan for plan in plans}.items():
        if method_id not in lab.catalogue.ids():
            lab.catalogue.put(method_id, _stand_in([plan for plan in plans if plan.method == method_id]))
            undefined.append(method_id)
        elif rebuilt and method_id in STANDARDS:
            standard, setup = lab.catalogue.get(method_id)
            if setup == default_setup(standard):
                lab.catalogue.put(method_id, replace(setup, settings=standard.read_settings(newest.settings)))
    return undefined


def _stand_in(plans: Sequence[RunPlan]) -> Setup:
    """It has every role that an own method can have, and no calibration, so it gives no valid result."""
    newest = plans[-1]
    keys = dict.fromkeys(key for plan in plans for key in plan.fields.get("amounts", ())) or ["compound"]
    definition = {
        "id": newest.method,
        "title": f"{newest.method} (?)",
        "quantitation": "external_standard",
        "unit": "?",
        "compounds": [{"key": key} for key in keys],
    }
    try:
        method = build_method(definition)
    except InputError:
        raise InputError(
            verbatim("names a method that PeakPi cannot have made: move it away"), place=newest.key
        ) from None
    return replace(default_setup(method), conditions=newest.conditions, definition=method.definition)


def _enter(lab: Lab, key: str) -> None:
    number = key.partition("-")[0]
    if number.isascii() and number.isdigit() and len(number) < 10:
        _number_from(lab.store.database, int(number))
    run = lab.intake.close(lab.intake.adopt(key), [_REMARK])
    # Which standards made a calibration together is not known, so none is offered for one.
    lab.store.runs.set_pending(run.id, False)


def _number_from(database: Database, run_id: int) -> None:
    """Protocols on paper cite runs by number, so a run gets its old one unless that is taken."""
    if run_id - 1 > (database.scalar("SELECT seq FROM sqlite_sequence WHERE name = 'runs'") or 0):
        database.execute("DELETE FROM sqlite_sequence WHERE name = 'runs'")
        database.execute("INSERT INTO sqlite_sequence VALUES ('runs', ?)", run_id - 1)
