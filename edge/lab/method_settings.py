"""Changing what a method does in this laboratory, and defining the laboratory's own."""

from collections.abc import Mapping
from typing import Any

from msgspec import to_builtins
from msgspec.structs import replace

from edge.lab.calibrating import Calibrating
from edge.lab.catalogue import Catalogue, default_setup, method_of
from edge.lab.clock import Clock
from edge.lab.errors import Conflict
from edge.store.records import Setup
from edge.store.store import Store
from methods.custom import build_method
from methods.fields import Field, Values, validate
from methods.instrument_fields import INSTRUMENT_FIELDS, instrument_values, read_conditions, read_events
from methods.messages import InputError, say
from methods.method import Method
from methods.standards import STANDARDS

_BLANK = Field("blank_run", say("Number of a blank run to subtract"), "integer", required=False, minimum=1)
CONDITION_FIELDS = (*INSTRUMENT_FIELDS, _BLANK)


def condition_values(setup: Setup) -> Values:
    blank = {_BLANK.key: setup.blank_run_id} if setup.blank_run_id else {}
    return {**instrument_values(setup.conditions, setup.events), **blank}


class MethodSettings:
    def __init__(self, store: Store, clock: Clock, catalogue: Catalogue, calibrating: Calibrating) -> None:
        self._store, self._clock, self._catalogue, self._calibrating = store, clock, catalogue, calibrating

    def save_settings(self, method_id: str, raw: Mapping[str, Any], who: str) -> None:
        """`raw` holds the method's `settings_form`."""
        with self._store.transaction():
            method, setup = self._catalogue.get(method_id)
            self._save(method, setup, replace(setup, settings=method.read_settings(raw)), who)

    def save_conditions(self, method_id: str, raw: Mapping[str, Any], who: str) -> None:
        """`raw` holds `CONDITION_FIELDS`."""
        values = validate(CONDITION_FIELDS, raw)
        with self._store.transaction():
            method, setup = self._catalogue.get(method_id)
            changed = replace(
                setup,
                conditions=read_conditions(values, values.get("length_s", method.conditions.length_s)),
                events=read_events(values),
                blank_run_id=self._blank(method_id, values.get(_BLANK.key)),
            )
            self._save(method, setup, changed, who)

    def reset_conditions(self, method_id: str, who: str) -> None:
        with self._store.transaction():
            method, setup = self._catalogue.get(method_id)
            usual = replace(setup, conditions=method.conditions, events=method.events, blank_run_id=None)
            self._save(method, setup, usual, who)

    def define(self, raw: Mapping[str, Any], who: str, *, replacing: str = "") -> Method:
        """Adds a method of the laboratory's own, or redefines the one whose id is `replacing`."""
        method = build_method(raw)
        with self._store.transaction():
            if replacing and (replacing in STANDARDS or method.id != replacing):
                raise InputError(say("a method keeps its short name: add a new method instead"), field="id")
            if not replacing and method.id in self._catalogue.ids():
                raise InputError(say("“{name}” is already taken: choose another", name=method.id), field="id")
            old = self._catalogue.get(replacing)[1] if replacing else None
            new = replace(default_setup(method), definition=method.definition)
            if old:
                self._refuse_lost_roles(method, old)
                new = _with_choices(new, old, method_of(method.id, old))
            self._save(method, old, new, who)
        return method

    def _refuse_lost_roles(self, method: Method, old: Setup) -> None:
        kept = {role.key for role in method.roles(old.settings)}
        for role in method_of(method.id, old).roles(old.settings):
            if role.key not in kept and self._store.runs.has_role(method.id, role.key):
                message = say("this method has runs of “{role}”: add a new method instead", role=role.label)
                raise InputError(message, field="quantitation")

    def _blank(self, method_id: str, run_id: int | None) -> int | None:
        if run_id is None:
            return None
        if (run := self._store.runs.get(run_id)) is None or run.status != "done":
            raise InputError(say("Run {id} has no finished recording: choose another", id=run_id), field=_BLANK.key)
        if run.method != method_id:
            raise InputError(say("Run {id} is of another method: choose another", id=run_id), field=_BLANK.key)
        return run_id

    def _save(self, method: Method, old: Setup | None, new: Setup, who: str) -> None:
        if new == old:
            return
        if any(run.method == method.id for run in self._store.runs.under_way()):
            raise Conflict(say("A run of this method is under way: change the method when it has ended"))
        stamp, before, after = self._clock.stamp(who), to_builtins(old) or {}, to_builtins(new)
        changed = [key for key in after if after[key] != before.get(key)]
        self._catalogue.put(method.id, new)
        self._store.audit.add(
            stamp,
            say("Method changed: {method}", method=method.designation),
            old={key: before[key] for key in changed if key in before},
            new={key: after[key] for key in changed},
        )
        # Conditions concern only runs to come; all else changes what the standards' traces give.
        if changed != ["conditions"]:
            # The standards' amounts were typed in the old unit.
            self._calibrating.renew(method.id, stamp, withdraw_standards=_unit(old) != _unit(new))


def _with_choices(new: Setup, old: Setup, was: Method) -> Setup:
    """What the laboratory set beside the definition stays, unless the definition now says something else of it."""
    return replace(
        new,
        conditions=old.conditions if new.conditions == was.conditions else new.conditions,
        events=old.events if new.events == was.events else new.events,
        blank_run_id=old.blank_run_id,
    )


def _unit(setup: Setup | None) -> str | None:
    return setup.definition.get("unit") if setup and setup.definition else None
