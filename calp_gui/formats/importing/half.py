"""The outcome of reading one half of an instance from a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from calp_gui.formats.importing.attribute_reader import Doubts
from calp_gui.model.instance import Instance
from calp_gui.model.wording import counted


@dataclass(frozen=True, slots=True)
class Half:
    """`instance` holds only a network or only a computation, whose places may name unknown nodes."""

    instance: Instance
    notes: tuple[str, ...] = ()
    names: Mapping[str, str] = field(default_factory=dict)  # for each id in the file, the name it got
    # The links to which the file gives no capacity. They have the default, or 0 until one is chosen.
    without_capacity: frozenset[int] = frozenset()
    offers_two_way: bool = False  # the file made links one-way, perhaps without meaning to
    distances_from: str = ""  # what the file has that could give delays, in words
    only_nodes: bool = False  # a table of nodes, which adds to a network that has links
    unlimited: frozenset[str] = frozenset()  # the nodes that are meant to have no compute limit
    no_switches: frozenset[str] = frozenset()  # the nodes of which the file says so
    assumes_switches: bool = False  # some were told by their type or name
    states_work: bool = False
    doubts: Doubts = field(default_factory=dict)  # which the units of the other half may make questions
    roles: Mapping[str, str] = field(default_factory=dict)  # what attributes like "node size" were taken for

    @property
    def capacity_from(self) -> tuple[str, ...]:
        return tuple(name.removeprefix("edge ") for name, role in self.roles.items() if role == "capacity")


def summary(instance: Instance) -> str:
    """Such as "34 nodes, 52 links"."""
    clauses = []
    if instance.nodes:
        clauses.append(f"{counted(len(instance.nodes), 'node')}, {counted(len(instance.links), 'link')}")
    if instance.functions:
        sources = counted(sum(function.is_source for function in instance.functions), "source")
        outputs = counted(len(instance.outputs), "output")
        clauses.append(f"{counted(len(instance.functions), 'function')} ({sources}), {outputs}")
    return "; ".join(clauses)
