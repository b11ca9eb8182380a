"""Small instances from the templates, which a cap, tight memory or a latency limit makes hard."""

import math
import random
from dataclasses import replace

import networkx as nx

from calp_gui.model.collectives import build_collective
from calp_gui.model.instance import Limits, Output
from calp_gui.model.templates import computation, network
from calp_gui.model.templates.template import with_drawn_capacities, with_links

TUNING = range(48)
HELD_OUT = range(7200, 7224)  # never look into why one of these is slow or unproven
KINDS = ("cap", "memory", "latency")
NETWORKS = {
    "complete": lambda rng: network.complete(rng.randint(5, 7)),
    "grid": lambda rng: network.grid(rng.randint(3, 4), rng.randint(3, 5)),
    "torus": lambda rng: network.torus(rng.randint(3, 4), rng.randint(3, 4)),
    "ring": lambda rng: network.ring(rng.randint(6, 10)),
    "cube": lambda rng: network.hypercube(rng.randint(3, 4)),
    "leafspine": lambda rng: network.leaf_spine(2, rng.randint(3, 4), 2),
    "geometric": lambda rng: network.random_geometric(rng.randint(10, 25), rng.randrange(1000)),
}
TO_ONE_SINK = {
    "correlation": lambda rng: computation.correlation(rng.randint(4, 6)),
    "sum": lambda rng: computation.aggregation(rng.randint(6, 10), 2),
    "anysum": lambda rng: computation.any_order_sum(rng.randint(5, 10)),
    "fft": lambda rng: computation.fft(4),
}
# Memory binds only where several functions compete, and latency mostly where there are parts.
COMPUTATIONS = {
    "cap": ["correlation", "correlation", "sum", "anysum", "anysum", "fft", "allreduce", "allreduce"],
    "memory": ["correlation", "correlation", "sum", "fft", "reduce-scatter"],
    "latency": ["allreduce", "allreduce", "allreduce", "anysum", "correlation", "fft", "reduce-scatter"],
}


def limited(seed):
    """A name and an instance. The kinds take turns."""
    rng, kind = random.Random(f"limited {seed}"), KINDS[seed % 3]
    task = rng.choice(COMPUTATIONS[kind])
    # A host of a leaf-spine has one link, which would decide the rate to one sink alone.
    shape = rng.choice([name for name in NETWORKS if name != "leafspine" or task not in TO_ONE_SINK])
    if kind != "latency" and shape == "complete" and task == "reduce-scatter":  # no value needs a second hop
        shape = "torus"
    is_duplex = rng.random() < (0.2 if task in TO_ONE_SINK else 0.7)
    graph = with_links(NETWORKS[shape](rng), 1.0, "duplex" if is_duplex else "shared")
    if is_drawn := rng.random() < 0.4:
        graph = with_drawn_capacities(graph, 1.0, 3.0, seed)
    instance = _placed(task, graph, rng, avoids_bridges=kind != "latency")
    if kind == "cap":
        instance = replace(instance, limits=Limits(embeddings=rng.choice([1, 2, 2, 2, 3, 3, 4])))
    elif kind == "memory":
        instance = _short_of_memory(instance, rng.uniform(1.0, 1.4))
    else:
        instance = replace(instance, limits=Limits(latency=rng.choice([1.1, 1.3, 1.5]) * _latency(instance)))
    limit = f"cap{instance.limits.embeddings}" if kind == "cap" else kind
    return f"{seed}-{shape}{len(graph.nodes)}{'drawn' * is_drawn}-{task}-{limit}", instance


def _placed(task, graph, rng, avoids_bridges):
    hosts = [node.id for node in graph.nodes if not node.switch]
    if task not in TO_ONE_SINK:
        made = build_collective(task, hosts, 0, None)
        return replace(graph, functions=made.functions, outputs=made.outputs)
    if avoids_bridges:  # one between the terminals would decide the rate, whatever the limits
        core = max(nx.k_edge_components(_graph(graph), 2), key=len)
        hosts = [host for host in hosts if host in core or len(core) < 3]
    made, degree = TO_ONE_SINK[task](rng), _graph(graph).degree
    sink = max(rng.sample(hosts, 3), key=degree)
    others = rng.sample([host for host in hosts if host != sink], len(hosts) - 1)
    holders = iter(others * len(made.functions))
    functions = tuple(replace(f, at=(next(holders),)) if f.is_source else f for f in made.functions)
    return replace(graph, functions=functions, outputs=tuple(Output(o.function, sink) for o in made.outputs))


def _short_of_memory(instance, slack):
    """Every function takes one unit, and the hosts together have little more than one copy of each needs."""
    functions = tuple(f if f.is_source else replace(f, memory=1.0) for f in instance.functions)
    each = sum(f.memory for f in functions) / sum(not node.switch for node in instance.nodes)
    room = float(math.ceil(each if each == 1 else each * slack))
    nodes = tuple(node if node.switch else replace(node, memory=room) for node in instance.nodes)
    return replace(instance, nodes=nodes, functions=functions)


def _graph(instance):
    return nx.Graph((link.source, link.target, {"weight": 1 / link.capacity}) for link in instance.links)


def _latency(instance):
    """The least, found without the solver. Parts are as large as their inputs here, so they save no time."""
    far, ready = dict(nx.all_pairs_dijkstra_path_length(_graph(instance))), {}
    hosts = [node.id for node in instance.nodes if not node.switch]
    for f in instance.functions:
        made = {u: max((ready[q][u] for q in f.inputs), default=0.0) for u in f.at or hosts}
        ready[f.id] = {v: min(time + f.size * far[u][v] for u, time in made.items()) for v in hosts}
    return max(ready[output.function][output.at] for output in instance.outputs)
