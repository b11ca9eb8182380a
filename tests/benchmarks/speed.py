"""Time to a proven optimum beside two standard methods, tidiness, and solving again after an edit.

python -m tests.benchmarks.speed [BASELINE_SCRIPT]

The script is run as `SCRIPT textbook|flow-lp FILE SECONDS` and prints JSON with `finished`, `too_large` and
`seconds`. Without it the baselines are left out.
"""

import math
import random
import sys
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, median

from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from tests.benchmarks._measure import in_own_process, solved, total_traffic, verdict
from tests.support import DATA, bench, expected

BASELINE_SECONDS = 60
MEAN_TARGETS = {"textbook": 100, "flow-lp": 15}
SEEDS = range(3)
EDITS = 15
KNOWN = expected(DATA / "bench")


def baseline_seconds(script, method, path):
    report, _ = in_own_process(script, method, path, BASELINE_SECONDS)
    if report["too_large"]:
        return None
    return min(report["seconds"], BASELINE_SECONDS) if report["finished"] else BASELINE_SECONDS


def proven_runs(name):
    """One result and peak memory per seed, the fastest first."""
    runs = [solved(DATA / "bench" / f"{name}.calp", "--seed", seed) for seed in SEEDS]
    for result, _ in runs:
        if result["status"] != "optimal" or not math.isclose(
            result["rate"], KNOWN[name]["general"], rel_tol=1e-6
        ):
            sys.exit(f"{name}: {result['status']} at {result['rate']}, not the known optimum")
    return sorted(runs, key=lambda run: run[0]["seconds"])


def first_solves(script):
    print("| instance | seconds | MB | rounds | exact calls | tidying | traffic | textbook | flow LP |")
    print("|---" * 9 + "|")
    speedups, seconds, peaks, excess, tidy_shares = {method: [] for method in MEAN_TARGETS}, {}, [], [], []
    for name, known in KNOWN.items():
        runs = proven_runs(name)
        result, peak = runs[len(runs) // 2]
        seconds[name] = result["seconds"]
        peaks += [peak for _, peak in runs]
        tidy_shares += [run["tidy_seconds"] / max(3 * run["seconds"], 1) for run, _ in runs]
        cells = [name, f"{seconds[name]:.3f}", f"{peak:.0f}", result["rounds"], result["exact_calls"]]
        cells += [f"{result['tidy_seconds']:.2f}", ""]
        if "traffic_at_least" in known:
            excess += [total_traffic(run) / known["traffic_at_least"] - 1 for run, _ in runs]
            cells[-1] = f"{total_traffic(result) / known['traffic_at_least'] - 1:+z.1%}"
        for method in MEAN_TARGETS:
            other = script and baseline_seconds(script, method, DATA / "bench" / f"{name}.calp")
            speedups[method] += [other / seconds[name]] if other else []
            cells.append(f"{other:.3g}" if other else "too large" if script else "")
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print()
    for method, target in MEAN_TARGETS.items() if script else ():
        mean = geometric_mean(speedups[method])
        print(f"Mean against {method}: {mean:.0f} times faster; target {target}: {verdict(mean >= target)}")
    if script:
        least = min(speedups["flow-lp"])
        print(f"Least against flow-lp: {least:.1f} times faster; target 2: {verdict(least >= 2)}")
    geant = max(value for name, value in seconds.items() if name.startswith("geant"))
    germany = seconds["germany50-correlation8"]
    print(f"Slowest geant instance: {geant:.3f} s; target 0.1: {verdict(geant < 0.1)}")
    print(f"germany50-correlation8: {germany:.3f} s; target 0.5: {verdict(germany < 0.5)}")
    print(f"Most memory: {max(peaks):.0f} MB; target 1000: {verdict(max(peaks) < 1000)}")
    print(
        f"Most traffic above the least possible: {max(excess):.1%}; target 5%: {verdict(max(excess) <= 0.05)}"
    )
    print(f"Most of tidying's allowance used: {max(tidy_shares):.0%}: {verdict(max(tidy_shares) <= 1)}")


def after_an_edit():
    print(
        "\nSolving again after one link in use is halved or doubled (median and worst; target: median 100 ms)"
    )
    for name in KNOWN:
        instance, rng = bench(name), random.Random(0)
        if len(instance.nodes) > 70 or len(instance.functions) > 40:
            continue
        before, times = solve_with(instance, Options()), []
        in_use = [number for number, use in enumerate(before.links) if use.load or use.load_back]
        for number in rng.choices(in_use, k=EDITS):
            links = list(instance.links)
            links[number] = replace(links[number], capacity=links[number].capacity * rng.choice([0.5, 2]))
            after = solve_with(replace(instance, links=tuple(links)), Options(tidy=False), start=before)
            times.append(1000 * after.seconds if after.proven else math.inf)
        print(
            f"{name:<32}{median(times):6.0f} ms{max(times):6.0f} ms   {verdict(median(times) < 100)}",
            flush=True,
        )


if __name__ == "__main__":
    first_solves(Path(sys.argv[1]).resolve() if sys.argv[1:] else None)
    after_an_edit()
