"""DAGBench JSON: a task graph, and often the network to run it on."""

from typing import Any

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.readers.json_values import (
    attributes_of,
    member,
    record,
    records,
    text_under,
)


def read(file: RawFile) -> Contents:
    def graph(part: Any, place: str, nodes: str, edges: str, theirs: str, ours: str) -> Graph:
        found = Graph(name=name, notes=[f"The {theirs} of the {nodes} is their {ours}."])
        for at, item in records(member(record(part, place), nodes), f"{place}.{nodes}"):
            attributes = attributes_of(item, "name", "id", theirs) | {ours: text_under(item, theirs)}
            key = text_under(item, "name", "id")
            found.vertices.append(Vertex(key, attributes=attributes, place=at))
        for at, item in records(member(record(part, place), edges), f"{place}.{edges}"):
            ends = text_under(item, "source"), text_under(item, "target")
            attributes = attributes_of(item, "source", "target")
            found.edges.append(Edge(*ends, nodes == "tasks" or None, attributes=attributes, place=at))
        return found

    name, part = text_under(file.json, "name"), member(file.json, "taskgraph") or file.json
    tasks = graph(part, "task_graph", "tasks", "dependencies", "cost", "work")
    network = graph(member(file.json, "network"), "network", "nodes", "edges", "speed", "compute")
    return Contents("DAGBench", network if network.vertices else None, tasks, "computation")
