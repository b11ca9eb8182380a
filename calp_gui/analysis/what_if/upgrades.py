"""The true gain from doubling a capacity or a memory. Prices overstate it when bottlenecks tie."""

from collections.abc import Iterator, Sequence
from typing import Literal

from calp_gui.analysis.limiting import is_linear, limiting, limiting_air, short_of_memory
from calp_gui.analysis.what_if.amounts import Quantity, amounts, doubled
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Analysis, Basis, Finding, Study, Whole
from calp_gui.model.alike import alike_links, alike_nodes
from calp_gui.model.instance import Instance
from calp_gui.model.solution import OPTIMAL_GAP, Solution, resource_uses

_Several = tuple[Quantity, ...]


def upgrades(study: Study) -> Analysis:
    """If no single upgrade helps, one more finding follows: several that help together."""
    candidates = _candidates(study.instance, study.base)
    wholes = _wholes(study.instance, study.base, set(candidates))
    return Analysis(len(candidates) + len(wholes), _findings(study, candidates, wholes))


def _wholes(instance: Instance, solution: Solution, candidates: set[Quantity]) -> dict[_Several, Whole]:
    """What is bought as one: all links of a channel, and all links or nodes that are like a candidate."""
    crowded = {air.channel for air in limiting_air(instance, solution)}
    every_channel = not _prices_suffice(instance, solution)
    sets: list[tuple[Literal["link", "node"], Sequence[int | str], Whole]] = [
        *(("link", links, Whole("alike", name)) for name, links in alike_links(instance)),
        *(("node", nodes, Whole("alike", name)) for name, nodes in alike_nodes(instance)),
        *(
            ("link", links, Whole("channel", name))
            for name, links in instance.channels.items()
            if every_channel or name in crowded
        ),
    ]
    found = {tuple(Quantity(kind, key) for key in keys): whole for kind, keys, whole in sets}
    return {some: whole for some, whole in found.items() if len(some) > 1 and not candidates.isdisjoint(some)}


def _candidates(instance: Instance, solution: Solution) -> list[Quantity]:
    """All that may help, the likeliest first."""
    if solution.rate is None:
        return []
    now = amounts(instance)
    memories = [Quantity("memory", node) for node in short_of_memory(instance)]
    others = [] if _prices_suffice(instance, solution) else _by_use(instance, solution)
    return [one for one in dict.fromkeys([*_tight(instance, solution), *memories, *others]) if now[one]]


def _prices_suffice(instance: Instance, solution: Solution) -> bool:
    """Whether more of a capacity without a price leaves the bound where it is."""
    if instance.limits.latency is not None:
        return False  # any capacity shortens steps, which may let new embeddings in
    if is_linear(instance) or solution.status == "zero":
        return True
    return solution.proven and (solution.price_bound or 0.0) <= (solution.rate or 0.0) * (1 + OPTIMAL_GAP)


def _tight(instance: Instance, solution: Solution) -> list[Quantity]:
    """What limits this answer. Without a proof, that is anything full."""
    if not solution.rate:
        return []
    # Doubling adds up to price times capacity to the bound, even for something that is not full.
    # So every link of a crowded channel may help, also one that is too slow to be used now.
    priced = [
        Quantity.of(use.resource)
        for use in resource_uses(instance, solution)
        if (use.price * use.capacity > OPTIMAL_GAP * solution.rate if solution.proven else use.is_full)
    ]
    if not solution.proven:
        priced += [Quantity("link", link) for air in limiting_air(instance, solution) for link in air.links]
    return list(
        dict.fromkeys([*(Quantity.of(use.resource) for use in limiting(instance, solution)), *priced])
    )


def _by_use(instance: Instance, solution: Solution) -> list[Quantity]:
    uses = sorted(resource_uses(instance, solution), key=lambda use: -round(use.utilisation, 4))
    return [Quantity.of(use.resource) for use in uses]


def _findings(study: Study, candidates: list[Quantity], wholes: dict[_Several, Whole]) -> Iterator[Finding]:
    helped, now = False, amounts(study.instance)
    cases = [[some] for some, whole in wholes.items() if whole.kind == "alike"]
    channels = [some for some, whole in wholes.items() if whole.kind == "channel"]
    cases += study.by_symmetry(channels, wholes.__getitem__)
    for kind in dict.fromkeys(one.kind for one in candidates):
        cases += study.by_symmetry(
            [(one,) for one in candidates if one.kind == kind], lambda some: some[0].ref
        )
    waiting = {mirrored[0]: mirrored for mirrored in cases}

    def findings(first: _Several, outcome: Outcome, basis: Basis) -> Iterator[Finding]:
        for some in waiting.pop(first):
            whole, how = wholes.get(some), "symmetric" if basis == "solved" and some != first else basis
            yield Finding(some, outcome, None if whole else 2 * now[some[0]], whole=whole, basis=how)

    for first, own in study.solve_each(list(waiting), doubled, Outcome.of):
        outcome = own.at_least(study.before)
        helped |= first not in wholes and outcome.gain(study.before) > 0
        yield from findings(first, outcome, "solved")
    for first in list(waiting) if study.is_out_of_time else ():
        yield from findings(first, Outcome(study.before.rate, None, False), "unsolved")
    if not helped and not study.stop.is_set():
        yield from _joint(study)


def _joint(study: Study) -> Iterator[Finding]:
    """Doubles all that limits the rate, then also what limits it next, until the rate moves."""
    together = _tight(study.instance, study.base)
    while together and (solution := study.solve(changed := doubled(study.instance, together))):
        outcome = Outcome.of(solution)
        if outcome.gain(study.before) > 0:
            if len(together) > 1:
                yield Finding(tuple(together), outcome)
            return
        tied = [quantity for quantity in _tight(changed, solution) if quantity not in together]
        if not tied:
            return
        together = together + tied
