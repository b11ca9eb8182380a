"""The figures that a schedule file may give beside its events, and whether the events bear them out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.schedule.arrays import EventArrays
from calp_gui.schedule.buffers import peak_buffers
from calp_gui.schedule.completions import HAIR, Completions
from calp_gui.schedule.embedding_rules import numbering_fault
from calp_gui.schedule.events import Schedule

_OF_RATE = 1e-6
_OF_BUFFER = 1e-6
_OF_TIME = 1e-4  # as for the steady latency


@dataclass(frozen=True)
class StatedFigures:
    """The keys of the file. None is a key that it lacks."""

    solution_rate: float | None = None
    loss: float | None = None
    typical_latency: float | None = None
    latency: float | None = None
    pipeline_full: float | None = None
    batch_time: float | None = None
    peak_buffers: dict[str, float] | None = None
    peak_buffers_exact: bool | None = None


def figures_fault(
    instance: Instance, schedule: Schedule, stated: StatedFigures, rechosen: Solution | None, numbered: bool
) -> str | None:
    """For a schedule that the checker accepts. `numbered` says that its events name their embeddings."""
    listed = rechosen.embeddings if rechosen else None
    if numbered and (fault := numbering_fault(schedule.events, listed)):
        return fault
    if fault := next(_rate_faults(schedule.rate, stated, rechosen), None):
        return fault
    if stated == StatedFigures(stated.solution_rate, stated.loss):
        return None
    if not schedule.events:
        return "the schedule has no events, so it can have no latencies and no buffers"
    arrays = EventArrays(instance, schedule)
    return next(_time_faults(arrays, stated), None) or next(_buffer_faults(arrays, stated), None)


def _rate_faults(rate: float, stated: StatedFigures, rechosen: Solution | None) -> Iterator[str]:
    promised, loss = stated.solution_rate, stated.loss
    if promised is not None and not rate * (1 - _OF_RATE) <= promised < math.inf:
        yield f"solution_rate is {promised:.9g}, but the schedule alone reaches {rate:.9g}"
    if loss is not None and promised is None:
        yield "loss is given without solution_rate, of which it is a part"
    if loss is not None and promised and not abs(loss - (1 - rate / promised)) <= _OF_RATE:
        yield f"loss is {loss:.9g}, but rate and solution_rate give {max(1 - rate / promised, 0):.9g}"
    if rechosen is None:
        return
    if rechosen.rate is None or rechosen.rate < rate * (1 - _OF_RATE):
        yield f"rechosen_result has the rate {rechosen.rate}, but the schedule reaches {rate:.9g}"
    if promised and rechosen.upper_bound is not None and promised > rechosen.upper_bound * (1 + _OF_RATE):
        yield f"solution_rate is {promised:.9g}, above the upper bound of rechosen_result"


def _time_faults(arrays: EventArrays, stated: StatedFigures) -> Iterator[str]:
    results, batch = Completions(arrays), arrays.instance.batch
    if stated.batch_time is not None and batch is None:
        yield "batch_time is given, but the instance has no batch"
    for key, told, found in (
        ("typical_latency", stated.typical_latency, results.typical_latency),
        ("latency", stated.latency, results.first),
        ("pipeline_full", stated.pipeline_full, results.filled),
        ("batch_time", stated.batch_time, results.batch_time(batch or 1)),
    ):
        noise = HAIR * arrays.schedule.period
        if told is not None and not math.isclose(told, found, rel_tol=_OF_TIME, abs_tol=noise):
            yield f"{key} is {told:.9g}, but the events give {found:.9g}"


def _buffer_faults(arrays: EventArrays, stated: StatedFigures) -> Iterator[str]:
    if stated.peak_buffers is None and stated.peak_buffers_exact is None:
        return
    buffers = peak_buffers(arrays)
    if stated.peak_buffers_exact not in (None, buffers.exact):
        yield f"peak_buffers_exact must be {str(buffers.exact).lower()} for this number of symbols"
    if stated.peak_buffers is not None:
        for node in stated.peak_buffers | buffers.peaks:
            told, found = stated.peak_buffers.get(node, 0.0), buffers.peaks.get(node, 0.0)
            if node not in arrays.instance.node:
                yield f'peak_buffers names the node "{node}", which the network does not have'
            if not math.isclose(told, found, rel_tol=_OF_BUFFER):
                yield f'peak_buffers gives {told:.9g} for "{node}", but the events give {found:.9g}'
