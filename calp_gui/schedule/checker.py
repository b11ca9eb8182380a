"""Replays a schedule against its instance. Shares no logic with the builder, and trusts nothing in the file.

Each rule is tried on all events at once. Times are linear in the symbol, so a batch is judged by its ends.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from calp_gui.model.embedding import Compute, Send, Step
from calp_gui.model.instance import Instance
from calp_gui.schedule.computation_rules import memory_fault, parts_fault
from calp_gui.schedule.embedding_rules import limits_fault
from calp_gui.schedule.events import Schedule
from calp_gui.schedule.intervals import Intervals, runs
from calp_gui.schedule.step_rules import SOURCE, Rule, StepRules, value_name

# Times in a file are rounded. They may be off by a small part of the turns in question, so that a very
# short event is held to its own scale, but never by more than a millionth of the period.
_OF_TURN = 1e-3
_OF_PERIOD = 1e-6
# What floating point itself may lose, as parts of the period and of the time in question.
_FLOATING_POINT = 1e-11
_OF_TIME = 4e-15
_OF_LATENCY = 1e-4

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]
_Fault = tuple[int, str]  # the number of an event, and the broken rule in words that follow its name
_NO_RULE = Rule(0, 0.0, 0.0, SOURCE, [])


@np.errstate(all="ignore")  # a file may hold any number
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
    if found := replay.broken_event():
        return f"{replay.name(found[0])} {found[1]}"
    if broken := replay.crowded_channel() or replay.missing_output():
        return broken
    if found := (
        parts_fault(instance, schedule.events) or replay.leftover() or memory_fault(instance, schedule.events)
    ):
        return f"{replay.name(found[0])} {found[1]}"
    return limits_fault(instance, schedule.events) or replay.wrong_latency()


class _Replay:
    """Its arrays have an entry for each event before the first that is wrong by itself."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._instance, self._schedule, self._rules = instance, schedule, StepRules(instance)
        self._least_slack, self._most_slack = _FLOATING_POINT * schedule.period, _OF_PERIOD * schedule.period
        events, results = schedule.events, schedule.results_per_period
        steps: dict[Step, int] = {}
        step = np.array([steps.setdefault(event.step, len(steps)) for event in events], np.int64)
        verdicts = [self._rules.rule(each) for each in steps]
        rules = [_NO_RULE if isinstance(rule, str) else rule for rule in verdicts]
        first, count = np.array([[e.first for e in events], [e.count for e in events]], np.int64)
        start, end = np.array([[e.start for e in events], [e.end for e in events]], np.float64)
        turn = np.array([rule.turn for rule in rules])[step]

        needs = turn * count
        error = np.abs(end - start - needs)
        is_sound = (
            np.array([rule is not _NO_RULE for rule in rules], bool)[step]
            & (count >= 1)
            & ((first >= 0) & (first + count <= results))
            & ((start >= 0) & (start < math.inf))
            & ((error <= self._least_slack) | (error <= self._slack(needs, start + needs)))
        )
        sound = len(events) if is_sound.all() else int(is_sound.argmin())
        self._malformed = [(sound, self._own_fault(sound, verdicts[n])) for n in step[sound : sound + 1]]

        step, self._first, self._count = step[:sound], first[:sound], count[:sound]
        self._start, self._end, self._turn = start[:sound], end[:sound], turn[:sound]
        self._stop = self._first + self._count
        self._arrives = self._start + self._turn + np.array([rule.delay for rule in rules])[step]
        self._worker, self._makes, self._link = np.array(
            [
                [rule.worker for rule in rules],
                [rule.makes for rule in rules],
                [
                    each.link if isinstance(each, Send) and r.turn else -1
                    for each, r in zip(steps, rules, strict=True)
                ],
            ],
            np.int64,
        )[:, step]
        sizes = np.array([len(rule.needs) for rule in rules], np.int64)
        reader, place = runs((np.cumsum(sizes) - sizes)[step], sizes[step])
        read = np.array([store for rule in rules for store in rule.needs], np.int64)[place]
        self._reader, self._read = reader[read != SOURCE], read[read != SOURCE]
        outputs = (self._rules.store(output.function, None, output.at or "") for output in instance.outputs)
        self._outputs = np.array([store for store in outputs if store != SOURCE], np.int64)

        # The stores lie end to end on one line, each with a place for every symbol at which events change.
        self._symbols = np.unique(np.concatenate([self._first, self._stop, [0, min(results, 2**62)]]))
        self._deliveries = self._ranges(self._makes, np.arange(sound))
        self._spans = self._busy_spans()

    def name(self, number: int) -> str:
        step = self._schedule.events[number].step
        value = value_name(step.function, step.part)
        if isinstance(step, Compute):
            return f'events[{number}] (compute {value} at "{step.at}")'
        goal = "" if step.bound_for in (None, step.target) else f' for "{step.bound_for}"'
        return f'events[{number}] (send {value} from "{step.source}" to "{step.target}"{goal})'

    def broken_event(self) -> _Fault | None:
        """The first. What a rule says of events after another's fault need not be true."""
        faults = *self._unready(), *self._repeated(), *self._crowded_workers(), *self._malformed
        return min(faults, key=lambda fault: fault[0], default=None)

    def crowded_channel(self) -> str | None:
        if not self._instance.channels:
            return None
        period, spans = self._schedule.period, self._spans
        links = self._link[spans.event]
        order = np.argsort(links, kind="stable")
        ends = np.searchsorted(links[order], np.arange(len(self._instance.links) + 1))
        worked = np.bincount(self._link + 1, self._turn * self._count, len(ends))[1:]
        clashes, overbooked = [], None
        for name, members in self._instance.channels.items():
            own = np.concatenate([order[ends[link] : ends[link + 1]] for link in members])
            on_air = Intervals(np.zeros_like(own), spans.low[own], spans.high[own], spans.event[own])
            if clash := on_air.first_overlap():
                clashes.append((*clash, name))
            if (busy := worked[list(members)].sum()) > period * (1 + _OF_PERIOD) and not overbooked:
                overbooked = f'the channel "{name}" is overbooked: busy for {busy:.9g} in every {period:.9g}'
        if not clashes:
            return overbooked
        one, other, name = min(clashes)
        why = f'two links of the channel "{name}" would send at once'
        return f"{self.name(one)} overlaps {self.name(other)}: {why}"

    def missing_output(self) -> str | None:
        reached = self._symbol(self._deliveries.reach(self._place(self._outputs, 0)))
        for output in np.flatnonzero(reached < self._schedule.results_per_period):
            value, node = self._rules.described(self._outputs[output])
            return f'an event is missing: output {value} of symbol {reached[output]} never reaches "{node}"'
        return None

    def leftover(self) -> _Fault | None:
        used = self._ranges(self._read, self._reader).reach(self._place(self._makes, self._first))
        symbols = self._symbol(used)
        for event in np.flatnonzero((symbols < self._stop) & ~np.isin(self._makes, self._outputs)).tolist():
            node = self._rules.described(self._makes[event])[1]
            return event, f'leaves symbol {symbols[event]} over: nothing uses it at "{node}"'
        return None

    def wrong_latency(self) -> str | None:
        schedule, delivers = self._schedule, np.isin(self._makes, self._outputs)
        if (stated := schedule.steady_latency) is None or not delivers.any():
            return None
        interval = schedule.period / schedule.results_per_period
        born, gain = self._first * interval, (self._count - 1) * (self._turn - interval)
        birth = (self._start - born + np.minimum(gain, 0)).min()  # of symbol 0
        latency = (self._arrives - born + np.maximum(gain, 0))[delivers].max() - birth
        if math.isclose(stated, latency, rel_tol=_OF_LATENCY, abs_tol=self._least_slack):
            return None
        return f"steady_latency is {stated:.9g}, but the events give {latency:.9g}"

    def _slack(self, turn: _Floats, time: _Floats) -> _Floats:
        return np.fmin(_OF_TURN * turn + self._least_slack + _OF_TIME * time, self._most_slack)

    def _place(self, store: _Ints, symbol: _Ints | int) -> _Ints:
        return store * len(self._symbols) + np.searchsorted(self._symbols, symbol)

    def _symbol(self, place: _Ints) -> _Ints:
        return np.asarray(self._symbols[place % len(self._symbols)])

    def _ranges(self, store: _Ints, event: _Ints) -> Intervals:
        """The symbols of these events, each in its store."""
        return Intervals(
            store, self._place(store, self._first[event]), self._place(store, self._stop[event]), event
        )

    def _own_fault(self, number: int, rule: Rule | str) -> str:
        event, results = self._schedule.events[number], self._schedule.results_per_period
        if isinstance(rule, str):
            return rule
        if event.count < 1:
            return f"has a count of {event.count}, which must be at least 1"
        if event.first < 0 or event.first + event.count > results:
            wrong = event.first if event.first < 0 else max(event.first, results)
            return f"handles symbol {wrong}, but a period has only the symbols 0 to {results - 1}"
        if not 0 <= event.start < math.inf:
            return f"starts at {event.start:g}, which is not a time from 0 on"
        return f"lasts {event.end - event.start:.9g}, but its symbols take {rule.turn * event.count:.9g}"

    def _unready(self) -> Iterator[_Fault]:
        """An event must find each value there for all its symbols, each in time for its turn."""
        first, stop, turn, known = self._first, self._stop, self._turn, self._deliveries
        twice = known.first_overlap()  # from there on, a symbol has no single bringer
        if twice:
            known = known.before(twice[0])
        within = self._reader <= (twice[0] if twice else len(first))
        reader, store = self._reader[within], self._read[within]
        read, at, bringer = known.cover(self._place(store, first[reader]), self._place(store, stop[reader]))
        event, symbol = reader[read], self._symbol(at)
        lacks = (bringer < 0) | (bringer >= event)
        ends = np.array([symbol, np.minimum(stop[event], stop[bringer]) - 1])
        flown = (ends - first[bringer]) * turn[bringer]
        early = self._arrives[bringer] - self._start[event] + flown - (ends - first[event]) * turn[event]
        slack = self._slack(np.maximum(turn[event], turn[bringer]), self._end[event])
        is_early = (early > self._least_slack) & (early > slack)
        for n in np.flatnonzero(lacks | is_early.any(axis=0))[:1]:
            if lacks[n]:
                yield int(event[n]), self._lack(store[read[n]], event[n], symbol[n])
            else:
                k, value = is_early[:, n].argmax(), self._rules.described(store[read[n]])[0]
                there = (
                    f"is there at {self._arrives[bringer[n]] + flown[k, n]:.9g}, from events[{bringer[n]}]"
                )
                yield (
                    int(event[n]),
                    f"starts {early[k, n]:.6g} too early: symbol {ends[k, n]} of {value} {there}",
                )

    def _lack(self, store: int, event: int, symbol: int) -> str:
        step, (value, node) = self._schedule.events[event].step, self._rules.described(store)
        wanted, makes = f"symbol {symbol} of {value}", self._makes[event]
        has_it = (self._makes == makes) & (self._first <= symbol) & (symbol < self._stop)
        if isinstance(step, Send) and (makes == SOURCE or has_it[:event].any()):
            return f'goes in the wrong direction: {wanted} is at "{step.target}", not at "{node}"'
        because = ", and a switch cannot copy" * self._instance.node[node].switch
        return f'needs {wanted} at "{node}", which no earlier event brings{because}'

    def _repeated(self) -> Iterator[_Fault]:
        in_switch = np.array([goal is not None for *_, goal in self._rules.stores], bool)[self._read]
        if twice := self._ranges(self._read[in_switch], self._reader[in_switch]).first_overlap():
            node = self._rules.described(self._read[np.searchsorted(self._reader, twice[0])])[1]
            symbol = self._first[list(twice)].max()
            yield twice[0], f'copies in the switch "{node}": symbol {symbol} has left in events[{twice[1]}]'
        for event in np.flatnonzero(self._makes == SOURCE)[:1].tolist():
            step = self._schedule.events[event].step
            assert isinstance(step, Send)
            yield event, f'brings "{step.function}" to "{step.target}", which holds that source already'
        if twice := self._deliveries.first_overlap():
            symbol = self._first[list(twice)].max()
            yield twice[0], f"delivers symbol {symbol} a second time, after events[{twice[1]}]"

    def _busy_spans(self) -> Intervals:
        """Within the period, and with the slack trimmed off both ends, so that they must be disjoint."""
        period, event = self._schedule.period, np.flatnonzero(self._turn)
        start, length = self._start[event], (self._turn * self._count)[event]
        trim = np.minimum(self._slack(self._turn[event], start + length), length) / 2
        begin = (start % period + trim) % period
        end = begin + (length - 2 * trim)
        wraps = end > period
        low = np.append(begin, np.zeros(wraps.sum()))
        high = np.append(np.minimum(end, period), np.minimum(end - period, begin)[wraps])
        event = np.append(event, event[wraps])
        return Intervals(self._worker[event], low, high, event)

    def _crowded_workers(self) -> Iterator[_Fault]:
        names, period = [name for name, _ in self._rules.workers], self._schedule.period
        if clash := self._spans.first_overlap():
            name = names[self._worker[clash[0]]]
            yield clash[0], f"overlaps {self.name(clash[1])}: {name} would do two things at once"
        lengths, most = self._turn * self._count, period * (1 + _OF_PERIOD)
        for worker in np.flatnonzero(np.bincount(self._worker, lengths) > most):
            worked = np.cumsum(np.where(self._worker == worker, lengths, 0.0))
            event = int((worked > most).argmax())
            yield event, f"overbooks {names[worker]}: busy for {worked[event]:.9g} in every {period:.9g}"
