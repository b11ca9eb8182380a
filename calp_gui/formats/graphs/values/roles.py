"""The roles that a user may give to the columns of a table, or to the attributes of a graph.

To give a role is to rename the column, so that all which follows reads it like any other.
"""

import re
from collections.abc import Mapping, Sequence

from calp_gui.formats.graphs.graph import Graph, Item, folded
from calp_gui.formats.graphs.notes import listed, quoted
from calp_gui.formats.graphs.raw_file import FileColumn
from calp_gui.formats.graphs.values.vocabulary import attribute_named, is_no_data
from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.errors import InputError

IGNORE = "ignore"
TABLE_ROLES = ("from", "to", "name", "inputs", "readers", "neighbours")
ATTRIBUTE_ROLES = (
    *dict.fromkeys(a.key for kind in ("link", "function", "node") for a in ATTRIBUTES[kind]),
    *("device", "type", "length", "count", "status", "label", "latitude", "longitude", IGNORE),
)
_UNIT = re.compile(r"\s*[(\[].+[)\]]\s*$")


def role_name(role: str, old_name: str, allowed: Sequence[str]) -> str:
    """The column's new name. It keeps its unit, unless the role has one, as in "delay (ms)"."""
    bare = next((each for each in allowed if folded(each) == folded(_UNIT.sub("", role))), None)
    if bare is None:
        raise InputError(f"there is no role {quoted(role)}; there are {', '.join(allowed)}")
    unit = _UNIT.search(role) or _UNIT.search(old_name)
    return f"{bare} {unit[0].strip()}" if unit and bare not in (*TABLE_ROLES, IGNORE) else bare


def renamed(names: Sequence[str], new_names: Mapping[int, str]) -> list[str]:
    """A column that would compete with a renamed one steps back."""

    def role(name: str) -> str:
        return attribute_named(name, "link", "function", "node") or folded(name)

    taken = {role(name) for name in new_names.values()}
    return [
        new_names.get(at) or (f"other {name}" if role(name) in taken else name)
        for at, name in enumerate(names)
    ]


def attribute_columns(graphs: Sequence[Graph]) -> list[FileColumn]:
    """The attributes that hold numbers, with the first of each."""
    examples: dict[str, str] = {}
    for graph in graphs:
        for where, items in () if graph.own_role else _groups(graph):
            for item in items:
                for name, value in item.attributes.items():
                    if value.strip()[:1].isdigit() and not is_no_data(name, where):
                        examples.setdefault(f"{where} {name}", value)
    return [FileColumn(name, example) for name, example in examples.items()]


def assign_roles(graphs: Sequence[Graph], roles: Mapping[str, str]) -> None:
    """An attribute goes by its name, or by "node size" or "edge size" where both have it."""
    unmatched = dict(roles)
    for graph in graphs if roles else ():
        for where, items in _groups(graph):
            names = list(dict.fromkeys(name for item in items for name in item.attributes))
            new_names = {}
            for at, name in enumerate(names):
                for column, role in roles.items():
                    if folded(column) in (folded(name), where + folded(name)):
                        new_names[at] = role_name(role, name, ATTRIBUTE_ROLES)
                        unmatched.pop(column, None)
            graph.assigned.update(f"{where} {name}" for name in new_names.values())
            new = dict(zip(names, renamed(names, new_names), strict=True))
            for item in items:
                item.attributes = {new[k]: text for k, text in item.attributes.items() if new[k] != IGNORE}
    for column in unmatched:
        there = listed(quoted(each.name) for each in attribute_columns(graphs)) or "none"
        raise InputError(f"there is no attribute {quoted(column)}; those with numbers are {there}")


def _groups(graph: Graph) -> list[tuple[str, Sequence[Item]]]:
    return [("node", graph.vertices), ("edge", graph.edges)]
