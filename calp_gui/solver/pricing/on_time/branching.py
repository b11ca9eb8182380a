"""Branch and bound that can stop at any time, with a true bound."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Generic, TypeVar

from calp_gui.solver.clock import Clock
from calp_gui.solver.tolerances import ROUNDING

Solution = TypeVar("Solution")
# Looks at some of the solutions. It returns a bound on them, and the regions into which they fall, if any.
Region = Callable[[], tuple[float, Sequence["Region"]]]


@dataclass(eq=False)
class Effort:
    """What a search may still do. It is counted in ascents, so that a seed gives one answer."""

    clock: Clock
    ascents: float
    per_tree: float  # the most for one tree


class Branching(Generic[Solution]):
    def __init__(self, ceiling: float) -> None:
        self.cost = ceiling
        self.found: list[Solution] = []  # ever cheaper

    @property
    def cutoff(self) -> float:
        """A region with this bound has nothing better."""
        return self.cost * (1 - ROUNDING)

    def offer(self, cost: float, solution: Solution) -> None:
        if cost < self.cost:
            self.cost = cost
            self.found.append(solution)

    def bound(self, regions: Iterable[Region], must_stop: Callable[[], bool]) -> float:
        """Takes the region of the least bound, and from there each first part, down to a solution."""
        order, settled = count(), self.cost
        waiting = [(0.0, next(order), region) for region in regions]
        while waiting and waiting[0][0] < self.cutoff:
            bound, _, region = heapq.heappop(waiting)
            while not must_stop():
                own, parts = region()
                bound = max(bound, own)
                if not parts or bound >= self.cutoff:
                    settled = min(settled, bound)
                    break
                region = parts[0]
                for part in parts[1:]:
                    heapq.heappush(waiting, (bound, -next(order), part))
            else:
                settled = min(settled, bound)
                break
        return min(settled, self.cost, *(entry[0] for entry in waiting[:1]))
