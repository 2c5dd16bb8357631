"""Diesel fuel in heptane on an amino column with a refractive index detector."""

from collections.abc import Mapping

from hal.mock.chromatograph.column import Band, Column
from hal.mock.chromatograph.detector import REFRACTIVE_INDEX
from hal.mock.chromatograph.recipe import ExampleLaboratory, Mixture, Recipe, Values, amount, amounts, varied

# Retention time in s, and mV·s for 1 g/100 mL.
_COMPOUNDS = {
    "cyclohexane": (197.0, 900.0),
    "phenyldodecane": (249.0, 2400.0),
    "o-xylene": (336.0, 3000.0),
    "hexamethylbenzene": (414.0, 3700.0),
    "naphthalene": (486.0, 5600.0),
    "fluorene": (620.0, 5800.0),
    "dibenzothiophene": (661.0, 6600.0),
    "phenanthrene": (826.0, 7800.0),
    "9-methylanthracene": (878.0, 8200.0),
    "chrysene": (1165.0, 9000.0),
}
_SCS1_G_PER_100ML = {
    "cyclohexane": 1.0,
    "phenyldodecane": 0.1,
    "o-xylene": 0.5,
    "hexamethylbenzene": 0.1,
    "naphthalene": 0.1,
    "dibenzothiophene": 0.05,
    "9-methylanthracene": 0.05,
}
# A group's response, and its crowds of isomers as (retention time, spread, share of the group).
_GROUPS = {
    "saturates": (1400.0, ((193.0, 3.0, 1.0),)),
    "mah": (
        _COMPOUNDS["o-xylene"][1],
        ((272.0, 10.0, 0.24), (297.0, 13.0, 0.25), (325.0, 13.0, 0.27), (350.0, 11.0, 0.24)),
    ),
    "dah": (
        _COMPOUNDS["fluorene"][1],
        ((478.0, 14.0, 0.26), (520.0, 19.0, 0.32), (572.0, 22.0, 0.25), (630.0, 21.0, 0.17)),
    ),
    "tah": (_COMPOUNDS["phenanthrene"][1], ((832.0, 18.0, 0.45), (885.0, 24.0, 0.35), (945.0, 24.0, 0.2))),
    "fame": (2200.0, ((1255.0, 0.0, 0.62), (1335.0, 0.0, 0.38))),
}
_TYPICAL_PERCENT = {"mah": 21.0, "dah": 3.6, "tah": 0.55}


def mix(role: str, fields: Values, settings: Values, usual_fame_percent: float = 7.0) -> Mixture:
    if role == "scs1":
        return Mixture(_compounds(_SCS1_G_PER_100ML))
    if role == "scs2":
        return Mixture(_compounds({"chrysene": 0.04}) + _groups({"fame": 0.3}))
    if role == "standard":
        return Mixture(_compounds(amounts(fields, "g_per_100ml")))
    fame_percent = amount(fields, "fame_percent", usual_fame_percent) if fields.get("contains_fame") else 0.0
    return _diesel(fields, fame_percent)


def _diesel(fields: Values, fame_percent: float) -> Mixture:
    fossil_share = max(1 - fame_percent / 100, 0.01)
    aromatics = {key: content * fossil_share for key, content in varied(_TYPICAL_PERCENT, fields).items()}
    aromatics = _as_expected(aromatics, amounts(fields, "expected"))
    total = sum(aromatics.values())
    percent = aromatics | {"fame": fame_percent, "saturates": 100 - total - fame_percent}
    g_per_ml = amount(fields, "mass_g", 1.0) / amount(fields, "volume_ml", 10.0)
    return Mixture(
        _groups({key: content * g_per_ml for key, content in percent.items()}),
        aromatics | {"poly_ah": aromatics["dah"] + aromatics["tah"], "total": total},
    )


def _as_expected(usual: Mapping[str, float], expected: Mapping[str, float]) -> dict[str, float]:
    """A control sample holds what its certificate says. The groups that are not stated make up the sums that are."""
    percent = {key: expected.get(key, content) for key, content in usual.items()}
    stated = set(expected)
    for sum_key, parts in (("poly_ah", ("dah", "tah")), ("total", ("mah", "dah", "tah"))):
        if sum_key in expected and (free := [key for key in parts if key not in stated]):
            rest = max(expected[sum_key] - sum(percent[key] for key in parts if key in stated), 0.0)
            percent |= {key: rest * usual[key] / sum(usual[other] for other in free) for key in free}
            stated.update(parts)
    return percent


def _compounds(g_per_100ml: Mapping[str, float]) -> tuple[Band, ...]:
    return tuple(
        Band(rt_s, response * g_per_100ml[key]) for key, (rt_s, response) in _COMPOUNDS.items() if key in g_per_100ml
    )


def _groups(g_per_100ml: Mapping[str, float]) -> tuple[Band, ...]:
    return tuple(
        Band(rt_s, response * g_per_100ml.get(key, 0.0) * share, spread_s)
        for key, (response, crowds) in _GROUPS.items()
        for rt_s, spread_s, share in crowds
    )


def _standard(o_xylene: float, fluorene: float, phenanthrene: float) -> tuple[str, Values]:
    return "standard", {"g_per_100ml": {"o-xylene": o_xylene, "fluorene": fluorene, "phenanthrene": phenanthrene}}


_CONTROL = {"sample": "Control diesel", "mass_g": 1.003, "volume_ml": 10.0, "expected": {"mah": 20.4, "poly_ah": 3.9}}

RECIPE = Recipe(
    "en12916",
    Column(program=((0.0, 30.0),), dead_time_s=185.0, plates=3600, enthalpy_k=1200.0, injection_sigma_s=1.5),
    REFRACTIVE_INDEX,
    mix,
    ExampleLaboratory(
        calibration=(
            *[("scs1", {})] * 4,
            ("scs2", {}),
            _standard(4.0126, 2.0084, 0.4021),
            _standard(1.0043, 0.9968, 0.2012),
            _standard(0.2514, 0.2489, 0.0503),
            _standard(0.0502, 0.0201, 0.0102),
        ),
        controls=(("control", _CONTROL),),
        sample=({"sample": "Diesel B7", "mass_g": 1.012, "volume_ml": 10.0, "contains_fame": True},),
    ),
)
