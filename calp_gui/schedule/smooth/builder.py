"""Builds a smooth schedule.

Symbols are born evenly, with the embeddings interleaved. A simulation suggests an order for each link and
node, and longest paths give the times at which that order repeats. They exist unless a full resource is made
to wait. If they do not, the simulation runs again with more slack before each busy resource, which gives it a
stock of waiting work. The last resort always works: see `closing.slipped_starts`.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from calp_gui.model.embedding import Compute, Resource
from calp_gui.schedule.air.calendar import NO_CALENDAR, Calendar
from calp_gui.schedule.air.packing import SHORTEST_TURN
from calp_gui.schedule.arrays import Floats, Ints
from calp_gui.schedule.events import Event, Schedule
from calp_gui.schedule.smooth.closing import Starts, earliest_starts, slipped_starts
from calp_gui.schedule.smooth.interleaving import Batch, interleaved
from calp_gui.schedule.smooth.job_shop import JobShop, make_job_shop
from calp_gui.schedule.smooth.simulation import Sequencing, Simulation
from calp_gui.schedule.step_graph import StepGraph, TimedStep
from calp_gui.schedule.watch import Watch, uncounted


class _Slack(NamedTuple):
    """In typical turns of a busy resource, for each such resource on the way."""

    earlier: float  # how much earlier the work before it is due
    held: int  # how long its work is held back in the simulation, but not in the schedule
    pause: float  # how late it begins, which leaves it a stock of work for good
    largest: float = math.inf  # a shop with more operations seldom closes with so little, and skips it


_SLACKS = (
    _Slack(0, 0, 0, 12_000),
    _Slack(2, 1, 0, 45_000),
    _Slack(2.5, 0, 2.5, 30_000),
    _Slack(3, 1, 3),
    _Slack(6, 2, 6),
    _Slack(8, 3, 8),
    _Slack(12, 4, 12),
    _Slack(30, 8, 30),
)
_RUNS_PER_TRY = 100_000  # operations times periods, within the limits below
_MOST_PERIODS = 40
# The least periods, the least sweeps, and how many times that repeat are compared. A calendar has few turns
# to spare, so its queues take longer to settle, and one missed turn can hold up all results.
_EFFORT, _EFFORT_WITH_CALENDAR = (3, 6, 1), (8, 20, 3)
_OF_GAP = 0.1  # the part of the time between a lane's turns that counts as its typical turn


def build_smooth(
    graphs: Mapping[int, StepGraph],
    counts: Sequence[int],
    promised_period: float,
    watch: Watch | None = None,
    batch: int = 1,
    calendar: Calendar = NO_CALENDAR,
) -> Schedule:
    """Each embedding makes its count of results every period, which is as promised if the work fits.

    An event has at most `batch` symbols. A calendar may be given only if that is 1, and it `has_turns`.
    """
    batches = interleaved(graphs, counts, batch)
    shop = make_job_shop(graphs, batches, promised_period, calendar)
    events = _events(shop, batches, _starts(shop, watch or Watch()))
    return Schedule(shop.period, sum(counts), sum(counts) / shop.period, events)


@cache
@uncounted()
def prepare() -> None:
    """Compiles the kernels, or loads them."""
    build_smooth({0: [TimedStep(Compute("f", "a"), Resource("node", "a"), 1.0, 0.0, [], 0.0, 1.0)]}, [1], 1.0)


def has_turns(calendar: Calendar) -> bool:
    """Whether ticks tell its turns apart."""
    return min(lane.each for lane in calendar.windows) >= SHORTEST_TURN * calendar.length


def _starts(shop: JobShop, watch: Watch) -> Starts:
    size = len(shop.step)
    allowance = _queueing_allowance(shop)
    ahead = _chains(allowance, shop.after[::-1], shop.before[::-1])
    latest = Sequencing(np.argsort(shop.release, kind="stable"), np.zeros(size, np.int64))
    least_periods, least_sweeps, wanted = _EFFORT_WITH_CALENDAR if len(shop.turns.times) else _EFFORT
    found: list[Starts] = []
    sweeps = min(max(_RUNS_PER_TRY // size, least_sweeps), _MOST_PERIODS)
    for slack in (slack for slack in _SLACKS if size <= slack.largest):
        pause = _pauses(shop, slack.pause * allowance)
        deadline, margin = shop.deadline - slack.earlier * ahead, np.floor(slack.held * allowance)
        simulation = Simulation(shop, deadline, margin, pause)
        # What is held back or begins late takes that much longer to settle.
        settling = 2 * (pause.max() + slack.held * ahead.max()) / shop.ticks
        periods = min(max(_RUNS_PER_TRY / size, least_periods + settling), _MOST_PERIODS)
        until = 1.5 + math.floor(min(settling, periods - least_periods)) / 2
        while until <= periods and not watch.is_overdue():
            if sequencing := simulation.run(until):
                if starts := earliest_starts(shop, sequencing, sweeps):
                    found.append(starts)
                    break
                latest = sequencing
            until += 0.5 if until < 6 else 2.25
        if len(found) == wanted or watch.is_overdue():
            break
    if not found:
        return slipped_starts(shop, latest)
    return min(found, key=lambda s: ((s.laps - shop.lap) * shop.ticks + s.ticks - shop.deadline).max())


def _queueing_allowance(shop: JobShop) -> Floats:
    """Per operation, a typical turn of its resource if that is full, and far less if it is often idle."""
    resource = shop.resource + 1
    work = np.bincount(resource, shop.length)
    typical = np.bincount(resource, shop.length**2) / np.maximum(work, 1)
    allowance: Floats = typical * (work / shop.ticks) ** 4
    for lane in np.flatnonzero(np.diff(shop.turns.first)).tolist():
        times = shop.turns.times[shop.turns.first[lane] : shop.turns.first[lane + 1]]
        allowance[lane + 1] = _OF_GAP * (np.diff(times, append=times[0] + shop.ticks) ** 2).sum() / shop.ticks
    return allowance[resource]


def _chains(allowance: Floats, tails: Ints, heads: Ints) -> Floats:
    """Per operation, the greatest sum of allowances along arcs that end in it. They come in path order."""
    own, chains = allowance.tolist(), allowance.tolist()
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        if chains[tail] + own[head] > chains[head]:
            chains[head] = chains[tail] + own[head]
    return np.array(chains)


def _pauses(shop: JobShop, allowance: Floats) -> Floats:
    """Per resource, the allowances that its work has behind it on average."""
    behind = _chains(allowance, shop.before, shop.after) if allowance.any() else allowance
    resource = shop.resource + 1
    work = np.bincount(resource, shop.length)
    return np.floor(np.bincount(resource, behind * shop.length) / np.maximum(work, 1))[1:]


def _events(shop: JobShop, batches: Sequence[Batch], starts: Starts) -> tuple[Event, ...]:
    """In order of time. At one time, none stands before one that brings its inputs."""
    order = np.lexsort((starts.ticks, starts.laps))
    start = shop.time(*starts)[order]
    return tuple(
        map(
            Event,
            [shop.steps[number] for number in shop.step[order].tolist()],
            *np.array(batches, np.int64)[shop.batch[order]].T.tolist(),
            start.tolist(),
            (start + shop.duration[order]).tolist(),
        )
    )
