"""How something that was derived again differs from what is stored."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from msgspec import Struct
from msgspec.structs import asdict

from methods.messages import Message

# Another processor or NumPy adds in another order. No method reports anything near six figures.
_DUST_RELATIVE, _DUST_ABSOLUTE = 1e-6, 1e-9


@dataclass(frozen=True)
class Difference:
    place: str
    stored: object
    again: object

    @property
    def is_dust(self) -> bool:
        if not isinstance(self.stored, float) or not isinstance(self.again, float):
            return False
        return math.isclose(self.stored, self.again, rel_tol=_DUST_RELATIVE, abs_tol=_DUST_ABSOLUTE)

    def __str__(self) -> str:
        return f"{self.place} is stored as {self.stored!r:.60} and derives as {self.again!r:.60}"


def differences(stored: object, again: object, place: str = "") -> Iterator[Difference]:
    """In figures and verdicts. Messages are passed over: a later PeakPi may word the same thing better."""
    if isinstance(stored, Message) and isinstance(again, Message):
        return
    if isinstance(stored, Struct) and isinstance(again, Struct):
        stored, again = asdict(stored), asdict(again)
    if isinstance(stored, dict) and isinstance(again, dict):
        for key in {**stored, **again}:
            yield from differences(stored.get(key), again.get(key), f"{place}.{key}".lstrip("."))
    elif isinstance(stored, list | tuple) and isinstance(again, list | tuple):
        if len(stored) != len(again):
            yield Difference(f"the number of {place}", len(stored), len(again))
            return
        for index, pair in enumerate(zip(stored, again, strict=True)):
            yield from differences(*pair, f"{place}.{index}")
    elif stored != again:
        yield Difference(place, stored, again)
