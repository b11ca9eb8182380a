"""One embedding as a mixed-integer program. Every program that holds an embedding builds it here.

Binaries say which arcs carry a value and which nodes make it. Beneath them run the unit flows of `flows`:
where one starts, the flows of the function's inputs must end. More rows are added as needed:

- A function in any order may be completed from parts, at a root. Its inputs' flows then end where they enter.
  Without times the parts are only counted (`counted_parts`). With times each subset of the inputs is an item.
- Where flows do not reach every site, the program is a relaxation. `exact` adds a flow for each node.
- With `due`, no node gets an item twice, and `times` keeps the embedding on time.

Memory and the rates of several embeddings are rows of `limits.programs`, which takes this in as a block.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from calp_gui.solver.backends.program import Program, ProgramBuilder
from calp_gui.solver.backends.program_solver import solve_integer
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.labels.recipes import all_parts, make_recipes, products_and_readers, split_count
from calp_gui.solver.labels.tracing import Demands, Forest, trace
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import LATENCY, MEMORY
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.programs.counted_parts import add_parts, with_steps_in_parts
from calp_gui.solver.programs.flows import Flows, unfold
from calp_gui.solver.programs.times import Times
from calp_gui.solver.reductions.contraction import Contraction, uncontracted
from calp_gui.solver.tolerances import WHOLE

MOST_ENTRIES, MOST_TIMED_ENTRIES = 4_000_000, 1_500_000  # larger programs are not built
WORTH_STOPPING = 0.999  # of the ceiling: an embedding this cheap need not be the cheapest
_DEAREST = 2.0
_BREADTHS = (64, 8, 3)
_ENTRIES_FOR_BREADTH = 150_000
_MOST_NAMED_INPUTS = 7


class EmbeddingProgram:
    """With `due`, which may be infinite, the network must not be contracted."""

    def __init__(
        self, small: Contraction, flows: Flows, exact: bool = False, due: float | None = None
    ) -> None:
        problem, dag = small.problem, small.problem.dag
        self.small, self.flows, self._builder = small, flows, ProgramBuilder()
        named = [] if due is None else problem.any_order
        self._recipes = recipes = make_recipes(problem, {f: all_parts(len(dag.inputs_of(f))) for f in named})
        self._whole = np.flatnonzero(~recipes.is_part)  # per function: its item
        self.times = None if due is None else Times(problem, recipes, due)
        if self.times:
            may_carry, may_make = self.times.may_carry, self.times.may_make
        else:  # one step that reads every input is the same as computing it whole
            may_carry = np.ones((problem.function_count, len(small.tail)), bool)
            may_make = (small.site >= 0) & ~(dag.once & dag.any_order)[:, None]
            may_carry[_entering_at_home(problem) if exact else []] = False
        self.carried = self._builder.where(may_carry, integer=True)  # item by arc
        self.made = self._builder.where(may_make, integer=True)  # recipe by node
        self._computed = self.made[recipes.first_recipe[self._whole]]  # function by node, for the whole
        self._counted = {
            f: add_parts(self._builder, small.tail, small.head, small.site[f] >= 0, len(dag.inputs_of(f)))
            for f in (() if self.times else problem.any_order)
        }
        self.flow, self.start = flow, start = self._add_flows()
        if self.times:
            self._add_forests()
            self.times.add_rows(self._builder, flows, self.carried, self.made, flow, start)
        elif exact and flows.partial.any():
            self._serve_every_site(np.flatnonzero(flows.partial))
        self.program = self._builder.build()  # without costs

    @cached_property
    def use(self) -> tuple[Ints, Ints, Floats]:
        """Resource, variable, and what each unit of the variable takes of it per result."""
        small, net, dag, recipes = self.small, self.small.problem.net, self.small.problem.dag, self._recipes
        link, processor, kind = net.resource[small.arc], net.processor[small.site], dag.kind[small.site]
        work = np.take_along_axis(recipes.work, kind[recipes.place], 1)
        triples = [(link, self.carried, recipes.size[:, None]), (processor[recipes.place], self.made, work)]
        for f, parts in self._counted.items():
            merging = dag.work[f, kind[f]] / (len(parts.entry) - 1)
            triples += [(link, parts.parts, dag.size[f]), (processor[f], parts.merges, merging)]
        resource, variable, amount = _flattened(triples)
        real = (resource >= 0) & (amount > 0)
        return resource[real], variable[real], amount[real]

    @cached_property
    def sites(self) -> tuple[Ints, Ints, Ints]:
        """Function, node, and a variable that is 0 unless it, or a part of it, is computed there."""
        site, function = self.small.site, self._recipes.place
        triples: list[tuple[ArrayLike, ...]] = [(function[:, None], self.made, site[function])]
        for f, parts in self._counted.items():
            triples += [(f, variables, site[f]) for variables in (parts.root, parts.merges, parts.entry)]
        function, variable, node = _flattened(triples)
        return function, node, variable

    def priced(self, prices: Floats, ceiling: float) -> tuple[Program, float]:
        """With costs, and their unit. Steps far above the ceiling are clipped, which keeps every bound."""
        (resource, variable, amount), cost = self.use, np.zeros(len(self.program.cost))
        unit, dearest = (ceiling, _DEAREST) if 0 < ceiling < np.inf else (1.0, np.inf)
        cost[variable] = np.minimum(amount * prices[resource] / unit, dearest)
        return replace(self.program, cost=cost), unit

    def column(self, values: Floats, stabilised: Floats | None = None) -> Column | None:
        """An embedding within what a solution uses. One that is late is cut off from `program` instead."""
        is_whole = abs(values - values.round())[self.program.integer].max(initial=0.0) < 0.01
        small, used = self.small, np.append(values > (0.5 if is_whole else WHOLE), False)
        if self.times:
            column = self._traced(self.times, used)
            late = self.times.late_paths(self.carried, self.made, used)
            for binaries in late:
                self._builder.add(self._builder.rows((1,), len(binaries) - 1), binaries)
            self.program = self._builder.build() if late else self.program
            return None if late else column
        computed, carried = used[self._computed], used[self.carried]
        if self._counted:
            if not is_whole:
                return None
            small, computed, carried = with_steps_in_parts(small, self._counted, values, computed, carried)
        return small.lift(computed, carried, 1 / small.problem.capacity if stabilised is None else stabilised)

    def _traced(self, times: Times, used: Flags) -> Column | None:
        first, head = self._recipes.first_recipe, self.small.head

        def supply(item: int, _demands: Demands) -> Forest:
            arcs = np.flatnonzero(used[self.carried[item]])
            recipes, nodes = np.nonzero(used[self.made[first[item] : first[item + 1]]])
            vias = np.append(arcs, ~(first[item] + recipes))
            return dict(zip(np.append(head[arcs], nodes).tolist(), vias.tolist(), strict=True))

        return trace(self.small.problem, times.pace, self._recipes, 0.0, supply)

    def _roots_and_entries(self, f: int) -> tuple[Ints, Ints]:
        """By node: the ways to complete f from parts, and to turn each of its inputs into one."""
        if f in self._counted:
            return self._counted[f].root[None], self._counted[f].entry
        first, singles = self._recipes.first_recipe, np.flatnonzero(self._recipes.function == f)
        entries = self.made[first[singles[: len(self.small.problem.dag.inputs_of(f))]]]
        return self.made[first[self._whole[f]] + 1 : first[self._whole[f] + 1]], entries

    def _add_flows(self) -> tuple[Ints, Ints]:
        """Returns each flow's variables: by arc, and by the node at which it starts from a whole step."""
        builder, small, flows, dag = self._builder, self.small, self.flows, self.small.problem.dag
        function, is_child = flows.function, flows.parent >= 0
        # A flow needs no variables of its own where it is sure to equal the binaries.
        own = ((np.bincount(function) > 1) | flows.partial)[function]
        flow = self._beneath(self.carried[self._whole[function]], own)
        start = self._beneath(self._computed[function], own & ~dag.once[function])
        delivered = np.zeros(start.shape)
        delivered[~is_child, small.supernode[flows.output[~is_child]]] = 1.0
        rows = self._balance(flow, start, delivered)
        builder.add(rows[is_child], start[flows.parent[is_child]], -1.0)
        for f in small.problem.any_order:
            roots, entries = self._roots_and_entries(f)
            builder.add(rows[function == f][:, None], roots)
            feeding = np.flatnonzero(is_child & (function[flows.parent] == f))
            place = {q: number for number, q in enumerate(dag.inputs_of(f).tolist())}
            builder.add(rows[feeding], entries[[place[q] for q in function[feeding].tolist()]], -1.0)
            # With a root it is computed nowhere else.
            has_root, counted = builder.variables((1,)), builder.rows((1,), is_equation=True)
            builder.add(counted, roots)
            builder.add(counted, has_root, -1.0)
            computed = self._computed[f][self._computed[f] >= 0]
            builder.add(alone := builder.rows(computed.shape, 1.0), computed)
            builder.add(alone, has_root)
        return flow, start

    def _serve_every_site(self, functions: Ints) -> None:
        """For each of these functions and each node, a flow that runs if a reader is computed there."""
        builder, dag, nodes = self._builder, self.small.problem.dag, self.small.supernode_count
        needed = builder.variables((len(functions), nodes))
        for row, f in enumerate(functions):
            builder.at_most(self._computed[dag.readers_of(f)], needed[row])
        repeated = np.repeat(functions, nodes)
        flow, start = (
            self._beneath(table[repeated], repeated >= 0) for table in (self.carried, self._computed)
        )
        rows = self._balance(flow, start, np.zeros(start.shape))
        builder.add(
            rows[np.arange(len(rows)), np.tile(np.arange(nodes), len(functions))], needed.ravel(), -1.0
        )
        for f in set(self._counted) & set(functions.tolist()):
            roots = np.tile(self._counted[f].root, (nodes, 1))
            builder.add(rows[repeated == f], self._beneath(roots, np.ones(nodes, bool)))

    def _add_forests(self) -> None:
        """No node gets an item twice. So each flow has one path, whose times add up without a big M."""
        builder, small, recipes, nodes = self._builder, self.small, self._recipes, self.small.supernode_count
        product, reader = products_and_readers(recipes)
        has = builder.variables((len(recipes.size), nodes))
        rows = builder.rows(has.shape, is_equation=True)
        builder.add(rows[:, small.head], self.carried)
        builder.add(rows[product], self.made)
        builder.add(rows, has, -1.0)
        # A part is read once, so it is a flow itself.
        parts, is_read = np.flatnonzero(recipes.is_part), recipes.is_part[recipes.piece]
        rows = np.zeros_like(has)
        rows[parts] = builder.rows((len(parts), nodes), is_equation=True)
        builder.add(rows[parts], has[parts])
        builder.add(rows[parts][:, small.tail], self.carried[parts], -1.0)
        builder.add(rows[recipes.piece[is_read]], self.made[reader[is_read]], -1.0)
        # Where flows do not reach every site, a step needs its value, and a rank rules out circles.
        items = self._whole[self.flows.partial]
        is_read = np.isin(recipes.piece, items)
        builder.at_most(self.made[reader[is_read]], has[recipes.piece[is_read]])
        builder.at_most(self.carried[items], has[items][:, small.tail])
        rank = builder.variables((len(items), nodes))
        builder.follows(self.carried[items], rank[:, small.tail], 1 / nodes, rank[:, small.head])

    def _beneath(self, binaries: Ints, own: Flags) -> Ints:
        """Variables that are at most the binaries, for the rows that have their `own`."""
        flow = self._builder.where((binaries >= 0) & own[:, None])
        self._builder.at_most(flow, binaries)
        return np.where(own[:, None], flow, binaries)

    def _balance(self, flow: Ints, start: Ints, delivered: Floats) -> Ints:
        """Rows, flow by node: what starts or arrives, less what leaves, is delivered."""
        rows = self._builder.rows(delivered.shape, delivered, is_equation=True)
        self._builder.add(rows[:, self.small.head], flow)
        self._builder.add(rows[:, self.small.tail], flow, -1.0)
        self._builder.add(rows, start)
        return rows


def _entering_at_home(problem: Problem) -> list[int]:
    """Sources that may as well become parts where they are held: that loads nothing more."""
    dag = problem.dag
    is_private = problem.is_source & (dag.uses == 1)
    return [
        q
        for f in (problem.any_order if problem.features.isdisjoint({MEMORY, LATENCY}) else ())
        for q in dag.inputs_of(f).tolist()
        if dag.once[f]
        and is_private[q]
        and dag.size[q] >= dag.size[f]
        and dag.allowed[f, dag.allowed[q]].all()
    ]


def _flattened(triples: Sequence[tuple[ArrayLike, ...]]) -> list[np.ndarray]:
    """Each triple is broadcast. Its second member holds variables, and entries without one are left out."""
    spread = [[member.ravel() for member in np.broadcast_arrays(*triple)] for triple in triples]
    joined = [np.concatenate(members) for members in zip(*spread, strict=True)]
    return [member[joined[1] >= 0] for member in joined]


def timed_program(problem: Problem, due: float) -> EmbeddingProgram:
    return EmbeddingProgram(uncontracted(problem), widest_flows(problem), due=due)


def timed_entries(problem: Problem) -> float:
    """About how many matrix entries that has at most. Infinite if parts are too many to name."""
    inputs = np.diff(problem.dag.first_input)[problem.dag.any_order].tolist()
    if max(inputs, default=0) > _MOST_NAMED_INPUTS:
        return np.inf
    arcs, nodes = len(problem.net.tail), problem.node_count
    parts = sum(6 * 2**k * arcs + 10 * split_count(k) * nodes for k in inputs)
    flows = len(widest_flows(problem).function)
    return float(5 * flows * (arcs + nodes) + 5 * problem.function_count * arcs + parts)


def widest_flows(problem: Problem) -> Flows:
    most = _ENTRIES_FOR_BREADTH / 5 / (len(problem.net.tail) + problem.node_count)
    widest = (flows for breadth in _BREADTHS if len((flows := unfold(problem, breadth)).function) <= most)
    return next(widest, None) or unfold(problem, 1)


def solve_on_time(
    model: EmbeddingProgram, cost: Floats, clock: Clock, solver: str | None, enough: float, cutoff: float
) -> tuple[float, Column | None]:
    """A lower bound and a solution's embedding. It solves again for as long as late ones are cut off."""
    bound, column, solved = 0.0, None, None
    while model.program is not solved and not clock.ending:
        solved = model.program
        outcome = solve_integer(replace(solved, cost=cost), clock, solver, enough, cutoff=cutoff)
        bound = max(bound, outcome.lower_bound)
        column = None if outcome.values is None else model.column(outcome.values)
    return bound, column
