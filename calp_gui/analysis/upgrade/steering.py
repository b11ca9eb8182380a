"""Where an upgrade's second phase searches: along the central path, for many turns between two masters."""

import numpy as np

from calp_gui.analysis.upgrade.central_path import UpgradePath
from calp_gui.analysis.upgrade.market import Market
from calp_gui.analysis.upgrade.master import UpgradeMaster
from calp_gui.model.solution import OPTIMAL_GAP
from calp_gui.solver.colgen.loop import ColumnGeneration, Stabilisation
from calp_gui.solver.colgen.pool import Pool, PrimalSolution
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.pricing.request import PricingRequest
from calp_gui.solver.tolerances import CLOSED_GAP, ROUNDING

# The gap is an estimate of how far the optimum is. It sets how bold the search is.
_GAP_SHRINKS, _GAP_GROWS = 0.4, 1.5  # at most, in one turn
_DISTANCE, _CROWDING, _LENIENCE, _BLUR = 0.8, 1.0, 0.4, 0.1  # per unit of the gap
_COLUMNS_PER_TURN = 2  # a large master is slow, and the path does not need it
_ROOM, _MOST_ROOM, _ROOM_PER_FULL_ROW = 60, 500, 0.6
_TURNS_A_PLAN = 10  # and from so many on, the path's own point stands in for it
_NEAR = 0.01  # unless the gap is below this share of the cost
_FALL = 0.01  # the master is solved again once the gap has fallen to this share
_MISSED = 0.03  # of the gap: new columns that gain less show that the rest is the barrier's
_YOUNG = 21  # the latest columns, which have yet to grow into their share
_SMALL = 0.1
_HEADWAY, _PATIENCE = 0.99, 6  # it is stuck if the gap has not fallen to this share in so many turns


class Steering(Stabilisation):
    """The path has a pool of its own, so that what only the master still uses does not slow it."""

    def __init__(self, master: UpgradeMaster, market: Market) -> None:
        self._master, self._market = master, market
        self._pool = Pool(market.problem, master.pool.typical_rate)
        self._path = UpgradePath(self._pool, market, master.cost * market.scale / master.unit)
        self._gap, self._bound, self._known = 1.0, 0.0, 0
        self._room, self._least, self._idle = _ROOM, np.inf, 0  # the least gap, and the turns since
        self._request: PricingRequest | None = (
            None  # at the master's last prices, while the path goes on alone
        )

    def explore(self, loop: ColumnGeneration, primal: PrimalSolution) -> PricingRequest | None:
        master, pool = self._master, self._master.pool
        if not pool.costs(master.prices).min() > 0 and not self._request:
            return PricingRequest(master.prices, 1 / pool.capacity, 0.0)
        request, self._request = self._request or self._after_the_master(loop, primal), None
        enough = _FALL * self._gap
        for turn in range(1, 2 + len(primal.columns) // _COLUMNS_PER_TURN):
            if loop.is_over or not self._search(loop, request.prices):
                break
            self._follow_the_path()
            if turn >= _TURNS_A_PLAN and (plan := self._plan()):
                master.stand_in, self._request = plan, request
                return None
            if self._gap < enough:
                break
        if not loop.is_over and (fair := master.fair(self._central)).any():
            method = loop.oracle.glance if pool.problem.splits_costs else loop.oracle.search
            loop.ask(method, PricingRequest(fair, fair, 0.0), request.prices)
        pool.add(self._pool.columns)
        self._known = len(pool.columns)
        return request

    def _after_the_master(self, loop: ColumnGeneration, primal: PrimalSolution) -> PricingRequest:
        master, pool = self._master, self._master.pool
        self._pool.add(pool.columns[self._known :])  # those that the master's own prices led to
        costs, room = pool.costs(master.prices), _ROOM + 2 * len(primal.columns)
        prices = master.prices / costs.min()
        if len(costs) > room:
            master.keep((costs <= np.sort(costs)[room] * (1 + OPTIMAL_GAP)) | (master.values > 0))
        self._follow_the_path()
        blur = _BLUR * min(self._gap, _SMALL) * self._central / pool.costs(self._central).min()
        request = PricingRequest(prices, prices + blur, 1.0, primal.columns, any_cheaper=True)
        loop.ask(loop.oracle.glance, request)
        return request

    def _plan(self) -> PrimalSolution | None:
        """The path's own point, while it is too far from the optimum for the master to be worth its time."""
        pool, path, market = self._pool, self._path, self._market
        if pool.problem.air or self._gap < _NEAR * path.objective:
            return None
        if self._idle > _PATIENCE:
            return None
        shares = path.shares / path.shares.sum()
        load = pool.load(shares / pool.gain)
        fits = (load <= 1)[~market.for_sale].all()
        return PrimalSolution(tuple(pool.columns), shares * pool.typical_rate, load) if fits else None

    def _follow_the_path(self) -> None:
        pool, path = self._pool, self._path
        duals = path.duals(_DISTANCE * self._gap)
        room = self._room + int(_ROOM_PER_FULL_ROW * path.full_rows)
        if len(pool.columns) > 1.2 * room:
            surplus = path.surplus
            surplus[-_YOUNG:] = 0.0  # or they might be found and dropped for ever
            path.keep(surplus <= np.sort(surplus)[room])
            duals = path.duals(_DISTANCE * self._gap)
        self._central = pool.prices(duals) * (self._master.unit / pool.typical_rate)

    def _search(self, loop: ColumnGeneration, prices: Floats) -> bool:
        """One search at the path's prices; it updates the gap. True if another may help."""
        pool, path, rate, central = self._pool, self._path, self._pool.typical_rate, self._central
        cheapest, objective, shares = (
            pool.costs(central).min(),
            path.objective,
            path.shares,
        )
        gap = min(self._gap * self._master.unit / (rate * cheapest), 1.0)  # as a share of a result's worth
        used = [pool.columns[i] for i in np.flatnonzero(shares > _SMALL * shares.mean())]
        crowding = _CROWDING * gap * rate * central / pool.capacity
        result = loop.oracle.search(PricingRequest(prices, central, 1.0, used, crowding))
        for bound in result.bounds:
            loop.rule.take_bound(bound)
        before = path.estimated_bound()
        found = pool.add(c for c in result.columns if c.cost(central) * (1 - _LENIENCE * gap) < cheapest)
        after = path.estimated_bound()
        self._bound = max(self._bound, after)
        lacks_little = before - after < _MISSED * self._gap
        gap = objective - self._bound
        self._least, self._idle = (gap, 0) if gap < _HEADWAY * self._least else (self._least, self._idle + 1)
        if self._idle > _PATIENCE:  # it may be dropping columns that it needs
            self._room = min(self._room + 2 * found, _MOST_ROOM)
        elif not self._idle:
            self._room = max(self._room - found, _ROOM)
        gap = 0.0 if lacks_little else min(gap, _GAP_GROWS * self._gap)
        least = max(_SMALL * CLOSED_GAP * objective, ROUNDING)
        self._gap = max(gap, _GAP_SHRINKS * self._gap, least)
        return self._gap > least and bool(found or lacks_little)
