"""Link speeds in words, such as "10 Gbps", "2.5G", "OC-192c" and "STM-64x2", as bit/s."""

import re
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.values.amounts import NUMBER, Notation, finite
from calp_gui.model.errors import InputError
from calp_gui.model.units import Unit, parse_unit, scaled, split_quantity

_SONET_STEP = 51_840_000
_CARRIERS = {"T1": 1_544_000, "T3": 44_736_000, "E1": 2_048_000, "E3": 34_368_000}

_PREFIX = r"(?:kilo|mega|giga|tera|[kmgt]i?)"
_PER_SECOND = r"(?:\s?/\s?s(?:ec)?|ps|(?<=[kmgt]b)s|[\s_]?per[\s_]?sec(?:ond)?)"
_ETHERNET = r"(?:gb?e|gig\s?e|gig(?:abit)?[\s-]?ethernet)"
_SPEED = re.compile(
    rf"""(?<![\w.,])
    (?:(?P<times>\d{{1,4}}|n)\s?[x×*]\s?)?
    (?:
        (?P<family>OC|STS|STM)[\s\-–]?(?P<level>\d{{1,4}})c?
      | (?-i:(?P<carrier>[TE]|DS)-?(?P<order>[13]))
      | (?:(?P<gigabits>{NUMBER})[\s-]?)?{_ETHERNET}(?![\s-]?\d)
      | (?P<fast>fast\s?ethernet)(?![\s-]?\d)
      | (?P<number>{NUMBER})[\s-]?(?P<unit>
            {_PREFIX}?\s?(?:bits?|bytes?|b){_PER_SECOND} | {_PREFIX}(?:bits?|b) | gig | (?-i:[kKMGgT])
        )
    )
    (?:\s?\(?[x×*]\s?(?P<copies>\d{{1,4}}))?
    (?!\w)""",
    re.IGNORECASE | re.VERBOSE,
)
# What stands around a speed that is only a bound, one end of a range, one of a choice, or one of several.
_VAGUE = re.compile(
    r"""[<>≤≥]=?\s?\0 | \0\s?\+ | \b(?:up\ to|than|under|over|below|above)\s\0 | \0\s?or\ (?:more|less)
    | \b(?:dual|double|twin|two|three|four|triple|quad)\b
    | (?<![\w.,/\#])\d{1,3}(?:[.,]\d+)?(?![\d.,]|\s?(?:[µmun]?s|k?m|mi|miles|ft|[kMG]?B)\b)""",
    re.IGNORECASE | re.VERBOSE,
)
_MEDIUM = re.compile(
    r"(?i)[\s()/=,-]|lit|fib(?:re|er)|copper|ethernet|[qo]?sfp(?:\+|\d\d)?|dac|base-?\w+|[sle]r4?"
)
# In "GigE/FE/ATM" the speed, which \0 stands for, is one of a choice.
_TECHNOLOGY = r"\b(?:FE|ATM|ISDN|[a-z]?DSL|POS|SDH|SONET|Frame Relay)\b"
_OTHER_TECHNOLOGY = re.compile(rf"\0 ?(?:/|or) ?{_TECHNOLOGY}|{_TECHNOLOGY} ?(?:/|or) ?\0", re.I)
_LONGEST_LABEL = 300


class Speed(NamedTuple):
    value: float
    in_bits: bool  # False for a bare number, whose unit is unknown


def unit_factor(text: str) -> int | None:
    """The bit/s in a unit such as "Gbps", "M" or "MB/s"; None if it is no such unit."""
    text = "G" if text.strip().casefold() == "gig" else text.strip()
    if re.fullmatch("[KMGT]B(?:/S)?", text):  # people write these for bits as often as for bytes
        return None
    # Files leave out what goes without saying: "Gbit" and "G" are both Gbit/s.
    text = re.sub(r"(?i)(?<=^[kmgt]b)s$", "/s", text)
    completed = [f"{text}/s", f"{text}bit/s"] if re.match(_PREFIX, text, re.IGNORECASE) else []
    for spelling in (text, *completed, re.sub(r"(?i)(?<=^[kmgt])(?=/s|ps)", "bit", text)):
        if (unit := parse_unit(spelling, "size/time")) and unit.factor.denominator == 1:
            return int(unit.factor)
    return None


def speed_in_label(label: str, notation: Notation) -> float | None:
    """The one speed that free text states; None if it has none, or only a range or a bound."""
    label = " ".join(label[:_LONGEST_LABEL].replace("_", " ").split())
    matches = list(_SPEED.finditer(label))
    # "OC-192/STM-64" and "OC-192 (10 Gbps)" say one thing twice, but "10G + 10G" is two links.
    joints = [label[first.end() : second.start()].strip() for first, second in pairwise(matches)]
    spellings = {found[0].casefold() for found in matches}
    restated = len(spellings) == len(matches) and all(joint in ("/", "(", "=") for joint in joints)
    around = _SPEED.sub("\0", label)
    if _VAGUE.search(around) or (_OTHER_TECHNOLOGY.search(around) and not matches[0]["family"]):
        return None
    values = [finite(value, label) for found in matches if (value := _value(found, notation)) is not None]
    is_one = len(values) == len(matches) > 0 and max(values) <= 1.1 * min(values)
    return values[0] if is_one and (restated or len(set(values)) == len(values)) else None


def read_speed(text: str, notation: Notation) -> tuple[float, Unit | None]:
    """A cell that must be one speed and nothing else, but for a word such as "fibre"."""
    text = text.strip().removeprefix("+")
    if re.match(r"[-−]\s*[\d.,]", text):
        raise InputError(f"{quoted(text)} is negative")
    if re.fullmatch(NUMBER, text):
        return finite(notation.read(text), text), None
    rest = _MEDIUM.sub("", _SPEED.sub("", text[:_LONGEST_LABEL].replace("_", " ")))
    if rest or (value := speed_in_label(text, notation)) is None:
        raise InputError(
            f"{quoted(text)} is not one finite speed; write it like 2.5, 10 Gbps, 5 GB/s or 2 x 10G"
        )
    return value, parse_unit("bit/s", "size/time")


def typed_speed(text: str) -> Speed:
    """What a user types for a capacity: all that the editor takes, or a name such as OC-192 or 10GbE."""
    try:
        number, unit = split_quantity(text, "size/time")
    except InputError:
        # A label in a file may have other words around its speed. Here they would be dropped unseen.
        if not _SPEED.fullmatch(text.strip()):
            raise
        return Speed(read_speed(text, Notation())[0], in_bits=True)
    speed = Speed(scaled(number, unit.factor), in_bits=True) if unit else Speed(number, in_bits=False)
    if speed.value < 0:
        raise InputError(f"{quoted(text)} is negative")
    return speed


def _value(found: re.Match[str], notation: Notation) -> Decimal | None:
    if (found["times"] or "").casefold() == "n":
        return None
    if found["family"]:
        each = Decimal(int(found["level"]) * _SONET_STEP * (3 if found["family"].upper() == "STM" else 1))
    elif found["carrier"]:
        each = Decimal(_CARRIERS[found["carrier"].replace("DS", "T") + found["order"]])
    elif found["fast"]:
        each = Decimal(10**8)
    elif found["unit"]:
        if (factor := unit_factor(found["unit"])) is None or found["unit"].endswith("B"):
            return None
        each = notation.read(found["number"]) * factor
    else:
        each = notation.read(found["gigabits"] or "1") * 10**9
    return each * int(found["times"] or 1) * int(found["copies"] or 1)


def states_speed(label: str) -> str:
    """The first speed in it, as written; empty if it has none."""
    found = _SPEED.search(label[:_LONGEST_LABEL].replace("_", " "))
    return found[0] if found else ""
