"""The dynamic program of `kernels.unfolded`: a lower bound at given prices, and a column that follows it."""

from functools import partial

import numpy as np

from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.kernels.routing import Guide, Routing
from calp_gui.solver.kernels.unfolded import cheapest_values, split_costs
from calp_gui.solver.pricing.aggregation import (
    SteinerTrees,
    forest_bound,
    merging_steps,
    merging_trees,
    multicast_trees,
)
from calp_gui.solver.problem.bracketing import bracketed
from calp_gui.solver.problem.column import Column, make_column
from calp_gui.solver.problem.problem import Problem, Steps
from calp_gui.solver.problem.router import NO_GUIDE, route_one, routing_of
from calp_gui.solver.tolerances import ROUNDING
from calp_gui.solver.workers import gathered, shares

_SECONDS_PER_ARC = 1.3e-8  # of one shortest-path search
_LEVELS = 3
_WORTH_SHARING = 1e-3  # seconds


class Unfolding:
    """Its tables are reused from one set of prices to the next.

    A function in any order enters them with a lower bound on completing it at each node.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.cost = np.empty(problem.dag.allowed.shape)
        self._origin: np.ndarray = np.empty(problem.dag.allowed.shape, np.int32)  # half the memory
        self._merging: dict[int, SteinerTrees] = {}
        self._whole: dict[int, Floats] = {}  # per node: what the inputs cost if it is computed whole there
        self._multicast: dict[int, SteinerTrees] = {}
        self._filled_at = (np.empty(0), 0.0, 0)
        has_trees = problem.is_multicast & (problem.dag.any_order | (not problem.splits_costs))
        self._with_trees: list[int] = has_trees.nonzero()[0].tolist()

    def fill(self, prices: Floats, unevenness: float = 0.0, seed: int = 0) -> float:
        """Returns a lower bound on the cheapest embedding; infinite if there is none."""
        problem = self._problem
        delivery = self._fill_tables(prices, unevenness, seed)
        bound = float(delivery.sum())
        for f in self._with_trees:
            self._multicast[f] = multicast_trees(problem, f, prices)
            least = float(self._round_trips(f).min())
            if not problem.one_site_suffices[f]:
                least = self._at_several_sites(f, prices, least)
            if least + bound < np.inf:
                bound += max(least - delivery[problem.output_function == f].sum(), 0.0)
        return bound

    def _fill_tables(self, prices: Floats, unevenness: float, seed: int) -> Floats:
        """Returns each output's share of the cost."""
        problem, dag = self._problem, self._problem.dag
        input_share, output_share = split_costs(dag, unevenness, seed)
        done = 0
        for f in problem.any_order:
            self._fill_rows(prices, input_share, done, f)
            inputs, share = dag.inputs_of(f), input_share[dag.first_input[f] : dag.first_input[f + 1], None]
            paid = share * self.cost[inputs]
            self._merging[f] = merging_trees(problem, f, prices, paid, self._origin[inputs])
            self._whole[f] = np.where(dag.allowed[f], paid.sum(axis=0), np.inf)
            self.cost[f], done = self._merging[f].bound, f
        self._fill_rows(prices, input_share, done, problem.function_count)
        self._filled_at = prices.copy(), unevenness, seed
        delivery: Floats = output_share * self.cost[problem.output_function, dag.output]
        return delivery

    def build(
        self,
        prices: Floats,
        crowding: Floats | None = None,
        routing: Routing | None = None,
        guide: Guide = NO_GUIDE,
    ) -> Column | None:
        """Follows the routing, and the tables where it is silent. Crowding changes `prices`.

        Without a routing it follows the Steiner trees too: into functions in parts, and out to many outputs.
        """
        has_trees = self._merging or self._multicast
        if routing is None and has_trees and (column := self._along_steiner_trees(prices, crowding)):
            return column
        return route_one(self._problem, routing or routing_of(), prices, crowding, self.tables, guide)

    @property
    def tables(self) -> tuple[np.ndarray, np.ndarray]:
        return self.cost, self._origin

    @property
    def guide(self) -> Guide:
        """For building at prices that are no lower than those of the tables."""
        return NO_GUIDE._replace(table=self.cost)

    def _fill_rows(self, prices: Floats, input_share: Floats, start: int, stop: int) -> None:
        net, dag, functions = self._problem.net, self._problem.dag, np.arange(start, stop)

        def fill(rows: Ints) -> None:
            cheapest_values(net, dag, prices, input_share, rows, self.cost, self._origin)

        seconds = _SECONDS_PER_ARC * len(net.head)
        if seconds * len(functions) < _WORTH_SHARING:
            return fill(functions)
        depth = self._problem.depth[start:stop]
        for level in np.unique(depth):  # functions of one depth do not read one another
            rows = functions[depth == level]
            runs = shares(len(rows), seconds)
            list(gathered([partial(fill, rows[run]) for run in runs]))

    def _round_trips(self, f: int) -> Floats:
        """Per node, a bound on completing f there and bringing it to every output."""
        completing = self._merging[f].bound if f in self._merging else self.cost[f]
        return completing + self._multicast[f].bound

    def _at_several_sites(self, f: int, prices: Floats, ceiling: float) -> float:
        """A bound on computing f whole and bringing it to every output, or the ceiling if that is less.

        The inputs cost at least what they do for the dearest site alone, and the result leaves from nodes
        that are no dearer. Nodes of like cost are taken together.
        """
        whole, least = self._whole[f], ceiling
        cheap = np.sort(whole[whole < ceiling])
        levels = np.linspace(cheap[0], cheap[-1], _LEVELS + 1)[1:-1] if len(cheap) else cheap
        for alike in filter(len, np.split(cheap, np.searchsorted(cheap, levels))):
            sites = np.flatnonzero(whole <= alike[-1])
            least = min(least, float(alike[0]) + forest_bound(self._problem, f, prices, sites))
        return least

    def _along_steiner_trees(self, prices: Floats, crowding: Floats | None) -> Column | None:
        """The Steiner trees give the bracketing, and the dynamic program then places its steps."""
        trees, roots = self._bracketing(np.random.default_rng(self._filled_at[2]))
        fixed, tables, whole = self._problem, self, np.arange(self._problem.function_count)
        if self._merging:
            tables = Unfolding(fixed := bracketed(fixed, trees))
            tables._fill_tables(*self._filled_at)
            whole = np.flatnonzero(~fixed.is_part)
        sites = np.array(sorted((whole[f], root) for f, root in roots.items()), np.int64).reshape(-1, 2)
        before = prices.copy()
        column = tables.build(
            prices, crowding, routing_of(sites), tables.guide if crowding is not None else NO_GUIDE
        )
        if column is None or not roots:
            return column
        steps = column.steps
        for f, root in roots.items():
            steps = self._with_cheaper_tree(steps, int(whole[f]), self._multicast[f], root)
        column = make_column(fixed, steps)
        if crowding is not None:  # by what it uses in the end
            prices[:] = before
            prices[column.rows] += crowding[column.rows] * column.amounts
        return column

    def _bracketing(self, rng: np.random.Generator) -> tuple[dict[int, Steps], dict[int, int]]:
        """Walks back from the outputs. Also returns the root of each function that only goes to many."""
        problem, dag = self._problem, self._problem.dag
        wanted_at = np.zeros(problem.function_count, np.int64)
        wanted_at[problem.output_function] = dag.output
        trees, roots = {}, {}
        for f in np.flatnonzero(~problem.is_source)[::-1].tolist():
            site = int(self._origin[f, wanted_at[f]])
            if f in self._multicast and (total := self._round_trips(f)).min() < np.inf:
                best = int(rng.choice(np.flatnonzero(total <= total.min() * (1 + ROUNDING))))
                roots[f] = site = best if f in self._merging else int(self._origin[f, best])
            wanted_at[dag.inputs_of(f)] = site
            if f in self._merging and (found := merging_steps(problem, f, self._merging[f], site, rng)):
                trees[f], wanted_at[dag.inputs_of(f)], last_merge = found
                if f in roots:
                    roots[f] = last_merge
        return trees, roots

    def _with_cheaper_tree(self, steps: Ints, f: int, trees: SteinerTrees, root: int) -> Ints:
        """The steps with f sent over the Steiner tree, unless the router's own tree is cheaper."""
        net, prices = self._problem.net, self._filled_at[0]
        onward, own = trees.arcs_toward(root), steps[:, 0] == f
        arcs, routed = net.arc_in[onward[onward >= 0]], own & (steps[:, 1] >= 0)
        keeps_root = steps[own & ~routed, 1].tolist() == [~root]
        if not keeps_root or prices[net.resource[arcs]].sum() >= prices[net.resource[steps[routed, 1]]].sum():
            return steps
        return np.concatenate([steps[~routed], np.stack([np.full(len(arcs), f), arcs], axis=1)])
