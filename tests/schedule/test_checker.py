"""Each way to damage a schedule is refused, and the message names the event and the rule."""

import math
from dataclasses import replace

import pytest

from calp_gui.model.embedding import Compute, Send
from calp_gui.model.instance import Function, Instance, Link, Node, Output
from calp_gui.schedule.checker import first_fault
from calp_gui.schedule.events import Event, Schedule
from tests.schedule.examples import two_routes_schedule
from tests.support import known

TWO_ROUTES, SOUND = known("two-routes"), two_routes_schedule()


def changed(number, **changes):
    events = list(SOUND.events)
    events[number] = replace(events[number], **changes)
    return replace(SOUND, events=tuple(events))


def without(number):
    return replace(SOUND, events=SOUND.events[:number] + SOUND.events[number + 1 :])


def adding(*event):
    return replace(SOUND, events=(*SOUND.events, Event(*event)))


def test_a_schedule_written_elsewhere_holds():
    assert first_fault(TWO_ROUTES, SOUND) is None


DAMAGE = {
    "early start": (
        changed(3, start=1.5, end=3.5),
        "events[3] (send",
        'starts 0.5 too early: symbol 0 of "w5"',
    ),
    "last symbol not in": (changed(2, start=1.0, end=1.0), "events[2] (compute", "too early: symbol 1"),
    "overlap": (changed(17, start=1.5, end=2.5), "events[17]", "overlaps events[16]"),
    "overlap a period later": (changed(17, start=4.0, end=5.0), "events[17]", "link 1 would do two things"),
    "missing send": (without(0), "events[1] (compute", 'needs symbol 0 of "x2" at "x"'),
    "missing last event": (without(20), "an event is missing", '"f" of symbol 2 never reaches "t"'),
    "wrong direction": (changed(3, step=Send("w5", 6, "z", "x")), "events[3]", "wrong direction"),
    "wrong link": (changed(3, step=Send("w5", 0, "x", "z")), "events[3]", "does not follow link 0"),
    "no such link": (changed(3, step=Send("w5", -6, "x", "z")), "events[3]", "does not have"),
    "wrong symbol": (changed(13, first=1), "events[13]", 'needs symbol 1 of "w5" at "b"'),
    "symbol outside": (changed(10, first=3), "events[10]", "only the symbols 0 to 2"),
    "negative symbol": (changed(10, first=-1), "events[10]", "handles symbol -1"),
    "no symbols": (changed(2, count=0), "events[2]", "count of 0"),
    "too quick": (changed(0, end=1.0), "events[0]", "lasts 1, but its symbols take 2"),
    "before time": (changed(0, start=-2.0, end=0.0), "events[0]", "not a time from 0 on"),
    "start not a number": (changed(0, start=math.nan), "events[0]", "not a time from 0 on"),
    "end not a number": (changed(0, end=math.nan), "events[0]", "lasts nan"),
    "too late to tell": (changed(9, start=1e20, end=1e20), "events[9]", "lasts 0"),
    "unknown function": (changed(2, step=Compute("q", "x")), "events[2]", "function that the instance"),
    "unknown node": (changed(2, step=Compute("w5", "q")), "events[2]", "node that the network"),
    "computed source": (adding(Compute("x1", "t"), 0, 0, 1, 0, 0), "events[21]", "computes a source"),
    "twice": (adding(Compute("w5", "x"), 0, 1, 1, 9, 9), "events[21]", "symbol 1 a second time"),
    "source sent home": (adding(Send("x2", 11, "b", "s2"), 1, 2, 1, 1, 2), "events[21]", "holds that source"),
    "left over": (adding(Send("x2", 11, "s2", "b"), 0, 0, 1, 1, 2), "events[21]", "leaves symbol 0 over"),
    "listed too soon": (replace(SOUND, events=SOUND.events[::-1]), "events[0]", "no earlier event"),
    "short period": (replace(SOUND, period=1.5, rate=2.0), "events[0]", "link 7"),
    "boastful rate": (replace(SOUND, rate=1.6), "the rate is 1.6", "1.5"),
    "no period": (replace(SOUND, period=0.0), "the period", "positive"),
    "no results": (replace(SOUND, results_per_period=0, rate=0.0), "results_per_period", "at least 1"),
    "more results": (replace(SOUND, results_per_period=4, rate=2.0), "an event is missing", "symbol 3"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_named(damage):
    schedule, culprit, rule = DAMAGE[damage]
    fault = first_fault(TWO_ROUTES, schedule)
    assert fault.startswith(culprit)
    assert rule in fault


@pytest.mark.parametrize("number", range(len(SOUND.events)))
def test_no_event_can_be_dropped(number):
    assert first_fault(TWO_ROUTES, without(number))


def edited(part, number, **changes):
    items = list(getattr(TWO_ROUTES, part))
    items[number] = replace(items[number], **changes)
    return replace(TWO_ROUTES, **{part: tuple(items)})


@pytest.mark.parametrize(
    ("instance", "rule"),
    [
        (edited("links", 6, mode="one-way"), "wrong direction: link 6 is one-way"),
        (edited("links", 6, capacity=0.0), "link 6, which is down"),
        (edited("nodes", 6, compute=0.0), "only forwards"),
        (edited("nodes", 6, compute=4.0), "its symbols take 0.5"),
        (edited("functions", 4, at=("b",)), "not allowed"),
    ],
)
def test_the_instance_sets_the_rules(instance, rule):
    assert rule in first_fault(instance, SOUND)


def on_one_link(sends, mode="shared", period=2.0):
    """Checks sends of (size, start, backwards), each of its own value, over a link of capacity 1."""
    functions, outputs, events = [], [], []
    for number, (size, start, backwards) in enumerate(sends):
        source, target = "ba" if backwards else "ab"
        functions.append(Function(f"x{number}", size=size, at=(source,)))
        outputs.append(Output(f"x{number}", target))
        events.append(Event(Send(f"x{number}", 0, source, target), 0, 0, 1, start, start + size))
    instance = Instance((Node("a"), Node("b")), (Link("a", "b", 1, mode),), tuple(functions), tuple(outputs))
    return first_fault(instance, Schedule(period, 1, 1 / period, tuple(events)))


def test_only_a_duplex_link_carries_both_ways_at_once():
    both_ways = [(1, 0, False), (1, 0, True)]
    assert on_one_link(both_ways, "duplex") is None
    assert "overlaps" in on_one_link(both_ways)


def test_an_event_that_wraps_round_the_period_is_in_the_way_on_both_sides():
    assert on_one_link([(1, 1.5, False), (1, 0.5, False)]) is None
    assert "overlaps" in on_one_link([(1, 1.5, False), (0.25, 0.2, False)])


def test_events_a_billionth_of_the_period_long_may_not_overlap():
    assert on_one_link([(2e-9, 1, False), (2e-9, 1 + 2e-9, False)]) is None
    assert "overlaps" in on_one_link([(2e-9, 1, False), (2e-9, 1 + 1e-9, False)])


def test_a_tiny_neighbour_does_not_hide_a_long_event():
    assert "overlaps events[0]" in on_one_link([(1, 0, False), (1e-9, 1e-8, False), (0.1, 0.5, False)])


def test_small_overlaps_do_not_add_up_to_more_capacity():
    squeezed = [(0.0200005, 0.02 * number, False) for number in range(100)]
    assert "overbooks link 0" in on_one_link(squeezed)


def test_times_rounded_to_seven_digits_pass():
    assert on_one_link([(2 / 3, start, False) for start in (0, 0.6666667, 1.3333333)]) is None


def test_a_value_without_size_takes_no_time_on_a_busy_link():
    assert on_one_link([(2, 0, False), (0, 1, False)]) is None


def test_a_limited_node_does_one_thing_at_a_time():
    functions = (Function("x", at=("a",)), Function("f", ("x",)), Function("g", ("x",)))
    instance = Instance((Node("a", compute=1),), (), functions, (Output("f", "a"), Output("g", "a")))

    def second_at(start):
        events = Event(Compute("f", "a"), 0, 0, 1, 0, 1), Event(Compute("g", "a"), 0, 0, 1, start, start + 1)
        return first_fault(instance, Schedule(2, 1, 0.5, events))

    assert second_at(1) is None
    assert "node a would do two things at once" in second_at(0.5)
