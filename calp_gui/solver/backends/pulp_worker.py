"""The process in which a solver of PuLP's runs. It reads pickled questions, and writes a reply to each.

A solver gets no time limit: through PuLP, several report a run that was cut short as optimal or as
infeasible. The process is killed instead.
"""

import inspect
import os
import pickle
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pulp

from calp_gui.solver.backends.program import MAGNIFICATION, Program
from calp_gui.solver.backends.pulp_models import Translation, dual_model, translate
from calp_gui.solver.kernels.arrays import Floats

_Status = Literal["optimal", "infeasible", "feasible", "unknown"]


@dataclass(frozen=True, eq=False)
class Reply:
    """What the solver says. Nothing in it has been checked."""

    values: Floats | None = None
    duals: Floats | None = None  # of a linear program
    gap_closed: bool = False  # it searched until no better point was left
    infeasible: bool = False
    failure: str = ""


def answer(program: Program, solver: str, integer: bool) -> Reply:
    translation = translate(program, integer, MAGNIFICATION)
    if translation.contradictory:
        return Reply(infeasible=True)
    if not translation.rows:
        return Reply(np.where(program.cost < 0, program.upper, 0.0), np.zeros(len(program.bound)))
    try:
        engine, closes_gap = _configured(solver)
        status = _status(translation.model, translation.model.solve(engine))
        if status not in ("optimal", "feasible"):
            return Reply(infeasible=status == "infeasible")
        values = _values(translation.variables, len(program.cost))
        if integer:
            return Reply(values, gap_closed=closes_gap and status == "optimal")
        duals = _reported_duals(program, translation)
        if duals is None:
            model, multipliers = dual_model(program, MAGNIFICATION)
            model.solve(_configured(solver)[0])
            duals = _values(multipliers, len(program.bound))
        return Reply(values, duals / MAGNIFICATION)
    except Exception as error:  # each solver's library has exceptions of its own, as for a lapsed licence
        return Reply(failure=str(error) or type(error).__name__)


def _configured(name: str) -> tuple[Any, bool]:
    """The solver, and whether it goes on to a gap of 0."""
    wanted: dict[str, Any] = {"gapRel": 0.0, "gapAbs": 0.0}
    if name == "PULP_CBC_CMD":  # that class is deprecated, but not the CBC that PuLP 3 ships for it
        name, wanted["path"] = "COIN_CMD", pulp.PULP_CBC_CMD.pulp_cbc_path
    kind = type(pulp.getSolver(name, msg=False))
    accepted = inspect.signature(kind.__init__).parameters
    if name == "HiGHS":
        wanted["threads"] = 1  # which keeps answers repeatable
    engine = kind(msg=False, **{key: value for key, value in wanted.items() if key in accepted})
    # Its files go in the working folder, by bare names: PuLP splits CBC's command line at spaces in paths.
    engine.tmpDir = ""
    return engine, "gapRel" in accepted or "GLPK" in name


def _status(model: Any, outcome: Any) -> _Status:
    if hasattr(outcome, "has_solution"):  # PuLP 4
        optimal, infeasible = (outcome.status == pulp.LpSolveStatus[key] for key in ("Optimal", "Infeasible"))
        feasible = outcome.has_solution
    else:
        optimal, infeasible = model.sol_status == pulp.LpSolutionOptimal, outcome == pulp.LpStatusInfeasible
        feasible = outcome == pulp.LpStatusOptimal
    if infeasible:
        return "infeasible"
    return "unknown" if not feasible else "optimal" if optimal else "feasible"


def _values(variables: dict[int, Any], count: int) -> Floats:
    values = np.zeros(count)
    values[list(variables)] = [variable.varValue or 0.0 for variable in variables.values()]
    return values


def _reported_duals(program: Program, translation: Translation) -> Floats | None:
    found = [translation.model.get_constraint_by_name(name).pi for name in translation.rows.values()]
    if None in found:
        return None
    duals = np.zeros(len(program.bound))
    duals[list(translation.rows)] = found
    return duals


def serve() -> None:
    questions, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):  # solvers print banners
        os.dup2(nowhere, stream)
    tempfile.tempdir = str(Path.cwd())  # which is removed with this process
    reply = None  # the first says only that this process is ready
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        try:
            reply = answer(*pickle.load(questions))
        except EOFError:
            sys.exit()


if __name__ == "__main__":
    from calp_gui.solver.backends import pulp_worker  # so that a pickled Reply names this module

    pulp_worker.serve()
