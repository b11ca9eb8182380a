"""Looks for a short period in which the embeddings of one plan keep a deadline. Effort is counted."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np

from calp_gui.model.embedding import Embedding
from calp_gui.model.instance import Instance
from calp_gui.schedule.arrays import EventArrays, Floats, Ints, whole_numbers
from calp_gui.schedule.completions import Completions
from calp_gui.schedule.events import Schedule
from calp_gui.schedule.smooth.builder import build_smooth, prepare
from calp_gui.schedule.timely.booking import Booker
from calp_gui.schedule.watch import Watch, uncounted

IN_TIME = 1 + 2e-9  # the solver allows an embedding half of this rounding
SAME_RATE = 1 - 1e-9

# Results a period. In a longer one the smooth builder finds better orders, but it has no place for channels.
_SHORT, _LONG = (2, 3, 4, 5, 6, 7, 8, 9, 10), (12, 14, 16, 18, 20, 22, 24, 28, 32, 36, 40, 48)
_MOST_SINGLES = 64
_MOST_OPERATIONS = 6_000  # in a period of several embeddings
_EFFORT_PER_TRY, _EFFORT = 60_000, 20_000_000  # of the booker
# A rate may fit where a lower one does not, so rates are tried from the top before any bisection.
_FIRST_DROP, _DROP_GROWTH, _BISECTIONS = 0.01, 1.35, 4
_CLIMB, _LEAP = 1.02, 8  # the rate rises by steps, and by so many at once while that goes well
_FEW_MISSES, _ROUNDS = (
    4,
    2,
)  # a first look at a plan ends after those, and a close one after rounds of `_LONG`
_OVERLOAD = 100  # the weight of a load above 1


class TimelySearch:
    def __init__(
        self,
        instance: Instance,
        embeddings: Sequence[Embedding],
        deadline: float,
        seed: int,
        watch: Watch,
    ) -> None:
        self._instance, self._deadline, self._watch = instance, deadline * IN_TIME, watch
        self._booker = Booker(instance, embeddings, seed)
        self._random = np.random.default_rng(seed)
        prepare()
        with uncounted():  # the first booking may compile its kernel
            first = self._booker.latency_alone(0)
        self._alone = np.array([first, *map(self._booker.latency_alone, range(1, len(embeddings)))])
        self._rates = np.array([embedding.rate for embedding in embeddings])
        quickest = np.argsort(self._alone, kind="stable")
        self._usable: Ints = quickest[self._alone[quickest] <= self._deadline]
        steps = max(len(embedding.steps) for embedding in embeddings)
        totals = [n for n in (*_SHORT, *_LONG) if len(self._usable) > 1 and n * steps <= _MOST_OPERATIONS]
        self._long = [] if instance.channels else [total for total in totals if total in _LONG]
        self._totals = cycle(self._long)
        self._short = [total for total in totals if total not in self._long]

    @property
    def least_alone(self) -> float:
        """The least steady latency at a rate so low that results never meet."""
        return float(self._alone.min())

    def at_rate(self, rate: float) -> Schedule | None:
        """With as few and as quick embeddings as it can."""
        for chosen in self._mixes(rate):
            if found := self._booked(chosen, rate):
                return found
        return next(filter(None, (self._smooth(total, rate, rate) for total in self._long * _ROUNDS)), None)

    def fastest(self, above: float, most: float) -> Schedule | None:
        """A first look, which `climb` may better."""
        best = None
        for chosen in self._mixes(most):
            alone = 1 / self._booker.work[chosen[0]].max() if len(chosen) == 1 else most
            if found := self._descend(chosen, above, min(most, alone)):
                best, above = found, found.rate
            if above and self._watch.is_overdue():
                break
        return self.climb(above, most, _FEW_MISSES) or best

    def climb(self, above: float, most: float, patience: int = _ROUNDS * len(_LONG)) -> Schedule | None:
        """Raises a rate that is in time by steps, in long periods, until so many tries in a row fail."""
        best, misses, steps = None, 0, _LEAP
        while self._long and misses < patience and 0 < above < most * SAME_RATE:
            rate = min(above * _CLIMB**steps, most)
            if found := self._smooth(next(self._totals), rate, least=(above + rate) / 2):
                best, above, misses, steps = found, found.rate, 0, min(2 * steps, _LEAP)
            else:
                misses, steps = misses + (steps == 1), max(steps // 2, 1)
        return best

    def _descend(self, chosen: Ints, above: float, most: float) -> Schedule | None:
        rate, failed, drop, found = most, most, _FIRST_DROP, None
        while rate > above * (1 + 1e-6) and not (found := self._booked(chosen, rate)):
            rate, failed, drop = rate / (1 + drop), rate, drop * _DROP_GROWTH
        for _ in range(_BISECTIONS if found and failed > rate else 0):
            middle = (rate + failed) / 2
            if higher := self._booked(chosen, middle):
                found, rate = higher, middle
            else:
                failed = middle
        return found

    def _mixes(self, rate: float) -> Iterator[Ints]:
        """The embedding of each symbol: first each alone, the quickest first, then ever more together."""
        for number in self._usable[:_MOST_SINGLES].tolist():
            yield whole_numbers([number])
        for total in self._short:
            if self._booker.effort < _EFFORT and not self._watch.is_set():
                yield _in_turn(self._counts(total, rate), total)

    def _counts(self, total: int, rate: float) -> Ints:
        """The plan's shares, rounded. Then symbols move to other embeddings while that thins the queues."""
        usable = self._usable
        counts = np.bincount(_in_turn(self._rates[usable], total), minlength=len(usable))
        loads = self._booker.work[usable] * (rate / total)
        # A wait is for whole turns. Chance makes each try differ.
        weights = loads.max(axis=0) * self._random.uniform(0.5, 1.5, loads.shape[1])
        for _ in range(total):
            used = np.flatnonzero(counts)
            moved = (counts @ loads - loads[used])[:, None] + loads  # by the embedding out, and the one in
            # The wait for a resource is taken to grow with the fourth power of its load.
            crowding = (np.square(moved * moved) + _OVERLOAD * np.maximum(moved - 1, 0)) @ weights
            out, into = np.unravel_index(crowding.argmin(), crowding.shape)
            if crowding[out, into] >= crowding[out, used[out]] * SAME_RATE:
                break
            counts[used[out]] -= 1
            counts[into] += 1
        every = np.zeros(len(self._rates), np.int64)
        every[usable] = counts
        return every

    def _booked(self, chosen: Ints, rate: float) -> Schedule | None:
        effort = _EFFORT_PER_TRY * (len(chosen) > 1)
        booked = self._booker.book(chosen, len(chosen) / rate, self._deadline, self._usable, effort)
        return booked and self._booker.schedule(booked)

    def _smooth(self, total: int, rate: float, least: float) -> Schedule | None:
        """Of that rate, or as near as its counts allow, down to `least`."""
        if self._watch.is_set():
            return None
        counts = self._counts(total, rate)
        if (counts @ self._booker.work).max() * least * SAME_RATE > total:
            return None
        graphs = {number: self._booker.graphs[number] for number in np.flatnonzero(counts).tolist()}
        built = build_smooth(graphs, counts.tolist(), total / rate)
        return (
            built
            if Completions(EventArrays(self._instance, built)).steady_latency <= self._deadline
            else None
        )


def _in_turn(weights: Floats | Ints, total: int) -> Ints:
    """Each turn goes to the place that is furthest behind its share."""
    behind, turns = np.where(weights > 0, 0.0, -np.inf), []
    for _ in range(total):
        behind += weights / weights.sum()
        turns.append(int(behind.argmax()))
        behind[turns[-1]] -= 1
    return whole_numbers(turns)
