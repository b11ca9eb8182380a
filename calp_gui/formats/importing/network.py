"""A file's graph as a network."""

from collections.abc import Sequence
from dataclasses import dataclass

from calp_gui.formats.graphs.graph import Graph, folded
from calp_gui.formats.graphs.notes import of_items, of_names
from calp_gui.formats.graphs.values.speeds import Speed
from calp_gui.formats.graphs.values.vocabulary import UNLIMITED
from calp_gui.formats.importing.attribute_reader import AttributeReader, names_of, settle
from calp_gui.formats.importing.capacities import find_capacities
from calp_gui.formats.importing.directions import MODE_COLUMNS, Wire, settle_modes, stated_modes
from calp_gui.formats.importing.distances import find_distances
from calp_gui.formats.importing.grouping import add_groups
from calp_gui.formats.importing.half import Half
from calp_gui.formats.importing.hardware import add_devices, add_switches, settle_switches
from calp_gui.formats.importing.names import distinct_names, label_of
from calp_gui.formats.importing.positions import network_positions
from calp_gui.model.attributes import attribute
from calp_gui.model.errors import InputError
from calp_gui.model.fabric import with_found_groups
from calp_gui.model.geography import with_delays
from calp_gui.model.input_limits import MOST_EDGES, check_counts
from calp_gui.model.instance import Instance, Mode, Node
from calp_gui.model.units import Units, document_unit, quantity_text, scaled
from calp_gui.model.wording import counted


@dataclass(frozen=True, slots=True)
class NetworkChoices:
    """What the user decides. None leaves it to the file."""

    capacity_attribute: str | None = None
    default_capacity: Speed | None = None
    mode: Mode | None = None
    delays_from_distance: bool = False  # for the links to which the file gives no delay
    find_switches: bool = True  # by the nodes' types and names


def build_network(graph: Graph, choices: NetworkChoices) -> Half:
    notes = list(graph.notes)
    vertices = graph.checked_vertices(notes)
    if not vertices:
        raise InputError("the file holds no nodes")
    check_counts(nodes=len(vertices))
    names = distinct_names({vertex.id: label_of(vertex, graph) for vertex in vertices}, notes)
    edges = [edge for edge in graph.edges if edge.source != edge.target]
    if len(edges) > MOST_EDGES:
        check_counts(links=len(edges))
    loops = [names[edge.source] for edge in graph.edges if edge.source == edge.target]
    notes += of_names(f"Dropped {counted(len(loops), 'self-loop')}", loops)

    reader = AttributeReader(graph, notes)
    values = find_capacities(reader, edges, choices.capacity_attribute)
    if choices.default_capacity and choices.default_capacity.in_bits and (None in values or not values):
        reader.units = {"size": "bit", "time": "s"} | reader.units
    distances, origin = find_distances(reader, edges, choices.delays_from_distance)
    modes = stated_modes(edges)
    if any(modes):
        reader.mark("edge", [name for name in names_of(edges) if folded(name) in MODE_COLUMNS], "mode")
    others = reader.all_values(edges, "link", "capacity", "mode")
    as_listed = [
        Wire(names[e.source], names[e.target], capacity, stated, km, e.directed, mode, e.place)
        for e, capacity, stated, km, mode in zip(edges, values, others, distances, modes, strict=True)
    ]
    wires = settle_modes(as_listed, choices.mode, graph, notes)
    check_counts(links=len(wires))
    default = _default_capacity(wires, choices.default_capacity, reader.units, notes)
    links = tuple(wire.link(default) for wire in wires)
    down = [wire.name for wire in wires if wire.capacity == 0]
    notes += of_items(f"Capacity 0 means down, on {counted(len(down), 'link')}", down)
    directed = [(link.source, link.target) for link in links if link.mode == "one-way"]
    reversed_ends = {(target, source) for source, target in directed}
    one_way = sum(ends not in reversed_ends for ends in directed)
    offer = bool(one_way and not choices.mode and any(w.directed and not w.mode for w in as_listed))
    if offer:
        notes.append(
            f"The file is directed, which makes {counted(one_way, 'link')} one-way. yEd and other editors "
            "save two-way links like this too: for those, choose the mode shared or duplex."
        )

    positions = network_positions(graph, vertices, notes)
    stated = reader.all_values(vertices, "node")
    by_name = {names[v.id]: each for v, each in zip(vertices, stated, strict=True)}
    assumed = []
    if graph.own_role:
        unlimited = set(by_name) if any(each.get("compute") for each in stated) else set()
    else:
        limits = list(map(folded, reader.names_for(vertices, attribute("node", "compute"))))
        unlimited = {names[v.id] for v in vertices if v.get(*limits).strip().casefold() in UNLIMITED}
        add_devices(vertices, stated, reader)
        add_groups(vertices, stated, reader)
        if choices.find_switches:
            may_be = {names[v.id]: v for v in vertices if names[v.id] not in unlimited}
            assumed = add_switches(may_be, by_name, links, reader)
    settle_switches(vertices, stated)
    settle(reader.doubts, reader.units)
    nodes = tuple(Node(names[v.id], positions.get(v.id), **by_name[names[v.id]]) for v in vertices)
    reader.note_unread(edges)
    reader.note_unread(vertices, "label", "size")
    instance = Instance(nodes, links, name=graph.name, notes=graph.credit, units=tuple(reader.units.items()))
    if not (graph.own_role or positions or instance.groups):
        instance = with_found_groups(instance)
        notes += of_names("Grouped by the wiring, which changes no answer", instance.groups)
    undelayed = {at: wire.kilometres for at, wire in enumerate(wires) if "delay" not in wire.attributes}
    if choices.delays_from_distance:
        instance = _with_delays(instance, undelayed, origin, notes)
    return Half(
        instance,
        tuple(notes),
        names,
        without_capacity=frozenset(number for number, wire in enumerate(wires) if wire.capacity is None),
        offers_two_way=offer,
        distances_from=origin if undelayed else "",
        only_nodes=graph.only_nodes,
        unlimited=frozenset(unlimited),
        no_switches=frozenset(name for name, each in by_name.items() if each.get("switch") is False),
        assumes_switches=bool(assumed),
        roles=reader.roles,
        doubts=reader.doubts,
    )


def _default_capacity(wires: Sequence[Wire], chosen: Speed | None, units: Units, notes: list[str]) -> float:
    lacking = [wire.name for wire in wires if wire.capacity is None]
    if not lacking or chosen is None:
        return 0.0
    unit = document_unit("size/time", units)
    converts = chosen.in_bits and unit and unit.bases == ("bit", "s")
    value = scaled(chosen.value, 1 / unit.factor) if unit and converts else chosen.value
    shown = quantity_text(value, "size/time", units, 6)
    notes += of_items(f"The capacity of {counted(len(lacking), 'link')} with none is now {shown}", lacking)
    return value


def _with_delays(
    instance: Instance, lengths: dict[int, float | None], origin: str, notes: list[str]
) -> Instance:
    kilometres = {number: length for number, length in lengths.items() if length is not None}
    if not any(kilometres.values()):
        notes.append(
            "No delay was set from a distance: the file has no length or latitude for a link without one."
        )
        return instance
    instance = with_delays(instance, kilometres, 4 if "great circles" in origin else 12)
    delays = [instance.links[number].delay for number in kilometres]
    low, high = (quantity_text(delay, "time", dict(instance.units)) for delay in (min(delays), max(delays)))
    notes.append(
        f"The delay of {counted(len(delays), 'link')} is 5 µs a kilometre, by {origin}: {low} to {high}. "
        "Cables that do not run straight take longer."
    )
    unknown = [instance.link_name(number) for number in lengths if number not in kilometres]
    notes += of_items(
        f"The length of {counted(len(unknown), 'link')} is not known, so the delay is 0", unknown
    )
    return instance
