"""The instrument and solutions of EN 12916, with fuel inside this standard's narrower scope for FAME."""

from dataclasses import replace
from functools import partial

from hal.mock.chromatograph.recipes import en12916

RECIPE = replace(
    en12916.RECIPE,
    method_id="gbt25963",
    mix=partial(en12916.mix, usual_fame_percent=4.0),
    example=replace(
        en12916.RECIPE.example,
        sample=({"sample": "Diesel No. 0", "mass_g": 0.987, "volume_ml": 10.0, "contains_fame": False},),
    ),
)
