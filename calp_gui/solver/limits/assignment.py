"""Where functions do not read one another, the cheapest embedding that fits is an assignment to nodes."""

import numpy as np

from calp_gui.solver.backends.program import ProgramBuilder
from calp_gui.solver.backends.program_solver import solve_integer
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Flags, Floats
from calp_gui.solver.limits.installed_sets import distances
from calp_gui.solver.limits.plan_limits import PlanLimits
from calp_gui.solver.tolerances import MEMORY_SLACK

_MOST_NODES, _MOST_PAIRS = 150, 25_000


def may_assign(limits: PlanLimits) -> bool:
    """Whether each function reads only sources of its own, and has no parts or no room for a second site."""
    problem, heavy = limits.problem, limits.contested.any(axis=1)
    dag, homes = problem.dag, limits.possible[heavy].any(axis=0)
    if not 0 < limits.contested.sum() <= _MOST_PAIRS or problem.node_count > _MOST_NODES:
        return False
    has_one_site = heavy & (
        limits.memory[heavy].sum() + limits.memory > limits.room[homes].sum() * MEMORY_SLACK
    )
    return bool((problem.is_source & (dag.uses == 1))[dag.input].all() and has_one_site[dag.any_order].all())


def cheapest_assignment(
    limits: PlanLimits, prices: Floats, nodes: float, clock: Clock, solver: str | None
) -> tuple[float, Flags | None]:
    """If `may_assign`: no embedding that fits costs less. Also the cheapest sites that were found."""
    problem, dag, builder = limits.problem, limits.problem.dag, ProgramBuilder()
    far, functions = (
        distances(problem, prices[None, problem.net.resource])[0],
        np.flatnonzero(~problem.is_source),
    )
    cost = dag.work_at() * problem.node_prices(prices)
    for f in functions.tolist():
        ways = [(q, far[dag.allowed[q]].min(axis=0, initial=np.inf)) for q in dag.inputs_of(f)]
        ways.append((f, far[:, dag.outputs_of(f)[0]]))  # another site may serve its other outputs
        cost[f] += sum(dag.size[q] * way for q, way in ways if dag.size[q])
    possible = limits.possible & ~problem.is_source[:, None] & np.isfinite(cost)
    scale = float(cost.max(axis=1, where=possible, initial=0.0).sum()) or 1.0
    sites = np.full(cost.shape, -1)
    sites[possible] = builder.variables(cost[possible].shape, cost[possible] / scale, integer=True)
    builder.add(builder.rows((len(functions), 1), 1.0, is_equation=True), sites[functions])
    heavy, v = np.nonzero(possible & limits.contested)
    builder.add(
        builder.rows(limits.room.shape, 1.0)[v], sites[heavy, v], limits.memory[heavy] / limits.room[v]
    )
    found = solve_integer(builder.build(), clock, solver, nodes=nodes)
    return found.lower_bound * scale, None if found.values is None else possible & (found.values[sites] > 0.5)
