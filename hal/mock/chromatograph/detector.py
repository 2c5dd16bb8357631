"""What a detector and its amplifier add to the peaks."""

import math
from dataclasses import dataclass

CLIP_MV = 2400.0
_WANDER_PERIOD_S = 4 * 3600.0


@dataclass(frozen=True)
class Detector:
    offset_mv: float
    noise_mv: float  # standard deviation of one reading
    wander_mv: float  # amplitude of the slow drift
    mv_per_c: float  # the refractive index of the eluent, or column bleed, follows the oven

    def baseline_mv(self, time_s: float, warmer_c: float, phase: float) -> float:
        wander_mv = self.wander_mv * math.sin(phase + math.tau * time_s / _WANDER_PERIOD_S)
        return self.offset_mv + wander_mv + self.mv_per_c * warmer_c


REFRACTIVE_INDEX = Detector(offset_mv=5.0, noise_mv=0.002, wander_mv=0.04, mv_per_c=-0.005)
FLAME_IONISATION = Detector(offset_mv=5.0, noise_mv=0.002, wander_mv=0.02, mv_per_c=0.001)
