"""The compounds and figures of PND F 13.1:2:3.25-99."""

from methods.checks import Bounds
from methods.fields import Values
from methods.messages import Message, say

UNIT = "mg/m³"
REPLICATES = 3  # 7.8, 9
LEAST_MIXTURES = 3  # 7.8
MIXTURES_MG_M3 = (5.0, 24.0, 80.0, 530.0, 1330.0)  # table 2
SAMPLE_LIFE_H = 5.0  # 8
ERROR_PERCENT = 23.0  # table 1

AROMATICS = {
    "benzene": say("Benzene"),
    "toluene": say("Toluene"),
    "ethylbenzene": say("Ethylbenzene"),
    "mp-xylene": say("m- and p-Xylene"),
    "o-xylene": say("o-Xylene"),
    "styrene": say("Styrene"),
}
METHANE = {"methane": say("Methane")}
ALIPHATICS = say("Aliphatics")

# Table 3: retention relative to benzene, and how far it may lie from that.
RELATIVE_RETENTION = {
    "benzene": (1.00, 0.15),
    "toluene": (1.45, 0.2),
    "ethylbenzene": (1.64, 0.3),
    "mp-xylene": (2.22, 0.4),
    "o-xylene": (2.92, 0.5),
    "styrene": (3.98, 0.7),
}
METHANE_RETENTION = 0.31

# Table 5. The figures already convert to carbon, so formula (14) is not applied.
_SATURATED = {"carbon": 0.75, "propane": 0.92}
_UNSATURATED = {"alkenes": 0.88, "dienes": 0.85}
_AROMATIC = {
    "benzene": 0.81,
    "toluene": 0.83,
    "ethylbenzene": 0.83,
    "mp-xylene": 0.83,
    "o-xylene": 0.83,
    "styrene": 0.81,
}
CONTROL_SENSITIVITY = {"ethylene": _UNSATURATED["alkenes"], "benzene": _AROMATIC["benzene"]}
CONTROL_COMPOUNDS = {"ethylene": say("Ethylene"), "benzene": AROMATICS["benzene"]}
MG_M3_PER_PPM = {"ethylene": 1.16, "benzene": 3.24}  # γ in (15)

# The coefficient f of (11), and the temperature that it refers a result to.
MATRICES = {"workplace": (1.00, 20), "ambient": (1.07, 0), "emission": (1.07, 0)}


def sensitivities(settings: Values) -> dict[str, float]:
    saturated, unsaturated = _SATURATED[settings["saturated_as"]], _UNSATURATED[settings["unsaturated_as"]]
    return {"saturated": saturated, "unsaturated": unsaturated, **_AROMATIC}


def result_labels(settings: Values) -> dict[str, Message]:
    as_carbon = settings["saturated_as"] == "carbon"
    return {
        "saturated": say("Saturated C1–C10, as carbon") if as_carbon else say("Saturated C1–C10, as propane"),
        "unsaturated": say("Unsaturated C2–C5, as carbon"),
        **AROMATICS,
        "xylenes": say("Xylenes, total"),
    }


def measuring_range(key: str) -> Bounds:
    return Bounds(lower_limit(key), 1000)


def lower_limit(key: str) -> float:
    return 1.0 if key == "unsaturated" else 0.2
