"""Beside the release, on Linux: an upgrade against a solve, and two cores against one."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import calp_gui
from tests.benchmarks._generated import grid_sum
from tests.benchmarks._measure import table_head, table_row, verdict
from tests.benchmarks._side_by_side import RELEASE, ROOT, release_in
from tests.support import DATA

MOST_SOLVES, LEAST_GAIN = 4, 1.6
SEED, MORE = 9101, 8 / 3  # as from a rate of 75 to one of 200
LIMIT = "15"  # seconds; the release needs more

# These run on the release too. Each prints its figures as JSON.
UPGRADE = """
import json, sys, time, calp_gui
from calp_gui.analysis.upgrade.api import cheapest_upgrade
from calp_gui.solver.options import Options

instance, options = calp_gui.load(sys.argv[1]), Options(time_limit=float(sys.argv[3]))
cheapest_upgrade(instance, 1.01 * calp_gui.solve(instance).rate, options)  # loads the kernels
began = time.perf_counter()
found = cheapest_upgrade(instance, float(sys.argv[2]), options)
bought = time.perf_counter()
calp_gui.solve(found.applied(instance), time_limit=options.time_limit)
print(json.dumps([bought - began, time.perf_counter() - bought, found.status]))
"""
WHAT_IF = """
import json, sys, time, calp_gui

instance, seconds = calp_gui.load(sys.argv[1]), []
calp_gui.solve(instance)
for _ in range(2):
    began = time.perf_counter()
    found = calp_gui.what_if(instance)
    seconds.append(time.perf_counter() - began)
print(json.dumps([seconds, found.failures, found.upgrades]))
"""
EXPERIMENT = """
import json, time, calp_gui

began = time.perf_counter()
oracles = "auto", "layered", "earthmover"
found = calp_gui.experiment(sizes=(10, 20, 30), seeds=2, oracles=oracles, resume=False)
print(json.dumps([[time.perf_counter() - began], [row["rate"] for row in found.rows]]))
"""


def run(tree, *arguments, cores=2):
    """The seconds that it took, and what it printed."""
    allowed, began = sorted(os.sched_getaffinity(0))[:cores], time.perf_counter()
    printed = subprocess.check_output(
        ["taskset", "-c", ",".join(map(str, allowed)), sys.executable, "-P", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(tree)},
    )
    return time.perf_counter() - began, json.loads(printed)


def upgrades(trees, scratch):
    calp_gui.save(drawn := grid_sum(1000, SEED), path := scratch / "grid1000.calp")
    targets = {path: MORE * calp_gui.solve(drawn).rate}
    if reference := os.environ.get("CALP_REFERENCE"):
        targets[Path(reference, "instances", "large", "upgrade1000.calp")] = 200
    print("\nAn upgrade, against a solve of the network that it buys:")
    table_head("instance", "version", "upgrade, s", "solve, s", "ratio", f"at most {MOST_SOLVES}")
    for path, rate in targets.items():
        for name, tree in trees.items():
            upgrade, solve, status = run(tree, "-c", UPGRADE, path, rate, LIMIT)[1]
            met = verdict(status == "optimal" and upgrade <= MOST_SOLVES * solve)
            table_row(
                path.stem, name, f"{upgrade:.2f}, {status}", f"{solve:.2f}", f"{upgrade / solve:.1f}", met
            )


def two_cores(trees):
    print("\nTwo cores against one:")
    table_head("call", "version", "one, s", "two, s", "ratio", f"at least {LEAST_GAIN}, with equal findings")
    calls = ["what-if, first call", "what-if, second call"]
    runs = [(calls, name, WHAT_IF) for name in trees] + [(["experiment"], "now", EXPERIMENT)]
    for titles, name, script in runs:
        path = DATA / "bench" / "germany50-correlation8.calp"
        (alone, *first), (together, *second) = (
            run(trees[name], "-c", script, path, cores=n)[1] for n in (1, 2)
        )
        for title, one, two in zip(titles, alone, together, strict=True):
            met = verdict(one >= LEAST_GAIN * two and first == second)
            table_row(title, name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", met)


def main(scratch):
    trees = {"now": ROOT, RELEASE: release_in(scratch)}
    (trees[RELEASE] / "resources").symlink_to(ROOT / "resources")
    upgrades(trees, scratch)
    two_cores(trees)
