"""Whether runs were made alike enough for one to calibrate another."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from methods.checks import Rule
from methods.conditions import Conditions
from methods.messages import Message, say
from methods.results import Check

_RULE = Rule("same_conditions", "", say("Conditions of the calibration"), say("calibrate under the conditions in use"))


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


def _programs(conditions: Conditions) -> frozenset[object]:
    return frozenset((name, replace(program, tolerance_c=0.0)) for name, program in conditions.zones.items())
