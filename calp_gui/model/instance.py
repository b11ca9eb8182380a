"""An instance: a network and the computation to run on it. Every edit makes a new one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter, countOf
from typing import Literal, NamedTuple

from calp_gui.model.attributes import ATTRIBUTES, Attribute, answer_values
from calp_gui.model.attributes import MODES as MODES
from calp_gui.model.attributes import Mode as Mode

Point = tuple[float, float]
ADDING_SWITCH = "adding switch"  # the kind of a node that is no rank, but adds what passes through it


class Ref(NamedTuple):
    """Names one item, for selections and messages.

    The key is an id for a node or function, a place in its list for a link or output, and
    (function id, place among its inputs) for an input. A group, by its name, is only ever drawn.
    """

    kind: Literal["node", "link", "function", "input", "output", "group"]
    key: str | int | tuple[str, int]


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    pos: Point | None = None
    compute: float | None = None  # work per unit of time; None is unlimited
    memory: float | None = None  # None is unlimited
    cost: float | None = None  # of one more unit of compute; None if none can be bought
    switch: bool = False  # it computes nothing, and cannot copy
    kind: str = ""
    memory_bandwidth: float | None = None
    group: str = ""  # its server, rack or site
    increment: float | None = None  # compute is sold in whole multiples of it

    @property
    def machine_balance(self) -> float:
        """The work that it can do while it reads one unit of memory; 0 without a memory bandwidth."""
        return (self.compute or 0.0) / self.memory_bandwidth if self.memory_bandwidth else 0.0

    def at_speed(self, compute: float) -> "Node":
        """With that compute, and its memory bandwidth in proportion."""
        bandwidth = compute / self.machine_balance if compute and self.machine_balance else None
        return replace(self, compute=compute, memory_bandwidth=bandwidth and float(f"{bandwidth:.15g}"))


@dataclass(frozen=True, slots=True)
class Link:
    source: str
    target: str
    capacity: float
    mode: Mode = "shared"
    cost: float = 1.0
    delay: float = 0.0
    channels: tuple[str, ...] = ()  # links that share a name never send at the same time
    increment: float | None = None  # capacity is sold in whole multiples of it


@dataclass(frozen=True, slots=True)
class Function:
    id: str
    inputs: tuple[str, ...] = ()
    size: float = 1.0
    # A source's holders (None: not placed yet), or the nodes that may compute it (None: any).
    at: tuple[str, ...] | None = None
    op: str = ""
    work: float = 1.0
    pos: Point | None = None
    any_order: bool = False
    memory: float = 0.0
    work_on: tuple[tuple[str, float], ...] = ()  # pairs of a kind of node and the work measured there
    memory_traffic: float = 0.0

    @property
    def is_source(self) -> bool:
        return not self.inputs

    def work_at(self, node: Node) -> float:
        """What computing it takes of that node's compute: as measured for its kind, or else the roofline."""
        for kind, work in self.work_on:
            if kind == node.kind:
                return work
        return max(self.work, self.memory_traffic * node.machine_balance)


@dataclass(frozen=True, slots=True)
class Output:
    function: str
    at: str | None = None


@dataclass(frozen=True, slots=True)
class Limits:
    """What the answer must keep within. None is no limit."""

    embeddings: int | None = None
    latency: float | None = None
    pipeline: bool = False

    @property
    def cap(self) -> int | None:
        """The most embeddings that an answer may have."""
        return 1 if self.pipeline else self.embeddings


@dataclass(frozen=True)
class Instance:
    """May be a draft. `rules` says whether it is well formed, `diagnostics` whether it can be solved."""

    nodes: tuple[Node, ...] = ()
    links: tuple[Link, ...] = ()
    functions: tuple[Function, ...] = ()
    outputs: tuple[Output, ...] = ()
    name: str = ""
    notes: str = ""
    units: tuple[tuple[str, str], ...] = ()
    limits: Limits = Limits()
    required_rate: float | None = None  # what the user needs; it changes no solve
    batch: int | None = None  # how many results make one job; it changes no solve either

    def __repr__(self) -> str:
        by_noun = {"node": self.nodes, "link": self.links, "function": self.functions, "output": self.outputs}
        counts = [f"{len(items):,} {noun}{'s' * (len(items) != 1)}" for noun, items in by_noun.items()]
        name = f' "{self.name}"' if self.name else ""
        return f"<Instance{name}: {', '.join(counts[:2])}; {', '.join(counts[2:])}>"

    def __getstate__(self) -> dict[str, object]:
        """Without the cached tables."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def items(self, kind: str) -> Sequence[Node | Link | Function | Limits]:
        """What holds the attributes of that kind."""
        if kind == "limits":
            return (self.limits,)
        return self.nodes if kind == "node" else self.links if kind == "link" else self.functions

    @cached_property
    def used_attributes(self) -> frozenset[Attribute]:
        """Those that some item sets to other than the default."""
        return frozenset(
            attribute
            for kind, attributes in ATTRIBUTES.items()
            for attribute in attributes
            if countOf(map(attrgetter(attribute.key), self.items(kind)), attribute.default)
            < len(self.items(kind))
        )

    @property
    def version(self) -> int:
        """The oldest version of the file format that can hold it."""
        least = 1 if self.required_rate is None and self.batch is None else 3
        return max([least, *(attribute.version for attribute in self.used_attributes)])

    @cached_property
    def node(self) -> Mapping[str, Node]:
        return {node.id: node for node in self.nodes}

    @cached_property
    def function(self) -> Mapping[str, Function]:
        return {function.id: function for function in self.functions}

    @cached_property
    def channels(self) -> Mapping[str, tuple[int, ...]]:
        """The numbers of each channel's links."""
        found: dict[str, list[int]] = {}
        for number, link in enumerate(self.links):
            for name in dict.fromkeys(link.channels):
                found.setdefault(name, []).append(number)
        return {name: tuple(links) for name, links in found.items()}

    @cached_property
    def groups(self) -> Mapping[str, tuple[str, ...]]:
        """The ids of each group's nodes."""
        found: dict[str, list[str]] = {}
        for node in self.nodes:
            if node.group:
                found.setdefault(node.group, []).append(node.id)
        return {name: tuple(nodes) for name, nodes in found.items()}

    @cached_property
    def consumers(self) -> Mapping[str, tuple[str, ...]]:
        """For each function, the distinct functions that read it."""
        readers: dict[str, list[str]] = {function.id: [] for function in self.functions}
        for function in self.functions:
            for name in dict.fromkeys(function.inputs):
                readers[name].append(function.id)
        return {name: tuple(found) for name, found in readers.items()}

    @cached_property
    def ordered(self) -> tuple[Function, ...]:
        """The functions, inputs first. Those on or after a cycle are missing."""
        waiting = {function.id: len(set(function.inputs)) for function in self.functions}
        order = [function for function in self.functions if function.is_source]
        for function in order:
            for name in self.consumers[function.id]:
                waiting[name] -= 1
                if not waiting[name]:
                    order.append(self.function[name])
        return tuple(order)

    @cached_property
    def needed(self) -> tuple[Function, ...]:
        """The functions that feed an output, inputs first."""
        wanted = {output.function for output in self.outputs}
        for function in reversed(self.ordered):
            if function.id in wanted:
                wanted.update(function.inputs)
        return tuple(function for function in self.ordered if function.id in wanted)

    @property
    def sink(self) -> str | None:
        """The node of all outputs, if they share one."""
        places = {output.at for output in self.outputs}
        return places.pop() if len(places) == 1 else None

    def unit(self, kind: str) -> str:
        return dict(self.units).get(kind, "")

    def link_name(self, number: int, back: bool = False) -> str:
        """Such as "a–t". Directed use gets an arrow, and a link with a parallel twin its number."""
        link = self.links[number]
        ends = (link.target, link.source) if back else (link.source, link.target)
        name = ("–" if link.mode == "shared" else "→").join(ends)
        return f"{name} (link {number})" if number in self._parallel else name

    @cached_property
    def _parallel(self) -> frozenset[int]:
        between: dict[frozenset[str], list[int]] = {}
        for number, link in enumerate(self.links):
            between.setdefault(frozenset((link.source, link.target)), []).append(number)
        return frozenset(number for group in between.values() if len(group) > 1 for number in group)

    @cached_property
    def fingerprint(self) -> tuple[object, ...]:
        """All that the answer depends on: an answer fits every instance with an equal fingerprint."""
        return self._answer_values(capacities=True)

    @cached_property
    def pricing_fingerprint(self) -> tuple[object, ...]:
        """The fingerprint without the amounts of capacity and compute, but with which nodes are limited.

        It keeps the ratio of a node's two speeds, since under the roofline that sets the work.
        """
        speeds = ((node.compute is None, node.machine_balance) for node in self.nodes)
        return *self._answer_values(capacities=False), tuple(speeds)

    def _answer_values(self, capacities: bool) -> tuple[object, ...]:
        values = (tuple(map(answer_values(kind, capacities), self.items(kind))) for kind in ATTRIBUTES)
        return *values, self.outputs

    def computed_at_sink(self) -> "Instance | None":
        """The plain alternative: all raw data goes to the sink. None unless the outputs share one node.

        A function that is not allowed there gets no node at all, which makes the rate zero.
        """
        sink = self.sink
        if sink is None:
            return None
        pinned = tuple(
            f if f.is_source else replace(f, at=(sink,) if f.at is None or sink in f.at else ())
            for f in self.functions
        )
        return replace(self, functions=pinned)
