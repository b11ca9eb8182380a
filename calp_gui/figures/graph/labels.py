"""Places names, tags and numbers, the most telling first. A label that finds no room is left out."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, groupby, islice
from typing import NamedTuple

from calp_gui.figures.drawing import Drawing, Hotspot, Pen, Shape, Text
from calp_gui.figures.geometry import Box, Route, along
from calp_gui.figures.graph.diagram import Importance, Lane, Note, StyledEdge, StyledVertex, Tag, TagSide
from calp_gui.figures.graph.free_space import FreeSpace
from calp_gui.figures.lettering import SMALL, brief, text_box
from calp_gui.figures.palette import Palette, mix, text_on
from calp_gui.model.instance import Point, Ref

# The pixels between neighbouring vertices at which each kind of label appears.
TAGS_ROOM = 20
NAMES_ROOM = 24
NUMBERS_ROOM = 44
_DETAIL_ROOM = 80  # the numbers of idle links, and the routine tags of nodes
_FADE = 10

_TAG_HEIGHT = 15.0
_NAME_SIZE = 11
_LEADING = 0.5
_SIDES: dict[TagSide, tuple[tuple[int, int], ...]] = {
    "above": ((0, -1), (1, 0), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)),
    "right": ((1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1)),
    "below": ((0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)),
}
_AREA_A_LABEL = 3500  # square pixels
# How far from its vertex a block may stand, and how much line it may then cover.
_Tries = tuple[tuple[float, float], ...]
_NEAR_TRIES: _Tries = ((0, math.inf), (16, math.inf))
_FAR_TRIES: _Tries = ((0, 10), (12, 10), (24, 6), *((far, math.inf) for far in (0, 12, 24, 40, 60, 90)))
_CLOSE = 16
_SHARES = (0.5, 0.36, 0.64, 0.24, 0.76)


def tag_half_width(tag: Tag) -> float:
    padding = 6.5 if tag.form in ("flag", "hexagon") else 4.5
    return max(text_box(tag.text, SMALL).half_width + padding, _TAG_HEIGHT / 2)


def marker_size(room: float) -> float:
    return min(2.4 + room / 16, 6.0)


def draw_tag(drawing: Drawing, tag: Tag, x: float, y: float) -> Box:
    box = Box(x, y, tag_half_width(tag), _TAG_HEIGHT / 2)
    drawing.shapes.append(Shape(box, tag.form, tag.fill, tag.outline, 1.2))
    letters = text_box(tag.text, SMALL)._replace(x=x - (2 if tag.form == "flag" else 0), y=y)
    drawing.texts.append(Text(letters, tag.text, SMALL, text_on(tag.fill)))
    return box


class _LabelBlock(NamedTuple):
    """What stands together beside a vertex, from top to bottom."""

    name: str = ""
    tags: Sequence[Tag] = ()
    notes: Sequence[Note] = ()

    def half_size(self, rows: list[list[Tag]]) -> tuple[float, float]:
        lines = [text_box(self.name, _NAME_SIZE)] if self.name else []
        lines += [text_box(note.text, SMALL) for note in self.notes]
        wide = max([*(line.half_width for line in lines), *(row_width(row) / 2 for row in rows)])
        return wide, sum(line.half_height + _LEADING / 2 for line in lines) + len(rows) * (
            _TAG_HEIGHT + 2
        ) / 2


class LabelPlacer:
    def __init__(self, drawing: Drawing, space: FreeSpace, palette: Palette, room: float) -> None:
        self._drawing, self._space, self._palette, self._room = drawing, space, palette, room
        self._values: list[tuple[Tag, Route, float]] = []
        self._value_labels: dict[str, list[Point]] = {}  # where each text already stands
        self._noted: set[Ref] = set()  # the vertices whose notes stand with their tags
        self._numbers: list[tuple[StyledEdge, Route, float]] = []

    def want_value(self, function: str, lane: Lane, route: Route, share: float) -> None:
        tint = mix(self._palette.background, lane.colour, 0.12)
        tag = Tag(
            lane.label, "hexagon" if lane.covers else "pill", tint, Ref("function", function), lane.colour
        )
        self._values.append((tag, route, share))

    def want_number(self, edge: StyledEdge, route: Route, clearance: float) -> None:
        self._numbers.append((edge, route, clearance))

    def label(self, vertices: Mapping[Ref, StyledVertex], named: Collection[Ref], is_near: bool) -> set[Ref]:
        """Returns the vertices whose tags are not shown."""
        numbers = sorted(self._numbers, key=lambda item: (not _is_first(item[0]), -item[0].layer))
        marked = sum(_is_first(edge) for edge, _, _ in numbers)
        for number in numbers[:marked]:
            self._place_number(*number)
        unnamed = {ref: vertex for ref, vertex in vertices.items() if ref not in named}
        untagged = self._place_blocks(vertices, unnamed, self._important(vertices, is_near))
        for value in sorted(self._values, key=lambda value: value[0].form != "hexagon"):
            self._place_value(*value)
        if self._room >= NAMES_ROOM:
            for ref, vertex in sorted(unnamed.items(), key=lambda item: item[1].dimmed):
                ink = self._faded(self._palette.muted if vertex.dimmed else self._palette.text, NAMES_ROOM)
                self._place_name(
                    ref, brief(vertex.name), SMALL if vertex.dimmed else _NAME_SIZE, ink, vertex.dimmed
                )
            for ref, vertex in vertices.items():
                for tag in vertex.tags:
                    if tag.optional and ref.kind == "function":
                        self._place_optional_tag(ref, tag)
        for ref, vertex in vertices.items():
            if vertex.notes and ref not in self._noted and (notes := self._notes(vertex)):
                self._place_block(ref, _LabelBlock(notes=notes), "right", ((0, 6 * len(notes)),))
        for number in numbers[marked:]:
            self._place_number(*number)
        return untagged

    def _notes(self, vertex: StyledVertex) -> Sequence[Note]:
        return vertex.notes if vertex.notes and self._has_room_for(vertex.notes[0].text) else ()

    def _has_room_for(self, number: str) -> bool:
        return self._room >= NUMBERS_ROOM and self._room >= 34 + 2 * min(
            text_box(number, SMALL).half_width, 25
        )

    def _important(self, vertices: Mapping[Ref, StyledVertex], is_near: bool) -> set[Ref]:
        """The vertices to name at any zoom. Each level of importance is added whole, if it fits."""
        classes: dict[Importance, set[Ref]] = defaultdict(set)
        for ref, vertex in vertices.items():
            classes[vertex.importance].add(ref)
        classes.pop(Importance.ORDINARY, None)
        found, most = classes.pop(Importance.SINK, set()), self._space.area / _AREA_A_LABEL * is_near
        for _, refs in sorted(classes.items()):
            if len(found) + len(refs) <= most:
                found |= refs
        return found

    def _place_blocks(
        self, vertices: Mapping[Ref, StyledVertex], unnamed: dict[Ref, StyledVertex], important: set[Ref]
    ) -> set[Ref]:
        """Each group of tags goes under its vertex's name, which then leaves `unnamed`."""
        untagged = set()
        wanted = [(ref, vertex) for ref, vertex in vertices.items() if vertex.tags or ref in important]
        for ref, vertex in sorted(wanted, key=lambda item: (item[1].importance, bool(item[1].tags))):
            is_roomy = ref.kind == "node" and self._room >= _DETAIL_ROOM
            needed = [tag for tag in vertex.tags if is_roomy or not tag.optional]
            if ref not in important and self._room < TAGS_ROOM:
                untagged.update([ref] if needed else [])
                continue
            name, tries = brief(vertex.name), _FAR_TRIES if ref in important else _NEAR_TRIES
            for side, tags in groupby(needed, key=lambda tag: tag.side):
                # On the network, notes that stood apart from a node's tags would be taken for a link's.
                notes = self._notes(vertex) if ref.kind != "function" else ()
                if self._place_block(
                    ref, _LabelBlock(name if ref in unnamed else "", list(tags), notes), side, tries
                ):
                    unnamed.pop(ref, None)
                    self._noted.update([ref] if notes else [])
                else:
                    untagged.add(ref)
            if (
                ref in important
                and ref in unnamed
                and self._place_block(ref, _LabelBlock(name), "below", tries)
            ):
                del unnamed[ref]
        return untagged

    def _place_optional_tag(self, ref: Ref, tag: Tag) -> None:
        choices = _around(self._drawing.bodies[ref], tag_half_width(tag), _TAG_HEIGHT / 2, tag.side)
        # In a crowd, a tag anywhere but in its usual place would be read as a neighbour's.
        tries = 8 if self._room > 2 * tag_half_width(tag) + 30 else 2 if tag.side == "right" else 1
        if box := self._space.take_best(islice(choices, tries)):
            self._drawing.spots.append(
                Hotspot(draw_tag(self._drawing, tag, box.x, box.y), tag.ref, beside=ref)
            )

    def _faded(self, colour: str, threshold: float) -> str:
        return mix(self._palette.background, colour, min(0.6 + 0.4 * (self._room - threshold) / _FADE, 1.0))

    def _place_block(self, ref: Ref, block: _LabelBlock, side: TagSide, tries: _Tries) -> bool:
        """Further off if it must be, and failing that with fewer tags."""
        body, tags = self._drawing.bodies[ref], block.tags
        narrow = min(max(self._room * 0.5, 72), 120)
        for most in dict.fromkeys(min(len(tags), limit) for limit in (12 if self._room > 60 else 6, 3, 1)):
            more = Tag(f"+{len(tags) - most}", "pill", self._palette.surface, ref, self._palette.line)
            shown = block._replace(tags=[*tags[:most], *[more] * (most < len(tags))])
            rows = tag_rows(shown.tags, narrow if most < 4 else max(narrow, 100))
            wide, high = shown.half_size(rows)
            for distance, most_crossed in tries:
                choices = _around(body.grown(distance), wide, high, side)
                if distance > _CLOSE:
                    choices = chain(choices, _between_sides(body.grown(distance), wide, high))
                if box := self._space.take_beside(body, choices, most_crossed):
                    boxes = self._draw_block(ref, shown, rows, box.x, box.y - high)
                    if (block.name and rows) or distance:
                        self._lead(body, boxes)
                    return True
        return False

    def _draw_block(
        self, ref: Ref, block: _LabelBlock, rows: list[list[Tag]], middle: float, top: float
    ) -> list[Box]:
        boxes = []

        def write_line(text: str, size: int, colour: str, attribute: str = "") -> None:
            nonlocal top
            line = text_box(text, size)
            boxes.append(line._replace(x=middle, y=top + line.half_height))
            self._write(boxes[-1], text, size, colour)
            self._drawing.spots.append(Hotspot(boxes[-1], ref, attribute))
            top += 2 * line.half_height + _LEADING

        if block.name:
            write_line(block.name, _NAME_SIZE, self._palette.text)
        for row in rows:
            x = middle - row_width(row) / 2
            for tag in row:
                box = draw_tag(self._drawing, tag, x + tag_half_width(tag), top + (_TAG_HEIGHT + 2) / 2)
                self._drawing.spots.append(Hotspot(box, tag.ref, beside=ref))
                self._value_labels.setdefault(tag.text, []).append(box.centre)
                boxes.append(box)
                x += 2 * box.half_width + 2
            top += _TAG_HEIGHT + 2
        for note in block.notes:
            write_line(note.text, SMALL, self._palette.muted, note.attribute)
        return boxes

    def _lead(self, body: Box, boxes: list[Box]) -> None:
        """From the body to the nearest piece of its label. Dots cannot be taken for a link."""
        ends = (
            (min(max(body.x, x - wide + 2), x + wide - 2), min(max(body.y, y - high), y + high))
            for x, y, wide, high in boxes
        )
        end = min(ends, key=lambda point: math.dist(point, body.centre))
        self._drawing.lines[Pen(9, self._palette.text, 1.3, dotted=True)].append((body.centre, end))

    def _place_value(self, tag: Tag, lane: Route, share: float) -> None:
        wide, high = tag_half_width(tag), _TAG_HEIGHT / 2
        shares, earlier = (share, *_SHARES), self._value_labels.setdefault(tag.text, [])
        # Where links are short, a label on each would bury the arrows, so a route gets one now and then.
        middle = along(lane, 0.5)[0]
        if self._room < 2 * wide + 30 and any(math.dist(middle, other) < 50 + 4 * wide for other in earlier):
            return
        box = self._take_on(lane, wide, high, shares)
        box = box or self._space.take_best(_flanking(lane, wide, high, 2.0, shares))
        if box:
            earlier.append(box.centre)
            self._drawing.spots.append(Hotspot(draw_tag(self._drawing, tag, box.x, box.y), tag.ref))

    def _place_name(self, ref: Ref, name: str, size: int, colour: str, dimmed: bool) -> None:
        body, (_, _, wide, high) = self._drawing.bodies[ref], text_box(name, size)
        if box := self._space.take_beside(
            body, _around(body, wide, high, "below"), 4 if dimmed else math.inf
        ):
            self._write(box, name, size, colour)
            self._drawing.spots.append(Hotspot(box, ref))

    def _place_number(self, edge: StyledEdge, route: Route, clearance: float) -> None:
        length = math.dist(route[0], route[-1])
        both = _caption(edge)
        if (
            edge.label
            and edge.delay
            and not (self._has_room_for(both) and length > 2 * text_box(both, SMALL).half_width + 12)
        ):
            # Along one embedding its delays tell more than the capacities.
            edge = edge._replace(label="") if edge.band else edge._replace(delay="")
        text, is_critical = _caption(edge), edge.layer > 2 and not edge.marker
        numbered = (
            bool(text)
            and (is_critical or self._has_room_for(text))
            and (len(route) > 2 or length > 26 or edge.is_finding)
        )
        numbered &= edge.layer > 0 or self._room >= _DETAIL_ROOM
        if numbered and (edge.is_priced or not edge.band) and self._number_in_gap(edge, route):
            return
        if edge.marker:
            size = marker_size(self._room)
            box = Box(*along(route, edge.anchor)[0], size, size)
            self._drawing.shapes.append(Shape(box, "diamond", *edge.marker, min(size / 4, 1.4)))
            self._space.take_round(box.grown(-1))
            clearance = max(clearance, size - 1)
        if numbered:
            _, _, wide, high = text_box(text, SMALL)
            choices = _flanking(route, wide, high, clearance + 2.5, (edge.anchor, *_SHARES))
            if found := self._space.take_best(choices, most_crossed=6 if is_critical else 1):
                self._write_number(edge, found)

    def _number_in_gap(self, edge: StyledEdge, route: Route) -> bool:
        """On the line itself, where it cannot be taken for another's. A marker goes in front of it."""
        _, _, wide, high = text_box(_caption(edge), SMALL)
        framed, lead = edge.layer > 1, 5.5 if edge.marker else 0.0
        size = (wide + lead + (4 if framed else 1.5), high + (2 if framed else 1))
        box = self._take_on(route, *size, (edge.anchor, *_SHARES))
        if box:
            outline = max(edge.lanes, key=lambda lane: lane.width).colour if framed else None
            self._drawing.shapes.append(Shape(box, "box", self._palette.background, outline))
            if edge.marker:
                mark = Box(box.x - wide - 1.5, box.y, 4.2, 4.2)
                self._drawing.shapes.append(Shape(mark, "diamond", *edge.marker))
            self._write_number(edge, Box(box.x + lead, box.y, wide, high))
        return box is not None

    def _take_on(self, route: Route, wide: float, high: float, shares: Sequence[float]) -> Box | None:
        """Room on the route, as long as enough of the route still shows."""
        length = math.dist(route[0], route[-1])
        for share in shares:
            point, (x, y) = along(route, share)
            if length < 2 * min(wide / (abs(x) or 1e-9), high / (abs(y) or 1e-9)) + 20:
                break
            if box := self._space.take_best([Box(*point, wide, high)]):
                return box
        return None

    def _write_number(self, edge: StyledEdge, box: Box) -> None:
        ink = (self._palette.line, self._palette.muted, self._palette.text)[
            min(edge.layer, 2 - bool(edge.band))
        ]
        self._write(box, _caption(edge), SMALL, ink if edge.is_finding else self._faded(ink, NUMBERS_ROOM))
        if edge.delay:
            wide = text_box(edge.delay, SMALL).half_width
            right_end = box._replace(x=box.x + box.half_width - wide, half_width=wide)
            self._drawing.spots.append(Hotspot(right_end, edge.ref, "delay"))
        if edge.label:
            self._drawing.spots.append(Hotspot(box, edge.ref, "capacity"))

    def _write(self, box: Box, text: str, size: int, colour: str) -> None:
        self._drawing.backings.append(Shape(box, "box", self._palette.background))
        self._drawing.texts.append(Text(box, text, size, colour))


def _is_first(edge: StyledEdge) -> bool:
    """Markers and prices are never left out or pushed aside, so they take their room before any label can."""
    return edge.marker is not None or edge.is_priced


def _caption(edge: StyledEdge) -> str:
    return f"{edge.label}, {edge.delay}" if edge.label and edge.delay else edge.label or edge.delay


def tag_rows(tags: Sequence[Tag], width: float) -> list[list[Tag]]:
    rows: list[list[Tag]] = []
    for tag in tags:
        if not rows or row_width([*rows[-1], tag]) > width:
            rows.append([])
        rows[-1].append(tag)
    return rows


def row_width(row: Sequence[Tag]) -> float:
    return sum(2 * tag_half_width(tag) + 2 for tag in row) - 2


def _around(body: Box, wide: float, high: float, side: TagSide) -> Iterator[Box]:
    for x, y in _SIDES[side]:
        gap = 3 - body.half_height * 0.3 * abs(x * y)
        yield Box(
            body.x + x * (body.half_width + wide + gap),
            body.y + y * (body.half_height + high + gap),
            wide,
            high,
        )


def _between_sides(body: Box, wide: float, high: float) -> Iterator[Box]:
    """Far from a body, the eight places of `_around` leave gaps."""
    for x, y in ((0.5, 1), (1, 0.5)):
        for right, down in ((x, -y), (-x, -y), (x, y), (-x, y)):
            yield Box(
                body.x + right * (body.half_width + wide),
                body.y + down * (body.half_height + high),
                wide,
                high,
            )


def _flanking(route: Route, wide: float, high: float, gap: float, shares: Sequence[float]) -> Iterator[Box]:
    for share in shares:
        (x, y), (dx, dy) = along(route, share)
        away = math.copysign(gap + wide * abs(dy) + high * abs(dx), dx or -dy)  # above or to the right first
        yield Box(x + dy * away, y - dx * away, wide, high)
        yield Box(x - dy * away, y + dx * away, wide, high)
