"""A measured value as a protocol gives it."""

from methods.checks import Bounds
from methods.method import Quantity
from methods.results import Result
from methods.rounding import round_to


def report(quantity: Quantity, value: float | None, decimals: int, least: str = "") -> Result:
    """Under `least` the figure is “<least”. None is a value that could not be measured."""
    if value is None:
        reported = "—"
    elif least and value not in Bounds(low=float(least)):
        reported = f"<{least}"
    else:
        reported = round_to(value, decimals)
    return Result(label=quantity.label, value=value, reported=reported, unit=quantity.unit)
