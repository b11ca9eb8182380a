"""Recognises a collective, and writes its trees out as columns.

Each of its values is a source or a sum of sources. A sum gathers along one tree, and a value with outputs
spreads along another.
"""

from dataclasses import dataclass

import numpy as np

from calp_gui.solver.kernels.arrays import Flags, Ints
from calp_gui.solver.kernels.rehanging import Forest, Roles
from calp_gui.solver.problem.bracketing import bracketed
from calp_gui.solver.problem.column import Column, make_column
from calp_gui.solver.problem.features import ANY_ORDER, LATENCY
from calp_gui.solver.problem.problem import Problem, Steps, reduction

_LEAST_SHARE = (
    1 / 3
)  # of the nodes that copy are terminals. With fewer, the oracle's Steiner trees are better.


@dataclass(frozen=True, eq=False)
class TreeShape:
    problem: Problem
    roles: Roles
    function: Ints  # per role
    may_root: Flags  # function by node
    home: Flags  # likewise: those that hold an input, or the only output

    def column(self, forest: Forest, result: int) -> Column | None:
        """None if a sum is complete before its root, since it might then come back the way it went."""
        trees: dict[int, Steps] = {}
        rows = []  # function, how many steps before its last, and place
        for role, f in enumerate(self.function.tolist()):
            t = result * len(self.function) + role
            if self.roles.gathers[role]:
                if not self.home[f, forest.root[t]] and forest.children[t, forest.root[t]] < 2:
                    return None
                trees[f], own = self._gathered(forest, t, f)
                rows.append(own)
            else:
                is_in = forest.anchored[t] | (forest.children[t] > 0)
                is_in[forest.root[t]] = False
                paths = forest.path[t, is_in]
                arcs = paths[np.logical_and.accumulate(paths >= 0, axis=1)]
                rows.append(np.column_stack([np.full(len(arcs), f), np.zeros_like(arcs), arcs]))
        fixed = bracketed(self.problem, trees) if trees else self.problem
        f, back, place = np.concatenate(rows).T
        return make_column(fixed, np.column_stack([np.flatnonzero(~fixed.is_part)[f] - back, place]))

    def _gathered(self, forest: Forest, t: int, f: int) -> tuple[Steps, Ints]:
        """The bracketing of the sum, and the rows of its computations and of the sends to them."""
        dag, head = self.problem.dag, self.problem.net.head
        parent, paths, root = forest.parent[t].tolist(), forest.path[t].tolist(), int(forest.root[t])
        below: dict[int, list[int]] = {}
        for v in np.flatnonzero(forest.anchored[t] | (forest.children[t] > 0)).tolist():
            below.setdefault(parent[v] if v != root else -1, []).append(v)
        order = [root]
        for v in order:
            order += below.get(v, ())
        # By node, the pieces that it gets. Each has its way so far: the nodes, and the arc into each.
        pieces: dict[int, list[tuple[int, dict[int, int]]]] = {v: [] for v in order}
        for q, v in zip(
            dag.inputs_of(f).tolist(), dag.allowed[dag.inputs_of(f)].argmax(1).tolist(), strict=True
        ):
            pieces[v].append((q, {v: -1}))
        steps: list[list[int]] = []
        places, ways = [], []
        for v in reversed(order):
            piece, way = pieces[v][0]
            if len(pieces[v]) > 1:
                ways += pieces[v]
                steps.append([each for each, _ in pieces[v]])
                piece, way = -len(steps), {v: -1}
                places.append((piece, ~v))
            if v == root:
                ways.append((piece, way))
                break
            for arc in paths[v]:
                if arc < 0:
                    break
                way.setdefault(reached := int(head[arc]), arc)
                while next(reversed(way)) != reached:  # no node may get a value twice
                    way.popitem()
            pieces[parent[v]].append((piece, way))
        places += [(piece, arc) for piece, way in ways for arc in way.values() if arc >= 0]
        return steps, np.array([(q, 0, at) if q >= 0 else (f, len(steps) + q, at) for q, at in places])


@reduction(frozenset({ANY_ORDER, LATENCY}))
def tree_shape(problem: Problem) -> TreeShape | None:
    dag, is_source = problem.dag, problem.is_source
    is_read, outputs = np.diff(dag.first_reader) > 0, np.diff(dag.first_output)
    is_simple = np.where(is_source, dag.allowed.sum(axis=1) == 1, dag.any_order & ~is_read)
    if not is_simple.all() or (dag.uses[is_read] > 1).any() or not dag.size.all():
        return None
    nodes, may_root, home = np.arange(problem.node_count), dag.allowed.copy(), dag.allowed.copy()
    is_limited, roles = problem.net.processor >= 0, []
    for f in np.flatnonzero(outputs).tolist():
        wanted, inputs = np.isin(nodes, dag.outputs_of(f)), dag.inputs_of(f)
        stays = outputs[f] == 1 and dag.allowed[f, wanted].all()
        if len(inputs):
            held = dag.allowed[inputs].sum(axis=0)
            may_root[f] &= wanted | ~stays
            home[f] &= wanted if stays else held > 0
            if (dag.size[inputs] != dag.size[f]).any() or held.max() > 1 or not home[f].any():
                return None
            roles.append(
                (
                    f,
                    True,
                    dag.size[f],
                    held > 0,
                    dag.allowed[f],
                    is_limited * dag.work_at(f) / (len(inputs) - 1),
                )
            )
        if not stays:
            roles.append((f, False, dag.size[f], wanted, problem.copies, np.zeros(len(nodes))))
    if not roles:
        return None
    function, *arrays = map(np.array, zip(*roles, strict=True))
    shape = TreeShape(problem, Roles(*arrays), function, may_root, home)
    terminals = shape.roles.terminal.any(axis=0).sum()
    return shape if terminals > max(2, _LEAST_SHARE * problem.copies.sum()) else None
