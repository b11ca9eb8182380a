"""The two halves of an instance as graphs, which `build_network` and `build_computation` turn back."""

from collections import defaultdict
from typing import Any

from calp_gui.formats.graphs.graph import UNIT_KINDS, Edge, Graph, Role, Vertex
from calp_gui.formats.json_text import one_line
from calp_gui.formats.spreadsheet import Cell, cell_text
from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.instance import Instance, Point


def network_graph(instance: Instance) -> Graph:
    graph = _marked(instance, "network")
    graph.vertices = [_vertex(n.id, n.pos, **exported_values(instance, "node", n)) for n in instance.nodes]
    for link in instance.links:
        values = _texts(**exported_values(instance, "link", link))
        graph.edges.append(Edge(link.source, link.target, link.mode == "one-way", attributes=values))
    return graph


def computation_graph(instance: Instance) -> Graph:
    """It carries the limits on the answer, the required rate and the batch too."""
    graph = _marked(instance, "computation")
    graph.attributes |= _texts(**exported_values(instance, "limits", instance.limits))
    graph.attributes |= _texts(required_rate=instance.required_rate, batch=instance.batch)
    deliveries: dict[str, list[str | None]] = defaultdict(list)
    for output in instance.outputs:
        deliveries[output.function].append(output.at)
    for f in instance.functions:
        at = None if f.at is None else one_line(f.at)
        wanted = one_line(deliveries[f.id]) if f.id in deliveries else None
        values = exported_values(instance, "function", f)
        if f.is_source:
            values = {a.key: a.of(f) for a in ATTRIBUTES["function"] if a.on_source == "applies"}
        graph.vertices.append(_vertex(f.id, f.pos, **values, at=at, output=wanted))
        graph.edges += [
            Edge(name, f.id, True, attributes=_texts(operand=place)) for place, name in enumerate(f.inputs, 1)
        ]
    return graph


def exported_attributes(instance: Instance, kind: str) -> list[Attribute]:
    """Attributes of version 1 are always written, for programs without our defaults; others if used."""
    return [a for a in ATTRIBUTES[kind] if a.version == 1 or a in instance.used_attributes]


def exported_values(instance: Instance, kind: str, item: object) -> dict[str, Cell]:
    return {a.key: _cell(a, a.of(item)) for a in exported_attributes(instance, kind)}


def _cell(attribute: Attribute, value: Any) -> Cell:
    if attribute.form in ("labels", "amounts"):
        return one_line(dict(value) if attribute.form == "amounts" else value) if value else None
    plain: Cell = str(value).lower() if attribute.form == "flag" else value
    return plain


def _marked(instance: Instance, role: Role) -> Graph:
    units = {f"{kind}_unit": instance.unit(kind) for kind in UNIT_KINDS}
    return Graph(name=instance.name, attributes=_texts(calp=role, label=instance.name, **units))


def _vertex(name: str, pos: Point | None, **values: str | float | None) -> Vertex:
    x, y = pos or (None, None)
    return Vertex(name, attributes=_texts(label=name, **values, x=x, y=y))


def _texts(**values: str | float | None) -> dict[str, str]:
    texts = {name: value if isinstance(value, str) else cell_text(value) for name, value in values.items()}
    return {name: text for name, text in texts.items() if text}
