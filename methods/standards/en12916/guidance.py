"""What to inject next."""

from collections.abc import Sequence
from datetime import date

from methods.checks import about
from methods.messages import Message, say
from methods.method import Progress, Record, Step
from methods.quality.control import CONTROL, failures_in_a_row
from methods.results import Calibration
from methods.standards.en12916.calibration import level, use_by
from methods.standards.en12916.terms import NOMINAL

_SAMPLE = say("Inject a sample: 0.9 to 1.1 g made up to 10 mL with heptane")
_SYSTEM = {"scs1": say("SCS1"), "scs2": say("SCS2")}
# The solution to inject again, by the clause whose check failed.
_SCS1_CLAUSES, _SCS2_CLAUSE = ("6.2", "8.5", "8.6, 8.7", "8.8", "8.9"), "8.11"


def next_step(progress: Progress) -> Step:
    if progress.pending or progress.calibration is None:
        return _calibrating(progress.pending, progress.candidate, progress.now.date())
    if not progress.calibration.valid:
        return _calibrating((), progress.calibration, progress.now.date())
    notices = []
    if "chrysene" not in progress.calibration.retention_s:
        notices.append(say("Inject SCS2 before any sample that contains FAME"))
    if failures := failures_in_a_row(progress.controls, CONTROL):
        text = (
            say("The control failed: repeat it") if failures == 1 else say("The control failed again: find the cause")
        )
        last = next(record for record in reversed(progress.controls) if record.role == CONTROL)
        return Step(CONTROL, text, last.fields, tuple(notices))
    return Step("sample", _SAMPLE, notices=tuple(notices))


def _calibrating(done: Sequence[Record], candidate: Calibration | None, today: date) -> Step:
    failed = [check for check in candidate.checks if check.invalidates] if candidate else []
    notices = (*(about(check.label, check.message) for check in failed), *_expired(done, today))
    roles = {record.role for record in done}
    levels = {level(record.fields) for record in done if record.role == "standard"}
    if "scs1" not in roles or any(check.clause in _SCS1_CLAUSES for check in failed):
        return Step("scs1", say("Inject {solution}", solution=_SYSTEM["scs1"]), notices=notices)
    # A laboratory that has no FAME to test may go straight on to the standards.
    if ("scs2" not in roles and not levels) or any(check.clause == _SCS2_CLAUSE for check in failed):
        return Step("scs2", say("Inject {solution}", solution=_SYSTEM["scs2"]), notices=notices)
    for letter, nominal in NOMINAL.items():
        if letter not in levels:
            text = say("Inject standard {letter}, and enter its concentrations as weighed", letter=letter)
            return Step("standard", text, {"g_per_100ml": dict(nominal)}, notices)
    if failed:
        return Step("standard", say("Exclude the faulty standard and inject it again"), notices=notices)
    return Step("sample", _SAMPLE, notices=notices)


def _expired(done: Sequence[Record], today: date) -> list[Message]:
    return [
        say(
            "The shelf life of {solution} ended on {day}",
            solution=_SYSTEM.get(record.role) or say("standard {letter}", letter=level(record.fields)),
            day=last_day.isoformat(),
        )
        for record in done
        if (last_day := use_by(record.role, record.fields)) and last_day < today
    ]
