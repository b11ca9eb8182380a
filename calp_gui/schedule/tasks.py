"""The work of one period before it has times: each step of each batch, and what it waits for."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from calp_gui.model.embedding import (
    Embedding,
    Resource,
    Step,
    capacities,
    demand,
    in_order,
    made_by,
    needed_by,
)
from calp_gui.model.instance import Instance


@dataclass(slots=True, eq=False)
class Task:
    step: Step
    embedding: int
    first: int
    count: int
    resource: Resource | None  # None if it takes no time
    each: float  # the time of one symbol
    inputs: list["Task"]
    readers: list["Task"] = field(default_factory=list)
    tail: float = 0.0  # the longest chain of work from here to an output


def batches(instance: Instance, embeddings: Sequence[Embedding], counts: Sequence[int]) -> list[list[Task]]:
    """Each batch's tasks, inputs first: symbol 0 alone on the quickest embedding, then the largest batch."""
    limits = capacities(instance)
    found = [
        _tasks(instance, limits, embedding, number, count)
        for number, (embedding, count) in enumerate(zip(embeddings, counts, strict=True))
        if count
    ]
    quickest = min(found, key=_least_latency)
    number = quickest[0].embedding
    for task in quickest:
        task.count -= 1
    found = sorted((batch for batch in found if batch[0].count), key=lambda batch: -batch[0].count)
    found.insert(0, _tasks(instance, limits, embeddings[number], number, 1))
    first = 0
    for batch in found:
        for task in batch:
            task.first = first
        first += batch[0].count
    return found


def _tasks(
    instance: Instance, limits: Mapping[Resource, float], embedding: Embedding, number: int, count: int
) -> list[Task]:
    makers: dict[tuple[str, str], Task] = {}
    for step in in_order(instance, embedding):
        taken = demand(instance, step)
        resource, each = (taken[0], taken[1] / limits[taken[0]]) if taken and taken[1] else (None, 0.0)
        inputs = [makers[value] for value in needed_by(instance, step) if value in makers]
        task = makers[made_by(step)] = Task(step, number, 0, count, resource, each, inputs)
        for needed in inputs:
            needed.readers.append(task)
    for task in reversed(makers.values()):
        task.tail += task.each
        for needed in task.inputs:
            needed.tail = max(needed.tail, task.tail)
    return list(makers.values())


def _least_latency(batch: Sequence[Task]) -> float:
    """No symbol is quicker than its longest chain, or than its work on any one resource."""
    work: dict[Resource | None, float] = defaultdict(float)
    for task in batch:
        work[task.resource] += task.each
    return max(*work.values(), *(task.tail for task in batch))
