"""GraphML, as the Topology Zoo, yEd, Gephi, Cytoscape, igraph and NetworkX write it."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Item, Vertex, markup_text
from calp_gui.formats.graphs.notes import only_the_first, quoted
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.readers.xml_tree import PLACE, parse_xml, text_at
from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.errors import InputError
from calp_gui.model.wording import counted

_FORMS = {"number": "double", "whole": "long", "flag": "boolean"}
_TYPES = dict.fromkeys(("x", "y", "operand"), "double") | {
    attribute.key: _FORMS.get(attribute.form, "string") for kind in ATTRIBUTES.values() for attribute in kind
}
_DEEPEST = 100
_STRUCTURAL = (PLACE, "id", "source", "target", "directed", "edgedefault", "sourceport", "targetport")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read(file: RawFile) -> Contents:
    root = parse_xml(file.text)
    if not (graphs := root.findall("graph")):
        raise InputError("the GraphML file holds no graph")
    reader = _Reader(root)
    graph = reader.graph
    graph.attributes = reader.attributes(graphs[0])
    graph.name = graph.get("name", "label", "network")
    reader.add(graphs[0], directed=False)
    graph.notes += only_the_first(len(graphs))
    if hyperedges := len(graphs[0].findall(".//hyperedge")):
        graph.notes.append(f"Dropped {counted(hyperedges, 'hyperedge')}: a link has exactly two ends.")
    return Contents.either("GraphML", graph)


class _Reader:
    def __init__(self, root: Element) -> None:
        self.graph = Graph()
        # igraph and older Gephi reuse one key id for nodes and for edges.
        self.names: dict[tuple[str, str], str] = {}
        self.defaults: dict[str, dict[str, str]] = defaultdict(dict)
        for key in root.findall("key"):
            name, domain = key.get("attr.name", "") or key.get("id", ""), key.get("for", "all")
            self.names.setdefault(("all", key.get("id", "")), name)
            for tag in ("graph", "node", "edge") if domain == "all" else (domain,):
                self.names[tag, key.get("id", "")] = name
                if default := text_at(key, "default"):
                    self.defaults[tag][name] = default

    def add(self, element: Element, directed: bool, parent: str = "", depth: int = 0) -> None:
        """Adds the nodes and edges of a graph and of all graphs nested in it."""
        if depth > _DEEPEST:
            raise InputError(f"{element.get(PLACE)}: graphs are nested more than {_DEEPEST} levels deep")
        if stated := element.get("edgedefault", "").strip().casefold():
            directed = stated == "directed"
        for child in element:
            nested, name, place = child.findall("graph"), child.get("id", ""), child.attrib[PLACE]
            if child.tag == "node":
                is_group = any(inner.findall("node") for inner in nested)
                vertex = Vertex(name, is_group, parent, attributes=self.attributes(child), place=place)
                self.graph.vertices.append(vertex)
            elif child.tag == "edge":
                own = child.get("directed", "").strip().casefold()
                ends = child.get("source", ""), child.get("target", "")
                one_way = own in ("true", "1") if own else directed
                edge = Edge(*ends, one_way, attributes=self.attributes(child), place=place)
                if (arrows := child.find(".//Arrows")) is not None:  # yEd saves an edge as it was dragged
                    edge.with_arrowheads(*(arrows.get(end, "none") != "none" for end in ("source", "target")))
                self.graph.edges.append(edge)
            for inner in nested:
                self.add(inner, directed, name, depth + 1)

    def attributes(self, element: Element) -> dict[str, str]:
        # Some programs write values straight into the tag, which the standard does not foresee.
        found = {name: value for name, value in element.items() if name not in _STRUCTURAL}
        drawn: dict[str, str] = {}
        stated: dict[str, str] = {}
        for data in element.findall("data"):
            key = data.get("key", "")
            if len(data):
                drawn |= self._drawn(data)
            elif data.text and data.text.strip():
                if stated.setdefault(key, data.text) != data.text:
                    raise InputError(f"{data.get(PLACE)}: the key {quoted(key)} has a second value")
                found[self.names.get((element.tag, key)) or self.names.get(("all", key), key)] = data.text
        return self.defaults[element.tag] | found | drawn

    def _drawn(self, data: Element) -> dict[str, str]:
        """The label and the centre in yEd's description of a shape."""
        found: dict[str, str] = {}
        for inner in data.iter():
            if inner.tag in ("NodeLabel", "EdgeLabel", "Label", "Label.Text"):
                text = text_at(inner, ".") or inner.get("Text", "")
                if text.casefold().startswith("<html"):
                    text = markup_text(text)
                if text and inner.tag == "EdgeLabel" and "label" in found:
                    found["label"] += f"; {text}"
                elif text:
                    found.setdefault("label", text)
            elif inner.tag in ("Geometry", "RectD") and "x" not in found:
                box = {name.casefold(): value for name, value in inner.items()}
                with contextlib.suppress(ValueError):
                    for axis, extent in (("x", "width"), ("y", "height")):
                        found[axis] = repr(float(box.get(axis, 0)) + float(box.get(extent, 0)) / 2)
                    self.graph.axes, self.graph.labels_are_names = "y down", True
        return found


def write(graph: Graph) -> str:
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    domains: dict[str, Sequence[Item]] = {"graph": [graph], "node": graph.vertices, "edge": graph.edges}
    for domain, items in domains.items():
        for name in dict.fromkeys(name for item in items for name in item.attributes):
            kind = _TYPES.get(name, "string")
            declaration = {"id": f"{domain}_{name}", "for": domain, "attr.name": name, "attr.type": kind}
            ElementTree.SubElement(root, "key", declaration)

    def add(parent: ElementTree.Element, tag: str, item: Item, **identity: str) -> ElementTree.Element:
        element = ElementTree.SubElement(parent, tag, identity)
        for name, value in item.attributes.items():
            ElementTree.SubElement(element, "data", key=f"{tag}_{name}").text = value
        return element

    # NetworkX refuses a mixture, so one-way links show in their mode unless all links are one-way.
    directed = all(edge.directed for edge in graph.edges)
    body = add(root, "graph", graph, edgedefault="directed" if directed else "undirected")
    for vertex in graph.vertices:
        add(body, "node", vertex, id=vertex.id)
    for edge in graph.edges:
        add(body, "edge", edge, source=edge.source, target=edge.target)
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode").replace("\r", "&#13;")
    if found := _NOT_XML.search(text):
        raise InputError(f"a name holds the control character {found[0]!a}, which XML cannot store")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
