"""Bringing the two halves of an instance to the same units."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from calp_gui.formats.graphs.notes import quoted
from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.instance import Instance
from calp_gui.model.units import document_unit, scaled


def in_units_of(half: Instance, other: Instance, notes: list[str]) -> Instance:
    """Converts where both have a unit for the same thing, such as bytes and bits."""
    own, theirs = dict(half.units), dict(other.units)
    factors = {}
    for kind in own:
        old, new = document_unit(kind, own), document_unit(kind, theirs)
        if old and new and old.bases == new.bases and own[kind] != theirs[kind]:
            factors[kind] = old.factor / new.factor
            notes += [f"Converted from {quoted(own[kind])} to {quoted(theirs[kind])}."] * (factors[kind] != 1)

    def converted(kind: str) -> tuple[Any, ...]:
        items: list[Any] = list(half.items(kind))
        for each in ATTRIBUTES[kind]:
            top, _, bottom = each.unit.partition("/")
            if (factor := Fraction(factors.get(top, 1)) / factors.get(bottom, 1)) != 1:
                items = [replace(i, **{each.key: _times(each.of(i), factor)}) for i in items]
        return tuple(items)

    return replace(
        half,
        nodes=converted("node"),
        links=converted("link"),
        functions=converted("function"),
        limits=converted("limits")[0],
        required_rate=_times(half.required_rate, 1 / Fraction(factors.get("time", 1))),
        units=tuple((kind, theirs[kind] if kind in factors else own[kind]) for kind in own),
    )


def _times(value: Any, factor: Fraction) -> Any:
    if isinstance(value, tuple):
        return tuple((name, scaled(amount, factor)) for name, amount in value)
    return value and scaled(value, factor)


def common_units(
    wires: Instance, steps: Instance, halves: list[Instance], notes: list[str]
) -> tuple[tuple[str, str], ...]:
    """Points out what is compared but may not count the same thing. Units that clash are dropped."""
    has_memory = any(n.memory for n in wires.nodes) and any(f.memory for f in steps.functions)
    compared = {
        "size": ("Capacities", "sizes", wires.links and steps.functions),
        "work": ("Compute limits", "works", steps.functions and any(node.compute for node in wires.nodes)),
        "memory": ("Memories", "the functions' needs", has_memory),
    }
    for kind, (supply, demand, both) in compared.items():
        ours, theirs = (
            f"in {quoted(h.unit(kind))}" if h.unit(kind) else "plain numbers" for h in (wires, steps)
        )
        if both and ours != theirs:
            differ = f"{supply} are {ours} and {demand} are {theirs}."
            notes.append(f"{differ} The rate is right only if both count the same thing.")
    units = {kind: label for half in halves for kind, label in half.units}
    clashing = {kind for half in halves for kind, label in half.units if label != units[kind]}
    return tuple((kind, label) for kind, label in units.items() if kind not in clashing)
