"""Petrol on a capillary column with an oxygen-selective FID, which does not see the hydrocarbons."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from hal.mock.chromatograph.column import Band, Column
from hal.mock.chromatograph.detector import FLAME_IONISATION
from hal.mock.chromatograph.recipe import ExampleLaboratory, Mixture, Recipe, Values, amount, amounts, table, varied


class _Oxygenate(NamedTuple):
    rt_s: float
    g_mol: float
    kg_m3: float
    recovery: float  # the share of its oxygen that reaches the flame


_OXYGENATES = {
    "methanol": _Oxygenate(127.0, 32.04, 795.8, 0.96),
    "ethanol": _Oxygenate(154.0, 46.07, 794.8, 0.98),
    "acetone": _Oxygenate(171.0, 58.08, 795.8, 0.97),
    "ipa": _Oxygenate(186.0, 60.10, 789.5, 0.99),
    "tba": _Oxygenate(203.0, 74.12, 791.0, 1.0),
    "npa": _Oxygenate(232.0, 60.10, 813.3, 0.98),
    "mtbe": _Oxygenate(259.0, 88.15, 745.3, 0.99),
    "sba": _Oxygenate(306.0, 74.12, 810.6, 1.0),
    "mek": _Oxygenate(321.0, 72.11, 810.0, 0.97),
    "dipe": _Oxygenate(338.0, 102.18, 729.2, 0.98),
    "iba": _Oxygenate(362.0, 74.12, 805.8, 0.99),
    "etbe": _Oxygenate(390.0, 102.18, 745.0, 0.98),
    "nba": _Oxygenate(440.0, 74.12, 813.3, 0.97),
    "tame": _Oxygenate(481.0, 102.18, 775.2, 0.99),
    "saa": _Oxygenate(530.0, 88.15, 813.5, 0.98),
}
_AIR, _WATER = Band(91.0, 45.0), Band(108.0, 60.0)
_OWN_COMPOUND_RT_S = 600.0
_OXYGEN_G_MOL = 16.00
_MV_S_PER_PERCENT_OXYGEN = 500.0
_PERCENT_BY_GRADE = 0.82  # E10 holds about 8.2 % (m/m) of ethanol


def _mix(role: str, fields: Values, settings: Values) -> Mixture:
    if role == "standard":
        return Mixture(_bands(amounts(fields, "masses_g"), amount(fields, "diluent_g", 12.0), settings))
    internal_standard = str(settings.get("internal_standard", "sba"))
    density_kg_m3 = amount(fields, "density_kg_m3", 750.0)
    percent = _as_expected(_petrol(fields), amounts(fields, "expected"), density_kg_m3)
    percent.pop(internal_standard, None)

    dilution = table(fields, "dilution")
    sample_g = amount(dilution, "sample_g", 1.0)
    mass_g = amount(fields, "mass_g", 10.0)
    petrol_g = mass_g * sample_g / (sample_g + amount(dilution, "diluent_g", 0.0))
    masses_g = {key: petrol_g * content / 100 for key, content in percent.items()}
    rest_g = mass_g - sum(masses_g.values())
    masses_g[internal_standard] = amount(fields, "internal_standard_g", 0.3)
    return Mixture(_bands(masses_g, rest_g, settings), _truth(percent, density_kg_m3))


def _petrol(fields: Values) -> dict[str, float]:
    """E10, unless the sample's name gives another grade, such as E5 or E25."""
    grade = re.search(r"(?<![a-z])e(\d\d?)(?!\d)", str(fields.get("sample", "")).lower())
    ethanol = _PERCENT_BY_GRADE * (int(grade[1]) if grade else 10)
    return varied({"ethanol": ethanol, "mtbe": 1.3, "tba": 0.3}, fields)


def _as_expected(usual: Mapping[str, float], expected: Mapping[str, float], density_kg_m3: float) -> dict[str, float]:
    """A control sample holds what its certificate says. The compounds that are not stated make up the oxygen."""
    stated = {
        key: expected[key] if key in expected else expected[f"{key}_vv"] * known.kg_m3 / density_kg_m3
        for key, known in _OXYGENATES.items()
        if key in expected or f"{key}_vv" in expected
    }
    free = {key: content for key, content in usual.items() if key not in stated and content}
    scale = max(expected["oxygen"] - _oxygen(stated), 0.0) / _oxygen(free) if "oxygen" in expected and free else 1.0
    return stated | {key: content * scale for key, content in free.items()}


def _oxygen(percent: Mapping[str, float]) -> float:
    return sum(content * _OXYGEN_G_MOL / _OXYGENATES[key].g_mol for key, content in percent.items())


def _truth(percent: Mapping[str, float], density_kg_m3: float) -> dict[str, float]:
    by_volume = {f"{key}_vv": content * density_kg_m3 / _OXYGENATES[key].kg_m3 for key, content in percent.items()}
    return {**percent, **by_volume, "oxygen": _oxygen(percent)}


def _bands(masses_g: Mapping[str, float], hydrocarbons_g: float, settings: Values) -> tuple[Band, ...]:
    total_g = hydrocarbons_g + sum(masses_g.values())
    bands = [_AIR, _WATER]
    for key, mass_g in masses_g.items():
        own = _Oxygenate(amount(table(settings, "retention_s"), key, _OWN_COMPOUND_RT_S), 90.0, 800.0, 1.0)
        rt_s, g_mol, _, recovery = _OXYGENATES.get(key, own)
        oxygen_percent = 100 * mass_g / total_g * _OXYGEN_G_MOL / g_mol
        bands.append(Band(rt_s, oxygen_percent * recovery * _MV_S_PER_PERCENT_OXYGEN))
    return tuple(bands)


_STANDARD_G = {
    "methanol": 0.612,
    "ethanol": 0.655,
    "tba": 0.498,
    "mtbe": 0.703,
    "sba": 0.405,
    "dipe": 0.587,
    "etbe": 0.621,
    "tame": 0.534,
}
_WEIGHED = {"mass_g": 9.874, "internal_standard_g": 0.312, "density_kg_m3": 748.6}

RECIPE = Recipe(
    "en1601",
    Column(
        program=((0.0, 40.0), (300.0, 40.0), (1020.0, 100.0)),
        dead_time_s=91.0,
        plates=45_000,
        enthalpy_k=3600.0,
        injection_sigma_s=0.8,
    ),
    FLAME_IONISATION,
    _mix,
    ExampleLaboratory(
        settings={
            "internal_standard": "sba",
            "retention_s": {"air": _AIR.rt_s, "water": _WATER.rt_s}
            | {key: _OXYGENATES[key].rt_s for key in _STANDARD_G},
        },
        calibration=(("standard", {"masses_g": _STANDARD_G, "diluent_g": 12.1}),),
        controls=(("control", {"sample": "Control petrol", **_WEIGHED, "expected": {"ethanol": 4.8, "oxygen": 2.0}}),),
        sample=({"sample": "Petrol E10", **_WEIGHED},),
    ),
)
