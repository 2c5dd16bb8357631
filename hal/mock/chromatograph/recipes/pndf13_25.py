"""Air from a gas loop on a packed column with an FID, with or without the cartridge that traps all but alkanes."""

from collections.abc import Mapping

from hal.mock.chromatograph.column import Band, Column
from hal.mock.chromatograph.detector import FLAME_IONISATION
from hal.mock.chromatograph.recipe import ExampleLaboratory, Mixture, Recipe, Values, amount, varied

_METHANE_RT_S = 38.0
_MV_S_PER_MG_M3 = 4.5  # of methane at 20 °C and one atmosphere
_ATMOSPHERE_KPA = 101.325
_ZERO_C_OVER_20_C = 1.07  # a gas's density at 0 °C, to which ambient air and emissions are referred, over that at 20 °C
# The mass, as carbon, that gives the area of a unit mass of methane; then each peak's time and share.
_HYDROCARBONS = {
    "saturated": (0.75, ((_METHANE_RT_S, 0.4), (47.0, 0.35), (62.0, 0.25))),
    "unsaturated": (0.88, ((42.0, 1.0),)),
    "benzene": (0.81, ((120.0, 1.0),)),
    "toluene": (0.83, ((174.0, 1.0),)),
    "ethylbenzene": (0.83, ((200.0, 1.0),)),
    "mp-xylene": (0.83, ((266.0, 1.0),)),
    "o-xylene": (0.83, ((350.0, 1.0),)),
    "styrene": (0.81, ((478.0, 1.0),)),
}
_CONTROL_GASES = {"ethylene": ("unsaturated", 1.16), "benzene": ("benzene", 3.24)}
_TYPICAL_MG_M3 = {
    "saturated": 24.0,
    "unsaturated": 15.0,
    "benzene": 8.5,
    "toluene": 14.0,
    "ethylbenzene": 4.2,
    "mp-xylene": 11.0,
    "o-xylene": 6.5,
    "styrene": 5.0,
}


def _mix(role: str, fields: Values, settings: Values) -> Mixture:
    response = _MV_S_PER_MG_M3 * amount(fields, "pressure_kpa", _ATMOSPHERE_KPA) / _ATMOSPHERE_KPA
    response /= amount(fields, "attenuation", 1.0)
    if "methane_mg_m3" in fields:
        return Mixture((Band(_METHANE_RT_S, amount(fields, "methane_mg_m3", 0.0) * response),))
    if fields.get("matrix") in ("ambient", "emission"):
        response /= _ZERO_C_OVER_20_C
    if control := _CONTROL_GASES.get(str(fields.get("compound"))):
        key, mg_m3_per_ppm = control
        mg_m3 = {key: mg_m3_per_ppm * amount(fields, "ppm", 0.0)}
    else:
        mg_m3 = varied(_TYPICAL_MG_M3, fields, by=0.3)
    return Mixture(_bands(mg_m3, response, bool(fields.get("cartridge"))), mg_m3)


def _bands(mg_m3: Mapping[str, float], response: float, cartridge: bool) -> tuple[Band, ...]:
    return tuple(
        Band(rt_s, mg_m3.get(key, 0.0) / factor * response * share)
        for key, (factor, peaks) in _HYDROCARBONS.items()
        if key == "saturated" or not cartridge
        for rt_s, share in peaks
    )


RECIPE = Recipe(
    "pndf13-25",
    Column(program=((0.0, 90.0),), dead_time_s=36.0, plates=1600, enthalpy_k=4000.0, injection_sigma_s=1.1),
    FLAME_IONISATION,
    _mix,
    ExampleLaboratory(
        settings={"retention_s": {"benzene": 120.0}},
        calibration=tuple(
            ("standard", {"methane_mg_m3": mg_m3, "pressure_kpa": 100.8})
            for mg_m3 in (5.1, 24.3, 81.0, 528.0, 1325.0)
            for _ in range(3)
        ),
        controls=(
            ("stability", {"methane_mg_m3": 81.0, "pressure_kpa": 98.6}),
            *[("control", {"compound": "benzene", "ppm": 5.0, "pressure_kpa": 98.6})] * 3,
        ),
        sample=tuple(
            {"sample": "Stack 2", "matrix": "emission", "pressure_kpa": 98.6, "attenuation": 2, "cartridge": cartridge}
            for cartridge in (False, True)
            for _ in range(3)
        ),
    ),
)
