"""A simulated chromatograph: the detector voltage that the emulated converter reads."""

from hal.mock.chromatograph.catalogue import example_laboratory, mixture
from hal.mock.chromatograph.instrument import Chromatograph, Replay

__all__ = ["Chromatograph", "Replay", "example_laboratory", "mixture"]
