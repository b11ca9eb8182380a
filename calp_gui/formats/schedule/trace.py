"""The schedule's first results in the Trace Event format, which Perfetto opens.

Each step of a result is a slice on the track of its link or node, and a flow leads to it from each
step that brings one of its inputs.
"""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from calp_gui.formats.json_text import one_line
from calp_gui.model.embedding import Resource, Send, Value, delivered, demand, made_by, needed_by
from calp_gui.model.timing import delay, duration
from calp_gui.model.units import seconds_in
from calp_gui.model.wording import counted
from calp_gui.schedule.events import Event
from calp_gui.schedule.finishing import FinishedSchedule
from calp_gui.schedule.wording import goal_text, value_text

MOST_RECORDS = 100_000  # slices and ends of flows: about 12 MB
# Viewers count whole nanoseconds, and so do these.
_THINNEST = 4  # a slice has room for the flows that end and begin in it
_LEAST_TYPICAL, _LATEST = 100, 1e15
_NODES, _LINKS = 1, 2  # the "processes" that group the tracks

_Track = tuple[Resource, bool]  # and whether its steps take no time


@dataclass(slots=True, eq=False)
class _Slice:
    event: Event
    result: int
    track: _Track
    start: float
    turn: float
    inputs: list["_Slice"]
    begin: int = 0  # as drawn, in nanoseconds
    end: int = 0


def results_shown(finished: FinishedSchedule) -> int:
    """Enough to fill the pipeline and run two more periods, if they fit. Every result is whole."""
    schedule, arrays = finished.schedule, finished.arrays
    records = Counter[int]()
    of_step = [1 + 2 * len(needed_by(finished.instance, step)) for step in arrays.steps]
    for embedding, step in set(zip(arrays.embedding.tolist(), arrays.step.tolist(), strict=True)):
        records[embedding] += of_step[step]
    periods = math.ceil((schedule.steady_latency or 0.0) / schedule.period) + 2
    return min(periods * schedule.results_per_period, max(MOST_RECORDS // max(records.values()), 1))


def dumps(finished: FinishedSchedule) -> str:
    results = results_shown(finished)
    slices = _slices(finished, results)
    scale, remark = _time_scale(finished, slices)
    _lay_out(slices, scale)
    tracks = sorted({piece.track for piece in slices}, key=lambda track: (track[0].kind, *track))
    places = {
        track: {"pid": _LINKS if track[0].kind == "link" else _NODES, "tid": number}
        for number, track in enumerate(tracks, _LINKS + 1)
    }
    records = [*_track_records(finished, places, remark), *_slice_records(finished, slices, places)]
    about = {"name": finished.instance.name, "shows": f"the first {counted(results, 'result')}{remark}"}
    lines = ",\n".join(map(one_line, records))
    return f'{{"displayTimeUnit": "ns", "otherData": {one_line(about)}, "traceEvents": [\n{lines}\n]}}\n'


def _slices(finished: FinishedSchedule, results: int) -> list[_Slice]:
    """In the order of time, each after those that bring its inputs."""
    instance, schedule = finished.instance, finished.schedule
    makers: dict[tuple[Value, int], _Slice] = {}
    for event in schedule.events:
        if event.first >= results:
            continue
        step = event.step
        turn, needs, made = duration(instance, step), needed_by(instance, step), made_by(step)
        taken = demand(instance, step)
        # A step of no time may fall within another, so it cannot share that one's track.
        track = taken[0] if taken else Resource("node", made.node), not turn
        for lap, first in enumerate(range(event.first, results, schedule.results_per_period)):
            for k in range(first, min(first + event.count, results)):
                inputs = [makers[value, k] for value in needs if (value, k) in makers]
                start = event.start + lap * schedule.period + (k - first) * turn
                start = max([start, *(maker.start for maker in inputs)])  # against rounding
                makers[made, k] = _Slice(event, k, track, start, turn, inputs)
    return sorted(makers.values(), key=lambda piece: piece.start)


def _time_scale(finished: FinishedSchedule, slices: list[_Slice]) -> tuple[float, str]:
    """Nanoseconds for a unit of time, and a remark if that is not real time."""
    unit = finished.instance.unit("time") or "s"
    seconds = seconds_in(unit)
    real = (seconds or 1.0) * 1e9
    typical = statistics.median([piece.turn for piece in slices if piece.turn] or [finished.schedule.period])
    latest = max(piece.start + piece.turn for piece in slices) or typical
    wanted = max(math.ceil(math.log10(_LEAST_TYPICAL / (typical * real)) / 3), 0)
    stretch = 1000.0 ** min(wanted, math.floor(math.log10(_LATEST / (latest * real)) / 3))
    if seconds and stretch == 1:
        return real, ""
    return real * stretch, f" (1 s here is {1e9 / (real * stretch):g} {unit})"


def _lay_out(slices: list[_Slice], scale: float) -> None:
    """Viewers drop slices that overlap and flows that go back, so a slice may give way by nanoseconds."""
    free: dict[_Track, int] = defaultdict(int)
    for piece in slices:
        piece.begin = max(round(piece.start * scale), free[piece.track], *(m.end for m in piece.inputs))
        piece.end = max(round((piece.start + piece.turn) * scale), piece.begin + _THINNEST)
        free[piece.track] = piece.end


def _track_records(
    finished: FinishedSchedule, places: dict[_Track, dict[str, int]], remark: str
) -> Iterator[dict[str, Any]]:
    for pid in sorted({place["pid"] for place in places.values()}):
        name = ("Nodes" if pid == _NODES else "Links") + remark
        yield {"ph": "M", "name": "process_name", "pid": pid, "args": {"name": name}}
    for (resource, instant), place in places.items():
        name = resource.node if resource.kind == "node" else resource.name(finished.instance)
        if instant and (resource, False) in places:
            name += ", steps of no time"
        yield {"ph": "M", "name": "thread_name", **place, "args": {"name": name}}


def _slice_records(
    finished: FinishedSchedule, slices: list[_Slice], places: dict[_Track, dict[str, int]]
) -> Iterator[dict[str, Any]]:
    outputs, flows = set(delivered(finished.instance)), 0
    for piece in slices:
        step, place = piece.event.step, places[piece.track]
        details: dict[str, object] = {"result": piece.result, "embedding": piece.event.embedding + 1}
        if isinstance(step, Send):
            details |= {"link": step.link, "from": step.source, "to": step.target}
        if flight := delay(finished.instance, step):
            details["delay"] = flight
        if made_by(step) in outputs:
            details["output"] = True
        yield {
            "ph": "X",
            "name": value_text(finished, piece.event) + goal_text(step),
            "cat": "send" if isinstance(step, Send) else "compute",
            **place,
            "ts": piece.begin / 1000,
            "dur": (piece.end - piece.begin) / 1000,
            "args": details,
        }
        for maker in piece.inputs:
            flows += 1
            flow = {"name": f"result {piece.result}", "cat": "result", "id": flows}
            yield {"ph": "s", **flow, **places[maker.track], "ts": (maker.end - 2) / 1000}
            yield {"ph": "f", "bp": "e", **flow, **place, "ts": (piece.begin + 2) / 1000}
