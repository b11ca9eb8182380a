"""Starts any of the analyses by its kind."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from calp_gui.analysis.what_if.buffer_sizes import NO_COLLECTIVE, buffer_curve
from calp_gui.analysis.what_if.failures import failures
from calp_gui.analysis.what_if.findings import Findings, Kind
from calp_gui.analysis.what_if.limit_curves import embeddings_curve, latency_curve
from calp_gui.analysis.what_if.sinks import NO_SINGLE_SINK, best_sink
from calp_gui.analysis.what_if.study import Analysis, Finding, Study
from calp_gui.analysis.what_if.sweep import Sweep, sweep
from calp_gui.analysis.what_if.upgrades import upgrades
from calp_gui.model.collectives import operation_of
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance

_ANALYSES: dict[Kind, Callable[[Study], Analysis]] = {
    "failures": failures,
    "upgrades": upgrades,
    "sinks": best_sink,
    "embeddings": embeddings_curve,
    "latency": latency_curve,
}


def obstacle(instance: Instance, kind: Kind) -> str | None:
    """Why the analysis does not apply to the instance."""
    if kind == "buffers" and operation_of(instance) is None:
        return NO_COLLECTIVE
    return NO_SINGLE_SINK if kind == "sinks" and instance.sink is None else None


def begin(study: Study, kind: Kind, varied: Sweep | None = None) -> tuple[Findings, Iterator[Finding]]:
    """Findings without rows yet, and the rows, which are solved as they are read."""
    if kind == "buffers":
        return buffer_curve(study)
    if kind != "sweep":
        analysis = _ANALYSES[kind](study)
    elif varied:
        analysis = sweep(study, varied)
    else:
        raise InputError("a sweep needs an item to vary, and a range")
    empty = Findings(
        kind, study.instance, study.before, analysis.cases, (), analysis.span, analysis.unlimited
    )
    return empty, analysis.findings


def findings_of(study: Study, kind: Kind, varied: Sweep | None = None) -> Findings:
    empty, rows = begin(study, kind, varied)
    return replace(empty, rows=tuple(rows))
