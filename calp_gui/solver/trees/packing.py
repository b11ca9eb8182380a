"""Packs a number of results of a collective into the room of a period, on trees as shallow as it can.

All begin as trees of quickest paths. Branches on overfull resources are hung elsewhere, and a resource that
stays overfull weighs ever more. Whenever that stalls, the trees may grow a little deeper.
"""

import copy
from collections import Counter
from collections.abc import Sequence

import numpy as np

from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.kernels.rehanging import Costs, Forest, sweep
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.totals import Room
from calp_gui.solver.tolerances import IMPROVING, ROUNDING
from calp_gui.solver.trees.shape import TreeShape

Counted = list[tuple[Column, int]]

_MOST_RESULTS, _MOST_STEPS, _MOST_CELLS = 512, 130_000, 500_000  # nearly every result is an embedding
_LONGEST_PATH = 8  # links between nodes that can branch
_SECONDS_PER_VISIT, _SECONDS_PER_SWEEP = 8e-9, 4e-5  # effort is counted, so that a seed gives one answer
_SLOWER = 1.5  # than the plan's slowest embedding: a short period is not worth slower results
_DEEPER, _GAIN = 1.12, 0.97
_PATIENCE, _LAST_PATIENCE = 25, 200  # sweeps without progress
_HURRIED_PATIENCE, _HURRIED_GAIN = 4, 0.5  # once half the effort is spent, slow progress counts as none
_LEAST_SWEEPS = 6
_OTHERS = 0.15  # the share of branches that move though they fit, which makes way for those that do not
_PRICE, _HASTE = 0.05, 0.1  # of a value on a link, and of the first depth, against 1 for a value too many
_FADING = 0.9
_STUCK, _SHUNNED = 2, 0.35  # beyond that weight, this share of it is charged below the resource
_POLISHES = 3
_TIDYING_SECONDS = 0.4
_TOTALS_TRIED = (0, 1, 3, 7)  # places among the possible ones
_LEAST_SAMPLE = 48  # results


class TreePacking:
    def __init__(
        self, shape: TreeShape, columns: Sequence[Column], rates: Floats, clock: Clock, seed: int
    ) -> None:
        """The columns and their rates are a plan that reaches the rate."""
        self._shape, self._clock = shape, clock
        self._random, self._members = np.array([seed % 2**63], np.int64), len(shape.problem.instance.nodes)
        self._slowest = _SLOWER * max(column.latency for column in columns)
        merges = shape.roles.merge[shape.roles.merge > 0]
        work = merges.mean() if len(merges) else 1.0
        self._unit = 1 / np.where(shape.problem.is_link, shape.roles.size.mean(), work)
        steps, cells = min(len(column.steps) for column in columns), len(shape.function) * self._members
        self.most = min(_MOST_RESULTS, _MOST_STEPS // steps, _MOST_CELLS // cells)  # results
        self._least_seconds = _LEAST_SWEEPS * _SECONDS_PER_VISIT * self._members * shape.roles.terminal.sum()
        # Per function and node, the share of the plan that is completed there.
        self._home = shape.home[:, : self._members]  # the many repeats of switches are never roots
        self._planned: Floats = np.where(self._home, ROUNDING, 0.0)
        for column, share in zip(columns, rates / rates.sum(), strict=True):
            f, node = column.sites[~column.problem.is_part[column.sites[:, 0]]].T
            self._planned[column.problem.original[f], node] += share
        self._planned *= shape.may_root[:, : self._members]
        self._plan_leads = bool(self._planned[~self._home].any())  # as where switches add
        self.seconds = 0.0  # of effort spent so far, as estimated for an ordinary computer

    def pack(self, total: int, room: Floats, until: float) -> Counted | None:
        """Columns with counts that add up to the total and fit the room. None once `seconds` is `until`."""
        even, planned = (
            self._roots(total, self._home.astype(np.float64)),
            self._roots(total, self._planned),
        )
        choices = [even] if np.array_equal(even, planned) else [even, planned]
        for roots in choices[:: -1 if self._plan_leads else 1]:
            if self._clock.ending or self.seconds + total * self._least_seconds > until:
                break
            if (forest := self._negotiated(roots, room, until)) and (counted := self._counted(forest, total)):
                return counted
        return None

    def pack_fewest(self, room: Room, totals: Ints, until: float) -> Counted | None:
        """For the least of the first few totals that it can pack."""
        totals = totals[totals <= self.most]
        for total in (int(totals[place]) for place in _TOTALS_TRIED if place < len(totals)):
            if counted := self.pack(total, room.of(total), self.seconds + (until - self.seconds) * 0.6):
                return counted
        return None

    def _roots(self, total: int, weights: Floats) -> Ints:
        """Per tree. Each function's are shared out among the nodes by its row of weights."""
        ends, points = weights[self._shape.function].cumsum(axis=1), (np.arange(total) + 0.5) / total
        return np.array([np.searchsorted(row, points * row[-1]) for row in ends]).T.ravel()

    def _negotiated(self, roots: Ints, room: Floats, until: float) -> Forest | None:
        problem, unit = self._shape.problem, self._unit
        forest, free = self._bare(roots, room)
        costs = Costs(free, 0 * unit, 0 * unit, 0 * unit, problem.arc_delay, problem.capacity, 1.0, np.inf)
        if not self._sweep(forest, costs, 0.0):
            return None
        first = _depth(forest) * (1 + ROUNDING)
        stages = 1 + (len(np.unique(self._shape.function)) < len(self._shape.function))
        last = min(self._slowest, problem.deadline / stages)
        costs = costs._replace(weight=unit.copy(), price=_PRICE * unit, haste=_HASTE / first, deepest=first)
        least, idle, halfway = np.inf, 0, (self.seconds + until) / 2
        while (overfull := free < 0).any():
            overfill = -float(free[overfull] @ unit[overfull])
            gain = _HURRIED_GAIN if self.seconds >= halfway and costs.deepest < last else _GAIN
            least, idle = (overfill, 0) if overfill < least * gain else (least, idle + 1)
            if idle > _LAST_PATIENCE or self.seconds >= until or self._clock.ending:
                return None
            if idle > (_PATIENCE if self.seconds < halfway else _HURRIED_PATIENCE) and costs.deepest < last:
                costs, idle = costs._replace(deepest=min(costs.deepest * _DEEPER, last)), 0
            self._sweep(forest, costs, _OTHERS)
            costs.weight[:] = unit + (costs.weight - unit) * _FADING + unit * (free < 0)
            costs.shunned[:] = _SHUNNED * np.maximum(costs.weight - _STUCK * unit, 0) * (free < 0)
        costs.shunned[:] = 0
        for _ in range(_POLISHES):  # for less traffic and depth, as far as the room allows
            trial, left = copy.deepcopy(forest), free.copy()
            self._sweep(trial, costs._replace(free=left, weight=unit / ROUNDING), 1.0)
            if left.min() >= 0:
                forest, free = trial, left
        return forest

    def _bare(self, roots: Ints, room: Floats) -> tuple[Forest, Floats]:
        """Trees that are only their roots, and the room that they leave."""
        roles, size = self._shape.roles, (len(roots), self._members)
        children, parent = np.zeros(size, np.int64), np.repeat(roots, size[1]).reshape(size)
        path = np.full((*size, _LONGEST_PATH), -1, np.int64)
        forest = Forest(roots, np.arange(size[1]) == roots[:, None], children, parent, path, np.zeros(size))
        # Each child costs its parent an addition, but a root without an input is spared one.
        role, free = np.arange(len(roots)) % len(roles.size), room.copy()
        spared = roles.merge[role, roots] * ~roles.terminal[role, roots]
        np.add.at(free, self._shape.problem.net.processor[roots], spared)
        return forest, free

    def _sweep(self, forest: Forest, costs: Costs, others: float) -> bool:
        visits = sweep(self._shape.problem.net, self._shape.roles, forest, costs, others, self._random)
        self.seconds += _SECONDS_PER_SWEEP + _SECONDS_PER_VISIT * visits
        return visits >= 0

    def _counted(self, forest: Forest, total: int) -> Counted | None:
        """Of the columns that load the resources alike, the quickest serves for all."""
        columns = [column for result in range(total) if (column := self._shape.column(forest, result))]
        quickest = {column.key: column for column in sorted(columns, key=lambda column: -column.latency)}
        if len(columns) < total or any(
            c.latency > self._slowest or not c.is_on_time for c in quickest.values()
        ):
            return None
        return [(quickest[key], count) for key, count in Counter(c.key for c in columns).items()]


def shallow_columns(
    shape: TreeShape,
    plan: Sequence[Column],
    rates: Floats,
    certificate: Floats | None,
    clock: Clock,
    seed: int,
) -> list[Column]:
    """Columns that reach the plan's rate in whole counts or, failing that, come near it."""
    packing, room = TreePacking(shape, plan, rates, clock, seed), Room(shape.problem, rates.sum() * IMPROVING)
    totals, _ = room.possible_totals(packing.most + 1, certificate)
    counted = packing.pack_fewest(room, totals, _TIDYING_SECONDS)
    if not counted and (total := min(max(2 * len(plan), _LEAST_SAMPLE), packing.most)):
        counted = packing.pack(
            total, room.of(total + 1 + total // 16), packing.seconds + _TIDYING_SECONDS / 3
        )
    return [column for column, _ in counted or ()]


def _depth(forest: Forest) -> float:
    """The longest time between a terminal and its root, by pointer jumping."""
    time, above = forest.time, forest.parent
    for _ in range(above.shape[1].bit_length()):
        time, above = time + np.take_along_axis(time, above, 1), np.take_along_axis(above, above, 1)
    return float(time[forest.anchored].max())
