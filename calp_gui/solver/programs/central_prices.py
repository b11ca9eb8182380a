"""The middle of the prices that are optimal for some columns."""

from collections.abc import Sequence

import numpy as np

from calp_gui.solver.backends.program import ProgramBuilder
from calp_gui.solver.backends.program_solver import interior_duals
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.problem import Problem


def central_prices(problem: Problem, columns: Sequence[Column], clock: Clock) -> Floats | None:
    """The cheapest of the columns costs 1 at them. An interior-point method ends there by itself."""
    shares = [column.amounts / problem.capacity[column.rows] for column in columns]
    typical_rate = 1 / min(share.max() for share in shares)
    builder = ProgramBuilder()
    loads = builder.rows(problem.capacity.shape, 1.0)
    for column, share in zip(columns, shares, strict=True):
        builder.add(loads[column.rows], builder.variables((1,), -1.0, 2.0), share * typical_rate)
    if (duals := interior_duals(builder.build(), clock)) is None:
        return None
    prices = np.maximum(-duals, 0.0) / problem.capacity
    cheapest = min(column.cost(prices) for column in columns)
    return prices / cheapest if cheapest > 0 else None
