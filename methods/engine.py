"""The one way from traces to results: live view, final result, reprocessing and batches all come through here."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime

from msgspec.structs import replace

from methods.checks import Rule, all_pass
from methods.deviations import laboratory_values, manual_edits
from methods.fields import Values
from methods.messages import say
from methods.method import Injection, Method, Record
from methods.quality.control import control_checks, latest_control
from methods.quality.precision import combine_duplicates
from methods.results import Calibration, Check, Outcome
from methods.signal import integrate
from methods.signal.model import Edit, Event, Integration
from methods.trace import Trace

_EDITED = "injections_corrected_by_hand"
_IN_UNIT = "injections_in_"
_UNIT = Rule("signal_unit", "", say("Unit of the signal"), say("use runs that were recorded in the same way"))
_CALIBRATION = Rule("calibration", "", say("Calibration"), say("calibrate, then evaluate the sample again"))


def prepare(
    method: Method,
    name: str,
    role: str,
    fields: Values,
    trace: Trace,
    *,
    events: Sequence[Event] | None = None,
    edits: Sequence[Edit] = (),
    made_at: datetime | None = None,
    integration: Integration | None = None,
    running: bool = False,
) -> Injection:
    """`fields` have been through `method.read_fields`. `events` replace the method's own.

    `integration` spares the work where it is already done, as in a live run.
    """
    if integration is None:
        integration = integrate(trace, method.events if events is None else tuple(events), tuple(edits))
    return Injection(name, role, fields, trace, integration, tuple(edits), made_at, running)


def calibrate(method: Method, injections: Sequence[Injection], settings: Values) -> Calibration:
    """From system and standard injections, oldest first; any others are passed over."""
    used = [injection for injection in injections if method.role(injection.role, settings).calibrates]
    calibration = method.calibrate(used, settings)
    # Naming a peak teaches a retention time; it changes no area.
    counts = Counter(_EDITED for one in used if any(edit.kind != "assign" for edit in one.edits))
    counts += Counter(_IN_UNIT + one.trace.unit for one in used if one.trace.unit)
    return replace(
        calibration,
        complete=calibration.complete and not any(one.running for one in used),
        checks=(*calibration.checks, *_mixed_units(one.trace.unit for one in used)),
        constants=calibration.constants | {key: float(count) for key, count in counts.items()},
    )


def evaluate(
    method: Method,
    injections: Sequence[Injection],
    calibration: Calibration,
    settings: Values,
    controls: Sequence[Record] = (),
) -> Outcome:
    """One sample or control, from one injection or more of the same role.

    Several injections are replicates where the role needs them, and otherwise duplicates, which are averaged.
    A provisional or incomplete outcome is never valid.
    """
    role = method.role(injections[0].role, settings)
    fields = injections[0].fields
    if role.replicated or len(injections) == 1:
        outcome = method.evaluate(injections, calibration, settings, controls)
    else:
        singles = {one.name: method.evaluate([one], calibration, settings, controls) for one in injections}
        outcome = combine_duplicates(method, singles, fields)

    units = [key.removeprefix(_IN_UNIT) for key in calibration.constants if key.startswith(_IN_UNIT)]
    checks = [*outcome.checks, _calibration_check(calibration)]
    checks += _mixed_units([*units, *(injection.trace.unit for injection in injections)])
    checks += control_checks(method, outcome, fields) if role.kind == "control" else latest_control(controls)
    deviations = [*outcome.deviations, *laboratory_values(method.setting_fields, settings), *manual_edits(injections)]
    if edited := calibration.constants.get(_EDITED):
        deviations.append(say("Calibration injections corrected by hand: {count}", count=int(edited)))
    complete = outcome.complete and not any(injection.running for injection in injections)
    valid = outcome.valid and complete and all_pass(checks)
    return replace(outcome, valid=valid, complete=complete, checks=tuple(checks), deviations=tuple(deviations))


def _calibration_check(calibration: Calibration) -> Check:
    labels = {check.id: check.label for check in calibration.checks if check.invalidates}
    if labels:
        finding = say("failed: {checks}", checks=list(labels.values()))
    else:
        finding = say("complete, with no failed check") if calibration.complete else say("not complete")
    return _CALIBRATION.judge(calibration.valid, say("complete, with no failed check"), finding)


def _mixed_units(units: Iterable[str]) -> list[Check]:
    """An imported file in µV against a calibration in mV would be wrong a thousandfold."""
    stated = sorted(set(units) - {""})
    finding = say("{units}", units=stated)
    return [_UNIT.judge(False, say("one for the calibration and the sample"), finding)] if len(stated) > 1 else []
