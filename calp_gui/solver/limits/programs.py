"""Integer programs whose solutions include every plan that beats a given rate.

At that rate every load must stay below 1, so if there is no solution, the rate is the highest. A program that
also minimises the largest load bounds the rate as it goes.
"""

import numpy as np

from calp_gui.model.proofs import PACKING_PROGRAM, PLAN_PROGRAM, WHOLE_LOADS
from calp_gui.solver.backends.program import Program, ProgramBuilder
from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.limits.patterns import Family, Patterns
from calp_gui.solver.limits.plan_limits import PlanLimits
from calp_gui.solver.problem.features import ANY_ORDER, LATENCY, OF_THE_PLAN
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.programs.embedding import EmbeddingProgram, timed_entries, timed_program, widest_flows
from calp_gui.solver.programs.flows import entry_count, unfold
from calp_gui.solver.reductions.contraction import uncontracted
from calp_gui.solver.tolerances import CUTOFF, PLAN_TOLERANCE

SUPPORTS = OF_THE_PLAN | {ANY_ORDER, LATENCY}
_HEAVIEST = 1e5
_FEW_UNITS = 3
_FEW_INPUTS = 4  # with more, counting parts makes a smaller program than naming them


def block_entries(problem: Problem) -> float:
    """About how many matrix entries one embedding has."""
    return (
        entry_count(uncontracted(problem), unfold(problem, 1), True)
        if _counts_parts(problem)
        else timed_entries(problem)
    )


def make_block(problem: Problem) -> EmbeddingProgram:
    if _counts_parts(problem):
        return EmbeddingProgram(uncontracted(problem), unfold(problem, 1), exact=True)
    if problem.deadline == np.inf and not problem.has_any_order:
        return EmbeddingProgram(uncontracted(problem), widest_flows(problem), exact=True)
    return timed_program(problem, problem.deadline)


def _counts_parts(problem: Problem) -> bool:
    """Counts have no times, so under a latency limit they are a last resort, and only a relaxation."""
    if problem.deadline < np.inf:
        return timed_entries(problem) == np.inf
    return any(len(problem.dag.inputs_of(f)) > _FEW_INPUTS for f in problem.any_order)


def _in_range(shares: Floats, heaviest: float = _HEAVIEST) -> Floats:
    """Rounded down to what a solver can weigh, which keeps every plan."""
    return np.where(shares < PLAN_TOLERANCE, 0.0, np.minimum(shares, heaviest))


class PlanProgram:
    """The rows that all of them have. A rate of 0 asks only that a plan fits."""

    name = PLAN_PROGRAM

    def __init__(self, limits: PlanLimits, rate: float, minimises: bool = True) -> None:
        self.limits, self.rate, self.builder = limits, rate, ProgramBuilder()
        air, count = limits.problem.air, len(limits.problem.capacity)
        self.cuts = air.cuts if air else np.empty((0, 0))  # rows of air time, below those of the resources
        self.loads = self.builder.rows((count + len(self.cuts),), 0.0 if minimises else CUTOFF)
        if minimises:
            self.builder.add(self.loads, self.builder.variables((1,), 1.0, CUTOFF), -1.0)
        self._memory = self.builder.rows(limits.room.shape, 1.0)

    def add_loads(self, resource: Ints, variable: Ints, amount: Floats, heaviest: float = _HEAVIEST) -> None:
        if self.rate:
            load = amount / self.limits.problem.capacity[resource] * self.rate
            self.builder.add(self.loads[resource], variable, _in_range(load, heaviest))
            if air := self.limits.problem.air:
                weight = np.zeros((len(self.cuts), len(self.limits.problem.capacity)))
                weight[:, air.links] = self.cuts
                cut, step = weight[:, resource].nonzero()
                time = _in_range(weight[cut, resource[step]] * load[step], heaviest)
                self.builder.add(self.loads[weight.shape[1] + cut], variable[step], time)

    def add_memory(self, function: Ints, node: Ints, variable: Ints) -> None:
        real = self.limits.contested[function, node]
        function, node = function[real], node[real]
        share = self.limits.memory[function] / self.limits.room[node]
        self.builder.add(self._memory[node], variable[real], _in_range(share))

    def add_installed(self, block: EmbeddingProgram, copies: list[Ints]) -> Ints:
        """Function by node: a binary for each contested pair, which the copies of the block need set."""
        contested, builder = self.limits.contested, self.builder
        installed = builder.where(contested, integer=True)
        function, node = np.nonzero(contested)
        self.add_memory(function, node, installed[contested])
        function, node, variable = (member[contested[block.sites[:2]]] for member in block.sites)
        for copy in copies:
            rows = builder.rows(variable.shape)
            builder.add(rows, copy[variable])
            builder.add(rows, installed[function, node], -block.program.upper[variable])
            if contested.any():
                self._keep_apart(block, np.append(copy, -1))
        return installed

    def _keep_apart(self, block: EmbeddingProgram, copy: Ints) -> None:
        """Only so many of a function's inputs and readers fit beside it, and the other values must travel.

        Without these rows, a mean of embeddings that each crowd one node would fit.
        """
        limits, builder, flows = self.limits, self.builder, block.flows
        flow, start, memory = copy[block.flow], copy[block.start], limits.memory[flows.function]
        binds = (flows.parent >= 0) & (memory > 0) & (memory[flows.parent] > 0)
        stays = builder.where(binds[:, None] & (start >= 0))  # it is read where it is computed
        rows = builder.rows(stays[binds].shape)
        builder.add(rows, start[binds])
        builder.add(rows[:, block.small.tail], flow[binds], -1.0)
        builder.add(rows, stays[binds], -1.0)
        for own in np.flatnonzero((memory > 0) & ~limits.problem.dag.any_order[flows.function]):
            near = np.flatnonzero(binds & ((flows.parent == own) | (np.arange(len(binds)) == own)))
            needs = np.sort(memory[np.where(near == own, flows.parent[own], near)])
            beside = np.searchsorted(needs.cumsum(), limits.room - memory[own], "right")
            tight = np.flatnonzero(beside < len(near))
            builder.add(rows := builder.rows(tight.shape), stays[near][:, tight])
            builder.add(rows, start[own, tight], -beside[tight])


class PackingProgram(PlanProgram):
    """A relaxation without links: work and memory are packed onto nodes. Like functions are only counted."""

    name = PACKING_PROGRAM

    def __init__(self, limits: PlanLimits, rate: float, cap: int | None) -> None:
        super().__init__(limits, rate)
        problem, builder = limits.problem, self.builder
        dag, processor = problem.dag, problem.net.processor
        self.functions = np.flatnonzero(dag.work.any(axis=1) | limits.contested.any(axis=1))
        traits = np.column_stack([dag.work, limits.memory, dag.any_order, limits.possible])[self.functions]
        _, first, self.kind, count = np.unique(traits, True, True, True, axis=0)
        function, count = self.functions[first], count[:, None]
        upper = count * limits.possible[function]
        # Only one site of a function in each embedding is counted, which loses no plan.
        self.sites = builder.variables(upper.shape, upper=upper, integer=True)
        divisible = dag.any_order[function] | (cap != 1)
        share = self.sites.copy()
        share[divisible] = builder.variables(upper[divisible].shape, upper=upper[divisible])
        builder.add(builder.rows(count.shape, count, is_equation=True), share)
        whole = divisible & ~dag.any_order[function]
        builder.at_most(share[whole], self.sites[whole])
        builder.add(builder.rows(count[divisible].shape, -count[divisible]), self.sites[divisible], -1.0)
        if cap is not None:
            builder.add(builder.rows(count[divisible].shape, cap * count[divisible]), self.sites[divisible])
        kinds, nodes = np.nonzero(upper)
        self.add_memory(function[kinds], nodes, self.sites[kinds, nodes])
        kinds, nodes = np.nonzero(upper * dag.work_at(function) * (processor >= 0))
        self.add_loads(processor[nodes], share[kinds, nodes], dag.work[function[kinds], dag.kind[nodes]])

    def placement(self, values: Floats) -> Ints:
        """Rows of (function, node) for a solution with one site a function. Like functions go in runs."""
        counts = np.rint(values[self.sites]).astype(np.int64)
        site = np.empty(len(self.functions), np.int64)
        site[np.argsort(self.kind, kind="stable")] = np.concatenate(
            [np.repeat(np.arange(len(row)), row) for row in counts]
        )
        return np.stack([self.functions, site], axis=1)


class Mixture(PlanProgram):
    """A relaxation with any number of embeddings. It is exact for a tree of whole functions, untimed."""

    def __init__(
        self, limits: PlanLimits, rate: float, block: EmbeddingProgram, minimises: bool = True
    ) -> None:
        super().__init__(limits, rate, minimises)
        mean = self.builder.copy_of(block.program)
        resource, variable, amount = block.use
        self.add_loads(resource, mean[variable], amount)
        self.installed = self.add_installed(block, [mean])

    def chosen(self, values: Floats) -> Flags:
        """The installed set of a solution."""
        return np.where(self.limits.contested, values[self.installed] > 0.5, self.limits.possible)


class Embeddings(PlanProgram):
    """So many embeddings, each with its share of the rate."""

    def __init__(
        self, limits: PlanLimits, rate: float, block: EmbeddingProgram, count: int, minimises: bool
    ) -> None:
        super().__init__(limits, rate, minimises)
        builder, (resource, variable, amount) = self.builder, block.use
        self.block = block.program  # as it was, before any more cuts
        self.copies = [builder.copy_of(block.program, integer=True) for _ in range(count)]
        self.add_installed(block, self.copies)
        if limits.is_pipeline:
            self._add_runs(block)
        if count == 1:
            self.add_loads(resource, self.copies[0][variable], amount, heaviest=2.0)
            return
        largest = 1 / np.arange(1, count + 1)  # the shares fall, so that no plan appears in several orders
        shares = builder.variables((count,), upper=largest)
        builder.add(builder.rows((1,), 1.0, is_equation=True), shares)
        builder.at_most(shares[1:], shares[:-1])
        for e, copy in enumerate(self.copies):
            scaled = builder.copy_of(block.program, share=shares[e])
            self.add_loads(resource, scaled[variable], amount)
            least = 1 / count if e == 0 else 0.0
            self._multiply(
                scaled[variable], copy[variable], block.program.upper[variable], shares[e], least, largest[e]
            )

    def _add_runs(self, block: EmbeddingProgram) -> None:
        """A run starts where a node computes a function but not its input, and each node has one start."""
        builder, (function, node, variable) = self.builder, block.sites
        site = np.full(self.limits.possible.shape, -1)
        site[function, node] = self.copies[0][variable]
        site[0] = -1
        starts = builder.where(site[1:] >= 0)
        rows = builder.rows(starts.shape)
        for variables, sign in ((site[1:], 1.0), (site[:-1], -1.0), (starts, -1.0)):
            builder.add(rows, variables, sign)
        builder.add(builder.rows(site[0].shape, 1.0), starts)

    def _multiply(
        self, product: Ints, steps: Ints, most: Floats, share: Ints, least: float, largest: float
    ) -> None:
        """McCormick's four inequalities, which are exact where a step is taken never or `most` times."""
        builder = self.builder
        for sign, corner, limit in (
            (1, least, 0 * most),
            (1, largest, most),
            (-1, largest, 0 * most),
            (-1, least, most),
        ):
            if sign < 0 or corner:
                rows = builder.rows(product.shape, sign * corner * limit)
                builder.add(rows, product, -sign)
                if corner:
                    builder.add(rows, steps, sign * corner)
                builder.add(rows[limit > 0], share, sign * limit[limit > 0])


class WholeLoads(PlanProgram):
    """So many embeddings, whose loads on each resource keep within one pattern of a family."""

    name = WHOLE_LOADS

    def __init__(
        self, limits: PlanLimits, block: EmbeddingProgram, patterns: Patterns, family: Family
    ) -> None:
        super().__init__(limits, 0.0, False)
        builder, (resource, variable, _), loads = self.builder, block.use, patterns.loads(family)
        self.block, count = block.program, loads.shape[1]
        self.copies = [builder.copy_of(block.program, integer=True) for _ in range(count)]
        self.add_installed(block, self.copies)
        self.chosen = builder.variables(family.pattern.shape, integer=True)
        self.one_each = builder.rows(patterns.room.shape, 1.0, is_equation=True)
        builder.add(self.one_each[family.resource], self.chosen)
        # By resource: for each embedding its units, and then for each whether it has any.
        self.offered = builder.rows((len(patterns.room), 2 * count))
        builder.add(self.offered[family.resource], self.chosen[:, None], -np.hstack([loads, loads > 0]))
        self.excess = builder.variables((1,), 1.0, 0.0)
        builder.add(self.offered, self.excess, -1.0)
        problem = block.small.problem
        may_connect = problem.dag.size.all() and not problem.is_split
        for e, copy in enumerate(self.copies):
            builder.add(self.offered[resource, e], copy[variable], patterns.units)
            if may_connect and loads[:, e].max() > _FEW_UNITS:
                self._connect(problem, self.offered[:, count + e])

    def relaxed(self) -> Program:
        """It minimises by how much the patterns are exceeded."""
        built = self.builder.build()
        built.upper[self.excess] = _HEAVIEST
        return built

    def _connect(self, problem: Problem, is_used: Ints) -> None:
        """The links that an embedding uses hold a tree from its sources to an output.

        A slow embedding could otherwise get through on a small part of a pattern with many units.
        """
        builder, net, dag = self.builder, problem.net, problem.dag
        feeds = np.arange(problem.function_count) == problem.output_function[-1]
        for f in reversed(range(problem.function_count)):
            feeds[dag.inputs_of(f)] |= feeds[f]
        holders = np.unique(dag.allowed[feeds & problem.is_source], axis=0)
        tree, flow = builder.variables(net.tail.shape), builder.variables((len(holders), len(net.tail)))
        builder.add(is_used[net.resource], tree)
        builder.at_most(flow, tree)
        rows = builder.rows(holders.shape, np.arange(problem.node_count) == dag.output[-1], is_equation=True)
        builder.add(rows, builder.where(holders))
        builder.add(rows[:, net.head], flow)
        builder.add(rows[:, net.tail], flow, -1.0)
