"""The rate with each node as the sink."""

from collections.abc import Iterator
from dataclasses import replace

from calp_gui.analysis.what_if.amounts import Quantity
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Analysis, Finding, Study
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance

NO_SINGLE_SINK = "the outputs go to different nodes, so there is no single sink"


def best_sink(study: Study) -> Analysis:
    if study.instance.sink is None:
        raise InputError(NO_SINGLE_SINK)
    return Analysis(len(study.instance.nodes), _findings(study))


def with_sink(instance: Instance, node: str) -> Instance:
    """Moves the outputs only: a function that is pinned to the old sink stays there."""
    return replace(instance, outputs=tuple(replace(output, at=node) for output in instance.outputs))


def _findings(study: Study) -> Iterator[Finding]:
    waiting = dict.fromkeys(study.instance.node)
    for node, outcome in study.solve_each(list(waiting), with_sink, Outcome.of):
        del waiting[node]
        yield Finding((Quantity("node", node),), outcome)
    for node in waiting if study.is_out_of_time else ():
        if node == study.instance.sink:
            yield Finding((Quantity("node", node),), study.before)
        else:
            yield Finding((Quantity("node", node),), Outcome(0.0, None, False), basis="unsolved")
