"""Smooth schedules close and pass the checker, whatever the delays, lengths and loads."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from calp_gui.model.embedding import Compute, Embedding, Send, loads
from calp_gui.model.instance import Function, Instance, Link, Node, Output
from calp_gui.model.solution import blank_solution
from calp_gui.model.timing import latency
from calp_gui.schedule.checker import first_fault
from calp_gui.schedule.smooth import builder
from calp_gui.schedule.smooth.closing import slipped_starts
from calp_gui.schedule.smooth.interleaving import interleaved
from calp_gui.schedule.smooth.simulation import Sequencing
from calp_gui.schedule.step_graph import step_graphs
from tests.schedule.examples import parallel_links, plan_schedule, with_every_resource_full


def random_case(seed, decades, longest_delay):
    """Random placements and detours on a complete network, with every resource in use exactly full."""
    rng, names = random.Random(seed), "abcd"

    def amount():
        return rng.choice([0, 1, 2, 10 ** rng.uniform(-decades, decades)])

    pairs = [(u, v) for u in names for v in names if u < v]
    links = tuple(
        Link(
            u,
            v,
            1,
            rng.choice(["shared", "duplex"]),
            delay=rng.choice([0, longest_delay * rng.random() ** 4]),
        )
        for u, v in pairs
    )
    functions = [Function("x0", at=("a",)), Function("x1", size=amount(), at=("b",))]
    for number in range(2, rng.randint(3, 7)):
        inputs = functions[-1].id, rng.choice(functions).id if number > 2 else "x0"
        functions.append(Function(f"x{number}", inputs, amount(), work=amount()))
    nodes = tuple(Node(name, compute=rng.choice([None, 1])) for name in names)
    outputs = Output(functions[-1].id, "d"), Output("x0", "c")
    instance = Instance(nodes, links, tuple(functions), outputs)

    def embedding():
        site = {f.id: f.at[0] if f.at else rng.choice(names) for f in functions}
        held, sends = {name: [node] for name, node in site.items()}, []
        wanted = [(name, site[f.id]) for f in functions for name in f.inputs]
        for name, goal in [*wanted, *((output.function, output.at) for output in outputs)]:
            for node in (rng.choice(names), goal) if goal not in held[name] else ():
                if node not in held[name]:
                    source = held[name][-1]
                    sends.append(Send(name, pairs.index(tuple(sorted((source, node)))), source, node))
                    held[name].append(node)
        computes = tuple(Compute(f.id, site[f.id]) for f in functions if f.inputs)
        return Embedding(rng.choice([1, 2, 3, 7, rng.uniform(0.1, 5)]), computes, tuple(sends))

    embeddings = tuple(embedding() for _ in range(rng.randint(1, 5)))
    instance = with_every_resource_full(instance, loads(instance, embeddings))
    rate = sum(each.rate for each in embeddings)
    return instance, replace(blank_solution(instance, "general", "exact"), rate=rate, embeddings=embeddings)


RANGES = pytest.mark.parametrize(
    ("decades", "longest_delay"), [(0, 0), (0, 3), (1, 1e3), (7, 0), (7, 1), (0, 1e9), (7, 1e6)]
)


def assert_sound(instance, solution, form="same-embeddings"):
    plan = plan_schedule(instance, solution, 0.02, form)
    assert first_fault(instance, plan.schedule) is None
    assert plan.schedule.rate >= 0.98 * solution.rate
    used = (solution.embeddings[number] for number in set(plan.arrays.embedding.tolist()))
    slowest = max(latency(instance, each) for each in used)
    assert plan.schedule.steady_latency >= slowest * (1 - 1e-6)
    return plan.schedule.steady_latency / slowest


@RANGES
def test_full_networks_flow(decades, longest_delay):
    ratios = [assert_sound(*random_case(seed, decades, longest_delay)) for seed in range(25)]
    assert np.median(ratios) < 2.5


@RANGES
def test_the_compact_form_takes_the_same_ranges(decades, longest_delay):
    for seed in range(25):
        assert_sound(*random_case(seed, decades, longest_delay), "compact")


@RANGES
def test_the_last_resort_closes_any_order(monkeypatch, decades, longest_delay):
    rng = np.random.default_rng(0)

    def in_any_order(shop, _stop):
        size = len(shop.step)
        return slipped_starts(shop, Sequencing(rng.permutation(size), rng.integers(3, size=size)))

    monkeypatch.setattr(builder, "_starts", in_any_order)
    for seed in range(25):
        assert_sound(*random_case(seed, decades, longest_delay))


def test_no_result_waits_for_a_batch():
    case = parallel_links(1, math.sqrt(2), math.pi)
    smooth, compact = (plan_schedule(*case, 1e-4, form) for form in ("same-embeddings", "compact"))
    assert smooth.schedule.period == compact.schedule.period
    assert smooth.results.typical_latency <= smooth.schedule.steady_latency <= 2
    assert compact.schedule.steady_latency > 10


def test_the_embeddings_take_turns_by_their_shares():
    instance, solution = parallel_links(1, 2, 4)
    order = interleaved(step_graphs(instance, solution.embeddings, [10, 20, 40], {}), [10, 20, 40], 1)
    for stop in range(7, 71, 7):
        assert sorted(batch.embedding for batch in order[stop - 7 : stop]) == [0, 1, 1, 2, 2, 2, 2]
