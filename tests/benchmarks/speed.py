"""The whole call and the time to the proof, side by side with the release; edits; sums in any order.

python -m tests.benchmarks.speed [--seeds N] [--baselines SECONDS]

The default run takes two or three minutes. `--baselines` adds the textbook method and the flow LP, each
with that limit on each of the 15 instances.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, mean, median
from types import SimpleNamespace

from calp_gui import load, save
from tests.benchmarks._generated import HELD_OUT, mixed
from tests.benchmarks._measure import table_head, table_row, verdict
from tests.benchmarks._side_by_side import RELEASE, ROOT, release_in, solver_in
from tests.benchmarks.baselines import METHODS
from tests.support import DATA, expected

WHOLE_TARGET, PROOF_TARGET, MOST_MB = 1.5, 1, 300
LIMIT = 20  # seconds for one solve
EDITS_OF_A_KIND = 5
LARGEST_SUMS = 2
BENCH = {DATA / "bench" / f"{name}.calp": facts for name, facts in expected(DATA / "bench").items()}


def typical(runs):
    """Medians of the times, means of the rest. A solve that was not proven counts as the limit."""
    times = {
        key: median(getattr(run, key) if run.status == "optimal" else LIMIT for run in runs)
        for key in ("whole", "proof")
    }
    return SimpleNamespace(
        **times, **{key: mean(getattr(run, key) for run in runs) for key in ("traffic", "embeddings", "rate")}
    )


def check_rates(path, runs, rate):
    for run in runs:
        if run.rate > rate * (1 + 2e-6) or (run.bound or math.inf) < rate * (1 - 2e-6):
            sys.exit(f"{path.stem}: a rate of {run.rate} and a bound of {run.bound} contradict {rate}")


def side_by_side(title, cases, now, release, seeds):
    """Returns this version's figures by file."""
    print(f"\n{title}: seconds, and in brackets the release's\n")
    table_head("instance", "whole call", "to the proof", "embeddings", "traffic against the release")
    pairs, peak = {}, 0
    for path, facts in cases.items():
        ours, theirs = zip(
            *((now(path, s, LIMIT), release(path, s, LIMIT)) for s in range(seeds)), strict=True
        )
        check_rates(path, ours, facts.get("general", max(run.rate for run in ours + theirs)))
        new, old = pairs[path] = typical(ours), typical(theirs)
        peak = ours[-1].peak
        table_row(
            path.stem,
            f"{new.whole:.3f} ({old.whole:.3f})",
            f"{new.proof:.3f} ({old.proof:.3f})",
            f"{new.embeddings:.0f} ({old.embeddings:.0f})",
            f"{new.traffic / old.traffic - 1:+z.1%}",
        )

    def ratios(key):
        return [getattr(new, key) / getattr(old, key) for new, old in pairs.values()]

    print(f"\nIn the geometric mean, against {RELEASE}:")
    for what, key, target in (("Whole call", "whole", WHOLE_TARGET), ("To the proof", "proof", PROOF_TARGET)):
        speedup = 1 / geometric_mean(ratios(key))
        print(f"{what}: {speedup:.2f} times as fast; target {target}: {verdict(speedup >= target)}")
    traffic, worst = geometric_mean(ratios("traffic")) - 1, max(ratios("traffic")) - 1
    print(f"Traffic: {traffic:+z.1%}, and {worst:+z.1%} at worst; target no more: {verdict(traffic <= 0)}")
    print(f"Embeddings: {geometric_mean(ratios('embeddings')) - 1:+z.0%}")
    print(f"Most memory so far: {peak:.0f} MB; target {MOST_MB}: {verdict(peak < MOST_MB)}")
    return {path: new for path, (new, _) in pairs.items()}


def against_baselines(ours, limit):
    print(f"\nThe baselines, in seconds. One that does not finish counts as {limit:g}.\n")
    table_head("instance", *METHODS)
    seconds = {method: {} for method in METHODS}
    for path in ours:
        cells = []
        for method, found in seconds.items():
            command = [sys.executable, "-m", "tests.benchmarks.baselines", method, path, str(limit)]
            report = json.loads(subprocess.check_output(command, cwd=ROOT))
            if report["too_large"]:
                cells.append("too large")
                continue
            found[path] = min(report["seconds"], limit) if report["finished"] else limit
            cells.append(f"{found[path]:.3g}" if report["finished"] else f"over {limit:g}")
        table_row(path.stem, *cells)
    print()
    for method, found in seconds.items():
        whole, proof = (
            [s / getattr(ours[path], key) for path, s in found.items()] for key in ("whole", "proof")
        )
        print(
            f"Against {method}: {geometric_mean(whole):.0f} times as fast for the whole call (at least "
            f"{min(whole):.1f}), and {geometric_mean(proof):.0f} to the proof (at least {min(proof):.1f})"
        )


def with_one_changed(instance, kind, among, rng, change):
    items = list(getattr(instance, kind))
    place = rng.choice([place for place, item in enumerate(items) if among(item)])
    items[place] = replace(items[place], **change(items[place]))
    return replace(instance, **{kind: tuple(items)})


def other_size(instance, rng):
    return with_one_changed(
        instance, "functions", bool, rng, lambda f: {"size": f.size * rng.choice([0.5, 2])}
    )


def other_link(instance, rng):
    """Halves, doubles or cuts a link, or gives it another end."""
    factor, node = rng.choice([0.5, 2, 0, None]), rng.choice(instance.nodes).id

    def change(link):
        return {"target": node} if factor is None else {"capacity": link.capacity * factor}

    return with_one_changed(instance, "links", lambda link: link.source != node, rng, change)


def other_place(instance, rng):
    node = rng.choice(instance.nodes).id
    return with_one_changed(instance, "functions", lambda f: f.is_source, rng, lambda _: {"at": (node,)})


EDITS = {"a size": other_size, "a link": other_link, "a source's place": other_place}


def after_an_edit(now, release, scratch):
    print("\nThe whole call after an edit: median ms, and in brackets the release's\n")
    table_head("instance", *EDITS, "slowest", "target 100")
    every = []
    for path in BENCH:
        instance, rng, cells, ours = load(path), random.Random(0), [], []
        if len(instance.nodes) > 70 or len(instance.functions) > 40:
            continue
        for edit in EDITS.values():
            pairs = []
            for _ in range(EDITS_OF_A_KIND):
                save(edit(instance, rng), edited := scratch / "edited.calp")
                runs = [solve(edited, 0, LIMIT, path) for solve in (now, release)]
                pairs.append([1000 * (LIMIT if run.status == "bounded" else run.whole) for run in runs])
            new, old = zip(*pairs, strict=True)
            cells.append(f"{median(new):.0f} ({median(old):.0f})")
            ours.append(new)
            every += new
        table_row(path.stem, *cells, f"{max(map(max, ours)):.0f}", verdict(max(map(median, ours)) < 100))
    print(f"\nMedian of all edits: {median(every):.0f} ms; target 100: {verdict(median(every) < 100)}")


def sums_in_any_order(seeds):
    known = {DATA / "sums" / f"{name}.calp": facts for name, facts in expected(DATA / "sums").items()}
    largest = sorted(known, key=lambda path: path.stat().st_size)[-LARGEST_SUMS:]
    print("\nSums in any order, in seconds\n")
    table_head("instance", "whole call", "to the proof", "target")
    with solver_in(ROOT, DATA / "sums" / "reduce-petersen.calp") as solve:
        for path, facts in known.items():
            runs, target = [solve(path, seed, LIMIT) for seed in range(seeds)], 5 if path in largest else 1
            check_rates(path, runs, facts["general"])
            run = typical(runs)
            table_row(
                path.stem, f"{run.whole:.3f}", f"{run.proof:.3f}", f"{target}: {verdict(run.whole < target)}"
            )


def main(arguments, scratch):
    held_out = {}
    for name, instance in map(mixed, HELD_OUT):
        save(instance, scratch / f"{name}.calp")
        held_out[scratch / f"{name}.calp"] = {}
    with solver_in(ROOT) as now, solver_in(release_in(scratch)) as release:
        ours = side_by_side("tests/data/bench", BENCH, now, release, arguments.seeds)
        side_by_side("Generated instances that were never tuned on", held_out, now, release, arguments.seeds)
        after_an_edit(now, release, scratch)
    sums_in_any_order(arguments.seeds)
    if arguments.baselines:
        against_baselines(ours, arguments.baselines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--baselines", type=float, metavar="SECONDS")
    with tempfile.TemporaryDirectory() as folder:
        main(parser.parse_args(), Path(folder))
