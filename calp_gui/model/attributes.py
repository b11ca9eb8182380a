"""Every attribute of a node, link or function, and every limit on the answer, declared once.

Validation, the file, the fingerprint, the editors and graph export follow from this table. Ids, positions
and references to other items are structure, and are not listed.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from numbers import Real
from operator import attrgetter
from typing import Any, Literal, get_args

Mode = Literal["shared", "duplex", "one-way"]
MODES: tuple[Mode, ...] = get_args(Mode)


@dataclass(frozen=True, eq=False)
class Attribute:
    key: str  # the name of the dataclass field, and of the file's key
    label: str
    tip: str
    # "labels" is a tuple of texts, and "amounts" a tuple of pairs of a text and a number.
    form: Literal["number", "whole", "flag", "choice", "text", "labels", "amounts"] = "number"
    default: float | bool | str | tuple[()] | None = None
    required: bool = False  # it has no default
    unset: str = ""  # what a default of None means
    least: float = 0
    is_positive: bool = False  # 0 is refused too
    choices: tuple[str, ...] = ()
    unit: str = ""  # a kind in `Instance.units`, or a quotient of two
    affects_answer: bool = True  # so that forgetting it cannot leave a false proof
    is_capacity: bool = False  # it only limits a load, and is no part of what an embedding costs
    on_source: Literal["applies", "ignored", "refused"] = "applies"
    always_written: bool = False  # even at its default
    advanced: bool = False  # the editors hide it until the instance uses it or the user asks
    version: int = 1  # of the file format that introduced it

    def of(self, item: object) -> Any:
        return getattr(item, self.key)

    def is_set(self, item: object) -> bool:
        return bool(getattr(item, self.key) != self.default)

    def fault(self, value: object) -> str | None:
        """Why the attribute cannot take this value, or None if it can."""
        if value is None and self.default is None and not self.required:
            return None
        if self.form == "flag":
            return None if isinstance(value, bool) else f"{self.key} must be true or false, not {value!r}"
        if self.form == "text":
            return None if isinstance(value, str) else f"{self.key} must be text, not {value!r}"
        if self.form == "labels":
            is_names = isinstance(value, tuple) and all(isinstance(name, str) and name for name in value)
            return None if is_names else f"{self.key} must be a list of names, not {value!r}"
        if self.form == "amounts":
            return self._amounts_fault(value)
        if self.form == "choice":
            known = value in self.choices
            return None if known else f'{self.key} "{value}" is not one of {", ".join(self.choices)}'
        return self._number_fault(value)

    def _amounts_fault(self, pairs: object) -> str | None:
        is_table = isinstance(pairs, tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in pairs)
        if not (isinstance(pairs, tuple) and is_table and all(isinstance(n, str) and n for n, _ in pairs)):
            return f"{self.key} must give a number for each name, not {pairs!r}"
        if len(dict(pairs)) < len(pairs):
            return f"{self.key} repeats a name"
        return next(filter(None, (self._number_fault(amount) for _, amount in pairs)), None)

    def _number_fault(self, value: object) -> str | None:
        if not isinstance(value, float) and (isinstance(value, bool) or not isinstance(value, Real)):
            return f"{self.key} must be a number, not {value!r}"
        try:
            return self._range_fault(float(value))
        except OverflowError:
            return f"{self.key} is too large"

    def _range_fault(self, number: float) -> str | None:
        if not math.isfinite(number):
            return f"{self.key} must be a finite number, not {number}"
        if self.form == "whole" and (number < self.least or not number.is_integer()):
            return f"{self.key} must be a whole number from {self.least:g}, not {number:g}"
        if self.is_positive and number <= 0:
            return f"{self.key} must be above 0, but is {number:g}"
        if number < self.least:
            rule = f"be at least {self.least:g}" if self.least else "not be negative"
            return f"{self.key} must {rule}, but is {number:g}"
        return None

    def unit_label(self, units: Mapping[str, str]) -> str:
        """Such as "bit/s"; empty unless the document names every unit in it."""
        labels = [units.get(kind, "") for kind in self.unit.split("/")]
        return "/".join(labels) if all(labels) else ""


_NODE = (
    Attribute(
        "compute",
        "Compute",
        "Work per unit of time. With 0 the node forwards, and computes only functions of work 0.",
        unset="unlimited",
        unit="work/time",
        is_capacity=True,
    ),
    Attribute(
        "memory",
        "Memory",
        "Each function that the node computes counts once against it, whatever the rate",
        unset="unlimited",
        unit="memory",
        advanced=True,
        version=2,
    ),
    Attribute(
        "cost",
        "Cost",
        "The price of one more unit of compute; only upgrades read it",
        unset="not for sale",
        affects_answer=False,
        advanced=True,
        version=2,
    ),
    Attribute(
        "switch",
        "Switch",
        "An ordinary switch or router. It computes nothing, and each copy that comes in leaves on one link.",
        form="flag",
        default=False,
        advanced=True,
        version=3,
    ),
    Attribute(
        "kind",
        "Kind",
        "Such as gpu or camera. A function may list its measured work for each kind.",
        form="text",
        default="",
        advanced=True,
        version=3,
    ),
    Attribute(
        "memory_bandwidth",
        "Memory bandwidth",
        "A function takes at least as long here as reading its memory traffic does",
        unset="unlimited",
        unit="memory/time",
        is_capacity=True,
        advanced=True,
        version=3,
    ),
    Attribute(
        "group",
        "Group",
        "A server, a rack or a site. Its nodes are drawn in one box, which folds. It changes no answer.",
        form="text",
        default="",
        affects_answer=False,
        advanced=True,
        version=3,
    ),
    Attribute(
        "increment",
        "Increment",
        "What one purchase adds to the compute, such as one more GPU's worth",
        unset="any amount",
        unit="work/time",
        affects_answer=False,
        advanced=True,
        version=3,
        is_positive=True,
    ),
)

_LINK = (
    Attribute(
        "capacity",
        "Capacity",
        "Size per unit of time; 0 means that the link is down",
        required=True,
        unit="size/time",
        is_capacity=True,
    ),
    Attribute(
        "mode",
        "Mode",
        "shared: both directions share the capacity\nduplex: each direction has it\none-way: only From to To",
        form="choice",
        default="shared",
        choices=MODES,
    ),
    Attribute(
        "cost",
        "Cost",
        "Per unit of size for the cheapest embedding, and per unit of added capacity for upgrades",
        default=1.0,
        affects_answer=False,
    ),
    Attribute(
        "delay",
        "Delay",
        "A value arrives this long after it has been sent. The link is free meanwhile.",
        default=0.0,
        unit="time",
        advanced=True,
        version=2,
    ),
    Attribute(
        "channels",
        "Channels",
        "Links that share a channel never send at the same time, in either direction",
        form="labels",
        default=(),
        advanced=True,
        version=3,
    ),
    Attribute(
        "increment",
        "Increment",
        "What one purchase adds to the capacity, such as a port of 100G",
        unset="any amount",
        unit="size/time",
        affects_answer=False,
        advanced=True,
        version=3,
        is_positive=True,
    ),
)

_FUNCTION = (
    Attribute(
        "op",
        "Operation",
        "A label, such as + or detect; it changes no number",
        form="text",
        default="",
        affects_answer=False,
    ),
    Attribute("size", "Size", "The size of one value", default=1.0, unit="size", always_written=True),
    Attribute(
        "work",
        "Work",
        "What one value takes of a node's compute limit. A language model's includes unpacking its weights.",
        default=1.0,
        unit="work",
        on_source="ignored",
    ),
    Attribute(
        "any_order",
        "Any order",
        "It may be computed in parts along the way, as a sum, a maximum or a mean can",
        form="flag",
        default=False,
        on_source="ignored",
        version=2,
    ),
    Attribute(
        "memory",
        "Memory",
        "What a node must store in order to compute it, such as a layer's weights",
        default=0.0,
        unit="memory",
        on_source="refused",
        advanced=True,
        version=2,
    ),
    Attribute(
        "work_on",
        "Work by kind",
        "Measured work at nodes of a kind. There it replaces the work and the memory traffic.",
        form="amounts",
        default=(),
        unit="work",
        on_source="refused",
        advanced=True,
        version=3,
    ),
    Attribute(
        "memory_traffic",
        "Memory traffic",
        "What one computation reads from memory. It counts at nodes with a memory bandwidth.",
        default=0.0,
        unit="memory",
        on_source="refused",
        advanced=True,
        version=3,
    ),
)

_LIMITS = (
    Attribute(
        "embeddings",
        "Embeddings",
        "With 1, the answer is one placement with fixed routes. More embeddings take turns.",
        form="whole",
        unset="any number",
        least=1,
        version=2,
    ),
    Attribute(
        "latency",
        "Latency",
        "The time from the sources to the last output. A schedule keeps it as a deadline, for every result.",
        unset="unlimited",
        unit="time",
        version=2,
    ),
    Attribute(
        "pipeline",
        "Pipeline",
        "For a chain: one embedding, in which each node computes one unbroken run of functions at most.",
        form="flag",
        default=False,
        version=3,
    ),
)

ATTRIBUTES: Mapping[str, tuple[Attribute, ...]] = {
    "node": _NODE,
    "link": _LINK,
    "function": _FUNCTION,
    "limits": _LIMITS,
}

_STRUCTURE = {"node": ("id",), "link": ("source", "target"), "function": ("id", "inputs", "at"), "limits": ()}


def attribute(kind: str, key: str) -> Attribute:
    return next(found for found in ATTRIBUTES[kind] if found.key == key)


@cache
def answer_values(kind: str, capacities: bool = True) -> Callable[[object], object]:
    """Reads from an item all that the answer depends on: its structure, then its attributes."""
    wanted = [a.key for a in ATTRIBUTES[kind] if a.affects_answer and (capacities or not a.is_capacity)]
    return attrgetter(*_STRUCTURE[kind], *wanted)
