"""Replays a schedule against its instance. Shares no logic with the builder, and trusts nothing in the file.

The values carried are expressions: a source's value is its name, and a computation combines whatever its
node holds for the same symbols. A batch is replayed at once, since times are linear in the symbol.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter

from calp_gui.model.embedding import Compute, Send
from calp_gui.model.instance import Instance
from calp_gui.schedule.events import Event, Schedule

# Times in a file are rounded. They may be off by a small part of the turns in question, so that a very
# short event is held to its own scale, but never by more than a millionth of the period.
_OF_TURN = 1e-3
_OF_PERIOD = 1e-6
# What floating point itself may lose, as parts of the period and of the time in question.
_FLOATING_POINT = 1e-11
_OF_TIME = 4e-15

_Place = tuple[str, str]  # a function, and the node that holds it
_FIRST = attrgetter("first")


class _Fault(Exception):
    """A broken rule, in words that follow the name of the event."""


@dataclass(slots=True)
class _Delivery:
    first: int
    stop: int
    start: float
    turn: float  # the time of one symbol
    value: int
    event: int


def first_fault(instance: Instance, schedule: Schedule) -> str | None:
    """What is wrong with the schedule, naming the first broken event; None if it holds."""
    period, results = schedule.period, schedule.results_per_period
    if not 0 < period < math.inf:
        return f"the period must be a positive number, not {period:g}"
    if results < 1:
        return f"results_per_period must be at least 1, not {results}"
    if not math.isclose(schedule.rate, results / period, rel_tol=_OF_PERIOD):
        return f"the rate is {schedule.rate:.9g}, but results_per_period / period is {results / period:.9g}"
    replay = _Replay(instance, schedule)
    for number, event in enumerate(schedule.events):
        try:
            replay.play(number, event)
        except _Fault as fault:
            return f"{replay.name(number)} {fault}"
    return replay.wrong_output() or replay.leftover()


class _Replay:
    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._instance, self._schedule = instance, schedule
        self._least_slack, self._most_slack = _FLOATING_POINT * schedule.period, _OF_PERIOD * schedule.period
        self._expressions: dict[tuple[object, ...], int] = {}
        self._born = {
            (f.id, node): self._expression(f.id)
            for f in instance.functions
            if not f.inputs
            for node in f.at or ()
        }
        self._held: dict[_Place, list[_Delivery]] = defaultdict(list)  # sorted by symbol
        self._read: dict[_Place, list[tuple[int, int]]] = defaultdict(list)
        self._busy: dict[tuple[object, ...], list[tuple[float, float, int]]] = defaultdict(list)
        self._worked: dict[tuple[object, ...], float] = defaultdict(float)

    def name(self, number: int) -> str:
        step = self._schedule.events[number].step
        if isinstance(step, Compute):
            return f'events[{number}] (compute "{step.function}" at "{step.at}")'
        return f'events[{number}] (send "{step.function}" from "{step.source}" to "{step.target}")'

    def play(self, number: int, event: Event) -> None:
        step = event.step
        function = self._instance.function.get(step.function)
        if function is None:
            raise _Fault("names a function that the instance does not have")
        if isinstance(step, Send):
            user, turn = self._link(step, function.size)
            self._check_numbers(event, turn)
            node, value = step.target, self._take((step.function, step.source), event, turn)
        else:
            user, turn = self._processor(step)
            self._check_numbers(event, turn)
            inputs = [self._take((name, step.at), event, turn) for name in function.inputs]
            node, value = step.at, self._expression(step.function, *inputs)
        stop = event.first + event.count
        self._store((step.function, node), _Delivery(event.first, stop, event.start, turn, value, number))
        if turn:
            self._occupy(user, number, event.start, turn, turn * event.count)

    def wrong_output(self) -> str | None:
        wanted: dict[str, int] = {}
        for function in self._instance.ordered:
            wanted[function.id] = self._expression(function.id, *(wanted[name] for name in function.inputs))
        for output in self._instance.outputs:
            place, symbol = (output.function, output.at or ""), 0
            if place in self._born:
                continue
            for delivery in self._held[place]:
                if (delivery.first, delivery.value) == (symbol, wanted[output.function]):
                    symbol = delivery.stop
            if symbol < self._schedule.results_per_period:
                return (
                    f'an event is missing: output "{place[0]}" of symbol {symbol} never reaches "{place[1]}"'
                )
            self._read[place].append((0, symbol))
        return None

    def leftover(self) -> str | None:
        unused = []
        for place, deliveries in self._held.items():
            reads, symbol = sorted(self._read[place], reverse=True), 0
            for delivery in deliveries:
                if symbol < delivery.first:
                    symbol = delivery.first
                while reads and reads[-1][0] <= symbol:
                    if symbol < (stop := reads.pop()[1]):
                        symbol = stop
                if symbol < delivery.stop:
                    unused.append((delivery.event, symbol, place[1]))
        if not unused:
            return None
        number, symbol, node = min(unused)
        return f'{self.name(number)} leaves symbol {symbol} over: nothing uses it at "{node}"'

    def _expression(self, function: str, *inputs: int) -> int:
        """Equal expressions get equal numbers."""
        return self._expressions.setdefault((function, *inputs), len(self._expressions))

    def _slack(self, turn: float, time: float) -> float:
        slack = _OF_TURN * turn + self._least_slack + _OF_TIME * time
        return slack if slack < self._most_slack else self._most_slack

    def _link(self, send: Send, size: float) -> tuple[tuple[object, ...], float]:
        if not 0 <= send.link < len(self._instance.links):
            raise _Fault(f"uses link {send.link}, which the network does not have")
        link = self._instance.links[send.link]
        forward = send.source == link.source and send.target == link.target
        if not forward and (send.target != link.source or send.source != link.target):
            raise _Fault(f'does not follow link {send.link}, which joins "{link.source}" and "{link.target}"')
        if not forward and link.mode == "one-way":
            raise _Fault(f"goes in the wrong direction: link {send.link} is one-way")
        if not link.capacity:
            raise _Fault(f"uses link {send.link}, which is down")
        return ("link", send.link, forward or link.mode == "shared"), size / link.capacity

    def _processor(self, compute: Compute) -> tuple[tuple[object, ...], float]:
        function, node = self._instance.function[compute.function], self._instance.node.get(compute.at)
        if node is None:
            raise _Fault("names a node that the network does not have")
        if not function.inputs:
            raise _Fault("computes a source")
        if function.at is not None and node.id not in function.at:
            raise _Fault("is at a node that is not allowed to compute it")
        if node.compute is None or not function.work:
            return ("node", node.id), 0.0
        if not node.compute:
            raise _Fault("is at a node that only forwards")
        return ("node", node.id), function.work / node.compute

    def _check_numbers(self, event: Event, turn: float) -> None:
        results = self._schedule.results_per_period
        if event.count < 1:
            raise _Fault(f"has a count of {event.count}, which must be at least 1")
        if event.first < 0 or event.first + event.count > results:
            wrong = event.first if event.first < 0 else max(event.first, results)
            raise _Fault(f"handles symbol {wrong}, but a period has only the symbols 0 to {results - 1}")
        if not 0 <= event.start < math.inf:
            raise _Fault(f"starts at {event.start:g}, which is not a time from 0 on")
        needs, lasts = turn * event.count, event.end - event.start
        if lasts != needs and not abs(lasts - needs) <= self._slack(needs, event.start + needs):
            raise _Fault(f"lasts {lasts:.9g}, but its symbols take {needs:.9g}")

    def _take(self, place: _Place, event: Event, turn: float) -> int:
        """The value that the event finds there for all its symbols, each in time for its turn."""
        if place in self._born:
            return self._born[place]
        deliveries, symbol, stop = self._held[place], event.first, event.first + event.count
        at = bisect_right(deliveries, symbol, key=_FIRST) - 1
        while symbol < stop:
            if not 0 <= at < len(deliveries) or not deliveries[at].first <= symbol < deliveries[at].stop:
                raise _Fault(self._lack(place, event, symbol))
            brought = deliveries[at]
            for k in (symbol, (stop if stop < brought.stop else brought.stop) - 1):
                arrives, used = (k - brought.first + 1) * brought.turn, (k - event.first) * turn
                early = brought.start - event.start + arrives - used
                if early > 0 and early > self._slack(max(turn, brought.turn), event.end):
                    raise _Fault(
                        f'starts {early:.6g} too early: symbol {k} of "{place[0]}" is there at '
                        f"{brought.start + arrives:.9g}, from events[{brought.event}]"
                    )
            symbol, at = brought.stop, at + 1
        self._read[place].append((event.first, stop))
        return brought.value

    def _lack(self, place: _Place, event: Event, symbol: int) -> str:
        wanted = f'symbol {symbol} of "{place[0]}"'
        if isinstance(event.step, Send):
            far_end = (place[0], event.step.target)
            if far_end in self._born or any(d.first <= symbol < d.stop for d in self._held[far_end]):
                return f'goes in the wrong direction: {wanted} is at "{far_end[1]}", not at "{place[1]}"'
        return f'needs {wanted} at "{place[1]}", which no earlier event brings'

    def _store(self, place: _Place, new: _Delivery) -> None:
        if place in self._born:
            raise _Fault(f'brings "{place[0]}" to "{place[1]}", which holds that source already')
        deliveries = self._held[place]
        if not deliveries or deliveries[-1].stop <= new.first:
            deliveries.append(new)
            return
        at = bisect_right(deliveries, new.first, key=_FIRST)
        for old in deliveries[max(at - 1, 0) : at + 1]:
            if (symbol := max(old.first, new.first)) < min(old.stop, new.stop):
                raise _Fault(f"delivers symbol {symbol} a second time, after events[{old.event}]")
        deliveries.insert(at, new)

    def _occupy(
        self, user: tuple[object, ...], number: int, start: float, turn: float, length: float
    ) -> None:
        period, spans = self._schedule.period, self._busy[user]
        # With the slack trimmed off both ends, accepted spans are disjoint, so only neighbours can clash.
        slack = self._slack(turn, start + length)
        trim = (slack if slack < length else length) / 2
        low = (start % period + trim) % period
        high = low + (length - 2 * trim)
        for span in [(low, high)] if high <= period else [(low, period), (0.0, min(high - period, low))]:
            at = bisect_right(spans, span)
            for other_low, other_high, other in spans[at - 1 if at else 0 : at + 1]:
                if other_low < span[1] and span[0] < other_high:
                    raise _Fault(
                        f"overlaps {self.name(other)}: {user[0]} {user[1]} would do two things at once"
                    )
            spans.insert(at, (*span, number))
        worked = self._worked[user] = self._worked[user] + length
        if worked > period * (1 + _OF_PERIOD):
            raise _Fault(f"overbooks {user[0]} {user[1]}: busy for {worked:.9g} in every {period:.9g}")
