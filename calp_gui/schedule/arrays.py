"""The events of a schedule as arrays, for questions about all of them at once."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from calp_gui.model.embedding import Send, Step, Value, delivered, held_at_start, made_by
from calp_gui.model.instance import Instance
from calp_gui.model.timing import delay, duration
from calp_gui.schedule.events import Schedule

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class EventArrays:
    """Each array has one entry per event."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.schedule = instance, schedule
        events = schedule.events
        numbers: dict[Step, int] = {}
        self.step = whole_numbers([numbers.setdefault(event.step, len(numbers)) for event in events])
        self.steps = list(numbers)  # the distinct ones, which `step` numbers
        self.embedding = whole_numbers([event.embedding for event in events])
        self.first = whole_numbers([event.first for event in events])
        self.count = whole_numbers([event.count for event in events])
        self.start: Floats = np.array([event.start for event in events], dtype=np.float64)
        self.end: Floats = np.array([event.end for event in events], dtype=np.float64)
        self.each: Floats = np.array([duration(instance, step) for step in self.steps], np.float64)[self.step]
        self.delay: Floats = np.array([delay(instance, step) for step in self.steps], np.float64)[self.step]

    @cached_property
    def made(self) -> list[Value]:
        """By each of `steps`."""
        return list(map(made_by, self.steps))

    @cached_property
    def link_symbols(self) -> Floats:
        """How many symbols a period the event's link carries in all. Meaningless for a computation."""
        link = whole_numbers(step.link + 1 if isinstance(step, Send) else 0 for step in self.steps)[self.step]
        return np.bincount(link, self.count).astype(np.float64)[link]

    @cached_property
    def deliveries(self) -> list[Ints]:
        """For each output that has to be made, the events that bring it, in the order of their symbols."""
        born = held_at_start(self.instance)
        wanted: list[Value] = [value for value in delivered(self.instance) if value not in born]
        places = {value: place for place, value in enumerate(wanted)}
        output = whole_numbers(places.get(value, -1) for value in self.made)[self.step]
        return grouped(output, len(wanted), np.argsort(self.first, kind="stable"))


def whole_numbers(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Counts of 2 and 3 give the owners 0 0 1 1 1 and the places 0 1 0 1 2."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def grouped(group: Ints, groups: int, order: Ints) -> list[Ints]:
    """The members of each group from 0 on, in the given order. Those of a negative group are left out."""
    members = order[np.argsort(group[order], kind="stable")]
    return np.split(members, np.searchsorted(group[members], np.arange(groups)))[1:]
