"""What differs between two instances. Positions, names and notes are no part of a design."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.instance import Instance, Link, Ref
from calp_gui.model.units import Unit, document_unit

_CONVERSION = 1e-12  # what a change of units may round away
_Pair = tuple[Any, Any]  # an item's key in each instance, or None where it is missing


class Change(NamedTuple):
    kind: Literal["node", "link", "function", "output", "limits", "units"]
    how: Literal["added", "removed", "changed"]
    old: Ref | None = None  # the item in the first instance
    new: Ref | None = None
    key: str = ""  # the file's key whose value changed
    before: Any = None
    after: Any = None


def changes(a: Instance, b: Instance) -> list[Change]:
    """Nodes and functions are matched by id and links by their ends, so the order in a file is no change."""
    found = [
        Change("units", "changed", key=kind, before=a.unit(kind), after=b.unit(kind))
        for kind in sorted(dict(a.units + b.units))
        if a.unit(kind) != b.unit(kind)
    ]
    pairs: dict[Literal["node", "link", "function", "output"], Sequence[_Pair]] = {
        "node": _by_id(a.node, b.node),
        "link": _matched(a.links, b.links, _whole_link, _route, _ends),
        "function": _by_id(a.function, b.function),
        "output": _matched(a.outputs, b.outputs, lambda output: output, lambda output: output.function),
    }
    for kind, matched in pairs.items():
        olds, news, scales = _items(a, kind), _items(b, kind), _scales(a, b, kind)
        for old, new in matched:
            if old is None:
                found.append(Change(kind, "added", None, Ref(kind, new)))
            elif new is None:
                found.append(Change(kind, "removed", Ref(kind, old)))
            elif olds[old] != news[new] or a.units != b.units:
                for values in _differing(kind, olds[old], news[new], scales):
                    found.append(Change(kind, "changed", Ref(kind, old), Ref(kind, new), *values))
    limits = list(_differing("limits", a.limits, b.limits, _scales(a, b, "limits")))
    needed, time = (a.required_rate, b.required_rate), conversion(a, b, "time") or 1.0
    if not math.isclose((needed[0] or 0.0) * time, needed[1] or 0.0, rel_tol=_CONVERSION):
        limits.append(("required_rate", *needed))
    if a.batch != b.batch:
        limits.append(("batch", a.batch, b.batch))
    return found + [Change("limits", "changed", None, None, *values) for values in limits]


def conversion(a: Instance, b: Instance, kind: str) -> float | None:
    """What turns an amount in the units of `b` into those of `a`. None if their labels do not tell."""
    if all(a.unit(part) == b.unit(part) for part in kind.split("/")):
        return 1.0
    own, other = _unit(a, kind), _unit(b, kind)
    return float(other.factor / own.factor) if own and other and own.bases == other.bases else None


def _unit(instance: Instance, kind: str) -> Unit | None:
    return document_unit(kind, {**dict(instance.units), "time": instance.unit("time") or "s"})


def _scales(a: Instance, b: Instance, kind: str) -> dict[Attribute, float]:
    return {one: (one.unit and conversion(a, b, one.unit)) or 1.0 for one in ATTRIBUTES.get(kind, ())}


def _items(instance: Instance, kind: str) -> Any:
    by_kind = {"node": instance.node, "link": instance.links, "function": instance.function}
    return by_kind.get(kind, instance.outputs)


def _differing(
    kind: str, old: Any, new: Any, scales: dict[Attribute, float]
) -> Iterator[tuple[str, Any, Any]]:
    if kind == "function":
        if old.inputs != new.inputs:
            yield "inputs", old.inputs, new.inputs
        if (old.at is None) != (new.at is None) or set(old.at or ()) != set(new.at or ()):
            yield "at", old.at, new.at
    elif kind == "output" and old.at != new.at:
        yield "at", old.at, new.at
    for attribute, scale in scales.items():
        unread = attribute.on_source != "applies" and old.is_source and new.is_source
        if not unread and not _same(
            attribute, before := attribute.of(old), after := attribute.of(new), scale
        ):
            yield attribute.key, before, after


def _same(attribute: Attribute, before: Any, after: Any, scale: float) -> bool:
    def close(one: float, other: float) -> bool:
        return one == other if scale == 1 else math.isclose(one, other * scale, rel_tol=_CONVERSION)

    if attribute.form == "labels":
        return set(before) == set(after)
    if attribute.form == "amounts":
        old, new = dict(before), dict(after)
        return old.keys() == new.keys() and all(close(old[name], new[name]) for name in old)
    if attribute.form == "number" and before is not None and after is not None:
        return close(before, after)
    return bool(before == after)


def _by_id(olds: Any, news: Any) -> list[_Pair]:
    return [(name if name in olds else None, name if name in news else None) for name in {**olds, **news}]


def _matched(olds: Sequence[Any], news: Sequence[Any], *keys: Callable[[Any], Hashable]) -> list[_Pair]:
    """Pairs the places of items with an equal first key, then those that are left by the next key."""
    partner: dict[int, int] = {}
    free = list(range(len(news)))
    for key in keys:
        waiting: dict[Hashable, list[int]] = defaultdict(list)
        for new in reversed(free):
            waiting[key(news[new])].append(new)
        for old, item in enumerate(olds):
            if old not in partner and (alike := waiting.get(key(item))) and _may_pair(item, news[alike[-1]]):
                partner[old] = alike.pop()
        free = sorted(new for alike in waiting.values() for new in alike)
    return [*((old, partner.get(old)) for old in range(len(olds))), *((None, new) for new in free)]


def _may_pair(old: object, new: object) -> bool:
    """A one-way link that is turned round is another link."""
    one_way = isinstance(old, Link) and isinstance(new, Link) and old.mode == new.mode == "one-way"
    return not one_way or _route(old) == _route(new)


def _ends(link: Link) -> Hashable:
    return frozenset((link.source, link.target))


def _route(link: Any) -> Hashable:
    return (link.source, link.target) if link.mode == "one-way" else _ends(link)


def _whole_link(link: Link) -> Hashable:
    return _route(link), replace(link, source="", target="", channels=tuple(sorted(link.channels)))
