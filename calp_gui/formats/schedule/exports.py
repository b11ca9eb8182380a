"""The text files that a schedule is exported to, as the bytes that are written."""

import threading
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile

from calp_gui.formats import result_file
from calp_gui.formats.schedule import json_file as schedule_file
from calp_gui.formats.schedule import markdown as schedule_markdown
from calp_gui.formats.schedule import mpi_program, trace
from calp_gui.formats.schedule import tables as schedule_tables
from calp_gui.formats.spreadsheet import csv_bytes
from calp_gui.model.errors import InputError
from calp_gui.schedule.finishing import FinishedSchedule, collector_paused


@collector_paused()
def as_json(finished: FinishedSchedule) -> bytes:
    """Embeddings other than the answer's come along as a result, without the timings that differ by run."""
    return schedule_file.dumps(
        finished.schedule,
        solution_rate=finished.answer.rate,
        loss=finished.loss,
        typical_latency=finished.results.typical_latency,
        latency=finished.results.first,
        pipeline_full=finished.results.filled,
        **({"batch_time": finished.batch_time} if finished.instance.batch else {}),
        peak_buffers_exact=finished.buffers.exact,
        peak_buffers=finished.buffers.peaks,
        rechosen_result=result_file.to_document(replace(finished.solution, seconds=0.0, tidy_seconds=0.0))
        if finished.rechosen
        else None,
    ).encode("utf-8")


def as_csv(finished: FinishedSchedule) -> bytes:
    return csv_bytes(schedule_tables.event_rows(finished))


def as_csv_per_symbol(finished: FinishedSchedule, stop: threading.Event | None = None) -> bytes:
    """A million rows take seconds, so this one can be stopped."""
    schedule_tables.require_few_symbols(finished)
    stopped = (stop or threading.Event()).is_set
    data = csv_bytes(takewhile(lambda _: not stopped(), schedule_tables.symbol_rows(finished)))
    if stopped():
        raise InputError("the list was stopped before it was complete")
    return data


def as_markdown(finished: FinishedSchedule) -> bytes:
    return schedule_markdown.dumps(finished).encode("utf-8")


def as_program(finished: FinishedSchedule) -> bytes:
    return mpi_program.dumps(finished).encode("utf-8")


def as_trace(finished: FinishedSchedule) -> bytes:
    return trace.dumps(finished).encode("utf-8")


BY_ENDING: dict[str, Callable[[FinishedSchedule], bytes]] = {
    ".json": as_json,
    ".csv": as_csv,
    ".md": as_markdown,
    ".py": as_program,
}
