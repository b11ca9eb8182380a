"""Collectives: how short and how exact their periods are, and how many results are under way.

python -m tests.benchmarks.periods [WORD ...]

It runs the cases whose names have all the words. Some files need CALP_REFERENCE.
"""

import os
import sys
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

from calp_gui import load, solve
from calp_gui.analysis.deadlines import schedule_answer
from calp_gui.model.collectives import build_collective
from calp_gui.model.templates import network
from calp_gui.schedule.options import ScheduleOptions
from calp_gui.solver.compilation import prepare
from tests.benchmarks._measure import table_head, table_row, verdict
from tests.support import DATA

NETWORKS = {
    "ring5": network.ring(5),
    "ring16": network.ring(16),
    "ring33": network.ring(33),
    "torus3x3": network.torus(3, 3),
    "torus3x5": network.torus(3, 5),
    "torus4x4": network.torus(4, 4),
    "torus4x6": network.torus(4, 6),
    "torus5x7": network.torus(5, 7),
    "torus8x8": network.torus(8, 8),
    "hypercube3": network.hypercube(3),
    "hypercube5": network.hypercube(5),
    "hypercube6": network.hypercube(6),
}
COLLECTIVES = ("allreduce", "allgather", "reduce-scatter", "broadcast", "reduce")
RESULTS_A_LINK = 2  # as 64 results on the 32 links of a 4 x 4 torus
LARGEST_REDUCE_SCATTER = 35  # ranks
BATCH, BATCH_RATIO, UNDER_WAY = 1024, 1.15, 128


def collective_on(graph, name, mode="duplex"):
    made = build_collective(name, [node.id for node in graph.nodes if not node.switch])
    links = tuple(replace(link, capacity=1.0, mode=mode) for link in graph.links)
    return replace(graph, links=links, functions=made.functions, outputs=made.outputs)


def batch_ratio(finished):
    """At most this: no symbol is later than its steady latency after its birth."""
    schedule = finished.schedule
    return (BATCH - 1 + schedule.steady_latency * schedule.rate) / BATCH


def is_short(finished):
    most = RESULTS_A_LINK * len(finished.instance.links)
    return not finished.loss and finished.schedule.results_per_period <= most


def is_shallow(finished):
    schedule = finished.schedule
    return schedule.steady_latency * schedule.rate <= UNDER_WAY and batch_ratio(finished) <= BATCH_RATIO


def cases():
    """Each with its target, if it has one."""
    for (title, graph), name, mode in product(NETWORKS.items(), COLLECTIVES, ("duplex", "shared")):
        if name != "reduce-scatter" or len(graph.nodes) <= LARGEST_REDUCE_SCATTER:
            yield f"{name} on {title}, {mode}", collective_on(graph, name, mode), is_short
    folder = Path(os.environ["CALP_REFERENCE"], "instances") if os.environ.get("CALP_REFERENCE") else DATA
    for pattern in ("hardware/*", "sums/*reduce*", "collectives/*", "window/cluster*"):
        for path in sorted(folder.glob(f"{pattern}.calp")):
            target = {"allreduce-rails4x8": is_shallow, "allreduce-torus4x4": is_short}.get(path.stem)
            yield f"{path.parent.name}/{path.stem}", load(path), target


def main(words):
    prepare()
    figures = "Embeddings", "Under way, alone", "A period", "Lost", "Under way", "Batch x"
    table_head("Case", *figures, "Solve s", "Tidy s", "Schedule s", "Target")
    for name, instance, target in cases():
        if all(word in name for word in words):
            answer, began = solve(instance), time.perf_counter()
            finished = schedule_answer(instance, answer, ScheduleOptions())
            schedule, seconds = finished.schedule, time.perf_counter() - began
            table_row(
                name,
                len(answer.embeddings),
                f"{max(each.latency for each in answer.embeddings) * answer.rate:.0f}",
                schedule.results_per_period,
                f"{finished.loss:.3%}",
                f"{schedule.steady_latency * schedule.rate:.0f}",
                f"{batch_ratio(finished):.2f}",
                *(f"{each:.2f}" for each in (answer.seconds, answer.tidy_seconds, seconds)),
                verdict(target(finished)) if target else "",
            )


if __name__ == "__main__":
    main(sys.argv[1:])
