"""Looks for the fewest results a period that reach a rate. The total found is not proven least."""

import math
import threading

import numpy as np

from calp_gui.analysis.whole_counts.neighbours import Neighbours
from calp_gui.analysis.whole_counts.packing import CountPacking
from calp_gui.analysis.whole_counts.totals import Room
from calp_gui.model.embedding import Embedding
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.solver.clock import Clock
from calp_gui.solver.compilation import prepare
from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.embeddings import to_embeddings
from calp_gui.solver.problem.problem import make_problem
from calp_gui.solver.starts.warm import earlier_columns, earlier_prices

_SECONDS = 0.8  # of counted effort in all
_EFFORT_BY_EVENTS = (40_000, 90_000), (1.0, 0.4)  # a large period leaves the search less of it
_PATIENCE = (0.02, 0.06, 0.2)  # effort without progress that one total gets, in each pass
_SECONDS_PER_STEP = 2e-3  # of the answer's embeddings, at most: a small problem is soon exhausted
_NEARBY = 1.15
_FEW = 24  # above this, totals near one that was tried are not worth the effort


def fewest_results(
    instance: Instance,
    solution: Solution,
    rate: float,
    below: int,
    seed: int = 0,
    stop: threading.Event | None = None,
) -> list[tuple[Embedding, int]] | None:
    """Embeddings of the solution's class with their counts, largest first, that total less than `below`.

    The counts fit a period of total / rate. The rate of each embedding is left at 0.
    """
    if instance.channels:  # the packing here knows nothing of air time
        return None
    problem = make_problem(instance, solution.embedding_class == "restricted")
    room = Room(problem, rate)
    certificate = earlier_prices(problem, solution) if solution.upper_bound else None
    totals, spare = room.possible_totals(below, certificate)
    if not len(totals):
        return None
    prepare(instance)
    known, clock = earlier_columns(problem, solution), Clock(math.inf, stop)
    if len(known) != len(solution.embeddings):
        return None
    rates = np.array([embedding.rate for embedding in solution.embeddings])
    packing = CountPacking(problem, known, rates / rates.sum(), Neighbours(problem, known, clock, seed), seed)
    steps = max(len(column.steps) for column in known)
    best: list[tuple[Column, int]] | None = None
    allowed = min(_SECONDS, _SECONDS_PER_STEP * steps * len(known))
    for seconds in _PATIENCE:
        failed = 0
        while packing.seconds < (until := min(allowed, _left_beside(below * steps))) and not clock.ending:
            if not (total := _between(totals, spare, failed, below)):
                break
            patience = seconds * allowed / _SECONDS
            if found := packing.pack(total, room.of(total), patience, until):
                best, below = found, total
            else:
                failed = total
    if not best:
        return None
    best.sort(key=lambda pair: -pair[1])
    embeddings = to_embeddings(problem, [column for column, _ in best], [0.0] * len(best))
    return [(embedding, count) for embedding, (_, count) in zip(embeddings, best, strict=True)]


def _between(totals: Ints, spare: Floats, low: int, high: int) -> int:
    """The next total to try, or 0: the least of all, and then by bisection the roomiest near the middle."""
    inside = (
        (low * _NEARBY < totals) & (totals < high / _NEARBY)
        if high > _FEW
        else (low < totals) & (totals < high)
    )
    totals, spare = totals[inside], spare[inside]
    if not len(totals) or not low:
        return int(totals[0]) if len(totals) else 0
    distance = np.abs(np.log(totals / math.sqrt(low * high)))
    near = distance <= distance.min() + math.log(_NEARBY)
    return int(totals[near][(spare / totals)[near].argmax()])


def _left_beside(events: int) -> float:
    """The effort for the search, when the best period so far has so many events to be built afterwards."""
    return _SECONDS * float(np.interp(events, *_EFFORT_BY_EVENTS))
