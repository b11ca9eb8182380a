"""Starts any of the analyses by its kind."""

from collections.abc import Callable, Iterator, Sequence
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
from calp_gui.solver.clock import Clock
from calp_gui.solver.options import Options

OnRow = Callable[[Findings, int], None]  # hears the findings without rows, and how many rows there are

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


def findings_of(
    study: Study, kind: Kind, varied: Sweep | None = None, on_progress: OnRow = lambda _empty, _rows: None
) -> Findings:
    (empty, coming), rows = begin(study, kind, varied), []
    for row in coming:
        rows.append(row)
        on_progress(empty, len(rows))
    return replace(empty, rows=tuple(rows))


def for_the_base(options: Options) -> Options:
    """Of a time limit that the analyses share with the answer that they start from."""
    return replace(options, time_limit=options.time_limit / 2)


def all_findings(
    study: Study,
    kinds: Sequence[Kind],
    varied: Sweep | None = None,
    spent: float = 0.0,
    on_progress: OnRow = lambda _empty, _rows: None,
) -> list[Findings]:
    """Within what is left of the time limit. Each has an equal share, and passes on what it does not use."""
    clock, found = Clock(study.options.time_limit - spent), dict[Kind, Findings]()
    clock.start()
    for kind in sorted(kinds, key=lambda kind: (kind == "failures", kind == "sinks")):  # the longest last
        share = study.within(clock.left / (len(kinds) - len(found)))
        found[kind] = findings_of(share, kind, varied, on_progress)
    return [found[kind] for kind in kinds]
