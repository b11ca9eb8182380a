"""From whole counts to a checked schedule with its figures. All that is shown or exported starts here."""

import contextlib
import gc
import math
import threading
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.solution import Ending, Solution
from calp_gui.model.step_words import StepWords
from calp_gui.model.wording import counted
from calp_gui.schedule.air.sharing import Air
from calp_gui.schedule.arrays import EventArrays
from calp_gui.schedule.buffers import Buffers, peak_buffers
from calp_gui.schedule.checker import first_fault
from calp_gui.schedule.compact.builder import build_compact
from calp_gui.schedule.completions import Completions
from calp_gui.schedule.counts import EXACT, Apportionment
from calp_gui.schedule.events import Schedule
from calp_gui.schedule.file_size import LARGEST_FILE, FileSize, room_within
from calp_gui.schedule.options import ScheduleOptions, percent
from calp_gui.schedule.smooth import builder as smooth
from calp_gui.schedule.step_graph import latency_of, step_graphs
from calp_gui.schedule.watch import Watch

# Floating point cannot place events within a period that is a smaller part of the latency than this.
_SHORTEST_PERIOD = 1e-7
_MOST_UNDER_WAY = 1e20  # results; the symbols of the shortest period must still be counted exactly
_OVERSIZE = 1.1  # what a file may exceed its size by, before it is built again


@dataclass(frozen=True, eq=False)
class FinishedSchedule:
    instance: Instance
    answer: Solution  # what the schedule was asked for
    solution: Solution  # whose embeddings the events number: the answer, unless others give a shorter period
    options: ScheduleOptions
    schedule: Schedule
    arrays: EventArrays
    results: Completions
    buffers: Buffers
    rates: tuple[float, ...]  # of each of `solution`'s embeddings in this schedule; 0 if it is left out
    loss: float  # the part of the answer's rate that it gives up; 0 if the rate is exact
    thinned: bool = False  # whether embeddings were left out to keep it small
    ending: Ending | None = None  # why it may be worse than it could be: "time limit" or "stopped"

    @property
    def rechosen(self) -> bool:
        return self.solution is not self.answer

    @property
    def batch_time(self) -> float | None:
        return self.results.batch_time(self.instance.batch) if self.instance.batch else None

    @cached_property
    def words(self) -> list[StepWords]:
        """By embedding, since the number of a part means something only within one."""
        return [StepWords(self.instance, embedding) for embedding in self.solution.embeddings]


class Draft(NamedTuple):
    """Not checked yet."""

    solution: Solution  # whose embeddings the events number
    schedule: Schedule
    thinned: bool = False


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Nearly every object made here lives to the end, so looking for garbage meanwhile only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def whole_counts(
    instance: Instance, answer: Solution, tolerance: float, watch: Watch | None = None
) -> list[int]:
    """Symbols a period for each of the answer's embeddings. Raises InputError if there is no schedule."""
    if reason := obstacle(answer):
        raise InputError(reason)
    return Apportionment(instance, answer, tolerance).counts(watch or Watch())


def finish_schedule(
    instance: Instance,
    answer: Solution,
    solution: Solution,
    counts: Sequence[int] | None,
    options: ScheduleOptions,
    stop: threading.Event | None = None,
) -> FinishedSchedule:
    """At the answer's rate, if size and time allow. The counts are of `solution`'s embeddings."""
    watch = Watch.of(stop, options.time_limit)
    draft = drafted(instance, answer, solution, counts, options, watch)
    finished = checked(instance, answer, draft, options, watch)
    if finished.loss > options.tolerance + 2 * EXACT and not (finished.thinned or finished.ending):
        wanted = percent(options.tolerance)
        raise InputError(f"no schedule within {wanted} was found; the best loses {percent(finished.loss)}")
    return finished


@collector_paused()
def drafted(
    instance: Instance,
    answer: Solution,
    solution: Solution,
    counts: Sequence[int] | None,
    options: ScheduleOptions,
    watch: Watch,
    slowed_to: float | None = None,
) -> Draft:
    """Keeps to the size of a file, and to the time left: by batches, and then by fewer embeddings.

    It chooses counts itself where there are none, or those given are of too many embeddings.
    """
    sizes, room = FileSize(solution.embeddings, listed=solution is not answer), room_within(watch)
    plan, numbers, allowed = solution, list(range(len(solution.embeddings))), room
    while True:
        if counts is None or sizes.least(counts) > allowed:
            if sum(sizes.alone) > allowed:
                from calp_gui.schedule.thinning import thinned  # loads HiGHS

                watch.say(f"Choosing fewer of {counted(len(solution.embeddings), 'embedding')}")
                plan, numbers = thinned(instance, solution, sizes.alone, allowed, options.rate or 0.0)
            # Half of the rate to spare buys a short period, and the rest is slack.
            spare = max(1 - slowed_to / (plan.rate or slowed_to), 0.0) / 2 if slowed_to else options.tolerance
            chosen = dict(zip(numbers, whole_counts(instance, plan, spare, watch), strict=True))
            counts = [chosen.get(number, 0) for number in range(len(solution.embeddings))]
        if (now := room_within(watch)) < room / 2:  # as after a Stop
            room, allowed = now, min(allowed, now)
            continue
        batch, is_thinned = sizes.least_batch(counts, room), plan is not solution
        if room < LARGEST_FILE and (is_thinned or batch > sizes.least_batch(counts, LARGEST_FILE)):
            watch.cut_short()
        rate = slowed_to or sum(embedding.rate for embedding in (plan if is_thinned else answer).embeddings)
        # The answer's embeddings keep their numbers. Others are listed, so those left out must go.
        names = numbers if solution is answer else range(len(numbers))
        built = _build(
            instance,
            plan,
            dict(zip(names, (counts[n] for n in numbers), strict=True)),
            rate,
            batch,
            options,
            watch,
        )
        # A compact schedule cuts its batches, by how much is known only now.
        planned = sum(
            -(-count // batch) * len(e.steps) for count, e in zip(counts, solution.embeddings, strict=True)
        )
        size = sizes.total(counts, batch) * len(built.events) / planned
        if size <= _OVERSIZE * LARGEST_FILE or sum(map(bool, counts)) == 1 or sizes.least(counts) > allowed:
            return Draft(answer if solution is answer else plan, built, is_thinned)
        allowed = sizes.least(counts) * LARGEST_FILE / size


@collector_paused()
def checked(
    instance: Instance, answer: Solution, draft: Draft, options: ScheduleOptions, watch: Watch
) -> FinishedSchedule:
    """Never returns a schedule that the checker refuses."""
    assert answer.rate
    solution, built, is_thinned = draft
    watch.say(f"Checking {counted(len(built.events), 'event')}")
    arrays = EventArrays(instance, built)
    results = Completions(arrays)
    schedule = replace(built, steady_latency=results.steady_latency, version=instance.version)
    if fault := first_fault(replace(instance, limits=answer.limits or Limits()), schedule):
        raise InputError(f"the schedule failed its own check and is withheld: {fault}")
    loss = 1 - schedule.rate / answer.rate
    stated = loss if loss > 2 * EXACT else 0.0
    counts = Counter[int]()
    for event in map(schedule.events.__getitem__, arrays.deliveries[0].tolist()):
        counts[event.embedding] += event.count
    rates = tuple(counts[number] / schedule.period for number in range(len(solution.embeddings)))
    buffers = peak_buffers(arrays)
    return FinishedSchedule(
        instance,
        answer,
        solution,
        options,
        schedule,
        arrays,
        results,
        buffers,
        rates,
        stated,
        is_thinned,
        watch.cut,
    )


def _build(
    instance: Instance,
    plan: Solution,
    named: Mapping[int, int],
    rate: float,
    batch: int,
    options: ScheduleOptions,
    watch: Watch,
) -> Schedule:
    """For each of the plan's embeddings, `named` has the number that its events get, and its count."""
    own = list(named.values())
    watch.say(f"Timing {counted(sum(own), 'result')} a period")
    air, names = Air(instance, plan, options.tolerance), list(named)
    graphs = {
        names[n]: graph for n, graph in step_graphs(instance, plan.embeddings, own, air.machines).items()
    }
    latency = max(map(latency_of, graphs.values()))
    if latency * rate > _MOST_UNDER_WAY:
        raise InputError(
            f"there is no schedule, because {latency * rate:.3g} results would be under way at once, at a "
            f"latency of {latency:.3g}; times are too coarse to tell more than {_MOST_UNDER_WAY:g} apart"
        )
    repeats = max(math.ceil(_SHORTEST_PERIOD * latency * rate / sum(own)), 1)
    calendar = air.calendar(own, interleaved=False).repeated(repeats)
    counts = [named.get(number, 0) * repeats for number in range(max(named) + 1)]
    period = sum(counts) / rate
    if options.form == "compact":
        return build_compact(graphs, counts, period, calendar)
    smooth.prepare()
    if calendar.windows:
        # A calendar's turns are for single symbols, and only the compact builder cuts a batch to fit them.
        if batch * repeats > 1 or not smooth.has_turns(calendar):
            return build_compact(graphs, counts, period, calendar)
        calendar = air.calendar(own, interleaved=True)
    # Next to such a latency, the wait for a batch of repeats is nothing.
    return smooth.build_smooth(graphs, counts, period, watch, batch * repeats, calendar)


def obstacle(solution: Solution) -> str | None:
    """Why this solution has no schedule."""
    if solution.status in ("zero", "unbounded"):
        because = f": {solution.reason}" if solution.reason else ""
        return f"there is no schedule, because the rate is {solution.status}{because}"
    if not solution.embeddings:
        return (
            "there is no schedule, because the search ended before it found an embedding; give it more time"
        )
    return None
