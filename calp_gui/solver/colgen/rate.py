"""Column generation for the highest rate, stabilised by the central path."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from calp_gui.model.solution import OPTIMAL_GAP
from calp_gui.solver.colgen.assignment import assigned, is_congested
from calp_gui.solver.colgen.balancing import balanced, narrowest_cut
from calp_gui.solver.colgen.central_path import CentralPath
from calp_gui.solver.colgen.loop import ColumnGeneration, Stabilisation
from calp_gui.solver.colgen.master import Master
from calp_gui.solver.colgen.other_prices import gains_at_other_prices
from calp_gui.solver.colgen.pool import Pool, PrimalSolution, pool_of
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.pricing.oracle import Oracle
from calp_gui.solver.pricing.request import PricingRequest
from calp_gui.solver.problem.column import Column
from calp_gui.solver.tolerances import CLOSED_GAP, IMPROVING

# The gap is an estimate of how far the optimum is, as a share of the rate. It sets how bold the search is.
_FIRST_GAP, _GAP_AFTER_AN_EDIT, _WIDEST_GAP = 1.0, 0.1, 4.0
_GAP_SHRINKS, _GAP_GROWS = 0.4, 1.5  # at most, in one round
_CLIMB_ROUNDS = 6
# These are per unit of the gap.
_CENTRE_DISTANCE, _LATE_CENTRE_DISTANCE = 0.8, 0.4
_CROWDING = 0.06
_BLUR = 0.1
_LENIENCE = 0.2  # a column may cost this much more than the pool's cheapest, and still be kept

_COLUMNS_PER_EXTRA_ROUND = 40
_MANY_ROUNDS, _MANY_COLUMNS = 60, 250
_COLUMNS_AT_ONCE = 30


class RateSearch:
    """One run of the loop. `hint` holds prices that may prove the optimum, such as those before an edit."""

    def __init__(
        self,
        oracle: Oracle,
        ledger: RateLedger,
        columns: list[Column],
        hint: Floats | None,
        balance: bool = False,
    ) -> None:
        if balance and (spread := balanced(columns[0], ledger.bound, oracle.clock)):
            columns, hint = [spread, *columns], narrowest_cut(spread) if hint is None else hint
        self._oracle, self._ledger, self._hint = oracle, ledger, hint
        self.pool, self.rounds = pool_of(oracle.problem, columns), 0

    def run(self, persists: bool = False) -> Iterator[PrimalSolution]:
        """The search goes on as this is read: one solution of the master a round.

        One that `persists` tries other prices when the oracle has nothing more at the master's own.
        """
        oracle, ledger, may_assign = self._oracle, self._ledger, True
        master = Master(self.pool)
        while True:
            is_left = False
            before, steering = self.rounds, _CentralPathStabilisation(self.pool, ledger, self._hint)
            for primal in ColumnGeneration(master, oracle, ledger, steering).run():
                self.rounds = before + steering.rounds
                yield primal
                if is_left := may_assign and is_congested(ledger, primal):
                    break
            self.rounds = before + steering.rounds
            if is_left:
                may_assign = False
                for plan in assigned(ledger, primal, oracle.clock):
                    yield (primal := plan)
                if ledger.is_met or oracle.clock.ending:
                    return
                master = self._resumed(primal)
                continue
            if self.pool.is_out_of_scale:
                self.pool = pool_of(self.pool.problem, self.pool.columns)
            elif (
                not persists
                or ledger.is_met
                or oracle.clock.ending
                or not gains_at_other_prices(self.pool, oracle, ledger)
            ):
                return
            master = Master(self.pool)

    def _resumed(self, plan: PrimalSolution) -> Master:
        """It takes in the plan's columns by and by: one solve of them all is long, and cannot be stopped."""
        columns, clock = [plan.columns[i] for i in np.argsort(-plan.rates).tolist()], self._oracle.clock
        self.pool = pool_of(self.pool.problem, columns[:_COLUMNS_AT_ONCE])
        master = Master(self.pool)
        for start in range(_COLUMNS_AT_ONCE, len(columns), _COLUMNS_AT_ONCE):
            if clock.ending or not (primal := master.solve(clock)) or primal.rate >= plan.rate:
                break
            self.pool.add(columns[start : start + _COLUMNS_AT_ONCE])
        return master


class _CentralPathStabilisation(Stabilisation):
    def __init__(self, pool: Pool, ledger: RateLedger, hint: Floats | None) -> None:
        self._pool, self._ledger, self._hint = pool, ledger, hint
        self._central_path = CentralPath(pool)
        self._promising = hint  # the prices that came closest to proving a bound
        self._gap = _FIRST_GAP if hint is None else _GAP_AFTER_AN_EDIT
        self._recent_rates: deque[float] = deque(maxlen=_CLIMB_ROUNDS)
        self.rounds = 0

    def explore(self, loop: ColumnGeneration, primal: PrimalSolution) -> PricingRequest | None:
        self._try_hint(loop, primal)
        if loop.is_over:
            return None
        stabilised, prices = self._stabilised(), self._topped_up(loop.master.prices)
        self._drop_idle_columns(loop.master, primal)
        blurred = prices + _BLUR * min(self._gap, 0.1) * stabilised
        request = PricingRequest(prices, blurred, 1.0, primal.columns, any_cheaper=True)
        loop.ask(loop.oracle.glance, request)
        # A large master is slow, and the central path does not need it in every round.
        for turn in range(1 + len(primal.columns) // _COLUMNS_PER_EXTRA_ROUND):
            if loop.is_over or not self._search(loop, self._stabilised() if turn else stabilised, primal):
                break
        return request

    def _try_hint(self, loop: ColumnGeneration, primal: PrimalSolution) -> None:
        """Asks for the hint's bound once the rate is what the hint could prove."""
        hint = self._hint
        if hint is not None and self._estimated_bound(hint) <= primal.rate * (1 + CLOSED_GAP):
            self._hint, prices = None, hint / self._pool.costs(hint).min()
            stabilised = prices + OPTIMAL_GAP * primal.rate / self._pool.capacity / len(prices)
            for bound in loop.oracle.price(PricingRequest(prices, stabilised, 1.0, primal.columns)).bounds:
                self._ledger.take_bound(bound)

    def _topped_up(self, duals: Floats) -> Floats:
        """The master's prices, raised where a dual was lost in its tolerance.

        A known column would otherwise look cheap, and the oracle would offer it for ever. Only a column that
        can carry next to nothing is affected, so the bound barely grows.
        """
        pool, prices = self._pool, duals.copy()
        for number in np.flatnonzero(pool.costs(prices) < IMPROVING):
            column = pool.columns[number]
            tightest = (column.amounts / pool.capacity[column.rows]).argmax()
            prices[column.rows[tightest]] += max(1 - column.cost(prices), 0.0) / column.amounts[tightest]
        return prices

    def _stabilised(self) -> Floats:
        """A long solve with a large master is close to the optimum, whatever the gap says."""
        is_late = self.rounds > _MANY_ROUNDS and len(self._pool.columns) > _MANY_COLUMNS
        distance = _LATE_CENTRE_DISTANCE if is_late else _CENTRE_DISTANCE
        return self._central_path.prices(distance * self._gap * self._ledger.reached)

    def _search(self, loop: ColumnGeneration, stabilised: Floats, primal: PrimalSolution) -> bool:
        """One search at the stabilised duals; it updates the estimated gap. True if it found any."""
        self.rounds += 1
        rate, cheapest = primal.rate, self._pool.costs(stabilised).min()
        crowding = _CROWDING * self._gap * rate * stabilised / self._pool.capacity
        request = PricingRequest(loop.master.prices, stabilised, 1.0, primal.columns, crowding)
        found = loop.ask(loop.oracle.search, request, stabilised / cheapest * (1 - _LENIENCE * self._gap))
        estimate = self._estimated_bound(stabilised)
        if self._promising is not None and (earlier := self._estimated_bound(self._promising)) < estimate:
            estimate = earlier
        else:
            self._promising = stabilised
        gap = min(estimate / rate - 1, _GAP_GROWS * self._gap) if found else 0
        # The estimate is too low while the oracle misses cheap embeddings. A rate that climbs shows that.
        self._recent_rates.append(rate)
        climb = 1 - self._recent_rates[0] / rate
        self._gap = min(max(gap, climb, _GAP_SHRINKS * self._gap, CLOSED_GAP), _WIDEST_GAP)
        return found

    def _estimated_bound(self, prices: Floats) -> float:
        """The bound that these prices would prove, if the pool held their cheapest embedding."""
        cheapest = float(self._pool.costs(prices).min())
        return self._pool.problem.worth(prices) / cheapest if cheapest > 0 else np.inf

    def _drop_idle_columns(self, master: Master, primal: PrimalSolution) -> None:
        room = 40 + 2 * len(primal.columns)
        if len(self._pool.columns) > 1.2 * room:
            surplus = np.where(master.basis.is_basic, -np.inf, self._central_path.surplus)
            wanted = surplus <= np.sort(surplus)[room]
            master.keep(wanted)
            self._central_path.keep(wanted)
