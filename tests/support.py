"""Data and builders that tests of every layer share."""

import json
import os
import random
from dataclasses import replace
from pathlib import Path

import pytest

from calp_gui.formats.instance_file import from_document, load
from calp_gui.model.instance import MODES, Function, Instance, Link, Node, Output

DATA = Path(__file__).parent / "data"


def known(name):
    return load(DATA / "known" / f"{name}.calp")


def bench(name):
    return load(DATA / "bench" / f"{name}.calp")


def expected(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def tiny_cases():
    """(instance, general rate, restricted rate); a rate of None is unbounded."""
    rows = map(json.loads, (DATA / "tiny.jsonl").read_text(encoding="utf-8").splitlines())
    return [(from_document(row["instance"]), row["general"], row["restricted"]) for row in rows]


def tiny_cases_2(topic, version=2):
    """The same, for one topic of a later version."""
    rows = map(json.loads, (DATA / f"tiny-{version}.jsonl").read_text(encoding="utf-8").splitlines())
    return [
        (from_document(r["instance"]), r["general"], r["restricted"]) for r in rows if r["topic"] == topic
    ]


def reference(*parts):
    """A path in the data that may not be redistributed. Skips the test where that is absent."""
    folder = os.environ.get("CALP_REFERENCE")
    if not folder:
        pytest.skip("CALP_REFERENCE is not set")
    return Path(folder).joinpath(*parts)


def random_instance(seed, nodes=4, extra_links=2, sources=2, functions=3, decades=0.0):
    """An instance that may use every feature. Sizes spread over `decades` more orders of magnitude."""
    rng = random.Random(seed)
    names = [f"n{i}" for i in range(nodes)]

    def amount(choices):
        return rng.choice(choices) * 10 ** (rng.random() * decades)

    def some_nodes(most):
        return tuple(rng.sample(names, rng.randint(1, min(most, nodes))))

    ends = [(names[i], rng.choice(names[:i])) for i in range(1, nodes)]
    ends += [tuple(rng.sample(names, 2)) for _ in range(extra_links)]
    links = [
        Link(u, v, 0.0 if rng.random() < 0.03 else rng.choice([1, 1.5, 2, 3, 10]), mode, rng.randint(0, 5))
        for (u, v), mode in zip(ends, rng.choices(MODES, [6, 3, 1], k=len(ends)), strict=True)
    ]
    steps = [
        Function(f"x{i}", size=amount([1, 2, 6]), at=some_nodes(rng.choice([1, 1, 2])))
        for i in range(sources)
    ]
    for i in range(functions):
        inputs = tuple(f.id for f in rng.choices(steps, k=rng.randint(1, 3)))
        allowed = some_nodes(nodes) if rng.random() < 0.2 else None
        size, work = amount([0, 1, 1, 2, 3, 8, 8]), amount([0, 0.5, 1, 2])
        steps.append(Function(f"g{i}", inputs, size, allowed, work=work))
    read = {name for f in steps for name in f.inputs}
    wanted = [f.id for f in steps if f.id not in read or rng.random() < 0.15]
    sink = rng.choice(names)
    return Instance(
        nodes=tuple(
            Node(name, compute=rng.choice([0, 1, 4]) if rng.random() < 0.3 else None) for name in names
        ),
        links=tuple(links),
        functions=tuple(steps),
        outputs=tuple(Output(name, sink if rng.random() < 0.6 else rng.choice(names)) for name in wanted),
    )


def with_hardware(instance, rng, scale=1.0):
    """With some of: switches, channels, kinds of node and the roofline. Work is about `scale`."""
    busy = {output.at for output in instance.outputs}.union(*(f.at or () for f in instance.functions))
    nodes, links, functions = list(instance.nodes), list(instance.links), instance.functions
    if rng.random() < 0.6:
        nodes = [n if n.id in busy or rng.random() < 0.4 else Node(n.id, switch=True) for n in nodes]
        spokes = rng.sample(nodes, min(len(nodes), rng.randint(3, 5)))
        links += [replace(rng.choice(links), source=node.id, target="hub") for node in spokes]
        nodes.append(Node("hub", switch=True))
    if rng.random() < 0.6:
        by_ends = rng.random() < 0.6
        for number, link in enumerate(links):
            names = (link.source, link.target) if by_ends else tuple(rng.sample("pqrs", rng.randint(1, 2)))
            links[number] = (
                replace(link, channels=names) if link.mode != "duplex" and rng.random() < 0.9 else link
            )
    if rng.random() < 0.5:
        nodes = [replace(n, kind=rng.choice(["", "cpu", "gpu"])) for n in nodes]
        nodes = [
            replace(n, memory_bandwidth=n.compute * rng.choice([0.5, 2])) if n.compute else n for n in nodes
        ]
        measured = [(), (("gpu", 0.0),), (("gpu", 0.25 * scale), ("cpu", 3.0 * scale))]
        functions = tuple(
            replace(f, work_on=rng.choice(measured), memory_traffic=rng.choice([0, 2 * scale]))
            if f.inputs
            else f
            for f in functions
        )
    return replace(instance, nodes=tuple(nodes), links=tuple(links), functions=functions)


def traffic(solution):
    return sum(use.load + (use.load_back or 0) for use in solution.links)
