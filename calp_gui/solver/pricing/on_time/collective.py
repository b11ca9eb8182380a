"""A collective, in a wide sense: each delivered value is a source, or a function of sources of its own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.pricing.on_time.branching import Branching, Effort, Region
from calp_gui.solver.pricing.on_time.roots import Hops, Roots, RootSearch
from calp_gui.solver.pricing.on_time.sites import Sites, SiteSearch
from calp_gui.solver.pricing.on_time.trees import LIMIT, Layout, Network, each_of
from calp_gui.solver.problem.bracketing import bracketed
from calp_gui.solver.problem.column import Column, make_column
from calp_gui.solver.problem.problem import Problem

_MOST_FOUND = 3
_MOST_NODES, _MOST_SIZE = 160, 2e6  # the size is arcs times all inputs times the outputs of one result


class Found(NamedTuple):
    bound: float
    embeddings: list[list[Layout]]  # ever cheaper, each with a layout for each result


class Collective:
    """Unless it `is_exact`, its search is a relaxation, whose embeddings may be late or cost more."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.network, dag = problem, Network(problem), problem.dag
        self.results = np.unique(problem.output_function).tolist()
        self.sites: dict[int, Sites] = {}
        self.roots: dict[int, Roots] = {}
        self.is_exact = True
        hops: dict[tuple[bytes, float], Hops] = {}
        for f in np.flatnonzero(~problem.is_source).tolist():
            sizes = dag.size[np.append(dag.inputs_of(f), f)]
            if dag.any_order[f]:
                if (key := (dag.allowed[f].tobytes(), sizes.min())) not in hops:
                    hops[key] = Hops(problem, dag.allowed[f], sizes.min())
                self.roots[f] = Roots(self.network, f, hops[key])
                takes_work = (dag.work_at(f) * (problem.net.processor >= 0))[dag.allowed[f]].any()
                self.is_exact &= not takes_work and sizes.min() == sizes[-1]
            # The relaxation of parts covers computing it whole at one node.
            if not dag.any_order[f] or (dag.uses[f] > 1 and not dag.once[f]):
                self.sites[f] = Sites(self.network, f)

    def search(
        self,
        prices: Floats,
        ceiling: float,
        effort: Effort,
        enough: float = 0.0,
        near: Sequence[Layout] = (),
        rng: np.random.Generator | None = None,
    ) -> Found:
        """It may stop at an embedding that costs less than `enough`.

        `near` one it keeps to its sites, or with `rng` to some of them, and then it proves nothing.
        """
        if len(self.results) > 1:  # they share nothing, so each has a search of its own
            ceiling, enough = np.inf, 0.0
        priced, bound, found = cache(partial(Hops.priced, prices=prices)), 0.0, []
        for f, known in zip_longest(self.results, near):
            search: Branching[Layout] = Branching(ceiling)
            own = replace(effort, ascents=effort.ascents / len(self.results))
            regions: list[Region] = []
            if self.problem.is_source[f]:
                regions.append(partial(self._multicast, f, prices, search, own))
            if (roots := self.roots.get(f)) and roots.windows and (not known or known.trees):
                regions += RootSearch(roots, prices, priced(roots.hops), search, own).regions(known, rng)
            if f in self.sites and not (known and known.trees):
                regions += SiteSearch(self.sites[f], prices, search, own).regions(known, rng)
            bound += search.bound(regions, partial(_may_stop, search, own, enough))
            found.append(search.found)
        last = found[-1][-_MOST_FOUND:] if all(found) else []
        return Found(0.0 if near else bound, [[*(own[-1] for own in found[:-1]), layout] for layout in last])

    def column(self, layouts: Sequence[Layout]) -> Column | None:
        """From one layout of each result. None if it is late."""
        trees = {f: steps for layout in layouts for f, steps in layout.trees.items()}
        fixed = bracketed(self.problem, trees) if trees else self.problem
        whole = np.flatnonzero(~fixed.is_part).tolist()
        rows = [whole[f] - back for layout in layouts for f, back in layout.places]
        places = [own for layout in layouts for own in layout.places.values()]
        steps = np.stack([np.repeat(rows, list(map(len, places))), np.concatenate(places)], axis=1)
        column = make_column(fixed, steps)
        return column if column.is_on_time else None

    def _multicast(
        self, f: int, prices: Floats, search: Branching[Layout], effort: Effort
    ) -> tuple[float, list[Region]]:
        network = self.network
        outputs = each_of(self.problem.dag.outputs_of(f), LIMIT, network.net)
        tree = network.trees(f, prices).cheapest(outputs, effort, search.cutoff)
        search.offer(tree.cost, Layout({(f, 0): network.sends(tree)}, {}, {}))
        return tree.bound, []


def _may_stop(search: Branching[Layout], effort: Effort, enough: float) -> bool:
    """Without a ceiling, the search goes on to its first embedding."""
    return search.cost < enough or (effort.ascents <= 0 and search.cost < np.inf) or bool(effort.clock.ending)


def as_collective(problem: Problem) -> Collective | None:
    """None for any other computation, and for one that is too large."""
    dag = problem.dag
    size = (
        len(problem.net.tail)
        * (len(dag.input) + 1)
        * (len(dag.output) + 1)
        / len(set(problem.output_function))
    )
    if problem.node_count > _MOST_NODES or size > _MOST_SIZE:
        return None
    if not (problem.is_source & (dag.uses == 1))[dag.input].all():
        return None
    if any((dag.allowed[dag.inputs_of(f)] & ~dag.allowed[f]).any() for f in problem.any_order):
        return None
    collective = Collective(problem)
    return collective if all(roots.hops.are_all for roots in collective.roots.values()) else None
