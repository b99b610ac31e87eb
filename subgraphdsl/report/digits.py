"""Numbers with the digits that their standard error supports."""

import math
import re
from collections.abc import Iterable

_MOST_DECIMALS = 6
_MOST_DIGITS = 10
_EXACT_DIGITS = 6
_LARGE = 1e9


def _exponent(value: float, digits: int) -> int:
    """The power of ten of the leading digit, once rounded: 0.0996 to two digits has -1."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def rounded(values: list[float], *, estimate: float, std_err: float) -> list[str]:
    """Round each value at the second significant digit of `std_err`, but never above the units.

    Rows of very small or very large numbers are in scientific notation.
    """
    if not abs(estimate) * 10.0**-_MOST_DIGITS < std_err < math.inf:
        return [exact(value) for value in values]
    place = _exponent(std_err, 2) - 1
    tiny = place < -_MOST_DECIMALS and abs(estimate) < 1e-3
    huge = place > 2 and max(abs(estimate), std_err) >= _LARGE
    if tiny or huge:
        return [_scientific(value, place) for value in values]
    return [_fixed(value, max(-place, 0)) for value in values]


def evened(std_errs: Iterable[float]) -> list[float]:
    """Errors by which to round a column of one quantity, so that more rows have equal decimals.

    A row gives up at most one decimal, and so keeps the first significant digit of its error.
    """
    std_errs = list(std_errs)
    largest = min(max((x for x in std_errs if 0 < x < math.inf), default=1), 10)
    place = _exponent(largest, 2)
    return [largest if 0 < x < largest and _exponent(x, 2) == place - 1 else x for x in std_errs]


def _fixed(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}" if abs(value) < 1e15 else exact(value)


def _scientific(value: float, place: int) -> str:
    if not 0 < abs(value) < 1e300:
        return exact(value)
    digits = _exponent(round(value, -place) or value, _MOST_DIGITS) - place
    return f"{value:.{min(max(digits, 0), _MOST_DIGITS - 1)}e}"


def exact(value: float) -> str:
    """A number with no uncertainty: a whole number in full, and otherwise six digits."""
    if math.isnan(value):
        return "NaN"
    if 10**_EXACT_DIGITS / 2 <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value:z.{_EXACT_DIGITS}g}"


def significant(value: float, digits: int = 3) -> str:
    """A fixed number of significant digits, trailing zeros included."""
    if value == 0 or not math.isfinite(value):
        return exact(value)
    exponent = _exponent(value, digits)
    if -4 < exponent < 6:
        return _fixed(value, max(digits - 1 - exponent, 0))
    return f"{value:.{digits - 1}e}"


def p_value(value: float) -> str:
    if value < 0.001:
        return "<0.001"
    return share(value)


def share(value: float) -> str:
    return "NaN" if math.isnan(value) else f"{value:.3f}"


def percent(level: float) -> str:
    return f"{100 * level:.12g}%"


def typeset(number: str) -> str:
    """With a real minus sign, commas between thousands, and a short exponent."""
    number = re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", number)
    number = re.sub(r"(?<![.\d])\d{4,}", lambda digits: f"{int(digits[0]):,}", number)
    return number.replace("-", "−")


def p_statement(value: float) -> str:
    """As in "p = 0.012" and "p < 0.001"."""
    shown = p_value(value)
    return f"p < {shown[1:]}" if shown.startswith("<") else f"p = {shown}"
