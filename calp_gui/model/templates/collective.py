"""Templates for collectives. Each is placed at its ranks, with a buffer of size 1 until it is given one."""

from collections.abc import Sequence
from dataclasses import replace

from calp_gui.model.chunks import in_chunks
from calp_gui.model.collectives import Collective, adders, build_collective
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.templates.template import Template, one_of, with_sizes_scaled
from calp_gui.model.units import Units

_SUMMARIES: dict[Collective, str] = {
    "broadcast": "The root's buffer goes to every other rank.",
    "reduce": "The buffers of all ranks are added, in any order, and the root gets the sum.",
    "allreduce": "The buffers of all ranks are added, in any order, and every rank gets the sum.",
    "allgather": "Each rank holds an equal share of the buffer, and every rank gets all of it.",
    "reduce-scatter": "The buffers of all ranks are added, in any order, and each gets a share of the sum.",
    "all-to-all": "Each rank sends a different share of its buffer to every other rank.",
}


def with_buffer(made: Instance, size: float, units: Units, chunks: int | None = None) -> Instance:
    """A template's collective for a buffer of this size, in so many chunks or in the usual number."""
    if size <= 0:
        raise InputError("the buffer size must be more than 0")
    return in_chunks(replace(with_sizes_scaled(made, size), units=tuple(units.items())), chunks)


def collective_templates(network: Instance, ranks: Sequence[str]) -> list[Template]:
    at_ranks = adders(network, ranks)
    root = one_of("Root", *ranks) if len(ranks) > 1 else None
    where = one_of("Add at", "The ranks", "Any computer") if at_ranks else None

    def template(name: Collective) -> Template:
        offered = (root if name in ("broadcast", "reduce") else None, where if "reduce" in name else None)
        parameters = tuple(filter(None, offered))

        def build(*values: int) -> Instance:
            chosen = {parameter.title: value for parameter, value in zip(parameters, values, strict=True)}
            return build_collective(
                name, ranks, chosen.get("Root", 0), None if chosen.get("Add at") else at_ranks
            )

        return Template(name.capitalize(), _SUMMARIES[name], build, parameters, amount="buffer")

    return list(map(template, _SUMMARIES))
