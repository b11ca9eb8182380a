"""Schedules from Python."""

import json
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from calp_gui.api.arguments import answered_instance, checked_number
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.model.wording import counted
from calp_gui.schedule.options import (
    DEFAULT_TOLERANCE,
    ScheduleOptions,
    form_of,
    parse_deadline,
    parse_tolerance,
)

if TYPE_CHECKING:
    from calp_gui.schedule.finishing import FinishedSchedule

_RENAMED = {"from": "source", "to": "target", "for": "bound_for"}


@dataclass(frozen=True, slots=True, repr=False)
class ScheduleEvent:
    """An event's keys, or None. `from`, `to` and `for` are called `source`, `target` and `bound_for`."""

    function: str
    embedding: int
    first: int
    count: int
    start: float
    end: float
    at: str | None = None
    link: int | None = None
    source: str | None = None
    target: str | None = None
    part: int | None = None
    inputs: list[str] | None = None
    parts: list[int] | None = None
    bound_for: str | None = None

    def __repr__(self) -> str:
        goal = "" if self.bound_for in (None, self.target) else f" for {self.bound_for}"
        step = f"{self.source} sends {self.function}{goal} to {self.target}"
        if self.at is not None:
            step = f"{self.at} computes {self.function}"
        return f"<{self.start:.4g} to {self.end:.4g}: {step}, {counted(self.count, 'symbol')}>"


class BuiltSchedule:
    """Its attributes are the keys of a schedule file. They are read from one, so the two cannot differ."""

    def __init__(self, finished: "FinishedSchedule") -> None:
        self._finished = finished

    @property
    def result(self) -> Solution:
        """The answer whose embeddings the events number: the one given, unless others serve better."""
        return self._finished.solution

    @cached_property
    def _keys(self) -> dict[str, Any]:
        from calp_gui.formats.schedule.exports import as_json

        document: dict[str, Any] = json.loads(as_json(self._finished))
        known = {field.name for field in fields(ScheduleEvent)}
        events = ({_RENAMED.get(key, key): value for key, value in e.items()} for e in document["events"])
        return document | {
            "events": tuple(
                ScheduleEvent(**{key: event[key] for key in known & event.keys()}) for event in events
            ),
        }

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._keys:
            raise AttributeError(f"a schedule has no attribute {name!r}")
        return self._keys[name]

    def __dir__(self) -> list[str]:
        return [*self._keys, "result"]

    def __repr__(self) -> str:
        return repr(self._finished.schedule)


def build_schedule(
    instance: Instance,
    result: Solution,
    *,
    rate: float | None = None,
    deadline: float | str | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    same_embeddings: bool = False,
    compact: bool = False,
    time_limit: float = 60,
) -> BuiltSchedule:
    """A checked periodic schedule. For a short period it gives up at most `tolerance` of the rate.

    Every result keeps `deadline`: by default the latency limit, and with "none" no limit. The rate is `rate`,
    or else the highest that is found. If there is no such schedule, InputError says whether that is proven.

    It may also choose other embeddings, unless `same_embeddings` is set; its `result` has those that it uses.
    `compact` keeps the embeddings, and sends the symbols of each as one batch: few events, but slow results.

    It loses more where its file would be too large, or `time_limit` seconds too few. `loss` says how much.
    """
    from calp_gui.analysis.deadlines import schedule_answer

    instance, result = answered_instance(instance, result, "build_schedule")
    allowed = parse_tolerance(repr(checked_number(tolerance, "tolerance")))
    if isinstance(deadline, str):
        deadline = parse_deadline(instance, deadline)
    options = ScheduleOptions(
        allowed,
        form_of(compact, same_embeddings),
        rate=None if rate is None else checked_number(rate, "rate"),
        deadline=None if deadline is None else checked_number(deadline, "deadline"),
        time_limit=checked_number(time_limit, "time_limit"),
    )
    return BuiltSchedule(schedule_answer(instance, result, options))


def finished_of(schedule: BuiltSchedule) -> "FinishedSchedule":
    return schedule._finished
