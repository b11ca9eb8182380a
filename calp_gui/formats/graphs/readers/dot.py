"""Graphviz DOT, as people, Nextflow, Snakemake and NetworkX write it."""

import re

from calp_gui.formats.graphs.graph import Contents, Graph, Item, without_entities
from calp_gui.formats.graphs.notes import left_out
from calp_gui.formats.graphs.raw_file import COMMENTS, RawFile
from calp_gui.formats.graphs.readers.dot_syntax import DotParser
from calp_gui.formats.graphs.values.vocabulary import usual_role

_NAME = r'"(?:[^"\\]|\\.)*+"|[^\s{\[,;]*+'
_OPENING = re.compile(
    rf"{COMMENTS}(?:strict\s+)?(?:di)?graph\b{COMMENTS}(?:{_NAME}){COMMENTS}\{{", re.I | re.S
)
_FIGURE = re.compile(r"\b(\w{2,40}) ?[=:] ?(\d[\d.]*(?:e[-+]?\d+)?(?:,\d+)*(?: ?[A-Za-zµ/]+\b(?! ?[=:]))?)")
_ESCAPE = re.compile(r"\\(.)")
_BREAKS = {"n": "\n", "r": "\r"}


def claims(file: RawFile) -> bool:
    return not file.xml_root and _start(file.opening) is not None


def read(file: RawFile) -> Contents:
    """Airflow and Snakemake print their log to the same stream, so lines may stand before the graph."""
    text, start = file.text, _start(file.opening) or 0
    before = text[:start].split("\n")
    graph = DotParser("\n" * (len(before) - 1) + text[start:]).parse()
    graph.notes[:0] = left_out("Left out before the graph", enumerate(before, 1))
    if graph.own_role:
        _undo_escapes(graph)
    else:
        _interpret(graph)
    return Contents.either("DOT", graph, usual_role(graph))


def _start(text: str) -> int | None:
    if _OPENING.match(text):
        return 0
    lines = re.finditer(r"(?im)^[ \t]*+(?=strict|digraph|graph)", text)
    return next((line.start() for line in lines if _OPENING.match(text, line.start())), None)


def _interpret(graph: Graph) -> None:
    graph.draws_sizes = False
    for vertex in graph.vertices:
        _plain_labels(vertex, vertex.id)
        # Profilers keep figures there. Named so, they are pointed out, and read once they have a role.
        vertex.attributes |= {
            f"{name} in label": figure for name, figure in _FIGURE.findall(vertex.get("label"))
        }
    for name, label in graph.boxes.items():
        _plain_labels(box := Item(attributes={"label": label}), name)
        graph.boxes[name] = " ".join(box.attributes["label"].split())
    hidden = [edge for edge in graph.edges if "invis" in edge.get("style")]
    if hidden:
        graph.edges = [edge for edge in graph.edges if "invis" not in edge.get("style")]
        graph.notes.append(f"Dropped the invisible edges ({len(hidden):,}), which only steer the drawing.")
    for edge in graph.edges:
        _plain_labels(edge, "")
        arrows = edge.attributes.pop("dir", "")
        if arrows in ("forward", "back") and not edge.directed:  # an arrow among plain lines is meant
            edge.attributes.setdefault("mode", "one-way")
        if arrows in ("forward", "back", "both", "none"):
            edge.with_arrowheads(arrows in ("back", "both"), arrows in ("forward", "both"))


def _plain_labels(item: Item, own_name: str) -> None:
    meanings = {"N": own_name, "n": " ", "l": " ", "r": " ", "G": "", "E": ""}
    for key in item.attributes.keys() & {"label", "xlabel"}:
        text = _ESCAPE.sub(lambda m: meanings.get(m[1], m[1]), item.attributes[key])
        item.attributes[key] = without_entities(text)


def _undo_escapes(graph: Graph) -> None:
    def plain(text: str) -> str:
        return _ESCAPE.sub(lambda m: _BREAKS.get(m[1], m[1]), text)

    for item in (graph, *graph.vertices, *graph.edges):
        item.attributes = {name: plain(value) for name, value in item.attributes.items()}
    for vertex in graph.vertices:
        vertex.id = plain(vertex.id)
    for edge in graph.edges:
        edge.source, edge.target = plain(edge.source), plain(edge.target)
    graph.name = graph.get("label")


def write(graph: Graph) -> str:
    directed = graph.own_role == "computation" or any(edge.directed for edge in graph.edges)
    lines = [f"graph {_list(graph.attributes)}"]
    for vertex in graph.vertices:
        attributes = dict(vertex.attributes)
        if "x" in attributes:
            attributes["pos"] = f"{attributes.pop('x')},{0 - float(attributes.pop('y'))!r}"
        lines.append(f"{_string(vertex.id)} {_list(attributes)}")
    for edge in graph.edges:
        attributes = edge.attributes | ({"dir": "none"} if directed and not edge.directed else {})
        ends = (" -> " if directed else " -- ").join(map(_string, (edge.source, edge.target)))
        lines.append(f"{ends} {_list(attributes)}")
    body = "".join(f"  {line};\n" for line in lines)
    return f"{'digraph' if directed else 'graph'} {{\n{body}}}\n"


def _list(attributes: dict[str, str]) -> str:
    return f"[{', '.join(f'{name}={_string(value)}' for name, value in attributes.items())}]"


def _string(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n").replace("\r", "\\r")
    return f'"{escaped}"'
