"""Shows that no installed set beats the best plan. docs/method.md has the proof."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from calp_gui.solver.backends.program_solver import Relaxation
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.limits.installing import filled
from calp_gui.solver.limits.kernels.installs import BARRED, DEAR, LANES, OPEN, STORED, Cuts, Tree, search_sets
from calp_gui.solver.limits.plan_ledger import PlanLedger
from calp_gui.solver.limits.plan_limits import PlanLimits
from calp_gui.solver.limits.programs import PlanProgram
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.programs.embedding import EmbeddingProgram, widest_flows
from calp_gui.solver.reductions.contraction import uncontracted
from calp_gui.solver.tolerances import CUTOFF

_MOST_PAIRS, _MOST_NODES, _LARGEST_CUT = 400, 64, 20_000
_MOST_SETS = 1e24  # beyond that its time is better spent on plans
_POOL = 5_000_000  # numbers
_MOST_BLOCKS = 32
_LONGEST_TURN = 5_000  # search nodes between two looks at the clock
_NODES_AN_LP, _NODES_A_SET = 500, 5_000  # about as slow as so many search nodes
_AMPLE = 1e6  # a bound on a variable that takes none of the dual solution


def distances(problem: Problem, lengths: Floats) -> Floats:
    """Between all nodes, for each row of the arcs' lengths."""
    nodes = np.arange(problem.node_count)
    far = np.full((len(lengths), len(nodes), len(nodes)), np.inf)
    places = np.arange(len(far))[:, None] * len(nodes) ** 2 + problem.net.tail * len(nodes) + problem.net.head
    np.minimum.at(far.reshape(-1), places, lengths)
    far[:, nodes, nodes] = 0.0
    for via in nodes:
        np.minimum(far, far[:, :, via, None] + far[:, None, via], out=far)
    return far


class SetSearch:
    """Branch and bound on the installed set. An LP on one set gives a cut that holds for all, at any rate."""

    @staticmethod
    def suits(limits: PlanLimits) -> bool:
        problem, pairs = limits.problem, limits.contested.sum()
        if (
            not 0 < pairs <= _MOST_PAIRS
            or problem.node_count > _MOST_NODES
            or problem.air
            or problem.any_order
        ):
            return False
        counts = limits.contested.sum(axis=0)
        fitting = np.minimum(limits.room / limits.memory[limits.contested.any(axis=1)].mean(), counts)
        if math.prod(map(math.comb, counts.tolist(), fitting.astype(int).tolist())) > _MOST_SETS:
            return False
        return len(widest_flows(_general(limits)).function) * problem.node_count**2 <= _LARGEST_CUT

    def __init__(self, ledger: PlanLedger, rng: np.random.Generator) -> None:
        self._ledger, limits, least_rate = ledger, ledger.limits, ledger.to_beat
        self._limits, self._unit, self._rng, problem = limits, least_rate, rng, _general(limits)
        self._block = block = EmbeddingProgram(uncontracted(problem), flows := widest_flows(problem))
        lp, (resource, variable, amount) = PlanProgram(limits, least_rate), block.use
        self._mean, self._loads = np.append(lp.builder.copy_of(block.program), -1), lp.loads
        lp.add_loads(resource, self._mean[variable], amount)
        self._program = replace(built := lp.builder.build(), upper=np.full(len(built.upper), _AMPLE))
        self._lp = Relaxation(self._program)
        # The flow of a source that is read only adds to the cost of its reader's site.
        self._kept = ~problem.is_source[flows.function] | (flows.parent < 0)
        parent = np.append(self._kept.cumsum() - 1, -1)[flows.parent[self._kept]]
        self._tree = Tree(flows.function[self._kept], parent, _twins(limits), limits.memory, limits.room)
        shape = (len(parent), problem.node_count, problem.node_count, LANES)
        blocks = int(np.clip(_POOL // np.prod(shape), 1, _MOST_BLOCKS))
        travel, site = np.zeros((blocks, *shape)), np.zeros((blocks, shape[0], *shape[2:]))
        self._cuts = Cuts(travel, site, np.arange(blocks), np.full((blocks, LANES), -1))
        self._done = self._count = 0
        self._add_cut(1 / problem.capacity, np.zeros(len(self._program.cost) + 1))
        # Each pair that is stored adds at most one state for each node.
        most = limits.contested.sum() * (problem.node_count + 1) + 2
        self._stack, self._depth = (
            np.zeros((most, *limits.possible.shape), np.int8),
            1,
        )  # the states still open
        self._stack[0] = np.where(limits.contested, OPEN, np.where(limits.possible, STORED, BARRED))

    def rules_out(self, nodes: float, clock: Clock, is_too_slow: Callable[[Flags], bool]) -> bool:
        """Whether no plan beats the ledger's. Sets that no cut excludes go to `is_too_slow`."""
        last, tried, installed = self._done + nodes, b"", self._limits.possible
        while self._depth and self._done < last and not clock.ending:
            blocks = min(-(-self._count // LANES), len(self._cuts.order))
            cuts = self._cuts._replace(order=self._cuts.order[:blocks])
            end = self._done + min(self._done + 10, _LONGEST_TURN)
            threshold = self._unit / self._ledger.to_beat * CUTOFF
            self._depth, self._done = search_sets(
                self._tree, cuts, threshold, self._stack, self._depth, self._done, end
            )
            if not self._depth or self._done == end:
                continue
            state = self._stack[self._depth - 1]
            if tried != (tried := state.tobytes()):
                self._cut_off(installed := filled(self._limits, state == STORED, self._rng), clock)
                self._done += _NODES_AN_LP
                continue
            if not is_too_slow(installed):
                return False
            self._done += _NODES_A_SET
            self._depth, before = self._depth - 1, state.copy()
            for pair in zip(*np.nonzero((before == OPEN) & ~installed), strict=True):  # one of them is needed
                self._stack[self._depth] = before
                self._stack[self._depth][pair], before[pair] = STORED, BARRED
                self._depth += 1
        return not self._depth

    def _cut_off(self, installed: Flags, clock: Clock) -> None:
        program, (function, node, variable) = self._program, self._block.sites
        self._lp.limit(self._mean[variable], np.where(installed[function, node], _AMPLE, 0.0))
        if (duals := self._lp.duals(clock)) is not None:
            rents = np.where(program.is_equation, 0.0, np.maximum(-duals, 0.0))
            paid = np.bincount(program.column, program.value * rents[program.row], len(program.cost) + 1)
            if rents[self._loads].any():
                self._add_cut(rents[self._loads] / self._limits.problem.capacity, paid.astype(np.float64))

    def _add_cut(self, prices: Floats, paid: Floats) -> None:
        """The flows of a function split the price of each of its steps: as the LP has them pay, or evenly."""
        block, problem, flows = self._block, self._limits.problem, self._block.flows
        dag, net, arcs = problem.dag, problem.net, len(problem.net.tail)
        sending, working = (
            dag.size[:, None] * prices[net.resource],
            dag.work_at() * problem.node_prices(prices),
        )
        whole = np.hstack([sending, working])[flows.function] * self._unit
        own = np.maximum(paid[self._mean[np.hstack([block.flow, block.start])]], 0.0)
        siblings = (flows.function[:, None] == flows.function).astype(np.float64)
        own += np.maximum(whole - siblings @ own, 0.0) / siblings.sum(axis=1, keepdims=True)
        own *= np.divide(whole, total := siblings @ own, out=np.zeros_like(own), where=total > 0)
        own /= problem.capacity @ prices
        far, site = distances(problem, own[:, :arcs]), own[:, arcs:]
        for t in np.flatnonzero(~self._kept):
            site[flows.parent[t]] += far[t, dag.allowed[flows.function[t]]].min(axis=0, initial=np.inf)
        site[flows.parent < 0] += far[flows.parent < 0, :, flows.output[flows.parent < 0]]
        cuts = self._cuts
        place, lane = divmod(self._count if self._count < cuts.used.size else int(cuts.used.argmin()), LANES)
        cuts.travel[place, ..., lane] = np.minimum(far[self._kept], DEAR)
        cuts.site[place, ..., lane] = np.minimum(site[self._kept], DEAR)
        cuts.used[place, lane], self._count = self._done, self._count + 1


def _general(limits: PlanLimits) -> Problem:
    """In the general class, whose plans include those of R-CALP."""
    problem = limits.narrowed(limits.possible)
    return replace(problem, dag=problem.dag._replace(once=np.zeros_like(problem.dag.once)))


def _twins(limits: PlanLimits) -> Ints:
    dag, first = limits.problem.dag, dict[object, int]()

    def traits(f: int) -> object:
        ties = (frozenset(ends(f).tolist()) for ends in (dag.inputs_of, dag.readers_of, dag.outputs_of))
        return *ties, dag.size[f], limits.memory[f], dag.work[f].tobytes(), limits.possible[f].tobytes()

    return np.array([first.setdefault(traits(f), f) for f in range(len(dag.size))])


@functools.cache
def exercise_set_search() -> None:
    """Compiles its kernel."""
    first, ones = np.zeros(1, np.int64), np.ones(1)
    cuts = Cuts(
        np.zeros((1, 1, 1, 1, LANES)), np.zeros((1, 1, 1, LANES)), first, np.zeros((1, LANES), np.int64)
    )
    search_sets(Tree(first, first - 1, first, ones, ones), cuts, 1.0, np.ones((3, 1, 1), np.int8), 1, 0, 2)
