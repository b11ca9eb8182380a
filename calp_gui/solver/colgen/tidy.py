"""The second phase: at the same rate, cut needless traffic, then use quicker and fewer embeddings.

A highest-rate solution is free to waste links that have no price. This is the same loop with another
master, and local search as the only oracle: nothing here is claimed to be optimal.
"""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.loop import BoundRule, ColumnGeneration, Stabilisation
from calp_gui.solver.colgen.master import TrafficMaster
from calp_gui.solver.colgen.pool import Pool, PrimalSolution
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.pricing.request import PricingBound, PricingRequest
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.tolerances import BETTER, ROUNDING
from calp_gui.solver.trees.packing import shallow_columns
from calp_gui.solver.trees.shape import tree_shape

_SETTLED = 8e-3  # the gain over the last rounds below which the search ends
_PATIENCE = 4  # rounds
_CLOSE_TO_BOUND = 3e-3
_CERTIFICATE_WEIGHT = 5.0
_INTO_MEAN = 0.4  # the weight of the master's latest prices
_OF_MEAN, _OF_LATEST = 0.5, 0.2  # they add up to less than 1, which favours short ways
_TRAFFIC_FOR_FEWER = 1.007
_REWEIGHTINGS = 4
_PROHIBITIVE = 1e3  # times the traffic
_CROWDING = 0.003
_IMPATIENCE = 8  # the power of its latency that an embedding is charged, so that the slowest go first
_NEARLY_IMPROVING = 1.05
# Effort is counted, not timed, so that a seed gives one answer.
_LEAST_SECONDS = 0.1
_ROUNDS_PER_BUILD = 4
_ROOM = 60  # columns
_LARGE_MASTER = 80  # embeddings
_DROPS_TIMES_EMBEDDINGS = 500


def tidied(
    problem: Problem,
    first: PrimalSolution,
    searches: int,
    clock: Clock,
    seed: int,
    known: Sequence[Column] = (),
    certificate: Floats | None = None,
    keeps_placements: bool = False,
) -> Iterator[PrimalSolution]:
    """Ever tidier packings. The first phase made so many `searches`, and may lend its columns and prices."""
    traffic = float((first.utilisation * problem.capacity)[problem.is_link].sum()) / first.rate
    if not traffic:
        return
    pool = Pool(problem, first.rate)
    pool.add([*first.columns, *known])
    toll = problem.is_link / traffic  # so that the first solution has a traffic of 1
    name = "rerouting" if keeps_placements else "heuristic"
    master, oracle = TrafficMaster(pool, toll), make_oracle(name, problem, clock, seed)
    master.start_from(first)
    # Unlike the first phase, this one solves the master in every round, which is slow if it is large.
    rounds = max(
        searches // (2 + len(first.columns) // _LARGE_MASTER),
        int(_LEAST_SECONDS / _seconds_per_round(problem)),
    )
    best, rule = None, _Stalling(pool, toll, rounds)
    for primal in ColumnGeneration(master, oracle, rule, _Smoothing(toll, certificate)).run():
        yield (best := primal)
    # All trees of a collective have much the same traffic, which leaves their depth to chance.
    if best and not keeps_placements and not clock.ending and (shape := tree_shape(problem)):
        trees = shallow_columns(shape, best.columns, best.rates, certificate, clock, seed)
        if trees and (quicker := _quicker(best, [*pool.columns, *trees], pool, toll, clock)):
            master, best = quicker
            yield best
    if best and len(master.values) == len(master.pool.columns):
        yield from _fewer_embeddings(master, best, toll, clock)


def _quicker(
    best: PrimalSolution, columns: Sequence[Column], pool: Pool, toll: Floats, clock: Clock
) -> tuple[TrafficMaster, PrimalSolution] | None:
    """A quicker packing with no more traffic, and a solved master that knows nothing slower."""
    latency = {column: column.latency for column in (*best.columns, *columns)}
    quickest = {column.key: column for column in sorted(latency, key=lambda column: -latency[column])}

    def master_within(start: PrimalSolution) -> tuple[TrafficMaster, PrimalSolution | None, Floats]:
        slowest = max(latency[column] for column in start.columns)
        master = TrafficMaster(Pool(pool.problem, pool.typical_rate), toll)
        master.pool.add([quickest[c.key] for c in (*start.columns, *latency) if latency[c] <= slowest])
        master.start_from(start)
        return master, master.solve(clock), np.array([latency[c] / slowest for c in master.pool.columns])

    master, primal, slowness = master_within(best)
    master.limit_traffic(_traffic(pool, best, toll) * BETTER)
    weights = (slowness / slowness.min()) ** _IMPATIENCE
    primal = primal and master.solve_weighted(np.minimum(weights, _PROHIBITIVE**2), slowness > 0, clock)
    if primal:
        master, primal, _ = master_within(primal)
    return (master, primal) if primal else None


def _seconds_per_round(problem: Problem) -> float:
    """An estimate for an ordinary computer."""
    return 1e-3 + 1e-7 * len(problem.net.tail) * problem.function_count


class _Stalling(BoundRule):
    """Met when the traffic has stopped falling or is near its lower bound, or after so many rounds."""

    def __init__(self, pool: Pool, toll: Floats, rounds: int) -> None:
        self._pool, self._toll, self._rounds_left = pool, toll, rounds
        self._recent: deque[float] = deque(maxlen=_PATIENCE)
        self._least = 0.0

    def take_primal(self, primal: PrimalSolution) -> None:
        self._recent.append(_traffic(self._pool, primal, self._toll))
        self._rounds_left -= 1

    def take_bound(self, bound: PricingBound) -> None:
        """Each result pays the toll and the rest of the prices; that rest is worth the capacities at most."""
        pool = self._pool
        rent = float((bound.prices - self._toll) @ pool.capacity) / pool.typical_rate
        self._least = max(self._least, bound.cost - rent)

    @property
    def is_met(self) -> bool:
        recent = self._recent
        stalled = len(recent) == _PATIENCE and recent[0] - recent[-1] < _SETTLED * recent[-1]
        return stalled or self._rounds_left < 0 or recent[-1] < self._least * (1 + _CLOSE_TO_BOUND)


class _Smoothing(Stabilisation):
    """The master's prices swing widely from round to round; their running mean does not.

    Only embeddings that are cheapest at the certificate fit the highest rate, so its prices are added.
    """

    def __init__(self, toll: Floats, certificate: Floats | None) -> None:
        self._base = toll if certificate is None else toll + _CERTIFICATE_WEIGHT * certificate
        self._toll, self._mean, self._rounds = toll, np.zeros(len(toll)), 0

    def explore(self, loop: ColumnGeneration, primal: PrimalSolution) -> None:
        pool, prices = loop.master.pool, loop.master.prices
        room = _ROOM + 3 * len(primal.columns)
        if len(pool.columns) > 1.5 * room:
            cost = np.where(loop.master.basis.is_basic, -np.inf, pool.costs(self._base + self._mean))
            loop.master.keep(cost <= np.sort(cost)[room])
        self._rounds += 1
        self._mean += (prices - self._mean) * max(_INTO_MEAN, 1 / (self._rounds + 1))
        mixed = _OF_MEAN * self._mean + _OF_LATEST * prices
        smoothed, crowding = (
            self._base + mixed,
            (self._toll + mixed) * (_CROWDING * primal.rate) / pool.capacity,
        )
        builds = self._rounds % _ROUNDS_PER_BUILD == 1
        request = PricingRequest(
            prices, smoothed, np.inf, primal.columns, crowding, broad=True, builds=builds
        )
        cheapest = max(pool.costs(smoothed).min(), ROUNDING)  # an embedding may send nothing
        loop.ask(loop.oracle.search, request, smoothed / (_NEARLY_IMPROVING * cheapest))


def _fewer_embeddings(
    master: TrafficMaster, best: PrimalSolution, toll: Floats, clock: Clock
) -> Iterator[PrimalSolution]:
    pool = master.pool
    master.limit_traffic(_traffic(pool, best, toll) * _TRAFFIC_FOR_FEWER)
    traffic, everything = pool.costs(toll), np.ones(len(pool.columns), bool)
    values, basis = master.values, master.basis.copy()
    # Charging small shares the most drives them to zero.
    for _ in range(_REWEIGHTINGS):
        primal = master.solve_weighted(
            1 / (master.values * pool.gain + 0.3 / len(best.columns)), everything, clock
        )
        if not primal:
            return
        if len(primal.columns) < len(best.columns):
            best, values, basis = primal, master.values, master.basis.copy()
            yield best
    # Then try doing without each, the smallest first. The first try drops none, and wins back spare traffic.
    order = np.argsort(values * pool.gain, kind="stable")
    for dropped in [None, *order[values[order] > 0][: _DROPS_TIMES_EMBEDDINGS // len(best.columns)].tolist()]:
        weights = traffic.copy()
        if clock.ending:
            return
        if dropped is not None:
            if not values[dropped]:
                continue
            weights[dropped] = _PROHIBITIVE
        master.basis = basis.copy()
        primal = master.solve_weighted(weights, basis.is_basic | (values > 0), clock)
        if primal and (dropped is None or not master.values[dropped]):
            values, basis = master.values, master.basis
            yield primal


def _traffic(pool: Pool, primal: PrimalSolution, toll: Floats) -> float:
    return float(primal.utilisation * pool.capacity @ toll) / primal.rate
