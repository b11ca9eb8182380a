"""The work of one period before it has times: each step of each batch, and what it waits for."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from calp_gui.model.embedding import (
    Embedding,
    Resource,
    Step,
    Value,
    capacities,
    demand,
    made_by,
    needed_by,
)
from calp_gui.model.instance import Instance

_Terms = tuple[Resource | None, float, Value, list[Value]]  # resource, time, what is made, what is needed


@dataclass(slots=True, eq=False)
class Task:
    step: Step
    embedding: int
    first: int
    count: int
    resource: Resource | None  # None if it takes no time
    each: float  # the time of one symbol
    inputs: list["Task"]
    readers: list["Task"]
    tail: float = 0.0  # the longest chain of work from here to an output


def batches(instance: Instance, embeddings: Sequence[Embedding], counts: Sequence[int]) -> list[list[Task]]:
    """Each batch's tasks: symbol 0 alone on the quickest embedding, then the largest batch."""
    limits = capacities(instance)

    @cache  # embeddings have most steps in common
    def terms(step: Step) -> _Terms:
        taken = demand(instance, step)
        resource, each = (taken[0], taken[1] / limits[taken[0]]) if taken and taken[1] else (None, 0.0)
        return resource, each, made_by(step), needed_by(instance, step)

    found = [
        _tasks(terms, embedding, number, count)
        for number, (embedding, count) in enumerate(zip(embeddings, counts, strict=True))
        if count
    ]
    quickest = min(found, key=_least_latency)
    number = quickest[0].embedding
    for task in quickest:
        task.count -= 1
    found = sorted((batch for batch in found if batch[0].count), key=lambda batch: -batch[0].count)
    found.insert(0, _tasks(terms, embeddings[number], number, 1))
    first = 0
    for batch in found:
        for task in batch:
            task.first = first
        first += batch[0].count
    return found


def _tasks(terms: Callable[[Step], _Terms], embedding: Embedding, number: int, count: int) -> list[Task]:
    makers: dict[Value, Task] = {}
    needs = []
    for step in embedding.steps:
        resource, each, made, needed = terms(step)
        task = makers[made] = Task(step, number, 0, count, resource, each, [], [])
        needs.append((task, needed))
    for task, needed in needs:
        for value in needed:
            if maker := makers.get(value):
                task.inputs.append(maker)
                maker.readers.append(task)
    # From the outputs backwards, so that a task's tail is known before it is passed on.
    unseen = {task: len(task.readers) for task in makers.values()}
    backwards = [task for task in makers.values() if not task.readers]
    for task in backwards:
        task.tail += task.each
        for maker in task.inputs:
            if maker.tail < task.tail:
                maker.tail = task.tail
            unseen[maker] -= 1
            if not unseen[maker]:
                backwards.append(maker)
    return list(makers.values())


def _least_latency(batch: Sequence[Task]) -> float:
    """No symbol is quicker than its longest chain, or than its work on any one resource."""
    work: dict[Resource | None, float] = defaultdict(float)
    for task in batch:
        work[task.resource] += task.each
    return max(*work.values(), *(task.tail for task in batch))
