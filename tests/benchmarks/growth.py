"""Large instances: time, memory, the first bound, and how well the time limit is kept.

python -m tests.benchmarks.growth [--release SECONDS]

`--release` solves each with the release too, under that limit; it seldom finishes the largest.
With CALP_REFERENCE set, the real and large instances there are included.
"""

import argparse
import os
import tempfile
import time
from itertools import product
from pathlib import Path

from calp_gui import load, save, solve
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from tests.benchmarks._generated import allgather, congested_planar_sum, dense, mosaic, planar_sum
from tests.benchmarks._measure import table_head, table_row, verdict
from tests.benchmarks._side_by_side import ROOT, release_in, solver_in
from tests.support import bench, expected, known

LIMIT, SHORT_LIMIT = 40, 2.0
PLANAR_TARGET, ALLGATHER_TARGET = 30, 10  # seconds to the proof
WORKFLOW_TARGET, CONGESTED_GAP = 10, 0.02


def cases(scratch):
    """Files, each with the seconds within which it should be proven."""
    if reference := os.environ.get("CALP_REFERENCE"):
        for folder in (Path(reference, "instances", name) for name in ("real", "large")):
            yield from ((folder / f"{name}.calp", PLANAR_TARGET) for name in expected(folder))
    for name, draw, nodes in (
        ("planar", planar_sum, 500),
        ("planar", planar_sum, 5000),
        ("congested", congested_planar_sum, 5000),
    ):
        for seed in range(5):
            save(draw(nodes, seed), path := scratch / f"{name}{nodes}-seed{seed}.calp")
            yield path, PLANAR_TARGET
    save(allgather(32), path := scratch / "allgather-on-256-gpus.calp")
    yield path, ALLGATHER_TARGET


def in_fresh_process(tree, path, limit, seed=0):
    with solver_in(tree) as solve_file:
        return solve_file(path, seed, limit)


def outcome(run):
    if run.status == "optimal":
        return f"{run.proof:.2f}"
    return f"{run.bound / run.rate - 1:.1%} from its bound" if run.rate and run.bound else "no answer"


def to_the_proof(scratch, release_limit):
    release = release_limit and release_in(scratch)
    print("Seconds\n")
    titles = ["instance", "whole call", "to the proof", "target", "MB", "rounds", "cores in use"]
    table_head(*titles, *(["release: whole call", "to the proof"] if release else []))
    for path, target in cases(scratch):
        run = in_fresh_process(ROOT, path, LIMIT)
        met = f"{target}: {verdict(run.status == 'optimal' and run.proof < target)}"
        if path.stem.startswith("congested"):
            met = f"{CONGESTED_GAP:.0%}: {verdict(run.bound <= run.rate * (1 + CONGESTED_GAP))}"
        cells = [path.stem, f"{run.whole:.2f}", outcome(run), met, f"{run.peak:.0f}"]
        cells += [run.rounds, f"{run.cpu / run.whole:.1f}"]
        if release:
            old = in_fresh_process(release, path, release_limit)
            cells += [f"{old.whole:.2f}", outcome(old)]
        table_row(*cells)


def workflows(scratch, release_limit):
    """How long their proofs take depends on the solver's seed."""
    release = release_limit and release_in(scratch)
    paths = [scratch / f"mosaic-on-{nodes}.calp" for nodes in (20, 40)]
    for seed, path in enumerate(paths):
        save(mosaic(20 + 20 * seed, seed), path)
    if reference := os.environ.get("CALP_REFERENCE"):
        paths.append(Path(reference, "instances", "real", "montage-on-geant.calp"))
    print("\nSeconds to the proof\n")
    table_head("instance", "seed", "now", f"within {WORKFLOW_TARGET}", *(["release"] if release else []))
    for path, seed in product(paths, range(5)):
        run = in_fresh_process(ROOT, path, LIMIT, seed)
        old = [outcome(in_fresh_process(release, path, release_limit, seed))] if release else []
        met = verdict(run.status == "optimal" and run.proof < WORKFLOW_TARGET)
        table_row(path.stem, seed, outcome(run), met, *old)


def under_a_limit(title, instance):
    reports = []
    began = time.perf_counter()
    solve_with(instance, Options(time_limit=SHORT_LIMIT), on_progress=reports.append)
    taken = time.perf_counter() - began
    first = next((f"{report.seconds:.2f}" for report in reports if report.upper_bound is not None), "none")
    table_row(title, f"{taken:.2f}", verdict(taken < SHORT_LIMIT + 1), first)


def main(arguments, scratch):
    to_the_proof(scratch, arguments.release)
    workflows(scratch, arguments.release)
    solve(known("two-routes"))  # loads the kernels
    print(f"\nSeconds under a limit of {SHORT_LIMIT:g}\n")
    table_head("instance", "whole call", "within 1 s of the limit", "first bound")
    under_a_limit("gabriel500-correlation16", bench("gabriel500-correlation16"))
    under_a_limit("congested, 5,000 nodes", load(scratch / "congested5000-seed2.calp"))
    under_a_limit("allgather on 256 GPUs, uneven links", allgather(32, uneven=True))
    under_a_limit("500 nodes, 5,000 functions", dense(500, 2_000, 5_000))
    under_a_limit("500 nodes, 50,000 links, 5,000 functions", dense(500, 50_000, 5_000))
    under_a_limit("every limit at once", dense(10_000, 50_000, 5_000))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--release", type=float, metavar="SECONDS")
    with tempfile.TemporaryDirectory() as folder:
        main(parser.parse_args(), Path(folder))
