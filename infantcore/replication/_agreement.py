"""When a computed number agrees with a printed one, and how closely."""

import math
from decimal import Decimal


def accepted_range(printed: str, lower: str, upper: str, tolerance: str) -> tuple[float, float]:
    """Return the printed interval, widened by half the last digit of each end.

    Without an interval, return the printed value give or take ``tolerance``. Numbers are passed as
    text because their digits matter: 0.60 is ten times as precise as 0.6.

    >>> accepted_range("4.8e-4", "4.7e-4", "4.9e-4", "")
    (0.000465, 0.000495)
    >>> accepted_range("50.2", "", "", "0.1")
    (50.1, 50.3)
    """
    if lower or upper:
        low, high = Decimal(lower) - _half_digit(lower), Decimal(upper) + _half_digit(upper)
    else:
        low, high = Decimal(printed) - Decimal(tolerance), Decimal(printed) + Decimal(tolerance)
    return float(low), float(high)


def gap(computed: float, printed: float, low: float, high: float) -> float:
    """Return ``computed - printed`` as a share of the way to that end of the accepted range.

    >>> gap(9.0, printed=10.0, low=8.0, high=14.0)
    -0.5
    """
    difference = computed - printed
    if difference == 0 or math.isnan(difference):
        return difference
    room = high - printed if difference > 0 else printed - low
    return difference / room if room > 0 else math.copysign(math.inf, difference)


def grade(computed: float, printed: str, *, agrees: bool, count: bool = False) -> str:
    """Grade a number that agrees by the printed digits: is it within one unit of the last?

    Every printed digit counts, a trailing zero included. A count has no rounding to allow for.

    >>> [grade(0.62, printed, agrees=True) for printed in ("0.6", "0.60", "6.1e-1")]
    ['reproduced', 'consistent', 'reproduced']
    >>> grade(2851, "2852", agrees=True, count=True)
    'consistent'
    """
    if not agrees:
        return "differs"
    allowed = 0 if count else 2 * _half_digit(printed)
    close = abs(Decimal(str(computed)) - Decimal(printed)) <= allowed
    return "reproduced" if close else "consistent"


def _half_digit(number: str) -> Decimal:
    return Decimal("0.5").scaleb(int(Decimal(number).as_tuple().exponent))
