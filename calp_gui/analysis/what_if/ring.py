"""The time of a collective on one plain ring, to set beside that of a schedule.

The ring leads from each rank to the nearest that it has not visited, along the widest and least used path.
Values go round in rounds, stored and forwarded on every link, and adding takes no time. The last round
starts when the busiest link or channel has carried the others, and then makes its trip. With one round on
equal links this is the usual 2(n - 1)(delay + buffer / (n x capacity)) of an allreduce.
"""

import math
import threading
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from calp_gui.model.collectives import Operation
from calp_gui.model.instance import Instance, Link

_Way = tuple[int, bool]  # a link's number, and whether it is the way back over a duplex link


@dataclass(frozen=True)
class Ring:
    operation: Operation
    hops: Sequence[Sequence[Link]]  # in order; under a root, the one that is not needed is left out
    busiest: float  # how long some link or channel is busy if every hop carries one unit of size

    def time(self, buffer: float, chunks: int) -> float:
        """In values no larger than those of a schedule with so many chunks."""
        collective, count = self.operation.collective, len(self.operation.ranks)
        steps = (count - 1) * (2 if collective == "allreduce" else 1)
        # In a round each rank starts one value, unless there is a root.
        rounds = math.ceil(chunks / count) if collective == "allreduce" else chunks
        is_rooted = collective in ("broadcast", "reduce")
        value = buffer / rounds / (1 if is_rooted else count)
        # In an all-to-all a value leaves the ring at its rank, on average half way round.
        a_hop = 1 if is_rooted else steps * count / 2 if collective == "all-to-all" else steps
        times = [sum(link.delay + value / link.capacity for link in hop) for hop in self.hops]
        sums = [0.0, *accumulate(times * 3)]
        trip = max(sums[start + steps] - sums[start] for start in range(len(times)))
        busy = a_hop * value * self.busiest
        return (rounds - 1) * busy + max(trip, busy)


def plain_ring(instance: Instance, operation: Operation, stop: threading.Event) -> Ring | None:
    """None if one-way links leave no way round, or on Stop."""
    import networkx as nx

    graph, links, used = nx.MultiDiGraph(), instance.links, Counter[_Way]()
    graph.add_nodes_from(operation.ranks)
    for number, link in enumerate(links):
        if link.capacity:
            graph.add_edge(link.source, link.target, (number, False))
            if link.mode != "one-way":
                graph.add_edge(link.target, link.source, (number, link.mode == "duplex"))

    def cost(way: _Way) -> float:
        return (1 + used[way]) / links[way[0]].capacity

    # A reduce ends at its root, so its ring is found backwards from there.
    backwards = operation.collective == "reduce"
    graph = graph.reverse() if backwards else graph
    here, *ahead = operation.ranks
    hops: list[list[Link]] = []
    for _ in range(len(ahead) + (operation.collective not in ("broadcast", "reduce"))):
        far, paths = nx.single_source_dijkstra(graph, here, weight=lambda _a, _b, ways: min(map(cost, ways)))
        here = min(ahead or operation.ranks[:1], key=lambda rank: far.get(rank, math.inf))
        if here not in far or stop.is_set():
            return None
        ways = [min(graph[a][b], key=cost) for a, b in pairwise(paths[here])]
        used.update(ways)
        hops.append([links[number] for number, _ in ways])
        ahead = [rank for rank in ahead if rank != here]
    busy: dict[Hashable, float] = {}
    for way, times in used.items():
        for resource in (way, *links[way[0]].channels):
            busy[resource] = busy.get(resource, 0.0) + times / links[way[0]].capacity
    return Ring(operation, hops, max(busy.values()))
