"""A collective's bandwidth against the size of its buffer, by checked schedules, beside a plain ring.

Scaling every value scales the rate and keeps the best plan, so nothing is solved again. Only the delays stay
as they are, which is why each size of chunk needs a schedule of its own. One serves any number of chunks.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, cast

from calp_gui.analysis.what_if.findings import Findings
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.ring import plain_ring
from calp_gui.analysis.what_if.study import Finding, Study
from calp_gui.model.chunks import usual_chunks
from calp_gui.model.collectives import Operation, operation_of
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.units import bytes_in, quantity_text
from calp_gui.model.wording import bandwidth_text, duration_text, size_text
from calp_gui.solver.least_latency import with_latency_limit

if TYPE_CHECKING:
    from calp_gui.schedule.completions import Completions

NO_COLLECTIVE = "only a collective, such as an allreduce, has a buffer; make one from a template"
RING = "The ring is a single one through nearest ranks, timed by formula; NCCL runs several at once."
_BYTES = [4**power for power in range(5, 17)]  # 1 KiB to 4 GiB
_TIMES_NOW = [4.0**power for power in range(-6, 3)]  # where sizes are not in bytes
_TOO_NEAR = 1.5  # a size within this factor of the document's own gives way to that


@dataclass(frozen=True, slots=True, kw_only=True)
class BufferFinding(Finding):
    """Its `amount` is the size of the buffer, and its rate that of whole buffers, one after another."""

    chunks: int
    time: float
    ring_time: float | None


@dataclass(frozen=True, kw_only=True)
class BufferFindings(Findings):
    operation: Operation

    @property
    def points(self) -> list[BufferFinding]:
        return cast(list[BufferFinding], self.ranked)

    @property
    def now(self) -> float:
        return self.operation.chunk * (self.instance.batch or 1)

    @property
    def bound(self) -> float | None:
        """On busbw, at any size."""
        most = self.before.upper_bound
        return most and most * self.operation.chunk * self.operation.bus_factor

    def algbw(self, row: BufferFinding, ring: bool = False) -> float | None:
        time = row.ring_time if ring else row.time
        return time and (row.amount or 0.0) / time

    def busbw(self, row: BufferFinding, ring: bool = False) -> float | None:
        algbw = self.algbw(row, ring)
        return algbw and algbw * self.operation.bus_factor

    def size_name(self, size: float) -> str:
        """Powers of two read best in KiB, as in nccl-tests."""
        in_bytes = size * (bytes_in(self.instance.unit("size")) or 0.0)
        if in_bytes >= 1024 and math.isclose(in_bytes, 2 ** round(math.log2(in_bytes))):
            return quantity_text(in_bytes / 1024, "size", {"size": "KiB"}, 4)
        return size_text(self.instance, size)

    def name(self, row: Finding) -> str:
        return self.size_name(row.amount or 0.0)

    def table(self) -> list[tuple[str, ...]]:
        rows = (
            (
                self.name(row),
                f"{row.chunks:,}",
                duration_text(self.instance, row.time),
                *map(self._speed, (self.algbw(row), self.busbw(row), self.busbw(row, ring=True))),
            )
            for row in self.points
        )
        return [("Buffer", "Chunks", "Time", "algbw", "busbw", "Ring's busbw"), *rows]

    def _speed(self, value: float | None) -> str:
        return "–" if value is None else bandwidth_text(self.instance, value, 3)

    @property
    def conclusion(self) -> str:
        if not self.complete:
            return super().conclusion
        if not self.rows:
            return f"The rate is {self.rate_text(self.before)}, so there is no curve."
        first, last = self.points[0], self.points[-1]
        text = (
            f"busbw goes from {self._speed(self.busbw(first))} at {self.name(first)} "
            f"to {self._speed(self.busbw(last))} at {self.name(last)}"
        )
        if last.ring_time is None:
            return f"{text}. The links allow no ring."
        text += f", where a plain ring gives {self._speed(self.busbw(last, ring=True))}."
        if not any(link.delay for link in self.instance.links):
            text += " No link has a delay, which flatters small buffers."
        return f"{text} {RING}"


def buffer_curve(study: Study) -> tuple[Findings, Iterator[Finding]]:
    """Without the limit on latency, which is for chunks of one size."""
    instance = with_latency_limit(study.instance, None)
    if (operation := operation_of(instance)) is None:
        raise InputError(NO_COLLECTIVE)
    answer = study.solve(instance)
    empty = BufferFindings("buffers", instance, Outcome.of(answer or study.base), 1, operation=operation)
    if answer is None or not answer.embeddings:
        return replace(empty, cases=int(answer is None)), iter(())
    sizes = _sizes(instance, operation, empty.now)

    def findings() -> Iterator[Finding]:
        from calp_gui.analysis.scheduling import full_rate_schedule, rescaled_schedule
        from calp_gui.schedule.options import ScheduleOptions

        ring = plain_ring(instance, operation, study.stop)
        has_delays = any(link.delay for link in instance.links)
        options = ScheduleOptions(seed=study.options.seed, time_limit=study.options.time_limit)
        try:
            own = full_rate_schedule(instance, answer, options, study.stop)

            @cache
            def results(factor: float) -> "Completions":
                return rescaled_schedule(own, factor, study.stop).results

            for size, chunks in sizes.items():
                factor = float(f"{size / chunks / operation.chunk:.12g}")
                if has_delays and factor != 1 and not study.stop.is_set():
                    time = results(factor).batch_time(chunks)
                else:
                    time = factor * own.results.batch_time(chunks)
                if study.stop.is_set():  # that schedule was finished in a hurry
                    return
                ring_time = ring.time(size, chunks) if ring else None
                outcome = Outcome(1 / time, None, proven=False)
                yield BufferFinding((), outcome, size, chunks=chunks, time=time, ring_time=ring_time)
        except InputError:
            if not study.stop.is_set():
                raise

    return replace(empty, cases=len(sizes), span=(min(sizes), max(sizes))), findings()


def _sizes(instance: Instance, operation: Operation, now: float) -> dict[float, int]:
    """Each with its number of chunks: the usual one, but the document's own if it has a batch."""
    unit = bytes_in(instance.unit("size"))
    usual = [size / unit for size in _BYTES] if unit else [now * times for times in _TIMES_NOW]
    sizes = sorted([now, *(size for size in usual if not 1 / _TOO_NEAR < size / now < _TOO_NEAR)])
    chunks = {size: usual_chunks(instance, size * operation.value / operation.chunk) for size in sizes}
    return chunks | ({now: instance.batch} if instance.batch else {})
