"""What each imported node is: a device of the catalogue, a switch, or one that only forwards."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from calp_gui.formats.graphs.graph import Vertex
from calp_gui.formats.graphs.notes import listed, of_names, quoted
from calp_gui.formats.graphs.values.amounts import is_blank
from calp_gui.formats.graphs.values.node_types import (
    is_device_column,
    is_type_column,
    switch_names,
    switch_types,
)
from calp_gui.formats.importing.attribute_reader import AttributeReader, names_of
from calp_gui.formats.importing.half import Half
from calp_gui.model.devices import DEVICE_UNITS, Device, catalogue, find_device
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Link
from calp_gui.model.wording import counted

Stated = dict[str, Any]  # a node's attributes, as far as the file states them

NOT_OF_A_SWITCH: Stated = dict.fromkeys(("compute", "memory", "cost", "memory_bandwidth", "increment"))


def add_devices(vertices: Sequence[Vertex], stated: Sequence[Stated], reader: AttributeReader) -> None:
    """A device fills in what its node does not state itself."""
    if (column := next(filter(is_device_column, names_of(vertices)), None)) is None:
        return
    texts = [vertex.attributes.get(column, "").strip() for vertex in vertices]
    catalogue()  # a fault in the user's own file is not one of this column
    devices: dict[str, Device] = {}
    fault, switches = None, switch_types(set(texts))
    for text, vertex in dict(zip(texts, vertices, strict=True)).items():
        if not is_blank(text) and text not in switches and not (fault and devices):
            try:
                devices[text] = find_device(text)
            except InputError as error:
                fault = fault or vertex.error(f"in {quoted(column)}, {error}")
    if fault and (devices or "node device" in reader.graph.assigned):
        raise InputError(f"{fault}, or give that column another role")
    reader.mark("node", [column], "" if fault else "device")
    if fault:
        reader.notes.append(f"{quoted(column)} was not read: {fault}.")
    for text, device in devices.items():
        reader.units = {kind: DEVICE_UNITS[kind] for kind in ("work", "memory", "time")} | reader.units
        values = device.node_values(reader.units) | {"kind": device.name}
        own = [each for each, named in zip(stated, texts, strict=True) if named == text]
        but = sorted({key for each in own for key in each if key in values})
        for each in own:
            if each.get("compute") != 0:
                each.update({key: v for key, v in values.items() if v is not None and key not in each})
        reader.notes.append(
            f"{device.name}, at {counted(len(own), 'node')}, sustains {device.summary}."
            + f" The file's own {listed(but)} came first." * bool(but)
        )


def add_switches(
    vertices: dict[str, Vertex], stated: dict[str, Stated], links: Sequence[Link], reader: AttributeReader
) -> list[str]:
    """Marks the nodes whose type says so, or else whose name plainly does. Returns them."""
    columns = [key for key in names_of([*vertices.values()]) if is_type_column(key) or is_device_column(key)]
    evidence: dict[str, str] = {}
    typed = set()
    for column in columns:
        texts = {name: v.attributes.get(column, "").strip() for name, v in vertices.items()}
        if types := switch_types(set(texts.values())):
            reader.mark("node", [column], reader.roles.get(f"node {column}", "type"))
            evidence |= {name: quoted(column) for name, text in texts.items() if text in types}
            typed |= {name for name, text in texts.items() if not is_blank(text)}
    neighbours = defaultdict(set)
    for link in links:
        neighbours[link.source].add(link.target)
        neighbours[link.target].add(link.source)
    for name in switch_names(vertices.keys()) - typed:
        if len(neighbours[name]) > 1 and "memory" not in stated[name]:
            evidence[name] = "name"
    called = [name for name in vertices if name in evidence and "switch" not in stated[name]]
    computing = (name for name in called if stated[name].get("compute"))
    reader.notes += of_names("No switches, as they have a compute limit", computing)
    found = [name for name in called if not stated[name].get("compute")]
    if links and found and len(found) == len(stated):
        reader.notes.append(
            "Every node is called a switch or router. Data must be born somewhere, so none is."
        )
        return []
    for why in dict.fromkeys(map(evidence.get, found)):
        names = (name for name in found if evidence[name] == why)
        reader.notes += of_names(
            f"Taken for switches by their {why}, so they neither compute nor copy", names
        )
    for name in typed.difference(found):
        stated[name].setdefault("switch", False)
    for name in found:
        stated[name]["switch"] = True
    return found


def settle_switches(vertices: Sequence[Vertex], stated: Sequence[Stated]) -> None:
    """A switch may be listed with a compute of 0, or with the price and memory of the box."""
    for vertex, each in zip(vertices, stated, strict=True):
        if each.get("switch") and each.get("compute"):
            raise vertex.error(
                f"{quoted(vertex.id)} is a switch, which computes nothing, but has a compute limit"
            )
        if each.get("switch"):
            each.update(NOT_OF_A_SWITCH)


def left_open(base: Instance, network: Half | None, table: Half | None = None) -> set[str]:
    """The nodes of which nobody has said whether they compute. `table` adds to the network."""
    if network and network.only_nodes and base.links:
        unlimited = {n.id for n in base.nodes} if any(n.compute for n in base.nodes) else set()
        return base.node.keys() - unlimited - network.unlimited
    if network is None:
        return set()
    return network.instance.node.keys() - network.unlimited - (table.unlimited if table else set())


def forwarders_among(instance: Instance, undecided: Collection[str]) -> list[str]:
    """Beside nodes with a limit, one without would do all the work at no cost."""
    if not any(node.compute for node in instance.nodes):
        return []
    return [n.id for n in instance.nodes if n.id in undecided and n.compute is None and not n.switch]


def with_forwarders(instance: Instance, undecided: Collection[str]) -> tuple[Instance, list[str]]:
    names = dict.fromkeys(forwarders_among(instance, undecided))
    nodes = tuple(replace(node, compute=0.0) if node.id in names else node for node in instance.nodes)
    notes = of_names("Other nodes have a compute limit, so those without one only forward", names)
    return replace(instance, nodes=nodes), notes
