"""The rate as one capacity, one memory or one size varies."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from calp_gui.analysis.what_if.amounts import Quantity, amounts, with_amounts
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Analysis, Finding, Study, whole_solution
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution

_STEPS = 24
_STRIDE = 4  # between the points that are solved first


@dataclass(frozen=True, slots=True)
class Sweep:
    quantity: Quantity
    low: float
    high: float

    def __post_init__(self) -> None:
        if self.low < 0:
            raise InputError("a sweep cannot start below 0")
        if not self.low < self.high < math.inf:
            raise InputError("a sweep must end at a finite amount above its start")


def read_sweep(instance: Instance, item: str, low: str, high: str) -> Sweep:
    """`item` is such as "link:0". The ends are numbers, or quantities such as "10 Gbps"."""
    for quantity in amounts(instance):
        if item == f"{quantity.kind}:{quantity.key}":
            return Sweep(quantity, quantity.parse(instance, low), quantity.parse(instance, high))
    raise InputError(
        f'cannot sweep "{item}": give link:NUMBER (from 0), node:ID of a node with a compute limit, '
        "memory:ID of a node with a memory limit, or function:ID of a function that feeds an output"
    )


def sweep(study: Study, varied: Sweep) -> Analysis:
    """Solves at even steps over the range, and at the present amount if it lies within."""
    now, low, high = amounts(study.instance)[varied.quantity], varied.low, varied.high
    steps = [low + (high - low) * step / _STEPS for step in range(_STEPS + 1)]
    values = {float(f"{value:.12g}") for value in steps if not math.isclose(value, now)}
    if low <= now <= high:
        values.add(now)
    return Analysis(len(values), _findings(study, varied.quantity, sorted(values)), (low, high))


def _findings(study: Study, quantity: Quantity, values: list[float]) -> Iterator[Finding]:
    """A few points start from the base. The others then start from the nearest of those."""

    def nearest(value: float) -> Solution | None:
        return starts[min(starts, key=lambda other: abs(other - value))] if starts else None

    first, change = values[::_STRIDE], partial(_with_amount, quantity)
    starts: dict[float, Solution] = {}
    for value, solution in study.solve_each(first, change, whole_solution):
        if solution.embeddings:
            starts[value] = solution
        yield Finding((quantity,), Outcome.of(solution), value)
    for value, outcome in study.solve_each(
        [v for v in values if v not in first], change, Outcome.of, nearest
    ):
        yield Finding((quantity,), outcome, value)


def _with_amount(quantity: Quantity, instance: Instance, value: float) -> Instance:
    return with_amounts(instance, {quantity: value})
