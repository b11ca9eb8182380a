"""What DOT, Mermaid and arrow lists share: they are as likely to draw a computation as a network."""

from calp_gui.formats.graphs.graph import Graph, Role
from calp_gui.formats.graphs.values.speeds import states_speed
from calp_gui.formats.graphs.values.vocabulary import capacity_choices, capacity_rank


def usual_role(graph: Graph) -> Role:
    signs = (not e.directed or e.get("mode") or states_speed(e.get("amount", "label")) for e in graph.edges)
    has_capacities = any(capacity_rank(name) is not None for name in capacity_choices(graph))
    return "network" if has_capacities or any(signs) else "computation"
