"""What column generation asks of an oracle, and what it gets back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.problem.column import Column
from calp_gui.solver.tolerances import IMPROVING


@dataclass(frozen=True, eq=False)
class PricingRequest:
    prices: Floats  # the prices in question; most are zero
    stabilised: Floats  # the same, blurred so that all are positive and busy resources cost more
    ceiling: float = np.inf  # only embeddings that cost less at `prices` help
    starts: Sequence[Column] = ()  # the embeddings in use
    crowding: Floats | None = None  # how much one unit of use should add to a resource's stabilised price
    effort: int = 0  # each step doubles the length of a local search
    any_cheaper: bool = False  # whether any embedding below the ceiling will do, not only the cheapest
    broad: bool = False  # whether many embeddings near the starts serve better than a few searched for hard
    builds: bool = True  # whether a search that has starts to improve also builds an embedding afresh

    def is_improved_by(self, columns: Iterable[Column]) -> bool:
        return any(column.cost(self.prices) < self.ceiling * IMPROVING for column in columns)


class PricingBound(NamedTuple):
    """A method's claim that, at these prices, no embedding of the class costs less."""

    prices: Floats
    cost: float  # infinite if there is no embedding
    methods: tuple[str, ...]
    reason: str | None = None  # why there is none


@dataclass(frozen=True, eq=False)
class PricingResult:
    columns: list[Column] = field(default_factory=list)
    bounds: list[PricingBound] = field(default_factory=list)
    unfinished: bool = False  # it has a better bound to show, and more to say if it is asked again

    def bound_at(self, prices: Floats) -> PricingBound:
        own = (bound for bound in self.bounds if bound.prices is prices)
        return max(own, key=lambda bound: bound.cost, default=PricingBound(prices, 0.0, ()))
