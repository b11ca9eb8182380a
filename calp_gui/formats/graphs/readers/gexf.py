"""GEXF 1.0 to 1.3, Gephi's format."""

from xml.etree.ElementTree import Element

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.readers.xml_tree import PLACE, parse_xml, text_at
from calp_gui.model.errors import InputError
from calp_gui.model.wording import counted

# Version 1.0 says "dir" and "dou" for directed and mutual, and "sim" for undirected.
_DIRECTED = ("directed", "dir")
_MUTUAL = ("mutual", "dou", "double")
_Declared = dict[str, tuple[str, str]]  # by id, an attribute's title and default


def read(file: RawFile) -> Contents:
    if (element := parse_xml(file.text).find("graph")) is None:
        raise InputError("the GEXF file holds no graph")
    graph = Graph(name=element.get("name", ""), labels_are_names=True)
    node_values, edge_values = _declared(element, "node"), _declared(element, "edge")
    nodes = list(element.iter("node"))
    parents = {inner: node.get("id", "") for node in nodes for inner in node.findall("nodes/node")}
    parents |= {node: each.get("for", "") for node in nodes for each in node.findall("parents/parent")[:1]}
    parents |= {node: pid for node in nodes if (pid := node.get("pid"))}
    groups = {*parents.values(), *(each.get("for") for each in element.iter("parent"))}
    for node in nodes:
        attributes = _values(node, node_values, "label")
        for position in node.findall("position"):
            attributes.update(x=position.get("x", ""), y=position.get("y", ""))
        name, parent, place = node.get("id", ""), parents.get(node, ""), node.attrib[PLACE]
        graph.vertices.append(Vertex(name, name in groups, parent, attributes=attributes, place=place))
    for edge in element.iter("edge"):
        kind = (edge.get("type", "") or element.get("defaultedgetype", "")).strip().casefold()
        attributes = _values(edge, edge_values, "label", "weight", "cardinal", "kind")
        if "cardinal" in attributes:
            attributes["weight"] = attributes.pop("cardinal")
        if kind in _MUTUAL:
            attributes.setdefault("mode", "duplex")
        ends = edge.get("source", ""), edge.get("target", "")
        graph.edges.append(Edge(*ends, kind in _DIRECTED, attributes=attributes, place=edge.attrib[PLACE]))
    # The standard's default weight is 1, and Gephi leaves it out. With no weight at all, none was meant.
    unweighted = [edge for edge in graph.edges if not edge.get("weight", "")]
    if 0 < len(unweighted) < len(graph.edges):
        for bare in unweighted:
            bare.attributes["weight"] = "1"
        graph.notes.append(f"GEXF's default weight of 1 applies to {counted(len(unweighted), 'edge')}.")
    if element.get("mode", "") == "dynamic":
        graph.notes.append("The graph changes over time; all of it was read, with the last listed values.")
    return Contents.either("GEXF", graph)


def _declared(graph: Element, domain: str) -> _Declared:
    found = {each.get("id", ""): each for each in graph.findall(f"attributes[@class='{domain}']/attribute")}
    return {key: (each.get("title") or key, text_at(each, "default")) for key, each in found.items()}


def _values(element: Element, declared: _Declared, *built_in: str) -> dict[str, str]:
    found = dict(declared.values()) | {name: text for name in built_in if (text := element.get(name))}
    for value in element.findall("attvalues/attvalue"):
        key = value.get("for") or value.get("id", "")
        found[declared[key][0] if key in declared else key] = value.get("value", "")
    return found
