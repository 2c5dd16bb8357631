"""What a journal says of its run: how it ended, and where it departed from the method."""

from collections.abc import Iterator, Sequence

import numpy as np

from edge.realtime.journal.reader import Journal
from edge.store.records import Recording, RunStatus
from methods.conditions import zone_label
from methods.messages import Message, say

_CUT = say("The recording stopped without warning, as in a power cut.")
_DAMAGED = say("Part of the raw data is damaged.")
_LONGEST_WAIT_S = 7 * 86400


def summarise(journal: Journal | None, sha256: str, remarks: Sequence[Message] = ()) -> tuple[RunStatus, Recording]:
    if journal is None:
        return "interrupted", Recording(ended_because=_CUT)
    status: RunStatus = "interrupted"
    if journal.damaged:
        reason: Message | None = _DAMAGED
    elif journal.end is None:
        reason = _CUT
    else:
        status, reason = journal.end.outcome, journal.end.reason
    header = journal.header
    return status, Recording(
        sha256=sha256,
        points=len(journal.trace),
        conditions=header.plan.conditions,
        second_hand=header.source is None,
        clock_set=header.plan.clock_set and not _clock_jumped(journal),
        deviations=(*_deviations(journal), *remarks),
        ended_because=reason,
    )


def _clock_jumped(journal: Journal) -> bool:
    """Between the start, when the clock was judged, and the injection, which dates the run."""
    waited_s = journal.injection.wall_time - journal.header.wall_time if journal.injection else 0.0
    return not -60 < waited_s < _LONGEST_WAIT_S


def _deviations(journal: Journal) -> Iterator[Message]:
    if journal.header.source is None:
        yield say("The trace was recorded elsewhere; PeakPi did not see its conditions.")
        return
    for event in journal.events:
        if event.kind == "deviation" and event.message:
            yield event.message
        elif event.kind == "lengthened":
            yield say("The run was lengthened to {minutes:.1f} min.", minutes=event.value / 60)
    if lost := int(np.isnan(journal.trace.signal).sum()):
        yield say("Readings lost: {count}", count=lost)
    yield from _excursions(journal, journal.header.source.controlled_zones)


def _excursions(journal: Journal, controlled: Sequence[str]) -> Iterator[Message]:
    for name, program in journal.header.plan.conditions.zones.items():
        if (record := journal.temperatures.get(name)) is None:
            continue
        # A zone that the old instrument heats has no setpoint here, but a steady one can still be judged.
        if name not in controlled and program.ramps:
            continue
        wanted_c = record.setpoint_c if name in controlled else program.start_c
        off_c = np.nan_to_num(record.temperature_c - wanted_c)
        if len(off_c) and abs(off_c[worst := int(np.abs(off_c).argmax())]) > program.tolerance_c:
            yield say(
                "{zone}: {off:+.1f} °C from the setpoint at {minutes:.1f} min; ±{tolerance} °C is allowed.",
                zone=zone_label(name),
                off=off_c[worst],
                minutes=record.time_s[worst] / 60,
                tolerance=program.tolerance_c,
            )
