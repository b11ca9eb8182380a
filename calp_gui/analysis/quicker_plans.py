"""Plans under tighter latency limits than an answer's, which leave time for queueing."""

import threading
from dataclasses import replace
from functools import cached_property

from calp_gui.model.embedding import loads
from calp_gui.model.instance import Instance
from calp_gui.model.solution import OPTIMAL_GAP, Solution, resource_uses, with_use
from calp_gui.model.timing import latency
from calp_gui.schedule.options import ScheduleOptions
from calp_gui.solver.api import solve_with
from calp_gui.solver.least_latency import least_latency, with_latency_limit
from calp_gui.solver.options import Options

RUNGS = (0.88, 0.75, 0.6, 0.35, 0.0)  # of the way from the least latency to that of the slowest embedding
_OF_TIME_LIMIT = 0.1  # for each of those solves


class QuickerPlans:
    def __init__(
        self,
        instance: Instance,
        answer: Solution,
        options: ScheduleOptions,
        deadline: float,
        stop: threading.Event,
    ) -> None:
        self._instance, self._answer, self._stop = instance, answer, stop
        oracle = "heuristic" if answer.oracle == "heuristic" else "auto"
        whole = Options(oracle, answer.embedding_class == "restricted", options.time_limit, options.seed)
        self._options = replace(whole, time_limit=_OF_TIME_LIMIT * options.time_limit)
        # No result is quicker than its embedding, so this answer's bound holds for every schedule in time.
        self.within = answer
        if self._slowest(answer) > deadline * (1 + 1e-9):
            self.within = self._solve(deadline, replace(whole, time_limit=options.time_limit / 2))

    def rung(self, part: float) -> Solution | None:
        slowest = self._slowest(self.within)
        if self._least is None or self._least >= slowest * (1 - OPTIMAL_GAP) or self._stop.is_set():
            return None
        return self._solve(self._least + part * (slowest - self._least), self._options)

    def as_answer(self, plan: Solution) -> Solution:
        """The plan under the answer's own limits, bound and prices. The status holds only at its own rate."""
        instance, answer = self._instance, self._answer
        if plan is answer:
            return answer
        load = loads(instance, plan.embeddings)
        use = {u.resource: (load.get(u.resource, 0.0), u.price) for u in resource_uses(instance, answer)}
        reaches = (plan.rate or 0.0) >= (answer.upper_bound or 0.0) * (1 - OPTIMAL_GAP / 2)
        status = answer.status if reaches else "bounded"
        changed = replace(answer, status=status, rate=plan.rate, embeddings=plan.embeddings, slots=plan.slots)
        return with_use(changed, instance, use)

    @cached_property
    def _least(self) -> float | None:
        return least_latency(self._instance, self._options, self._stop).latency

    def _slowest(self, plan: Solution) -> float:
        return max((latency(self._instance, embedding) for embedding in plan.embeddings), default=0.0)

    def _solve(self, limit: float, options: Options) -> Solution:
        limited = with_latency_limit(self._instance, limit)
        return solve_with(limited, options, start=self._answer, stop=self._stop)
