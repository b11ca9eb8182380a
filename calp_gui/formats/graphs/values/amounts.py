"""Numbers as files spell them: 2.5, 2,5, 1 000, 1.234,5 and 1e9."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from calp_gui.formats.graphs.graph import Item
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.questions import ImportQuestion
from calp_gui.model.errors import InputError
from calp_gui.model.units import Unit, parse_unit

_SPACED = r"[0-9]{1,3}(?:[ '’\u00a0\u202f\u2009][0-9]{3}){1,6}(?![0-9])(?:[.,][0-9]{1,30})?"
NUMBER = rf"(?:{_SPACED}|(?:[0-9][0-9.,]{{0,60}}|[.,][0-9]{{1,60}})(?:[eE][+-]?[0-9]{{1,3}})?)"
_NUMBER = re.compile(NUMBER)
_QUANTITY = re.compile(rf"([+\-−]?)({NUMBER})\s?((?:[^\W\d]|[/%]){{0,14}})")
_MULTIPLES = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SIMPLE = re.compile(r"\d*([.,]?)\d*(?:[eE][+-]?\d+)?")
_CLOCK = re.compile(r"(?:(\d{1,4})(?:-| days?,? ))?(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?)")
_PART = re.compile(rf"({NUMBER}) ?([a-zµ]+),? ?")
_MARKS = {"point": ".", "comma": ","}
_METRES = {
    name: Fraction(metres)
    for names, metres in (
        ("km kilometre kilometer", "1000"), ("m metre meter", "1"), ("cm", "0.01"),
        ("mi mile", "1609.344"), ("ft foot feet", "0.3048"), ("in inch inche", "0.0254"),
    )
    for name in names.split()
}  # fmt: skip
_BLANK = frozenset(["", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "unknown"])


def is_blank(text: str) -> bool:
    """Whether the text is one of the ways in which people and programs write "no value"."""
    return text.strip().casefold() in _BLANK


@dataclass(frozen=True, slots=True)
class Notation:
    """What is known about the marks in one column of numbers."""

    decimal: str = "."  # empty if it is not known
    is_settled: bool = False  # so the other mark groups thousands

    @classmethod
    def of(cls, texts: Iterable[str], usual: str, answer: str | None = None) -> "Notation":
        """Learns from the numbers that can be read in only one way."""
        decimals = set()
        for found in filter(None, map(_NUMBER.search, set(texts))):
            if not _TWO_WAYS.fullmatch(found[0]):
                if grouped := _GROUPED.fullmatch(found[0]):
                    decimals.add("," if grouped[1] == "." else ".")
                elif (simple := _SIMPLE.fullmatch(found[0])) and simple[1]:
                    decimals.add(simple[1])
        if len(decimals) == 1:
            return cls(decimals.pop(), True)
        return cls(_MARKS[answer], True) if answer in _MARKS else cls(usual)

    def read(self, number: str) -> Decimal:
        """The value of text that matches NUMBER."""
        digits = re.sub(r"[\s'’]", "", number)
        both = _TWO_WAYS.fullmatch(digits)
        if both and both[1] != self.decimal and not self.is_settled:
            asked = f'"{number}" could mean thousands or decimals. Which is the decimal mark?'
            raise ImportQuestion(asked, "decimal", {name: name for name in _MARKS})
        if (grouped := _GROUPED.fullmatch(digits)) and not (both and both[1] == self.decimal):
            digits = digits.replace(grouped[1], "")
        if not _SIMPLE.fullmatch(digits):
            raise InputError(f"{quoted(number)} is not a number")
        return Decimal(digits.replace(",", "."))


def length_unit(text: str) -> Unit | None:
    metres = _METRES.get(text.casefold().removesuffix("s") if len(text) > 3 else text.casefold())
    return Unit(metres / 1000, ("km",)) if metres else None


def finite(value: Decimal, text: str) -> float:
    if not math.isfinite(float(value)):
        raise InputError(f"{quoted(text)} is too large")
    return float(value)


def amount(item: Item, name: str) -> float | None:
    """An attribute as a plain number from 0; None where it is blank."""
    text = item.get(name)
    try:
        return None if is_blank(text) else read_quantity(text, "", Notation())[0]
    except InputError as error:
        raise item.error(f"the {name} {error}") from None


def read_quantity(text: str, kind: str, notation: Notation) -> tuple[float, Unit | None]:
    """A number from 0, and the unit after it if there is one. `kind` is as in `model.units`."""
    text = text.strip()
    if kind in ("time", "work") and (seconds := _duration(text, kind, notation)) is not None:
        return finite(seconds, text), parse_unit("s", kind)
    found = _QUANTITY.fullmatch(text)
    suffix = found[3] if found else ""
    if kind == "memory" and re.fullmatch("[kKMGT]i?", suffix):  # as in "16G" or "512Mi"
        suffix += "B"
    unit = length_unit(suffix) if kind == "length" else parse_unit(suffix, kind)
    if not found or not (unit or suffix in _MULTIPLES):
        hint = "; write MB for bytes or Mbit for bits" if re.fullmatch("[kmgt]b", suffix) else ""
        hint += "; write a time as h:mm:ss" * (":" in text)
        raise InputError(f"{quoted(text)} is not one number{' with a known unit' * bool(suffix)}{hint}")
    value = finite(notation.read(found[2]) * (1 if unit else _MULTIPLES[suffix]), text)
    if value and found[1] not in ("", "+"):
        raise InputError(f"{quoted(text)} is negative")
    return value, unit


def _duration(text: str, kind: str, notation: Notation) -> Decimal | None:
    """The seconds in "1:02:05" or "1h 2m 5s". Alone, "5m" is minutes only as a run time."""
    clock = _CLOCK.fullmatch(text)
    parts = list(zip(clock.groups("0"), "dhms", strict=True)) if clock else _PART.findall(text[:80])
    if not clock and (_PART.sub("", text[:81]) or not (parts[1:] or (kind == "work" and text[-1:] == "m"))):
        return None
    units = [parse_unit("min" if name == "m" else name, "time") for _, name in parts]
    factors = [Decimal(unit.factor.numerator) / unit.factor.denominator for unit in units if unit]
    if len(set(factors)) < len(parts):
        return None
    return sum((notation.read(part[0]) * each for part, each in zip(parts, factors, strict=True)), Decimal())


def is_quantity(text: str) -> bool:
    """Whether it is a number, perhaps with something short after it that could be a unit."""
    return bool(_QUANTITY.fullmatch(text.strip()))
