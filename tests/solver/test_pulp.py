"""Every solver that PuLP finds must agree with HiGHS called directly."""

import math
import re
import shutil
import subprocess
import warnings
from dataclasses import replace

import highspy
import numpy as np
import pulp
import pytest

from calp_gui import solve
from calp_gui.analysis.one_shot import cheapest_embedding
from calp_gui.formats.program_file import save_program
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Function, Instance, Link, Node, Output
from calp_gui.solver.api import solve_with
from calp_gui.solver.backends import pulp_solver, pulp_worker
from calp_gui.solver.backends.highs import new_highs
from calp_gui.solver.backends.program import ProgramBuilder
from calp_gui.solver.backends.pulp_solver import (
    capable_solvers,
    require_solver,
    solve_program,
)
from calp_gui.solver.clock import unlimited
from calp_gui.solver.options import Options
from calp_gui.solver.preconditions import check_solve
from tests.support import bench, known

with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    each_solver = pytest.mark.parametrize("solver", capable_solvers())


def odd_cycle(upper=1.0):
    """The least vertex cover of a 5-cycle: 3, and 2.5 when relaxed."""
    builder = ProgramBuilder()
    chosen = builder.variables((5,), 1.0, upper, integer=True)
    rows = builder.rows((5,), -1.0)
    builder.add(rows, chosen, -1.0)
    builder.add(rows, np.roll(chosen, 1), -1.0)
    return builder.build()


def test_an_unknown_solver_is_refused_with_the_installed_ones():
    with pytest.raises(InputError, match=r'no solver "highs"; installed: .*HiGHS'):
        require_solver("highs")


@each_solver
@pytest.mark.parametrize(("integer", "optimum"), [(False, 2.5), (True, 3.0)])
def test_the_floor_is_just_below_the_optimum(solver, integer, optimum):
    outcome = solve_program(odd_cycle(), unlimited(), solver, integer)
    assert optimum * (1 - 2e-4) <= outcome.lower_bound <= optimum
    assert outcome.values.sum() == pytest.approx(optimum)


@each_solver
@pytest.mark.parametrize("upper", [0.0, 0.25])
def test_a_program_without_a_solution_has_an_infinite_floor(solver, upper):
    outcome = solve_program(odd_cycle(upper), unlimited(), solver, False)
    assert outcome.values is None
    # PuLP cannot read this verdict from GLPK and some builds of CBC, and then nothing is claimed.
    assert outcome.lower_bound == math.inf or (
        solver in ("COIN_CMD", "GLPK_CMD") and outcome.lower_bound == 0
    )


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(pulp_solver, "ask", lambda question, _clock: pulp_worker.answer(*question))
    pulp_solver._try_out.cache_clear()
    yield
    pulp_solver._try_out.cache_clear()


def test_without_duals_the_bound_comes_from_the_dual_program(in_this_process, monkeypatch):
    monkeypatch.setattr(pulp_worker, "_reported_duals", lambda *_: None)
    assert solve_program(odd_cycle(), unlimited(), "HiGHS", False).lower_bound == pytest.approx(2.5)


def test_an_objective_alone_is_no_bound_on_a_relaxation(monkeypatch):
    require_solver("HiGHS")
    monkeypatch.setattr(pulp_solver, "ask", lambda *_: pulp_worker.Reply(np.ones(5), gap_closed=True))
    assert solve_program(odd_cycle(), unlimited(), "HiGHS", False).lower_bound == 0


def test_a_solver_whose_gap_cannot_be_set_finds_solutions_and_proves_nothing(in_this_process, monkeypatch):
    configured = pulp_worker._configured
    monkeypatch.setattr(pulp_worker, "_configured", lambda name: (configured(name)[0], False))
    outcome = solve_program(odd_cycle(), unlimited(), "HiGHS", True)
    assert (outcome.lower_bound, outcome.values.sum()) == (0, pytest.approx(3))


@each_solver
@pytest.mark.parametrize(
    ("oracle", "name", "rate"),
    [
        ("exact", "combination-3-2", 1.8),
        ("qip", "butterfly-sum", 1.875),
        ("earthmover", "butterfly-sum", 1.875),
    ],
)
def test_the_programs_run_on_the_named_solver(monkeypatch, solver, oracle, name, rate):
    used = set()
    monkeypatch.setattr(pulp_solver, "solve_program", lambda *a: used.add(a[2]) or solve_program(*a))
    solution = solve_with(known(name), Options(oracle, solver=solver, tidy=False))
    assert (solution.status, solution.rate, used) == ("optimal", pytest.approx(rate), {solver})


@each_solver
def test_an_integer_program_is_proven_on_the_named_solver(solver):
    found = cheapest_embedding(known("combination-4-3"), Options("exact", solver=solver))
    assert (found.cost, found.lower_bound) == (6, 6)


@pytest.fixture
def flawed(monkeypatch, in_this_process):
    """Installs a solver that refuses whole numbers, ignores them, or makes every variable whole."""

    def install(flaw):
        def translate_badly(program, integer, magnification):
            if flaw == "refuses" and integer:
                monkeypatch.setattr(pulp_worker, "_status", refuse)
            whole = np.full(len(program.cost), flaw == "rounds")
            return translate(replace(program, integer=whole), True, magnification)

        def refuse(*_):
            monkeypatch.setattr(pulp_worker, "_status", status)
            raise pulp.PulpSolverError("linear programs only")

        translate, status = pulp_worker.translate, pulp_worker._status
        monkeypatch.setattr(pulp_solver, "installed_solvers", lambda: ["HiGHS"])
        monkeypatch.setattr(pulp_worker, "translate", translate_badly)

    return install


@pytest.mark.parametrize("oracle", ["auto", "exact", "qip"])
@pytest.mark.parametrize("flaw", ["refuses", "ignores"])
def test_a_solver_without_integers_is_not_offered_and_is_refused_before_the_solve(flawed, flaw, oracle):
    flawed(flaw)
    assert capable_solvers() == []
    with pytest.raises(InputError, match='integer programs are needed here, and the solver "HiGHS"'):
        check_solve(known("butterfly-sum"), Options(oracle, solver="HiGHS"))


def test_a_solver_without_integers_still_runs_the_relaxations(flawed):
    flawed("refuses")
    solution = solve_with(known("butterfly-sum"), Options("earthmover", solver="HiGHS", tidy=False))
    assert solution.rate == pytest.approx(1.875)


def test_a_solver_that_makes_every_variable_whole_gives_no_bound(flawed):
    flawed("rounds")
    with pytest.raises(InputError, match="wrong answer to a linear program"):
        solve_program(odd_cycle(), unlimited(), "HiGHS", False)


def optimum_in(path):
    highs = new_highs(mip_rel_gap=0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def awkward_names():
    a, b = "Zürich: <= 1", "e1 \\ 東京" * 40
    functions = (Function("1 x", at=(a,)), Function("1+x", ("1 x",), 0.5), Function("end", ("1 x", "1+x"), 3))
    return Instance(
        (Node(a, compute=2), Node(b, compute=1)), (Link(a, b, 2, "duplex"),), functions, (Output("end", b),)
    )


@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("instance", "restricted"),
    [(bench("geant-fft4"), False), (known("unpack-twice"), True), (awkward_names(), False)],
)
def test_exported_programs_give_the_rate_and_its_proof_again(tmp_path, instance, restricted, ending):
    solution, path = solve(instance, restricted=restricted), tmp_path / f"model{ending}"
    save_program(path, instance, solution, "master")
    assert optimum_in(path) == pytest.approx(solution.rate * (1 if ending == ".lp" else -1))
    save_program(path, instance, solution, "pricing")
    assert optimum_in(path) == pytest.approx(1, rel=1e-5)


def optimum_by_glpsol(path):
    if not shutil.which("glpsol"):
        pytest.skip("GLPK is not installed")
    report = path.with_suffix(".txt")
    command = ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", report]
    subprocess.run(command, check=True, capture_output=True)
    return float(re.search(r"Objective:.* = (\S+)", report.read_text())[1])


def two_routes(size, capacity):
    plain = known("two-routes")
    return replace(
        plain,
        links=tuple(replace(link, capacity=link.capacity * capacity) for link in plain.links),
        functions=tuple(replace(function, size=function.size * size) for function in plain.functions),
    )


@pytest.mark.parametrize("optimum", [optimum_in, optimum_by_glpsol])
@pytest.mark.parametrize(
    ("size", "capacity"),
    [
        (8e12, 1e10),
        (1e16, 1e18),
        (1e-12, 1e-11),
        (1e-3, 1e9),
        (1e15, 1e10),
        (1, 1e-7),
        (1, 1e-9),
        (1e9, 1e-6),
    ],
)
def test_the_master_lp_gives_the_rate_in_any_units(tmp_path, optimum, size, capacity):
    instance = two_routes(size, capacity)
    solution = solve(instance)
    for name, sign in (("master.lp", 1), ("master.mps", -1)):
        save_program(tmp_path / name, instance, solution, "master")
        assert optimum(tmp_path / name) == pytest.approx(sign * solution.rate, rel=1e-6, abs=0)


@pytest.mark.parametrize("capacity", [1e-20, 1e25])
def test_a_rate_that_no_solver_could_hold_is_not_exported(tmp_path, capacity):
    instance = two_routes(1, capacity)
    with pytest.raises(InputError, match="another unit of time"):
        save_program(tmp_path / "master.lp", instance, solve(instance), "master")
