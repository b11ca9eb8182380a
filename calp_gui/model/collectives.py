"""The collective operations of MPI and NCCL: building one over some nodes, and recognising one.

The buffer and the two bandwidths are defined as in nccl-tests. The buffer is the larger of what one rank
puts in and takes out, algbw is the buffer over the time of one operation, and busbw is algbw scaled so
that it can be compared with the speed of a link. With a batch, one result is a chunk of the buffer.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from calp_gui.model.any_order import operation
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import check_counts
from calp_gui.model.instance import ADDING_SWITCH, Function, Instance, Node, Output
from calp_gui.model.memoise import memoised
from calp_gui.model.units import bytes_in

Collective = Literal["broadcast", "reduce", "allreduce", "allgather", "reduce-scatter", "all-to-all"]

_Shape = tuple[Collective, tuple[str, ...]]  # with the ranks

_SPLIT: tuple[Collective, ...] = ("allgather", "reduce-scatter", "all-to-all")  # a value is 1/n of the buffer
_MOST_OUTPUTS = 100_000
_LEAST_SHARE_OF_HOSTS = 0.42  # fat trees have more leaves than this; lines and backbones have fewer


@dataclass(frozen=True, slots=True)
class Bandwidth:
    """Sizes and bandwidths are in the instance's units."""

    collective: Collective
    ranks: int
    buffer: float
    algbw: float
    busbw: float


class Operation(NamedTuple):
    collective: Collective
    ranks: tuple[str, ...]  # the root first, if there is one
    value: float  # the size of each value

    @property
    def chunk(self) -> float:
        """How much of the buffer one result is."""
        return self.value * len(self.ranks) if self.collective in _SPLIT else self.value

    @property
    def bus_factor(self) -> float:
        """busbw over algbw."""
        if self.collective in ("broadcast", "reduce"):
            return 1.0
        return (len(self.ranks) - 1) / len(self.ranks) * (2 if self.collective == "allreduce" else 1)


def hosts(instance: Instance) -> list[str]:
    """The nodes that compute and are no switches.

    Where that is all of them, and many hang on one neighbour, those are the hosts.
    """
    computing = [node.id for node in instance.nodes if _computes(node) and node.kind != ADDING_SWITCH]
    neighbours: dict[str, set[str]] = defaultdict(set)
    for link in instance.links:
        neighbours[link.source].add(link.target)
        neighbours[link.target].add(link.source)
    leaves = [name for name in computing if len(neighbours[name]) == 1]
    many_leaves = len(leaves) >= max(3, _LEAST_SHARE_OF_HOSTS * len(instance.nodes))
    return leaves if many_leaves and len(computing) == len(instance.nodes) else computing


def adders(instance: Instance, ranks: Sequence[str]) -> tuple[str, ...] | None:
    """The ranks, and the switches that were made to add. None if no other node could compute anyway."""
    allowed = dict.fromkeys([*ranks, *(node.id for node in instance.nodes if node.kind == ADDING_SWITCH)])
    return tuple(allowed) if any(_computes(n) and n.id not in allowed for n in instance.nodes) else None


def _computes(node: Node) -> bool:
    return node.compute != 0 and not node.switch


def build_collective(
    collective: Collective, ranks: Sequence[str], root: int = 0, add_at: tuple[str, ...] | None = None
) -> Instance:
    """A computation placed at the nodes `ranks`, for a buffer of size 1. Ranks count from 0."""
    count = len(ranks)
    if count < 2:
        raise InputError("a collective needs two hosts or more; make a network first")
    size = 1 / count if collective in _SPLIT else 1.0
    if collective in ("reduce-scatter", "all-to-all"):
        check_counts(functions=count * (count + 1 if collective == "reduce-scatter" else count - 1))
    elif collective != "broadcast":
        check_counts(functions=count + 1)
    if collective == "allgather" and count * (count - 1) > _MOST_OUTPUTS:
        raise InputError(f"an allgather on {count:,} ranks has more than {_MOST_OUTPUTS:,} outputs")

    def sources(suffix: str = "") -> list[Function]:
        return [Function(f"x{rank}{suffix}", size=size, at=(node,)) for rank, node in enumerate(ranks)]

    def total(name: str, terms: list[Function]) -> Function:
        return Function(name, tuple(term.id for term in terms), size, add_at, op="sum", any_order=True)

    if collective in ("broadcast", "allgather"):
        functions = sources() if collective == "allgather" else [Function("x", at=(ranks[root],))]
        outputs = [Output(f.id, node) for f in functions for node in ranks if f.at != (node,)]
    elif collective in ("reduce", "allreduce"):
        functions = [*sources(), total("total", sources())]
        outputs = [Output("total", node) for node in (ranks if collective == "allreduce" else [ranks[root]])]
    else:
        functions, outputs = [], []
        for rank, node in enumerate(ranks):
            chunks = sources(f".{rank}")
            if collective == "all-to-all":
                wanted = [chunk for chunk in chunks if chunk.at != (node,)]
            else:
                wanted = [total(f"y{rank}", chunks)]
                functions += chunks
            functions += wanted
            outputs += [Output(f.id, node) for f in wanted]
    return Instance(functions=tuple(functions), outputs=tuple(outputs))


def operation_of(instance: Instance) -> Operation | None:
    """None unless the instance is a collective, and a bandwidth says more than the rate does."""
    functions = instance.needed
    if not functions or not (size := functions[0].size) or any(f.size != size for f in functions):
        return None
    found = _recognised(instance)
    if found is None:
        return None
    # The paper's own sums are of this shape, with values of size 1, and nobody calls them a reduce.
    plain = math.isclose(size, 1) and bytes_in(instance.unit("size")) is None
    return None if plain and found[0] in ("broadcast", "reduce") else Operation(*found, size)


def is_chunked(instance: Instance) -> bool:
    return instance.batch is not None and operation_of(instance) is not None


def bandwidth(instance: Instance, rate: float) -> Bandwidth | None:
    """At this rate of results, which are chunks if there is a batch."""
    if (found := operation_of(instance)) is None:
        return None
    buffer, algbw = found.chunk * (instance.batch or 1), found.chunk * rate
    return Bandwidth(found.collective, len(found.ranks), buffer, algbw, algbw * found.bus_factor)


@memoised
def _recognised(instance: Instance) -> _Shape | None:
    """The collective and its ranks, from the structure alone."""
    sources = [f for f in instance.needed if f.is_source]
    home = {f.id: f.at[0] for f in sources if f.at and len(f.at) == 1}
    wanted: dict[str, set[str]] = defaultdict(set)
    for output in instance.outputs:
        if output.at is None:
            return None
        if output.at != home.get(output.function):
            wanted[output.function].add(output.at)
    if len(home) < len(sources) or not wanted:
        return None
    if len(sources) == len(instance.needed):
        return _recognised_copies(home, wanted)
    return _recognised_reduction(instance, home, wanted)


def _recognised_copies(home: dict[str, str], wanted: dict[str, set[str]]) -> _Shape | None:
    ranks = tuple(dict.fromkeys([*map(home.__getitem__, wanted), *sorted(set().union(*wanted.values()))]))
    count = len(ranks)
    if all(len(places) == count - 1 for places in wanted.values()):
        if len(wanted) == 1:
            return "broadcast", ranks
        if len(wanted) == count == len({home[name] for name in wanted}):
            return "allgather", ranks
    pairs = {(home[name], *places) for name, places in wanted.items() if len(places) == 1}
    return ("all-to-all", ranks) if len(wanted) == len(pairs) == count * (count - 1) else None


def _recognised_reduction(
    instance: Instance, home: dict[str, str], wanted: dict[str, set[str]]
) -> _Shape | None:
    """Each result must combine one value of every rank, in any order or in a fixed tree."""
    steps = [f for f in instance.needed if f.inputs]
    reads = [name for step in steps for name in step.inputs]
    operations = {operation(step) or (step.op if step.any_order else None) for step in steps}
    is_forest = len(set(reads)) == len(reads) and wanted.keys().isdisjoint(reads)
    if not is_forest or len(operations) > 1 or None in operations:
        return None
    result_of = {name: name for name in wanted}
    for step in reversed(steps):
        result_of.update(dict.fromkeys(step.inputs, result_of[step.id]))
    ranks = tuple(dict.fromkeys(home.values()))
    count = len(ranks)
    terms = {(result_of.get(name), node) for name, node in home.items()}
    if count < 2 or not len(home) == len(terms) == count * len(wanted) or not home.keys() <= result_of.keys():
        return None
    places = [node for nodes in wanted.values() for node in nodes]
    if len(places) == count and set(places) == set(ranks) and len(wanted) in (1, count):
        return "allreduce" if len(wanted) == 1 else "reduce-scatter", ranks
    is_reduce = len(places) == 1 and places[0] in ranks
    return ("reduce", tuple(dict.fromkeys([*places, *ranks]))) if is_reduce else None
