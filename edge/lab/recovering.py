"""Making the records anew from the journals, when the database is lost and there is no backup."""

from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from edge.lab.catalogue import default_setup
from edge.lab.lab import Lab
from edge.lab.stored_settings import ALL_SETTINGS, garbled_settings, is_lasting, read_setting
from edge.lab.verifying import Progress
from edge.realtime.client import RealtimeClient
from edge.realtime.journal.reader import read_journal
from edge.realtime.journal.records import journal_path
from edge.realtime.messages import RunPlan
from edge.store import numbering
from edge.store.database import Damaged, Database, salvage
from edge.store.folder import drafting, journal_keys, journals_folder, swap_in
from edge.store.records import Setup
from edge.store.store import DATABASE_NAME
from edge.supervisor.claims import claim_data
from methods.custom import build_method
from methods.fields import Values
from methods.messages import InputError, say
from methods.standards import STANDARDS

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


@dataclass
class _Survey:
    """What the journals hold. `newest` and `compounds` are by method."""

    keys: list[str] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)
    newest: dict[str, RunPlan] = field(default_factory=dict)
    compounds: dict[str, Values] = field(default_factory=dict)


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
        with closing(Database(path, read_only=True)) as database, database.explaining():
            database.check(indexes=True)
            return not garbled_settings(database)
    except Damaged:
        return False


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
        survey = _survey(folder, sorted(key for key in journal_keys(folder) if not store.runs.has_key(key)))
        recovered.undefined_methods = _provide_methods(lab, survey, recovered.rebuilt)
        for key in progress(survey.keys):
            _enter(lab, key)
        recovered.run_count, recovered.unreadable = len(survey.keys), survey.unreadable
        recovered.account_count = len(lab.accounts.all())
        recovered.next_serial = numbering.next_serial(store.database)
    return recovered


def _salvage_settings(lab: Lab, damaged: Path) -> None:
    for name, setting in filter(None, (read_setting(*row) for row in salvage(damaged, ALL_SETTINGS))):
        if isinstance(setting, Setup):
            # Run numbers nearly always come back as they were, but a wrong blank would spoil results unseen.
            setting = replace(setting, blank_run_id=None)
        if is_lasting(name):
            lab.store.documents.put(name, setting)


def _survey(folder: Path, keys: Sequence[str]) -> _Survey:
    survey = _Survey()
    for key in keys:
        try:
            plan = read_journal(journal_path(folder, key)).header.plan
        except (InputError, OSError) as error:
            survey.unreadable.append(str(error))
            continue
        survey.keys.append(key)
        survey.newest[plan.method] = plan
        survey.compounds.setdefault(plan.method, {}).update(plan.fields.get("amounts", {}))
    return survey


def _provide_methods(lab: Lab, survey: _Survey, rebuilt: bool) -> list[str]:
    """A run can be shown only under its method. Gives the ids of those whose definition had to be stood in for."""
    undefined = []
    for method_id, newest in survey.newest.items():
        if method_id not in lab.catalogue.ids():
            lab.catalogue.put(method_id, _stand_in(newest, survey.compounds[method_id]))
            undefined.append(method_id)
        elif rebuilt and method_id in STANDARDS:
            standard, setup = lab.catalogue.get(method_id)
            if setup == default_setup(standard):
                lab.catalogue.put(method_id, replace(setup, settings=standard.read_settings(newest.settings)))
    return undefined


def _stand_in(newest: RunPlan, compounds: Collection[str]) -> Setup:
    """It has every role that an own method can have, and no calibration, so it gives no valid result."""
    definition = {
        "id": newest.method,
        "title": f"{newest.method} (?)",
        "quantitation": "external_standard",
        "unit": "?",
        "compounds": [{"key": key} for key in compounds or ["compound"]],
    }
    try:
        method = build_method(definition)
    except InputError as error:
        raise error.within(f"{newest.key}.journal") from None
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
