"""How the search for plans behaves: its reasons, its progress, warm starts and tidying."""

import json
import os
import subprocess
import sys
import threading
from dataclasses import replace
from itertools import pairwise

import pytest

from calp_gui import save, solve
from calp_gui.model.embedding import traffic
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
from calp_gui.model.verification import first_fault
from calp_gui.solver.api import solve_with
from calp_gui.solver.limits.local_search import PlanSearch
from calp_gui.solver.options import Options
from tests.solver.limits.support import chain
from tests.support import DATA, bench, known


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (chain([2, 9], [8, 4]), "layer1 needs 9 GB, and no node that may compute it has more than 8 GB"),
        (chain([8.0001], [8]), "layer0 needs 8.0001 GB, and no node that may compute it has more than 8 GB"),
        (
            chain([3, 3, 3], [4, 4]),
            "layer0, layer1 and layer2 need 9 GB of memory together, and can be stored only at gpu0 and "
            "gpu1, which have 8 GB",
        ),
        (
            chain([2, 2, 2], [3, 3]),
            "each function fits some node alone, but every embedding needs more memory than there is at gpu0 "
            "or gpu1",
        ),
    ],
)
def test_when_nothing_fits_the_reason_says_why(instance, reason):
    solution = solve(instance)
    assert (solution.status, solution.rate, solution.reason) == ("zero", 0, reason)


def test_a_node_that_is_large_enough_but_cut_off_does_not_help():
    instance = chain([5], [8, 4])
    solution = solve(replace(instance, links=instance.links[1:]))
    assert solution.status == "zero"
    assert solution.reason.startswith("no embedding fits the memory: on the nodes with enough")


def test_without_a_proof_that_nothing_fits_the_status_is_not_zero():
    instance = chain([2, 2, 2], [3, 3])
    solution = solve(instance, oracle="heuristic")
    assert (solution.status, solution.rate, solution.ending) == ("bounded", 0, "exhausted")
    assert first_fault(instance, solution) is None


def test_rounding_does_not_cost_a_fit():
    assert solve(chain([0.1, 0.2], [0.3])).rate == pytest.approx(0.5)


@pytest.mark.parametrize(("memory", "rate"), [(2, None), (1, 1.5)])
def test_the_rate_is_unbounded_only_if_a_free_embedding_fits(memory, rate):
    instance = Instance(
        (Node("a", memory=memory), Node("b", memory=1)),
        (Link("a", "b", 3.0),),
        (Function("x", at=("a",)), Function("f", ("x",), memory=1), Function("g", ("f",), memory=1)),
        (Output("g", "a"),),
    )
    solution = solve(instance)
    assert (solution.status, solution.rate) == ("optimal" if rate else "unbounded", rate)
    assert first_fault(instance, solution) is None


def test_a_search_proves_less_than_the_prices_can():
    instance = replace(known("two-routes"), limits=Limits(1))
    solution = solve(instance)
    assert (solution.status, solution.rate, len(solution.embeddings)) == ("optimal", 1, 1)
    assert solution.price_bound > 1.49
    assert first_fault(instance, solution) is None


def test_limits_that_do_not_bind_cost_nothing():
    solution = solve(replace(known("two-routes"), limits=Limits(5)))
    assert (solution.status, solution.rate, solution.price_bound) == ("optimal", 1.5, None)


def test_devices_share_layers_so_that_all_are_busy():
    instance = chain([1] * 30, [12, 8, 8, 6, 6, 5], speeds=[9.1, 6.3, 5.2, 3.9, 3.7, 2.8])
    solution = solve(instance, oracle="heuristic")
    assert (solution.status, solution.rate) == ("optimal", pytest.approx(31 / 30))
    assert first_fault(instance, solution) is None


def test_one_embedding_of_a_wide_sum_is_proven_by_counting_parts():
    names = [f"n{i}" for i in range(9)]
    instance = Instance(
        tuple(Node(name, compute=1.0) for name in names),
        tuple(Link(u, v, 100.0) for u, v in pairwise(names)),
        (
            *(Function(f"x{name}", at=(name,)) for name in names),
            Function("sum", tuple(f"x{name}" for name in names), any_order=True),
        ),
        (Output("sum", "n0"),),
        limits=Limits(1),
    )
    solution = solve(instance)
    assert (solution.status, solution.rate) == ("optimal", pytest.approx(8))  # one addition a node
    assert first_fault(instance, solution) is None


def test_every_plan_that_is_reported_fits_and_stop_keeps_the_best():
    instance, stop, seen = replace(bench("germany50-fft8"), limits=Limits(2)), threading.Event(), []

    def note(progress):
        if progress.rate > max([0, *(earlier.rate for earlier in seen)]):
            seen.append(progress.solution())
        if len(seen) >= 3:
            stop.set()

    solution = solve_with(instance, Options(), stop=stop, on_progress=note)
    assert (solution.status, solution.ending) == ("bounded", "stopped")
    assert solution.upper_bound > solution.rate >= seen[-1].rate * (1 - 1e-7)
    assert [first_fault(instance, answer) for answer in [*seen, solution]] == [None] * (len(seen) + 1)


def test_a_seed_gives_one_answer():
    instance = chain([2, 3, 1, 2, 3, 2], [5, 5, 6], speeds=[1, 2, 5], cap=2)
    first, second = (solve(instance, oracle="heuristic", seed=4) for _ in range(2))
    assert first.embeddings == second.embeddings


def test_a_warm_start_keeps_the_earlier_plan_and_mends_one_that_no_longer_fits(monkeypatch):
    instance = chain([2, 3, 1, 2, 3, 2], [7, 7, 7], speeds=[1, 2, 5], cap=2)
    earlier = solve(instance)
    for method in ("first_plan", "second_plan", "share_ranges", "run"):
        monkeypatch.setattr(PlanSearch, method, lambda *_: None)
    assert solve(instance, oracle="heuristic", start=earlier).rate == pytest.approx(earlier.rate)
    for edited in (replace(instance, limits=Limits(1)), chain([2, 3, 1, 2, 3, 2], [7, 7, 3], [1, 2, 5], 2)):
        solution = solve(edited, oracle="heuristic", start=earlier)
        assert solution.rate > 0
        assert first_fault(edited, solution) is None


def test_tidying_cuts_traffic_and_keeps_the_rate_and_the_limits():
    instance = replace(bench("geant-correlation6"), limits=Limits(1))
    rough, tidy = (solve_with(instance, Options(tidy=tidy)) for tidy in (False, True))
    assert tidy.rate == pytest.approx(rough.rate) and tidy.status == "optimal"
    assert traffic(instance, tidy.embeddings[0]) < traffic(instance, rough.embeddings[0])
    assert first_fault(instance, tidy) is None


def test_the_other_oracles_say_that_they_do_not_apply():
    with pytest.raises(InputError, match="cannot keep within memory"):
        solve(chain([2, 2], [3, 3]), oracle="tree")


def test_the_programs_also_run_through_pulp():
    for instance, status in (
        (chain([2, 2, 2], [3, 3]), "zero"),
        (chain([2, 1, 2], [3, 3], [1, 9], 2), "optimal"),
    ):
        assert solve_with(instance, Options(solver="HiGHS")).status == status


def test_no_kernel_is_compiled_after_the_clock_has_started(tmp_path):
    save(chain([2, 1, 2, 2], [3, 3, 4], [1, 9, 2], 2), tmp_path / "chain.calp")
    script = """import sys, calp_gui
from numba.core import event
import calp_gui.solver.kernels.compiler
from calp_gui.solver.compilation import prepare
instance = calp_gui.load(sys.argv[1])
prepare(instance)
with event.install_recorder("numba:compiler_lock") as recorder:
    assert calp_gui.solve(instance).exact_calls
assert not recorder.buffer"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "chain.calp"], cwd=DATA.parents[1], check=True)


def test_the_kernels_run_without_compiling(tmp_path):
    instance = chain([2, 1, 2], [3, 3], [1, 9], 2)
    instance = replace(instance, limits=Limits(2, 5.0))
    save(instance, tmp_path / "chain.calp")
    command = [
        sys.executable,
        "-W",
        "error",
        "-m",
        "calp_gui.cli",
        "solve",
        tmp_path / "chain.calp",
        "--json",
    ]
    output = subprocess.check_output(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, cwd=DATA.parents[1]
    )
    assert json.loads(output)["rate"] == pytest.approx(solve(instance).rate)
