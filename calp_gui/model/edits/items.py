"""Edits that add, connect, place, move and change items. Each returns a new, well-formed instance.

What cannot be done raises InputError with a reason fit to show. A new item is the last of its list.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, TypeVar

from calp_gui.model.attributes import ATTRIBUTES, attribute
from calp_gui.model.edits import radios
from calp_gui.model.edits.roles import Role, last_limited, role_values
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import check_counts
from calp_gui.model.instance import Function, Instance, Link, Node, Output, Point, Ref
from calp_gui.model.language.chain import load_of
from calp_gui.model.names import numbered
from calp_gui.model.needs import need_deadline
from calp_gui.model.rules import cycle_text, find_cycle, hardware_fault, source_fault
from calp_gui.model.wording import listing

Item = Node | Link | Function | Output
T = TypeVar("T", Node, Link, Function, Output)

_BEARS_ON_RADIOS = {"source", "target", "channels"}
_NOT_FOR_SOURCES = {a.key: a.default for a in ATTRIBUTES["function"] if a.on_source == "refused"}


def item(instance: Instance, ref: Ref) -> Item:
    """What `ref` names. An input gives the function that reads it."""
    if isinstance(ref.key, int):
        return instance.links[ref.key] if ref.kind == "link" else instance.outputs[ref.key]
    if isinstance(ref.key, tuple):
        return instance.function[ref.key[0]]
    return instance.node[ref.key] if ref.kind == "node" else instance.function[ref.key]


def add_node(instance: Instance, pos: Point | None = None, name: str | None = None) -> Instance:
    """Once any node has a compute limit, the new one only forwards."""
    check_counts(nodes=len(instance.nodes) + 1)
    name = numbered("n", instance.node) if name is None else _free(name, "node", instance.node)
    return replace(
        instance, nodes=(*instance.nodes, Node(name, pos, 0.0 if last_limited(instance) else None))
    )


def add_link(instance: Instance, source: str, target: str) -> Instance:
    """It is on the air if its ends are, and has the capacity and mode of the last working link like it."""
    check_counts(links=len(instance.links) + 1)
    _check_values(instance, {"source": source, "target": target})
    if source == target:
        raise InputError("a link needs two different nodes")
    grown = replace(instance, links=(*instance.links, Link(source, target, 1.0)))
    *others, new = radios.joined(grown, [len(instance.links)]).links
    working = [link for link in reversed(others) if link.capacity]
    alike = (link for link in working if link.channels == new.channels)
    model = next(chain(alike, (link for link in working if link.channels)), new)
    return replace(instance, links=(*others, replace(new, capacity=model.capacity, mode=model.mode)))


def add_function(
    instance: Instance, pos: Point | None = None, inputs: Sequence[str] = (), name: str | None = None
) -> Instance:
    """Without inputs it is a source."""
    check_counts(functions=len(instance.functions) + 1)
    _check_values(instance, {"inputs": inputs})
    if name is None:
        name = numbered("f" if inputs else "x", instance.function)
    function = Function(_free(name, "function", instance.function), tuple(inputs), pos=pos)
    return replace(instance, functions=(*instance.functions, function))


def add_output(instance: Instance, function: str, at: str | None = None) -> Instance:
    """Delivers the function at a node. Given a node, an output of it that has none yet is used first."""
    _check_values(instance, {"function": function, "at": at})
    if Output(function, at) in instance.outputs:
        return instance
    if Output(function) in instance.outputs:
        return change(instance, [Ref("output", instance.outputs.index(Output(function)))], at=at)
    return replace(instance, outputs=(*instance.outputs, Output(function, at)))


def cycle_reason(instance: Instance, value: str, reader: str) -> str | None:
    """Why `value` cannot become an input of `reader`, or None if it can."""
    if value == reader:
        return f'"{value}" cannot be its own input'
    came_from = {reader: reader}
    queue = [reader]
    for name in queue:
        for consumer in instance.consumers[name]:
            if consumer not in came_from:
                came_from[consumer] = name
                queue.append(consumer)
    if value not in came_from:
        return None
    trail = [value]
    while trail[-1] != reader:
        trail.append(came_from[trail[-1]])
    return _cycle_refusal([*reversed(trail), reader])


def connect(instance: Instance, value: str, reader: str) -> Instance:
    """Makes `value` the last input of `reader`."""
    if reason := cycle_reason(instance, value, reader):
        raise InputError(reason)
    return change(instance, [Ref("function", reader)], inputs=(*instance.function[reader].inputs, value))


def place(instance: Instance, ref: Ref, node: str, also: bool = False) -> Instance:
    """Puts a source or an output at a node, or makes that node the sink of any other function.

    With `also`, the places it has are kept: the source gets a replica, the function another output.
    """
    placed = item(instance, ref)
    if isinstance(placed, Output):
        return add_output(instance, placed.function, node) if also else change(instance, [ref], at=node)
    assert isinstance(placed, Function)
    if placed.is_source:
        return change(instance, [ref], at=(*(placed.at or ()), node) if also else (node,))
    own = [number for number, output in enumerate(instance.outputs) if output.function == placed.id]
    if len(own) == 1 and not also:
        return change(instance, [Ref("output", own[0])], at=node)
    return add_output(instance, placed.id, node)


def move(instance: Instance, positions: Mapping[Ref, Point]) -> Instance:
    """Sets the positions of nodes and functions."""
    return change_each(instance, {ref: {"pos": pos} for ref, pos in positions.items()})


def change(instance: Instance, refs: Iterable[Ref], **values: Any) -> Instance:
    """Gives every item the same values, as in `change(instance, links, capacity=2.0)`. Not for ids."""
    return change_each(instance, dict.fromkeys(refs, values))


def change_each(instance: Instance, changes: Mapping[Ref, Mapping[str, Any]]) -> Instance:
    """Gives each item its own values, by attribute name."""
    by_kind: dict[str, dict[object, Mapping[str, Any]]] = {}
    for ref, values in changes.items():
        _check_values(instance, values)
        for declared in ATTRIBUTES.get(ref.kind, ()):
            if declared.key in values and (fault := declared.fault(values[declared.key])):
                raise InputError(fault)
        by_kind.setdefault(ref.kind, {})[ref.key] = values

    def changed(kind: str, items: tuple[T, ...], keys: Iterable[object]) -> tuple[T, ...]:
        if not (wanted := by_kind.get(kind)):
            return items
        pairs = zip(keys, items, strict=True)
        return tuple(with_values(old, wanted[key]) if key in wanted else old for key, old in pairs)

    result = replace(
        instance,
        nodes=changed("node", instance.nodes, instance.node),
        links=changed("link", instance.links, range(len(instance.links))),
        functions=changed("function", instance.functions, instance.function),
        outputs=changed("output", instance.outputs, range(len(instance.outputs))),
    )
    if any("inputs" in values for values in changes.values()) and (cycle := find_cycle(result)):
        raise InputError(_cycle_refusal(cycle))
    _check_idle(result, {str(ref.key) for ref, values in changes.items() if values.get("switch")})
    if instance.channels and any(values.keys() & _BEARS_ON_RADIOS for values in changes.values()):
        return radios.kept(instance.links, result, range(len(result.links)))
    return result


def set_role(instance: Instance, nodes: Iterable[Ref], role: Role) -> Instance:
    model = last_limited(instance)
    return change_each(
        instance, {ref: role_values(instance.node[str(ref.key)], role, model) for ref in nodes}
    )


def switch_reason(instance: Instance, node: str) -> str | None:
    """Why nothing can be placed at the node, or None if it can."""
    return f'"{node}" is a switch, which only passes values on' if instance.node[node].switch else None


def with_values(old: T, values: Mapping[str, Any]) -> T:
    new: T = replace(old, **values)
    if fault := hardware_fault(new):
        raise InputError(fault)
    if isinstance(new, Function) and isinstance(old, Function):
        if new.is_source and not old.is_source:
            new = replace(old, **{**_NOT_FOR_SOURCES, **values})
        if fault := source_fault(new):
            raise InputError(fault)
        if "at" in values:
            return replace(new, at=None if new.at is None else tuple(dict.fromkeys(new.at)))
        # `at` means holders for a source and allowed nodes otherwise, so it does not carry over.
        if new.is_source != old.is_source:
            return replace(new, at=None)
    return new


def set_limits(instance: Instance, **values: Any) -> Instance:
    """As in `set_limits(instance, embeddings=1)`. None lifts a limit."""
    for key, value in values.items():
        if fault := attribute("limits", key).fault(value):
            raise InputError(fault)
    return replace(instance, limits=replace(instance.limits, **values))


def set_required_rate(instance: Instance, rate: float | None) -> Instance:
    if rate is not None and not rate > 0:
        raise InputError(f"the required rate must be above 0, not {rate:g}")
    return replace(instance, required_rate=rate)


def set_need(instance: Instance, rate: float | None) -> Instance:
    """For a language model the latency limit follows, unless the user has set a tighter one."""
    before = instance.required_rate
    if load_of(instance) and before and instance.limits.latency == 1 / before:
        instance = set_limits(instance, latency=None)
    return set_limits(set_required_rate(instance, rate), latency=need_deadline(instance, rate or 0.0))


def set_batch(instance: Instance, batch: int | None) -> Instance:
    return replace(instance, batch=batch)


def rename(instance: Instance, ref: Ref, name: str) -> Instance:
    """Renames a node or a function wherever it is named."""
    assert isinstance(ref.key, str)
    return rename_all(instance, ref.kind, {ref.key: name})


def rename_all(instance: Instance, kind: str, names: Mapping[str, str]) -> Instance:
    """Renames nodes or functions all at once, so that they may swap names."""
    kept = {old: old for old in (instance.node if kind == "node" else instance.function) if old not in names}
    taken = set(kept)
    for name in names.values():
        taken.add(_free(name, kind, taken))
    new = {**kept, **names}

    def each(old: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(new[name] for name in old)

    if kind == "function":
        return replace(
            instance,
            functions=tuple(replace(f, id=new[f.id], inputs=each(f.inputs)) for f in instance.functions),
            outputs=tuple(Output(new[o.function], o.at) for o in instance.outputs),
        )
    renamed = replace(
        instance,
        nodes=tuple(replace(n, id=new[n.id]) for n in instance.nodes),
        links=tuple(replace(k, source=new[k.source], target=new[k.target]) for k in instance.links),
        functions=tuple(replace(f, at=each(f.at)) if f.at else f for f in instance.functions),
        outputs=tuple(Output(o.function, o.at and new[o.at]) for o in instance.outputs),
    )
    return radios.kept(instance.links, renamed, range(len(renamed.links)))


def _check_idle(instance: Instance, switches: set[str]) -> None:
    """Refuses to make a switch of a node where something is placed."""
    if not switches:
        return
    uses = [(node, f.id) for f in instance.functions for node in f.at or () if node in switches]
    uses += [(o.at, f"the output {o.function}") for o in instance.outputs if o.at in switches]
    if uses:
        node = uses[0][0]
        placed = listing([what for at, what in uses if at == node])
        raise InputError(f'a switch only passes values on, so first move {placed} off "{node}"')


def _free(name: str, kind: str, taken: Mapping[str, object] | set[str]) -> str:
    if not name:
        raise InputError(f"a {kind} needs a name")
    if name in taken:
        raise InputError(f'there is already a {kind} named "{name}"')
    return name


def _cycle_refusal(cycle: list[str]) -> str:
    return f"this would close a cycle: {cycle_text(cycle)}"


def _check_values(instance: Instance, values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if value is None:
            continue
        if key == "pos" and not all(map(math.isfinite, value)):
            raise InputError("a position must be two finite numbers")
        if key in ("source", "target", "at", "inputs", "function"):
            kind = "function" if key in ("inputs", "function") else "node"
            known = instance.function if kind == "function" else instance.node
            for name in [value] if isinstance(value, str) else value:
                if name not in known:
                    raise InputError(f'there is no {kind} named "{name}"')
                if key == "at" and (reason := switch_reason(instance, name)):
                    raise InputError(reason)
