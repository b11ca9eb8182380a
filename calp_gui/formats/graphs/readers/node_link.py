"""Node-link JSON, as NetworkX, TopoHub, D3, Cytoscape and Graphology write it."""

from typing import Any

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex, folded
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.readers.json_values import (
    attributes_of,
    elements,
    member,
    records,
    text_of,
    text_under,
)
from calp_gui.formats.graphs.readers.sndlib import drop_uninstalled
from calp_gui.formats.graphs.values.coordinates import degrees_or_pixels, has_degrees
from calp_gui.model.errors import InputError

_SOURCE = ("source", "from", "src")
_TARGET = ("target", "to", "dst")


def claims(file: RawFile) -> bool:
    document = file.json if file.is_json else {}
    return member(document, "links", "edges") is not None or isinstance(member(document, "elements"), dict)


def read(document: dict[str, Any]) -> Contents:
    if member(document, "links", "edges") is None and isinstance(inner := member(document, "elements"), dict):
        document = {"graph": member(document, "data"), **document, **inner}  # Cytoscape
    if member(document, "links") and member(document, "edges"):
        raise InputError('the file has both "links" and "edges"; remove the one that is not meant')
    key = "links" if member(document, "links") else "edges"
    about = member(document, "graph", "attributes")
    about = about if isinstance(about, dict) else {}
    graph = Graph(name=text_of(member(about, "name") or member(document, "name")))
    has_ids = False
    for number, node in enumerate(elements(member(document, "nodes"), "nodes")):
        outer = node if isinstance(node, dict) else {"id": node}
        fields = _unwrapped(outer)
        # Graphology names a node by its key, and an "id" among its attributes is only data.
        is_keyed = "key" in outer and "attributes" in outer
        identity = outer["key"] if is_keyed else member(fields, "id")
        if identity is None:
            identity = member(outer, "name", "label", "key")
        has_ids |= member(fields, "id", "key") is not None or isinstance(identity, int)
        name = str(number) if identity is None else text_of(identity)
        graph.vertices.append(Vertex(name, attributes=attributes_of(fields, "id"), place=f"nodes[{number}]"))
    directed = _directed(document)
    links = [(place, _unwrapped(link)) for place, link in records(member(document, key), key)]
    ends = [(_end(link, _SOURCE, place), _end(link, _TARGET, place)) for place, link in links]
    name_of = _names_of_ends(graph, [end for pair in ends for end in pair], has_ids or not graph.vertices)
    for (place, link), (source, target) in zip(links, ends, strict=True):
        attributes = attributes_of(link, *_SOURCE, *_TARGET, "directed", "undirected")
        pair = name_of[text_of(source)], name_of[text_of(target)]
        one_way = False if member(link, "undirected") is True else directed
        if isinstance(own := member(link, "directed"), bool):
            one_way = own
        graph.edges.append(Edge(*pair, one_way, attributes=attributes, place=place))
    if "demands" in about or "stats" in about:  # TopoHub
        graph.axes = degrees_or_pixels(graph.vertices)
        # It works out "dist" even from pixels, and "ecmp" is the outcome of its own routing.
        derived = ("ecmp_",) if has_degrees(graph) else ("ecmp_", "dist")
        for edge in graph.edges:
            edge.attributes = {k: text for k, text in edge.attributes.items() if not k.startswith(derived)}
    elif member(document, "elements"):  # Cytoscape
        graph.axes = "y down"
    graph.has_parallel_edges = member(document, "multigraph") is True
    for name in {name for edge in graph.edges for name in edge.attributes}:
        if folded(name).endswith("installedcapacity"):
            drop_uninstalled(graph, name)
    return Contents.either("node-link JSON", graph)


def _unwrapped(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape keeps an item's values under "data", and Graphology under "attributes"."""
    inner = member(item, "data", "attributes")
    if not isinstance(inner, dict):
        return item
    return inner | {key: value for key, value in item.items() if value is not inner}


def _directed(document: dict[str, Any]) -> bool | None:
    if (stated := member(document, "directed")) is not None:
        return text_of(stated).casefold() in ("true", "1")
    options = member(document, "options")  # Graphology; a mixed graph marks its undirected edges
    kind = text_under(options, "type") if isinstance(options, dict) else ""
    return {"directed": True, "mixed": True, "undirected": False}.get(kind)


def _end(link: dict[str, Any], names: tuple[str, ...], place: str) -> Any:
    end = member(link, *names)
    if isinstance(end, dict):  # a running D3 layout puts the node itself here
        end = member(end, "id", "name")
    if end is None:
        raise InputError(f'{place}: missing key "{names[0]}"')
    return end


def _names_of_ends(graph: Graph, ends: list[Any], has_ids: bool) -> dict[str, str]:
    """Ends are ids, except in D3 and early NetworkX files, where they are places in the list of nodes."""
    names = {text: text for text in map(text_of, ends)}
    graph.vertices = graph.vertices or [Vertex(name) for name in names]
    ids = [vertex.id for vertex in graph.vertices]
    by_place = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    # If some ends are ids, an unknown number other than 0 is taken for a mistake, not an index.
    if ends and by_place and (not has_ids or names.keys().isdisjoint(ids) or "0" in names.keys() - ids):
        graph.notes.append("The links name their ends by place in the list of nodes, counted from 0.")
        return {text: ids[int(text)] for text in names}
    return names
