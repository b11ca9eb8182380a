"""What checked schedules say of the batch, the latency limit and the required rate."""

import threading
from collections.abc import Iterator
from dataclasses import replace

from calp_gui.analysis.deadlines import Outcome, find_schedule, need_text
from calp_gui.analysis.searches import Searches
from calp_gui.model.collectives import is_chunked
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.language.speed import is_quickest_by_default
from calp_gui.model.numbers import short, short_interval
from calp_gui.model.solution import Solution
from calp_gui.model.wording import counted, duration_text, rate_unit
from calp_gui.report.batch import batch_line
from calp_gui.report.limits import limit_line
from calp_gui.report.proof import proof_line
from calp_gui.report.verdict import NeedLine
from calp_gui.schedule.options import ScheduleOptions
from calp_gui.schedule.watch import Watch
from calp_gui.schedule.wording import shortcut_text
from calp_gui.solver.api import highest_rate
from calp_gui.solver.options import Options


def need_lines(
    instance: Instance,
    solution: Solution,
    solving: Options,
    stop: threading.Event | None = None,
    searches: Searches | None = None,
) -> Iterator[NeedLine]:
    """Each takes a search. None for an instance without a batch, a required rate or a latency limit."""
    options = ScheduleOptions(seed=solving.seed, time_limit=solving.time_limit)
    watch, searches = Watch.of(stop, solving.time_limit), searches or Searches()

    def outcome(rate: float | None) -> Outcome:
        try:
            return find_schedule(instance, solution, replace(options, rate=rate), watch, searches=searches)
        except InputError as error:
            return Outcome("not found", reason=str(error))

    if instance.batch and solution.embeddings:
        yield _on_batch(outcome(None))
    if is_quickest_by_default(instance, solution):  # its latency is no deadline that the user set
        if not instance.required_rate:
            return
        solution = highest_rate(
            instance, solution, replace(solving, time_limit=solving.time_limit / 2), watch
        )
    deadline = options.deadline_for(solution)
    if rate := instance.required_rate:
        yield _on_required_rate(instance, solution, need_text(instance, rate, deadline), outcome(rate))
    is_timed = solution.limits and solution.limits.latency is not None
    if is_timed and solution.embeddings and not is_chunked(instance):  # the line on the buffer says it
        yield _on_deadline(instance, solution, need_text(instance, None, deadline), outcome(None))


def _on_batch(outcome: Outcome) -> NeedLine:
    if not (finished := outcome.finished):
        return NeedLine("batch", f"No schedule for the batch was found: {outcome.reason}.", "warning")
    line = batch_line(finished)
    return line._replace(text=f"{line.text} {shortcut_text(finished)}".rstrip())


def _on_required_rate(instance: Instance, answer: Solution, need: str, outcome: Outcome) -> NeedLine:
    if finished := outcome.finished:
        latency = duration_text(instance, finished.results.steady_latency, 4)
        ways = counted(sum(map(bool, finished.rates)), "embedding")
        text = f"Met: a checked schedule {need} has {ways} and a steady latency of {latency}."
        return NeedLine("required rate", text, "good")
    if proof := outcome.proof:
        limit = limit_line(instance, proof, most=3)
        cause = "no result can be made" if proof is answer and proof.status == "zero" else outcome.reason
        text = f"Cannot be met: there is no schedule {need}, as {cause}."  # the answer gives its own cause
        parts = text, limit and f"{limit}.", proof_line(instance, proof)
        return NeedLine("required rate", " ".join(filter(None, parts)), "error")
    text = f"Not found: a schedule {need} is not ruled out, but {outcome.reason}."
    return NeedLine("required rate", text, "warning")


def _on_deadline(instance: Instance, solution: Solution, within: str, outcome: Outcome) -> NeedLine:
    if not (finished := outcome.finished):
        return NeedLine("in time", f"No schedule {within} was found: {outcome.reason}.", "warning")
    rate, bound = finished.schedule.rate, solution.upper_bound
    if solution.proven and not finished.loss:
        text = f"In time: a checked schedule reaches all {short(rate, 4)} {rate_unit(instance)} {within}."
        return NeedLine("in time", text, "")
    low, high = short_interval(rate, bound or rate, 4)
    most = f"; none can exceed {high}" * (bound is not None)
    text = f"In time: a checked schedule reaches {low} {rate_unit(instance)} {within}{most}."
    return NeedLine("in time", f"{text} {shortcut_text(finished)}".rstrip(), "")
