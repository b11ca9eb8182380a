"""Pricing by way of a reduction: on shared links, on a smaller computation, or one component at a time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from calp_gui.model.proofs import TREE_PROGRAM
from calp_gui.solver.pricing.methods.programs import Relaxations
from calp_gui.solver.pricing.oracle import Attempt, Method, Oracle
from calp_gui.solver.pricing.request import PricingBound, PricingRequest, PricingResult
from calp_gui.solver.pricing.unfolding import Unfolding
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import ANY_ORDER, OF_THE_PLAN
from calp_gui.solver.problem.router import route_one, routing_of
from calp_gui.solver.reductions.components import Component, components, joined
from calp_gui.solver.reductions.inlining import INLINING_SUPPORTS, Inlining, inlining
from calp_gui.solver.reductions.shared_links import SharedLinks, shared_links

_BRIEF_SOLVE = 0.04  # seconds; until then, translating columns costs more than inlining saves


class SharedLinksBound(Method):
    name, supports = TREE_PROGRAM, OF_THE_PLAN | {ANY_ORDER}

    def attempts(self, request: PricingRequest) -> Iterator[Attempt]:
        if shared := self._shared:
            bound = Unfolding(shared.problem).fill(shared.lowest(request.prices))
            yield Attempt(lambda _: self.result(request.prices, bound))

    @cached_property
    def _shared(self) -> SharedLinks | None:
        return shared_links(self.problem)


class Inlined(Method):
    """Hands every request to the same methods on the computation of `reductions.inlining`."""

    supports = INLINING_SUPPORTS

    def __init__(self, oracle: Oracle) -> None:
        super().__init__(oracle)
        self._unlifted: WeakKeyDictionary[Column, Column | None] = WeakKeyDictionary()

    def glance(self, request: PricingRequest) -> PricingResult | None:
        return self._ask(Oracle.glance, request) if self._is_long else None

    def search(self, request: PricingRequest) -> PricingResult | None:
        return self._ask(Oracle.search, request) if self._is_long else None

    def attempts(self, request: PricingRequest) -> Iterator[Attempt]:
        if self.problem.fan_out > 1:
            is_quick = self.beside(Relaxations).is_quick(self.oracle.contracted(request), 0)
            if (self._is_long or not is_quick) and self._inner:
                yield Attempt(lambda now: self._ask(Oracle.price, now) or PricingResult())

    @property
    def _is_long(self) -> bool:
        return self.oracle.spent >= _BRIEF_SOLVE

    @cached_property
    def _inner(self) -> tuple[Inlining, Oracle] | None:
        found, kinds = inlining(self.problem), [kind for kind in self.oracle.kinds if kind is not Inlined]
        return (found, self.oracle.like(found.problem, kinds)) if found else None

    def _ask(
        self, hook: Callable[[Oracle, PricingRequest], PricingResult], request: PricingRequest
    ) -> PricingResult | None:
        if not self._inner:
            return None
        smaller, oracle = self._inner
        for column in request.starts:
            if column not in self._unlifted:  # it came from elsewhere, so only its sites carry over
                sites = column.sites[np.isin(column.sites[:, 0], smaller.kept)]
                sites[:, 0] = smaller.kept.searchsorted(sites[:, 0])
                routing = routing_of(sites[np.argsort(sites[:, 0], kind="stable")])
                self._unlifted[column] = route_one(smaller.problem, routing, request.stabilised)
        starts = [start for column in request.starts if (start := self._unlifted[column])]
        result = hook(oracle, replace(request, starts=starts))
        lifted = {smaller.lift(column): column for column in result.columns}
        self._unlifted.update(lifted)
        return replace(result, columns=list(lifted)) if lifted or result.bounds else None


class Components(Method):
    supports = OF_THE_PLAN | {ANY_ORDER}

    def attempts(self, request: PricingRequest) -> Iterator[Attempt]:
        if not self.beside(Relaxations).is_quick(self.oracle.contracted(request), 0) and self._components:
            yield Attempt(self._price)

    @cached_property
    def _components(self) -> list[Component] | None:
        return components(self.problem)

    def _price(self, request: PricingRequest) -> PricingResult:
        prices, pieces, bounds, best = request.prices, self._components or [], [], []
        for component in pieces:
            if self.clock.ending:
                break
            tables = Unfolding(component.problem)
            tables.fill(request.stabilised)
            known = [column for column in [tables.build(request.stabilised)] if column]
            ceiling = known[0].cost(prices) if known else np.inf
            if ceiling > 0:
                oracle = self.oracle.exact_for(component.problem, self.clock, self.rng)
                result = oracle.price(PricingRequest(prices, request.stabilised, ceiling, known))
                bounds.append(result.bound_at(prices))
                known = known + result.columns
            best += sorted(known, key=lambda column: column.cost(prices))[:1]
        methods = (method for bound in sorted(bounds, key=lambda b: -b.cost) for method in bound.methods)
        return PricingResult(
            [joined(self.problem, pieces, best)] if len(best) == len(pieces) else [],
            [PricingBound(prices, sum(bound.cost for bound in bounds), tuple(dict.fromkeys(methods)))],
        )
