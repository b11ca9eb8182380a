"""Checks what a script passes, and turns the values that people write into those that the model holds."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import fields, replace
from numbers import Integral, Real
from typing import Any, TypeVar

from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output, Point
from calp_gui.model.rules import validate, whole_batch
from calp_gui.model.solution import Solution

Item = TypeVar("Item", Node, Link, Function, Output, Limits)


def checked_instance(given: object, caller: str) -> Instance:
    """A well-formed instance of tuples, floats and text. One that is so already is returned as it is."""
    if not isinstance(given, Instance):
        raise InputError(f"{caller} takes an Instance, not {described(given)}; {_way_to_an_instance(given)}")
    limits = Limits() if given.limits is None else given.limits
    if not isinstance(limits, Limits):
        raise InputError(f"limits must be like Limits(embeddings=1, latency=0.5), not {described(limits)}")
    rate, batch = given.required_rate, given.batch
    plain = replace(
        given,
        nodes=_items(given.nodes, Node, "nodes"),
        links=_items(given.links, Link, "links"),
        functions=_items(given.functions, Function, "functions"),
        outputs=_items(given.outputs, Output, "outputs"),
        name=checked_text(given.name, "name"),
        notes=checked_text(given.notes, "notes"),
        units=_units(given.units),
        limits=_plain_item(limits),
        required_rate=rate if rate is None or type(rate) is float else checked_number(rate, "required_rate"),
        batch=batch if batch is None or type(batch) is int else whole_batch(checked_number(batch, "batch")),
    )
    same = all(getattr(plain, field.name) is getattr(given, field.name) for field in fields(Instance))
    return validate(given if same else plain)


def answered_instance(given: object, result: object, caller: str) -> tuple[Instance, Solution]:
    """The instance under the limits that the result was found with, which `solve` may have overridden."""
    instance = checked_instance(given, caller)
    if not isinstance(result, Solution):
        raise InputError(f"{caller} takes the result of solve(instance), not {described(result)}")
    if result.solved is not None:
        instance = replace(instance, limits=result.solved.limits)
        if instance.fingerprint != result.solved.fingerprint:
            raise InputError(
                "the result is that of another instance, or of this one before an edit; "
                "call solve(instance, start=result) first"
            )
    return instance, result


def checked_path(given: object, name: str = "path") -> str:
    path = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(path, str) or "\0" in path:
        raise InputError(f"{name} must be the name of a file, not {described(given)}")
    return path


def checked_text(given: object, name: str) -> str:
    if not isinstance(given, str):
        raise InputError(f"{name} must be text, not {described(given)}")
    return given


def checked_number(given: object, name: str) -> float:
    if isinstance(given, bool) or not isinstance(given, Real):
        raise InputError(f"{name} must be a number, not {described(given)}")
    return float(given)


def checked_mapping(given: object, name: str, example: str) -> Mapping[Any, Any]:
    """None is an empty one."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{name} must be like {example}, not {described(given)}")
    return given or {}


def is_graph(given: object) -> bool:
    """Whether it is a graph of networkx, which need not be loaded to tell."""
    return any(kind.__module__ == "networkx.classes.graph" for kind in type(given).__mro__)


def is_collection(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)


def described(given: object) -> str:
    if given is None or isinstance(given, str | Real):
        return repr(given)[:60]
    if isinstance(given, Solution):
        return "a result"
    name = type(given).__name__
    return f"{'an' if name[0] in 'AEIOUaeiou' else 'a'} {name}"


def _way_to_an_instance(given: object) -> str:
    if isinstance(given, str | os.PathLike):
        return "call load(path) for a .calp file, or from_files(...) for another format"
    if is_graph(given) or (isinstance(given, tuple) and any(map(is_graph, given))):
        return "call from_networkx(network, computation) first"
    if isinstance(given, Solution):
        return "pass the instance that was solved first, and the result after it"
    return "get one from load(path), from_files(...) or from_networkx(network, computation)"


def _items(given: Any, kind: type[Item], name: str) -> tuple[Item, ...]:
    if not is_collection(given) or iter(given) is given:
        raise InputError(f"{name} must be a list of {kind.__name__}, not {described(given)}")
    items = []
    for number, item in enumerate(given):
        try:
            if not isinstance(item, kind):
                raise InputError(f"expected {kind.__name__}(...), not {described(item)}")
            items.append(_plain_item(item))
        except InputError as error:
            raise InputError(f"{name}[{number}]: {error}") from None
    same = isinstance(given, tuple) and all(new is old for new, old in zip(items, given, strict=True))
    return given if same else tuple(items)


def _plain_item(item: Item) -> Item:
    values: dict[str, Any] = {}
    if isinstance(item, Node):
        values = {"id": _name(item.id), "pos": _point(item.pos)}
    elif isinstance(item, Link):
        values = {"source": _name(item.source), "target": _name(item.target)}
    elif isinstance(item, Function):
        at = None if item.at is None else _names(item.at)
        values = {"id": _name(item.id), "inputs": _names(item.inputs), "at": at, "pos": _point(item.pos)}
    elif isinstance(item, Output):
        values = {"function": _name(item.function), "at": None if item.at is None else _name(item.at)}
    for attribute in ATTRIBUTES.get(type(item).__name__.lower(), ()):
        value = getattr(item, attribute.key)
        if value is not attribute.default and not (type(value) is float and attribute.form == "number"):
            values[attribute.key] = _plain_value(attribute, value)
    changed = {key: value for key, value in values.items() if value is not getattr(item, key)}
    return replace(item, **changed) if changed else item


def _plain_value(attribute: Attribute, value: Any) -> Any:
    """What does not fit is left as it is, for `validate` to refuse in its own words."""
    if attribute.form in ("labels", "amounts"):
        plain = _plain_list(attribute, value)
        return value if type(value) is tuple and repr(value) == repr(plain) else plain
    if getattr(value, "shape", None) == ():  # a number, truth value or text of numpy
        value = value.item()
    elif is_collection(value):
        raise InputError(f"{attribute.key} must be one value, not {described(value)}")
    if value is None or attribute.fault(value):
        return value
    return float(value) if attribute.form == "number" else int(value) if attribute.form == "whole" else value


def _plain_list(attribute: Attribute, given: Any) -> tuple[Any, ...]:
    """Names from a list or one name, and pairs from a dictionary."""
    if given is None or (type(given) is tuple and not given):
        return ()
    try:
        if attribute.form == "labels":
            return tuple(sorted(_names(given))) if isinstance(given, set | frozenset) else _names(given)
        pairs = given.items() if hasattr(given, "items") else given if is_collection(given) else [given]
        return tuple((_name(name), checked_number(amount, attribute.key)) for name, amount in pairs)
    except (InputError, TypeError, ValueError, OverflowError):
        example = '["wifi"]' if attribute.form == "labels" else '{"gpu": 0.1}'
        raise InputError(f"{attribute.key} must be like {example}, not {given!r:.60}") from None


def _name(given: object) -> str:
    if not isinstance(given, str | Integral):
        raise InputError(f"an id is one text or whole number, not {described(given)}")
    return str(given)


def _names(given: Any) -> tuple[str, ...]:
    if type(given) is tuple and all(type(name) is str for name in given):
        return given
    return tuple(map(_name, given if is_collection(given) else [given]))


def _point(given: Any) -> Point | None:
    if given is None or (type(given) is tuple and tuple(map(type, given)) == (float, float)):
        return given
    pair = list(given) if is_collection(given) else []
    if len(pair) != 2 or not all(isinstance(number, Real) for number in pair):
        raise InputError(f"pos must be two numbers, not {given!r:.60}")
    return float(pair[0]), float(pair[1])


def _units(given: Any) -> tuple[tuple[str, str], ...]:
    try:
        pairs: tuple[tuple[Hashable, object], ...] = tuple(dict(given).items())
    except (TypeError, ValueError):
        raise InputError(
            f'units must be like {{"size": "bit", "time": "s"}}, not {described(given)}'
        ) from None
    plain = tuple(
        (checked_text(kind, "a kind of unit"), checked_text(name, "a unit")) for kind, name in pairs
    )
    return given if given == plain else plain
