"""The rate after each single link, node or group fails."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from calp_gui.analysis.what_if.amounts import Quantity, with_amounts
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Analysis, Basis, Finding, Study, Whole
from calp_gui.model.fabric import with_found_groups
from calp_gui.model.instance import Instance
from calp_gui.model.layout.overview import overview
from calp_gui.model.solution import Solution

_NO_RESULT = Outcome(0.0, 0.0, True)


class _Failure(NamedTuple):
    """A node that holds no output is as good as gone once its links are down."""

    changed: tuple[Quantity, ...]
    links: frozenset[int]
    whole: Whole | None = None

    def finding(self, outcome: Outcome, basis: Basis) -> Finding:
        return Finding(self.changed, outcome, 0.0, whole=self.whole, basis=basis)


def failures(study: Study) -> Analysis:
    if with_found_groups(study.instance).groups != study.instance.groups:  # the canvas may show those
        study = replace(study, instance=overview(study.instance))
    cases = _cases(study.instance)
    return Analysis(len(cases), _findings(study, cases))


def _cases(instance: Instance) -> list[_Failure]:
    at_node: dict[str, set[int]] = defaultdict(set)
    for number, link in enumerate(instance.links):
        at_node[link.source].add(number)
        at_node[link.target].add(number)

    def of_nodes(names: Sequence[str], whole: Whole | None = None) -> _Failure:
        links = frozenset(number for name in names for number in at_node[name])
        return _Failure(tuple(Quantity("node", name) for name in names), links, whole)

    return [
        *(
            _Failure((Quantity("link", number),), frozenset([number]))
            for number in range(len(instance.links))
        ),
        *(of_nodes([name]) for name in instance.node),
        *(of_nodes(names, Whole("group", name)) for name, names in instance.groups.items()),
    ]


def _findings(study: Study, cases: Sequence[_Failure]) -> Iterator[Finding]:
    """A failure only removes embeddings, under memory and limits too. So an answer that is as good as
    the base settles, without a solve, every case that it does not touch."""
    instance, used = study.instance, _at_risk(study)
    places = {frozenset(function.at) for function in instance.needed if function.at}
    places.update(frozenset([output.at]) for output in instance.outputs if output.at)
    open_cases = []
    for case in cases:
        nodes = {quantity.key for quantity in case.changed if quantity.kind == "node"}
        if nodes and any(map(nodes.issuperset, places)):
            yield case.finding(_NO_RESULT, "indispensable")
        else:
            open_cases.append(case)
    spared, waiting = _spared(study), {}
    for mirrored in study.by_symmetry(open_cases, lambda case: case.whole or case.changed[0].ref):
        if any(used.keys().isdisjoint(case.links) for case in mirrored):
            yield from (case.finding(study.before, "avoidable") for case in mirrored)
        else:
            waiting[mirrored[0]] = mirrored
    for first, (own, needed) in study.solve_each(
        # Links come first and the busiest of each sort first, so that the worst failures show early.
        sorted(waiting, key=lambda case: (case.changed[0].kind, -max(used.get(n, 0.0) for n in case.links))),
        _after,
        _outcome_and_links,
        settled=lambda case: case not in waiting,
    ):
        shared = Outcome(own.rate, None, False).at_most(study.before)  # if proven, it is as good as the base
        settles = shared.proven and shared.upper_bound is not None
        outcome = (
            shared if settles else (own if own.proven else own.at_least(spared(first))).at_most(study.before)
        )
        for case in waiting.pop(first):
            yield case.finding(outcome, "solved" if case is first else "symmetric")
        if settles:
            for other, mirrored in list(waiting.items()):
                if any(needed.isdisjoint(case.links) for case in mirrored):
                    yield from (case.finding(shared, "avoidable") for case in waiting.pop(other))
    for case in chain.from_iterable(waiting.values()) if study.is_out_of_time else ():
        yield case.finding(spared(case), "unsolved")


def _spared(study: Study) -> Callable[[_Failure], Outcome]:
    """The embeddings that a failure does not touch are still a plan."""
    embeddings, crossing = study.base.embeddings, defaultdict[int, set[int]](set)
    for number, embedding in enumerate(embeddings):
        for send in embedding.sends:
            crossing[send.link].add(number)

    def outcome(case: _Failure) -> Outcome:
        lost = set[int]().union(*(crossing[link] for link in case.links))
        rate = sum([each.rate for number, each in enumerate(embeddings) if number not in lost], 0.0)
        return Outcome(rate, study.base.upper_bound, False)

    return outcome


def _after(instance: Instance, case: _Failure) -> Instance:
    return with_amounts(instance, {Quantity("link", number): 0.0 for number in case.links})


def _outcome_and_links(solution: Solution) -> tuple[Outcome, set[int]]:
    return Outcome.of(solution), {send.link for each in solution.embeddings for send in each.sends}


def _at_risk(study: Study) -> dict[int, float]:
    """The links that the base may need, with the rate that crosses each."""
    if study.base.status != "unbounded":
        return _rates_over_links(study.base)
    # An unbounded answer lists no embeddings, but only a value of size 0 can cross a link in it.
    free_values = any(function.size == 0 for function in study.instance.needed)
    return dict.fromkeys(range(len(study.instance.links)), 0.0) if free_values else {}


def _rates_over_links(solution: Solution) -> dict[int, float]:
    """Goes by sends, not loads: a value of size 0 puts no load on a link, yet needs it to be up."""
    rates: dict[int, float] = {}
    for embedding in solution.embeddings:
        for number in {send.link for send in embedding.sends}:
            rates[number] = rates.get(number, 0.0) + embedding.rate
    return rates
