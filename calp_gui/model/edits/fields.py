"""The attributes of items as people read and type them, for the inspector and the tables."""

from collections.abc import Collection, Container
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, cast

from calp_gui.model import numbers
from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.devices import catalogue
from calp_gui.model.edits.items import item
from calp_gui.model.edits.lists import join_amounts, join_labels, join_names
from calp_gui.model.edits.roles import FIGURES, ROLE_TIPS, ROLES, role_of, without_switches
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Function, Instance, Link, Node, Ref
from calp_gui.model.wording import duration_text

Amounts = tuple[tuple[str, float], ...]
Value = str | float | bool | tuple[str, ...] | Amounts | None
YES, NO = "yes", "no"
PLACES = ("at", "delivered")  # the keys that put something at a node
_HOW_TO_TYPE = {
    "labels": ". Network > Interference fills this in.",
    "amounts": " Type it like gpu: 0.1, cpu: 2.",
}
_LONG_TIME = 1000  # from here on a time is shown as a plain number, such as "12 k"


class Noted(dict[str, str]):
    """Names to choose from, each with a few words to show beside it."""


@dataclass(frozen=True, eq=False)
class Field:
    key: str  # a dataclass field of the item, or one of x, y, device, price, output and delivered
    title: str
    form: Literal["text", "number", "choice", "flag", "name", "names", "labels", "amounts"]
    tip: str
    blank: str | None = None  # what leaving it empty means; None if it cannot be empty
    choices: tuple[str, ...] = ()
    names_of: Literal["node", "function", "device"] = "node"
    attribute: Attribute | None = None

    @property
    def advanced(self) -> bool:
        return self in (DEVICE, PRICE) or (self.attribute is not None and self.attribute.advanced)

    def title_with_unit(self, instance: Instance) -> str:
        """Such as "Capacity (bit/s)", where the document names its units."""
        unit = self.attribute and self.attribute.unit_label(dict(instance.units))
        return f"{self.title} ({unit})" if unit else self.title

    def names(self, instance: Instance) -> Collection[str]:
        """Those to choose from."""
        if self.key in PLACES:
            return without_switches(instance)
        if self is DEVICE:
            with suppress(InputError):  # entering a name says what is wrong with the user's catalogue
                return Noted({name: device.brief for name, device in catalogue().items()})
            return ()
        return instance.node if self.names_of == "node" else instance.function

    def text(self, instance: Instance, value: Value) -> str:
        """A time has its unit, as in "13.8 ns"."""
        if self.form == "labels":
            return join_labels(cast(tuple[str, ...], value or ()))
        is_time = self.attribute is not None and self.attribute.unit == "time"
        if is_time and isinstance(value, float | int) and 0 < value < _LONG_TIME:
            return duration_text(instance, value, digits=12)
        return text_of(value)


def text_of(value: Value) -> str:
    if isinstance(value, tuple):
        is_amounts = any(isinstance(member, tuple) for member in value)
        return join_amounts(cast(Amounts, value)) if is_amounts else join_names(map(str, value))
    if isinstance(value, bool):
        return YES if value else NO
    return "" if value is None else value if isinstance(value, str) else numbers.exact(value)


def attribute_fields(kind: str) -> list[Field]:
    def field(a: Attribute) -> Field:
        blank = None if a.required else a.unset or text_of(a.default)
        choices = (NO, YES) if a.form == "flag" else a.choices
        form = "number" if a.form == "whole" else a.form
        return Field(a.key, a.label, form, a.tip + _HOW_TO_TYPE.get(a.form, ""), blank, choices, attribute=a)

    return [field(attribute) for attribute in ATTRIBUTES[kind]]


_NAME = Field("id", "Name", "text", "Any text that no other item of its kind has")
# Not shown, since dragging sets them. A pasted table may still have columns with these titles.
POSITION = (
    Field("x", "X", "number", "Position on the canvas, to the right", ""),
    Field("y", "Y", "number", "Position on the canvas, downward", ""),
)
_AT = "For a source, the nodes that hold it. For other functions, the nodes allowed to compute it."
_SIZE, *_OTHERS = sorted(attribute_fields("function"), key=lambda field: field.key != "size")
_OF_NODES = {field.key: field for field in attribute_fields("node")}
# The flag `switch` is shown together with a compute of 0, as one choice of three.
ROLE = replace(
    _OF_NODES.pop("switch"),
    title="Role",
    form="choice",
    tip="\n".join(f"{role}: {tip}" for role, tip in ROLE_TIPS.items()),
    blank="",
    choices=ROLES,
)
DEVICE = Field(
    "device",
    "Device",
    "name",
    "Fills in what it sustains: compute, memory and memory bandwidth",
    "",
    names_of="device",
)
PRICE = Field("price", "Price", "number", "Of one increment. It sets the Cost, which is for one unit.", "")

FIELDS: dict[str, tuple[Field, ...]] = {
    "node": (_NAME, ROLE, DEVICE, *_OF_NODES.values(), PRICE),
    "link": (
        Field("source", "From", "name", "The node at one end"),
        Field("target", "To", "name", "The node at the other end"),
        *attribute_fields("link"),
        PRICE,
    ),
    "function": (
        _NAME,
        _SIZE,
        Field("at", "At", "names", _AT, "any node"),
        Field(
            "inputs", "Inputs", "names", "What it reads; a source reads nothing", "none", names_of="function"
        ),
        *_OTHERS,
        Field("output", "Output", "flag", "Whether every result needs it delivered", NO, choices=(NO, YES)),
        Field(
            "delivered", "Delivered at", "names", "The nodes that must receive it (the sink)", "not placed"
        ),
    ),
    "output": (
        Field("function", "Function", "name", "The value to deliver", names_of="function"),
        Field("at", "Delivered at", "name", "The node that must receive it (the sink)", "not placed"),
    ),
}


def advanced_keys(instance: Instance) -> set[str]:
    """The advanced fields that it uses. A key serves all kinds: a function's memory shows a node's."""
    keys = {attribute.key for attribute in instance.used_attributes if attribute.advanced}
    keys |= {PRICE.key} if "increment" in keys else set()
    return keys | {DEVICE.key} if keys & {"kind", "memory_bandwidth"} else keys


def shown_fields(kind: str, advanced: Container[str]) -> tuple[Field, ...]:
    return tuple(field for field in FIELDS[kind] if not field.advanced or field.key in advanced)


class Values:
    """Reads the fields of one instance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._places: dict[str, list[str | None]] = {}
        for output in instance.outputs:
            self._places.setdefault(output.function, []).append(output.at)

    def applies(self, ref: Ref, field: Field) -> bool:
        if field is PRICE:
            return getattr(item(self.instance, ref), "increment", None) is not None
        if ref.kind == "node":
            return field.key not in FIGURES or not self.instance.node[str(ref.key)].switch
        return field.attribute is None or field.attribute.on_source == "applies" or not self._is_source(ref)

    def value(self, ref: Ref, field: Field) -> Value:
        found = item(self.instance, ref)
        if field.key in ("output", "delivered"):
            places = self._places.get(str(ref.key), [])
            return bool(places) if field.key == "output" else tuple(filter(None, places))
        if field is ROLE and isinstance(found, Node):
            return role_of(found)
        if field is DEVICE and isinstance(found, Node):
            alike = self._devices.get((found.compute, found.memory, found.memory_bandwidth), [None])
            return found.kind if found.kind in alike else alike[0]
        if field is PRICE and isinstance(found, Node | Link):
            has_none = found.cost is None or found.increment is None
            return None if has_none else float(f"{(found.cost or 0) * (found.increment or 0):.12g}")
        if field.key in ("x", "y"):
            pos = getattr(found, "pos", None)
            return None if pos is None else float(pos[field.key == "y"])
        value: Value = getattr(found, field.key)
        return value if self.applies(ref, field) else None

    def text(self, ref: Ref, field: Field) -> str:
        return field.text(self.instance, self.value(ref, field))

    def blank(self, ref: Ref, field: Field) -> str:
        """What the field means for this item while it is empty."""
        if not self.applies(ref, field) or (field.key == "delivered" and ref.key not in self._places):
            return ""
        if field.key == "at" and self._is_source(ref):
            return "not placed"
        found = item(self.instance, ref)
        return "no node" if field.key == "at" and getattr(found, "at", None) == () else field.blank or ""

    @cached_property
    def _devices(self) -> dict[tuple[float | None, ...], list[str | None]]:
        """A file holds only the figures, so a node is the device whose figures it has."""
        found: dict[tuple[float | None, ...], list[str | None]] = {}
        with suppress(InputError):  # such as a document without units
            for name, device in catalogue().items():
                values = device.node_values(dict(self.instance.units))
                found.setdefault(
                    (values["compute"], values["memory"], values["memory_bandwidth"]), []
                ).append(name)
        return found

    def _is_source(self, ref: Ref) -> bool:
        found = item(self.instance, ref)
        return isinstance(found, Function) and found.is_source
