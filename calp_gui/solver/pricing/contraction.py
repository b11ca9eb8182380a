"""The network with each strongly connected part of free arcs merged into one node.

Moving inside a part costs nothing, so the cheapest embedding costs the same here as on the whole network.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.kernels.parts import contracted, strong_parts, supplied_sites
from calp_gui.solver.kernels.routing import RoutingPlan
from calp_gui.solver.pricing.column import Column
from calp_gui.solver.pricing.router import NO_ROWS, follow_plan
from calp_gui.solver.problem import Problem


@dataclass(frozen=True, eq=False)
class Contraction:
    problem: Problem
    part_count: int
    part: Ints  # per node
    tail: Ints  # one arc for each ordered pair of neighbouring parts: the cheapest between them
    head: Ints
    arc_price: Floats
    site: Ints  # function by part: its cheapest allowed node
    site_cost: Floats  # function by part; infinite where it is not allowed
    gate: Ints  # per arc of the network: its number here, ALWAYS_OPEN or CLOSED

    def lift(self, computed: Flags, carried: Flags, stabilised: Floats) -> Column | None:
        """An embedding that keeps to these parts and arcs, function by function, so it costs no more."""
        problem, carried = self.problem, np.ascontiguousarray(carried)
        # A solver may also mark sites whose inputs do not arrive, where that costs nothing.
        marked = np.ascontiguousarray((computed | problem.is_source[:, None]) & (self.site >= 0))
        sites = supplied_sites(problem.dag, self.tail, self.head, marked, carried)
        functions, parts = sites.T
        if problem.dag.once[functions[1:][functions[1:] == functions[:-1]]].any():
            return None
        sites[:, 1] = self.site[functions, parts]
        return follow_plan(problem, RoutingPlan(sites, NO_ROWS, self.gate, carried), stabilised)


def contract(problem: Problem, prices: Floats, stabilised: Floats) -> Contraction:
    """The `stabilised` prices only break ties."""
    net = problem.net
    count, part = strong_parts(net, prices[net.resource] == 0)
    return Contraction(problem, count, part, *contracted(net, problem.dag, prices, stabilised, count, part))


def part_count(problem: Problem, prices: Floats) -> int:
    return strong_parts(problem.net, prices[problem.net.resource] == 0)[0]


def coarsened(problem: Problem, prices: Floats, most_parts: int) -> Floats:
    """The prices, less the smallest on links, until few parts are left. Any prices give a valid bound."""
    net = problem.net
    arc_price = prices[net.resource]
    levels = np.unique(np.append(arc_price, 0.0))
    place = bisect_left(
        levels, True, key=lambda level: strong_parts(net, arc_price <= level)[0] <= most_parts
    )
    _, part = strong_parts(net, arc_price <= levels[min(place, len(levels) - 1)])
    rough = prices.copy()
    rough[net.resource[part[net.tail] == part[net.head]]] = 0.0
    return rough
