"""What to buy in increments, or within memory and limits, where one LP does not say.

A program proposes the cheapest purchase that is not yet ruled out, and a solve tries it. More capacity never
hurts, so a purchase that is proven short rules out all smaller ones.
"""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from calp_gui.analysis.upgrade import sizing
from calp_gui.analysis.upgrade.market import Market
from calp_gui.analysis.upgrade.program import PurchaseProgram
from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.analysis.upgrade.search import improving_purchases
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.numbers import short_interval
from calp_gui.model.proofs import PURCHASE_PROGRAM
from calp_gui.model.solution import OPTIMAL_GAP, Solution, resource_uses
from calp_gui.model.wording import listing
from calp_gui.solver.api import solve_with
from calp_gui.solver.clock import Clock
from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.ledger import Bound, Ledger, Scope
from calp_gui.solver.options import Options, Progress
from calp_gui.solver.problem.features import features_of
from calp_gui.solver.tolerances import CLOSED_GAP, ROUNDING, TIGHT, WHOLE

_SHARE = 0.25  # of the time left, for any one solve or program
_GENEROUS = (2.0, 64.0)  # times the usual capacity: first tries, before all that could be of use
_IDLE_ROUNDS = 5  # amounts without increments can be ruled out for ever, so the gap must halve in so many
_HALVINGS = 6


class Trials:
    """`start` is the answer without a purchase."""

    def __init__(
        self, instance: Instance, blank: Purchase, options: Options, start: Solution, clock: Clock
    ) -> None:
        self.market = Market(instance, blank.embedding_class == "restricted", blank.rate)
        # A plan may fall short of the rate by the oracles' tolerance, and so cost that much less.
        noise = (1 - TIGHT) * float(self.market.cost @ (self.market.has * (self.market.increment == 0)))
        scope = Scope(self.market.problem.restricted, features_of(instance))
        self.ledger = Ledger("min", scope, noise=noise)
        self.added: Floats | None = None  # the cheapest that works
        self.best = self._blank = blank
        self.clock, self._options, self._last, self._rate = clock, options, start, blank.rate
        self._program = PurchaseProgram(self.market, blank.rate)
        self._is_sound = True  # until a purchase is passed over without proof

    def run(self) -> Iterator[Purchase]:
        """The best so far, again and again."""
        if self.works(self._last):
            self._keep(np.zeros(len(self.market.goods)), self._last)
            yield self.answer()
            return
        relaxed = self._relaxed()
        if relaxed.status == "impossible":
            yield relaxed
            return
        self._enter(relaxed.lower_bound or 0.0, relaxed.proof)
        yield self.answer()
        market = self.market
        tries = [market.rounded_up(market.amounts(relaxed))] * (relaxed.cost is not None)
        tries += [
            market.rounded_up(np.minimum(k * market.scale - market.has, market.ample)) for k in _GENEROUS
        ]
        for added in tries:
            if self.added is None:
                self.attempt(added)
        if self.added is None:
            most = self.attempt(market.ample, in_full=True)
            if self.added is None:
                yield self._impossible(most) if self._is_short(most) else self.answer()
                return
        yield self.answer()
        idle, gap, lowered = 0, np.inf, False
        while not self._is_over and idle < _IDLE_ROUNDS and self._round():
            yield self.answer()
            now = self.ledger.reached - self.ledger.bound
            has_end = self._is_sound and market.increment[market.cost > 0].all()
            idle, gap = (0, now) if has_end or now < gap / 2 else (idle + 1, gap)
            if not lowered:  # so that there is a good plan early, and less that is affordable
                lowered = True
                yield from self._lower()
        yield from self._lower()
        yield self.answer()

    def answer(self) -> Purchase:
        ledger = self.ledger
        bound = self.best.cost if ledger.is_within(ROUNDING) else ledger.bound
        return replace(self.best, lower_bound=bound, status=ledger.verdict, proof=ledger.proof)

    def attempt(self, added: Floats, in_full: bool = False) -> Solution:
        """Solves with that purchase, and keeps what its embeddings need if that is the cheapest so far."""
        done, market = threading.Event(), self.market

        def watch(progress: Progress) -> None:
            is_short = (progress.upper_bound or np.inf) < self._rate * (1 - OPTIMAL_GAP)
            if self.clock.ending or progress.rate >= self._rate or (is_short and not in_full):
                done.set()

        if self.clock.ending:
            return replace(self._last, status="bounded", rate=0.0, upper_bound=None, embeddings=())
        brief = replace(self._options, time_limit=max(_SHARE * self.clock.left, WHOLE), tidy=False)
        found = solve_with(market.applied(added), brief, start=self._last, stop=done, on_progress=watch)
        if found.rate is None:
            self._keep(added, found)
        elif found.embeddings:
            self._last = found
            if (least := sizing.for_loads(market, found.embeddings, self._rate)) is not None:
                for first in (least, np.maximum(least, added))[
                    : 1 + (market.instance.limits.latency is not None)
                ]:
                    if (needed := sizing.on_time(market, found.embeddings, first)) is not None:
                        self._keep(sizing.trimmed(market, found.embeddings, needed, least), found)
        return found

    def works(self, found: Solution) -> bool:
        return found.rate is None or found.rate >= self._rate * (1 - CLOSED_GAP)

    @property
    def _is_over(self) -> bool:
        return self.ledger.is_within(OPTIMAL_GAP) or self.clock.ending is not None

    def _is_short(self, found: Solution) -> bool:
        return found.upper_bound is not None and found.upper_bound < self._rate * (1 - CLOSED_GAP)

    def _enter(self, value: float, proof: str | None) -> None:
        self.ledger.enter(Bound(self.market.payable(value), (proof or PURCHASE_PROGRAM,), self.ledger.scope))

    def _keep(self, added: Floats, found: Solution) -> None:
        market = self.market
        if self.added is None or market.is_cheaper(added, self.added):
            self.ledger.reach(float(market.cost @ added))
            embeddings = tuple(replace(e, latency=None) for e in sizing.at_rate(found.embeddings, self._rate))
            self.added = added
            self.best = replace(market.with_additions(self._blank, added), plan=lambda: embeddings)

    def _relaxed(self) -> Purchase:
        """Any amounts, and neither memory nor limits."""
        instance, last = self.market.instance, self._blank
        nodes = tuple(replace(node, memory=None) for node in instance.nodes)
        plain, clock = (
            replace(instance, nodes=nodes, limits=Limits()),
            self.clock.at_most(_SHARE * self.clock.left),
        )
        for last in improving_purchases(plain, self._blank, self._options, self._last, clock):  # noqa: B007
            pass
        return last

    def _impossible(self, most: Solution) -> Purchase:
        bound = most.upper_bound or 0.0
        (ledger := Ledger("min", self.ledger.scope)).enter(Bound(np.inf, (most.proof or PURCHASE_PROGRAM,)))
        rate = short_interval(bound, bound, 7)[1]
        reason = most.reason or f"within the limits, what is not for sale allows a rate of at most {rate}"
        unsold = [node.id for node in self.market.instance.nodes if node.compute and node.cost is None]
        if unsold and not most.reason:
            reason += f"; the compute of {listing(unsold)} has no cost to buy more at"
        return replace(
            self._blank,
            lower_bound=None,
            reason=reason,
            most_rate=bound,
            status=ledger.verdict,
            proof=ledger.proof,
        )

    def _round(self) -> bool:
        """Whether another could help."""
        cost, clock = self.ledger.reached, self.clock.at_most(2 * _SHARE * self.clock.left)
        bound, added = self._program.propose(cost, clock, self._options.solver)
        if self._is_sound:
            self._enter(bound, PURCHASE_PROGRAM)
        if self._is_over or added is None or self.market.cost @ added > cost * (1 - CLOSED_GAP):
            return False
        is_timed = self.market.instance.limits.latency is not None
        found = self.attempt(added, in_full=not is_timed)
        if self._is_over or self.works(found):
            return self.ledger.reached < cost
        if not self._is_short(found):
            self._is_sound = False
            self._program.exclude(added + 0.01 * (self.market.has + added) * (self.market.increment == 0))
        # Buying makes other embeddings on time, of which the prices under a latency limit say nothing.
        elif is_timed or not self._cut_by_prices(added, found):
            self._program.exclude(self._lifted(added))
        return True

    def _cut_by_prices(self, added: Floats, found: Solution) -> bool:
        """Every embedding costs 1 at a solve's prices, so the capacities must be worth the rate."""
        market = self.market
        if (unbuilt := market.has + added == 0).any():  # only a link that is up gets a price
            found = self.attempt(added := np.where(unbuilt, WHOLE * market.scale, added), in_full=True)
        if found.status == "zero" or found.upper_bound is None:
            return False
        prices = {use.resource: use.price for use in resource_uses(market.applied(added), found)}
        worth = market.spent_on(np.array([prices[resource] for resource in market.problem.resources]))
        lacking = self._rate - (found.price_bound or found.upper_bound)
        if lacking <= self._rate * CLOSED_GAP:
            return False
        self._program.require(worth, lacking + float((worth * (market.cost > 0)) @ added))
        return True

    def _lifted(self, added: Floats) -> Floats:
        """A greater purchase that is still proven short, and so rules out more."""
        market = self.market
        most = market.affordable(self.ledger.reached * (1 - CLOSED_GAP))
        short = added = np.maximum(added, np.where(market.cost > 0, 0.0, most))

        def take(more: Floats) -> bool:
            nonlocal short
            more = np.maximum(short, np.minimum(more, most))
            if is_short := (more == short).all() or self._is_short(self.attempt(more)):
                short = more
            return bool(is_short)

        money = self.ledger.reached - float(market.cost @ added)
        for halvings in range(_HALVINGS + 1):
            if self._is_over or take(added + market.affordable(money / 2**halvings)):
                break
        waiting = [np.flatnonzero(short < most)]
        for goods in waiting:
            if self._is_over:
                break
            if not take(np.where(np.isin(np.arange(len(most)), goods), most, 0.0)) and len(goods) > 1:
                waiting += np.array_split(goods, 2)
        return short

    def _lower(self) -> Iterator[Purchase]:
        """What costs nothing is spared too, even once the cost is proven."""
        assert self.added is not None
        is_open = self.market.cost == 0 if self._is_over else np.ones(len(self.added), bool)
        least = np.where(is_open, 0.0, self.added)
        for _ in lowered(
            self.market, self.added, least, lambda less: self.works(self.attempt(less)), self.clock
        ):
            yield self.answer()


def lowered(
    market: Market, added: Floats, least: Floats, works: Callable[[Floats], bool], clock: Clock
) -> Iterator[Floats]:
    """Ever smaller purchases that work: each good in turn goes down towards `least`, by bisection."""
    for good in market.dearest_first(added - least):
        low = middle = least[good]
        for _ in range(_HALVINGS + 1):
            (less := added.copy())[good] = middle
            if clock.ending:
                return
            if works(less):
                yield (added := less)
            else:
                low = middle
            middle = (low + added[good]) / 2
            if step := market.increment[good]:
                middle = np.floor(middle / step + WHOLE) * step
            if middle - low <= ROUNDING * added[good]:
                break
