"""The real topologies that come with the topohub package."""

import json
import re
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from pathlib import Path

from calp_gui.formats.graphs.graph import Contents, folded
from calp_gui.formats.graphs.notes import listed, quoted
from calp_gui.formats.graphs.readers import node_link
from calp_gui.formats.graphs.values.coordinates import degrees_by_id
from calp_gui.formats.importing.names import distinct_names, label_of
from calp_gui.model.errors import InputError
from calp_gui.model.geography import great_circle
from calp_gui.model.instance import Instance, Point
from calp_gui.model.names import natural_order

PREFIX = "topohub:"
CREDIT = "from TopoHub (MIT licence)."
# Its Gabriel graphs are generated, so they are left out.
COLLECTIONS = {"topozoo": "Topology Zoo", "sndlib": "SNDlib", "backbone": "Backbone", "caida": "CAIDA"}
_LEAST_SHARED = 0.5  # of their links, for two networks to be the same


@dataclass(frozen=True, slots=True)
class Topology:
    key: str  # such as "sndlib/polska"
    title: str
    collection: str
    nodes: int
    links: int
    places: str  # the names of its nodes, folded, for searching


@cache
def catalogue() -> tuple[Topology, ...]:
    """Reads every topology, so call it in the background."""
    entries = []
    for key, file in _files().items():
        document = json.loads(file.read_bytes())
        places = " ".join(folded(str(node.get("name", ""))) for node in document["nodes"])
        collection = COLLECTIONS[key.partition("/")[0]]
        counts = len(document["nodes"]), len(document["edges"])
        entries.append(Topology(key, _title(key), collection, *counts, places))
    return tuple(entries)


def search(entries: tuple[Topology, ...], query: str) -> list[Topology]:
    """Every word must be in the title, the collection or a node's name. Matches in the title come first."""
    words = [folded(word) for word in query.split()]
    found = [
        e for e in entries if all(w in f"{folded(e.title)} {folded(e.collection)} {e.places}" for w in words)
    ]
    return sorted(found, key=lambda entry: -sum(word in folded(entry.title) for word in words))


def read_topology(key: str) -> Contents:
    """By its key, or by its name alone where only one topology has it."""
    known = _files()
    matches = [
        each for each in known if key.casefold() in (each.casefold(), each.rpartition("/")[2].casefold())
    ]
    if len(matches) != 1:
        alike = matches or [each for each in known if folded(key.rpartition("/")[2]) in folded(each)]
        raise InputError(
            f"{quoted(key)} is not one topology of the library" + f"; try {listed(alike)}" * bool(alike)
        )
    key = matches[0]
    # Not topohub.get, which reads its UTF-8 files in the system's code page.
    graph = node_link.read(json.loads(known[key].read_bytes())).graph("network")
    credit = f"Topology {key} ({COLLECTIONS[key.partition('/')[0]]}), {CREDIT}"
    return Contents("TopoHub", network=replace(graph, name=_title(key), credit=credit))


def known_distances(instance: Instance) -> tuple[str, dict[int, float]] | None:
    """The topology of the library that this network is, and the kilometres of its links by their numbers.

    Nodes are matched by name, so the network may have been edited. Call it in the background.
    """
    links = {frozenset((link.source, link.target)) for link in instance.links}
    words = [folded(name) for name in instance.node]
    best: tuple[float, str, dict[str, Point]] = (_LEAST_SHARED, "", {})
    for topology in catalogue():
        is_credited = f"Topology {topology.key} (" in instance.notes
        places = set(topology.places.split())
        if not is_credited and 2 * sum(word in places and not word.isdigit() for word in words) < len(words):
            continue
        graph = read_topology(topology.key).graph("network")
        names = distinct_names({vertex.id: label_of(vertex, graph) for vertex in graph.vertices}, [])
        own = {frozenset((names[edge.source], names[edge.target])) for edge in graph.edges}
        shared = len(links & own) / max(len(links | own), 1) + is_credited
        if shared > best[0] and (degrees := degrees_by_id(graph)):
            best = shared, topology.key, {names[key]: point for key, point in degrees.items()}
    _, key, points = best
    ends = {number: (points.get(k.source), points.get(k.target)) for number, k in enumerate(instance.links)}
    kilometres = {number: great_circle(start, end) for number, (start, end) in ends.items() if start and end}
    return (_title(key), kilometres) if kilometres else None


@cache
def _files() -> dict[str, Path]:
    root = Path(str(files("topohub"))) / "data"
    paths = {path.relative_to(root).with_suffix("").as_posix(): path for path in root.rglob("*.json")}
    keys = sorted(paths, key=natural_order)
    return {key: paths[key] for name in COLLECTIONS for key in keys if key.startswith(f"{name}/")}


def _title(key: str) -> str:
    name = key.rpartition("/")[2]
    if key.startswith("backbone/"):
        return re.sub(" Nosc$", ", no sea cables", name.replace("_", " ").title().replace("Emea", "EMEA"))
    return f"AS{name}" if key.startswith("caida/") else name
