"""Fewer embeddings, for a plan whose schedule is too large even with one batch of each."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from calp_gui.model.embedding import Resource, capacities, loads
from calp_gui.model.instance import Instance
from calp_gui.model.solution import OPTIMAL_GAP, Slot, Solution, resource_uses, with_use
from calp_gui.schedule.arrays import Floats
from calp_gui.solver.backends.program import ProgramBuilder
from calp_gui.solver.backends.program_solver import solve_relaxation
from calp_gui.solver.clock import unlimited

_ONE_BY_ONE = 12  # embeddings to drop. Of more, a third goes at once.
_TRIED = 6  # of those that give least, to find the one that is missed least
_UNUSED = 1e-9  # of the rate


def thinned(
    instance: Instance, plan: Solution, sizes: Sequence[int], room: float, least_rate: float
) -> tuple[Solution, list[int]]:
    """The plan on embeddings whose sizes fit the room, at their best rates, and their numbers in `plan`.

    They exceed the room only if one alone does, or to reach the least rate.
    """
    mixes, size = _Mixes(instance, plan), np.array(sizes)
    rates = mixes.rates
    while len(kept := np.flatnonzero(rates)) > 1 and size[kept].sum() > room:
        kept = kept[np.argsort((rates / size)[kept], kind="stable")]
        excess = int(np.count_nonzero(np.cumsum(size[kept][::-1]) > room))
        fewer, slots = mixes.best(kept[excess // 3 :]) if excess > _ONE_BY_ONE else (0 * rates, None)
        if fewer.sum() <= least_rate:
            tries = (mixes.best(np.delete(kept, n)) for n in range(min(_TRIED, len(kept))))
            fewer, slots = max(tries, key=lambda found: found[0].sum())
        if not fewer.any() or fewer.sum() < least_rate:
            break
        rates, plan = fewer, replace(plan, slots=slots)
    numbers = np.flatnonzero(rates).tolist()
    if rates is mixes.rates:
        return plan, list(range(len(rates)))
    embeddings = tuple(replace(plan.embeddings[n], rate=float(rates[n])) for n in numbers)
    load, rate = mixes.loads(rates), float(rates.sum())
    use = {row.resource: (load.get(row.resource, 0.0), row.price) for row in resource_uses(instance, plan)}
    status = plan.status if rate >= (plan.upper_bound or 0.0) * (1 - OPTIMAL_GAP / 2) else "bounded"
    return with_use(replace(plan, status=status, rate=rate, embeddings=embeddings), instance, use), numbers


class _Mixes:
    """The highest rate of some of a plan's embeddings. On channels, links send in its slots or alone."""

    def __init__(self, instance: Instance, plan: Solution) -> None:
        self.rates: Floats = np.array([embedding.rate for embedding in plan.embeddings])
        self._loads = [loads(instance, [replace(embedding, rate=1.0)]) for embedding in plan.embeddings]
        capacity, rate = capacities(instance), self.rates.sum()
        # By resource, or by link on a channel: the time that each embedding takes at the plan's whole rate.
        shares: dict[Hashable, Floats] = defaultdict(lambda: np.zeros(len(self.rates)))
        for number, load in enumerate(self._loads):
            for resource, amount in load.items():
                if amount:
                    on_air = resource.kind == "link" and instance.links[resource.link].channels
                    shares[resource.link if on_air else resource][number] += (
                        rate * amount / capacity[resource]
                    )
        links = [key for key in shares if isinstance(key, int)]
        limits = [row for key, row in shares.items() if not isinstance(key, int) and row.max() > 1]
        self._limits = np.array([np.ones(len(self.rates)), *limits])
        self._air = np.array([shares[link] for link in links]).reshape(len(links), len(self.rates))
        self._has_slots = plan.slots is not None
        self._slots = [(link,) for link in links] + [slot.links for slot in plan.slots or ()]
        self._serves = np.array([np.isin(links, slot) for slot in self._slots], float).T.reshape(
            len(links), len(self._slots)
        )

    def best(self, kept: np.ndarray) -> tuple[Floats, tuple[Slot, ...] | None]:
        """The rate of every embedding, and the slots."""
        builder = ProgramBuilder()
        parts, times = builder.variables(kept.shape, cost=-1.0), builder.variables((len(self._slots),))
        builder.add(builder.rows((len(self._limits), 1), 1.0), parts, self._limits[:, kept])
        builder.add(on_air := builder.rows((len(self._air), 1)), parts, self._air[:, kept])
        builder.add(on_air, times, -self._serves)
        builder.add(builder.rows((1,), 1.0), times)
        mix, values = np.zeros(len(self.rates)), solve_relaxation(builder.build(), unlimited()).values
        if values is None:
            return mix, None
        mix[kept], shares = (
            np.where(values[parts] > _UNUSED, values[parts], 0.0),
            np.maximum(values[times], 0.0),
        )
        # The program's rounding must overfill nothing.
        shares[: len(self._air)] += np.maximum(self._air @ mix - self._serves @ shares, 0.0)
        fullest = max((self._limits @ mix).max(), shares.sum(), 1.0)
        slots = (
            Slot(t, links) for t, links in zip((shares / fullest).tolist(), self._slots, strict=True) if t
        )
        return mix * (self.rates.sum() / fullest), tuple(slots) if self._has_slots else None

    def loads(self, rates: Floats) -> dict[Resource, float]:
        total: dict[Resource, float] = defaultdict(float)
        for rate, load in zip(rates.tolist(), self._loads, strict=True):
            for resource, amount in load.items() if rate else ():
                total[resource] += rate * amount
        return total
