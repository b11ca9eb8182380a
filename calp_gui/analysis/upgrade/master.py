"""The master of an upgrade: the rate is fixed, capacity can be added, and its cost is minimised."""

import numpy as np

from calp_gui.analysis.upgrade.market import Market
from calp_gui.solver.backends.highs import INFINITY, PRIMAL_SIMPLEX, Status, new_highs, run
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.master import Master
from calp_gui.solver.colgen.pool import Pool, PrimalSolution
from calp_gui.solver.kernels.arrays import Flags, Floats, Ints
from calp_gui.solver.tolerances import LP_TOLERANCE, NOISE


class UpgradeMaster(Master):
    """The pool's typical rate is the rate to reach. At first all goods are free, and the shortfall counts.

    The variables are one for each good, the shortfall, and then the pool's columns and slots as they come.
    It runs on HiGHS, since the kernel for packing takes no bounds on variables.
    """

    def __init__(self, pool: Pool, market: Market) -> None:
        super().__init__(pool)
        self._market, self._goods, self._width = market, len(market.goods), 0
        self.cost, self.unit = np.zeros(self._goods), 1.0
        self._highs = highs = new_highs(
            presolve="off",
            simplex_strategy=PRIMAL_SIMPLEX,
            primal_feasibility_tolerance=LP_TOLERANCE,
            dual_feasibility_tolerance=LP_TOLERANCE,
            small_matrix_value=NOISE,
            large_matrix_value=INFINITY,  # or it would refuse such columns without a word
        )
        count, air = pool.height, market.problem.air
        self._contended = air.contended if air else np.empty(0, np.int64)
        self._variable: Ints = np.empty(0, np.int64)  # of each column
        self.stand_in: PrimalSolution | None = None  # a plan that takes the place of the next solve
        self._slots_in_use: set[int] = set()
        lower, upper = np.full(count + 2, -INFINITY), np.ones(count + 2)  # last the rate and the time
        lower[count], upper[: len(pool.capacity)], upper[self._contended] = (
            1.0,
            market.owned / pool.capacity,
            0.0,
        )
        highs.addRows(count + 2, lower, upper, 0, np.zeros(count + 2, np.int32), [], [])
        rows = np.flatnonzero(market.for_sale)  # a link's two ways are neighbours, so the goods are in order
        starts = np.searchsorted(market.good[rows], np.arange(self._goods))
        self._add(starts, rows, np.full(len(rows), -1.0))
        self._add(np.zeros(1), np.array([count]), np.ones(1))
        highs.changeColCost(self._goods, 1.0)

    @property
    def width(self) -> int:
        return self._width

    def charge(self, cost: Floats, unit: float, shortfall: float, most: Floats | None = None) -> None:
        """From here on it minimises that cost of the goods, which should come to about `unit`."""
        scale, variables = self._market.scale, np.arange(self._goods + 1, dtype=np.int32)
        self.cost, self.unit = cost, unit
        self._highs.changeColsCost(len(variables), variables, np.append(cost * scale / unit, 0.0))
        upper = np.append(np.full(self._goods, INFINITY) if most is None else most / scale, shortfall)
        self._highs.changeColsBounds(len(variables), variables, np.zeros(len(variables)), upper)

    def solve(self, clock: Clock) -> PrimalSolution | None:
        """Its utilisation is of the pool's capacities, and may be above 1."""
        pool, stand_in, self.stand_in = self.pool, self.stand_in, None
        if stand_in:
            return stand_in
        self._add_columns()
        if not (found := self._with_slots(clock)):
            return None
        every, duals = found
        self.values = values = every[self._variable]
        values[values * pool.gain < 10 * NOISE * (values @ pool.gain)] = 0.0
        self.prices = self.fair(pool.prices(duals) * (self.unit / pool.typical_rate))
        used = np.flatnonzero(values)
        rates = (values * pool.gain)[used] * pool.typical_rate
        return PrimalSolution(
            tuple(pool.columns[i] for i in used), rates, pool.load(values)[: len(pool.capacity)]
        )

    def fair(self, prices: Floats) -> Floats:
        """Lowered so that nothing is worth more than it costs to buy."""
        spent = self._market.spent_on(prices)
        fair = np.divide(self.cost, spent, out=np.ones_like(spent), where=spent > self.cost)
        return np.asarray(prices * np.append(fair, 1.0)[self._market.good])

    def keep(self, wanted: Flags) -> None:
        unwanted = self._variable[~wanted].astype(np.int32)
        self._variable = self._variable[wanted] - unwanted.searchsorted(self._variable[wanted])
        self._highs.deleteCols(len(unwanted), unwanted)
        self.pool.keep(wanted)
        self._width, self.values = len(self.pool.columns), self.values[wanted]

    def _with_slots(self, clock: Clock) -> tuple[Floats, Floats] | None:
        """The values and the duals, once no slot helps."""
        while True:
            if run(self._highs, clock) != Status.kOptimal:
                self._highs.clearSolver()  # the basis may have gone bad
                if clock.ending or run(self._highs, clock) != Status.kOptimal:
                    return None
            solution, air = self._highs.getSolution(), self._market.problem.air
            duals = -np.array(solution.row_dual)
            duals[duals <= 10 * NOISE] = 0.0
            if not (air and len(self._contended)):
                break
            better = air.better_slots(duals[self._contended], duals[-1] + 10 * LP_TOLERANCE, clock).tolist()
            if not (new := set(better) - self._slots_in_use):
                break
            self._slots_in_use |= new
            for slot in air.slots[sorted(new)]:
                rows = np.append(self._contended[slot], len(duals) - 1)
                self._add(np.zeros(1), rows, np.append(np.full(len(rows) - 1, -1.0), 1.0))
        return np.array(solution.col_value), duals

    def _add_columns(self) -> None:
        pool = self.pool
        first, gain = pool.first[self._width :], pool.gain[self._width :]
        starts, ends = first[:-1] - first[0], first[1:] - first[0]
        rows = np.insert(pool.resource[first[0] :], ends, pool.height)
        self._variable = np.append(self._variable, self._highs.getNumCol() + np.arange(len(gain)))
        self._add(starts + np.arange(len(gain)), rows, np.insert(pool.entry[first[0] :], ends, gain))
        self._width = len(pool.columns)

    def _add(self, starts: np.ndarray, rows: np.ndarray, entries: Floats) -> None:
        free, matrix = np.zeros(len(starts)), (starts.astype(np.int32), rows.astype(np.int32), entries)
        self._highs.addCols(len(starts), free, free, free + INFINITY, len(entries), *matrix)
