"""Numbers as people write them, such as 0.857 ± 0.012."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_POWERS = range(-4, 7)
_MAX_DIGITS = 7


def power_of_ten(power: int) -> str:
    """Return the factor that follows the digits of a very large or very small number."""
    return f"×10{str(power).translate(_SUPERSCRIPTS)}"


def readable(value: float, digits: int = 4) -> str:
    """Format a number with at least this many significant digits.

    >>> readable(0.85708), readable(-12345.6), readable(2.5e-9, 2)
    ('0.8571', '−12,346', '2.5×10⁻⁹')
    """
    if value == 0 or not math.isfinite(value):
        return f"{value + 0:g}".replace("inf", "∞").replace("nan", "NaN").replace("-", "−")
    power = _power(value, digits)
    if power in _PLAIN_POWERS:
        text = f"{value:,.{max(digits - 1 - power, 0)}f}"
    else:
        text = f"{value:.{digits - 1}e}".partition("e")[0] + power_of_ten(power)
    return text.replace("-", "−")


def with_spread(centre: float, spread: float) -> tuple[str, str]:
    """Format a spread with two digits, and the centre down to the same decimal place.

    The centre has at least two digits. The spread is empty if it is NaN.

    >>> with_spread(0.85708, 0.01234), with_spread(0.00288, 0.4), with_spread(3, math.nan)
    (('0.857', '0.012'), ('0.0029', '0.40'), ('3.000', ''))
    """
    if not (0 < spread < math.inf and centre and math.isfinite(centre)):
        return readable(centre), "" if math.isnan(spread) else readable(spread, 2)
    digits = _power(centre, _MAX_DIGITS) - _power(spread, 2) + 2
    return readable(centre, min(max(digits, 2), _MAX_DIGITS)), readable(spread, 2)


def _power(value: float, digits: int) -> int:
    """The power of ten of the first digit, after rounding."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])
