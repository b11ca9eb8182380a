"""Takes one embedding out of a plan, and lets the oracle build another around the rest.

Annealing moves a few functions at a time and keeps the bracketing of a sum. This makes the large changes.
"""

from collections.abc import Sequence

import numpy as np

from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.limits.installing import filled
from calp_gui.solver.limits.plan_limits import PlanLimits
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.pricing.request import PricingRequest
from calp_gui.solver.problem.column import Column
from calp_gui.solver.tolerances import TINY

_TURNS = 8  # beyond one for each embedding
_POWER = 6
_BLAME = 0.4  # how much a turn as the bottleneck raises a resource's price
_NOISE = 0.15
_FULL = 3.0


def reembedded(
    limits: PlanLimits, start: Sequence[Column], shares: Floats, rng: np.random.Generator, clock: Clock
) -> list[Column]:
    """The most balanced columns on the way. The last of the start is always replaced, and goes first."""
    capacity, columns = limits.problem.capacity, list(start)
    problem = limits.narrowed(filled(limits, limits.installed_by(columns), rng))
    oracle = make_oracle("heuristic", problem, clock, int(rng.integers(2**31)))

    def load_of(column: Column, share: float) -> Floats:
        load = np.zeros(len(capacity))
        load[column.rows] = share * column.amounts / capacity[column.rows]
        return load

    loads = np.array([load_of(column, share) for column, share in zip(columns, shares, strict=True)])
    best, lowest, blame = list(start), np.inf, np.ones(len(capacity))
    for turn in range(len(columns) + _TURNS):
        total, e = loads.sum(axis=0), -1 - turn % len(columns)
        if clock.ending or not (scale := total.max(initial=0.0)):
            break
        blame *= 1 + _BLAME * (total / scale) ** (4 * _POWER)
        # A resource is priced by what one typical use would add to the norm of the loads.
        amount = np.median(columns[e].amounts) if len(columns[e].rows) else 1.0
        rest, use = (total - loads[e]) / scale, np.clip(shares[e] * amount / capacity / scale, 1e-6, 1e6)
        penalty = (rest + use) ** _POWER - rest**_POWER + 1e-3 * use
        prices = penalty * blame * np.exp(_NOISE * rng.standard_normal(len(blame)))
        found = oracle.search(PricingRequest(prices, prices)).columns
        if options := [(load_of(column, shares[e]), column) for column in found]:
            loads[e], columns[e] = min(options, key=lambda option: _norm(rest + option[0] / scale))
            if (norm := _norm(loads.sum(axis=0) / scale) * scale) < lowest:
                best, lowest = list(columns), norm
    return best


def _norm(load: Floats) -> float:
    largest = float(load.max())
    return largest * float(np.linalg.norm(load / largest, 4 * _POWER)) if largest else 0.0


def negotiated(
    limits: PlanLimits, rates: Floats, turns: int, rng: np.random.Generator, clock: Clock
) -> list[Column]:
    """Embeddings that come close to fitting at these rates, by negotiated congestion as in routing chips.

    Each in turn is built anew. A resource costs more if it is full, and for each time it was overloaded.
    """
    problem = limits.narrowed(limits.possible)
    oracle, capacity = make_oracle("heuristic", problem, clock, int(rng.integers(2**31))), problem.capacity
    amount = np.where(problem.is_link, np.median(problem.dag.size), problem.dag.work.max())
    loads, columns, history = np.zeros((len(rates), len(capacity))), {}, np.ones(len(capacity))
    twin = np.arange(len(capacity))
    twin[problem.net.resource] = len(capacity) + problem.arc_link
    best, lowest = [], np.inf
    for turn in range(turns):
        is_mirrored = 2 * turn < turns and problem.is_multicast.any()
        e = turn % len(rates)
        loads[e] = 0.0
        rest, use = loads.sum(axis=0), rates[e] * amount / capacity
        prices = history * (1 + _FULL * (rest + use > 1)) * np.exp(_NOISE * rng.standard_normal(len(rest)))
        if is_mirrored:  # so that a value on its way out can retrace the way in, and not cross it
            prices = np.bincount(twin, prices)[twin]
        crowding = _FULL * prices * (rest + 2 * use > 1) / np.maximum(amount, TINY)
        found = oracle.search(PricingRequest(prices, prices, crowding=crowding)).columns
        if clock.ending or not found:
            break
        options = np.zeros((len(found), len(capacity)))
        for load, column in zip(options, found, strict=True):
            load[column.rows] = rates[e] * column.amounts / capacity[column.rows]
        pick = int(((rest + options > 1) @ history + 1e-3 * options.sum(axis=1)).argmin())
        loads[e], columns[e] = options[pick], found[pick]
        history += _BLAME * (is_over := rest + loads[e] > 1)
        if len(columns) == len(rates) and is_over.sum() < lowest:
            best, lowest = list(columns.values()), is_over.sum()
            if not lowest:
                break
    return best
