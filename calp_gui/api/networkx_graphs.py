"""Instances from and to networkx. Attributes are named as the keys of an instance file."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import asdict, replace
from numbers import Integral
from typing import Any

from calp_gui.api.arguments import (
    answered_instance,
    checked_instance,
    checked_mapping,
    described,
    is_collection,
    is_graph,
)
from calp_gui.formats.files import naming
from calp_gui.formats.importing.place_by_name import Placer
from calp_gui.formats.instance_file import written_attributes
from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.errors import InputError
from calp_gui.model.formula.apply import with_formula
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
from calp_gui.model.solution import Solution

NxGraph = Any  # networkx has no type annotations
_Data = Mapping[Any, Any]


def from_networkx(
    network: NxGraph,
    computation: NxGraph | str | None = None,
    *,
    place: Mapping[Any, Any] | None = None,
    sink: Hashable | None = None,
) -> Instance:
    """An instance from a graph of the network, and a `DiGraph` from inputs to readers or a formula.

    Each edge of the network needs a `capacity`. It is `shared` if undirected and `one-way` if directed,
    unless it has a `mode`. A function lists the nodes that want it as `output_at`. Keys that are not text
    become their `str`. `place` gives each source a node or a list of nodes, and `sink` takes every output.
    """
    if not is_graph(network):
        way = "; for a file, call from_files(...)" if isinstance(network, str) else ""
        raise InputError(f"the network must be a networkx graph, not {described(network)}{way}")
    _require_distinct_names(network, "network")
    if isinstance(computation, str):
        with naming("the formula"):
            half = with_formula(Instance(), computation)
    else:
        half = Instance() if computation is None else _computation(computation, network, sink is not None)
    about = network.graph
    instance = replace(
        half,
        nodes=tuple(
            Node(str(key), data.get("pos"), **_attributes("node", data))
            for key, data in network.nodes.items()
        ),
        links=_links(network),
        name=str(about.get("name") or ""),
        notes=about.get("notes", ""),
        units=about.get("units", ()),
        limits=_limits(about.get("limits")),
        required_rate=about.get("required_rate"),
        batch=about.get("batch"),
    )
    placer = Placer(checked_instance(instance, "from_networkx"))
    for source, nodes in checked_mapping(place, "place", '{"x": 0, "y": [1, 2]}').items():
        with naming("place"):
            for node in _keys(nodes, network):
                placer.place(str(source), str(node))
    if sink is not None:
        with naming("sink"):
            placer.deliver_to(str(sink))
    return placer.result()


def to_networkx(instance: Instance, result: Solution | None = None) -> tuple[NxGraph, NxGraph]:
    """The network and the computation, as `from_networkx` takes them. A result adds `load` and `price`.

    The network is directed if all its links are one-way, and a multigraph if some run in parallel. Each
    edge has its number as `link`, and the node that it starts at as `from`.
    """
    import networkx as nx

    if result is None:
        instance = checked_instance(instance, "to_networkx")
    else:
        instance, result = answered_instance(instance, result, "to_networkx")
    directed = {link.mode for link in instance.links} == {"one-way"}
    ends = [(link.source, link.target) for link in instance.links]
    parallel = len(set(ends if directed else map(frozenset, ends))) < len(ends)
    kinds = (nx.DiGraph, nx.MultiDiGraph) if directed else (nx.Graph, nx.MultiGraph)
    network, computation = kinds[parallel](), nx.DiGraph()
    limits = written_attributes("limits", instance.limits)
    about = {
        "name": instance.name,
        "notes": instance.notes,
        "units": dict(instance.units),
        "limits": limits,
        "required_rate": instance.required_rate,
        "batch": instance.batch,
    }
    network.graph.update({key: value for key, value in about.items() if value})
    for node in instance.nodes:
        network.add_node(node.id, **_data("node", node, result and result.nodes.get(node.id), pos=node.pos))
    for number, link in enumerate(instance.links):
        data = _data("link", link, result and result.links[number], link=number) | {"from": link.source}
        network.add_edge(link.source, link.target, **data)
    wanted: dict[str, list[str | None]] = {}
    for output in instance.outputs:
        wanted.setdefault(output.function, []).append(output.at)
    for f in instance.functions:
        at = None if f.at is None else list(f.at)
        repeating = list(f.inputs) if len(set(f.inputs)) < len(f.inputs) else None
        computation.add_node(
            f.id, **_data("function", f, None, at=at, pos=f.pos, inputs=repeating, output_at=wanted.get(f.id))
        )
    computation.add_edges_from((name, f.id) for f in instance.functions for name in f.inputs)
    return network, computation


def _data(kind: str, item: object, use: Any, **structure: object) -> dict[str, Any]:
    # Those of the hardware are left out unless set. The others are there for code without our defaults.
    values = {a.key: a.of(item) for a in ATTRIBUTES[kind] if a.version < 3 or a.is_set(item)}
    for attribute in ATTRIBUTES[kind]:
        if attribute.key in values and attribute.form in ("labels", "amounts"):
            values[attribute.key] = (list if attribute.form == "labels" else dict)(values[attribute.key])
    values |= structure
    values |= {} if use is None else asdict(use)
    return {key: value for key, value in values.items() if value is not None}


def _attributes(kind: str, data: _Data) -> dict[str, Any]:
    return {each.key: data[each.key] for each in ATTRIBUTES[kind] if data.get(each.key) is not None}


def _limits(given: object) -> Limits:
    if isinstance(given, Limits):
        return given
    stated = checked_mapping(given, "limits", '{"embeddings": 1, "latency": 0.5}')
    if unknown := stated.keys() - {each.key for each in ATTRIBUTES["limits"]}:
        raise InputError(f"limits: unknown key {unknown.pop()!r}")
    return Limits(**stated)


def _links(network: NxGraph) -> tuple[Link, ...]:
    edges = list(network.edges(data=True))
    # networkx lists edges by node, so the numbers that `to_networkx` gave restore their order.
    edges.sort(key=lambda edge: number if isinstance(number := edge[2].get("link"), Integral) else math.inf)
    links = []
    for source, target, data in edges:
        values = _attributes("link", data)
        values.setdefault("mode", "one-way" if network.is_directed() else "shared")
        place = f"the edge ({source!r}, {target!r})"
        if "capacity" not in values:
            raise InputError(
                f'{place} has no "capacity"; give it one, or all edges with '
                'networkx.set_edge_attributes(network, 1, "capacity")'
            )
        if not network.is_directed():
            start = str(data.get("from"))
            if start == str(target):
                source, target = target, source
            elif start != str(source) and values["mode"] == "one-way":
                raise InputError(f'{place} is one-way in an undirected graph; name its start as "from"')
        links.append(Link(str(source), str(target), **values))
    return tuple(links)


def _computation(graph: NxGraph, network: NxGraph, has_sink: bool) -> Instance:
    if not is_graph(graph) or not graph.is_directed():
        raise InputError(
            f"the computation must be a DiGraph from inputs to readers, or a formula, not {described(graph)}"
        )
    _require_distinct_names(graph, "computation")
    for source, target, size in graph.edges(data="size"):
        if size is not None:
            raise InputError(
                f'the edge ({source!r}, {target!r}) has a "size"; give it to the function {source!r}'
            )
    functions, outputs = [], []
    for key, data in graph.nodes.items():
        at = None if data.get("at") is None else tuple(map(str, _keys(data["at"], network)))
        inputs = tuple(map(str, _inputs(graph, key)))
        functions.append(
            Function(str(key), inputs, at=at, pos=data.get("pos"), **_attributes("function", data))
        )
        if data.get("output_at") is not None:
            places = _keys(data["output_at"], network)
            outputs += [Output(str(key), None if node is None else str(node)) for node in places]
    if has_sink and not outputs:
        outputs = [Output(str(key)) for key, readers in graph.out_degree if not readers]
    return Instance(functions=tuple(functions), outputs=tuple(outputs))


def _inputs(graph: NxGraph, key: Hashable) -> list[Any]:
    """The attribute `inputs` can say what the edges of a DiGraph cannot: that an input repeats."""
    drawn = [source for source, _ in graph.in_edges(key)]
    if (stated := graph.nodes[key].get("inputs")) is None:
        return drawn
    listed = _keys(stated, graph)
    if set(map(str, listed)) != set(map(str, drawn)):
        raise InputError(f'the "inputs" of {key!r} are {listed}, but its edges come from {drawn}')
    return listed


def _keys(given: Any, graph: NxGraph) -> list[Any]:
    """One node or several. A tuple is one if the graph has it, as a grid does."""
    return list(given) if is_collection(given) and given not in graph else [given]


def _require_distinct_names(graph: NxGraph, what: str) -> None:
    for name, count in Counter(map(str, graph)).items():
        if count > 1:
            twins = " and ".join(repr(key) for key in graph if str(key) == name)
            raise InputError(f'the {what} has the nodes {twins}, which would both be named "{name}"')
