"""A cyclic job shop with a deadline. Each link, node and channel serves its steps in the order of their turns
within the period, and longest paths give the earliest times at which that order repeats.

While results are late, a local search changes which embedding each symbol of the period takes.
"""

from typing import NamedTuple

import numpy as np

from calp_gui.schedule.arrays import Floats, Ints
from calp_gui.solver.kernels.chance import uniform
from calp_gui.solver.kernels.jit import helper, kernel

_TOUCHING = 1e-12  # of the period: so much overlap is rounding
_MOST_SWEEPS = 24  # times that still grow after so many are taken not to repeat
_SWAPS = 0.4  # of the moves
_WORSE = 0.05  # a move may add at most this part to the lateness


class Tasks(NamedTuple):
    """The steps of all embeddings. Within one, each stands after its inputs."""

    first: Ints  # per embedding, and one more
    each: Floats
    delay: Floats
    head: Floats  # its earliest start, from the birth of its symbol
    tail: Floats  # the longest chain from its start to an output
    turn: Floats  # likewise; it only orders the steps on a resource
    first_input: Ints
    inputs: Ints  # places within the embedding
    first_need: Ints
    needs: Ints  # its link or node, and the link's channels


class Bookings(NamedTuple):
    """An operation is a step of a symbol. Its number is symbol * width + the step's place."""

    period: float
    deadline: float
    width: int
    chosen: Ints  # per symbol: its embedding
    starts: Floats  # per operation
    laps: Floats  # per operation: the time of the whole periods before its turn
    phases: Floats  # per operation: the rest of its turn
    order: Ints  # the operations by phase
    buckets: Ints  # for sorting them
    free: Floats  # per resource
    effort: Ints  # one number


@helper
def _sort(tasks: Tasks, booked: Bookings) -> int:
    """Gives each operation its earliest start and its place in the order. Returns their number."""
    total, buckets, order, phases = len(booked.chosen), booked.buckets, booked.order, booked.phases
    scale = (len(buckets) - 2) / booked.period
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    for symbol in range(total):
        first, birth = tasks.first[booked.chosen[symbol]], booked.period * symbol / total
        for task in range(first, tasks.first[booked.chosen[symbol] + 1]):
            operation, turn = symbol * booked.width + task - first, birth + tasks.turn[task]
            booked.starts[operation] = birth + tasks.head[task]
            booked.laps[operation] = np.floor(turn / booked.period) * booked.period
            phases[operation] = min(max(turn - booked.laps[operation], 0.0), booked.period)
            buckets[int(phases[operation] * scale) + 1] += 1
    for bucket in range(1, len(buckets)):
        buckets[bucket] += buckets[bucket - 1]
    size = buckets[-1]
    for symbol in range(total):
        for place in range(tasks.first[booked.chosen[symbol] + 1] - tasks.first[booked.chosen[symbol]]):
            operation = symbol * booked.width + place
            bucket = int(phases[operation] * scale)
            order[buckets[bucket]] = operation
            buckets[bucket] += 1
    for end in range(1, size):
        operation, place = order[end], end
        while place and phases[order[place - 1]] > phases[operation]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = operation
    return int(size)


@helper
def _wait_for_resources(tasks: Tasks, booked: Bookings, size: int) -> float:
    """Once round the period. Returns the most that a start moved."""
    moved, free = 0.0, booked.free
    for operation in booked.order[:size]:
        symbol = operation // booked.width
        task = tasks.first[booked.chosen[symbol]] + operation - symbol * booked.width
        start = before = booked.starts[operation] - booked.laps[operation]
        for need in range(tasks.first_need[task], tasks.first_need[task + 1]):
            start = max(start, free[tasks.needs[need]])
        if start - before > _TOUCHING * (booked.period + abs(booked.laps[operation]) / 1000):
            moved, booked.starts[operation] = max(moved, start - before), start + booked.laps[operation]
        for need in range(tasks.first_need[task], tasks.first_need[task + 1]):
            free[tasks.needs[need]] = start + tasks.each[task]
    for need in range(len(free)):
        free[need] -= booked.period
    return moved


@helper
def _wait_for_inputs(tasks: Tasks, booked: Bookings) -> float:
    """Returns how late the results are, in all."""
    total, starts, lateness = len(booked.chosen), booked.starts, 0.0
    for symbol in range(total):
        first, base, end = tasks.first[booked.chosen[symbol]], symbol * booked.width, 0.0
        for task in range(first, tasks.first[booked.chosen[symbol] + 1]):
            start = starts[base + task - first]
            for entry in range(tasks.first_input[task], tasks.first_input[task + 1]):
                place = tasks.inputs[entry]
                start = max(
                    start, starts[base + place] + tasks.each[first + place] + tasks.delay[first + place]
                )
            starts[base + task - first], end = start, max(end, start + tasks.tail[task])
        lateness += max(end - booked.period * symbol / total - booked.deadline, 0.0)
    return lateness


@helper
def _lateness(tasks: Tasks, booked: Bookings, most: float) -> float:
    """0 only if the times repeat and keep the deadline. It gives up above `most`."""
    size, lateness, moved = _sort(tasks, booked), 0.0, 0.0
    booked.effort[0] += 2 * size
    for need in range(len(booked.free)):
        booked.free[need] = -np.inf
    for sweep in range(_MOST_SWEEPS):
        booked.effort[0] += size
        moved = _wait_for_resources(tasks, booked, size)
        if sweep and not moved:
            # A step that waited for its input may end in the next period, which only another round shows.
            moved = _wait_for_resources(tasks, booked, size)
            if not moved:
                return lateness
        lateness = _wait_for_inputs(tasks, booked)
        if lateness > most:
            break
    return lateness + moved


@kernel
def book_period(tasks: Tasks, booked: Bookings, choices: Ints, most_effort: int, random: Ints) -> bool:
    """Whether every result is in time. Symbols swap embeddings, or draw others from the choices."""
    chosen, total = booked.chosen, len(booked.chosen)
    lateness = _lateness(tasks, booked, np.inf)
    while lateness > 0 and booked.effort[0] < most_effort:
        one, other = int(uniform(random) * total), int(uniform(random) * total)
        before = chosen[one], chosen[other]
        if uniform(random) < _SWAPS:
            chosen[one], chosen[other] = before[1], before[0]
        else:
            chosen[one] = choices[int(uniform(random) * len(choices))]
        booked.effort[0] += 8
        if chosen[one] != before[0]:
            accepted = lateness * (1 + _WORSE * uniform(random) ** 3)
            found = _lateness(tasks, booked, accepted)
            if found <= accepted:
                lateness = found
            else:
                chosen[one], chosen[other] = before
    return lateness == 0
