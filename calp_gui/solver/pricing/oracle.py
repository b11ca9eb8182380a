"""An oracle is a list of pricing methods. It asks in turn those that support the problem's features."""

import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from calp_gui.model.errors import InputError
from calp_gui.model.wording import listing
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.ledger import Bound, Ledger
from calp_gui.solver.pricing.request import PricingBound, PricingRequest, PricingResult
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.features import Features
from calp_gui.solver.problem.problem import Problem
from calp_gui.solver.reductions.contraction import Contraction, contract
from calp_gui.solver.tolerances import ROUNDING, TIGHT

SomeMethod = TypeVar("SomeMethod", bound="Method")


class Attempt(NamedTuple):
    run: Callable[[PricingRequest], PricingResult]
    seconds: float = 0.0  # an estimate from sizes alone, so that choices made by it repeat; 0 is negligible
    branches: bool = False


class Method:
    """Overrides some of the four hooks. It draws all randomness from `rng`, and ends soon after `clock`."""

    supports: ClassVar[Features]
    needs: ClassVar[Features] = frozenset()  # it is of no use without these
    name: ClassVar[str] = ""  # in `model.proofs`, if it makes bounds of its own
    is_exact: ClassVar[bool] = True  # it belongs to the search for a proof, and not to that for columns

    def __init__(self, oracle: "Oracle") -> None:
        self.oracle: Oracle = weakref.proxy(oracle)  # without a circle, large tables are freed at once
        self.problem, self.clock, self.rng = oracle.problem, oracle.clock, oracle.rng

    def glance(self, request: PricingRequest) -> PricingResult | None:
        """Asked first in each round, for an answer that takes next to no time."""
        return None

    def search(self, request: PricingRequest) -> PricingResult | None:
        """Looks at `request.stabilised`, which converges much faster than the master's own prices."""
        return None

    def attempts(self, request: PricingRequest) -> Iterable[Attempt]:
        """At `request.prices`, from quick to slow. None is made once the request is settled."""
        return ()

    def before(self, attempt: Attempt, request: PricingRequest) -> Iterable[Attempt]:
        """What is worth doing before another method's slow attempt."""
        return ()

    def beside(self, kind: type[SomeMethod]) -> SomeMethod:
        """Another method of the oracle, which must support all that this one does."""
        found = self.oracle.method(kind)
        assert found
        return found

    def result(self, prices: Floats, cost: float, *columns: Column | None) -> PricingResult:
        """A bound in this method's name, and those of the columns that could be built."""
        return PricingResult([c for c in columns if c], [PricingBound(prices, cost, (self.name,))])


@dataclass(eq=False)
class Oracle:
    problem: Problem
    kinds: Sequence[type[Method]]
    clock: Clock
    rng: np.random.Generator
    solver: str | None  # PuLP's name for one, or None for HiGHS
    withdrawn: set[str]  # as in the solve's ledgers
    ignoring: Features = frozenset()  # limits that the caller checks, or does without

    def __post_init__(self) -> None:
        features = self.problem.features - self.ignoring
        self._methods = {kind: kind(self) for kind in self.kinds if kind.needs <= features <= kind.supports}
        if not self._methods:
            raise InputError(f"no method of this oracle supports {listing(sorted(features))} together")
        self.exact_calls = self.local_searches = 0
        self.spent = 0.0  # seconds as estimated, never timed, so that a seed gives one answer
        self._contracted: tuple[PricingRequest, Contraction] | None = None

    def method(self, kind: type[SomeMethod]) -> SomeMethod | None:
        """For a method that works with another."""
        found = self._methods.get(kind)
        return found if isinstance(found, kind) else None

    def like(self, problem: Problem, kinds: Sequence[type[Method]]) -> "Oracle":
        return replace(self, problem=problem, kinds=kinds)

    def exact_for(self, problem: Problem, clock: Clock, rng: np.random.Generator) -> "Oracle":
        kinds = [kind for kind in self.kinds if kind.is_exact]
        return replace(self, problem=problem, kinds=kinds, clock=clock, rng=rng)

    def contracted(self, request: PricingRequest) -> Contraction:
        """Made once for all the methods that answer a request."""
        if not self._contracted or self._contracted[0].prices is not request.prices:
            self._contracted = request, contract(self.problem, request.prices, request.stabilised)
        return self._contracted[1]

    def glance(self, request: PricingRequest) -> PricingResult:
        result = next(filter(None, (method.glance(request) for method in self._methods.values())), None)
        self.exact_calls += result is not None
        return result or PricingResult()

    def search(self, request: PricingRequest) -> PricingResult:
        """It may find nothing."""
        result = next(filter(None, (method.search(request) for method in self._methods.values())), None)
        self.local_searches += result is not None
        return result or PricingResult()

    def price(self, request: PricingRequest) -> PricingResult:
        """The last word at `request.prices`. Unless it is cheaper or unfinished, the solve ends."""
        prices, ceiling = request.prices, request.ceiling
        # A program's rounding error is a share of the ceiling, however small its bound is.
        ledger = Ledger(
            "min", withdrawn=self.withdrawn, noise=ROUNDING * ceiling if ceiling < np.inf else 0.0
        )
        ledger.reach(min((column.cost(prices) for column in request.starts), default=np.inf))
        columns, elsewhere, result, was_exact = [], [], PricingResult(), False
        for method, attempt in self._attempts(request):
            if attempt.seconds and self.clock.ending:
                break
            self.spent += attempt.seconds
            result, was_exact = attempt.run(request), was_exact or method.is_exact
            columns += result.columns
            ledger.reach(min((column.cost(prices) for column in result.columns), default=np.inf))
            for bound in result.bounds:
                if bound.prices is prices:
                    ledger.enter(Bound(bound.cost, bound.methods))
                else:
                    elsewhere.append(bound)
            cheapest = min(ceiling, ledger.reached)
            improves = request.any_cheaper and cheapest < ceiling * TIGHT
            if improves or ledger.bound >= cheapest * TIGHT or result.unfinished or self.clock.ending:
                break
            request = replace(request, ceiling=cheapest)
        self.exact_calls += was_exact
        own = [PricingBound(prices, bound.value, bound.methods) for bound in ledger.standing[:1]]
        return PricingResult(columns, own + elsewhere, result.unfinished)

    def _attempts(self, request: PricingRequest) -> Iterator[tuple[Method, Attempt]]:
        for method in self._methods.values():
            for attempt in () if method.name in self.withdrawn else method.attempts(request):
                for other in self._methods.values() if attempt.seconds else ():
                    yield from ((other, first) for first in other.before(attempt, request))
                yield method, attempt
