"""The coordinates that a file gives a node."""

from collections.abc import Sequence

from calp_gui.formats.graphs.graph import Axes, Graph, Vertex
from calp_gui.model.instance import Point

_FARTHEST = 1e15


def degrees_or_pixels(vertices: Sequence[Vertex]) -> Axes:
    """For SNDlib and TopoHub, which use either without saying so."""
    points = [point for vertex in vertices if (point := on_plane(vertex))]
    return "degrees" if all(abs(x) <= 180 and abs(y) <= 90 for x, y in points) else "y down"


def _point(texts: Sequence[str]) -> Point | None:
    try:
        x, y = (float(text.replace(",", ".")) for text in texts)
    except ValueError:
        return None
    return (x, y) if abs(x) < _FARTHEST and abs(y) < _FARTHEST else None


def on_globe(vertex: Vertex) -> Point | None:
    point = _point((vertex.get("longitude", "lon", "lng", "long"), vertex.get("latitude", "lat")))
    return point if point and abs(point[0]) <= 360 and abs(point[1]) <= 90 else None


def on_plane(vertex: Vertex) -> Point | None:
    pair = vertex.get("pos", "position").strip("[]()! ").replace(",", " ").split()
    named = _point((vertex.get("x", "positionx", "posx"), vertex.get("y", "positiony", "posy")))
    return named or _point(pair[:2])


def has_degrees(graph: Graph) -> bool:
    """Whether x and y are longitude and latitude. Small whole numbers are more likely a sketch on a grid."""
    points = (point for vertex in graph.vertices if (point := on_plane(vertex)))
    return graph.axes == "degrees" and any(value % 1 for point in points for value in point)


def degrees_by_id(graph: Graph) -> dict[str, Point]:
    """Longitude and latitude, for the vertices whose place on the globe is known."""
    named = {vertex.id: point for vertex in graph.vertices if (point := on_globe(vertex))}
    return named or {v.id: point for v in graph.vertices * has_degrees(graph) if (point := on_plane(v))}
