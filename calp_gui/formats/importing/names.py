"""Distinct names for the vertices of a graph."""

from collections import Counter
from collections.abc import Mapping

from calp_gui.formats.graphs.graph import Graph, Vertex
from calp_gui.formats.graphs.notes import of_names
from calp_gui.model.names import Namer
from calp_gui.model.wording import counted


def label_of(vertex: Vertex, graph: Graph) -> str:
    label = vertex.get("label", "name", "sharedname")
    return label if graph.own_role else " ".join(label.split())


def distinct_names(labels: Mapping[str, str], notes: list[str]) -> dict[str, str]:
    """For each id its label, with the id added where labels repeat, and the id alone where there is none.

    No name depends on the order of the file.
    """
    wanted = {key: label or key for key, label in labels.items()}
    uses = Counter(wanted.values())
    names = {key: name for key, name in wanted.items() if uses[name] == 1 or name == key}
    namer = Namer(names.values())
    renamed = {key: namer.like(f"{wanted[key]} ({key})") for key in sorted(wanted.keys() - names.keys())}
    repeated = counted(len(renamed), "node")
    notes += of_names(f"Renamed {repeated} with a repeated label, by adding the id", renamed.values())
    if len(bare := [key for key, label in labels.items() if not label]) < len(labels):
        notes += of_names(f"Named {counted(len(bare), 'node')} without a label by the id", bare)
    return names | renamed
