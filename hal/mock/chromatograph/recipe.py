"""What the simulator must know of a method."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hal.mock.chromatograph.column import Band, Column
from hal.mock.chromatograph.detector import Detector

Values = Mapping[str, Any]

_INJECTION_SCATTER = 0.0005  # relative standard deviation of the volume that a loop or autosampler delivers


@dataclass(frozen=True)
class Mixture:
    bands: tuple[Band, ...] = ()
    truth: Mapping[str, float] = field(default_factory=dict)  # by result key, in the result's unit

    def injected(self, chance: random.Random) -> list[Band]:
        volume = chance.gauss(1.0, _INJECTION_SCATTER)
        return [replace(band, area_mv_s=band.area_mv_s * volume) for band in self.bands]


@dataclass(frozen=True)
class ExampleLaboratory:
    """Entries that suit the simulated instrument. Injections are (role, fields), in the order to make them."""

    settings: Values = field(default_factory=dict)
    calibration: tuple[tuple[str, Values], ...] = ()
    controls: tuple[tuple[str, Values], ...] = ()
    sample: tuple[Values, ...] = ()  # the fields of each injection of one sample


@dataclass(frozen=True)
class Recipe:
    method_id: str
    column: Column
    detector: Detector
    mix: Callable[[str, Values, Values], Mixture]  # from role, fields and the method's settings
    example: ExampleLaboratory = field(default_factory=ExampleLaboratory)


def varied(typical: Mapping[str, float], fields: Values, by: float = 0.1) -> dict[str, float]:
    """Contents within ± `by` of the typical ones. The sample's name decides, so replicates hold the same."""
    chance = random.Random(str(fields.get("sample", "")))
    return {key: content * chance.uniform(1 - by, 1 + by) for key, content in typical.items()}


def amount(fields: Values, key: str, default: float) -> float:
    """The field if it is a positive number."""
    given = fields.get(key)
    return float(given) if isinstance(given, int | float) and given > 0 else default


def table(fields: Values, key: str) -> Values:
    given = fields.get(key)
    return given if isinstance(given, Mapping) else {}


def amounts(fields: Values, key: str) -> dict[str, float]:
    """The positive numbers in a table."""
    given = table(fields, key)
    return {name: number for name in given if (number := amount(given, name, 0.0))}
