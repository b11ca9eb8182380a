"""Hard and large instances: time, memory, the first bound, and how well the time limit is kept.

python -m tests.benchmarks.growth

With CALP_REFERENCE set, it also runs the real and large instances there.
"""

import os
import random
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

from calp_gui import load, save, solve
from calp_gui.model.instance import Function, Instance, Link, Node, Output
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from tests.benchmarks._measure import solved, verdict
from tests.support import bench, expected, known, random_instance

SHORT_LIMIT = 2.0


def planar_sum(nodes, seed, sources=32):
    """A sum tree over a triangulation of random points."""
    rng = random.Random(seed)
    triangles = Delaunay(np.random.default_rng(seed).random((nodes, 2))).simplices.tolist()
    pairs = sorted({tuple(sorted((corners[i - 1], corners[i]))) for corners in triangles for i in range(3)})
    sink, *holders = map(str, rng.sample(range(nodes), sources + 1))
    functions = [Function(f"x{i}", size=rng.randint(1, 4), at=(node,)) for i, node in enumerate(holders)]
    for i in range(sources - 1):
        functions.append(Function(f"s{i}", (functions[2 * i].id, functions[2 * i + 1].id), rng.randint(1, 4)))
    # Wide links at the terminals put the bottleneck inside the network, which is the hard case.
    wide = {sink, *holders}
    ends = [(str(u), str(v)) for u, v in pairs]
    links = tuple(Link(u, v, 400 if wide & {u, v} else rng.choice([10, 20, 40, 100])) for u, v in ends)
    return Instance(
        tuple(Node(str(u)) for u in range(nodes)), links, tuple(functions), (Output(functions[-1].id, sink),)
    )


def describe(path):
    result, peak = solved(path)
    print(
        f"{path.stem:<26}{result['status']:>8}{result['seconds']:7.2f} s{peak:6.0f} MB"
        f"{result['rounds']:5} rounds"
        f"   rate {result['rate']:.7g}, bound {result['upper_bound']:.7g}",
        flush=True,
    )
    return result, peak


def reference_cases(folder):
    for name, facts in expected(folder / "real").items():
        result, _ = describe(folder / "real" / f"{name}.calp")
        if "at_least" in facts:
            met = facts["at_least"] <= result["rate"] >= result["upper_bound"] / 1.001
            print(f"    at least {facts['at_least']} and within 0.1% of the bound: {verdict(met)}")
    for name in expected(folder / "large"):
        result, peak = describe(folder / "large" / f"{name}.calp")
        met = result["status"] == "optimal" and result["seconds"] < 30 and peak < 1000
        print(f"    proven within 30 s and 1 GB: {verdict(met)}")


def under_a_limit(title, instance):
    reports = []
    began = time.perf_counter()
    solve_with(instance, Options(time_limit=SHORT_LIMIT), on_progress=reports.append)
    taken = time.perf_counter() - began
    first = next((report.seconds for report in reports if report.upper_bound is not None), None)
    bound = "no bound" if first is None else f"first bound at {first:.2f} s"
    if len(instance.nodes) <= 500:
        bound += f": {verdict(first is not None and first < 1)}"
    print(f"{title:<40}{taken:5.2f} s: {verdict(taken < SHORT_LIMIT + 1)}; {bound}", flush=True)


def main(scratch):
    solve(known("two-routes"))  # compiles or loads the kernels
    if reference := os.environ.get("CALP_REFERENCE"):
        reference_cases(Path(reference, "instances"))
    print("\nGenerated planar networks, summing 32 sources")
    for nodes in (500, 5000):
        for seed in range(3):
            save(planar_sum(nodes, seed), path := scratch / f"planar{nodes}-seed{seed}.calp")
            describe(path)
    print(f"\nWall time under a limit of {SHORT_LIMIT:g} s (target: within 1 s of it)")
    under_a_limit("gabriel500-correlation16", bench("gabriel500-correlation16"))
    under_a_limit("planar, 5,000 nodes", load(path))
    under_a_limit("500 nodes, 5,000 functions", dense(500, 2_000, 5_000))
    under_a_limit("500 nodes, 50,000 links, 5,000 functions", dense(500, 50_000, 5_000))
    under_a_limit("every limit at once", dense(10_000, 50_000, 5_000))


def dense(nodes, links, functions):
    """A random computation on a network whose links all run both ways, so that it has a rate."""
    drawn = random_instance(1, nodes, links - nodes + 1, functions // 10, functions - functions // 10)
    both_ways = tuple(Link(link.source, link.target, link.capacity or 1) for link in drawn.links)
    anywhere = tuple(f if f.is_source else Function(f.id, f.inputs, f.size) for f in drawn.functions)
    return Instance(drawn.nodes, both_ways, anywhere, drawn.outputs)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
