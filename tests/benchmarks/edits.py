"""Traffic after a row of edits, each solved from the last answer, beside that of fresh solves.

Run as `python -m tests.benchmarks.edits [FILE...]`.
"""

import random
import sys
from dataclasses import replace
from pathlib import Path

from calp_gui import load
from calp_gui.model.instance import Limits
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from tests.benchmarks._generated import mixed
from tests.benchmarks._limited_cases import limited
from tests.benchmarks._measure import table_head, table_row, verdict
from tests.solver.limits.support import chain
from tests.support import traffic

MOST, EDITS, OPTIONS = 1.1, 5, Options(time_limit=10)


def edited(instance, rng):
    """With other memory for its functions, another cap, or other capacities for a few links."""
    kinds = ["links", *["memory"] * 3 * any(f.memory for f in instance.functions)]
    kind, factor = rng.choice(kinds + ["cap"] * bool(instance.limits.embeddings)), rng.uniform(0.5, 1.2)
    if kind == "memory":
        functions = tuple(replace(f, memory=f.memory * factor) for f in instance.functions)
        return replace(instance, functions=functions)
    if kind == "cap":
        return replace(instance, limits=Limits(rng.randint(1, 2)))
    links = (replace(k, capacity=k.capacity * factor) if rng.random() < 0.3 else k for k in instance.links)
    return replace(instance, links=tuple(links))


def ratios(instance):
    """For the edits at which both reach one rate, since a higher rate may need more traffic."""
    rng, last = random.Random(0), solve_with(instance, OPTIONS)
    for _ in range(EDITS):
        changed = edited(instance, rng)
        fresh, last = solve_with(changed, OPTIONS), solve_with(changed, OPTIONS, start=last)
        if fresh.rate and abs(last.rate / fresh.rate - 1) < 1e-5:
            yield traffic(last) / traffic(fresh)


def main(paths):
    cases = [(Path(path).stem, load(path)) for path in paths] or [
        ("80 layers on 3", chain([0.5] * 80, [24, 16, 36], [20, 1, 3])),
        ("32 layers on 5", chain([1] * 32, [8, 12, 6, 16, 10], [4, 1, 2, 1, 3])),
        *map(limited, (3, 7, 13, 21, 25, 36)),
        *map(mixed, range(5)),
    ]
    table_head("Instance", "Edits", "Most traffic, as a multiple of a fresh solve's", f"At most {MOST}")
    for name, instance in cases:
        found = list(ratios(instance))
        table_row(name, len(found), f"{max(found, default=0):.3f}", verdict(found and max(found) <= MOST))


if __name__ == "__main__":
    main(sys.argv[1:])
