"""Repetita's topologies: a list of nodes, then directed edges between their places in that list."""

import re

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex
from calp_gui.formats.graphs.notes import numbered_lines, quoted
from calp_gui.formats.graphs.raw_file import COMMENTS, RawFile
from calp_gui.formats.graphs.values.coordinates import degrees_or_pixels
from calp_gui.model.errors import InputError

OPENING = re.compile(rf"{COMMENTS}NODES(?:[ \t]+\d+)?\s+label\s", re.I)
_COLUMNS = {"NODES": ["label", "x", "y"], "EDGES": ["label", "src", "dest", "weight", "bw", "delay"]}
_NAMES = {"bw": "bw (kbit/s)", "delay": "delay (µs)", "weight": "routing weight"}

_Rows = list[tuple[str, dict[str, str]]]  # each after its place


def read(file: RawFile) -> Contents:
    sections = _sections(file.text)
    graph = Graph(notes=["Repetita's bandwidths are in kbit/s, and its delays in microseconds."])
    for number, (place, row) in enumerate(sections["NODES"]):
        graph.vertices.append(Vertex(str(number), attributes=row, place=place))
    for place, row in sections["EDGES"]:
        attributes = {_NAMES.get(name, name): row[name] for name in row if name not in _COLUMNS["EDGES"][:3]}
        graph.add_edge(Edge(row["src"], row["dest"], True, attributes=attributes, place=place))
    graph.axes = degrees_or_pixels(graph.vertices)
    return Contents("Repetita", network=graph)


def _sections(text: str) -> dict[str, _Rows]:
    sections: dict[str, _Rows] = {}
    counts: dict[str, str] = {}
    section, columns = "", _COLUMNS["NODES"]
    for number, line in numbered_lines(text):
        words, place = line.split(), f"line {number}"
        if words[0].startswith("#"):
            continue
        if words[0].upper() in _COLUMNS.keys() - sections.keys() and len(words) <= 2:
            section = words[0].upper()
            sections[section], columns, counts[section] = [], _COLUMNS[section], "".join(words[1:])
        elif section and not sections[section] and set(_COLUMNS[section][:3]) <= set(line.lower().split()):
            columns = line.lower().split()
        elif section and len(words) == len(columns):
            sections[section].append((place, dict(zip(columns, words, strict=True))))
        else:
            raise InputError(f"{place}: expected {quoted(' '.join(columns))}, not {quoted(line)}")
    for name in _COLUMNS:
        if name not in sections:
            raise InputError(f"the Repetita file has no section {name}")
        if counts[name] not in ("", listed := str(len(sections[name]))):
            raise InputError(f"the file announces {counts[name][:20]} {name}, but lists {listed}")
    return sections
