"""A file's coordinates as positions on the canvas."""

import math
import statistics
from collections.abc import Mapping, Sequence
from itertools import pairwise

from calp_gui.formats.graphs.graph import Graph, Vertex
from calp_gui.formats.graphs.notes import of_names
from calp_gui.formats.graphs.values.coordinates import on_globe, on_plane
from calp_gui.model.instance import Point
from calp_gui.model.layout.near import SPACING, FreeRoom
from calp_gui.model.wording import counted

_WIDEST = 1e6


def own_positions(vertices: Sequence[Vertex]) -> dict[str, Point]:
    """As we wrote them: `x` and `y` as on the canvas, or DOT's `pos`, whose y points up."""
    points = ((vertex, point) for vertex in vertices if (point := on_plane(vertex)))
    return {vertex.id: (x, y if vertex.get("x") else 0 - y) for vertex, (x, y) in points}


def network_positions(graph: Graph, vertices: Sequence[Vertex], notes: list[str]) -> dict[str, Point]:
    """By id, for the vertices that have coordinates: north up, and scaled to the usual link length."""
    if graph.own_role:
        return own_positions(vertices)
    points = {v.id: point for v in vertices if (point := on_globe(v))}
    axes = "degrees" if points else graph.axes
    points = points or {v.id: point for v in vertices if (point := on_plane(v))}
    if len(set(points.values())) < 2:
        return {}
    missing = [v.get("label", "name") or v.id for v in vertices if v.id not in points]
    notes += of_names(
        f"Placed {counted(len(missing), 'node')} without coordinates near their neighbours", missing
    )
    if axes == "degrees":
        points = _projected(points)
    elif axes == "y up":
        points = {key: (x, -y) for key, (x, y) in points.items()}
    # Nodes in one city share their coordinates, and would hide each other.
    room = FreeRoom((), 0.3 * SPACING)
    spread = {key: room.around(point) for key, point in sorted(_scaled(points, graph).items())}
    return {key: (round(x, 1) + 0.0, round(y, 1) + 0.0) for key, (x, y) in spread.items()}


def _projected(points: Mapping[str, Point]) -> dict[str, Point]:
    """The map is cut at the date line, unless a far wider stretch of longitudes is empty."""
    longitudes = sorted(x for x, _ in points.values())
    gap, west_edge = max((east - west, east) for west, east in pairwise(longitudes))
    if gap < 1.3 * (360 - (longitudes[-1] - longitudes[0])):
        west_edge = longitudes[0]
    narrowing = max(math.cos(math.radians(statistics.median(y for _, y in points.values()))), 0.2)
    return {key: ((x + 360 * (x < west_edge)) * narrowing, -y) for key, (x, y) in points.items()}


def _scaled(points: Mapping[str, Point], graph: Graph) -> dict[str, Point]:
    xs, ys = zip(*points.values(), strict=True)
    left, top = min(xs), min(ys)
    width = max(max(xs) - left, max(ys) - top, 1e-12)
    ends = [(points.get(edge.source), points.get(edge.target)) for edge in graph.edges]
    lengths = [length for a, b in ends if a and b and (length := math.dist(a, b))]
    usual = statistics.median(lengths or [width])
    # In a dense graph most links are long, and their length says little about the room between nodes.
    factor = min(max(SPACING / usual, SPACING * math.sqrt(len(points)) / width), _WIDEST / width)
    return {key: ((x - left) * factor, (y - top) * factor) for key, (x, y) in points.items()}
