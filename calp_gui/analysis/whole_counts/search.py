"""Looks for the fewest results a period that reach a rate. The total found is not proven least."""

import math
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from calp_gui.analysis.whole_counts.neighbours import Neighbours
from calp_gui.analysis.whole_counts.packing import CountPacking
from calp_gui.model.embedding import Embedding
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.schedule.counts import EXACT, SMALL_TOTAL
from calp_gui.solver.clock import Clock
from calp_gui.solver.compilation import prepare
from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.problem.embeddings import to_embeddings
from calp_gui.solver.problem.problem import Problem, make_problem
from calp_gui.solver.problem.totals import Room
from calp_gui.solver.starts.warm import earlier_columns, earlier_prices
from calp_gui.solver.trees.packing import Counted, TreePacking
from calp_gui.solver.trees.shape import tree_shape

_SECONDS = 0.8  # of counted effort in all
_EFFORT_BY_EVENTS = (40_000, 90_000), (1.0, 0.4)  # a large period leaves the search less of it
_EFFORT_BY_NODES = (30, 150), (1.0, 5.0)
_PATIENCE = (0.02, 0.06, 0.2)  # effort without progress that one total gets, in each pass
_SECONDS_PER_STEP = 2e-3  # of the answer's embeddings, at most: a small problem is soon exhausted
_FOR_EXACT = 4  # a collective's period may be so many times longer, to lose nothing
_NEARBY = 1.15
_FEW = 24  # above this, totals near one that was tried are not worth the effort


def fewest_results(
    instance: Instance,
    solution: Solution,
    loss: float,
    below: int,
    is_exact: bool,
    seed: int = 0,
    stop: threading.Event | None = None,
) -> list[tuple[Embedding, int]] | None:
    """Embeddings of the solution's class with their counts, largest first. Their rates are left at 0.

    They lose at most that part of the rate. None if they do not beat the solution's own counts, which total
    `below` and may be exact.
    """
    if instance.channels:  # the packing here knows nothing of air time
        return None
    assert solution.rate
    problem = make_problem(instance, solution.embedding_class == "restricted")
    room, shape = Room(problem, solution.rate * (1 - loss)), tree_shape(problem)
    certificate = earlier_prices(problem, solution) if solution.upper_bound else None
    totals, spare = room.possible_totals(below, certificate)
    if not len(totals) and (is_exact or not shape):
        return None
    prepare(instance)
    known, clock = earlier_columns(problem, solution), Clock(math.inf, stop)
    if len(known) != len(solution.embeddings):
        return None
    rates = np.array([embedding.rate for embedding in solution.embeddings])
    best: Counted | None = None

    def fewer(pack: Callable[[int], Counted | None], above: int, may_go_on: Callable[[], bool]) -> None:
        nonlocal best, below
        failed = 0
        while (
            may_go_on() and not clock.ending and (total := _between(totals, spare, failed, min(below, above)))
        ):
            if found := pack(total):
                best, below = found, total
            else:
                failed = total

    if shape:
        trees, exact = (
            TreePacking(shape, known, rates, clock, seed),
            Room(problem, solution.rate * (1 - EXACT)),
        )
        worth = max(SMALL_TOTAL, _FOR_EXACT * int(totals.min(initial=below)))
        exact_totals, _ = exact.possible_totals(min(below, worth + 1) if is_exact else worth + 1, certificate)
        best = trees.pack_fewest(exact, exact_totals, _SECONDS)
        if best or (is_exact and below <= worth):
            return _as_embeddings(problem, best) if best else None
        # The first packing is worth much: without one, thousands of results would be under way.
        first = _SECONDS * float(np.interp(len(instance.nodes), *_EFFORT_BY_NODES))
        until = trees.seconds + 2 * first
        fewer(
            lambda total: trees.pack(
                total, room.of(total), trees.seconds + (_SECONDS / 8 if best else first)
            ),
            trees.most,
            lambda: trees.seconds < (_SECONDS / 2 if best else until),
        )
    steps = max(len(column.steps) for column in known)
    allowed = min(_SECONDS, _SECONDS_PER_STEP * steps * len(known))
    packing = CountPacking(problem, known, rates / rates.sum(), Neighbours(problem, known, clock, seed), seed)

    def effort() -> float:
        return min(allowed, _left_beside(below * steps))

    def pack(total: int, patience: float) -> Counted | None:
        return packing.pack(total, room, patience * allowed / _SECONDS, effort())

    for seconds in _PATIENCE:
        fewer(partial(pack, patience=seconds), below, lambda: packing.seconds < effort())
    return _as_embeddings(problem, best) if best else None


def _as_embeddings(problem: Problem, counted: Counted) -> list[tuple[Embedding, int]]:
    columns, counts = zip(*sorted(counted, key=lambda pair: -pair[1]), strict=True)
    return list(zip(to_embeddings(problem, columns, [0.0] * len(columns)), counts, strict=True))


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
