"""Small instances that are hard to prove: those of tests/data/hard, and a sweep of their families.

python -m tests.benchmarks.families [--hard SECONDS] [--sweep SECONDS] [--allreduces SECONDS]

The sweep puts every computation on every network, with equal capacities and with sources and outputs spread
over the nodes that may compute. A limit of 0 leaves that part out.
"""

import argparse
import random
from dataclasses import replace
from itertools import cycle, product

from calp_gui import load, solve
from calp_gui.model.instance import Function, Instance, Output
from calp_gui.model.templates import computation, network
from calp_gui.model.verification import first_fault
from calp_gui.solver.compilation import prepare
from tests.benchmarks._measure import verdict
from tests.support import DATA, expected


def duplex(graph):
    return replace(graph, links=tuple(replace(link, mode="duplex") for link in graph.links))


def without_switches(graph, compute):
    """The paper's model, in which every node copies."""
    nodes = (replace(node, switch=False, compute=compute) if node.switch else node for node in graph.nodes)
    return replace(graph, nodes=tuple(nodes))


NETWORKS = {
    "complete10": network.complete(10),
    "ring9": network.ring(9),
    "grid3x4": network.grid(3, 4),
    "torus4x4": network.torus(4, 4),
    "hypercube3": network.hypercube(3),
    "hypercube4": network.hypercube(4),
    "duplex torus3x4": duplex(network.torus(3, 4)),
    "tree2x3": network.tree(2, 3),
    "fattree4": without_switches(network.fat_tree(4), None),
    "leafspine2x3x3": without_switches(network.leaf_spine(2, 3, 3), 0.0),
}


def stencil(width, depth):
    """Each value reads two neighbours of the layer before it. Sizes are drawn."""
    rng = random.Random(width * depth)
    layer = [Function(f"x{i}", size=rng.randint(1, 4)) for i in range(width)]
    functions = list(layer)
    for step in range(depth):
        reads = [(layer[i].id, layer[(i + 1) % width].id) for i in range(width)]
        layer = [Function(f"s{step}.{i}", pair, rng.randint(1, 4)) for i, pair in enumerate(reads)]
        functions += layer
    return Instance(functions=(*functions, Function("f", tuple(f.id for f in layer))), outputs=(Output("f"),))


def to_everyone(made, hosts):
    return replace(made, outputs=tuple(output for output in made.outputs for _ in range(hosts)))


def allgather(hosts):
    sources = tuple(Function(f"x{i}") for i in range(hosts))
    return to_everyone(Instance(functions=sources, outputs=tuple(Output(f.id) for f in sources)), hosts)


def with_wide_sums(made):
    """Twice the size of the sources, so that computing a sum at two nodes can pay."""
    return replace(made, functions=tuple(f if f.is_source else replace(f, size=2) for f in made.functions))


COMPUTATIONS = {
    "allgather": allgather,
    "allreduce": lambda hosts: to_everyone(computation.aggregation(hosts, 2), hosts),
    "allreduce, by threes": lambda hosts: to_everyone(computation.aggregation(hosts, 3), hosts),
    "allreduce, wide sums": lambda hosts: to_everyone(
        with_wide_sums(computation.aggregation(hosts, 2)), hosts
    ),
    "allreduce, any order": lambda hosts: to_everyone(computation.any_order_sum(hosts), hosts),
    "correlation": lambda hosts: computation.correlation(hosts + 4),
    "fft8": lambda _: computation.fft(8),
    "matmul2": lambda _: computation.matrix_product(2),
    "sort5": lambda _: computation.sorting_network(5),
    "stencil3x10": lambda _: stencil(3, 10),
    "stencil4x6": lambda _: stencil(4, 6),
}


def member(graph, make):
    hosts = [node.id for node in graph.nodes if node.compute != 0]
    made, holders, sinks = make(len(hosts)), cycle([*hosts[1:], hosts[0]]), cycle(hosts)
    functions = tuple(replace(f, at=(next(holders),)) if f.is_source else f for f in made.functions)
    return replace(
        graph, functions=functions, outputs=tuple(replace(o, at=next(sinks)) for o in made.outputs)
    )


def measured(name, instance, limit):
    """The solution, and how far its bound lies above its rate."""
    solution = solve(instance, time_limit=limit)
    assert first_fault(instance, solution) is None, name
    gap = 0.0 if solution.proven else solution.upper_bound / solution.rate - 1
    outcome = "proven" if solution.proven else f"bound {gap:.2%} above"
    print(f"| {name} | {solution.rate:.6g} | {solution.seconds:.2f} | {outcome} |", end="", flush=True)
    return solution, gap


def hard(limit):
    for name, known in expected(DATA / "hard").items():
        solution, gap = measured(name, load(DATA / "hard" / f"{name}.calp"), limit)
        if "general" in known:
            print(" proven within 10 s:", verdict(solution.proven and solution.seconds < 10))
        else:
            print(" within 2% of its bound:", verdict(gap <= 0.02 and solution.rate >= known["at_least"]))


def sweep(limit):
    gaps = []
    for (place, graph), (task, make) in product(NETWORKS.items(), COMPUTATIONS.items()):
        gaps.append(measured(f"{task} on {place}", member(graph, make), limit)[1])
        print()
    close = sum(0 < gap <= 0.02 for gap in gaps)
    print(f"Of {len(gaps)}, {gaps.count(0)} proven and {close} more within 2%; widest gap {max(gaps):.1%}")


def allreduces(limit):
    """In a fixed order, on more nodes than elimination reaches."""
    torus, rng = duplex(network.torus(5, 5)), random.Random(1)
    mixed = tuple(replace(link, mode="one-way") if rng.random() < 0.25 else link for link in torus.links)
    graphs = {"duplex torus5x5": torus, "torus5x5 with one-way links": replace(torus, links=mixed)}
    for (place, graph), task in product(graphs.items(), ("allreduce", "allreduce, wide sums")):
        gap = measured(f"{task} on {place}", member(graph, COMPUTATIONS[task]), limit)[1]
        print(" within 5% of its bound:", verdict(gap <= 0.05))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--hard", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--sweep", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--allreduces", type=float, default=5, metavar="SECONDS")
    arguments = parser.parse_args()
    prepare()
    for part, seconds in (
        (hard, arguments.hard),
        (sweep, arguments.sweep),
        (allreduces, arguments.allreduces),
    ):
        if seconds:
            part(seconds)
