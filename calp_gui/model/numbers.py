"""Numbers as people read and type them."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from calp_gui.model.errors import InputError

_PREFIXES = {"k": 3, "M": 6, "G": 9, "T": 12, "P": 15}
_EXPONENTS = {**_PREFIXES, "K": 3, "g": 9, "t": 12, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "": 0}
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,4})?)\s*([kKMGgTtPmuµμn]?)")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def short(value: float, digits: int = 3) -> str:
    """Such as "2.5 G" or "0.667"."""
    rounded = float(f"{value:.{digits}g}")
    if 1e4 <= abs(rounded) < 1e18:
        prefix, exponent = [item for item in _PREFIXES.items() if abs(rounded) >= 10 ** item[1]][-1]
        return f"{rounded / 10**exponent:.{max(digits, 3)}g} {prefix}"
    if 1e3 <= abs(rounded) < 1e4:
        return f"{value:.{max(digits, 4) + (abs(value) >= 9999.5)}g}"
    return f"{rounded + 0.0:.{max(digits, 3)}g}"


def short_interval(low: float, high: float, digits: int = 5) -> tuple[str, str]:
    """Both ends rounded outwards, so that a printed bound is still a bound."""
    return short(rounded_down(low, digits), digits), short(rounded_up(high, digits), digits)


def rounded_down(value: float, digits: int) -> float:
    return float(Context(digits, ROUND_FLOOR).create_decimal(f"{value:.12g}"))


def rounded_up(value: float, digits: int) -> float:
    return float(Context(digits, ROUND_CEILING).create_decimal(f"{value:.12g}"))


def exact(value: float) -> str:
    """Text for an editor: brief, and `parse` gives the same number back."""
    brief = short(value, 15 if 1e9 <= abs(value) < 1e18 else 6)
    return brief if parse(brief) == value else repr(value).removesuffix(".0")


def small_fraction(value: float, largest_denominator: int = 24) -> Fraction | None:
    """The value as a fraction such as 2/3, unless it is whole or has no such form."""
    fraction = Fraction(value).limit_denominator(largest_denominator)
    fits = fraction.denominator > 1 and fraction.numerator < 1000
    return fraction if fits and math.isclose(fraction, value, rel_tol=1e-8) else None


def parse(text: str) -> float:
    """Reads 2.5G, 1e9, 3/2 and 0,5. Raises InputError for anything else."""
    top, slash, bottom = text.partition("/")
    value = _parse_plain(top, text)
    if slash:
        divisor = _parse_plain(bottom, text)
        if not divisor:
            raise InputError(f'"{text}" divides by zero')
        value /= divisor
    if not math.isfinite(value):
        raise InputError(f'"{text}" is too large')
    return value


def parse_whole(text: str, allowed: range) -> int:
    """A count, in any form that `parse` reads, such as 4k. It is never rounded or brought into range."""
    value = parse(text)
    if not value.is_integer() or int(value) not in allowed:
        raise InputError(f'"{text.strip()}" is not {_range_text(allowed)}')
    return int(value)


def _range_text(allowed: range) -> str:
    if allowed.step == 1:
        return f"a whole number from {allowed[0]} to {allowed[-1]}"
    return f"one of {allowed[0]}, {allowed[1]}, … {allowed[-1]}"


def _parse_plain(term: str, whole: str) -> float:
    match = _NUMBER.fullmatch(term.strip())
    if not match:
        raise InputError(f'"{whole}" is not a number; type it like 2.5G, 1e9, 3/2 or 0,5')
    digits, prefix = match.groups()
    if _THOUSANDS.fullmatch(digits):
        either = f"{digits.replace(',', '')} or {digits.replace(',', '.')}"
        raise InputError(f'"{whole}" could mean {either}; type one of those')
    value = Decimal(digits.replace(",", ".")).scaleb(_EXPONENTS[prefix])
    if value and not float(value):
        raise InputError(f'"{whole}" is too small')
    return float(value)
