"""The verdict on a solution: its rate, how sure that is, and what to do next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from calp_gui.analysis.limiting import is_linear, short_of_memory
from calp_gui.model.chunks import UNCUT, wants_chunks
from calp_gui.model.collectives import bandwidth
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.language import speed
from calp_gui.model.language.chain import load_of
from calp_gui.model.memoise import memoised
from calp_gui.model.needs import need_words
from calp_gui.model.numbers import rounded_down, short, short_interval, small_fraction
from calp_gui.model.solution import Solution
from calp_gui.model.wording import (
    bandwidths_text,
    duration_text,
    listing,
    rate_text,
    rate_unit,
    result_noun,
    shows_latency,
    size_text,
)
from calp_gui.report.default_sizes import unsized_text

_NO_FIGURE = "–"
_ENDINGS = {
    "stopped": ("Stopped, not proven", "Solve again to go on from here."),
    "time limit": ("Out of time, not proven", "Solve again to go on from here, or raise the time limit."),
}
_PLAIN_ENDINGS = {"stopped": "Stopped early", "time limit": "The time limit ended the search"}
_PROVING_ORACLES = ("auto", "exact")


@dataclass(frozen=True, slots=True)
class Verdict:
    status: str
    icon: str
    tone: str = "muted"  # or "good", "warning", "error"
    figure: str = _NO_FIGURE
    unit: str = ""
    advice: str = ""
    dimmed: bool = True  # the figure is not a final answer for the document
    offers_solve: bool = False
    preview: str = ""  # says what is on show, if not the solver's own answer


class NeedLine(NamedTuple):
    topic: Literal["batch", "required rate", "in time"]
    text: str
    tone: str  # "good", "warning", "error", or none
    time: float | None = None  # that the batch takes


def judge(instance: Instance, solution: Solution) -> Verdict:
    """The verdict on a solution that fits the instance. A language model's figure is for one conversation."""
    said = _on_rate(instance, solution)
    if unknown := speed.without_device(instance, solution):
        advice = f"Select {listing(unknown, most=3)}, and choose a Device in the inspector."
        status = "No speed yet: a device is missing"
        return Verdict(status, "alert-outline", "warning", _NO_FIGURE, speed.CONVERSATION_UNIT, advice, False)
    if (tokens := speed.conversation_speed(instance, solution)) is None:
        return said
    if speed.is_quickest_by_default(instance, solution):
        status = "Proven the quickest pipeline" if solution.proven else "Quickest pipeline found, not proven"
        said = replace(said, status=status, advice="Solve again to search on." * said.offers_solve)
    elif solution.proven:  # the proof is of the rate, and another plan may suit one conversation better
        said = replace(said, status=said.status.replace("Proven optimal", "Proven the highest total"))
    return replace(said, figure=short(tokens, 3), unit=speed.CONVERSATION_UNIT)


def for_buffer(instance: Instance, solution: Solution, said: Verdict, need: Sequence[NeedLine]) -> Verdict:
    """A collective in chunks leads with the time for its buffer. Only the bound on that is proven."""
    found = bandwidth(instance, solution.rate) if solution.rate and (instance.batch or 1) > 1 else None
    time = next((line.time for line in need if line.time), None)
    if not (found and instance.batch and (time or solution.proven)):
        return said
    # Back to back, quicker buffers would exceed the bound on the rate.
    least = duration_text(instance, rounded_down(instance.batch / (solution.upper_bound or math.inf), 4), 4)
    return replace(
        said,
        figure=duration_text(instance, time, 4) if time else f"≥ {least}",
        unit=f"for one {found.collective} of {size_text(instance, found.buffer, 4)}",
        status=said.status.replace("Proven optimal", f"Proven to need at least {least}"),
    )


def conversation_line(instance: Instance, solution: Solution) -> str:
    """Empty unless this is a plan for a language model."""
    tokens = speed.conversation_speed(instance, solution)
    return f"About {short(tokens, 3)} {speed.CONVERSATION_UNIT}." if tokens else ""


def _on_rate(instance: Instance, solution: Solution) -> Verdict:
    unit = rate_unit(instance)
    reason = f"Cause: {solution.reason}."  # it may open with a name, whose case must stay
    once = ", each function once" if solution.embedding_class == "restricted" else ""
    if solution.rate is None:
        advice = f"{reason} Give a value a size, move a source, or limit a node's compute."
        advice = "Select each node, and choose its Device in the inspector." if load_of(instance) else advice
        return Verdict("Unbounded", "infinity", "warning", "∞", unit, advice, dimmed=False)
    if solution.status == "zero":
        advice = f"{reason} {_cure(instance)}"
        return Verdict(f"No result can be made{once}", "cancel", "error", "0", unit, advice, dimmed=False)
    if not solution.proven:
        unproven = _unproven(instance, solution, solution.rate)
        return replace(unproven, status=unproven.status + once)
    fraction = small_fraction(solution.rate)
    unit = f"({fraction}) {unit}" if fraction else unit
    status = f"Proven optimal{_within_limits(instance)}{once}"
    return Verdict(status, "check-decagram", "good", short(solution.rate, 4), unit, dimmed=False)


def rate_so_far(rate: float, upper_bound: float | None) -> tuple[str, str]:
    """The figure of an unproven rate, and a sentence on its bound."""
    figure = f"≥ {short_interval(rate, rate, 4)[0]}"
    if upper_bound is None:
        return figure, "No upper bound is proven."
    return figure, "The highest rate is between {} and {}.".format(*short_interval(rate, upper_bound))


def certainty_text(instance: Instance, solution: Solution) -> str:
    """The verdict in one line, for the command line: how sure the rate is, or why it is zero or unbounded."""
    among = " when each function is computed only once" if solution.embedding_class == "restricted" else ""
    if solution.status == "zero":
        return f"No result can be delivered: {solution.reason}"
    if solution.rate is None:
        return f"Nothing limits the rate: {solution.reason}"
    if solution.status == "optimal" and speed.is_quickest_by_default(instance, solution):
        return "Proven the quickest pipeline"
    if solution.rate and speed.is_quickest_by_default(instance, solution):
        return "This is the quickest pipeline found, not proven"
    if solution.status == "optimal":
        return f"Proven optimal{_within_limits(instance)}{among}"
    ending = _PLAIN_ENDINGS.get(solution.ending, "Not proven highest")
    if not solution.rate:
        return f"{ending}: no plan was found, but one may exist"
    if solution.upper_bound is None:
        return f"{ending}: no upper bound is known"
    low, high = short_interval(solution.rate, solution.upper_bound)
    if _is_limited(instance):
        gap = _gap_text(solution.rate, solution.upper_bound)
        return f"{ending}: this is the best plan found{among}, and none can exceed {high}, {gap}"
    return f"{ending}: the best rate{among} is between {low} and {high} {rate_unit(instance)}"


def rate_line(instance: Instance, solution: Solution) -> str:
    rate = f"Rate: {rate_text(instance, solution)}. {certainty_text(instance, solution)}."
    return f"{conversation_line(instance, solution)} {rate} {unsized_text(instance)}".strip()


@memoised
def side_figures(instance: Instance, solution: Solution) -> list[str]:
    """Sentences on a model's tokens, a collective's bandwidth and latency, where there are any."""
    lines = [total, speed.ESTIMATE] if (total := speed.total_text(instance, solution)) else []
    if solution.rate and (found := bandwidth(instance, solution.rate)):
        kind = "bound for" if solution.proven else "reached with"
        lines.append(
            f"{found.collective.capitalize()}, {kind} large buffers: {bandwidths_text(instance, found)}."
        )
        if (instance.batch or 1) > 1:
            lines[-1] += f" That is {need_words(instance, solution.rate, 4)} back to back."
    if shows_latency(instance) and (span := latency_span(instance, solution)):
        lines.append(f"Latency {span} for a {result_noun(instance)} alone.")
    if instance.limits.latency is not None and wants_chunks(instance):
        lines.append(UNCUT)
    return lines


def latency_span(instance: Instance, solution: Solution) -> str:
    """Of the quickest and the slowest embedding, such as "2 to 3 ms". Empty if there is none."""
    if not (times := [embedding.latency or 0.0 for embedding in solution.embeddings]):
        return ""
    quickest, slowest = duration_text(instance, min(times)), duration_text(instance, max(times))
    unit = slowest[slowest.index(" ") :]
    return slowest if quickest == slowest else f"{quickest.removesuffix(unit)} to {slowest}"


def _unproven(instance: Instance, solution: Solution, rate: float) -> Verdict:
    cut_short = solution.ending in _ENDINGS
    other_oracle = "The Automatic and Exact oracles can prove a rate." * (
        solution.oracle not in _PROVING_ORACLES
    )
    status, advice = _ENDINGS.get(solution.ending, ("Reached, not proven highest", other_oracle))
    figure, bound = rate_so_far(rate, solution.upper_bound)
    if not rate:
        status, figure, bound = "No plan found yet", _NO_FIGURE, "One may still exist."
    elif _is_limited(instance):
        status = "Best plan found, not proven"
        if solution.upper_bound is not None:
            high = short_interval(rate, solution.upper_bound, 4)[1]
            bound = f"No plan can exceed {high}, {_gap_text(rate, solution.upper_bound)}."
        advice = "Solve again to search on." if cut_short else advice
    icon = "pause-circle-outline" if cut_short else "help-circle-outline"
    advice = f"{bound} {advice}".rstrip()
    return Verdict(status, icon, "warning", figure, rate_unit(instance), advice, False, cut_short)


def _gap_text(rate: float, upper_bound: float) -> str:
    """Rounded up, so that it is still a bound."""
    ratio = upper_bound / rate
    if ratio >= 2:
        return f"which is {short_interval(ratio, ratio, 2)[1]} times as much"
    return f"which is {short_interval(0, 100 * (ratio - 1), 2)[1]}% more"


def _is_limited(instance: Instance) -> bool:
    return instance.limits != Limits() or not is_linear(instance)


def _within_limits(instance: Instance) -> str:
    return " within the limits" * (instance.limits != Limits())


def _cure(instance: Instance) -> str:
    is_timed = instance.limits.latency is not None
    cures = ["cut the buffer into chunks"] * (is_timed and wants_chunks(instance))
    cures += ["raise the latency limit"] * is_timed
    cures += ["add memory"] * bool(short_of_memory(instance))
    return f"{', '.join(cures or ['add or repair a link']).capitalize()}, or change where things are placed."
