"""For a method that has no recipe: five well-separated compounds on an isothermal GC-FID."""

from hal.mock.chromatograph.column import Band, Column
from hal.mock.chromatograph.detector import FLAME_IONISATION
from hal.mock.chromatograph.recipe import Mixture, Recipe, Values, amounts, varied

_RT_S = {"first": 60.0, "second": 95.0, "third": 140.0, "fourth": 200.0, "fifth": 270.0}
_TYPICAL_PERCENT = {"first": 10.0, "second": 35.0, "third": 5.0, "fourth": 30.0, "fifth": 20.0}
_MV_S_PER_PERCENT = 40.0


def _mix(role: str, fields: Values, settings: Values) -> Mixture:
    if stated := amounts(fields, "amounts") or amounts(fields, "expected"):
        # The compounds take the column's places in the order in which they were entered.
        places = zip(_RT_S.values(), stated.values(), strict=False)
        return Mixture(tuple(Band(rt_s, content * _MV_S_PER_PERCENT) for rt_s, content in places), stated)
    contents = varied(_TYPICAL_PERCENT, fields) if "sample" in fields else _TYPICAL_PERCENT
    percent = {key: 100 * content / sum(contents.values()) for key, content in contents.items()}
    return Mixture(tuple(Band(_RT_S[key], share * _MV_S_PER_PERCENT) for key, share in percent.items()), percent)


RECIPE = Recipe(
    "",
    Column(program=((0.0, 60.0),), dead_time_s=40.0, plates=10_000, enthalpy_k=1500.0, injection_sigma_s=0.6),
    FLAME_IONISATION,
    _mix,
)
