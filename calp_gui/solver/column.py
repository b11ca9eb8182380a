"""A column: an embedding in numbers, with what it takes of each resource per result."""

from dataclasses import dataclass

import numpy as np

from calp_gui.model.embedding import Compute, Embedding, Send
from calp_gui.solver.arrays import Floats, Ints
from calp_gui.solver.kernels.routing import measure_use
from calp_gui.solver.problem import Problem


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    steps: Ints  # rows of (function, place): an arc, or ~node for a computation
    rows: Ints  # resources, ascending
    amounts: Floats

    def cost(self, prices: Floats) -> float:
        return float(prices[self.rows] @ self.amounts)

    @property
    def key(self) -> int:
        """Equal for columns that the master cannot tell apart."""
        return hash((self.rows.tobytes(), self.amounts.tobytes()))

    @property
    def sites(self) -> Ints:
        """Rows of (function, node) for its computations."""
        sites: Ints = self.steps[self.steps[:, 1] < 0]
        sites[:, 1] = ~sites[:, 1]
        return sites


def make_column(problem: Problem, steps: Ints) -> Column:
    return Column(steps, *measure_use(problem.net, problem.dag, steps, len(problem.capacity)))


def to_embedding(problem: Problem, column: Column, rate: float) -> Embedding:
    nodes, functions, net = problem.instance.nodes, problem.instance.needed, problem.net
    steps = column.steps[np.argsort(column.steps[:, 0], kind="stable")]
    computing = steps[:, 1] < 0
    carried, arcs = steps[~computing].T
    sends = np.stack([carried, problem.arc_link[arcs], net.tail[arcs], net.head[arcs]], axis=1)
    return Embedding(
        rate,
        tuple(Compute(functions[f].id, nodes[~place].id) for f, place in steps[computing].tolist()),
        tuple(Send(functions[f].id, link, nodes[u].id, nodes[v].id) for f, link, u, v in sends.tolist()),
    )
