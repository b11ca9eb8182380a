"""The search for collectives on time, alone, against enumeration and against the integer program."""

import math
import random

import numpy as np
import pytest

from calp_gui import solve
from calp_gui.model.collectives import build_collective
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
from calp_gui.model.templates import network
from calp_gui.model.templates.template import with_drawn_capacities, with_links
from calp_gui.model.verification import first_fault
from calp_gui.solver.clock import unlimited
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.labels.search import LabelSearch
from calp_gui.solver.limits.plan_ledger import packed
from calp_gui.solver.pricing.on_time.branching import Effort
from calp_gui.solver.pricing.on_time.collective import as_collective
from calp_gui.solver.problem.problem import make_problem
from calp_gui.solver.programs.embedding import solve_on_time, timed_program
from tests.solver.latency.cases import limited, listed, on_time, telling_limits


def drawn(seed, nodes, extra_links, inputs):
    """One result, or a multicast beside it. Some have replicas, switches, work or sizes that differ."""
    rng, names = random.Random(seed), [f"n{i}" for i in range(nodes)]
    hosts = names[rng.random() < 0.4 :]
    others = [
        Node(name, **rng.choice([{"switch": True}, {"compute": 0}])) for name in names if name not in hosts
    ]
    speeds, sizes = rng.choice([[None], [None], [None, 1, 3]]), rng.choice([[1], [1], [1, 2], [0, 1, 3]])
    ends = [(name, rng.choice(names[:i])) for i, name in enumerate(names) if i]
    ends += [rng.sample(names, 2) for _ in range(extra_links)]
    is_even, links = rng.random() < 0.3, []
    for i, pair in enumerate(ends):
        mode = rng.choice(["shared", "duplex", "one-way"][: 2 + (i >= nodes - 1)])
        capacity, delay = (1, 0) if is_even else (rng.uniform(1, 3), rng.choice([0, 0, 1]))
        links.append(Link(*pair, capacity, mode, delay=delay))
    sources = [
        Function(f"x{i}", size=rng.choice(sizes), at=tuple(rng.sample(hosts, rng.choice([1, 1, 1, 2]))))
        for i in range(inputs)
    ]
    result = Function("f", tuple(x.id for x in sources), rng.choice(sizes), any_order=rng.random() < 0.7)
    outputs = [Output("f", name) for name in rng.sample(hosts, rng.choice([1, 2, len(hosts), len(hosts)]))]
    if rng.random() < 0.2:
        sources.append(Function("y", at=(hosts[0],)))
        outputs += [Output("y", name) for name in hosts[1:]]
    computers = [Node(name, compute=rng.choice(speeds)) for name in hosts]
    return Instance((*others, *computers), tuple(links), (*sources, result), tuple(outputs))


def some_prices(problem, rng):
    return rng.random(len(problem.capacity)) * (rng.random(len(problem.capacity)) < 0.85)


def by_program(problem, prices):
    model = timed_program(problem, problem.deadline)
    program, unit = model.priced(prices, 20.0)
    return solve_on_time(model, program.cost, unlimited(), None, 0.0, np.inf)[0] * unit


def check(problem, prices, least):
    collective = as_collective(problem)
    for ascents, per_tree in [(0, 1), (30, 3), (math.inf, math.inf)]:
        found = collective.search(prices, math.inf, Effort(unlimited(), ascents, per_tree))
        assert found.bound <= least * (1 + 1e-6) + 1e-7
        columns = [collective.column(layouts) for layouts in found.embeddings]
        for column in filter(None, columns):
            assert column.cost(prices) >= least * (1 - 1e-6) - 1e-7
            if len(column.rows):
                (ledger := RateLedger(problem)).take_primal(packed(problem, [column]))
                blank = solve(problem.instance, restricted=problem.restricted, time_limit=1e-9)
                assert first_fault(problem.instance, ledger.solution(blank)) is None
    if collective.is_exact:
        assert found.bound == pytest.approx(least, rel=1e-6, abs=1e-7)
        assert (columns[-1].cost(prices) if columns else math.inf) == pytest.approx(least, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("seed", range(24))
def test_the_cheapest_is_that_of_enumeration(seed):
    instance, rng = drawn(seed, 3 + seed % 2, 1 - seed % 2, 3), np.random.default_rng(seed)
    for restricted in (False, True):
        ways = listed(instance, restricted)
        for limit in telling_limits(ways):
            problem = make_problem(limited(instance, limit), restricted)
            prices = some_prices(problem, rng)
            price = dict(zip(problem.resources, prices, strict=True))
            costs = [sum(price[r] * amount for r, amount in use.items()) for use in on_time(ways, limit)]
            check(problem, prices, min(costs, default=math.inf))


@pytest.mark.parametrize("seed", range(12))
def test_the_cheapest_is_that_of_the_integer_program(seed):
    instance, rng = drawn(seed, 7, 5, 4), np.random.default_rng(seed)
    least, _ = LabelSearch(make_problem(instance, False)).quickest()
    problem = make_problem(limited(instance, least * rng.uniform(1, 1.8)), seed % 4 == 3)
    prices = some_prices(problem, rng)
    check(problem, prices, by_program(problem, prices))


def test_branching_closes_the_gap_that_dual_ascent_leaves():
    gaps = 0
    for seed in range(8):
        graph = with_drawn_capacities(network.complete(9), 1.0, 3.0, seed)
        made = build_collective("broadcast", [node.id for node in graph.nodes])
        instance = Instance(graph.nodes, graph.links, made.functions, made.outputs)
        problem = make_problem(limited(instance, 1.3), False)
        prices = 1 + np.random.default_rng(seed).random(len(problem.capacity))
        least = by_program(problem, prices)
        check(problem, prices, least)
        gaps += (
            as_collective(problem).search(prices, math.inf, Effort(unlimited(), 0, 1)).bound < 0.999 * least
        )
    assert gaps


def test_an_allreduce_too_tight_for_parts_is_proven():
    cube = with_links(network.hypercube(3), 1.0, "duplex")
    made = build_collective("allreduce", [node.id for node in cube.nodes])
    instance = Instance(cube.nodes, cube.links, made.functions, made.outputs, limits=Limits(latency=3))
    solution = solve(instance)
    # No time is left to pass the sum on, so each of 8 values goes to 7 nodes, over 24 arcs.
    assert (solution.status, solution.proof) == ("optimal", "timed trees")
    assert solution.rate == pytest.approx(24 / 56)
    assert first_fault(instance, solution) is None
