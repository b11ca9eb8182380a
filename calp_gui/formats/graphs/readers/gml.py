"""GML. Read here because NetworkX refuses repeated labels and undeclared parallel edges, which are common."""

import re
from xml.etree.ElementTree import Element, SubElement

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex, without_entities
from calp_gui.formats.graphs.notes import only_the_first, quoted
from calp_gui.formats.graphs.raw_file import COMMENTS, RawFile
from calp_gui.formats.graphs.readers.xml_tree import PLACE
from calp_gui.formats.graphs.values.vocabulary import attribute_named
from calp_gui.model.errors import InputError

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"?|[\[\]\n]|[^\s\[\]"]+')
OPENING = re.compile(
    rf'{COMMENTS}(?:\w++\s++(?:"[^"]*+"|[\d.]++){COMMENTS})*+graph\s*+\[(?!\w*\]\s*\S)', re.I
)


def read(file: RawFile) -> Contents:
    if not (graphs := _parse(file.text).findall("graph")):
        raise InputError("the GML file holds no graph")
    graph = Graph(attributes=graphs[0].attrib, notes=only_the_first(len(graphs)), axes="y down")
    graph.place, graph.name = graph.attributes.pop(PLACE), graph.get("name", "label", "network")
    for block in graphs[0].findall("node"):
        vertex = Vertex(block.attrib.pop("id", ""), place=block.attrib.pop(PLACE), attributes=_values(block))
        vertex.is_group, vertex.parent = vertex.get("isgroup") == "1", vertex.get("gid")
        graph.vertices.append(vertex)
    directed, is_yed = graph.get("directed") or "0", graph.get("hierarchic")
    for block in graphs[0].findall("edge"):
        take = block.attrib.pop  # Gephi says for each edge whether it is directed
        ends, one_way = (take("source", ""), take("target", "")), take("directed", directed) == "1"
        edge = Edge(*ends, one_way, place=take(PLACE), attributes=_values(block))
        for drawn in block.findall("graphics")[:1] if is_yed and directed == "1" else ():
            edge.with_arrowheads(
                *(drawn.get(f"{end}Arrow", "none") != "none" for end in ("source", "target"))
            )
        graph.edges.append(edge)
    return Contents.either("GML", graph)


def _values(block: Element) -> dict[str, str]:
    """Those of an inner list are named like "data.capacity". Of the drawing, position and label count."""
    found: dict[str, str] = {}
    for inner in block:
        if inner.tag == "labelgraphics":
            found.setdefault("label", inner.get("text", ""))
        elif inner.tag == "graphics":
            found |= {axis: inner.attrib[axis] for axis in "xy" if axis in inner.attrib}
        else:
            found |= {f"{inner.tag}.{name}": value for name, value in inner.items() if name != PLACE}
    return found | block.attrib


def _parse(text: str) -> Element:
    stack = [Element("")]
    line, key = 1, None
    for token in _TOKEN.findall(text):
        if token == "\n" or token[0] == "#":
            pass
        elif key is None:
            if token == "]" and len(stack) > 1:
                stack.pop()
            elif token[0].isalpha() or token[0] == "_":
                key = token
            else:
                raise InputError(f"line {line}: not valid GML: expected a key, not {quoted(token)}")
        elif token == "[":
            if len(stack) > 200:
                raise InputError(f"line {line}: the GML is nested more than 200 levels deep")
            stack.append(SubElement(stack[-1], key.casefold(), {PLACE: f"line {line}"}))
            key = None
        elif token == "]":
            raise InputError(f"line {line}: not valid GML: {quoted(key)} has no value")
        elif token[0] == '"' and token.count('"') == 1:
            raise InputError(f"line {line}: a quotation mark is never closed")
        else:
            value = without_entities(token.strip('"'))
            # NetworkX writes a list by repeating its key, which is harmless unless the key is read.
            if stack[-1].attrib.setdefault(key, value) != value and (
                key in ("id", "source", "target") or attribute_named(key, "node", "link", "function")
            ):
                raise InputError(f"line {line}: the {stack[-1].tag} has a second {quoted(key)}")
            key = None
        line += token.count("\n")
    if len(stack) > 1:
        raise InputError(
            f"{stack[-1].get(PLACE)}: the file ends before this {quoted(stack[-1].tag)} is closed"
        )
    return stack[0]
