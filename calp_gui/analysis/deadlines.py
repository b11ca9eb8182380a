"""Whether a rate can be kept within a deadline, queueing included.

Only a checked schedule shows that it can, and only a bound that it cannot. Between them lies "not found".
"""

import contextlib
import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from calp_gui.analysis.quicker_plans import RUNGS, QuickerPlans
from calp_gui.analysis.scheduling import full_rate_schedule
from calp_gui.analysis.searches import Searches
from calp_gui.model.chunks import UNCUT, wants_chunks
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.needs import need_words
from calp_gui.model.numbers import short, short_interval
from calp_gui.model.solution import OPTIMAL_GAP, Solution
from calp_gui.model.timing import latency
from calp_gui.model.wording import duration_text, rate_unit
from calp_gui.schedule.arrays import EventArrays
from calp_gui.schedule.completions import Completions
from calp_gui.schedule.events import Schedule
from calp_gui.schedule.file_size import FileSize, room_within
from calp_gui.schedule.finishing import Draft, FinishedSchedule, checked, drafted, obstacle
from calp_gui.schedule.options import ScheduleOptions
from calp_gui.schedule.thinning import thinned
from calp_gui.schedule.timely.search import IN_TIME, SAME_RATE, TimelySearch
from calp_gui.schedule.watch import Watch
from calp_gui.solver.api import highest_rate
from calp_gui.solver.options import Options

_SMOOTH_RATES = (0.95, 0.85, 0.7)  # of a plan's, for the smooth builder, which can fill a long period
_WORTH_A_TRY = 1.02  # times the best rate so far
_LOOKED_AT_CLOSELY = 2  # of the plans, those that did best at a first look
# A large plan's full rate is seldom in time, unless the deadline is so many times its slowest embedding or
# this part of the rate is in time. Looking for its short period would take longer than the whole search.
_FEW_STEPS, _ROOMY, _NEARLY_FULL = 200, 2.0, 0.9


@dataclass(frozen=True)
class Outcome:
    verdict: Literal["met", "cannot be met", "not found"]
    finished: FinishedSchedule | None = None  # if it is met
    reason: str = ""  # if it is not
    proof: Solution | None = None  # if it cannot be met: the answer whose bound, or rate of zero, shows that


def schedule_answer(
    instance: Instance,
    answer: Solution,
    options: ScheduleOptions,
    stop: threading.Event | None = None,
    searches: Searches | None = None,
) -> FinishedSchedule:
    """Raises InputError if there is no schedule. Its `solution` has the embeddings that it uses."""
    hint = f". {UNCUT.removesuffix('.')}" * (
        options.deadline_for(answer) < math.inf and wants_chunks(instance)
    )
    if reason := obstacle(answer):
        raise InputError(reason + hint)
    watch = Watch.of(stop, options.time_limit)
    if options.rate is not None:
        restricted = answer.embedding_class == "restricted"
        solving = Options(restricted=restricted, time_limit=options.time_limit / 2, seed=options.seed)
        answer = highest_rate(instance, answer, solving, watch)
    outcome = find_schedule(instance, answer, options, watch, searches=searches)
    if outcome.finished:
        return outcome.finished
    need = need_text(instance, options.rate, options.deadline_for(answer))
    if outcome.verdict == "cannot be met":
        raise InputError(f"it is proven that there is no schedule {need}: {outcome.reason}{hint}")
    raise InputError(f"no schedule {need} was found, though none is ruled out: {outcome.reason}")


def need_text(instance: Instance, rate: float | None, deadline: float) -> str:
    """Such as "of 800 results per s within 20 ms"."""
    words = [] if rate is None else [f"of {need_words(instance, rate, 7, deadline)}"]
    return " ".join(words + [f"within {duration_text(instance, deadline, 5)}"] * (deadline < math.inf))


def find_schedule(
    instance: Instance,
    answer: Solution,
    options: ScheduleOptions,
    stop: threading.Event | None = None,
    any_will_do: bool = False,
    searches: Searches | None = None,
) -> Outcome:
    """A checked schedule of `options.rate`, or else of the highest rate found, that keeps the deadline.

    `answer` is the instance's. `any_will_do` gives the same verdict sooner, without preferring quick plans.
    """
    watch, known = Watch.of(stop, options.time_limit), searches or Searches()
    asked = replace(options, deadline=options.deadline_for(answer))
    question = instance.name, instance.units, instance.batch, instance.version, asked, any_will_do
    if options.rate is None and asked.deadline == math.inf and answer.embeddings:
        full = known.once(
            answer, question, watch, lambda: full_rate_schedule(instance, answer, options, watch)
        )
        return Outcome("met", full)
    instance = replace(instance, limits=answer.limits or Limits())
    if refusal := _refusal(instance, answer, options.rate):
        return refusal
    if reason := obstacle(answer):
        return Outcome("not found", reason=reason)

    def outcome() -> Outcome:
        watch.say("Looking for a schedule")
        search = _Search(instance, answer, options, watch, known)
        if refusal := _refusal(instance, search.plans.within, options.rate):
            return refusal
        found = search.fastest() if options.rate is None else search.at_rate(options.rate, any_will_do)
        if not found:
            return Outcome("not found", reason=search.shortfall())
        return Outcome("met", replace(found, ending=watch.cut if options.rate is None else found.ending))

    return known.once(answer, question, watch, outcome)


def _refusal(instance: Instance, plan: Solution, rate: float | None) -> Outcome | None:
    once = "with each function computed once, " * (plan.embedding_class == "restricted")
    if plan.status == "zero":
        return Outcome("cannot be met", reason=f"{once}{plan.reason}", proof=plan)
    if rate is None or plan.upper_bound is None or rate <= plan.upper_bound * (1 + OPTIMAL_GAP / 10):
        return None
    most = short(plan.upper_bound, 7) if plan.proven else short_interval(0, plan.upper_bound, 7)[1]
    limited = " within the limits" * (plan.limits is not None)
    reason = f"{once}no plan{limited} exceeds {most} {rate_unit(instance)}"
    return Outcome("cannot be met", reason=reason, proof=plan)


class _Search:
    def __init__(
        self, instance: Instance, answer: Solution, options: ScheduleOptions, watch: Watch, known: Searches
    ) -> None:
        self._instance, self._answer, self._options, self._watch = instance, answer, options, watch
        self._deadline, self._known = options.deadline_for(answer), known
        self.plans = QuickerPlans(instance, answer, options, self._deadline, watch)
        self._rung = cache(self.plans.rung)
        self._least = math.inf  # of the steady latencies seen, at the rate asked for if there is one

    def fastest(self) -> FinishedSchedule | None:
        instance, answer, full_rate = self._instance, self._answer, cache(self._full_rate)
        is_likely = sum(len(e.steps) for e in answer.embeddings) <= _FEW_STEPS or all(
            _ROOMY * latency(instance, embedding) <= self._deadline for embedding in answer.embeddings
        )
        if is_likely and (full := full_rate()):
            return full
        best = None
        for best in self._ever_faster():
            reached = best.schedule.rate
            self._watch.say(f"Looking for a schedule in time above {short(reached, 4)} {rate_unit(instance)}")
            is_near = _NEARLY_FULL <= reached / (answer.rate or 1.0) < SAME_RATE and not self._watch.is_set()
            if is_near and (full := full_rate()) and full.schedule.rate > reached:
                return full
        return best and self._checked(best)

    def _ever_faster(self) -> Iterator[Draft]:
        """Each keeps the deadline. All plans get a first look, and the best of them a close one."""
        reached, looked_at = 0.0, []
        for plan in self._candidates(quickest_first=False):
            most = min(plan.rate or 0.0, self._answer.rate or 0.0)
            if most > reached:
                solution, search = self._timely(plan)
                self._least = min(self._least, search.least_alone)
                if built := search.fastest(reached, most):
                    reached = built.rate
                    yield Draft(solution, built)
                looked_at.append((built.rate if built else 0.0, most, solution, search))
            for rate in (part * most for part in _SMOOTH_RATES):
                if rate <= reached * _WORTH_A_TRY or (reached and self._watch.is_set()):
                    break
                if smooth := self._smooth(plan, rate):
                    reached = smooth.schedule.rate
                    yield smooth
            if reached * _WORTH_A_TRY >= most:  # quicker plans have no higher rate
                break
        for _, most, solution, search in sorted(looked_at, key=lambda look: -look[0])[:_LOOKED_AT_CLOSELY]:
            if built := search.climb(reached, most):
                reached = built.rate
                yield Draft(solution, built)

    def at_rate(self, rate: float, any_will_do: bool) -> FinishedSchedule | None:
        instance, answer, options, watch = self._instance, self._answer, self._options, self._watch
        if rate * SAME_RATE > (answer.rate or 0.0) and not answer.proven:
            return None
        for number, plan in enumerate(self._candidates(quickest_first=not any_will_do), 1):
            if rate > (plan.rate or 0.0) * (1 + OPTIMAL_GAP):
                continue
            watch.say(f"Looking for a schedule {need_text(instance, rate, self._deadline)}, on plan {number}")
            if options.form != "compact" or self._deadline < math.inf:
                solution, search = self._timely(plan)
                if built := search.at_rate(rate):
                    return self._checked(Draft(solution, built))
            if smooth := self._smooth(plan, rate):
                return self._checked(smooth)
        if watch.is_overdue():
            return None
        with contextlib.suppress(InputError):
            # Next to the highest rate, only other embeddings may have whole counts that fit.
            if rate * (1 + options.tolerance) >= (answer.rate or 0.0):
                faster = full_rate_schedule(instance, answer, replace(options, tolerance=0.0), watch)
                return self._slowed(faster, rate)
            # The search for the highest rate may hit on an order that this one missed.
            fastest = find_schedule(
                instance, answer, replace(options, rate=None), watch, searches=self._known
            )
            return fastest.finished and self._slowed(fastest.finished, rate)
        return None

    def _full_rate(self) -> FinishedSchedule | None:
        if self.plans.within is self._answer:
            with contextlib.suppress(InputError):  # a lower rate may still have a schedule
                full = full_rate_schedule(self._instance, self._answer, self._options, self._watch.share(0.7))
                return full if self._is_in_time(full.results.steady_latency) else None
        return None

    def _timely(self, plan: Solution) -> tuple[Solution, TimelySearch]:
        """On as many of the plan's embeddings as a file has room for."""
        solution, room = self.plans.as_answer(plan), room_within(self._watch)
        if sum(sizes := FileSize(plan.embeddings, listed=True).alone) > room:
            solution, _ = thinned(self._instance, solution, sizes, room, 0.0)
        seed = self._options.seed
        return solution, TimelySearch(self._instance, solution.embeddings, self._deadline, seed, self._watch)

    def _checked(self, draft: Draft) -> FinishedSchedule:
        return checked(self._instance, self._answer, draft, self._options, self._watch)

    def _slowed(self, faster: FinishedSchedule, rate: float) -> FinishedSchedule | None:
        """With every start later in proportion, which keeps all orders."""
        old, stretch = faster.schedule, max(faster.schedule.rate / rate, 1.0)
        if old.rate < rate * SAME_RATE:
            return None
        events = (
            replace(e, start=e.start * stretch, end=e.start * stretch + (e.end - e.start)) for e in old.events
        )
        built = replace(old, period=old.period * stretch, rate=old.rate / stretch, events=tuple(events))
        return self._checked(Draft(faster.solution, built, faster.thinned)) if self._keeps(built) else None

    def shortfall(self) -> str:
        instance, within, rate = self._instance, self.plans.within, self._options.rate
        if cut := self._watch.cut:
            return "the search was stopped" if cut == "stopped" else "the time limit ended the search"
        if self._least < math.inf:
            least = duration_text(instance, self._least, 5)
            return f"the least steady latency found{' at that rate' * (rate is not None)} is {least}"
        if rate is not None and rate > (within.rate or 0.0):
            return f"the best plan found reaches {short(within.rate or 0.0, 7)} {rate_unit(instance)}"
        return "no plan that was found has whole counts that fit"

    def _candidates(self, quickest_first: bool) -> Iterator[Solution]:
        keeps = self._options.form != "shortest"
        if keeps or (self._instance.limits.pipeline and self.plans.within is self._answer):
            yield self._answer
            return
        rungs = [None, *RUNGS] if not quickest_first else dict.fromkeys([RUNGS[-1], RUNGS[2], None, *RUNGS])
        seen = []
        for part in [None] if self._instance.limits.pipeline else rungs:
            plan = self.plans.within if part is None else self._rung(part)
            if plan and not plan.embeddings and part is None:
                plan = self._answer  # some of its embeddings may be quick enough
            if plan and plan.embeddings and plan.embeddings not in seen:
                seen.append(plan.embeddings)
                yield plan

    def _smooth(self, plan: Solution, rate: float) -> Draft | None:
        solution, silent = self.plans.as_answer(plan), Watch(self._watch.left, self._watch)
        with contextlib.suppress(InputError):
            draft = drafted(self._instance, self._answer, solution, None, self._options, silent, rate)
            if draft.schedule.rate >= rate * SAME_RATE and self._keeps(draft.schedule):
                return draft
        return None

    def _keeps(self, built: Schedule) -> bool:
        return self._is_in_time(Completions(EventArrays(self._instance, built)).steady_latency)

    def _is_in_time(self, steady_latency: float) -> bool:
        self._least = min(self._least, steady_latency)
        return steady_latency <= self._deadline * IN_TIME
