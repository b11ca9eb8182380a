"""The outcome of reading one half of an instance from a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from calp_gui.model.instance import Instance


@dataclass(frozen=True, slots=True)
class Part:
    """`instance` holds only a network or only a computation, whose places may name unknown nodes."""

    instance: Instance
    notes: tuple[str, ...] = ()
    names: Mapping[str, str] = field(default_factory=dict)  # for each id in the file, the name it got
    capacity_from: tuple[str, ...] = ()  # attributes
    # The links to which the file gives no capacity. They have the default, or 0 until one is chosen.
    without_capacity: frozenset[int] = frozenset()
    offers_two_way: bool = False  # the file made links one-way, perhaps without meaning to
