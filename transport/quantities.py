"""Rounding, sharing and writing quantities of gas and money."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from math import lcm
from typing import TypeVar

ZERO = Decimal(0)
TENTH = Decimal("0.1")
CENT = Decimal("0.01")

Key = TypeVar("Key", str, int, tuple[str, ...])


def round_dk(dk: Decimal) -> Decimal:
    return dk.quantize(TENTH, ROUND_HALF_UP) + ZERO  # adding zero turns −0.0 into 0.0


def round_cents(dollars: Decimal) -> Decimal:
    """Half away from zero, so a credit rounds like the charge that it undoes."""
    return dollars.quantize(CENT, ROUND_HALF_UP) + ZERO


def plain(number: Decimal) -> str:
    """A number with no exponent and no trailing zeros."""
    if "E" in (text := str(number + ZERO)):  # `str` is the quicker, and seldom gives one
        text = f"{number + ZERO:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def pro_rata(total: Decimal, weights: Mapping[Key, Decimal], step: Decimal) -> dict[Key, Decimal]:
    """Shares of `total` by largest remainder, ties to the key that sorts first. They add up exactly."""
    steps = Fraction(abs(total)) / Fraction(step)
    ratios = {key: weight.as_integer_ratio() for key, weight in weights.items()}
    scale = lcm(*{under for _, under in ratios.values()})
    sizes = {key: over * scale // under for key, (over, under) in ratios.items()}  # whole numbers are quick
    whole = sum(sizes.values())
    if steps.denominator != 1:
        raise ValueError(f"{total} cannot be shared in steps of {step}.")
    if whole <= 0 or any(weight < 0 for weight in weights.values()):
        raise ValueError("Weights must not be negative, and one must be above zero.")
    parts = {key: divmod(steps.numerator * size, whole) for key, size in sizes.items()}
    left_over = int(steps) - sum(count for count, _ in parts.values())
    rounded_up = set(sorted(parts, key=lambda key: (-parts[key][1], key))[:left_over])
    sign = -1 if total < 0 else 1
    return {key: sign * (count + (key in rounded_up)) * step for key, (count, _) in parts.items()}
