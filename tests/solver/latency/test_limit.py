"""What users see of a latency limit: known answers, reasons, warm starts, and cases beyond a proof."""

import math
import os
import random
import re
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest

from calp_gui import load, solve
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
from calp_gui.model.units import parse_quantity
from calp_gui.model.verification import first_fault
from calp_gui.solver.api import solve_with
from calp_gui.solver.audit import audit_claim
from calp_gui.solver.clock import unlimited
from calp_gui.solver.kernels import labels
from calp_gui.solver.kernels.compiler import twin_of
from calp_gui.solver.labels import labelling, search
from calp_gui.solver.labels.key_inputs import bound_from_key_inputs
from calp_gui.solver.labels.search import LabelSearch
from calp_gui.solver.least_latency import least_latency
from calp_gui.solver.options import Options
from calp_gui.solver.problem.embeddings import to_embedding
from calp_gui.solver.problem.problem import make_problem
from calp_gui.solver.starts import quickest
from tests.benchmarks.latency import delayed, summed
from tests.solver.latency.cases import limited, small_case, with_delays
from tests.solver.test_rates import assert_proven
from tests.support import DATA, expected, random_instance, tiny_cases_2

KNOWN = expected(DATA / "latency")


def known(name):
    return load(DATA / "latency" / f"{name}.calp")


def stretched(instance, stretch, restricted=False):
    return limited(instance, stretch * least_latency(instance, Options(restricted=restricted)).latency)


def two_ends():
    """Both ends hold x and want f, and the link between them is slow."""
    functions = (Function("x", at=("a", "b")), Function("f", ("x",)))
    nodes = (Node("a", compute=1.0), Node("b", compute=1.0))
    return Instance(nodes, (Link("a", "b", 1.0, delay=5.0),), functions, (Output("f", "a"), Output("f", "b")))


@pytest.mark.parametrize("oracle", ["auto", "exact"])
def test_tiny_cases_match_their_listed_rates(oracle):
    for instance, *rates in tiny_cases_2("latency"):
        for restricted, rate in enumerate(rates):
            assert_proven(instance, solve(instance, oracle=oracle, restricted=bool(restricted)), rate)


@pytest.mark.parametrize("oracle", ["auto", "heuristic"])
@pytest.mark.parametrize("name", KNOWN)
def test_trees_on_backbones_are_met_and_proven(name, oracle):
    instance = known(name)
    solution = solve(instance, oracle=oracle)
    assert_proven(instance, solution, KNOWN[name]["general"])
    assert audit_claim(instance, solution, 60).confirmed
    assert least_latency(instance, Options()).latency == pytest.approx(KNOWN[name]["least_latency"])


def test_computing_twice_can_be_the_only_way_to_be_on_time():
    instance = limited(two_ends(), 2.0)
    assert_proven(instance, solve(instance), 1.0)
    once = solve(instance, restricted=True)
    assert once.status == "zero"
    assert once.reason == "no embedding meets the latency limit of 2 s: the quickest takes 7 s"


@pytest.mark.parametrize(("unit", "scale"), [("s", 1.0), ("ms", 1e3 / 7), ("min", 37.0), ("s", 1e-7 / 3)])
def test_the_least_latency_in_the_reason_can_be_typed_in(unit, scale):
    instance = known("geant-sum6-tight")
    links = tuple(replace(k, capacity=k.capacity / scale, delay=k.delay * scale) for k in instance.links)
    instance = replace(instance, links=links, units=(("time", unit),))
    least = KNOWN["geant-sum6-tight"]["least_latency"] * scale
    refused = solve(limited(instance, least * (1 - 1e-7)))
    assert refused.status == "zero"
    typed = parse_quantity(refused.reason.rpartition("takes ")[2], "time", {"time": unit})
    assert typed == pytest.approx(least, rel=1e-3)
    assert solve(limited(instance, typed)).status == "optimal"


def test_without_a_proof_the_reason_claims_none(monkeypatch):
    monkeypatch.setattr(quickest, "MOST_TIMED_ENTRIES", 0)
    reason = solve(limited(two_ends(), 0.5), restricted=True).reason
    assert reason.endswith("the quickest that was found takes 7 s, and none takes less than 1 s")
    undecided = solve(limited(two_ends(), 2.0), restricted=True)
    assert (undecided.status, undecided.rate) == ("bounded", 0.0)


def test_the_rate_is_unbounded_only_if_a_free_embedding_is_on_time():
    """Sending is free, and computing is free only at the far node."""
    instance = Instance(
        (Node("near", compute=2.0), Node("far")),
        (Link("near", "far", 1.0, delay=3.0),),
        (Function("x", size=0.0, at=("near",)), Function("f", ("x",), 0.0)),
        (Output("f", "near"),),
    )
    for limit, rate in [(0.4, 0.0), (5.9, 2.0), (6.0, None)]:
        assert_proven(limited(instance, limit), solve(limited(instance, limit)), rate)


def test_a_free_embedding_is_found_behind_a_late_one():
    links = (Link("a", "b", 1.0, delay=9.0), Link("a", "c", 1.0, delay=1.0), Link("c", "b", 1.0, delay=1.0))
    nodes = (Node("a", compute=100.0), Node("b", compute=100.0), Node("c"))
    functions = (Function("x", size=0.0, at=("a",)), Function("f", ("x",), 0.0))
    assert solve(limited(Instance(nodes, links, functions, (Output("f", "b"),)), 3.0)).status == "unbounded"


@pytest.mark.parametrize("seed", range(24))
def test_after_edits_of_capacities_a_warm_answer_equals_a_fresh_one(seed):
    rng, restricted = random.Random(seed), seed % 2 == 1
    instance = small_case(seed) if seed % 4 < 2 else with_delays(random_instance(seed, 6, 5, 3), seed)
    least = least_latency(instance, Options(restricted=restricted)).latency
    instance = limited(instance, 1.4 * (least or 1.0))
    warm = solve(instance, restricted=restricted)
    for _ in range(5):
        links, nodes, factor = list(instance.links), list(instance.nodes), rng.choice([0, 0.3, 0.7, 2, 5])
        link, node = rng.randrange(len(links)), rng.randrange(len(nodes))
        if nodes[node].compute and factor:
            nodes[node] = replace(nodes[node], compute=nodes[node].compute * factor)
        else:
            links[link] = replace(links[link], capacity=(links[link].capacity or 1.0) * factor)
        instance = replace(instance, links=tuple(links), nodes=tuple(nodes))
        warm = solve(instance, restricted=restricted, start=warm)
        assert_proven(instance, warm, solve(instance, restricted=restricted).rate)


def test_an_answer_under_a_looser_limit_is_a_safe_start():
    tight = known("germany50-sum8-tight")
    solution = solve(tight, start=solve(known("germany50-sum8-loose")))
    assert_proven(tight, solution, KNOWN["germany50-sum8-tight"]["general"])


def test_verify_refutes_a_bound_that_holds_only_under_a_tighter_limit():
    loose, solution = known("nobel-eu-chain6-loose"), solve(known("nobel-eu-chain6-tight"))
    assert "costs only" in audit_claim(loose, replace(solution, limits=loose.limits), 60).fault


@pytest.mark.parametrize(("count", "stretch"), [(8, 1.1), (10, 1.5), (24, 1.1)])
def test_a_sum_in_any_order_on_a_backbone_is_proven(count, stretch):
    instance = stretched(summed("germany50-fft8", count), stretch)
    solution = solve(instance)
    assert (solution.status, first_fault(instance, solution)) == ("optimal", None)
    fixed = replace(instance, functions=tuple(replace(f, any_order=False) for f in instance.functions))
    assert solve(fixed).rate <= solution.rate <= solve(replace(instance, limits=Limits())).rate * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_for_many_inputs_never_exceed_the_least_cost(seed, monkeypatch):
    instance, rng = summed("geant-fft4", 6), np.random.default_rng(seed)
    nodes = tuple(replace(node, compute=float(rng.choice([0, 1, 5]))) for node in instance.nodes)
    problem = make_problem(stretched(replace(instance, nodes=nodes), 1.1 + seed / 10), False)
    prices = rng.random(len(problem.capacity)) ** 4
    least = LabelSearch(problem).bound(prices, math.inf)
    every = bound_from_key_inputs(problem, problem.any_order[0], prices, prices, math.inf, unlimited())
    assert every == pytest.approx(least)
    monkeypatch.setattr(search, "_SPLITS_FOR_PROOF", 0)
    assert 0 < LabelSearch(problem).bound(prices, math.inf) < least


def test_labels_that_are_too_many_still_give_a_true_bound(monkeypatch):
    """Each hop is either quick or cheap, by another power of two, so no path beats another."""
    hops = 14
    nodes = tuple(Node(str(i)) for i in range(hops + 1))
    links = tuple(Link(str(i), str(i + 1), 1.0, "one-way", delay=d) for i in range(hops) for d in (0, 2.0**i))
    instance = Instance(nodes, links, (Function("x", at=("0",)),), (Output("x", str(hops)),))
    problem = make_problem(limited(instance, hops + 2 ** (hops - 1) + 1234), False)
    prices = np.array([price for i in range(hops) for price in (2.0**i, 0.0)])
    least = 2**hops - 1 - (2 ** (hops - 1) + 1234)
    assert LabelSearch(problem).bound(prices, math.inf) == least
    monkeypatch.setattr(labelling, "_MOST_ROOM", 1)
    bound, column = LabelSearch(problem).cheapest(prices, math.inf)
    assert 0.5 * least < bound < least <= column.cost(prices)
    monkeypatch.setattr(labelling, "_MOST_EFFORT", 1.0)
    assert LabelSearch(problem).cheapest(prices, math.inf) == (0.0, None)


@pytest.mark.parametrize("restricted", [False, True])
def test_shared_values_on_a_backbone_are_proven_and_repeatable(restricted):
    instance = stretched(delayed("geant-correlation6"), 1.1, restricted)
    first, second = (solve_with(instance, Options(restricted=restricted, tidy=False)) for _ in range(2))
    assert (first.status, first_fault(instance, first)) == ("optimal", None)
    assert first.rate < solve(replace(instance, limits=Limits()), restricted=restricted).rate
    assert first.embeddings == second.embeddings


def test_the_bound_is_never_above_the_rate_without_a_limit():
    instance = stretched(summed("geant-fft4", 6, sinks=7), 1.1)
    solution = solve(instance, oracle="heuristic")
    assert first_fault(instance, solution) is None
    unlimited_bound = solve(replace(instance, limits=Limits()), oracle="heuristic").upper_bound
    assert 0 < solution.rate <= solution.upper_bound <= unlimited_bound * (1 + 1e-6)


def test_a_stopped_search_for_the_least_latency_claims_nothing_false():
    stop = threading.Event()
    stop.set()
    answer = least_latency(two_ends(), Options(restricted=True), stop)
    assert answer.lower_bound <= 7
    assert not answer.proven or answer.latency == 7


def run_python(program, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, cwd=DATA.parents[1], env=os.environ | environment, text=True)


def test_the_least_latency_is_light_to_import():
    assert run_python("import sys, calp_gui.solver.least_latency; print('numba' in sys.modules)") == "False\n"


def test_labels_work_without_compiling():
    path = DATA / "latency" / "nobel-eu-chain6-tight.calp"
    output = run_python(
        f"from calp_gui import *; print(solve(load({str(path)!r})).rate)", NUMBA_DISABLE_JIT="1"
    )
    assert re.match(r"333\.33333", output)


def test_no_kernel_is_compiled_again_once_the_clock_runs():
    for seed in range(6):
        solve(limited(small_case(seed), 8), restricted=seed > 2)
    assert len(twin_of(labels.fill_labels).signatures) == len(twin_of(labels.cheapest_by).signatures) == 1


def test_a_path_never_runs_through_a_second_holder_of_its_source():
    """At no price, the way on from the first holder is as cheap as a start at the second."""
    links = tuple(Link(*pair, 1.0, delay=0.0) for pair in ("ab", "bc", "cd"))
    x = Function("x", size=0.0, at=("a", "c"))
    instance = Instance(tuple(map(Node, "abcd")), links, (x,), (Output("x", "b"), Output("x", "d")))
    problem = make_problem(limited(instance, 9.0), False)
    column = LabelSearch(problem).build(np.zeros(3))
    assert {send.target for send in to_embedding(problem, column, 1.0).sends} == {"b", "d"}
