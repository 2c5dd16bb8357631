"""The compounds of Table 2, the products, and what a calibration mixture holds."""

from methods.fields import Values
from methods.messages import say

# In their order on the wax column.
LABELS = {
    "nonane": say("n-Nonane"),
    "benzene": say("Benzene"),
    "toluene": say("Toluene"),
    "ethylbenzene": say("Ethylbenzene"),
    "p-xylene": say("p-Xylene"),
    "m-xylene": say("m-Xylene"),
    "cumene": say("Cumene"),
    "o-xylene": say("o-Xylene"),
    "pdeb": say("p-Diethylbenzene"),
}
DENSITIES_G_ML = {
    "nonane": 0.718,
    "benzene": 0.879,
    "toluene": 0.867,
    "ethylbenzene": 0.867,
    "p-xylene": 0.861,
    "m-xylene": 0.864,
    "cumene": 0.862,
    "o-xylene": 0.880,
    "pdeb": 0.866,
}
SOLVENT = "p-xylene"
IMPURITIES = {key: label for key, label in LABELS.items() if key != SOLVENT}
MAIN_COMPONENTS = {
    "toluene": ("toluene",),
    "p-xylene": ("p-xylene",),
    "mixed-xylenes": ("ethylbenzene", "p-xylene", "m-xylene", "o-xylene"),
}
PRODUCTS = {"toluene": LABELS["toluene"], "p-xylene": LABELS["p-xylene"], "mixed-xylenes": say("Mixed xylenes")}
LEAST_PERCENT = 0.001


def densities_g_ml(settings: Values) -> dict[str, float]:
    return {**DENSITIES_G_ML, **settings.get("densities_g_ml", {})}


def mixture_percent(fields: Values, settings: Values) -> dict[str, float]:
    """Formula (1), or as weighed (12.2.1), in % (m/m)."""
    if "masses_g" in fields:
        masses_g, total_g = fields["masses_g"], fields["total_mass_g"]
    else:
        densities = densities_g_ml(settings)
        masses_g = {key: densities[key] * volume_ul / 1000 for key, volume_ul in fields["volumes_ul"].items()}
        total_g = fields["total_volume_ml"] * densities[SOLVENT]
    return {key: 100 * masses_g[key] / total_g for key in IMPURITIES if masses_g.get(key)}
