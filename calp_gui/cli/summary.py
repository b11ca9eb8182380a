"""A solution as text for a person."""

from collections.abc import Iterator

from calp_gui.model.embedding import traffic
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import short
from calp_gui.model.solution import Solution, bottlenecks
from calp_gui.model.wording import certainty_text, counted, rate_text, steps_text

_BOTTLENECKS_SHOWN = 8
_EMBEDDINGS_SHOWN = 3
_STEPS_SHOWN = 12


def summary(path: str, instance: Instance, solution: Solution, whole: bool) -> str:
    lines = [
        f"{instance.name} ({path})" if instance.name else path,
        f"Rate: {rate_text(instance, solution)}",
        f"{certainty_text(solution)} (oracle {solution.oracle}, {short(solution.seconds, 2)} s)",
        *_bottleneck_lines(instance, solution, None if whole else _BOTTLENECKS_SHOWN),
        *_embedding_lines(instance, solution, whole),
    ]
    return "\n".join(lines)


def _bottleneck_lines(instance: Instance, solution: Solution, most: int | None) -> Iterator[str]:
    limiting = bottlenecks(instance, solution)
    if not limiting:
        return
    yield "\nLimited by:" if solution.proven else "\nFull, and priced in the bound:"
    names = [row.resource.name(instance) for row in limiting[:most]]
    for name, row in zip(names, limiting, strict=False):
        yield f"  {name:<{max(map(len, names))}}  capacity {short(row.capacity)}, price {short(row.price)}"
    if len(limiting) > len(names):
        yield f"  and {len(limiting) - len(names)} more"


def _embedding_lines(instance: Instance, solution: Solution, whole: bool) -> Iterator[str]:
    shown = solution.embeddings if whole else solution.embeddings[:_EMBEDDINGS_SHOWN]
    total = sum(embedding.rate for embedding in solution.embeddings)
    for number, embedding in enumerate(shown, 1):
        yield (
            f"\nEmbedding {number} of {len(solution.embeddings)}: rate {short(embedding.rate)} "
            f"({100 * embedding.rate / total:.3g}%), traffic {short(traffic(instance, embedding))} per result"
        )
        steps = steps_text(instance, embedding)
        if not whole and len(steps) > _STEPS_SHOWN + 2:
            steps[_STEPS_SHOWN:] = [f"and {len(steps) - _STEPS_SHOWN} more steps (--all lists them)"]
        yield from (f"  {step}" for step in steps)
    if hidden := len(solution.embeddings) - len(shown):
        yield f"\n{counted(hidden, 'more embedding')} (--all lists them)"
