"""The schedule file."""

from dataclasses import fields
from functools import cache
from typing import Annotated, Any

import msgspec

from calp_gui.formats import result_file
from calp_gui.formats.files import naming
from calp_gui.formats.json_text import check_header, convert, one_item_a_line, one_line
from calp_gui.formats.result_file import step_document
from calp_gui.model.embedding import Compute, Send, Step
from calp_gui.model.errors import InputError
from calp_gui.model.solution import Solution
from calp_gui.schedule.events import Event, Schedule
from calp_gui.schedule.stated_figures import StatedFigures

_NEWEST_VERSION = 3
# Beyond this, whole numbers cannot take part in floating-point sums without error.
_Whole = Annotated[int, msgspec.Meta(ge=-(2**53), le=2**53)]


# Unknown keys pass, as in a result.
class _Event(msgspec.Struct, rename={"source": "from", "target": "to", "bound_for": "for"}):
    function: str
    first: _Whole
    count: _Whole
    start: float
    end: float
    embedding: _Whole = 0
    at: str | None = None
    link: int | None = None
    source: str | None = None
    target: str | None = None
    part: int | None = None
    inputs: tuple[str, ...] | None = None
    parts: tuple[int, ...] = ()
    bound_for: str | None = None


class _ScheduleFile(msgspec.Struct):
    period: float
    results_per_period: _Whole
    rate: float
    events: list[_Event]
    steady_latency: float | None = None


KEYS = {
    *("format", "version", "rechosen_result"),
    *_ScheduleFile.__struct_fields__,
    *(field.name for field in fields(StatedFigures)),
}


def from_document(document: Any) -> Schedule:
    """Raises InputError for a malformed file. Whether the schedule holds is for the checker to say."""
    check_header(document, Schedule.format, _NEWEST_VERSION)
    file = convert(document, _ScheduleFile)
    events = tuple(
        Event(_step(number, e), e.embedding, e.first, e.count, e.start, e.end)
        for number, e in enumerate(file.events)
    )
    version = int(document["version"])
    return Schedule(file.period, file.results_per_period, file.rate, events, file.steady_latency, version)


def stated_figures(document: dict[str, Any]) -> StatedFigures:
    return convert(document, StatedFigures)


def rechosen_result(document: dict[str, Any]) -> Solution | None:
    if (given := document.get("rechosen_result")) is None:
        return None
    with naming("rechosen_result"):
        return result_file.from_document(given)


def _step(number: int, event: _Event) -> Step:
    if event.at is None and event.link is not None and event.source is not None and event.target is not None:
        return Send(event.function, event.link, event.source, event.target, event.part, event.bound_for)
    if event.at is not None and (event.link, event.source, event.target) == (None, None, None):
        return Compute(event.function, event.at, event.part, event.inputs, event.parts)
    raise InputError(f'events[{number}]: expected either "at", or all of "link", "from" and "to"')


def dumps(schedule: Schedule, **figures: object) -> str:
    """The figures become further keys, ahead of the events."""
    head = {
        "format": schedule.format,
        "version": schedule.version,
        "period": schedule.period,
        "results_per_period": schedule.results_per_period,
        "rate": schedule.rate,
        **({} if schedule.steady_latency is None else {"steady_latency": schedule.steady_latency}),
        **figures,
    }
    keys = "".join(f"  {one_line(key)}: {one_item_a_line(value, '  ')},\n" for key, value in head.items())
    events, described = schedule.events, cache(_described)  # thousands of events have the same step
    # Python itself takes ten times as long to write so many numbers.
    times = msgspec.json.encode([time for e in events for time in (e.start, e.end)]).decode()[1:-1].split(",")
    lines = ",\n".join(
        f'    {{"embedding": {e.embedding}, {described(e.step)}, "first": {e.first}, "count": {e.count}, '
        f'"start": {start}, "end": {end}}}'
        for e, start, end in zip(events, times[::2], times[1::2], strict=False)
    )
    return f'{{\n{keys}  "events": [\n{lines}\n  ]\n}}\n'


def _described(step: Step) -> str:
    """Its keys, as they stand in an event's line."""
    return msgspec.json.format(msgspec.json.encode(step_document(step)), indent=0).decode()[1:-1]
