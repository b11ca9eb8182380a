"""What a file states about each function, and the two things that a plain "size" may be instead."""

from collections.abc import Mapping, Sequence
from typing import Any

from calp_gui.formats.graphs.graph import Item, Vertex, folded
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.importing.attribute_reader import AttributeReader, names_of, where_of
from calp_gui.model.attributes import attribute
from calp_gui.model.wording import listing

Stated = dict[str, dict[str, Any]]  # by function, the fields that it has so far
_WORK = attribute("function", "work")


def stated_of_functions(
    vertices: Sequence[Vertex], names: Mapping[str, str], reader: AttributeReader
) -> Stated:
    """In a table with one edge a row, the work and the memory are those of the task that reads."""
    edges, works, taken = reader.graph.edges, _sizes_as_work(vertices, reader), set[str]()
    stated = dict(zip((names[v.id] for v in vertices), reader.all_values(vertices, "function"), strict=True))
    for values, work in zip(stated.values(), works, strict=False):
        values.update({} if work is None else {"work": work})
    for edge, values in zip(edges, reader.all_values(edges, "function", "size"), strict=True):
        taken |= values.keys()
        for key, value in values.items():
            if stated[name := names[edge.target]].setdefault(key, value) != value:
                raise edge.error(f"the {key} of {quoted(name)} differs from that stated elsewhere")
    if taken:
        reader.notes.append(f"An edge's {listing(sorted(taken))} is that of the function that it leads to.")
    return stated


def plain_size(items: Sequence[Item], reader: AttributeReader) -> str | None:
    """The attribute that is named just "size", unless we wrote it or the user gave it that role.

    Gephi, igraph and sigma.js save how large a thing is drawn, beside its colour. That is left out.
    """
    graph, where = reader.graph, where_of(items)
    name = next((name for name in names_of(items) if folded(name) == "size"), None)
    if name is None or graph.own_role or f"{where} {name}" in graph.assigned:
        return None
    beside = {folded(other) for item in items if name in item.attributes for other in item.attributes}
    if not (graph.draws_sizes and (beside >= {"r", "g", "b"} or beside & {"color", "colour"})):
        return name
    reader.notes.append(
        f"The {quoted(name)} of the {where}s stands beside a colour, so it only says how large they "
        "are drawn. If it is data, give it the role size."
    )
    reader.mark(where, [name])
    return None


def _sizes_as_work(vertices: Sequence[Vertex], reader: AttributeReader) -> list[float | None]:
    """A node's size is not that of its data if every edge has a size, and most differ from it."""
    if not (name := plain_size(vertices, reader)) or reader.names_for(vertices, _WORK):
        return []
    own = {vertex.id: vertex.get("size") for vertex in vertices}
    pairs = [(edge.get("size"), own[edge.source]) for edge in reader.graph.edges]
    differing = [sent != size for sent, size in pairs if size]
    if not (all(sent for sent, _ in pairs) and 2 * sum(differing) >= len(differing) > 0):
        return []
    reader.notes.append(
        f"Nodes and edges both have a {quoted(name)}, as in SimGrid and daggen, so a node's was "
        "taken as its work. If it is the size of its value, give it the role size."
    )
    return reader.values(vertices, _WORK, name)
