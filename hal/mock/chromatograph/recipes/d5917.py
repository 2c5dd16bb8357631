"""Toluene and xylenes on a wax capillary column with an FID. The main components overload it and clip."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from hal.mock.chromatograph.column import Band, Column
from hal.mock.chromatograph.detector import FLAME_IONISATION
from hal.mock.chromatograph.recipe import ExampleLaboratory, Mixture, Recipe, Values, amount, amounts, varied


class _Compound(NamedTuple):
    rt_s: float
    g_ml: float
    mv_s_per_percent: float


_COMPOUNDS = {
    "nonane": _Compound(348.0, 0.718, 860.0),
    "benzene": _Compound(395.0, 0.879, 950.0),
    "toluene": _Compound(524.0, 0.867, 930.0),
    "ethylbenzene": _Compound(696.0, 0.867, 915.0),
    "p-xylene": _Compound(718.0, 0.861, 905.0),
    "m-xylene": _Compound(738.0, 0.864, 910.0),
    "cumene": _Compound(797.0, 0.862, 890.0),
    "o-xylene": _Compound(833.0, 0.880, 905.0),
    "pdeb": _Compound(1129.0, 0.866, 880.0),
}
_P_XYLENE_G_ML = _COMPOUNDS["p-xylene"].g_ml
# The compound that a group responds like, then each peak's time and share.
_GROUPS = {
    "non_aromatics": ("nonane", ((298.0, 0.2), (315.0, 0.3), (334.0, 0.2), (368.0, 0.18), (454.0, 0.12))),
    "c9_plus": ("cumene", ((906.0, 0.6), (992.0, 0.4))),
}
# The shares of the main components, then the impurities in % (m/m).
_PRODUCTS = {
    "toluene": (
        {"toluene": 1.0},
        {"non_aromatics": 0.02, "benzene": 0.012, "ethylbenzene": 0.017}
        | {"p-xylene": 0.009, "m-xylene": 0.013, "o-xylene": 0.002},
    ),
    "p-xylene": (
        {"p-xylene": 1.0},
        {"non_aromatics": 0.016, "toluene": 0.006, "ethylbenzene": 0.076}
        | {"m-xylene": 0.14, "o-xylene": 0.055, "pdeb": 0.004},
    ),
    "mixed-xylenes": (
        {"ethylbenzene": 0.17, "p-xylene": 0.19, "m-xylene": 0.44, "o-xylene": 0.2},
        {"non_aromatics": 1.9, "toluene": 0.67, "cumene": 0.01, "c9_plus": 0.2},
    ),
}


def _mix(role: str, fields: Values, settings: Values) -> Mixture:
    if role == "standard":
        percent = _standard_percent(fields)
        return Mixture(_bands(percent | {"p-xylene": 100 - sum(percent.values())}, _P_XYLENE_G_ML))
    main, typical = _PRODUCTS.get(str(fields.get("product")), _PRODUCTS["p-xylene"])
    impurities = _as_expected(varied(typical, fields), amounts(fields, "expected"), main)
    total = sum(impurities.values())
    percent = impurities | {key: share * (100 - total) for key, share in main.items()}
    usual_g_ml = sum(share * _COMPOUNDS[key].g_ml for key, share in main.items())
    return Mixture(
        _bands(percent, amount(fields, "density_g_ml", usual_g_ml)),
        impurities | {"total_impurities": total, "purity": 100 - total},
    )


def _as_expected(usual: Mapping[str, float], expected: Mapping[str, float], main: Container[str]) -> dict[str, float]:
    """A control sample holds what its certificate says. The impurities that are not stated make up the total."""
    stated = {key: expected[key] for key in (*_COMPOUNDS, *_GROUPS) if key in expected and key not in main}
    free = {key: content for key, content in usual.items() if key not in stated}
    total = 100 - expected["purity"] if "purity" in expected else expected.get("total_impurities")
    scale = 1.0 if total is None or not free else max(total - sum(stated.values()), 0.0) / sum(free.values())
    return stated | {key: content * scale for key, content in free.items()}


def _standard_percent(fields: Values) -> dict[str, float]:
    if masses_g := amounts(fields, "masses_g"):
        return {key: 100 * mass_g / amount(fields, "total_mass_g", 86.1) for key, mass_g in masses_g.items()}
    total_g = amount(fields, "total_volume_ml", 100.0) * _P_XYLENE_G_ML
    volumes_ul = amounts(fields, "volumes_ul")
    return {key: 100 * volumes_ul.get(key, 0.0) / 1000 * known.g_ml / total_g for key, known in _COMPOUNDS.items()}


def _bands(percent: Mapping[str, float], density_g_ml: float) -> tuple[Band, ...]:
    """A syringe measures volume, so a denser liquid puts more on the column."""
    scale = density_g_ml / _P_XYLENE_G_ML
    peaks = {key: (key, ((compound.rt_s, 1.0),)) for key, compound in _COMPOUNDS.items()} | _GROUPS
    return tuple(
        Band(rt_s, percent.get(key, 0.0) * share * scale * _COMPOUNDS[like].mv_s_per_percent)
        for key, (like, shares) in peaks.items()
        for rt_s, share in shares
    )


_STANDARD_UL = dict.fromkeys(("nonane", "benzene", "toluene", "cumene", "pdeb"), 20) | dict.fromkeys(
    ("ethylbenzene", "m-xylene", "o-xylene"), 100
)

_CONTROL = {"sample": "Control toluene", "product": "toluene", "expected": {"ethylbenzene": 0.017, "m-xylene": 0.013}}

RECIPE = Recipe(
    "d5917",
    Column(
        program=((0.0, 60.0), (600.0, 60.0), (1680.0, 150.0)),
        dead_time_s=270.0,
        plates=300_000,
        enthalpy_k=4200.0,
        injection_sigma_s=0.6,
        capacity_mv_s=40_000.0,
    ),
    FLAME_IONISATION,
    _mix,
    ExampleLaboratory(
        settings={"retention_s": {key: compound.rt_s for key, compound in _COMPOUNDS.items()}},
        calibration=(("standard", {"volumes_ul": _STANDARD_UL, "total_volume_ml": 100.0}),) * 3,
        controls=(("control", _CONTROL),),
        sample=({"sample": "p-Xylene, tank 4", "product": "p-xylene", "density_g_ml": 0.861},),
    ),
)
