"""SNDlib networks, in the native text format and in XML. Only the installed capacity is a capacity."""

import re
from xml.etree.ElementTree import Element

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex
from calp_gui.formats.graphs.notes import numbered_lines, quoted
from calp_gui.formats.graphs.raw_file import COMMENTS, RawFile
from calp_gui.formats.graphs.readers.xml_tree import PLACE, parse_xml, text_at
from calp_gui.formats.graphs.values.coordinates import degrees_or_pixels
from calp_gui.model.errors import InputError
from calp_gui.model.wording import counted

_INSTALLED = "installed capacity"
_MODULE = "first module"  # not named like a capacity, so that it is used only if the user picks it
_SIZE_UNITS = {"KBITPERSEC": "kbit", "MBITPERSEC": "Mbit", "GBITPERSEC": "Gbit"}
_OPENING = re.compile(rf"{COMMENTS}(?:\?SNDlib|(?:META|NODES|LINKS)[ \t]*+\([ \t]*+\n)")
_SECTION = re.compile(r"([A-Z_]+) \(( \))?")
_NODE = re.compile(r"([^\s()]+)(?: \((?: (\S+) (\S+))? \))?")
_LINK = re.compile(r"\S+ \( (\S+) (\S+) \) ([^\s()]+)(?: [^\s()]+){3} \(((?: [^\s()]+)*) \)")


def claims(file: RawFile) -> bool:
    return file.xml_root == "network" or bool(_OPENING.match(file.opening))


def read(file: RawFile) -> Contents:
    graph, unit = _read_xml(parse_xml(file.text)) if file.xml_root else _read_text(file.text)
    drop_uninstalled(graph, _INSTALLED)
    if unit.upper() in _SIZE_UNITS:
        graph.attributes.update(size_unit=_SIZE_UNITS[unit.upper()], time_unit="s")
    if unit:
        graph.notes.append(f"The file's unit is {quoted(unit)}; its numbers were kept as they are.")
    return Contents("SNDlib", network=graph)


def _read_text(text: str) -> tuple[Graph, str]:
    named = re.search(r"^# *network +(\S+)", text[:2000], re.MULTILINE)
    graph = Graph(name=named[1] if named else "")
    section, opened, unit, sections = "", 0, "", set()
    for number, raw in numbered_lines(text, "#"):
        line = " ".join(raw.replace("(", " ( ").replace(")", " ) ").split())
        place = f"line {number}"
        if line.startswith("?"):
            continue
        if not section:
            if not (start := _SECTION.fullmatch(line)):
                raise InputError(f"{place}: expected a section such as NODES or LINKS, not {quoted(line)}")
            sections.add(start[1])
            section, opened = "" if start[2] else start[1], number
        elif line == ")":
            section = ""
            if {"NODES", "LINKS"} <= sections:
                break
        elif section == "META" and line.startswith("unit"):
            unit = line.partition("=")[2].strip()
        elif section == "NODES":
            if not (node := _NODE.fullmatch(line)):
                raise InputError(f'{place}: expected a node like "N1 ( 8.5 47.4 )", not {quoted(line)}')
            position = dict(zip("xy", node.groups("")[1:], strict=True))
            graph.vertices.append(Vertex(node[1], attributes=position, place=place))
        elif section == "LINKS":
            if not (link := _LINK.fullmatch(line)):
                raise InputError(
                    f'{place}: expected a link like "L1 ( N1 N2 ) 40 0 0 0 ( )", not {quoted(line)}'
                )
            attributes = {_INSTALLED: link[3], _MODULE: "".join(link[4].split()[:1])}
            graph.edges.append(Edge(link[1], link[2], attributes=attributes, place=place))
    if section:
        raise InputError(f"line {opened}: the file ends before the section {section} is closed")
    if "LINKS" not in sections:
        raise InputError("the SNDlib file has no LINKS section")
    graph.axes = degrees_or_pixels(graph.vertices)
    return graph, unit


def _read_xml(root: Element) -> tuple[Graph, str]:
    if not root.findall("networkStructure"):
        raise InputError("the XML is not an SNDlib network: it has no networkStructure")
    graph = Graph()
    for node in root.findall("networkStructure/nodes/node"):
        position = {axis: text_at(node, f"coordinates/{axis}") for axis in "xy"}
        graph.vertices.append(Vertex(node.get("id", ""), attributes=position, place=node.attrib[PLACE]))
    for link in root.findall("networkStructure/links/link"):
        attributes = {
            _INSTALLED: text_at(link, "preInstalledModule/capacity"),
            _MODULE: text_at(link, "additionalModules/addModule/capacity"),
        }
        ends = text_at(link, "source"), text_at(link, "target")
        graph.edges.append(Edge(*ends, attributes=attributes, place=link.attrib[PLACE]))
    in_pixels = root.findall("networkStructure/nodes[@coordinatesType='pixel']")
    graph.axes = "y down" if in_pixels else degrees_or_pixels(graph.vertices)
    return graph, text_at(root, "meta/unit")


def drop_uninstalled(graph: Graph, name: str) -> None:
    """For SNDlib's networks in any format: `name` is the attribute with the installed capacity."""
    empty = [edge for edge in graph.edges if re.fullmatch(r"[0.]*", edge.attributes.get(name, "absent"))]
    for edge in empty:
        del edge.attributes[name]
    if empty:
        graph.notes.append(
            f"Nothing is installed on {counted(len(empty), 'listed link')}: that means no capacity given, "
            "not that they are down."
        )
