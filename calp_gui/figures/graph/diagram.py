"""A graph styled for drawing, at no zoom in particular. The network and the computation both become one."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Literal, NamedTuple

from calp_gui.figures.drawing import Form
from calp_gui.figures.geometry import Box, bounds
from calp_gui.figures.palette import Palette
from calp_gui.model.embedding import Send
from calp_gui.model.instance import Point, Ref

TagSide = Literal["above", "right", "below"]
Head = Literal[-1, 0, 1]
Marker = tuple[str, str]  # fill and outline of the diamond on what is full


class Importance(IntEnum):
    """Why a vertex must be named, however small it is drawn. Lower values find room first."""

    SINK = 0
    COMPUTING_MUCH = 1
    LIMITING = 2
    SOURCE = 3
    COMPUTING = 4
    ORDINARY = 5


class Tag(NamedTuple):
    """A badge beside a vertex."""

    text: str
    form: Form
    fill: str
    ref: Ref
    outline: str | None = None
    side: TagSide = "above"
    optional: bool = False  # left out rather than squeezed in


class Note(NamedTuple):
    """A line of small print beside a vertex."""

    text: str
    attribute: str  # the key of the number that a double-click on it edits


class StyledVertex(NamedTuple):
    pos: Point
    name: str
    fill: str
    outline: str | None
    ink: str
    form: Form = "pill"
    weight: float = 1.3  # of the outline
    tags: tuple[Tag, ...] = ()
    notes: tuple[Note, ...] = ()
    dimmed: bool = False
    hidden: bool = False  # only an end for edges
    marker: Marker | None = None
    importance: Importance = Importance.ORDINARY


class Lane(NamedTuple):
    """One of the parallel lines that an edge is drawn as."""

    colour: str
    width: float
    head: Head = 0  # an arrowhead at the start, none, or one at the end
    dashed: bool = False
    send: Send | None = None
    label: str = ""  # names what is sent
    covers: tuple[str, ...] = ()  # the inputs in it, if that is a part
    dotted: bool = False  # the link is on a channel
    load: float | None = None  # the share that its colour shows
    values: int = 1  # that its arrow stands for


class StyledEdge(NamedTuple):
    ref: Ref
    start: Ref
    end: Ref
    lanes: tuple[Lane, ...]
    label: str = ""
    layer: int = 0  # 0 is dimmed; higher layers are painted later and labelled sooner
    band: str | None = None  # the colour of a road under the lanes
    marker: Marker | None = None
    rank: float = 0.0  # its place among parallel edges, counted from the middle
    detour: float = 0.0  # how far it bows round a vertex, in the graph's units
    anchor: float = 0.5  # how far along it a label or marker is best put
    delay: str = ""  # follows the label where there is room
    on_air: bool = False  # its road is dotted
    is_priced: bool = False  # its label is its price in a round

    @property
    def is_finding(self) -> bool:
        """Its label is what the picture is about, so it shows at any zoom, wherever it fits."""
        return self.layer > 2 and not self.band and not self.marker


class LegendEntry(NamedTuple):
    """An entry of the legend. A "ramp" has the text of both its ends."""

    symbol: (
        Form
        | Literal[
            "title", "note", "ring", "square", "arrow", "dashes", "dots", "air", "band", "ramp", "widths"
        ]
    )
    text: str
    fill: str = ""
    outline: str | None = None
    before: str = ""


@dataclass(frozen=True)
class Diagram:
    vertices: Mapping[Ref, StyledVertex]
    edges: Sequence[StyledEdge]
    palette: Palette
    legend: Sequence[LegendEntry]
    spacing: float  # the usual distance between neighbours, which decides the detail at each zoom
    name_length: int  # most names have no more characters than this
    # The items of the document that each folded vertex and each bundle of edges stands for.
    members: Mapping[Ref, Sequence[Ref]] = field(default_factory=dict)
    frames: Mapping[Ref, Sequence[Ref]] = field(default_factory=dict)  # the vertices in each open group

    @cached_property
    def _stand_ins(self) -> Mapping[Ref, Ref]:
        return {member: ref for ref, members in self.members.items() for member in members}

    def stand_in(self, ref: Ref) -> Ref:
        """What is drawn for an item: itself, unless it is folded away."""
        return self._stand_ins.get(ref, ref)

    def behind(self, refs: Iterable[Ref]) -> list[Ref]:
        """The items that these drawn ones stand for. Only those are ever selected or edited."""
        return [member for ref in refs for member in self.members.get(ref) or self.frames.get(ref, (ref,))]

    @cached_property
    def extent(self) -> Box:
        return bounds([vertex.pos for vertex in self.vertices.values()])

    @property
    def used_extent(self) -> Box:
        """Of the vertices that are not dimmed."""
        points = [vertex.pos for vertex in self.vertices.values() if not vertex.dimmed]
        return bounds(points) if points else self.extent

    @property
    def card_count(self) -> int:
        """Of folded groups."""
        return sum(ref.kind == "group" for ref in self.members)

    @property
    def readable_room(self) -> float:
        """The pixels between neighbours at which their names fit."""
        return max(min(self.name_length, 24) * 7 + 30, 70)

    @property
    def ample_room(self) -> float:
        """The pixels between neighbours at which all the detail fits with ease."""
        count = len(self.vertices)
        usual = 200.0 if count <= 3 else 115.0 if count <= 30 else 90.0
        if self.card_count:  # a long row of them must still fit on a page
            return max(min(usual * 1.3, 1300 / self.card_count), 30.0)
        return max(usual, min(self.name_length, 24) * 7.5 + 50)

    def moved(self, positions: Mapping[Ref, Point]) -> "Diagram":
        shifted = {ref: self.vertices[ref]._replace(pos=pos) for ref, pos in positions.items()}
        return replace(self, vertices={**self.vertices, **shifted})

    def split(self, moving: Collection[Ref]) -> tuple["Diagram", "Diagram"]:
        """The part that stays as it is while those vertices move, and the rest."""
        still: list[StyledEdge] = []
        stretched: list[StyledEdge] = []
        for edge in self.edges:
            (stretched if edge.start in moving or edge.end in moving else still).append(edge)
        ends = {ref: self.vertices[ref]._replace(hidden=True) for e in stretched for ref in (e.start, e.end)}
        drawn_out = {ref: held for ref, held in self.frames.items() if any(one in moving for one in held)}
        ends |= {ref: self.vertices[ref]._replace(hidden=True) for held in drawn_out.values() for ref in held}
        frames = {ref: held for ref, held in self.frames.items() if ref not in drawn_out}
        resting = {ref: vertex for ref, vertex in self.vertices.items() if ref not in moving}
        carried = {ref: self.vertices[ref] for ref in moving}
        return replace(self, vertices=resting, edges=still, frames=frames), replace(
            self, vertices=ends | carried, edges=stretched, frames=drawn_out
        )
