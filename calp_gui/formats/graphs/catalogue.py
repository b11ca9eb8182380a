"""Every format, read or refused, in the order of detection. The dialog and the help list them from here."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from calp_gui.formats.graphs.graph import Contents
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.readers import (
    arrow_list,
    dagbench,
    dot,
    edge_list,
    gexf,
    gml,
    gpu_bandwidth,
    gpu_topology,
    graphml,
    mermaid,
    model_config,
    node_link,
    ns3,
    own,
    repetita,
    sndlib,
    wfformat,
)
from calp_gui.formats.graphs.readers.json_values import member
from calp_gui.formats.graphs.tables import shapes, workbook
from calp_gui.model.errors import InputError

Test = Callable[[RawFile], object]


@dataclass(frozen=True)
class Format:
    key: str  # as the user types it
    title: str
    endings: str  # for the file dialog only: the content tells the format
    # Tables are told apart by their cells, after every other format has been ruled out.
    claims: Test = lambda _file: False
    read: Callable[[RawFile], Contents] = shapes.read


@dataclass(frozen=True)
class Refusal:
    """A format that is not read. Many would pass for another, and give a wrong graph."""

    title: str
    claims: Test
    way_in: str = "save the graph as GraphML, DOT or an edge table"

    def read(self, _file: RawFile) -> Contents:
        raise InputError(f"the {self.title} format is not read; {self.way_in}")


def _xml(*roots: str, holding: str = "") -> Test:
    return lambda file: file.xml_root in roots and re.search(holding, file.opening)


def _json(*keys: str, holding: str = "") -> Test:
    return lambda file: file.is_json and member(file.json, *keys) is not None and _text(holding)(file)


def _text(pattern: str) -> Test:
    return lambda file: re.search(pattern, file.opening)


def _opening(pattern: re.Pattern[str]) -> Test:
    return lambda file: pattern.match(file.opening)


def _is_onnx(file: RawFile) -> bool:
    """A model is a protocol buffer whose first field is a small version number."""
    return file.ending == ".onnx" or bool(re.match(rb'\x08[\x01-\x1f][\x12\x1a"(2:B]', file.data))


def _is_draw_io(file: RawFile) -> bool:
    """It keeps the diagram inside the SVG and PNG files that it exports, too."""
    embedded = re.match(rb"\s*<|\x89PNG", file.data) and re.search(rb"(?:&lt;|%3C)mxfile", file.data[:20_000])
    return bool(embedded) or file.xml_root in ("mxfile", "mxGraphModel")


_AS_LINKS = "list its links in a table under from, to and capacity"
_AS_TASKS = "list its tasks in a table under name, inputs, size and work"

CATALOGUE: tuple[Format | Refusal, ...] = (
    Refusal(
        "ONNX",
        _is_onnx,
        f"{_AS_TASKS}, or draw it as DOT with onnx.tools.net_drawer; a config.json is read too",
    ),
    Format("xlsx", "Excel workbook", "xlsx xlsm", workbook.claims),
    Refusal("draw.io", _is_draw_io, "write its arrows as lines like a -> b, or as a Mermaid flowchart"),
    Format("graphml", "GraphML", "graphml graphmlz", _xml("graphml"), graphml.read),
    Format("gexf", "GEXF", "gexf", _xml("gexf"), gexf.read),
    Refusal(
        "Net2Plan",
        _xml("network", holding=r"<layer\b|xCoord=|<physicalTopology"),
        f"export its table of links to Excel, or {_AS_LINKS}",
    ),
    Format("sndlib", "SNDlib, as text or XML", "txt xml", sndlib.claims, sndlib.read),
    Refusal("Pegasus DAX", _xml("adag"), f"convert a run of it to WfFormat with WfCommons, or {_AS_TASKS}"),
    Refusal("SimGrid platform", _xml("platform"), f"{_AS_LINKS}, and its hosts under name and compute"),
    Refusal(
        "NCCL XML",
        _xml("system", "graphs", holding=r"<(?:cpu|pci|gpu|graph)\b"),
        "import what nvidia-smi topo -m prints on that machine",
    ),
    Format("dot", "Graphviz DOT", "dot gv", dot.claims, dot.read),
    Format("mermaid", "Mermaid flowchart", "mmd md", mermaid.claims, mermaid.read),
    Refusal("Mermaid sequence, state or class diagram", mermaid.is_other_diagram, "draw it as a flowchart"),
    Format("matrix", "Matrix", "csv tsv txt", shapes.is_nested_list),
    Format("calp", "CALP instance", "calp", own.claims_instance, own.read_instance),
    Format("model", "Language model's config.json", "json", model_config.claims, model_config.read),
    Format("wfformat", "WfFormat", "json", _json("workflow"), wfformat.read),
    Format("dagbench", "DAGBench", "json", _json("taskgraph", "dependencies"), dagbench.read),
    Refusal("MiniEdit", _json("hosts", holding='"opts"'), _AS_LINKS),
    Refusal("p4app", lambda file: file.is_json and _text(r'"links"\s*:\s*\[\s*\[\s*"')(file), _AS_LINKS),
    Refusal("Flink plan", _json("nodes", holding='"pact"|"ship_strategy"'), _AS_TASKS),
    Format("node-link", "Node-link JSON", "json cyjs", node_link.claims, lambda f: node_link.read(f.json)),
    Format("gml", "GML", "gml", _opening(gml.OPENING), gml.read),
    Format("nvidia-smi", "nvidia-smi topo -m", "txt", gpu_topology.claims, gpu_topology.read),
    Format("gpu-bandwidth", "GPU bandwidth test", "txt", gpu_bandwidth.claims, gpu_bandwidth.read),
    Refusal(
        "rocm-smi or amd-smi topology",
        _text(r"(?i:(?:weight|hops|type) between two GPUs)|ROCm System Man|(?:WEIGHT|HOPS|LINK TYPE) TABLE"),
        "its weights and hops are distances, not speeds, so import what rocm-bandwidth-test prints",
    ),
    Refusal("Slurm topology", _text(r"(?im)^[ \t]*(?:Switch|Block)Name=\S"), _AS_LINKS),
    Format("repetita", "Repetita", "graph", _opening(repetita.OPENING), repetita.read),
    Format("ns3", "ns-3 or ASTRA-sim topology", "txt", ns3.claims, ns3.read),
    Format("edge-list", "NetworkX edge list", "edgelist", _opening(edge_list.OPENING), edge_list.read),
    Refusal(
        "containerlab YAML",
        _text(r"(?m)^topology:\s*\n(?:.*\n)*?\s+(?:nodes|links):"),
        f"let containerlab graph write it as DOT or Mermaid, or {_AS_LINKS}",
    ),
    Refusal(
        "ASTRA-sim analytical YAML",
        _text(r"(?m)^npus_count:"),
        "import its ns-3 topology text, or build it from a network template",
    ),
    Refusal("DIMACS", _text(r"\A\s*+(?:c\b[^\n]*+\s++)*+p +(?:edge|col|max|min|sp) +\d+ +\d+")),
    Refusal("Matrix Market", _text(r"\A%%MatrixMarket")),
    Refusal("Pajek", _text(r"(?i)\A\s*+(?:(?:%|\*network)[^\n]*+\s++)*+\*vertices +\d")),
    Refusal(
        "Rocketfuel",
        _text(r"\A\s*+[^\s,]++,\+\S++ [^\s,]++,\+\S++ [\d.]+\s|\A\s*+\d+ @\S+.*->"),
        f"its numbers are routing weights or latencies, so {_AS_LINKS}",
    ),
    Format("arrows", "Arrow list, such as a -> b", "txt", arrow_list.claims, arrow_list.read),
    Format("formula", "Formula", "txt", own.claims_formula, lambda file: own.read_formula(file.text)),
    Format("edge-table", "Table with one link a row", "csv tsv txt"),
    Format("item-table", "Table with one task or node a row", "csv tsv txt"),
    Format("adjacency-list", "Adjacency list", "adjlist"),
    Refusal("SIF", shapes.is_sif, "export the network from Cytoscape as GraphML or .cyjs"),
)

FORMATS = {entry.key: entry for entry in CATALOGUE if isinstance(entry, Format)}
REFUSED = [entry.title for entry in CATALOGUE if isinstance(entry, Refusal)]
