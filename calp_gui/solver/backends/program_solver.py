"""Solves a Program with HiGHS, and returns a bound that allows for the solver's tolerances."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from calp_gui.solver.backends.highs import INFINITY, Highs, Status, new_highs, run, set_options
from calp_gui.solver.backends.program import MAGNIFICATION, Program, ProgramResult
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.tolerances import LP_TOLERANCE, PLAN_TOLERANCE, WHOLE

_DEVEX = 1  # about a quarter faster on these programs than steepest edge
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)  # bounded variables rule out the latter
_WORTH_INTERRUPTING = 5_000  # entries; on smaller programs the callback would cost more than the solve
# Dense cuts slow every node by more than they raise its bound, and heuristics seldom beat the known solution.
_FOR_A_PROOF = {
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 2,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def solve_relaxation(program: Program, clock: Clock, solver: str | None = None) -> ProgramResult:
    """Ignores that some variables are integers. `solver` is one of PuLP's; None is HiGHS, directly.

    Only duals make a bound here, since they can be checked. So "infeasible" proves nothing.
    """
    if solver:
        found = _through_pulp(program, clock, solver, integer=False)
        return found if found.lower_bound < np.inf else ProgramResult(0.0)
    highs = _load(program, integer=False, simplex_dual_edge_weight_strategy=_DEVEX)
    if len(program.value) > _WORTH_INTERRUPTING:
        highs.cbSimplexInterrupt += lambda event: event.interrupt(clock.ending is not None)
    if run(highs, clock) != Status.kOptimal:
        return ProgramResult(0.0)
    solution = highs.getSolution()
    lower_bound = program.bound_from(np.array(solution.row_dual) / MAGNIFICATION)
    return ProgramResult(max(lower_bound, 0.0), np.array(solution.col_value))


class Relaxation:
    """For callers that check its duals themselves. Each solve starts from the last."""

    def __init__(self, program: Program) -> None:
        self._highs = _load(program, integer=False, simplex_dual_edge_weight_strategy=_DEVEX)

    def limit(self, variables: Ints, upper: Floats) -> None:
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), 0 * upper, upper)

    def duals(self, clock: Clock) -> Floats | None:
        is_solved = run(self._highs, clock) == Status.kOptimal
        return np.array(self._highs.getSolution().row_dual) / MAGNIFICATION if is_solved else None


def interior_duals(program: Program, clock: Clock) -> Floats | None:
    """Row multipliers near the relaxation's optimum. On a degenerate program they come quickest."""
    highs = _load(
        program, integer=False, solver="ipm", run_crossover="off", ipm_optimality_tolerance=LP_TOLERANCE / 10
    )
    highs.cbIpmInterrupt += lambda event: event.interrupt(clock.ending is not None)
    run(highs, clock)
    solution = highs.getSolution()
    duals = np.array(solution.row_dual) / MAGNIFICATION
    return duals if solution.dual_valid and np.isfinite(duals).all() else None


def solve_integer(
    program: Program,
    clock: Clock,
    solver: str | None = None,
    enough: float = -np.inf,
    *,
    nodes: float = np.inf,
    tolerance: float = WHOLE,
    on_bound: Callable[[float], None] | None = None,
    cutoff: float = np.inf,
    for_proof: bool = False,
    restarts: bool = True,
) -> ProgramResult:
    """Runs to the optimum. It may end sooner, once a solution costs less than `enough`.

    HiGHS also ends after so many `nodes`, keeps to rows and whole numbers within the `tolerance`, and tells
    of its bound as it goes. It proves no more than the `cutoff`, which lets it prune from the start.
    `for_proof` says that a solution is known which is probably the best.
    """
    if solver:
        return _through_pulp(program, clock, solver, integer=True)
    highs = _load(
        program,
        integer=True,
        mip_rel_gap=PLAN_TOLERANCE,
        mip_abs_gap=0.0,
        mip_allow_restart=restarts,
        mip_feasibility_tolerance=tolerance,
    )
    set_options(highs, objective_bound=cutoff * MAGNIFICATION, **(_FOR_A_PROOF if for_proof else {}))

    def check(event: Any) -> None:
        state = event.data_out
        if on_bound:
            on_bound(program.lowered(state.mip_dual_bound))
        is_done = state.mip_primal_bound < enough * MAGNIFICATION or state.mip_node_count > nodes
        event.interrupt(is_done or clock.ending is not None)

    highs.cbMipInterrupt += check
    status = run(highs, clock)
    most = program.lowered(cutoff * MAGNIFICATION) if cutoff < np.inf else np.inf
    if status in _INFEASIBLE:
        return ProgramResult(most)
    if status not in (Status.kOptimal, Status.kInterrupt, Status.kTimeLimit):
        return ProgramResult(0.0)
    solution, lower_bound = highs.getSolution(), min(program.lowered(highs.getInfo().mip_dual_bound), most)
    return ProgramResult(lower_bound, np.array(solution.col_value) if solution.value_valid else None)


def _through_pulp(program: Program, clock: Clock, solver: str, integer: bool) -> ProgramResult:
    from calp_gui.solver.backends.pulp_solver import solve_program  # PuLP is slow to import and seldom needed

    return solve_program(program, clock, solver, integer)


def _load(program: Program, integer: bool, **options: object) -> Highs:
    highs = new_highs(**options)
    width, height = len(program.cost), len(program.bound)
    highs.passModel(
        width,
        height,
        len(program.value),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost * MAGNIFICATION,
        np.zeros(width),
        program.upper,
        np.where(program.is_equation, program.bound, -INFINITY),
        program.bound,
        np.searchsorted(program.row, np.arange(height)).astype(np.int32),
        program.column.astype(np.int32),
        program.value,
        (program.integer & integer).astype(np.int32),
    )
    return highs
