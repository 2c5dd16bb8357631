"""What to inject next."""

from collections import Counter
from collections.abc import Sequence

from methods.checks import about, amount
from methods.fields import Values
from methods.messages import Message, say
from methods.method import Progress, Record, Step
from methods.quality.control import CONTROL, failures_in_a_row
from methods.results import Calibration
from methods.standards.pndf13_25.calibration import STABILITY, stability_state
from methods.standards.pndf13_25.sample import WITH, WITHOUT, age_h
from methods.standards.pndf13_25.terms import AROMATICS, LEAST_MIXTURES, MIXTURES_MG_M3, REPLICATES, SAMPLE_LIFE_H, UNIT

_ROOM_KEYS = ("pressure_kpa", "room_c", "humidity_percent")


def next_step(progress: Progress) -> Step:
    calibration = progress.calibration
    if progress.pending or calibration is None or not calibration.valid:
        return _calibrating(progress.pending, progress.candidate if progress.pending else calibration)
    if progress.open_sample:
        return _replicate(progress)
    middle = sorted({point.amount for point in calibration.curves[0].points})[1]
    match stability_state(calibration, progress.controls, progress.now.date()):
        case "recalibrate":
            return _mixture(MIXTURES_MG_M3[0], 0, {}, (say("The stability check failed twice: calibrate again"),))
        case "repeat":
            last = _last(progress.controls, STABILITY)
            return Step(STABILITY, say("The stability check failed: find the cause and repeat it"), last)
        case "due":
            return Step(STABILITY, say("Today's stability check is due"), {"methane_mg_m3": middle})
    if failures := failures_in_a_row(progress.controls, CONTROL):
        text = (
            say("The control failed: repeat it") if failures == 1 else say("The control failed again: find the cause")
        )
        return Step(CONTROL, text, _last(progress.controls, CONTROL))
    return _first_of_sample(calibration, ())


def _first_of_sample(calibration: Calibration, notices: tuple[Message, ...]) -> Step:
    if not calibration.retention_s.keys() & AROMATICS.keys():
        notices += (say("Retention times are estimated from methane: inject the retention mixture and name its peaks"),)
    return Step("sample", _injection(0, WITHOUT), {"cartridge": False}, notices)


def _calibrating(done: Sequence[Record], candidate: Calibration | None) -> Step:
    standards = [record.fields for record in done if record.role == "standard"]
    counts = Counter(fields["methane_mg_m3"] for fields in standards)
    # A check with no value is a count that is still short, unless it is about a peak.
    failed = [
        check
        for check in (candidate.checks if candidate else ())
        if check.invalidates and (check.value is not None or check.id != "replicate_spread")
    ]
    notices = tuple(about(check.label, check.message) for check in failed)
    for fields in reversed(standards):
        if (count := counts[fields["methane_mg_m3"]]) < REPLICATES:
            return _mixture(fields["methane_mg_m3"], count, fields, notices)
    room = {key: standards[-1][key] for key in _ROOM_KEYS if key in standards[-1]} if standards else {}
    left = [nominal for nominal in MIXTURES_MG_M3 if not any(0.7 < mg_m3 / nominal < 1.4 for mg_m3 in counts)]
    if len(counts) < LEAST_MIXTURES:
        return _mixture(left[0], 0, room, notices)
    if failed or candidate is None:
        return Step("standard", say("Exclude the faulty standard and inject it again"), room, notices)
    wider = say("For results above 150 mg/m³, add the mixtures of 530 and 1330 mg/m³")
    return _first_of_sample(candidate, (wider,) if MIXTURES_MG_M3[-1] in left else ())


def _mixture(mg_m3: float, done: int, fields: Values, notices: tuple[Message, ...]) -> Step:
    level = amount(f"{mg_m3:g}", UNIT)
    if done:
        text = say(
            "Inject the methane mixture of {level} again: injection {number} of {needed}",
            level=level,
            number=done + 1,
            needed=REPLICATES,
        )
    else:
        text = say(
            "Inject the methane mixture of about {level}, with its certified value: injection {number} of {needed}",
            level=level,
            number=1,
            needed=REPLICATES,
        )
    return Step("standard", text, {**fields, "methane_mg_m3": mg_m3}, notices)


def _replicate(progress: Progress) -> Step:
    last = progress.open_sample[-1]
    if last.role == CONTROL:
        return Step(CONTROL, _injection(len(progress.open_sample), WITHOUT), last.fields)
    counts = Counter(record.fields["cartridge"] for record in progress.open_sample)
    cartridge = (
        last.fields["cartridge"] if counts[last.fields["cartridge"]] < REPLICATES else not last.fields["cartridge"]
    )
    too_old = any((age_h(record.fields, progress.now) or 0) > SAMPLE_LIFE_H for record in progress.open_sample)
    notices = (say("The sample is older than 5 h: take a fresh one"),) if too_old else ()
    text = _injection(counts[cartridge], WITH if cartridge else WITHOUT)
    return Step("sample", text, {**last.fields, "cartridge": cartridge}, notices)


def _injection(done: int, way: Message) -> Message:
    return say("Injection {number} of {needed} {way}", number=done + 1, needed=max(REPLICATES, done + 1), way=way)


def _last(controls: Sequence[Record], role: str) -> Values:
    return next(record.fields for record in reversed(controls) if record.role == role)
