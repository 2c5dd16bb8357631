"""Whether runs belong together: as a calibration and its sample, or as replicates."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from methods.checks import Rule
from methods.conditions import Conditions
from methods.messages import Message, say
from methods.method import Injection
from methods.results import Check
from methods.trace import Trace

_RULE = Rule("same_conditions", "", say("Conditions of the calibration"), say("calibrate under the conditions in use"))
_REPLICATES = Rule("replicates", "", say("Injections in use"), say("correct the entry, or exclude the injection"))


class Circumstances(NamedTuple):
    conditions: Conditions | None
    simulated: bool


def same_conditions(runs: Sequence[Circumstances]) -> Check:
    programs = {_programs(run.conditions) for run in runs if run.conditions}
    differences: Iterable[tuple[int, Message]] = (
        (len(programs), say("the temperatures differ")),
        (len({run.simulated for run in runs}), say("simulated and real traces are mixed")),
    )
    found = [difference for kinds, difference in differences if kinds > 1]
    finding = say("{faults}", faults=found) if found else say("no difference found")
    return _RULE.judge(not found, say("the same in every injection"), finding)


def replicate_checks(injections: Sequence[Injection]) -> Iterator[Check]:
    """Only failures: a name corrected after the runs were grouped, or one recording entered twice."""
    names = list(dict.fromkeys(one.fields.get("sample", "") for one in injections))
    if len(names) > 1:
        yield _REPLICATES.judge(False, say("all of one sample"), say("{names}", names=names))
    copies = [copy.name for first, copy in combinations(injections, 2) if same_trace(first.trace, copy.trace)]
    if copies:
        finding = say("the same raw data as an earlier one: {names}", names=list(dict.fromkeys(copies)))
        yield _REPLICATES.judge(False, say("separate injections"), finding)


def same_trace(one: Trace, other: Trace) -> bool:
    return np.array_equal(one.signal, other.signal, equal_nan=True)


def _programs(conditions: Conditions) -> frozenset[object]:
    return frozenset((name, replace(program, tolerance_c=0.0)) for name, program in conditions.zones.items())
