"""Which peak is which compound."""

from methods.identification.matching import Doubt, Expected, Identification, identify

__all__ = ["Doubt", "Expected", "Identification", "identify"]
