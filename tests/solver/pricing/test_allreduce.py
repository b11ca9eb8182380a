"""Pricing a tree whose result goes to many nodes."""

import random
from dataclasses import replace

import numpy as np
import pytest

from calp_gui import solve
from calp_gui.model.collectives import build_collective
from calp_gui.model.instance import Function, Instance, Link, Node, Output
from calp_gui.model.templates import computation, network
from calp_gui.model.verification import first_fault
from calp_gui.solver.audit import audit_claim
from calp_gui.solver.clock import unlimited
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.pricing.methods.elimination import Elimination
from calp_gui.solver.pricing.methods.first_to_know import first_to_know
from calp_gui.solver.pricing.methods.side_bounds import RoughBound
from calp_gui.solver.pricing.methods.tree_elimination import cheapest_on_tree
from calp_gui.solver.pricing.request import PricingRequest
from calp_gui.solver.pricing.unfolding import Unfolding
from calp_gui.solver.problem.problem import make_problem
from calp_gui.solver.reductions.contraction import contract
from calp_gui.solver.reductions.shared_links import shared_links
from tests.solver.pricing.test_bounds import least_by_program, least_listed
from tests.solver.test_any_order import some_prices
from tests.support import random_instance


def with_links(instance, mode):
    return replace(instance, links=tuple(replace(link, mode=mode) for link in instance.links))


def random_forest(seed, nodes, sources, sizes=(0, 1, 2, 5), replicas=2, other_outputs=0.2):
    """The last function goes to at least two nodes, and for an odd seed to all."""
    rng, graph = random.Random(seed), random_instance(seed, nodes, extra_links=nodes // 2)
    names = [node.id for node in graph.nodes]
    steps = [
        Function(f"x{i}", size=rng.choice(sizes), at=tuple(rng.sample(names, rng.randint(1, replicas))))
        for i in range(sources)
    ]
    unread = [step.id for step in steps]
    while len(unread) > 1:
        rng.shuffle(unread)
        inputs, unread = (
            tuple(unread[: (count := rng.choice([2, 2, 3]))]),
            [*unread[count:], f"s{len(steps)}"],
        )
        allowed = tuple(rng.sample(names, 2)) if rng.random() < 0.15 else None
        steps.append(Function(unread[-1], inputs, rng.choice(sizes), allowed, work=rng.choice([0, 1])))
    outputs = [Output(unread[0], u) for u in rng.sample(names, nodes if seed % 2 else rng.randint(2, nodes))]
    outputs += [Output(f.id, rng.choice(names)) for f in steps[:-1] if rng.random() < other_outputs]
    return replace(graph, functions=tuple(steps), outputs=tuple(outputs))


def least_on_tree(problem, prices):
    return cheapest_on_tree(contract(problem, prices, prices + 1e-3), unlimited())[0]


def test_one_table_a_function_finds_the_cheapest_embedding():
    for seed in range(60):
        problem = make_problem(random_forest(seed, nodes=3 + seed % 2, sources=3 - seed % 2), seed % 3 == 0)
        prices = some_prices(problem, seed)
        small = contract(problem, prices, prices + 1e-3)
        cost, computed, carried = cheapest_on_tree(small, unlimited())
        assert cost == pytest.approx(least_listed(problem, prices)), seed
        if cost < np.inf:
            assert small.lift(computed, carried, prices + 1e-3).cost(prices) == pytest.approx(cost), seed


def test_on_shared_links_a_tree_in_and_a_spanning_tree_out_are_cheapest():
    exact = 0
    for seed in range(1, 80, 2):
        instance = random_forest(seed, 7, 6, sizes=(1,), replicas=1, other_outputs=0)
        problem = make_problem(with_links(instance, "shared"), False)
        prices, tables = some_prices(problem, seed), Unfolding(problem)
        least = least_on_tree(problem, prices)
        assert tables.fill(prices) == pytest.approx(least), seed
        if least < np.inf:
            assert tables.build(prices).cost(prices) == pytest.approx(least), seed
            exact += 1
    assert exact >= 25


@pytest.mark.parametrize("mode", ["shared", "duplex"])
def test_no_bound_or_program_counts_on_one_site_where_two_are_cheaper(mode):
    gains = 0
    for seed in range(90):
        instance = with_links(random_forest(seed, 5, 2 + seed % 3, (1, 1, 8), 1 + seed % 2, 0.05), mode)
        problem = make_problem(instance, False)
        prices = some_prices(problem, seed)
        least = least_on_tree(problem, prices)
        assert Unfolding(problem).fill(prices) <= least * (1 + 1e-9), seed
        assert least_by_program(problem, prices) == pytest.approx(least), seed
        gains += least < 0.999 * least_on_tree(make_problem(instance, True), prices)
    assert gains >= 5, "too few cases in which a second site pays"


def test_the_first_node_to_know_bounds_every_allreduce_and_often_exactly():
    exact = 0
    for seed in range(240):
        sizes = [(1,), (1, 2), (1, 1, 3, 20), (0, 0.7, 1)][seed // 2 % 4]
        instance = random_forest(
            seed, 4 + seed % 3, 2 + seed % 5, sizes, 1 + (seed % 7 == 0), other_outputs=0
        )
        problem = make_problem(instance, False)
        prices = some_prices(problem, seed) if seed % 3 else np.ones(len(problem.capacity))
        least, bound = (
            least_on_tree(problem, prices),
            first_to_know(contract(problem, prices, prices), prices),
        )
        assert bound <= least * (1 + 1e-9), seed
        exact += (
            problem.is_open_allreduce and Unfolding(problem).fill(prices) < 0.99 * least < bound * 0.99001
        )
    assert exact >= 10


def test_the_first_node_to_know_agrees_with_enumeration():
    for seed in range(30):
        problem = make_problem(random_forest(seed, 3, 3, (1, 1, 2), other_outputs=0), False)
        prices = some_prices(problem, seed)
        assert (
            first_to_know(contract(problem, prices, prices), prices) <= least_listed(problem, prices) + 1e-9
        )


def test_a_sum_in_any_order_is_bounded_where_nodes_without_an_input_add():
    whole_wins = 0
    for seed in range(60):
        instance = random_forest(seed, 5, 3, (1,), 1, other_outputs=0)
        sources = instance.functions[:3]
        total = Function("f", tuple(x.id for x in sources), (1, 4, 9, 9)[seed // 2 % 4], any_order=True)
        outputs = tuple(replace(output, function="f") for output in instance.outputs)
        instance = replace(instance, functions=(*sources, total), outputs=outputs)
        problem = make_problem(instance, False)
        prices = some_prices(problem, seed)
        least, bound = least_by_program(problem, prices), Unfolding(problem).fill(prices)
        assert bound <= least * (1 + 1e-6), seed
        whole_wins += least < 0.999 * least_by_program(make_problem(instance, True), prices)
    assert whole_wins >= 10


def test_the_bound_at_a_hub_that_adds_counts_the_way_in_and_the_way_out():
    star = with_links(network.star(6), "duplex")
    made = build_collective("allreduce", [node.id for node in star.nodes[1:]])
    problem = make_problem(replace(star, functions=made.functions, outputs=made.outputs), False)
    assert not problem.one_site_suffices[-1]
    # A send in and a send out for each leaf make 12. Computing at a leaf takes 10 for the inputs alone.
    assert 10 <= Unfolding(problem).fill(np.ones(12)) <= 12


def exchange(mode="shared", size=1, holders=("a",), more=()):
    """x and y lie beside the two nodes that want their sum."""
    links = tuple(Link(u, v, 1, mode) for u in "ab" for v in "cd")
    functions = Function("x", at=holders), Function("y", at=("b",)), Function("f", ("x", "y"), size)
    return Instance(tuple(map(Node, "abcd")), links, functions, (Output("f", "c"), Output("f", "d"), *more))


def test_one_site_suffices_only_with_every_premise():
    assert make_problem(exchange(), False).one_site_suffices[-1]
    changes = {"mode": "duplex"}, {"mode": "one-way"}, {"size": 2}, {"holders": ("c", "d")}
    for change in (*changes, {"more": (Output("x", "b"),)}):
        assert not make_problem(exchange(**change), False).one_site_suffices[-1], change


def test_sharing_duplex_links_gives_a_bound_that_is_exact_at_equal_prices():
    for seed in range(1, 40, 2):
        instance = random_forest(seed, 6, 5, sizes=(1,), replicas=1, other_outputs=0)
        problem = make_problem(with_links(instance, "duplex"), False)
        shared, prices = shared_links(problem), some_prices(problem, seed)
        lowest = shared.lowest(prices)
        bound, equal = Unfolding(shared.problem).fill(lowest), lowest[shared.merged]
        assert bound == pytest.approx(least_on_tree(problem, equal)), seed
        assert (equal <= prices).all()
        assert shared.problem.capacity @ lowest == pytest.approx(problem.capacity @ equal)


def allreduce(graph, size):
    made, names = computation.aggregation(len(graph.nodes), 2), [node.id for node in graph.nodes]
    holders = iter([*names[1:], names[0]])
    functions = [
        replace(f, at=(next(holders),)) if f.is_source else replace(f, size=size) for f in made.functions
    ]
    outputs = tuple(replace(made.outputs[0], at=name) for name in names)
    return replace(graph, functions=tuple(functions), outputs=outputs)


@pytest.mark.parametrize(
    ("graph", "mode", "size"),
    [
        (network.torus(5, 5), "shared", 1),
        (network.hypercube(4), "duplex", 1),
        (network.torus(3, 4), "shared", 2),
    ],
)
def test_an_allreduce_in_a_fixed_order_is_proven_and_the_proof_can_be_audited(graph, mode, size):
    instance = allreduce(with_links(graph, mode), size)
    solution = solve(instance)
    assert solution.status == "optimal" and first_fault(instance, solution) is None
    assert audit_claim(instance, solution, 60).confirmed


def test_a_rough_bound_builds_no_table_over_parts_that_one_way_links_keep_apart(monkeypatch):
    core = with_links(network.hypercube(3), "duplex")
    sensors = tuple(Node(f"sensor{i}") for i in range(24))
    uplinks = tuple(Link(node.id, core.nodes[i % 8].id, 1, "one-way") for i, node in enumerate(sensors))
    made = allreduce(Instance(sensors), 1)
    outputs = tuple(replace(made.outputs[0], at=node.id) for node in core.nodes)
    instance = replace(made, nodes=core.nodes + sensors, links=core.links + uplinks, outputs=outputs)
    problem = make_problem(instance, False)
    prices = np.linspace(1, 2, len(problem.capacity))
    monkeypatch.setattr(Elimination, "price", lambda *_: pytest.fail("2^25 entries a function"))
    oracle = make_oracle("auto", problem, unlimited())
    oracle.spent = 1.0
    oracle.local_searches = 1000
    assert oracle.method(RoughBound).glance(PricingRequest(prices, prices)).bounds[0].cost > 0
