"""A detector's signal against time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trace:
    """Times rise strictly but need not be even. A lost sample is NaN, or simply absent.

    `overloaded` marks the samples that the converter flagged; it is None where the source does not say.
    """

    time_s: Floats
    signal: Floats
    unit: str = ""
    overloaded: NDArray[np.bool_] | None = None
    simulated: bool = False

    def __len__(self) -> int:
        return len(self.time_s)
