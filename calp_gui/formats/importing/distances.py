"""How long each link is, where a file tells: by a length of its own, else by the coordinates of its ends."""

import math
from collections.abc import Sequence

from calp_gui.formats.graphs.graph import Edge
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.values.coordinates import degrees_by_id
from calp_gui.formats.graphs.values.vocabulary import LENGTH
from calp_gui.formats.importing.attribute_reader import AttributeReader, settle
from calp_gui.model.errors import InputError
from calp_gui.model.geography import great_circle


def find_distances(
    reader: AttributeReader, edges: Sequence[Edge], are_needed: bool
) -> tuple[list[float | None], str]:
    """The kilometres of each edge, and where they come from in words; empty if none is known."""
    own = AttributeReader(reader.graph, reader.notes)  # no document has a unit of length
    names = own.names_for(edges, LENGTH)
    reader.mark("edge", names, "length")
    degrees = degrees_by_id(reader.graph)
    try:
        lengths = own.values(edges, LENGTH)
        # Graph files give kilometres. In a table of cables, a plain 3 may as well be metres.
        settle(own.doubts, {"length": "km"} if reader.graph.is_table and reader.units else own.units)
    except InputError:
        if are_needed:
            raise
        return [None] * len(edges), f"the lengths in {quoted(names[0])}"
    lines = [
        great_circle(degrees[e.source], degrees[e.target]) if degrees.keys() >= {e.source, e.target} else None
        for e in edges
    ]
    pairs = list(zip(lengths, lines, strict=True))
    # TopoHub's lengths are great circles too, and must not pass for measured ones.
    measured = any(
        km and not (line and math.isclose(km, line, rel_tol=0.01, abs_tol=2)) for km, line in pairs
    )
    origins = [f"the lengths in {quoted(names[0])}{', as km' * (not own.units)}"] if measured else []
    if any(line is not None and (length is None or not origins) for length, line in pairs):
        origins.append("the great circles between the nodes' coordinates")
    known = [line if length is None else length for length, line in pairs]
    return known, ", else ".join(origins) if any(known) else ""
