"""Leaving out the values that are never worth sending must not change the cheapest embedding's cost."""

import random
from dataclasses import replace

import numpy as np
import pytest

from calp_gui import solve
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
from calp_gui.model.verification import first_fault
from calp_gui.solver.clock import unlimited
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.pricing.methods import reduced
from calp_gui.solver.pricing.request import PricingRequest
from calp_gui.solver.problem.problem import make_problem
from calp_gui.solver.reductions.inlining import inlining
from tests.benchmarks._generated import mosaic
from tests.enumeration import best_rate
from tests.solver.pricing.test_bounds import least_by_program, least_listed
from tests.solver.test_any_order import some_prices
from tests.solver.test_rates import assert_proven
from tests.support import random_instance, with_hardware


@pytest.fixture(autouse=True)
def from_the_start(monkeypatch):
    monkeypatch.setattr(reduced, "_BRIEF_SOLVE", 0.0)


def reducible(instances):
    problems = (make_problem(instance, False) for instance in instances)
    return [problem for problem in problems if inlining(problem)]


def assert_priced_alone(problem, prices, least):
    request = PricingRequest(prices, prices + 1e-3)
    (attempt,) = (
        (oracle := make_oracle("exact", problem, unlimited())).method(reduced.Inlined).attempts(request)
    )
    result = attempt.run(request)
    assert result.bound_at(prices).cost == pytest.approx(least, rel=1e-6, abs=1e-9)
    costs = [column.on(oracle.problem).cost(prices) for column in result.columns]
    assert min(costs, default=np.inf) == pytest.approx(least, rel=1e-6, abs=1e-9)


def test_it_costs_what_the_cheapest_listed_embedding_does():
    problems = reducible(random_instance(seed, 3, 1, 2, 3) for seed in range(150))
    assert len(problems) > 20
    for seed, problem in enumerate(problems):
        prices = some_prices(problem, seed)
        assert_priced_alone(problem, prices, least_listed(problem, prices))
        assert_proven(problem.instance, solve(problem.instance), best_rate(problem.instance, False))


def test_deeper_computations_on_hardware_agree_with_the_program_of_the_whole():
    drawn = (with_hardware(random_instance(seed, 4, 2, 3, 7), random.Random(seed)) for seed in range(60))
    problems = reducible(drawn)
    assert len(problems) > 20
    for seed, problem in enumerate(problems):
        prices = some_prices(problem, seed)
        assert_priced_alone(problem, prices, least_by_program(problem, prices))
        assert first_fault(problem.instance, solve(problem.instance)) is None


def split(task=4.0, compute=None, **file):
    """A task shrinks its input, and its result is only split into two files."""
    functions = [Function("raw", size=9, at=("a",)), Function("task", ("raw",), task, work=0)]
    functions += [Function(name, ("task",), 2, **file) for name in "xy"]
    nodes = Node("a", compute=compute), Node("b")
    return Instance(nodes, (Link("a", "b", 1),), tuple(functions), (Output("x", "b"), Output("y", "b")))


def test_a_result_that_is_only_split_is_left_out():
    assert inlining(make_problem(split(), False)).kept.tolist() == [0, 2, 3]


@pytest.mark.parametrize(
    "instance",
    [
        split(task=3.9),
        split(at=("b",)),
        split(compute=1, work=9),
        replace(split(), limits=Limits(latency=99)),
    ],
)
def test_it_stays_where_sending_it_may_pay(instance):
    assert inlining(make_problem(instance, False)) is None


def test_a_mosaic_loses_its_inflated_files_and_is_proven(monkeypatch):
    monkeypatch.setattr(reduced, "_BRIEF_SOLVE", 0.005)  # so that the search changes over on its way
    instance = mosaic(12, 0, bands=1)
    problem = make_problem(instance, False)
    assert len(inlining(problem).kept) < problem.function_count / 2
    solution = solve(instance)
    assert solution.status == "optimal" and first_fault(instance, solution) is None
