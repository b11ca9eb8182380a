"""A needed rate as people state it: the tokens of one conversation, or a collective's whole buffers."""

import math

from calp_gui.model.collectives import operation_of
from calp_gui.model.instance import Instance
from calp_gui.model.language.chain import load_of
from calp_gui.model.language.speed import CONVERSATION_UNIT, conversation_speed
from calp_gui.model.numbers import exact, short
from calp_gui.model.solution import Solution
from calp_gui.model.units import seconds_in
from calp_gui.model.wording import rate_unit


def need_scale(instance: Instance) -> tuple[float, str]:
    """The rate that a need of 1 stands for, and the unit of needs."""
    time = instance.unit("time") or "s"
    if load_of(instance) and (second := seconds_in(time)):
        return second, CONVERSATION_UNIT
    if found := operation_of(instance):
        return instance.batch or 1, f"{found.collective}s/{time}"
    return 1.0, rate_unit(instance)


def need_entry(instance: Instance, rate: float) -> str:
    """For a field that has the unit beside it."""
    return exact(float(f"{rate / need_scale(instance)[0]:.12g}"))


def need_words(instance: Instance, rate: float, digits: int = 5, deadline: float | None = None) -> str:
    """A model's rate is that of one conversation only if each token keeps the `deadline` that this takes."""
    scale, unit = need_scale(instance)
    if load_of(instance) and rate and (deadline or math.inf) > 1 / rate:
        scale, unit = 1.0, rate_unit(instance)
    return f"{short(rate / scale, digits)} {unit}"


def need_tip(instance: Instance) -> str:
    if operation_of(instance):
        return "Whole buffers, back to back, or a bandwidth such as 300 GB/s (algbw) or 500 GB/s busbw."
    return "Tokens a second for one conversation." if load_of(instance) else "Such as 30, 30 fps or 1800/min."


def need_deadline(instance: Instance, rate: float) -> float | None:
    """The latency limit. A conversation also waits for each token before it asks for the next."""
    limit = instance.limits.latency
    return min(1 / rate, limit or math.inf) if rate and load_of(instance) else limit


def rate_met(instance: Instance, solution: Solution) -> float:
    """The highest need that this answer meets."""
    tokens = conversation_speed(instance, solution)
    return (
        tokens * need_scale(instance)[0] if tokens else math.inf if solution.rate is None else solution.rate
    )
