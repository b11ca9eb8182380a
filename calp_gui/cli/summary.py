"""A solution as text for a person."""

from collections.abc import Iterator, Sequence

from calp_gui.analysis.air_time import TAKING_TURNS, AirUse
from calp_gui.analysis.limiting import causes, is_linear
from calp_gui.analysis.roofline import memory_bound_shares
from calp_gui.analysis.unlimited_nodes import leaning_text
from calp_gui.analysis.what_if.ties import NO_TIES, Ties
from calp_gui.formats.result_tables import embedding_figures
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import short
from calp_gui.model.solution import ResourceUse, Solution
from calp_gui.model.step_words import steps_text
from calp_gui.model.wording import (
    counted,
    duration_text,
    memory_text,
    percent_text,
    rate_text,
    rate_unit,
    size_text,
    speed_text,
)
from calp_gui.report.default_sizes import unsized_text
from calp_gui.report.limits import TIE, limited_by, named_causes
from calp_gui.report.proof import proof_line
from calp_gui.report.verdict import certainty_text, conversation_line, side_figures

_BOTTLENECKS_SHOWN = 8
_EMBEDDINGS_SHOWN = 3
_STEPS_SHOWN = 12


def summary(
    path: str,
    instance: Instance,
    solution: Solution,
    whole: bool,
    ties: Ties = NO_TIES,
    need: Sequence[str] = (),
) -> str:
    lines = [
        f"{instance.name} ({path})" if instance.name else path,
        *filter(None, [conversation_line(instance, solution)]),
        f"Rate: {rate_text(instance, solution)}",
        f"{certainty_text(instance, solution)} (oracle {solution.oracle}, {short(solution.seconds, 2)} s)",
        *filter(
            None, [proof_line(instance, solution), unsized_text(instance), leaning_text(instance, solution)]
        ),
        *need,
        *side_figures(instance, solution),
        *_bottleneck_lines(instance, solution, ties, None if whole else _BOTTLENECKS_SHOWN),
        *_embedding_lines(instance, solution, whole),
    ]
    return "\n".join(lines)


def _bottleneck_lines(instance: Instance, solution: Solution, ties: Ties, most: int | None) -> Iterator[str]:
    """Alike links share a line, unless all is asked for."""
    full = [*causes(instance, solution), *ties.causes]
    if not full:
        return
    yield f"\n{limited_by(instance, solution).removesuffix(':')}:"
    rows = []
    for name, members in named_causes(instance, solution, ties):
        if most and members[0].kind == "link" and len({cause.refs for cause in members}) > 1:
            rows.append((name, f"capacity {speed_text(instance, 'link', members[0].use.capacity)} each"))
        else:
            rows += [(c.name, _amounts(instance, solution, c.use, c in ties.causes)) for c in members]
    width = max(len(name) for name, _ in rows[:most])
    yield from (f"  {name:<{width}}  {amounts}" for name, amounts in rows[:most])
    if most and len(rows) > most:
        yield f"  and {len(rows) - most} more"
    yield from [TIE] * bool(ties.causes) + ["More of what is full may tie."] * ties.cut_short
    if any(cause.kind == "air" for cause in full):
        yield TAKING_TURNS


def _amounts(instance: Instance, solution: Solution, use: ResourceUse | AirUse, tied: bool) -> str:
    if isinstance(use, AirUse):
        return f"busy {use.load:.0%} of the time, {counted(len(use.links), 'link')}"
    if use.resource.kind == "memory":
        return f"{memory_text(instance, use.load)} of {memory_text(instance, use.capacity)} in use"
    if use.resource.kind == "node" and (
        share := memory_bound_shares(instance, solution).get(use.resource.node)
    ):
        return f"busy {use.utilisation:.0%} of the time; {percent_text(share)} of that waits for memory"
    price = ", in a tie" if tied else f", price {short(use.price)}" * is_linear(instance)
    return f"capacity {speed_text(instance, use.resource.kind, use.capacity)}{price}"


def _embedding_lines(instance: Instance, solution: Solution, whole: bool) -> Iterator[str]:
    shown = solution.embeddings if whole else solution.embeddings[:_EMBEDDINGS_SHOWN]
    for number, embedding in enumerate(shown, 1):
        rate, share, traffic, _, latency = embedding_figures(instance, solution, embedding)
        time = "" if latency is None else f", latency {duration_text(instance, latency)}"
        yield (
            f"\nEmbedding {number} of {len(solution.embeddings)}: rate {short(rate)} {rate_unit(instance)} "
            f"({100 * share:.3g}%), traffic {size_text(instance, traffic)} per result{time}"
        )
        steps = steps_text(instance, embedding)
        if not whole and len(steps) > _STEPS_SHOWN + 2:
            steps[_STEPS_SHOWN:] = [f"and {len(steps) - _STEPS_SHOWN} more steps (--all lists them)"]
        yield from (f"  {step}" for step in steps)
    if hidden := len(solution.embeddings) - len(shown):
        yield f"\n{counted(hidden, 'more embedding')} (--all lists them)"
