"""A function of sources that is computed whole, perhaps at several nodes.

Once it is known where it is computed and when, each value has a tree of its own. So the search branches on
whether a node is a site that starts by some time. Until then, each input must reach, for each output, some
node from which that output can be on time.
"""

from functools import partial

import numpy as np

from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.kernels.timed_ascent import NEVER
from calp_gui.solver.pricing.on_time.branching import Branching, Effort, Region
from calp_gui.solver.pricing.on_time.trees import LIMIT, Layout, Network, Tree, Trees, each_of, ticks

_MOST_FREED = 3


class Sites:
    """What does not depend on prices."""

    def __init__(self, network: Network, f: int) -> None:
        problem, dag = network.problem, network.problem.dag
        self.network, self.f, self.inputs = network, f, dag.inputs_of(f).tolist()
        self.work = ticks(problem, dag.work_at(f) * problem.node_prices(1 / problem.capacity))
        self.outputs = each_of(dag.outputs_of(f), LIMIT, network.net)
        least = network.least_times
        ready = np.max([least(dag.size[q])[dag.allowed[q]].min(axis=0) for q in self.inputs], axis=0)
        self.earliest = np.where(dag.allowed[f], ready, NEVER)  # per node: when it can start
        self.latest = LIMIT - self.work - least(dag.size[f])[:, dag.outputs_of(f)].T  # output by node


class SiteSearch:
    """In a region, no site starts before `earliest`. Nodes with a `due` are sites, and start by then."""

    def __init__(self, sites: Sites, prices: Floats, search: Branching[Layout], effort: Effort) -> None:
        self._sites, self._search, self._effort, self._network = sites, search, effort, sites.network
        problem = sites.network.problem
        self._inputs = [sites.network.trees(q, prices) for q in sites.inputs]
        self._fee = problem.dag.work_at(sites.f) * problem.node_prices(prices)
        self._result = sites.network.trees(sites.f, prices)
        self._tail = sites.network.net.tail.tolist()
        self._gathered: dict[bytes, list[Tree]] = {}

    def regions(self, near: Layout | None, rng: np.random.Generator | None) -> list[Region]:
        """All embeddings, or those with the sites of that one. With `rng`, one site goes and others may."""
        earliest, due = self._sites.earliest.copy(), np.full(len(self._fee), -1)
        if near:
            due[list(near.due)] = list(near.due.values())
            if not rng:
                return [lambda: (sum(tree.bound for tree in self._complete(due)), [])]
            freed = rng.permutation(list(near.due))[: rng.integers(1, _MOST_FREED + 1)]
            due[freed], earliest[freed[0]] = -1, NEVER
        return [partial(self._look, earliest, due)]

    def _look(self, earliest: Ints, due: Ints) -> tuple[float, list[Region]]:
        sites, effort, cutoff, is_site = self._sites, self._effort, self._search.cutoff, due >= 0
        choices = np.where(sites.latest >= earliest, sites.latest, -1)
        choices = choices[~(is_site & (due <= choices)).any(axis=1)]  # for the outputs that no site serves
        counts = (choices >= 0).sum(axis=1)
        if not counts.all():
            return np.inf, []
        groups = np.vstack([self._groups(due), np.full((len(choices), len(due) + 1), -1)])
        groups[len(groups) - len(choices) :, :-1] = choices[np.argsort(counts, kind="stable")]
        bound, fee = 0.0, np.append(self._fee, 0.0)
        for trees in self._inputs:
            bound += trees.bound(groups, cutoff - bound, fee, effort)
            if bound >= cutoff:
                return bound, []
        # A site is in the tree of every input, so it pays what entering it still costs them.
        fee = fee[:-1]
        bound += fee[is_site].sum()
        onward = self._onward(earliest, np.where(is_site, 0.0, fee))
        bound += onward.bound(sites.outputs, cutoff - bound, np.zeros(len(fee) + 1), effort)
        if bound >= cutoff:
            return bound, []
        if len(choices):
            narrowest = choices[counts.argmin()]
            serves = ((choices >= narrowest) & (narrowest >= 0)).sum(axis=0)
            node = int(np.lexsort([fee, -serves])[0])
            return bound, self._split(earliest, due, node, narrowest[node])
        gathered = self._complete(due)
        paid = sum(tree.bound for tree in gathered) + self._fee[is_site].sum()
        if max(bound, paid) >= self._search.cutoff:
            return max(bound, paid), []
        # All outputs are served, but more sites or earlier ones may make the way to them cheaper.
        onward = self._onward(earliest, np.where(is_site, 0.0, self._fee))
        tree = onward.cheapest(sites.outputs, effort, self._search.cutoff - paid)
        bound = max(bound, paid + tree.bound)
        if bound >= self._search.cutoff or tree.bound >= self._search.cutoff - paid:  # rounding may differ
            return bound, []
        needed = self._needed(tree)
        if unmet := [node for node, time in needed.items() if not 0 <= due[node] <= time]:
            node = unmet[fee[unmet].argmax()]
            return bound, self._split(earliest, due, node, needed[node])
        self._offer(gathered, tree)
        return bound, []

    def _complete(self, due: Ints) -> list[Tree]:
        """Offers an embedding with those sites, and returns the trees of its inputs."""
        if (key := due.tobytes()) not in self._gathered:
            groups = self._groups(due)
            self._gathered[key] = gathered = [trees.cheapest(groups, self._effort) for trees in self._inputs]
            if (cost := sum(tree.cost for tree in gathered)) < self._search.cost:
                ready = np.where(due >= 0, np.max([tree.arrival[:-1] for tree in gathered], axis=0), NEVER)
                onward = self._onward(ready, self._fee)
                tree = onward.cheapest(self._sites.outputs, self._effort, self._search.cost - cost)
                if tree.cost < np.inf:
                    self._offer(gathered, tree)
        return self._gathered[key]

    def _split(self, earliest: Ints, due: Ints, node: int, time: int) -> list[Region]:
        later, sooner, is_node = earliest.copy(), due.copy(), np.arange(len(due)) == node
        later[node], sooner[node] = time + 1, time
        if self._network.problem.dag.once[self._sites.f]:
            earliest = np.where(is_node, earliest, NEVER)
        return [partial(self._look, earliest, sooner), partial(self._look, later, due)]

    def _groups(self, due: Ints) -> Ints:
        return each_of(np.flatnonzero(due >= 0), due[due >= 0], self._network.net)

    def _onward(self, start: Ints, fee: Floats) -> Trees:
        (net, time, cost), arcs = self._result, self._network.arcs
        return Trees(
            net,
            np.concatenate([time[:arcs], np.minimum(start, LIMIT) + self._sites.work]),
            np.concatenate([cost[:arcs], np.where(start <= LIMIT, fee, np.inf)]),
        )

    def _needed(self, tree: Tree) -> dict[int, int]:
        """For each site of that forest: by when it must start."""
        via, arrival, tail, needed = tree.via.tolist(), tree.arrival.tolist(), self._tail, {}
        for output in sorted(
            self._network.problem.dag.outputs_of(self._sites.f).tolist(), key=arrival.__getitem__
        ):
            node = output
            while via[node] < self._network.arcs:
                node = tail[via[node]]
            needed[node] = LIMIT - (arrival[output] - arrival[node]) - int(self._sites.work[node])
        return needed

    def _offer(self, gathered: list[Tree], tree: Tree) -> None:
        network, sites, cost = self._network, self._sites, 0.0
        nodes, places = network.starts(tree), {}
        for q, trees, own in zip(sites.inputs, self._inputs, gathered, strict=True):
            places[q, 0] = arcs = self._leading_to(nodes, own)
            cost += trees.cost[arcs].sum()
        arcs = network.sends(tree)
        places[sites.f, 0] = np.append(~nodes, arcs)
        self._search.offer(
            cost + self._result.cost[arcs].sum() + self._fee[nodes].sum(),
            Layout(places, {}, self._needed(tree)),
        )

    def _leading_to(self, nodes: Ints, tree: Tree) -> Ints:
        via, tail, kept = tree.via.tolist(), self._tail, {}
        for node in nodes.tolist():
            while node not in kept and via[node] < self._network.arcs:
                kept[node] = via[node]
                node = tail[via[node]]
        return np.fromiter(kept.values(), np.int64)
