"""Rewriting the sums, maxima and minima of a computation so that any order will do."""

import math
from dataclasses import replace
from statistics import fmean

from calp_gui.model.instance import Function, Instance
from calp_gui.model.layout.near import SPACING, FreeRoom

_OPERATIONS = {
    **dict.fromkeys(("+", "sum", "add"), "sum"),
    **dict.fromkeys(("*", "product", "prod"), "product"),
    **dict.fromkeys(("max", "maximum"), "max"),
    **dict.fromkeys(("min", "minimum"), "min"),
}
_FEWEST_VALUES = 3  # two values have only one order


def in_any_order(instance: Instance) -> Instance | None:
    """Each such operation on three or more values becomes one `any_order` function. None if there is none.

    A chain or tree of steps becomes its last step, which takes over their inputs and the sum of their work.
    """
    delivered = {output.function for output in instance.outputs}
    merged: dict[str, Function] = {}
    absorbed: set[str] = set()
    for last in reversed(instance.needed):
        # A product is left alone: it may be one of matrices, whose order matters.
        if last.id in absorbed or last.is_source or operation(last) in ("", "product"):
            continue
        inner, inputs = _tree_under(instance, last, delivered)
        if len(set(inputs)) >= _FEWEST_VALUES and (inner or not last.any_order):
            work, traffic, *measured = map(math.fsum, zip(*map(_efforts, (last, *inner)), strict=True))
            op = last.op if last.op.isalpha() else operation(last)
            merged[last.id] = replace(
                last,
                inputs=inputs,
                op=op,
                work=work,
                any_order=True,
                memory_traffic=traffic,
                work_on=tuple(zip(sorted(dict(last.work_on)), measured, strict=True))
                if inner
                else last.work_on,
            )
            absorbed.update(step.id for step in inner)
    if not merged:
        return None
    functions = tuple(merged.get(f.id, f) for f in instance.functions if f.id not in absorbed)
    grown = {name for name, f in merged.items() if f.inputs != instance.function[name].inputs}
    return _moved_up(replace(instance, functions=functions), grown)


def operation(function: Function) -> str:
    """What its label means: "sum", "product", "max" or "min"; empty for any other label."""
    return _OPERATIONS.get(function.op.casefold(), "")


def _tree_under(
    instance: Instance, last: Function, delivered: set[str]
) -> tuple[list[Function], tuple[str, ...]]:
    """The steps that `last` can absorb, and the values that they all read, from left to right."""
    inner, inputs = [], []
    waiting = [(name, last) for name in reversed(last.inputs)]
    while waiting:
        name, reader = waiting.pop()
        step = instance.function[name]
        read_once = instance.consumers[name] == (reader.id,) and reader.inputs.count(name) == 1
        if step.inputs and read_once and name not in delivered and _is_part_of(step, last):
            inner.append(step)
            waiting += [(read, step) for read in reversed(step.inputs)]
        else:
            inputs.append(name)
    return inner, tuple(inputs)


def _is_part_of(step: Function, last: Function) -> bool:
    """Parts share their function's size, nodes and memory, so a step that differs in these must stay."""
    same_work = dict(step.work_on).keys() == dict(last.work_on).keys() and (
        _efforts(step) == _efforts(last) or all(map(math.isclose, _per_value(step), _per_value(last)))
    )
    return (
        operation(step) == operation(last)
        and step.size == last.size
        and _allowed(step) == _allowed(last)
        and not (step.memory or last.memory)
        and same_work
    )


def _efforts(function: Function) -> list[float]:
    """Its work, its memory traffic, and its work on each kind in the order of their names."""
    return [function.work, function.memory_traffic, *(work for _, work in sorted(function.work_on))]


def _per_value(function: Function) -> list[float]:
    return [effort / max(len(set(function.inputs)) - 1, 1) for effort in _efforts(function)]


def _allowed(function: Function) -> frozenset[str] | None:
    return None if function.at is None else frozenset(function.at)


def _moved_up(instance: Instance, names: set[str]) -> Instance:
    """Draws these functions just below their inputs, where the absorbed steps were."""
    pos = {f.id: f.pos for f in instance.functions if f.pos}
    room = FreeRoom([point for name, point in pos.items() if name not in names], 0.7 * SPACING)
    for f in instance.ordered:
        if f.id in names and f.pos and (above := [pos[name] for name in f.inputs if name in pos]):
            height = min(f.pos[1], max(y for _, y in above) + 2 * SPACING)
            x, y = room.beside((fmean(x for x, _ in above), height))
            pos[f.id] = round(x, 1), round(y, 1)
    return replace(instance, functions=tuple(replace(f, pos=pos.get(f.id)) for f in instance.functions))
