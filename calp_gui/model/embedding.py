"""An embedding: one way to make a result, as computations at nodes and sends over links."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from calp_gui.model.instance import Instance, Ref

Value = tuple[str, str]  # a function, and a node that has it


@dataclass(frozen=True, slots=True)
class Compute:
    function: str
    at: str


@dataclass(frozen=True, slots=True)
class Send:
    function: str
    link: int
    source: str
    target: str


Step = Compute | Send


@dataclass(frozen=True, slots=True)
class Embedding:
    rate: float
    computes: tuple[Compute, ...]
    sends: tuple[Send, ...]

    @property
    def steps(self) -> tuple[Step, ...]:
        return (*self.computes, *self.sends)


class Resource(NamedTuple):
    """Something with a capacity: a link, the way back along a duplex link, or a limited node."""

    kind: Literal["link", "node"]
    key: int | str
    back: bool = False

    @property
    def ref(self) -> Ref:
        return Ref(self.kind, self.key)

    def name(self, instance: Instance) -> str:
        if isinstance(self.key, int):
            return instance.link_name(self.key, self.back)
        return f"compute at {self.key}"


def capacities(instance: Instance) -> dict[Resource, float]:
    """Every resource: links in order, each way back right after its link, then the limited nodes."""
    found = {}
    for number, link in enumerate(instance.links):
        found[Resource("link", number)] = link.capacity
        if link.mode == "duplex":
            found[Resource("link", number, True)] = link.capacity
    found.update({Resource("node", n.id): n.compute for n in instance.nodes if n.compute is not None})
    return found


def demand(instance: Instance, step: Step) -> tuple[Resource, float] | None:
    """The resource a step takes and how much of it per result; None at an unlimited node."""
    function = instance.function[step.function]
    if isinstance(step, Send):
        link = instance.links[step.link]
        back = link.mode == "duplex" and step.source != link.source
        return Resource("link", step.link, back), function.size
    if instance.node[step.at].compute is None:
        return None
    return Resource("node", step.at), function.work


def loads(instance: Instance, embeddings: Iterable[Embedding]) -> dict[Resource, float]:
    """What the embeddings, at their rates, put on each resource they use."""
    total: dict[Resource, float] = defaultdict(float)
    for embedding in embeddings:
        for step in embedding.steps:
            if taken := demand(instance, step):
                total[taken[0]] += embedding.rate * taken[1]
    return dict(total)


def traffic(instance: Instance, embedding: Embedding) -> float:
    """The summed size of all sends of one result."""
    return sum(instance.function[send.function].size for send in embedding.sends)


def made_by(step: Step) -> Value:
    return step.function, step.target if isinstance(step, Send) else step.at


def needed_by(instance: Instance, step: Step) -> list[Value]:
    if isinstance(step, Send):
        return [(step.function, step.source)]
    return [(name, step.at) for name in dict.fromkeys(instance.function[step.function].inputs)]


def held_at_start(instance: Instance) -> set[Value]:
    return {(f.id, node) for f in instance.functions if f.is_source for node in f.at or ()}


def in_order(instance: Instance, embedding: Embedding) -> list[Step]:
    """The steps, each after those it needs. A step whose inputs never arrive is missing."""
    held, steps = held_at_start(instance), embedding.steps
    waiters: dict[Value, list[int]] = defaultdict(list)
    lacking = []
    for number, step in enumerate(steps):
        absent = [value for value in needed_by(instance, step) if value not in held]
        lacking.append(len(absent))
        for value in absent:
            waiters[value].append(number)
    order = [number for number, count in enumerate(lacking) if not count]
    for number in order:
        for waiter in waiters.pop(made_by(steps[number]), ()):
            lacking[waiter] -= 1
            if not lacking[waiter]:
                order.append(waiter)
    return [steps[number] for number in order]
