"""Seeded instances for the solver's benchmarks. They use nothing that the release cannot read."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay

from calp_gui.model.instance import Function, Instance, Link, Node, Output
from calp_gui.model.templates import computation, network
from tests.support import random_instance

CAPACITIES = [10, 20, 40, 100]
NODES = [20, 30, 50, 70, 150, 400]
COMPUTATIONS = {
    "sum": lambda rng: computation.aggregation(rng.choice([8, 16, 24]), 2),
    "correlation": lambda rng: computation.correlation(rng.choice([6, 8, 12])),
    "fft": lambda rng: computation.fft(rng.choice([4, 8])),
    "matmul": lambda rng: computation.matrix_product(2),
    "sort": lambda rng: computation.sorting_network(rng.choice([4, 5])),
}
# Choose the solver's constants on other seeds than these, and never look into why one of these is slow.
HELD_OUT = range(9000, 9015)


def mixed(seed):
    """A name and an instance: a template with drawn sizes, placed at random on a geometric network."""
    rng, kind = random.Random(seed), list(COMPUTATIONS)[seed % len(COMPUTATIONS)]
    made, graph = COMPUTATIONS[kind](rng), network.random_geometric(rng.choice(NODES), seed)
    mode, is_limited = rng.choice(["shared", "shared", "duplex"]), rng.random() < 0.15
    # Terminals at the best connected nodes, since a thin link at one would decide the rate alone.
    degree = {node.id: 0 for node in graph.nodes}
    for link in graph.links:
        degree[link.source] += 1
        degree[link.target] += 1
    sink, *hubs = sorted(degree, key=lambda name: -degree[name] - rng.random())[: len(degree) // 2]
    functions = tuple(
        replace(f, size=rng.randint(3, 4), at=(rng.choice(hubs),))
        if f.is_source
        else replace(f, size=rng.randint(1, 4))
        for f in made.functions
    )
    return f"{kind}{len(functions)}-on-{len(degree)}-seed{seed}", Instance(
        tuple(Node(name, compute=rng.choice([5, 10, 20, 40]) if is_limited else None) for name in degree),
        tuple(Link(link.source, link.target, rng.choice(CAPACITIES), mode) for link in graph.links),
        functions,
        tuple(Output(output.function, sink) for output in made.outputs),
    )


def planar_sum(nodes, seed):
    """A sum of 32 sources over a triangulation of random points, drawn like the reference's planar instances.

    The terminals are in the better connected half, since a thin link at one would decide the rate alone.
    """
    rng, ends, width = random.Random(seed), _triangulation(nodes, seed), Counter()
    links = [Link(u, v, rng.choice([*CAPACITIES, 40])) for u, v in ends]
    for link in links:
        width.update({link.source: link.capacity, link.target: link.capacity})
    sink, *holders = rng.sample([node for node, _ in width.most_common(nodes // 2)], 33)
    return _on_links(nodes, links, _sum_tree(rng, holders, least_size=3), sink)


def congested_planar_sum(nodes, seed):
    """Far harder: wide links at the terminals move the bottleneck inside, where hundreds of links fill up."""
    rng = random.Random(seed)
    sink, *holders = terminals = [str(node) for node in rng.sample(range(nodes), 33)]
    functions = _sum_tree(rng, holders, least_size=1)
    links = [
        Link(u, v, 400 if u in terminals or v in terminals else rng.choice(CAPACITIES))
        for u, v in _triangulation(nodes, seed)
    ]
    return _on_links(nodes, links, functions, sink)


def mosaic(nodes, seed, bands=3):
    """A workflow like Montage: images are inflated, compared in pairs, corrected by the fit and added up."""
    rng, functions, outputs = random.Random(seed), [], []

    def add(size, *inputs):
        at = None if inputs else (str(rng.randrange(nodes)),)
        functions.append(Function(f"f{len(functions)}", inputs, round(size * rng.uniform(1, 1.05), 4), at))
        return functions[-1].id

    def in_two_files(size, *inputs):
        task = add(2.1 * size, *inputs)
        return add(size, task), add(size, task)

    header, sink = add(0.002), str(rng.randrange(nodes))
    for _ in range(bands):
        images = [in_two_files(33, add(12), header) for _ in range(rng.randint(4, 5))]
        pairs = [add(0.002, *one, *other, header) for one, other in combinations(images, 2)]
        fit = add(0.002, add(0.012, *pairs, add(0.01)), add(0.02))
        corrected = [file for image in images for file in in_two_files(33, *image, fit)]
        picture, area = in_two_files(2, add(0.02, *corrected[::2], add(0.008)), *corrected)
        outputs += [Output(area, sink), Output(add(0.2, picture), sink)]
    links = (Link(u, v, rng.choice(CAPACITIES), "duplex") for u, v in _triangulation(nodes, seed))
    return Instance(tuple(Node(str(u)) for u in range(nodes)), tuple(links), tuple(functions), tuple(outputs))


def _triangulation(nodes, seed):
    triangles = Delaunay(np.random.default_rng(seed).random((nodes, 2))).simplices.tolist()
    pairs = {tuple(sorted((corners[i - 1], corners[i]))) for corners in triangles for i in range(3)}
    return [(str(u), str(v)) for u, v in sorted(pairs)]


def _sum_tree(rng, holders, least_size):
    functions = [Function(f"x{i}", size=rng.randint(least_size, 4), at=(u,)) for i, u in enumerate(holders)]
    for i in range(len(holders) - 1):
        functions.append(Function(f"s{i}", (functions[2 * i].id, functions[2 * i + 1].id), rng.randint(1, 4)))
    return tuple(functions)


def _on_links(nodes, links, functions, sink):
    return Instance(
        tuple(Node(str(u)) for u in range(nodes)), tuple(links), functions, (Output(functions[-1].id, sink),)
    )


def long_sum(sources, seed):
    """A sum in pairs, of sources all over a grid of 100 nodes. Each embedding has some six steps a source."""
    rng = random.Random(seed)
    ends = [(u, u + 1) for u in range(100) if u % 10 < 9] + [(u, u + 10) for u in range(90)]
    links = [Link(str(u), str(v), rng.choice([10, 25, 40, 100])) for u, v in ends]
    functions = [Function(f"x{i}", at=(str(rng.randrange(100)),)) for i in range(sources)]
    for i in range(sources - 1):
        functions.append(Function(f"s{i}", (functions[2 * i].id, functions[2 * i + 1].id)))
    return _on_links(100, links, tuple(functions), "55")


def allgather(servers, gpus_each=8, uneven=False):
    """Each GPU has a fast link to its server's switch, and a slow one through an adapter to the network."""
    gpus = [f"gpu{server}.{place}" for server in range(servers) for place in range(gpus_each)]
    switches = [f"switch{server}" for server in range(servers)]
    relays = [*switches, *(f"adapter of {gpu}" for gpu in gpus), "network"]
    links, rng = [], random.Random(servers)
    for number, gpu in enumerate(gpus):
        links.append(Link(gpu, switches[number // gpus_each], 300, "duplex"))
        speed = rng.uniform(20, 30) if uneven else 25
        links += [Link(end, f"adapter of {gpu}", speed, "duplex") for end in (gpu, "network")]
    return Instance(
        (*map(Node, gpus), *(Node(name, compute=0) for name in relays)),
        tuple(links),
        tuple(Function(f"share of {gpu}", at=(gpu,)) for gpu in gpus),
        tuple(Output(f"share of {gpu}", other) for gpu in gpus for other in gpus if other != gpu),
    )


def dense(nodes, links, functions):
    """A random computation on a network whose links all run both ways, so that it has a rate."""
    drawn = random_instance(1, nodes, links - nodes + 1, functions // 10, functions - functions // 10)
    both_ways = tuple(Link(link.source, link.target, link.capacity or 1) for link in drawn.links)
    anywhere = tuple(f if f.is_source else Function(f.id, f.inputs, f.size) for f in drawn.functions)
    return Instance(drawn.nodes, both_ways, anywhere, drawn.outputs)


def grid_sum(nodes, seed, sources=8):
    """A sum in pairs of a few sources, on a square grid with drawn capacities."""
    rng, side = random.Random(seed), round(nodes**0.5)
    ends = [(u, u + 1) for u in range(nodes - 1) if (u + 1) % side] + [
        (u, u + side) for u in range(nodes - side)
    ]
    links = [Link(str(u), str(v), rng.choice([10, 25, 40, 100])) for u, v in ends]
    sink, *holders = map(str, rng.sample(range(nodes), sources + 1))
    return _on_links(nodes, links, tuple(replace(f, size=1) for f in _sum_tree(rng, holders, 1)), sink)
