"""A column: an embedding in numbers, with what it takes of each resource per result."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.kernels.routing import measure_use
from calp_gui.solver.kernels.timing import measure_latency
from calp_gui.solver.problem.bracketing import bracketed
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.tolerances import NOISE


@dataclass(eq=False)
class Column:
    """Never changed. It is not frozen, since a solve makes thousands and that would double their cost."""

    problem: Problem  # whose functions its steps name: a bracketed one, if it has parts
    steps: Ints  # rows of (function, place): an arc, or ~node for a computation
    rows: Ints  # resources, ascending
    amounts: Floats

    def cost(self, prices: Floats) -> float:
        return float(prices[self.rows].dot(self.amounts))

    @property
    def key(self) -> int:
        """Equal for columns that the master cannot tell apart."""
        return hash((self.rows.tobytes(), self.amounts.tobytes()))

    @cached_property
    def sites(self) -> Ints:
        """Rows of (function, node) for its computations. See `problem.original` for the instance's."""
        sites: Ints = self.steps[self.steps[:, 1] < 0]
        sites[:, 1] = ~sites[:, 1]
        return sites

    @property
    def ordered_steps(self) -> Ints:
        """Sorted by function, each function's computations first."""
        return self.steps[np.argsort(2 * self.steps[:, 0] + (self.steps[:, 1] >= 0), kind="stable")]

    @property
    def latency(self) -> float:
        return self.latency_of(self.ordered_steps)

    @property
    def is_on_time(self) -> bool:
        due = self.problem.deadline
        return due == np.inf or self.latency <= due * (1 + NOISE)

    def latency_of(self, ordered_steps: Ints) -> float:
        """For a caller that has sorted the steps already."""
        problem = self.problem
        return measure_latency(problem.net, problem.dag, ordered_steps, problem.capacity, problem.arc_delay)

    def on(self, problem: Problem) -> "Column":
        """The same steps on a problem that differs only in sizes, work or allowed nodes."""
        return make_column(self.bracketing_of(problem), self.steps)

    def bracketing_of(self, problem: Problem) -> Problem:
        """That problem with its functions in this column's parts, so that the steps apply to it."""
        return bracketed(problem, self.problem.trees) if self.problem.trees else problem


def make_column(problem: Problem, steps: Ints) -> Column:
    rows, amounts = np.empty(len(problem.capacity), np.int64), np.empty(len(problem.capacity))
    used = measure_use(problem.net, problem.dag, steps, rows, amounts)
    return Column(problem, steps, rows[:used].copy(), amounts[:used].copy())
