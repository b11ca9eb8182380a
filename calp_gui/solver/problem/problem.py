"""An instance as numbers: what the master and the oracles work on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, wraps
from itertools import pairwise
from typing import TypeVar

import numpy as np

from calp_gui.model.embedding import Resource, capacities
from calp_gui.model.instance import Function, Instance
from calp_gui.solver.kernels.arrays import Dag, Flags, Floats, Ints, Net, make_net, packed
from calp_gui.solver.problem.airtime import Airtime
from calp_gui.solver.problem.features import (
    ANY_ORDER,
    LATENCY,
    OF_THE_PLAN,
    Features,
    features_of,
)
from calp_gui.solver.problem.structure import needs_splitting
from calp_gui.solver.problem.switches import Wiring, split_switches, unsplit
from calp_gui.solver.tolerances import ROUNDING

# The steps of a function in parts, the completing one last. A piece is an input's number, or ~j for step j.
Steps = Sequence[Sequence[int]]
Reduced = TypeVar("Reduced")

_ONE_SITE_SUPPORTS = OF_THE_PLAN | {ANY_ORDER, LATENCY}
_ROOTED_SUPPORTS = OF_THE_PLAN | {ANY_ORDER}


@dataclass(frozen=True, eq=False)
class Problem:
    """Links that are down and functions that feed no output are left out.

    Nodes are numbered as in `wiring`, and functions as in `instance.needed`. A vector of prices has one
    entry per resource, per unit of size or work.
    """

    instance: Instance
    restricted: bool
    net: Net
    dag: Dag
    resources: tuple[Resource, ...]  # the master's rows: those with a capacity above zero, links first
    capacity: Floats
    arc_link: Ints
    arc_delay: Floats
    wiring: Wiring  # which nodes only repeat a switch, and so do not copy
    air: Airtime | None  # if some link that is up has channels
    keys: Features  # the instance's features, but for any order, which `dag` has
    original: Ints  # per function of `dag`: its place in `instance.needed`. See `bracketing`.
    trees: Mapping[int, Steps] = field(default_factory=dict)

    @property
    def node_count(self) -> int:
        return len(self.net.processor)

    @property
    def function_count(self) -> int:
        return len(self.dag.size)

    @property
    def features(self) -> Features:
        return self.keys | {ANY_ORDER} if self.has_any_order else self.keys

    @property
    def deadline(self) -> float:
        """Every embedding that meets the latency limit is done by then, however its times are added up."""
        limit = self.instance.limits.latency
        return np.inf if limit is None else limit * (1 + ROUNDING)

    @property
    def is_split(self) -> bool:
        """Whether its switches are repeated."""
        return self.node_count > len(self.instance.nodes)

    @cached_property
    def copies(self) -> Flags:
        """Per node, whether it is no switch."""
        return np.array([not node.switch for node in self.instance.nodes])[self.wiring.node]

    def worth(self, prices: Floats, proven: bool = False) -> float:
        """Capacity times price, over all that can be used at once. See `Airtime.worth`."""
        return self.air.worth(self.capacity * prices, proven) if self.air else float(self.capacity @ prices)

    @cached_property
    def is_source(self) -> Flags:
        return np.equal(np.diff(self.dag.first_input), 0)

    @cached_property
    def depth(self) -> Ints:
        """Per function, the longest chain of inputs beneath it."""
        first, reads = self.dag.first_input.tolist(), self.dag.input.tolist()
        depth: list[int] = []
        for start, stop in pairwise(first):
            depth.append(max([depth[read] + 1 for read in reads[start:stop]], default=0))
        return np.array(depth)

    @cached_property
    def depth_first(self) -> Ints:
        """The functions, inputs first, in an order that keeps each chain together."""
        first, reads = self.dag.first_input.tolist(), self.dag.input.tolist()
        order, seen = [], set()
        stack = np.flatnonzero(np.diff(self.dag.first_reader) == 0)[::-1].tolist()
        while stack:
            if (f := stack.pop()) < 0:
                order.append(~f)
            elif f not in seen:
                seen.add(f)
                stack += [~f, *reads[first[f] : first[f + 1]][::-1]]
        return np.array(order, np.int64)

    @cached_property
    def is_part(self) -> Flags:
        return np.append(self.original[:-1] == self.original[1:], False)

    @cached_property
    def any_order(self) -> list[int]:
        return [int(f) for f in np.flatnonzero(self.dag.any_order)]

    @property
    def has_any_order(self) -> bool:
        return bool(self.any_order)

    @cached_property
    def output_function(self) -> Ints:
        return np.repeat(np.arange(self.function_count), np.diff(self.dag.first_output))

    @cached_property
    def is_multicast(self) -> Flags:
        """Whether a function has several outputs and no reader."""
        return (np.diff(self.dag.first_output) > 1) & np.equal(np.diff(self.dag.first_reader), 0)

    @cached_property
    def fan_out(self) -> int:
        """The paper's D: the most that any function has of distinct readers plus outputs."""
        return int(self.dag.uses.max())

    @cached_property
    def splits_costs(self) -> bool:
        """Whether the dynamic program must split some value's cost among its uses."""
        is_shared = self.dag.uses > 1
        if (is_shared & (self.is_source | ~self.is_multicast)).any():
            return True
        return bool(is_shared.any() and not self.one_site_suffices[is_shared].all())

    @cached_property
    def is_open_allreduce(self) -> bool:
        """Whether it is one tree in a fixed order, whose result goes to many and may need a second site."""
        is_tree = (self.dag.uses[:-1] == 1).all() and (self.output_function == self.function_count - 1).all()
        return bool(is_tree and self.splits_costs and not (self.is_source[-1] or self.has_any_order))

    @cached_property
    def needs_annealing(self) -> bool:
        """Whether the dynamic program guesses: at shares, or at a fixed order's tree to some of the nodes."""
        to_some = self.is_multicast & (np.diff(self.dag.first_output) < self.copies.sum())
        return self.splits_costs or bool((to_some & ~self.dag.any_order).any())

    @cached_property
    def one_site_suffices(self) -> Flags:
        """Per function, whether some cheapest embedding computes it at one node, at any prices.

        On shared links that holds if two of its inputs have one site, no other use and no smaller size.
        docs/method.md has the proof. Unlike `dag.once` it is for pricing alone: a load or a latency may rise.
        """
        dag, is_private = self.dag, self.dag.uses == 1
        one_site: Flags = dag.once | (dag.allowed.sum(axis=1) == 1)
        if self.features <= _ONE_SITE_SUPPORTS and self.has_symmetric_prices:
            for f in np.flatnonzero(~one_site & ~dag.any_order).tolist():
                inputs = dag.inputs_of(f)
                lends_a_tree = one_site[inputs] & is_private[inputs] & (dag.size[inputs] >= dag.size[f])
                one_site[f] = lends_a_tree.sum() > 1
        return one_site

    @cached_property
    def has_symmetric_prices(self) -> bool:
        """Whether both ways of every link take the same resource."""
        links = self.instance.links
        return not any(
            r.back or (r.kind == "link" and links[r.link].mode == "one-way") for r in self.resources
        )

    @cached_property
    def is_link(self) -> Flags:
        return np.arange(len(self.capacity)) < len(self.capacity) - np.count_nonzero(self.net.processor >= 0)

    def node_prices(self, prices: Floats) -> Floats:
        return np.append(prices, 0.0)[self.net.processor]


def reduction(
    supports: Features,
) -> Callable[[Callable[[Problem], Reduced | None]], Callable[[Problem], Reduced | None]]:
    """Makes a function of a problem return None for one with other features than these."""
    return lambda reduce: wraps(reduce)(
        lambda problem: reduce(problem) if problem.features <= supports else None
    )


def make_problem(instance: Instance, restricted: bool, switches_copy: bool = False) -> Problem:
    """With `switches_copy` it is a relaxation."""
    node_number = {node.id: number for number, node in enumerate(instance.nodes)}
    usable = {resource: capacity for resource, capacity in capacities(instance).items() if capacity > 0}
    row = {resource: number for number, resource in enumerate(usable)}
    arcs: list[int] = []
    for (kind, key, back), resource in row.items():
        if kind == "link":
            link = instance.links[number := int(key)]
            u, v = node_number[link.source], node_number[link.target]
            if not back:
                arcs += u, v, resource, number
            if back or link.mode == "shared":
                arcs += v, u, resource, number
    table = np.array(arcs, np.int64).reshape(-1, 4)
    table = table[table[:, 0] != table[:, 1]].T
    tail, head, resources, arc_link = table[:, np.lexsort(table[::-1])].copy()
    processor = np.array([row.get(Resource("node", node.id), -1) for node in instance.nodes], np.int64)
    is_split = needs_splitting(instance) and not switches_copy
    wiring = split_switches(instance, tail, head) if is_split else unsplit(len(instance.nodes), tail, head)
    return Problem(
        instance,
        restricted,
        make_net(wiring.tail, wiring.head, resources[wiring.arc], processor[wiring.node]),
        _make_dag(instance, node_number, restricted, wiring.node),
        tuple(usable),
        np.array(list(usable.values()), np.float64),
        arc_link[wiring.arc],
        np.array([link.delay for link in instance.links], np.float64)[arc_link[wiring.arc]],
        wiring,
        Airtime(instance, row) if any(link.channels and link.capacity for link in instance.links) else None,
        features_of(instance) - {ANY_ORDER},
        np.arange(len(instance.needed)),
    )


def _work(instance: Instance) -> tuple[Floats, Ints]:
    """Function by kind, and each node's kind. Nodes are of one kind if they take the same work."""
    alike = {(n.kind, n.machine_balance): n for n in instance.nodes}
    work = np.array([[0.0 if f.is_source else f.work_at(n) for n in alike.values()] for f in instance.needed])
    if len(alike) == 1:
        return work.astype(np.float64), np.zeros(len(instance.nodes), np.int64)
    distinct, column = np.unique(work.astype(np.float64), axis=1, return_inverse=True)
    kind = dict(zip(alike, column.ravel().tolist(), strict=True))
    kinds = [kind[n.kind, n.machine_balance] for n in instance.nodes]
    return np.ascontiguousarray(distinct), np.array(kinds, np.int64)


def _make_dag(instance: Instance, node_number: dict[str, int], restricted: bool, repeated: Ints) -> Dag:
    functions: tuple[Function, ...] = instance.needed
    number, (work, kind) = {function.id: place for place, function in enumerate(functions)}, _work(instance)
    only_forwards = np.flatnonzero([node.compute == 0 for node in instance.nodes])
    computers = np.array([number for number, node in enumerate(instance.nodes) if not node.switch], np.int64)
    allowed = np.zeros((len(functions), len(repeated)), dtype=bool)
    for place, function in enumerate(functions):
        allowed[place, computers if function.at is None else [node_number[u] for u in function.at]] = True
    allowed[:, only_forwards] &= (work == 0)[:, kind[only_forwards]]
    outputs: list[list[int]] = [[] for _ in functions]
    for output in dict.fromkeys(instance.outputs):
        assert output.at is not None
        outputs[number[output.function]].append(node_number[output.at])
    dag = Dag(
        np.array([function.size for function in functions], np.float64),
        work,
        kind[repeated],
        allowed,
        np.array([restricted and not function.is_source for function in functions], bool),
        np.zeros(len(functions), bool),
        *packed([[number[name] for name in dict.fromkeys(f.inputs)] for f in functions]),
        *packed([[number[name] for name in instance.consumers[f.id] if name in number] for f in functions]),
        *packed(outputs),
    )
    return _with_any_order(dag, instance) if any(function.any_order for function in functions) else dag


def _with_any_order(dag: Dag, instance: Instance) -> Dag:
    """Marks the functions that can gain from parts, and which of them gain nothing from a second site."""
    any_order, once, uses = dag.any_order.copy(), dag.once.copy(), dag.uses
    one_site, may_root = once.copy(), features_of(instance) <= _ROOTED_SUPPORTS
    is_private_source = (np.diff(dag.first_input) == 0) & (uses == 1) & (dag.allowed.sum(axis=1) == 1)
    for f, function in reversed(list(enumerate(instance.needed))):
        inputs = dag.inputs_of(f)
        one_site[f] |= uses[f] == 1 and one_site[dag.readers_of(f)].all()
        if function.any_order and len(inputs) > (1 if (dag.size[inputs] > dag.size[f]).any() else 2):
            # If a site holds an input that is no smaller, the result can take that input's way to the other
            # sites, and load nothing more. But it arrives later.
            holders = dag.allowed[inputs[is_private_source[inputs] & (dag.size[inputs] >= dag.size[f])]]
            one_site[f] |= may_root and (holders.any(axis=0) >= dag.allowed[f]).all()
            any_order[f], once[f] = True, one_site[f]
    return dag._replace(any_order=any_order, once=once)
