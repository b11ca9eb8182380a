"""The part of the rate that may be given up for a short period."""

from calp_gui.model.errors import InputError
from calp_gui.model.numbers import parse

DEFAULT_TOLERANCE = 0.001


def parse_tolerance(text: str) -> float:
    """Reads 0.1% or 0.001."""
    number = text.strip().removesuffix("%")
    try:
        tolerance = parse(number) / (1 if number == text.strip() else 100)
    except InputError:
        raise InputError(f'the tolerance "{text}" is not a number; type it like 0.1% or 0.001') from None
    if not 0 <= tolerance < 1:
        raise InputError(f'the tolerance must be from 0 to under 100%, such as 0.1% or 0.001, not "{text}"')
    return tolerance


def percent(part: float) -> str:
    return f"{100 * part:.3g}%"
