"""Upgrades, as callers see them. Light to import."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.model.embedding import Embedding
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.solution import Solution
from calp_gui.solver.api import solve_with
from calp_gui.solver.background import run_until
from calp_gui.solver.clock import Clock
from calp_gui.solver.least_latency import with_latency_limit
from calp_gui.solver.ledger import Ledger
from calp_gui.solver.options import Options, Progress
from calp_gui.solver.preconditions import check_magnitude, check_solve
from calp_gui.solver.problem.features import MEMORY, features_of
from calp_gui.solver.tolerances import ROUNDING

_SHARE_FOR_TODAYS_RATE = 0.25  # of the time limit
_REPORT_SECONDS = 0.2

OnProgress = Callable[[Purchase], None]  # hears of the best so far, in the calling thread


def cheapest_upgrade(
    instance: Instance,
    rate: float,
    options: Options,
    *,
    deadline: float | None = None,
    start: Solution | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress = lambda _: None,
) -> Purchase:
    """Returns its best plan at once on `stop` or at the time limit. `start` is any earlier solution.

    A checked schedule of the rate must keep the `deadline`. None is the latency limit, and infinity is none.
    """
    return next(
        cost_curve(
            instance, [rate], options, deadline=deadline, start=start, stop=stop, on_progress=on_progress
        )
    )


def cost_curve(
    instance: Instance,
    rates: Iterable[float],
    options: Options,
    *,
    deadline: float | None = None,
    start: Solution | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress = lambda _: None,
) -> Iterator[Purchase]:
    """One for each rate, each with its own time limit and a start from the one before. It ends on `stop`."""
    rates, stop = list(rates), stop or threading.Event()
    _check(instance, rates, deadline, options)
    deadline = instance.limits.latency if deadline is None else None if deadline == math.inf else deadline
    today = _todays_answer(_within(instance, deadline), max(rates, default=0.0), options, start, stop)
    spent, earlier = today.seconds, Purchase(0.0, today.embedding_class)
    for rate in rates:
        blank = Purchase(rate, today.embedding_class, deadline=deadline if rate else None)
        if today.rate is None or (today.rate >= rate * (1 - ROUNDING) and not blank.deadline):
            (ledger := Ledger("min")).reach(0.0)
            found = replace(blank, cost=0.0, plan=lambda: today.embeddings, status=ledger.verdict)
        else:
            clock = Clock(max(options.time_limit - spent, _SHARE_FOR_TODAYS_RATE * options.time_limit), stop)
            found = _search(instance, blank, options, today, earlier.embeddings, clock, on_progress)
        yield replace(found, seconds=found.seconds + spent)
        spent, earlier = 0.0, found
        if stop.is_set():
            return


def _within(instance: Instance, deadline: float | None) -> Instance:
    """No schedule keeps a deadline that one of its embeddings misses when it travels alone."""
    times = [time for time in (instance.limits.latency, deadline) if time is not None]
    return with_latency_limit(instance, min(times, default=None))


def _check(instance: Instance, rates: list[float], deadline: float | None, options: Options) -> None:
    check_solve(instance, options)
    if deadline is not None and not deadline > 0:
        raise InputError(f"the deadline must be more than 0, not {deadline:g}")
    for rate in rates:
        if not 0 <= rate < math.inf:
            raise InputError(f"the rate to reach must be a number from 0 up, not {rate:g}")
        check_magnitude(rate, "rate to", "reach")
    for number, link in enumerate(instance.links):
        check_magnitude(link.cost, "cost of link", number)
        check_magnitude(link.increment, "increment of link", number)
    for node in instance.nodes:
        check_magnitude(node.cost, "cost of", node.id)
        check_magnitude(node.increment, "increment of", node.id)


def _todays_answer(
    instance: Instance, enough: float, options: Options, start: Solution | None, stop: threading.Event
) -> Solution:
    """Without any purchase. It need not be the highest rate, once that is enough."""
    done = threading.Event()

    def watch(progress: Progress) -> None:
        if stop.is_set() or progress.rate >= enough:
            done.set()

    brief = replace(options, time_limit=_SHARE_FOR_TODAYS_RATE * options.time_limit, tidy=False)
    return solve_with(instance, brief, start=start, stop=done, on_progress=watch)


def _search(
    instance: Instance,
    blank: Purchase,
    options: Options,
    today: Solution,
    earlier: tuple[Embedding, ...],
    clock: Clock,
    on_progress: OnProgress,
) -> Purchase:
    latest, due, timed = blank, 0.0, _within(instance, blank.deadline)

    def purchases() -> Iterator[Purchase]:
        # These load numba, which takes a while.
        from calp_gui.analysis.upgrade.deadline import scheduled_purchases
        from calp_gui.analysis.upgrade.search import improving_purchases
        from calp_gui.analysis.upgrade.trials import Trials
        from calp_gui.solver.compilation import prepare

        if _is_linear(timed):
            warm = replace(today, embeddings=(*today.embeddings, *earlier))
            yield from improving_purchases(timed, blank, options, warm, clock)
            return
        prepare(timed)
        clock.start()
        trials = Trials(
            timed, blank, options, today, clock.at_most(clock.left / (2 if blank.deadline else 1))
        )
        for found in trials.run():
            is_unchecked = blank.deadline and found.cost is not None
            yield replace(blank, lower_bound=found.lower_bound, proof=found.proof) if is_unchecked else found
        if blank.deadline and trials.added is not None:
            yield from scheduled_purchases(trials, instance, blank.deadline, options, clock)

    def work() -> None:
        nonlocal latest
        for latest in purchases():  # noqa: B007  (the caller may leave at any moment)
            pass

    def report() -> None:
        nonlocal due
        if clock.seconds >= due:
            due = clock.seconds + _REPORT_SECONDS
            on_progress(replace(latest, seconds=clock.seconds))

    ending, best = run_until(clock, work, report), latest
    ending = (ending or "exhausted") if best.status == "bounded" else "finished"
    return replace(best, seconds=clock.seconds, ending=ending)


def _is_linear(instance: Instance) -> bool:
    """Whether one LP over all embeddings says what to buy."""
    has_increments = any(attribute.key == "increment" for attribute in instance.used_attributes)
    return not has_increments and instance.limits == Limits() and MEMORY not in features_of(instance)
