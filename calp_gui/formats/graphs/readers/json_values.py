"""Picking through JSON that other programs wrote, with errors that name the place."""

import json
from typing import Any

from calp_gui.formats.graphs.graph import folded
from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.errors import InputError

_TABLES = {folded(a.key) for kind in ATTRIBUTES.values() for a in kind if a.form == "amounts"}


def member(parent: dict[str, Any], *names: str) -> Any:
    """The value under the first of these keys, named in folded form; None if there is none."""
    found = (value for name in names for key, value in parent.items() if folded(key) == name)
    return next((value for value in found if value is not None), None)


def elements(value: Any, place: str) -> list[Any]:
    if value is not None and not isinstance(value, list):
        raise InputError(f"{place}: expected a list")
    return value or []


def record(value: Any, place: str) -> dict[str, Any]:
    if value is not None and not isinstance(value, dict):
        raise InputError(f"{place}: expected an object")
    return value or {}


def records(value: Any, place: str) -> list[tuple[str, dict[str, Any]]]:
    """The objects of a list, each after its place."""
    places = ((f"{place}[{number}]", item) for number, item in enumerate(elements(value, place)))
    return [(inner, record(item, inner)) for inner, item in places]


def text_of(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False)


def text_under(parent: dict[str, Any], *names: str) -> str:
    return text_of(member(parent, *names))


def attributes_of(item: dict[str, Any], *without: str) -> dict[str, str]:
    """Values as text. Those of an inner object are named like "properties.capacity"."""
    found = {}
    for key, value in item.items():
        if folded(key) in without:
            continue
        if isinstance(value, dict) and folded(key) not in _TABLES:
            found.update({f"{key}.{inner}": text_of(member_value) for inner, member_value in value.items()})
        else:
            found[key] = text_of(value)
    return found
