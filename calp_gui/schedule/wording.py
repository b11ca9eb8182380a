"""A schedule's figures in words, the same in the window, on the command line and in exports."""

import math
from dataclasses import replace

from calp_gui.model.embedding import Compute, Step, made_by
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import short
from calp_gui.model.timing import delay
from calp_gui.model.units import most_text, seconds_in
from calp_gui.model.wording import counted, duration_text, percent_text, rate_unit, size_text
from calp_gui.schedule.air.channel_times import channel_times
from calp_gui.schedule.counts import EXACT
from calp_gui.schedule.events import Event
from calp_gui.schedule.finishing import FinishedSchedule
from calp_gui.schedule.options import percent

STEADY_LATENCY = (
    "The longest that a result takes, from the steady arrival of its sources to its last output. "
    "It includes the queueing for busy links and nodes."
)


def time_unit(instance: Instance, time: float) -> tuple[float, str]:
    """The unit in which this time reads well, such as ns, after the factor that converts to it."""
    own, best = instance.unit("time") or "s", duration_text(instance, time).partition(" ")[2]
    own_seconds, best_seconds = seconds_in(own), seconds_in(best)
    return (own_seconds / best_seconds, best) if own_seconds and best_seconds else (1.0, own)


def time_text(instance: Instance, time: float, digits: int = 5) -> str:
    factor, unit = time_unit(instance, time)
    return f"{time * factor:.{digits}g} {unit}"


def symbols_text(event: Event) -> str:
    return str(event.first) if event.count == 1 else f"{event.first}–{event.first + event.count - 1}"


def value_text(finished: FinishedSchedule, event: Event) -> str:
    """What the event makes or sends. A part is named by the inputs that it covers."""
    return finished.words[event.embedding].value(event.step)


def goal_text(step: Step) -> str:
    """Such as " for b", on a send into a switch."""
    goal = made_by(step).bound_for
    return "" if goal is None else f" for {goal}"


def event_text(finished: FinishedSchedule, number: int, lap: int) -> str:
    """An event as it happens `lap` periods after the first."""
    schedule, event = finished.schedule, finished.schedule.events[number]
    step, later = event.step, replace(event, first=event.first + lap * schedule.results_per_period)
    if isinstance(step, Compute):
        action = finished.words[event.embedding].action(step)
    else:
        value = value_text(finished, event) + goal_text(step)
        action = f"{step.source} sends {value} to {step.target} on link {step.link}"
    start, end = (
        time_text(finished.instance, t + lap * schedule.period, 7) for t in (event.start, event.end)
    )
    when = f"At {start}" if event.start == event.end else f"From {start} to {end}"
    if flight := delay(finished.instance, step):
        when += f", then {duration_text(finished.instance, flight)} under way"
    symbols = f"Symbol{'s' * (event.count > 1)} {symbols_text(later)}"
    return f"{action}\n{symbols}, embedding {event.embedding + 1}\n{when}"


def cadence_text(finished: FinishedSchedule) -> str:
    """Such as "3 results every 2 s"."""
    period = duration_text(finished.instance, finished.schedule.period, 5)
    return f"{counted(finished.schedule.results_per_period, 'result')} every {period}"


def latency_texts(finished: FinishedSchedule) -> tuple[str, str]:
    """The steady latency, and the median over a period's results."""
    instance, results = finished.instance, finished.results
    return duration_text(instance, results.steady_latency), duration_text(instance, results.typical_latency)


def loss_text(finished: FinishedSchedule) -> str:
    if finished.loss > finished.options.tolerance + 2 * EXACT:
        if finished.options.rate:
            return f"{percent(finished.loss)} to spare"
        if not finished.ending:
            is_timed = finished.options.deadline_for(finished.answer) < math.inf
            return f"{percent(finished.loss)} {'given up to be in time' if is_timed else 'lost to file size'}"
    return f"{percent(finished.loss)} lost" if finished.loss else "no loss"


def shortcut_text(finished: FinishedSchedule) -> str:
    """Says so if the size of the file, the time limit or Stop may have cost something."""
    if finished.ending:
        cause = "Stop" if finished.ending == "stopped" else "The time limit"
        return f"{cause} cut the work short, so a better schedule may exist."
    if finished.thinned and not finished.rechosen:
        used, own = sum(map(bool, finished.rates)), len(finished.answer.embeddings)
        return f"To keep its files small, it uses {used:,} of the solver's {own:,} embeddings."
    return ""


def remarks_text(finished: FinishedSchedule) -> str:
    return f"{rechosen_text(finished)} {shortcut_text(finished)}".strip()


def rechosen_text(finished: FinishedSchedule) -> str:
    """Says so if the schedule does not use the answer's own embeddings."""
    if not finished.rechosen:
        return ""
    chosen, own = sum(map(bool, finished.rates)), len(finished.answer.embeddings)
    is_timed = finished.options.rate or finished.options.deadline_for(finished.answer) < math.inf
    purpose = "quicker results" if is_timed else "a shorter period"
    return f"For {purpose}, {counted(chosen, 'embedding')} replaced the solver's {own:,}."


def buffer_text(finished: FinishedSchedule, node: str) -> str:
    peak = finished.buffers.peaks.get(node, 0.0)
    if finished.buffers.exact or not peak:
        return size_text(finished.instance, peak, 4)
    return f"≤ {most_text(peak, 'size', dict(finished.instance.units), 4)}"


def figures(finished: FinishedSchedule) -> dict[str, str]:
    peaks = finished.buffers.peaks
    fullest = max(peaks, key=peaks.__getitem__)
    instance, results = finished.instance, finished.results
    steady, typical = latency_texts(finished)
    found = {
        "Steady latency": f"{steady}, typically {typical}",
        "Rate": f"{short(finished.schedule.rate, 5)} {rate_unit(instance)}, {loss_text(finished)}",
        "First result": duration_text(instance, results.first),
        "Pipeline full": duration_text(instance, results.filled),
        "Largest buffer": f"{buffer_text(finished, fullest)} at {fullest}" if peaks[fullest] else "none",
    }
    if (time := finished.batch_time) is not None:
        found["Batch time"] = f"{duration_text(instance, time, 4)} for {instance.batch:,}"
    if channels := channel_times(finished.arrays):
        found["Busiest channel"] = f"{channels[0].name}, on air {percent_text(channels[0].busy)} of the time"
    return found
