"""Edits given as the text of fields, typed into the inspector or a table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from calp_gui.model import numbers
from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.collectives import operation_of
from calp_gui.model.devices import find_device, with_device
from calp_gui.model.edits.fields import DEVICE, NO, PLACES, PRICE, ROLE, YES, Field, Value, Values
from calp_gui.model.edits.items import change_each, item, rename_all, switch_reason
from calp_gui.model.edits.lists import split_amounts, split_labels, split_names
from calp_gui.model.edits.roles import last_limited, role_of, role_values
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Function, Instance, Link, Node, Output, Ref
from calp_gui.model.needs import need_scale
from calp_gui.model.rules import hardware_fault, source_fault
from calp_gui.model.units import UnitsMissing, parse_quantity
from calp_gui.model.wording import listing

Entries = Mapping[Ref, Mapping[Field, str]]

_SYNONYMS = {"true": YES, "1": YES, "false": NO, "0": NO, "oneway": "one-way", "one way": "one-way"}
_CURRENCY = re.compile(r"^\s*[$€£¥₹]|[$€£¥₹]\s*$")
_BANDWIDTH = re.compile(r"(?i)(algbw|busbw)?(.*(?:b|bits?|bytes?)(?:ps|\s*/\s*\w+))\s*(algbw|busbw)?")
_PER_SECOND = re.compile(r"(?i)(?:fps|hz)$")
_RATE = re.compile(r"(?i)(.*?)(?:results?|chunks?|tokens?|tok)?(?:(?:/\s*|\s(?:per|an?)\s+)([^\W\d]+))?")


class EntryError(InputError):
    """Says which field of which item was refused."""

    def __init__(self, reason: str, ref: Ref, field: Field) -> None:
        super().__init__(reason)
        self.ref, self.field = ref, field


def enter(instance: Instance, entries: Entries) -> Instance:
    """Applies all entries or none. Names change first, so other entries use the new ones."""
    renamed = new_refs(entries)
    for kind in {ref.kind for ref in renamed}:
        names = {str(old.key): str(new.key) for old, new in renamed.items() if old.kind == kind}
        instance = rename_all(instance, kind, names)
    shown, model = Values(instance), last_limited(instance)
    changes: dict[Ref, dict[str, Any]] = {}
    for given, texts in entries.items():
        ref, parsed = renamed.get(given, given), {}
        for field, text in texts.items():
            try:
                parsed[field] = str(ref.key) if field.key == "id" else parse_field(instance, field, text)
            except InputError as error:
                raise EntryError(str(error), given, field) from error
        # What looks the same is left alone, as a field may show less than the item holds.
        same = {f.key for f, value in parsed.items() if f.text(instance, value) == shown.text(ref, f)}
        if any(f.key == "inputs" and f.key not in same for f in parsed):
            same.discard("at")  # or becoming a source, or ceasing to be one, would clear it
        changes[ref] = {f.key: value for f, value in parsed.items() if f.key not in same}
        _merge_position(instance, ref, changes[ref])
        _check_source(instance, given, ref, parsed)
        if changes[ref] and isinstance(old := item(instance, ref), Node | Link):
            first = next(f for f in parsed if f.key not in same and f.key != "id")
            try:
                changes[ref] = _hardware(
                    old, _with_cost(old, _with_figures(instance, old, changes[ref])), model
                )
            except InputError as error:
                raise EntryError(str(error), given, first) from error
    deliveries = {
        str(ref.key): (values.pop("output", None), values.pop("delivered", None))
        for ref, values in changes.items()
        if "output" in values or "delivered" in values
    }
    return _with_deliveries(change_each(instance, changes), deliveries)


def new_refs(entries: Entries) -> dict[Ref, Ref]:
    """What the items that these entries rename are called afterwards."""
    return {
        ref: Ref(ref.kind, text.strip())
        for ref, texts in entries.items()
        for field, text in texts.items()
        if field.key == "id" and text != ref.key
    }


def parse_field(instance: Instance, field: Field, text: str) -> Value:
    known = instance.node if field.names_of == "node" else instance.function

    def existing(name: str) -> str:
        if name not in known and (name := name.strip()) not in known:
            raise InputError(f'there is no {field.names_of} named "{name}"')
        if field.key in PLACES and (reason := switch_reason(instance, name)):
            raise InputError(reason)
        return name

    if field is DEVICE:
        return find_device(text.strip()).name if text.strip() else None
    if field.form == "text":
        return text.strip()
    if field.attribute and field.form in ("labels", "amounts"):
        return _parse_list(instance, field.attribute, text)
    if field.form == "names":
        names = tuple(existing(name) for name in split_names(text) if name in known or name.strip())
        return names or (None if field.key == "at" else ())
    if field.form == "name" and (text in known or text.strip()):
        return existing(text)
    word = text.strip().casefold()
    if not word and field.blank is None:
        raise InputError(f'"{field.title}" cannot be empty')
    if not word or word == field.blank:
        return field.attribute.default if field.attribute else False if field.form == "flag" else None
    if field.choices:
        if (choice := _SYNONYMS.get(word, word)) in (YES, NO) and field is ROLE:
            return choice == YES  # from a column titled "switch"
        if choice not in field.choices:
            raise InputError(f'"{text}" is not one of {", ".join(field.choices)}')
        return choice == YES if field.form == "flag" else choice
    text = _CURRENCY.sub("", text) if field.key in ("cost", PRICE.key) else text
    number = parse_amount(instance, field.attribute.unit if field.attribute else "", text) + 0.0
    if field.attribute and (fault := field.attribute.fault(number)):
        raise InputError(fault)
    return int(number) if field.attribute and field.attribute.form == "whole" else number


def parse_amount(instance: Instance, kind: str, text: str) -> float:
    """A number or a quantity, in the document's units. Time counts in seconds unless those say otherwise."""
    return parse_quantity(text, kind, {"time": "s"} | dict(instance.units))


def parse_rate(instance: Instance, text: str) -> float:
    """Results per unit of the document's time, from such as "30", "30 fps" or "1800 results a minute"."""
    if (operation := operation_of(instance)) and (speed := _BANDWIDTH.fullmatch(text.strip())):
        bus = operation.bus_factor if "busbw" in text.casefold() else 1.0
        return parse_amount(instance, "size/time", speed[2]) / bus / operation.chunk
    found = _RATE.fullmatch(_PER_SECOND.sub("/s", text.strip()))
    count, period = found.groups() if found else (text, None)
    try:
        return numbers.parse(count) / (parse_amount(instance, "time", f"1 {period}") if period else 1.0)
    except InputError as error:
        if not period and any(map(str.isdigit, count)) and not any(map(str.isalpha, count)):
            raise
        raise InputError(f'"{text.strip()}" is not a rate; type it like 30, 30/s or 1800/min') from error


def parse_need(instance: Instance, text: str) -> float:
    """Like `parse_rate`, but a count is in the unit of `need_scale` unless it says otherwise."""
    if operation := operation_of(instance):
        if "chunk" in text.casefold() or _BANDWIDTH.fullmatch(text.strip()):
            return parse_rate(instance, text)
        text = re.sub(rf"(?i)(?:{operation.collective}|buffer)s?", "", text)
    elif (found := _RATE.fullmatch(_PER_SECOND.sub("/s", text.strip()))) and found[2]:  # it names its period
        return parse_rate(instance, text)
    return parse_rate(instance, text) * need_scale(instance)[0]


def _parse_list(instance: Instance, attribute: Attribute, text: str) -> Value:
    value: Value
    if attribute.form == "labels":
        value = split_labels(text)
    else:
        value = tuple(
            (name, parse_amount(instance, attribute.unit, each)) for name, each in split_amounts(text)
        )
    if fault := attribute.fault(value):
        raise InputError(fault)
    return value


def _with_figures(instance: Instance, old: Node | Link, values: dict[str, Any]) -> dict[str, Any]:
    """Turns a device into attributes, under those that were typed with it."""
    if not (name := values.pop(DEVICE.key, None)) or not isinstance(old, Node):
        return values
    try:
        [made] = with_device(Instance((old,), units=instance.units), [old.id], find_device(name)).nodes
    except UnitsMissing as missing:
        missing.args = (f"a device needs the document to have units of {listing(list(missing.units))}",)
        raise
    figures = {
        a.key: a.of(made) for a in ATTRIBUTES["node"] if a.of(made) != a.of(old) and a is not ROLE.attribute
    }
    stated = {key: value for key, value in values.items() if value not in (None, "") or key not in figures}
    return {ROLE.key: "computer"} | figures | stated


def _with_cost(old: Node | Link, values: dict[str, Any]) -> dict[str, Any]:
    """Turns the price of an increment into the cost of a unit, unless that was typed with it."""
    if PRICE.key not in values:
        return values
    price, increment = values.pop(PRICE.key), values.get("increment", old.increment)
    if price is None:
        return {"cost": None if isinstance(old, Node) else 1.0} | values if increment else values
    if not increment:
        raise InputError("a price is for one increment, so give that first")
    if price < 0:
        raise InputError(f"price must not be negative, but is {price:g}")
    return {"cost": float(f"{price / increment:.15g}")} | values


def _hardware(old: Node | Link, values: dict[str, Any], model: Node | None) -> dict[str, Any]:
    """Turns a role into attributes, under those that were typed with it, and checks that all go together."""
    role: Any = None
    if isinstance(old, Node) and ROLE.key in values:
        role = values.pop(ROLE.key)
        if isinstance(role, bool):
            role = "switch" if role else "computer" if old.switch and values.get("compute") != 0 else None
            values = {"switch": False} | values if role is None else values
        if role:
            stated = {key: value for key, value in values.items() if value is not None or role == "computer"}
            values |= role_values(old, role, None if "compute" in values else model) | stated
    new = replace(old, **values)
    if fault := hardware_fault(new):
        raise InputError(fault)
    if role and isinstance(new, Node) and role_of(new) != role:
        raise InputError(f"a {role} cannot have a compute of {numbers.short(new.compute or 0)}")
    return values


def _check_source(instance: Instance, given: Ref, ref: Ref, parsed: Mapping[Field, Value]) -> None:
    """Refuses here what `change_each` would, so that the error can name the field."""
    if ref.kind == "function":
        inputs = next((value for f, value in parsed.items() if f.key == "inputs"), None)
        is_source = instance.function[str(ref.key)].is_source if inputs is None else not inputs
        for field, value in parsed.items() if is_source else ():
            values: dict[str, Any] = {field.key: value}
            if field.attribute and (fault := source_fault(replace(Function(""), **values))):
                raise EntryError(fault, given, field)


def _merge_position(instance: Instance, ref: Ref, values: dict[str, Any]) -> None:
    x, y = values.pop("x", None), values.pop("y", None)
    if x is not None or y is not None:
        old = getattr(item(instance, ref), "pos", None) or (0.0, 0.0)
        values["pos"] = (old[0] if x is None else x, old[1] if y is None else y)


def _with_deliveries(
    instance: Instance, deliveries: Mapping[str, tuple[bool | None, tuple[str, ...] | None]]
) -> Instance:
    """For each function, a new answer to "is it an output?", new places, or both."""
    if not deliveries:
        return instance
    fresh: dict[str, list[Output]] = {}
    for name, (is_output, places) in deliveries.items():
        unplaced = [instance.sink if is_output else None]
        fresh[name] = [] if is_output is False else [Output(name, at) for at in places or unplaced]
    outputs: list[Output] = []
    for output in instance.outputs:
        outputs += fresh.pop(output.function, []) if output.function in deliveries else [output]
    return replace(instance, outputs=(*outputs, *(output for new in fresh.values() for output in new)))
