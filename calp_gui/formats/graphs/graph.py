"""A graph as a file gives it: ids and attributes as text, before any of them has a meaning."""

import html
import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from calp_gui.formats.graphs.notes import of_names, quoted
from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import MOST, MOST_EDGES

Role = Literal["network", "computation"]
ROLES: tuple[Role, ...] = ("network", "computation")
Axes = Literal["y down", "y up", "degrees"]  # degrees: x is the longitude and y the latitude
UNIT_KINDS = ("size", "time", "work", "memory")


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """The same for every spelling of a name: "Link Speed", "link_speed" and "LINKSPEED"."""
    return re.sub(r"[\W_]+", "", name.casefold())


def without_entities(text: str) -> str:
    """Only whole ones such as &amp; count, so that "R&D" and "a&copy" stay."""
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text)


def markup_text(markup: str) -> str:
    """The words of a label that yEd or Graphviz holds as HTML."""
    return " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", markup)).split())


@dataclass(slots=True, kw_only=True)
class Item:
    attributes: dict[str, str] = field(default_factory=dict)
    place: str = ""  # for messages, such as "line 12"

    def get(self, *names: str) -> str:
        """The first of these attributes, named in folded form, that is not blank; else empty text."""
        for name in names:
            for key, value in self.attributes.items():
                if folded(key) == name and value.strip():
                    return value
        return ""

    def cell(self, name: str) -> str:
        return f"{self.place}, {quoted(name)}".removeprefix(", ")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}" if self.place else cause)


@dataclass(slots=True)
class Vertex(Item):
    id: str
    is_group: bool = False
    parent: str = ""  # the id of the group or box that it is drawn in


@dataclass(slots=True)
class Edge(Item):
    source: str
    target: str
    directed: bool | None = None  # None: the format has no way to say
    is_turned: bool = False  # its only arrowhead is at the end that the file names first

    def with_arrowheads(self, at_source: object, at_target: object) -> "Edge":
        """Points it as it is drawn. Two arrowheads are duplex, and a directed edge with none is shared."""
        if at_source and not at_target:
            self.source, self.target, self.is_turned = self.target, self.source, True
        elif at_source or (self.directed and not at_target):
            self.attributes.setdefault("mode", "duplex" if at_source else "shared")
        self.directed = bool(self.directed or at_source or at_target)
        return self


@dataclass(slots=True)
class Graph(Item):
    vertices: list[Vertex] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    name: str = ""
    notes: list[str] = field(default_factory=list)
    credit: str = ""  # whose data this is; it goes into the notes of the instance
    axes: Axes = "y up"
    decimal_mark: str = "."  # empty where a point may as well group thousands
    answers: ReadOptions = field(default_factory=ReadOptions)
    asks: bool = False  # its format does not fix what its numbers mean, so they may raise questions
    is_table: bool = False
    which_way: InputError | None = None  # to ask of a computation, as nothing says where edges lead
    # An attribute of edges that the file gives no name: a capacity in a network, a size in a computation.
    unnamed_amount: str = ""
    labels_are_names: bool = False  # also in a computation, where a label is otherwise an operation
    has_parallel_edges: bool = True  # if not, a-b with b-a is one link that was listed twice
    draws_sizes: bool = True  # the format has no other place for how large a node is drawn
    only_nodes: bool = False  # a table of nodes, which adds to a network that has links
    lacks_speeds: list[str] = field(default_factory=list)  # the kinds of link that a device would give one
    boxes: dict[str, str] = field(default_factory=dict)  # the labels, by id, of groups that are no vertices
    assigned: set[str] = field(default_factory=set)  # the attributes that the user named, as "node size"

    @property
    def own_role(self) -> Role | None:
        """What CALP wrote this graph as, if it did. Its ids and positions then need no interpreting."""
        return next((role for role in ROLES if role == self.get("calp")), None)

    @property
    def units(self) -> dict[str, str]:
        return {kind: unit for kind in UNIT_KINDS if (unit := self.get(f"{kind}unit"))}

    def add_edge(self, edge: Edge) -> None:
        """For readers that should stop at the limit, not at the end of a huge file."""
        if len(self.edges) >= MOST_EDGES:
            raise edge.error(f"more than {MOST_EDGES:,} edges; the limit is {MOST['links']:,} links")
        self.edges.append(edge)

    def add_ends(self) -> None:
        """For formats in which an edge is enough to bring its ends into being."""
        known = {vertex.id: vertex for vertex in self.vertices}
        for edge in self.edges:
            for end in (end for end in (edge.source, edge.target) if end not in known):
                known[end] = Vertex(end, place=edge.place)
        self.vertices = list(known.values())

    def with_groups_opened(self) -> "Graph":
        """For a computation: arrows lead into the first steps of a group, and out of its last."""
        parents = {vertex.id: vertex.parent for vertex in self.vertices}
        ends = {end for edge in self.edges for end in (edge.source, edge.target)}
        members: dict[str, list[str]] = {v.id: [] for v in self.vertices if v.is_group and v.id in ends}
        for vertex in (vertex for vertex in self.vertices if members and not vertex.is_group):
            group, seen = vertex.parent, set()
            while group in parents and group not in seen:
                members.get(group, []).append(vertex.id)
                seen.add(group)
                group = parents[group]
        graph = self
        for group in sorted(filter(members.get, members), key=lambda g: len(members[g])):  # inner ones first
            inside, edges = set(members[group]), graph.edges
            inner = [edge for edge in edges if edge.source in inside and edge.target in inside]
            first, last = inside - {edge.target for edge in inner}, inside - {edge.source for edge in inner}
            note = f"Arrows at the group {quoted(group)} lead to its first steps, and from its last."
            graph = replace(graph, edges=[], notes=[*graph.notes, note])
            for edge in edges:
                for source in sorted(last) if edge.source == group else [edge.source]:
                    for target in sorted(first) if edge.target == group else [edge.target]:
                        is_same = (source, target) == (edge.source, edge.target)
                        graph.add_edge(edge if is_same else replace(edge, source=source, target=target))
        return graph

    def checked_vertices(self, notes: list[str]) -> list[Vertex]:
        """The vertices, less the groups that no edge touches. Refuses repeated and unknown ids."""
        by_id: dict[str, Vertex] = {}
        for vertex in self.vertices:
            if not vertex.id:
                raise vertex.error("a node has no id")
            if (first := by_id.setdefault(vertex.id, vertex)) is not vertex:
                raise vertex.error(f'the node id "{vertex.id}" is repeated; {first.place} has it too')
        touched = set()
        for edge in self.edges:
            touched |= {edge.source, edge.target}
            for end in (end for end in (edge.source, edge.target) if end not in by_id):
                raise edge.error(f'an edge names the unknown node "{end}"' if end else "an edge lacks an end")
        ends = (v.get("label") or v.id for v in self.vertices if v.is_group and v.id in touched)
        notes += of_names("Groups with edges of their own stay as nodes", ends)
        return [vertex for vertex in self.vertices if not vertex.is_group or vertex.id in touched]


@dataclass(frozen=True, slots=True)
class Contents:
    """What one file holds. A general graph format gives the same graph for both roles."""

    format: str
    network: Graph | None = None
    computation: Graph | None = None
    likely_role: Role = "network"

    @classmethod
    def either(cls, format: str, graph: Graph, usual: Role = "network") -> "Contents":
        network, computation = (None if graph.own_role == other else graph for other in reversed(ROLES))
        return cls(format, network, computation, graph.own_role or usual)

    @property
    def holds_both(self) -> bool:
        return bool(self.network and self.computation and self.network is not self.computation)

    def graph(self, role: Role) -> Graph:
        found = self.network if role == "network" else self.computation
        if found is None:
            raise InputError(f"this {self.format} file holds no {role}")
        return found
