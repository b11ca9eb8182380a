"""Small instances under a cap, tight memory or a latency limit, beside the release.

Run as `python -m tests.benchmarks.limited [held-out|tuning|SEED...]`. The targets are for the held-out set.
"""

import math
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean
from types import SimpleNamespace

from calp_gui import save
from tests.benchmarks._limited_cases import HELD_OUT, TUNING, limited
from tests.benchmarks._measure import table_head, table_row, verdict
from tests.benchmarks._side_by_side import RELEASE, ROOT, release_in, solver_in

SECONDS, PROVEN, GAP = 5, 2 / 3, 1.05
UNREAD = SimpleNamespace(status="", rate=0, bound=None, proof=0)  # the release knows no switches


def gap(answer):
    return answer.bound / answer.rate if answer.bound and answer.rate else math.inf


def proofs(seeds, folder, before, now):
    table_head("Instance", f"{RELEASE}: rate", "bound", "seconds", "Now: rate", "bound", "seconds")
    pairs = []
    for name, instance in map(limited, seeds):
        save(instance, path := folder / f"{name}.calp")
        old = before(path, limit=SECONDS) if instance.version < 3 else UNREAD
        pairs.append(pair := [old, now(path, limit=SECONDS)])
        table_row(name, *(f"{x or 0:.4g}" for a in pair for x in (a.rate, a.bound, a.proof)))
        assert max(a.rate for a in pair) <= min(a.bound or math.inf for a in pair) * (1 + 1e-6), name
    sets = dict(zip((RELEASE, "Now"), zip(*pairs, strict=True), strict=True))
    sets[RELEASE] = [old for old in sets[RELEASE] if old is not UNREAD]
    if hard := [new for old, new in pairs if old.status == "bounded"]:
        sets[f"Now, of those that {RELEASE} leaves open"] = hard
    for title, answers in sets.items():
        proven, mean = sum(a.status == "optimal" for a in answers), geometric_mean(map(gap, answers))
        print(
            f"{title}: {proven} of {len(answers)} proven in {SECONDS} s,"
            f" {verdict(proven >= PROVEN * len(answers))};"
            f" bounds are {mean:.3f} times the rates, {verdict(mean <= GAP)}"
        )


def main(words):
    sets = {"held-out": HELD_OUT, "tuning": TUNING}
    seeds = [seed for word in words or ["held-out"] for seed in sets.get(word) or [int(word)]]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with solver_in(release_in(folder)) as before, solver_in(ROOT) as now:
            proofs(seeds, folder, before, now)


if __name__ == "__main__":
    main(sys.argv[1:])
