"""An embedding as a builder sees it: what each step occupies, for how long, and what it waits for."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from calp_gui.model import timing
from calp_gui.model.embedding import (
    Embedding,
    Resource,
    Send,
    Step,
    Value,
    demand,
    held_at_start,
    made_by,
    needed_by,
)
from calp_gui.model.instance import Instance
from calp_gui.schedule.air.packing import Lane


@dataclass(slots=True, eq=False)
class TimedStep:
    step: Step
    resource: Resource | None  # None if it takes no time
    each: float  # the time of one symbol
    delay: float
    inputs: list[int]  # the earlier steps that bring what it needs
    head: float  # when it starts if no step waits for a busy link or node
    tail: float = 0.0  # the longest chain from its start to the arrival of an output

    @property
    def lane(self) -> Lane | None:
        return Lane(self.step.link, self.each) if isinstance(self.step, Send) else None


StepGraph = list[TimedStep]  # each step after those that it needs


def step_graphs(
    instance: Instance,
    embeddings: Sequence[Embedding],
    counts: Sequence[int],
    machines: Mapping[Resource, Resource],
) -> dict[int, StepGraph]:
    """By number, for the embeddings whose count is not 0. `machines` joins links that take turns."""

    born, values = held_at_start(instance), dict[Value, int]()

    @cache  # embeddings have most steps in common
    def terms(step: Step) -> tuple[Resource | None, float, float, int, list[int]]:
        """With the numbers of the value that it makes, and of those that it waits for."""
        taken, each = demand(instance, step), timing.duration(instance, step)
        resource = machines.get(taken[0], taken[0]) if taken and each else None
        needed = [values.setdefault(v, len(values)) for v in needed_by(instance, step) if v not in born]
        return (
            resource,
            each,
            timing.delay(instance, step),
            values.setdefault(made_by(step), len(values)),
            needed,
        )

    def graph(embedding: Embedding) -> StepGraph:
        given = embedding.steps
        known, waiters = list(map(terms, given)), defaultdict(list)
        lacking = [len(own[-1]) for own in known]
        for number, own in enumerate(known):
            for value in own[-1]:
                waiters[value].append(number)
        order = [number for number, count in enumerate(lacking) if not count]
        heads, makers = [0.0] * len(given), dict[int, int]()
        steps: StepGraph = []
        for number in order:
            resource, each, delay, made, needed = known[number]
            makers[made], arrival = len(steps), heads[number] + each + delay
            inputs = list(map(makers.__getitem__, needed))
            steps.append(TimedStep(given[number], resource, each, delay, inputs, heads[number]))
            for waiter in waiters.pop(made, ()):
                if arrival > heads[waiter]:
                    heads[waiter] = arrival
                lacking[waiter] -= 1
                if not lacking[waiter]:
                    order.append(waiter)
        for timed in reversed(steps):
            timed.tail += timed.each + timed.delay
            for number in timed.inputs:
                if timed.tail > steps[number].tail:
                    steps[number].tail = timed.tail
        return steps

    return {number: graph(embeddings[number]) for number, count in enumerate(counts) if count}


def latency_of(graph: StepGraph) -> float:
    return max(timed.tail for timed in graph)
