"""Rounding for reports: once, in decimal, ties to even (ASTM E29, GB/T 8170)."""

from decimal import ROUND_HALF_EVEN, Context, Decimal

# Binary arithmetic leaves dust beyond this many digits, which must not decide a tie or a verdict at a limit.
TRUSTED_DIGITS = 12
_WIDE = Context(prec=400, rounding=ROUND_HALF_EVEN)


def round_to(value: float, decimals: int) -> str:
    """`decimals` may be negative: -1 rounds to tens."""
    rounded = _WIDE.quantize(_as_decimal(value), Decimal(1).scaleb(-decimals))
    return f"{abs(rounded) if rounded.is_zero() else rounded:f}"


def decimals_for(value: float, significant_digits: int) -> int:
    """The decimal place at which `value`, once rounded, has this many significant digits."""
    rounded = Context(prec=significant_digits, rounding=ROUND_HALF_EVEN).create_decimal(_as_decimal(value))
    return significant_digits - 1 - rounded.adjusted()


def _as_decimal(value: float) -> Decimal:
    return Decimal(f"{value:.{TRUSTED_DIGITS}g}")
