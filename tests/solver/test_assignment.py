"""Flows for each value, which take over from column generation on a congested network."""

import random
from dataclasses import replace

import pytest

from calp_gui import solve
from calp_gui.model.instance import Function, Output
from calp_gui.model.verification import first_fault
from calp_gui.solver.clock import unlimited
from calp_gui.solver.colgen import assignment, rate
from calp_gui.solver.colgen.master import Master
from calp_gui.solver.colgen.pool import pool_of
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.problem.problem import make_problem
from calp_gui.solver.starts.first import first_embedding
from tests.benchmarks._generated import congested_planar_sum
from tests.enumeration import best_rate
from tests.solver.test_rates import assert_proven
from tests.support import random_instance


def forest(seed, *sizes):
    """Each value has one use. Links, holders, allowed nodes and compute limits are as they were drawn."""
    instance, rng = random_instance(seed, *sizes), random.Random(seed)
    functions: list[Function] = []
    unread = []
    for f in instance.functions:
        inputs = (
            () if f.is_source else tuple(unread.pop(0) for _ in range(min(len(unread), rng.randint(1, 2))))
        )
        functions.append(replace(f, inputs=inputs, size=f.size or 0.5))
        unread.append(f.id)
    outputs = tuple(Output(name, rng.choice(instance.nodes).id) for name in unread)
    return replace(instance, functions=tuple(functions), outputs=outputs)


def by_flows_alone(instance):
    ledger = RateLedger(problem := make_problem(instance, False))
    first = first_embedding(problem, unlimited(), set()).columns
    ledger.take_primal(plan := Master(pool_of(problem, first)).solve(unlimited()))
    list(assignment.assigned(ledger, plan, unlimited()))
    assert not ledger.withdrawn
    return ledger


def test_plan_and_bound_enclose_the_listed_rate():
    cases = [
        (instance, best_rate(instance, False)) for instance in (forest(s, 4, 2, 2, 2) for s in range(25))
    ]
    cases = [(instance, best) for instance, best in cases if best]
    assert len(cases) > 12
    for instance, best in cases:
        ledger = by_flows_alone(instance)
        assert 0.98 * best < ledger.reached <= best * (1 + 1e-9) <= ledger.bound * (1 + 2e-9) < 1.02 * best


def test_they_close_in_on_a_congested_network():
    instance = congested_planar_sum(150, 0)
    ledger, best = by_flows_alone(instance), solve(instance).rate
    assert 0.99 * best < ledger.reached <= best * (1 + 1e-6) and ledger.bound < 1.02 * best


@pytest.mark.parametrize("restricted", [False, True])
def test_column_generation_proves_what_they_leave(monkeypatch, restricted):
    instances = [forest(seed, 12, 20, 6, 7) for seed in range(12)]
    rates = [solve(instance, restricted=restricted).rate for instance in instances]
    monkeypatch.setattr(assignment, "_MANY_EMBEDDINGS", 2)
    monkeypatch.setattr(assignment, "_WIDE_GAP", 1e-6)
    monkeypatch.setattr(assignment, "MANY_ARCS", 0)
    calls = []
    monkeypatch.setattr(rate, "assigned", lambda *given: calls.append(1) or assignment.assigned(*given))
    for instance, best in zip(instances, rates, strict=True):
        assert_proven(instance, solve(instance, restricted=restricted), best)
    assert len(calls) > 2


def test_a_plan_of_drawn_embeddings_is_valid():
    instance = forest(3, 12, 20, 6, 7)
    blank = replace(solve(instance), embeddings=())
    assert first_fault(instance, by_flows_alone(instance).solution(blank)) is None
