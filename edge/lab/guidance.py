"""What to do next with a method, and the consumables that it wears out."""

from dataclasses import dataclass, replace

from edge.lab.calibrating import Calibrating
from edge.lab.catalogue import Catalogue
from edge.lab.clock import Clock
from edge.lab.evaluating import Evaluating
from edge.store.records import Setup, StoredCalibration
from edge.store.store import Store
from methods.fields import refuse_unknown
from methods.messages import Message, say
from methods.method import Consumable, Method, Progress, Step

_NO_LIMIT = 2**62
_ROUTINE = ("sample", "control")


@dataclass(frozen=True)
class Wear:
    consumable: Consumable
    used: int

    @property
    def spent(self) -> bool:
        return self.used >= self.consumable.life

    @property
    def message(self) -> Message:
        name, used, life = self.consumable.label, self.used, self.consumable.life
        if self.spent:
            return say("{name} spent: {used} of {life}. Replace it.", name=name, used=used, life=life)
        return say("{name}: {used} of {life} used", name=name, used=used, life=life)


@dataclass(frozen=True)
class Advice:
    step: Step
    in_force: StoredCalibration | None
    candidate: StoredCalibration | None  # while a calibration is being made
    wear: tuple[Wear, ...]
    # The step's numbers are a standard's nominal ones, which must not pass for what was weighed.
    nominal: bool
    calibrated: bool  # a sample could get a valid result now


class Guidance:
    def __init__(
        self, store: Store, clock: Clock, catalogue: Catalogue, calibrating: Calibrating, evaluating: Evaluating
    ) -> None:
        self._store, self._clock, self._catalogue = store, clock, catalogue
        self._calibrating, self._evaluating = calibrating, evaluating

    def advise(self, method_id: str, *, calibrating: bool = False) -> Advice:
        """With `calibrating`, the next step of a new calibration, even if one is in force."""
        method, setup = self._catalogue.get(method_id)
        basis = self._evaluating.present_basis(method_id)
        in_force = basis if basis.version else None
        candidate = self._calibrating.candidate(method_id) if self._calibrating.is_being_made(method_id) else None
        progress = Progress(
            now=self._clock.now(),
            calibration=basis.calibration if in_force or basis.calibration.complete else None,
            calibrated_at=basis.calibrated_at if in_force else None,
            controls=self._evaluating.controls(basis, _NO_LIMIT),
        )
        progress = self._with_latest(progress, method, setup)
        if candidate:
            progress = self._making(progress, candidate)
        elif calibrating:
            progress = self._making(Progress(progress.now), self._calibrating.fresh_start(method_id))
        wear = tuple(self._wear(method_id, consumable) for consumable in method.consumables)
        step = method.next_step(progress, setup.settings)
        notices = (*step.notices, *(one.message for one in wear if one.spent))
        repeats = any(step.fields.items() <= record.fields.items() for record in progress.pending)
        nominal = method.role(step.role, setup.settings).calibrates and not repeats
        return Advice(replace(step, notices=notices), in_force, candidate, wear, nominal, basis.calibration.valid)

    def replace_consumable(self, method_id: str, key: str, who: str) -> None:
        consumables = {one.key: one for one in self._catalogue.get(method_id)[0].consumables}
        refuse_unknown([key], list(consumables))
        with self._store.transaction():
            what, newest = say("Replaced: {name}", name=consumables[key].label), self._store.runs.newest()
            self._store.audit.add(self._clock.stamp(who), what, old=self._wear(method_id, consumables[key]).used, new=0)
            self._store.documents.put(f"consumable/{method_id}/{key}", newest.id if newest else 0)

    def _making(self, progress: Progress, candidate: StoredCalibration) -> Progress:
        runs = [run for run, _ in self._calibrating.revised(candidate.runs) if not run.excluded]
        return replace(progress, pending=self._evaluating.records(runs), candidate=candidate.calibration)

    def _wear(self, method_id: str, consumable: Consumable) -> Wear:
        since_id = self._store.documents.get(f"consumable/{method_id}/{consumable.key}", int) or 0
        return Wear(consumable, self._store.runs.count_injections(method_id, since_id, consumable.when))

    def _with_latest(self, progress: Progress, method: Method, setup: Setup) -> Progress:
        roles = [role for role in method.roles(setup.settings) if role.kind in _ROUTINE]
        latest = [run for role in roles for run in self._store.runs.latest(method.id, role.key, 1)]
        newest = max(latest, key=lambda run: run.id, default=None)
        result = self._store.results.newest(newest.group_id) if newest else None
        if newest is None or result is None:
            return progress
        records = self._evaluating.records([run for run in self._evaluating.replicates(newest) if not run.excluded])
        if not result.outcome.complete:
            return replace(progress, open_sample=records)
        if method.role(newest.role, setup.settings).kind != "sample":
            return progress
        failed = [check.id for check in result.outcome.checks if check.invalidates]
        return replace(progress, last_fields=records[-1].fields, last_failed=failed)
