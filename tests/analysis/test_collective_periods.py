"""Collectives get short periods and shallow trees, in the answer and in its schedule."""

import math
import random
import threading
from dataclasses import replace

import numpy as np
import pytest

import calp_gui
from calp_gui import load, solve
from calp_gui.analysis.whole_counts.search import fewest_results
from calp_gui.model.collectives import adders, build_collective, hosts
from calp_gui.model.embedding import capacities, loads, traffic
from calp_gui.model.instance import Instance, Limits, Link, Node
from calp_gui.model.solution import resource_uses, with_use
from calp_gui.model.templates import network
from calp_gui.model.templates.gpu_servers import gpu_servers
from calp_gui.model.verification import first_fault
from calp_gui.solver.api import solve_with
from calp_gui.solver.clock import unlimited
from calp_gui.solver.options import Options
from calp_gui.solver.problem.embeddings import to_embeddings
from calp_gui.solver.problem.problem import make_problem
from calp_gui.solver.starts.warm import earlier_columns
from calp_gui.solver.trees.packing import TreePacking
from calp_gui.solver.trees.shape import tree_shape
from tests.analysis.test_scheduling import shortest
from tests.benchmarks.periods import collective_on
from tests.support import DATA, bench


@pytest.fixture(autouse=True)
def tidying_has_time(monkeypatch):
    """Its effort is counted, but a busy machine could still run into its time limit."""
    monkeypatch.setattr("calp_gui.solver.clock.Clock.at_most", lambda clock, _: clock)


def untidied(instance):
    return solve_with(instance, Options(tidy=False))


@pytest.mark.parametrize(
    ("graph", "name", "least"),
    [
        (network.torus(4, 4), "allreduce", 32),
        (network.torus(3, 5), "allreduce", 15),
        (network.torus(6, 6), "allreduce", 72),  # 37 results would lose less than the tolerance
        (network.hypercube(3), "allreduce", 12),
        (network.ring(7), "allreduce", 7),
        (network.torus(3, 4), "allgather", 4),
        (network.torus(3, 4), "reduce-scatter", 4),
        (network.torus(4, 6), "broadcast", 4),
        (network.torus(3, 5), "reduce", 4),
    ],
)
def test_a_regular_network_is_exact_with_the_numerator_of_its_rate(graph, name, least):
    instance = collective_on(graph, name)
    plan = shortest(instance, untidied(instance), 0.002)
    assert (plan.schedule.results_per_period, plan.loss) == (least, 0)


def test_32_gpus_on_rails_have_few_results_under_way():
    instance = load(DATA / "hardware" / "allreduce-rails4x8.calp")
    plan = shortest(instance, solve(instance))
    assert (plan.schedule.results_per_period, plan.loss) == (160, 0)
    assert plan.schedule.steady_latency * plan.schedule.rate <= 128


def test_the_answer_is_quicker_and_smaller_at_the_same_rate_and_traffic():
    instance = load(DATA / "sums" / "allreduce-torus4x4.calp")
    first, answer = untidied(instance), solve(instance)
    assert first_fault(instance, answer) is None
    assert (answer.status, answer.rate) == ("optimal", pytest.approx(first.rate))
    assert {traffic(instance, embedding) for embedding in answer.embeddings} == {30}
    # No tree of this torus is less than four links deep.
    assert max(embedding.latency for embedding in answer.embeddings) <= 10
    assert len(answer.embeddings) <= 32 < len(first.embeddings)


def test_shallow_trees_do_not_buy_their_speed_with_traffic():
    graph = network.fat_tree(4)
    made = build_collective("allreduce", hosts(graph))
    instance = replace(graph, functions=made.functions, outputs=made.outputs)
    answer = solve(instance)
    # At best each of the two trees has 8 hops within an edge switch, 4 within a pod and 3 between pods.
    least = 2 * (8 * 2 + 4 * 4 + 3 * 6)
    assert sum(e.rate * traffic(instance, e) for e in answer.embeddings) <= 1.1 * least * answer.rate


def test_a_sum_may_end_at_a_switch_that_adds():
    graph = gpu_servers("", 1, 4, adding=1)
    made = build_collective("allreduce", hosts(graph), 0, adders(graph, hosts(graph)))
    instance = replace(graph, functions=made.functions, outputs=made.outputs)
    answer = untidied(instance)
    ((embedding, count),) = fewest_results(instance, answer, 1e-7, 100, False)
    assert count == 1
    assert len(embedding.sends) == 8


def test_a_stopped_search_finds_nothing():
    instance, stop = load(DATA / "sums" / "allreduce-torus4x4.calp"), threading.Event()
    stop.set()
    assert fewest_results(instance, untidied(instance), 0.001, 1000, False, stop=stop) is None


def test_other_computations_and_limits_on_the_plan_are_left_alone():
    torus = collective_on(network.torus(3, 3), "allreduce")
    assert tree_shape(make_problem(torus, False))
    for instance in (bench("geant-fft4"), replace(torus, limits=Limits(embeddings=2))):
        assert not tree_shape(make_problem(instance, False))


def random_collective(rng):
    """With switches, nodes that only forward, relays that may add, and limited processors."""
    ranks = [Node(f"r{n}", compute=rng.choice([None, None, 3.0])) for n in range(rng.randint(3, 6))]
    kinds = ({"switch": True}, {"compute": 0.0}, {"compute": 2.0}, {})
    nodes = ranks + [Node(f"s{n}", **rng.choice(kinds)) for n in range(rng.randint(0, 4))]
    names = rng.sample([node.id for node in nodes], len(nodes))
    ends = [(names[n], rng.choice(names[:n])) for n in range(1, len(names))]
    ends += [rng.sample(names, 2) for _ in range(rng.randint(1, 6))]
    links = [
        Link(*pair, rng.randint(1, 3), rng.choice(["duplex", "shared"]), delay=rng.choice([0, 0.5]))
        for pair in ends
    ]
    name = rng.choice(["allreduce", "allreduce", "reduce", "reduce-scatter", "allgather", "broadcast"])
    made = build_collective(name, [node.id for node in ranks])
    return Instance(tuple(nodes), tuple(links), made.functions, made.outputs)


def test_packed_trees_are_embeddings_that_fit_their_room():
    packed = 0
    for seed in range(60):
        instance = random_collective(random.Random(seed))
        problem = make_problem(instance, False)
        answer = solve_with(instance, Options("heuristic", tidy=False))
        if not (shape := tree_shape(problem)):
            continue
        rates = np.array([embedding.rate for embedding in answer.embeddings])
        packing = TreePacking(shape, earlier_columns(problem, answer), rates, unlimited(), seed)
        period = 1.25 * 24 / answer.rate
        if not (counted := packing.pack(24, problem.capacity * period, math.inf)):
            continue
        columns, counts = zip(*counted, strict=True)
        embeddings = to_embeddings(problem, columns, [count / period for count in counts])
        load, capacity = loads(instance, embeddings), capacities(instance)
        assert all(amount <= capacity[resource] * (1 + 1e-9) for resource, amount in load.items()), seed
        plan = replace(answer, status="bounded", rate=24 / period, embeddings=embeddings)
        use = {
            row.resource: (load.get(row.resource, 0.0), row.price) for row in resource_uses(instance, answer)
        }
        assert first_fault(instance, with_use(plan, instance, use)) is None, seed
        packed += 1
    assert packed >= 45


@pytest.mark.parametrize("servers", [2, 3, 4])
def test_the_buffer_of_a_template_cluster_takes_little_more_than_its_bound(servers):
    cluster = calp_gui.from_templates(f"gpu-servers:servers={servers}", "allreduce:buffer=1GB")
    result = calp_gui.solve(cluster)
    assert calp_gui.build_schedule(cluster, result).batch_time < 1.15 * cluster.batch / result.rate
