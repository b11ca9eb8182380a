"""Well-centred prices for an upgrade, as `solver/colgen/central_path.py` has them for a rate.

On the path, each of these products equals the barrier: a row's price and its slack, a column's value and its
surplus cost, and the amount bought of a good and what its cost exceeds its rows' prices by. The goods are
eliminated from a Newton step, so that its system is only as wide as the pool.
"""

import numpy as np

from calp_gui.analysis.upgrade.market import Market
from calp_gui.solver.colgen.pool import Pool
from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.kernels.interior import solve_newton
from calp_gui.solver.kernels.sparse import column_sums

_STEPS_TO_FOLLOW, _STEPS_TO_START = 4, 15
_LONG_STEP, _TO_THE_EDGE = 0.9, 0.95
_BUSY_LINES, _BUSY_LINES_PER_COLUMN = 200, 0.6  # of the others, only the diagonal enters a step
_DEAR = 1e4  # what is not for sale gets a cost too, so that the path always exists
_NEXT_TO_NOTHING = 0.01
_SLACK_FOR_NEW = 0.3
_NEARLY_FULL = 0.1


class UpgradePath:
    """In the pool's scale, in which the rate is 1 and the goods that are needed `cost` about 1."""

    def __init__(self, pool: Pool, market: Market, cost: Floats) -> None:
        self._pool, self._owned = pool, np.ones(pool.height)
        self._owned[: len(market.owned)] = market.owned / pool.capacity
        self._good = good = np.full(pool.height, -1)
        good[: len(market.good)] = market.good
        unsold = np.count_nonzero(good < 0)
        good[good < 0] = len(cost) + np.arange(unsold)
        self._true_cost = np.append(cost, np.full(unsold, _DEAR))
        self._pairs = np.flatnonzero(good[1:] == good[:-1])  # a link's two ways are neighbours
        self._values = self._surplus = np.empty(0)
        self._prices: Floats = np.empty(0)

    @property
    def surplus(self) -> Floats:
        """Per column, how much more it costs than a result is worth."""
        return self._surplus / self._pool.gain

    @property
    def shares(self) -> Floats:
        """Per column, of the rate."""
        return self._values * self._pool.gain

    @property
    def objective(self) -> float:
        lacking = np.zeros(len(self._true_cost))
        np.maximum.at(lacking, self._good, self._load - self._owned)
        return float((self._true_cost * lacking).sum())

    @property
    def full_rows(self) -> int:
        """Those about to need a purchase, or only just in need. A basis has a column for each."""
        return int(np.count_nonzero(np.abs(self._load - self._owned) < _NEARLY_FULL * self._owned))

    def estimated_bound(self) -> float:
        """What the prices would prove, if the pool held their cheapest embedding."""
        cheapest = (self._column_costs(self._prices) / self._pool.gain).min()
        worth = (self._owned * self._prices).sum()
        return float(cheapest - worth)

    def duals(self, distance: float) -> Floats:
        """At the point of the path whose objective exceeds the pool's least by about `distance`."""
        pool = self._pool
        self._barrier = distance / (pool.height + len(self._true_cost) + len(pool.columns))
        with np.errstate(all="ignore"):  # a step that fails is not taken
            if len(self._values):
                self._admit()
            if not (len(self._values) and self._steps(_STEPS_TO_FOLLOW)):
                self._restart()
        return self._prices

    def keep(self, wanted: Flags) -> None:
        """Drops the other columns, here and from the pool."""
        self._pool.keep(wanted)
        self._values, self._surplus = self._values[wanted], self._surplus[wanted]
        self._load = self._pool.load(self._values)

    def _by_good(self, amounts: Floats) -> Floats:
        return np.bincount(self._good, amounts).astype(float, copy=False)

    def _column_costs(self, prices: Floats) -> Floats:
        pool = self._pool
        return column_sums(pool.first, pool.resource, pool.entry, prices)

    def _slack(self) -> Floats:
        return np.asarray(self._owned + self._bought[self._good] - self._load)

    def _restart(self) -> None:
        pool = self._pool
        self._values = 1 / pool.gain / len(pool.gain)
        self._load = pool.load(self._values)
        self._bought: Floats = self._by_good(self._load) + 0.1
        self._prices = np.minimum(self._costs() / 3, 1 / pool.height)[self._good]
        self._surplus = 1 / pool.height / self._values
        self._steps(_STEPS_TO_START)

    def _costs(self) -> Floats:
        """Even what is free costs a little, or the path would buy without end."""
        return np.maximum(self._true_cost, _NEXT_TO_NOTHING * self._barrier)

    def _admit(self) -> None:
        """New columns start so small that together they take only part of the slack."""
        pool, known = self._pool, len(self._values)
        if known < len(pool.columns):
            start = pool.first[known]
            taken = pool.entry[start:] / self._slack()[pool.resource[start:]]
            heaviest = np.maximum(np.maximum.reduceat(taken, pool.first[known:-1] - start), pool.gain[known:])
            values = _SLACK_FOR_NEW / len(heaviest) / heaviest
            self._values = np.append(self._values, values)
            self._surplus = np.append(self._surplus, self._barrier / values)
            self._load = pool.load(self._values)
        spent = self._by_good(self._prices)  # what is free gets cheaper with the barrier
        is_over = (self._true_cost < spent) & (_TO_THE_EDGE * self._costs() < spent)
        self._prices = self._prices * np.where(is_over, self._costs() / 2 / spent, 1.0)[self._good]

    def _steps(self, most: int) -> bool:
        for _ in range(most):
            if not (length := self._step()):
                return False
            if length > _LONG_STEP:
                break
        return True

    def _step(self) -> float:
        """Returns the share of a full Newton step that it took."""
        pool, good, barrier, gain = self._pool, self._good, self._barrier, self._pool.gain
        values, surplus, prices, bought = self._values, self._surplus, self._prices, self._bought
        cost, width = self._costs(), len(values)
        slack, margin = self._slack(), cost - self._by_good(prices)
        if not (slack.min() > 0 and margin.min() > 0):
            return 0.0
        bend, give = prices / slack, margin / bought
        both = self._by_good(bend) + give
        drift = (self._by_good(barrier / slack) + barrier / bought - cost) / both
        lines = self._lines(bend * (give / both)[good], bend, both[good])
        diagonal = np.append(surplus / values, np.ones(-width % 4))
        sides = np.zeros((2, len(diagonal)))
        sides[:, :width] = barrier / values - self._column_costs(barrier / slack - bend * drift[good]), gain
        if not solve_newton(pool.first, pool.resource, pool.entry, *lines, diagonal, sides):
            return 0.0
        falling, rising = sides[:, :width]  # the worth of a result mixes them so that the rate comes to 1
        d_values = falling + rising * (1 - (gain * (values + falling)).sum()) / (gain * rising).sum()
        d_load = pool.load(d_values)
        d_bought = drift + self._by_good(bend * d_load) / both
        d_slack = d_bought[good] - d_load
        d_prices = barrier / slack - prices - bend * d_slack
        d_surplus = (barrier - surplus * d_values) / values - surplus
        primal = _longest((values, d_values), (bought, d_bought), (slack, d_slack))
        dual = _longest((prices, d_prices), (surplus, d_surplus), (margin, -self._by_good(d_prices)))
        if not primal * dual > 0:
            return 0.0
        self._values, self._bought = values + primal * d_values, bought + primal * d_bought
        self._prices, self._surplus = prices + dual * d_prices, surplus + dual * d_surplus
        self._load = self._load + primal * d_load
        return min(primal, dual)

    def _lines(self, weight: Floats, bend: Floats, both: Floats) -> tuple[Ints, Floats]:
        """The curvature has a line for each row, and one for the difference of a link's two ways."""
        pairs, factor = self._pairs, np.zeros((len(weight), 2))
        factor[:, 0], factor[pairs, 1] = np.sqrt(weight), np.sqrt(bend[pairs] * bend[pairs + 1] / both[pairs])
        most = _BUSY_LINES + int(_BUSY_LINES_PER_COLUMN * len(self._values))
        busy = np.argsort(-(factor**2 * self._load[:, None]), axis=None, kind="stable")[:most]
        busy, line = busy[factor.flat[busy] > 0], np.full(factor.shape, -1)
        line.flat[busy] = np.arange(len(busy))
        factor[pairs + 1, 1], line[pairs + 1, 1] = -factor[pairs, 1], line[pairs, 1]
        return line, factor


def _longest(*moves: tuple[Floats, Floats]) -> float:
    """The longest step, up to 1, after which every amount is still positive."""
    return _TO_THE_EDGE / float(np.max([_TO_THE_EDGE, *((-d / amount).max() for amount, d in moves)]))
