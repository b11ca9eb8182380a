"""Node-link JSON, as NetworkX, TopoHub and D3 write it."""

from typing import Any

from calp_gui.formats.importing.graph import Contents, Edge, Graph, Vertex
from calp_gui.formats.importing.json_values import attributes_of, listing, member, records, text_of
from calp_gui.formats.importing.positions import degrees_or_pixels
from calp_gui.model.errors import InputError

_SOURCE = ("source", "from", "src")
_TARGET = ("target", "to", "dst")


def read(document: dict[str, Any]) -> Contents:
    if member(document, "links") and member(document, "edges"):
        raise InputError('the file has both "links" and "edges"; remove the one that is not meant')
    key = "links" if member(document, "links") else "edges"
    about = member(document, "graph")
    about = about if isinstance(about, dict) else {}
    graph = Graph(name=text_of(member(about, "name") or member(document, "name")))
    for number, node in enumerate(listing(member(document, "nodes"), "nodes")):
        place = f"nodes[{number}]"
        fields = node if isinstance(node, dict) else {"id": node}
        identity = member(fields, "id", "name", "label")
        name = str(number) if identity is None else text_of(identity)
        graph.vertices.append(Vertex(name, attributes=attributes_of(fields, "id"), place=place))
    stated = member(document, "directed")
    directed = None if stated is None else text_of(stated).casefold() in ("true", "1")
    links = records(member(document, key), key)
    ends = [(_end(link, _SOURCE, place), _end(link, _TARGET, place)) for place, link in links]
    name_of = _names_of_ends(graph, [end for pair in ends for end in pair])
    for (place, link), (source, target) in zip(links, ends, strict=True):
        attributes = attributes_of(link, *_SOURCE, *_TARGET)
        pair = name_of[text_of(source)], name_of[text_of(target)]
        graph.edges.append(Edge(*pair, directed, attributes=attributes, place=place))
    if "demands" in about or "stats" in about:  # TopoHub
        graph.axes = degrees_or_pixels(graph.vertices)
    return Contents.either("node-link JSON", graph)


def _end(link: dict[str, Any], names: tuple[str, ...], place: str) -> Any:
    end = member(link, *names)
    if isinstance(end, dict):  # a running D3 layout puts the node itself here
        end = member(end, "id", "name")
    if end is None:
        raise InputError(f'{place}: missing key "{names[0]}"')
    return end


def _names_of_ends(graph: Graph, ends: list[Any]) -> dict[str, str]:
    """Ends are ids, except in D3 and early NetworkX files, where they are places in the list of nodes."""
    names = {text: text for text in map(text_of, ends)}
    if not graph.vertices:
        graph.vertices = [Vertex(name) for name in names]
    ids = [vertex.id for vertex in graph.vertices]
    by_place = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    # With some ids among the ends, a stray number other than 0 is more likely a mistake than a place.
    if ends and by_place and (names.keys().isdisjoint(ids) or "0" in names.keys() - ids):
        graph.notes.append("The links name their ends by place in the list of nodes, counted from 0.")
        return {text: ids[int(text)] for text in names}
    return names
