"""A whole run at once, without the converter and the clock."""

import math
import random
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hal.mock.chromatograph.catalogue import recipe_for
from hal.mock.chromatograph.column import STEP_S, Elution
from hal.mock.chromatograph.detector import CLIP_MV
from hal.mock.chromatograph.recipe import Values


def render(
    method_id: str,
    role: str,
    fields: Values,
    oven_c: Callable[[float], float] | None,
    length_s: float,
    rate_hz: float,
    seed: int,
    settings: Values | None = None,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Times and millivolts: what `Chromatograph(seed)` gives for an injection at time zero, but for the noise."""
    recipe = recipe_for(method_id)
    column, detector = recipe.column, recipe.detector
    chance = random.Random(seed)
    phase = chance.uniform(0, math.tau)
    elution = Elution(column, recipe.mix(role, fields, settings or {}).injected(chance))

    times_s = np.arange(round(length_s * rate_hz) + 1, dtype=np.float64) / rate_hz
    signal = np.random.default_rng(seed).normal(0.0, detector.noise_mv, len(times_s))
    steps_s = [index * STEP_S for index in range(math.ceil(length_s / STEP_S) + 1)]
    baseline = []
    for step_s in steps_s:
        celsius = (oven_c or column.programmed_c)(step_s)
        baseline.append(detector.baseline_mv(step_s, celsius - column.program[0][1], phase))
        for peak in () if elution.finished else elution.step(celsius):
            first, last = np.searchsorted(times_s, (peak.start_s, peak.end_s))
            signal[first:last] += [peak.millivolts(time_s) for time_s in times_s[first:last].tolist()]
    return times_s, np.minimum(signal + np.interp(times_s, steps_s, baseline), CLIP_MV)
