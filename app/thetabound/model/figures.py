"""Proven numbers as short decimals. Each is rounded outward, so that the printed statement is proven too."""

import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any, TypeAlias

# A result, a verdict or a report of progress, in its JSON shape.
Fields: TypeAlias = Mapping[str, Any]

LEAST_DIGITS = 8
# This many significant digits tell any two doubles apart.
MOST_DIGITS = 17
# Rounding outward to two digits more than the tolerance widens an interval by a fraction of it.
SPARE_DIGITS = 2
# Whole numbers are written in full up to these sizes. Only an int is exact past 2⁵³.
LARGEST_WHOLE_FLOAT = 1e16
LARGEST_WHOLE_INT = 10**40


def at_most(value: float, digits: int = LEAST_DIGITS) -> str:
    """A decimal that is not under `value`.

    >>> at_most(5**0.5), at_least(5**0.5), at_most(27)
    ('2.236068', '2.2360679', '27')
    """
    return _decimal(value, digits, ROUND_CEILING)


def at_least(value: float, digits: int = LEAST_DIGITS) -> str:
    """A decimal that is not over `value`."""
    return _decimal(value, digits, ROUND_FLOOR)


def digits_for(answer: Fields) -> int:
    """How many significant digits show all that was asked for.

    >>> digits_for({"options": {"tolerance": 1e-10}}), digits_for({"options": {"tolerance": 1e-3}})
    (12, 8)
    """
    tolerance = answer.get("options", {}).get("tolerance")
    if tolerance is None:
        # A verdict has no tolerance. Its narrowest enclosure shows how precise the solve was.
        enclosures = filter(None, (bound.get("enclosure") for bound in answer.get("bounds", {}).values()))
        tolerance = min(((high - low) / high for low, high in enclosures if 0 <= low < high), default=1)
    wanted = math.ceil(-math.log10(tolerance)) + SPARE_DIGITS
    return min(max(wanted, LEAST_DIGITS), MOST_DIGITS)


def interval(answer: Fields) -> str:
    """The interval around the optimum, as it stands after the word "is"."""
    digits = digits_for(answer)
    lower, upper = at_least(answer["lower_bound"], digits), at_most(answer["upper_bound"], digits)
    return lower if lower == upper else f"between {lower} and {upper}"


def enclosure_figure(ends: Sequence[float], answer: Fields) -> str:
    digits = digits_for(answer)
    low, high = ends
    return f"[{at_least(low, digits)}, {at_most(high, digits)}]"


def bound_figure(value: float, answer: Fields) -> str:
    """A bound's value, rounded away from the optimum."""
    if value > answer["lower_bound"]:
        return at_most(value, digits_for(answer))
    if value < answer["upper_bound"]:
        return at_least(value, digits_for(answer))
    # It is the optimum itself, so neither direction is safe for every problem.
    return f"{Decimal(value):f}"


def gap_figure(gap: float | None) -> str:
    if gap is None:
        return "unknown"
    rounded = Context(prec=2, rounding=ROUND_CEILING).normalize(Decimal(gap))
    return f"{float(rounded):g}"


def _decimal(value: float, digits: int, rounding: str) -> str:
    largest_whole = LARGEST_WHOLE_INT if isinstance(value, int) else LARGEST_WHOLE_FLOAT
    if abs(value) < largest_whole and value == int(value):
        return str(int(value))
    rounded = Context(prec=digits, rounding=rounding).normalize(Decimal(value))
    needs_exponent = not -6 <= rounded.adjusted() < 16
    return f"{rounded:e}" if needs_exponent else f"{rounded:f}"
