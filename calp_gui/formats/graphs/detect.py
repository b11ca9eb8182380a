"""Telling the format from the content, and reading it."""

import unicodedata
from functools import partial
from pathlib import Path

from calp_gui.formats.files import PathLike, read_bytes
from calp_gui.formats.graphs.catalogue import CATALOGUE, FORMATS, Format
from calp_gui.formats.graphs.graph import Contents, Graph, Vertex
from calp_gui.formats.graphs.notes import of_names, quoted
from calp_gui.formats.graphs.raw_file import Outline, RawFile, ReadOptions
from calp_gui.formats.graphs.readers.xml_tree import parse_xml
from calp_gui.formats.graphs.tables import shapes
from calp_gui.formats.graphs.values.roles import assign_roles, attribute_columns
from calp_gui.model.errors import InputError
from calp_gui.model.wording import counted


def read_file(path: PathLike, options: ReadOptions | None = None, outline: Outline | None = None) -> Contents:
    """Fills in `outline`, even if it fails. Messages do not name the file; see `files.naming`."""
    ending = Path(path).suffix.lower()
    data = b"" if ending == ".onnx" else read_bytes(path)  # a model is refused by name, not for its size
    contents = _read(RawFile(data, ending, options or ReadOptions(), outline or Outline()))
    for graph in _graphs(contents):
        if not graph.own_role and graph.name in ("", "G", "g", "dag"):
            graph.name = Path(path).stem.encode("utf-8", "replace").decode()
    return contents


def read_text(text: str, options: ReadOptions | None = None, outline: Outline | None = None) -> Contents:
    return _read(RawFile(text, "", options or ReadOptions(), outline or Outline()))


def _read(file: RawFile) -> Contents:
    options, outline = file.options, file.outline
    if options.format not in (None, *FORMATS):
        raise InputError(f"there is no format {quoted(str(options.format))}; there are {', '.join(FORMATS)}")
    contents = _detected(file) if options.format is None else FORMATS[options.format].read(file)
    graphs = _graphs(contents)
    if outline.header_row is None:
        is_general = contents.network is contents.computation  # other formats fix what each number means
        outline.columns = attribute_columns(graphs) if is_general else []
        assign_roles(graphs, options.columns)
    unused = {
        "sheets": options.sheet is not None and not outline.sheets,
        "header row": options.header_row is not None and outline.header_row is None,
        "speeds": options.speeds and not outline.has_gpus,
        "GPUs": (options.device or options.nvlink) and not outline.has_gpus,
        "weights, context or users": options.describes_model and not outline.is_model,
    }
    if absent := [name for name, is_unused in unused.items() if is_unused]:
        raise InputError(f"this {contents.format} file has no {absent[0]} to choose")
    for graph in graphs:
        graph.notes[:0] = file.notes
        graph.answers = options
        graph.asks = not graph.own_role and (graph.is_table or contents.network is contents.computation)
        if turned := sum(edge.is_turned for edge in graph.edges):
            graph.notes.append(f"Read {counted(turned, 'edge')} backwards, to follow the arrowhead.")
        if not graph.own_role:
            _unify_names(graph)
    return contents


def _detected(file: RawFile) -> Contents:
    for entry in CATALOGUE:
        if entry.claims(file):
            file.outline.format = entry.key if isinstance(entry, Format) else ""
            return entry.read(file)
    if file.opening.lstrip().startswith("<"):
        root = parse_xml(file.text)
        raise InputError(f"the XML is not GraphML, GEXF or SNDlib: it begins with {quoted(root.tag)}")
    if file.is_json:
        raise InputError(
            'the JSON is in no known format: it has no "links" or "edges" (node-link), "workflow" '
            '(WfFormat), "task_graph" (DAGBench), "model_type" (a language model) or "format" (CALP)'
        )
    return shapes.read(file)


def _graphs(contents: Contents) -> list[Graph]:
    return list({id(graph): graph for graph in (contents.network, contents.computation) if graph}.values())


def _unify_names(graph: Graph) -> None:
    """One letter, or a letter and an accent: macOS and Windows spell "ü" differently."""
    composed = partial(unicodedata.normalize, "NFC")
    first: dict[str, tuple[str, Vertex]] = {}
    vertices, merged = [], []
    for vertex in graph.vertices:
        written, vertex.id = vertex.id, composed(vertex.id)
        vertex.attributes = {name: composed(value) for name, value in vertex.attributes.items()}
        spelling, kept = first.setdefault(vertex.id, (written, vertex))
        if spelling == written:  # an id that is plainly repeated stays, and is refused later
            vertices.append(vertex)
        else:
            kept.attributes = vertex.attributes | kept.attributes
            merged.append(vertex.id)
    graph.vertices = vertices
    for edge in graph.edges:
        edge.source, edge.target = composed(edge.source), composed(edge.target)
    graph.notes += of_names("Names that differ only in their Unicode form are one name", merged)
