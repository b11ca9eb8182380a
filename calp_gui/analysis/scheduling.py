"""From an answer to its schedule, with other embeddings where they give a shorter period."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from calp_gui.model.chunks import scaled_results
from calp_gui.model.embedding import Embedding, capacities, loads
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution, resource_uses, with_use
from calp_gui.schedule.counts import EXACT, MARGIN, SMALL_TOTAL, fitting_period
from calp_gui.schedule.file_size import FileSize, room_within
from calp_gui.schedule.finishing import FinishedSchedule, collector_paused, finish_schedule, whole_counts
from calp_gui.schedule.options import ScheduleOptions
from calp_gui.schedule.watch import Watch

_Counted = Sequence[tuple[Embedding, int]]


@collector_paused()
def full_rate_schedule(
    instance: Instance, answer: Solution, options: ScheduleOptions, stop: threading.Event | None = None
) -> FinishedSchedule:
    """Whatever the queueing. Raises InputError if there is no schedule."""
    watch = Watch.of(stop, options.time_limit)
    if sum(FileSize(answer.embeddings, listed=False).alone) > room_within(watch):
        return finish_schedule(instance, answer, answer, None, options, watch)
    watch.say("Looking for a short period")
    counts, solution = whole_counts(instance, answer, options.tolerance, watch), answer
    if options.form == "shortest" and (
        found := _shorter(instance, answer, counts, options, watch.share(0.5))
    ):
        own = {frozenset(embedding.steps): number for number, embedding in enumerate(answer.embeddings)}
        if all(frozenset(embedding.steps) in own for embedding, _ in found):
            counts = [0] * len(counts)
            for embedding, count in found:
                counts[own[frozenset(embedding.steps)]] += count
        elif sum(FileSize([embedding for embedding, _ in found], listed=True).alone) <= room_within(watch):
            counts, solution = [count for _, count in found], _as_solution(instance, answer, found)
    return finish_schedule(instance, answer, solution, counts, options, watch)


def rescaled_schedule(finished: FinishedSchedule, factor: float, stop: threading.Event) -> FinishedSchedule:
    """With the same embeddings and counts, for results that are so many times as large."""
    instance, plan = scaled_results(finished.instance, factor), finished.solution
    counts = [round(rate * finished.schedule.period) for rate in finished.rates]
    rated = zip(plan.embeddings, finished.rates, strict=True)
    embeddings = tuple(replace(embedding, rate=rate / factor) for embedding, rate in rated)
    plan = replace(plan, rate=finished.schedule.rate / factor, embeddings=embeddings)
    return finish_schedule(instance, plan, plan, counts, finished.options, stop)


def _shorter(
    instance: Instance,
    answer: Solution,
    counts: Sequence[int],
    options: ScheduleOptions,
    stop: threading.Event | None,
) -> _Counted | None:
    total, rate = sum(counts), answer.rate or 0.0
    if total == 1:
        return None
    from calp_gui.analysis.whole_counts.search import fewest_results  # loads numba, which takes a while

    own = _rate(instance, list(zip(answer.embeddings, counts, strict=True)), rate)
    # A period that is already short and exact is not traded for a loss.
    is_exact = own >= rate * (1 - 2 * EXACT)
    loss = EXACT if is_exact and total <= SMALL_TOTAL else max(options.tolerance * MARGIN, EXACT)
    return fewest_results(instance, answer, loss, total, is_exact, options.seed, stop)


def _rate(instance: Instance, counted: _Counted, promised: float) -> float:
    capacity, total = capacities(instance), sum(count for _, count in counted)
    work = loads(instance, (replace(embedding, rate=count) for embedding, count in counted))
    busiest = max(amount / capacity[resource] for resource, amount in work.items() if amount)
    return total / fitting_period(busiest, total / promised)


def _as_solution(instance: Instance, answer: Solution, counted: _Counted) -> Solution:
    """The answer's bound and prices hold for any embeddings. Its status holds only at its own rate."""
    assert answer.rate
    rate, total = _rate(instance, counted, answer.rate), sum(count for _, count in counted)
    same_rate = rate >= answer.rate * (1 - 2 * EXACT)
    rate = answer.rate if same_rate else rate
    embeddings = tuple(replace(embedding, rate=rate * count / total) for embedding, count in counted)
    load = loads(instance, embeddings)
    use = {row.resource: (load.get(row.resource, 0.0), row.price) for row in resource_uses(instance, answer)}
    status = answer.status if same_rate else "bounded"
    return with_use(replace(answer, status=status, rate=rate, embeddings=embeddings), instance, use)
