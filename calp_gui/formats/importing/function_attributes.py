"""What a file states about each function, and the two things that a plain "size" may be instead."""

from collections.abc import Mapping, Sequence
from typing import Any

from calp_gui.formats.graphs.graph import Graph, Item, Vertex, folded
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.importing.attribute_reader import AttributeReader, Where
from calp_gui.model.attributes import attribute
from calp_gui.model.wording import listing

_WORK = attribute("function", "work")


def stated_by_nodes(
    graph: Graph, vertices: Sequence[Vertex], reader: AttributeReader
) -> list[dict[str, Any]]:
    """A node's plain "size" is not always that of its value."""
    works: list[float | None] = []
    if not is_drawn_size(graph, vertices, "node", reader) and (
        name := _size_that_is_work(graph, vertices, reader)
    ):
        reader.notes.append(
            f"Nodes and edges both have a {quoted(name)}, as in SimGrid and daggen, so a node's was "
            "taken as its "
            "work. If it is the size of its value, give it the role size."
        )
        works = reader.values(vertices, "node", _WORK, name)
    stated = reader.all_values(vertices, "node", "function")
    for values, work in zip(stated, works, strict=False):
        values.update({} if work is None else {"work": work})
    return stated


def _plain_size(graph: Graph, items: Sequence[Item], where: Where) -> str | None:
    """The attribute that is named just "size", unless we wrote it or the user gave it that role."""
    name = next((name for item in items for name in item.attributes if folded(name) == "size"), None)
    return None if graph.own_role or f"{where} {name}" in graph.assigned else name


def is_drawn_size(graph: Graph, items: Sequence[Item], where: Where, reader: AttributeReader) -> bool:
    """Gephi, igraph and sigma.js save how large a thing is drawn, beside its colour. That is left out."""
    name = _plain_size(graph, items, where)
    beside = {folded(other) for item in items if name in item.attributes for other in item.attributes}
    if (
        name is None
        or not graph.draws_sizes
        or not (beside >= {"r", "g", "b"} or beside & {"color", "colour"})
    ):
        return False
    reader.notes.append(
        f"The {quoted(name)} of the {where}s stands beside a colour, so it only says how large they "
        "are drawn. "
        "If it is data, give it the role size."
    )
    reader.mark(where, [name])
    return True


def _size_that_is_work(graph: Graph, vertices: Sequence[Vertex], reader: AttributeReader) -> str | None:
    """A node's size is not that of its data if every edge has a size, and most differ from it."""
    name = _plain_size(graph, vertices, "node")
    if name is None or not graph.edges or reader.names_for(vertices, "node", _WORK):
        return None
    own = {vertex.id: vertex.get("size") for vertex in vertices}
    pairs = [(edge.get("size"), own[edge.source]) for edge in graph.edges]
    differing = [sent != size for sent, size in pairs if size]
    return name if all(sent for sent, _ in pairs) and 2 * sum(differing) >= len(differing) > 0 else None


def add_what_edges_state(
    graph: Graph, names: Mapping[str, str], stated: Mapping[str, dict[str, Any]], reader: AttributeReader
) -> None:
    """In a table with one edge a row, the work and the memory are those of the task that reads."""
    taken = set()
    for edge, values in zip(
        graph.edges, reader.all_values(graph.edges, "edge", "function", "size"), strict=True
    ):
        for key, value in values.items():
            taken.add(key)
            if stated[names[edge.target]].setdefault(key, value) != value:
                raise edge.error(
                    f"the {key} of {quoted(names[edge.target])} differs from that stated elsewhere"
                )
    if taken:
        reader.notes.append(f"An edge's {listing(sorted(taken))} is that of the function that it leads to.")
