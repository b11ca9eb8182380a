"""Tokens a second, and fitting devices to a speed that was measured."""

import math
from collections.abc import Collection
from dataclasses import replace

from calp_gui.model import numbers, timing
from calp_gui.model.embedding import Embedding
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.language.chain import load_of, wants_least_latency
from calp_gui.model.solution import Solution
from calp_gui.model.units import seconds_in

CONVERSATION_UNIT = "tokens/s for one conversation"
ESTIMATE = "This is an estimate from the devices' figures, with a full context."


def conversation_speed(instance: Instance, solution: Solution) -> float | None:
    """Tokens a second by the slowest embedding. None unless this is a language model on known devices."""
    if load_of(instance) is None or not solution.rate or not (second := _seconds(instance)):
        return None
    if without_device(instance, solution):
        return None
    slowest = max((each.latency or timing.latency(instance, each) for each in solution.embeddings), default=0)
    return 1 / (slowest * second) if slowest else None


def without_device(instance: Instance, solution: Solution) -> list[str]:
    """The nodes that compute some of a model in no time, as nobody has said what they are."""
    steps = (step for each in solution.embeddings for step in each.computes) if load_of(instance) else ()
    return list(dict.fromkeys(step.at for step in steps if instance.node[step.at].compute is None))


def is_quickest_by_default(instance: Instance, solution: Solution) -> bool:
    """Then its bound holds only at the least latency, which is no limit of the instance's own."""
    asked = solution.solved  # a caller may have overridden the instance's limits
    if not (asked and wants_least_latency(asked) and wants_least_latency(instance)):
        return False
    return bool(solution.limits and solution.limits.latency is not None)


def total_text(instance: Instance, solution: Solution) -> str:
    """The rate counts on work for every stage at once, which the users of one batch do not give."""
    speed, load = conversation_speed(instance, solution), load_of(instance)
    if not (speed and load and solution.rate):
        return ""
    planned, most = (
        numbers.short(load.users * each, 3) for each in (speed, solution.rate / _seconds(instance))
    )
    text = f"In all {planned} tokens/s for {load.users:,} user{'s' * (load.users > 1)}"
    more = f"; up to {most} if further conversations, with caches of their own, keep each stage busy"
    return f"{text}{more * (most != planned)}."


def parse_speed(text: str) -> float:
    """Such as "19.1" or "19.1 tokens/s"."""
    number = text.strip().removesuffix("tokens/s").removesuffix("tok/s").removesuffix("t/s")
    if not 0 < (speed := numbers.parse(number)) < math.inf:
        raise InputError("the measured speed must be more than 0 tokens a second")
    return speed


def with_measured_device(instance: Instance, name: str, speed: float) -> Instance:
    """Scales the node so that the whole model, on it alone, gives a conversation that speed."""
    if load_of(instance) is None:
        raise InputError("a speed in tokens a second needs a language model as the computation")
    if (node := instance.node.get(name)) is None:
        raise InputError(f'the network has no node "{name}"')
    if not node.compute:
        raise InputError(f'"{name}" has no compute to scale; give it a device first')
    busy = sum(f.work_at(node) for f in instance.needed if f.inputs) / node.compute
    return _scaled(instance, [name], busy * _seconds(instance) * speed)


def with_measured_plan(instance: Instance, plan: Embedding, speed: float) -> Instance:
    """Scales the nodes that compute, all alike, so that this plan gives a conversation that speed."""
    second = _seconds(instance)
    busy = sum(timing.duration(instance, step) for step in plan.computes) * second
    sending = timing.latency(instance, plan) * second - busy
    if sending * speed >= 1:
        raise InputError(
            f"the links alone allow only {numbers.short(1 / sending, 3)} tokens/s; check their delays"
        )
    return _scaled(instance, {step.at for step in plan.computes}, busy / (1 / speed - sending))


def _scaled(instance: Instance, names: Collection[str], factor: float) -> Instance:
    if not factor:
        raise InputError("computing takes no time here, so there is no speed to scale")
    nodes = tuple(
        node.at_speed(float(f"{node.compute * factor:.6g}")) if node.id in names and node.compute else node
        for node in instance.nodes
    )
    return replace(instance, nodes=nodes)


def _seconds(instance: Instance) -> float:
    """In the document's unit of time; 0 if that is unknown."""
    return seconds_in(instance.unit("time") or "s") or 0.0
