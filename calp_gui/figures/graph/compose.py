"""Turns a diagram into the drawing that one camera sees. The closer the vertices, the less detail."""

import math
from itertools import islice

from calp_gui.figures.drawing import Drawing, Pen, Shape, Text
from calp_gui.figures.geometry import Box, Camera, Route, beside, between, loop_at, route_between
from calp_gui.figures.graph.diagram import Diagram, Importance, Marker, StyledEdge, StyledVertex
from calp_gui.figures.graph.free_space import FreeSpace
from calp_gui.figures.graph.group_boxes import Card, draw_card, draw_frame, fitting_cards, port
from calp_gui.figures.graph.labels import NUMBERS_ROOM, TAGS_ROOM, LabelPlacer, marker_size
from calp_gui.figures.lettering import brief, text_box
from calp_gui.model.instance import Ref

_OFFSCREEN = 60  # pixels beyond the frame from which a vertex or a bowed edge may still reach in
_MOST_AVOIDED_EDGES = 250
_MOST_LABELLED = 100  # vertices in view; among more, a label could not be traced to its own


def compose(diagram: Diagram, camera: Camera) -> Drawing:
    return _Composer(diagram, camera).run()


class _Composer:
    def __init__(self, diagram: Diagram, camera: Camera) -> None:
        self.diagram, self.camera = diagram, camera
        self.drawing = Drawing()
        self.space = FreeSpace(camera.width, camera.height)
        self.room = room = diagram.spacing * camera.mean_zoom
        self.labels = LabelPlacer(self.drawing, self.space, diagram.palette, room)
        # Links need length for their arrows and numbers; the inputs of functions do not.
        is_network = all(ref.kind != "function" for ref in islice(diagram.vertices, 1))
        across = room if is_network else diagram.spacing * camera.x_zoom  # functions stand in rows
        self.names_inside = min(room, across) >= max(diagram.name_length, 2) * 7 + (28 if is_network else 10)
        self.radius = min(max(room * 0.26, 8), 15) if self.names_inside else min(max(room * 0.17, 1.2), 9)
        self.thickness = min(max(room / 60, 0.4), 1.0)
        self.value_lane = min(max(room / 16, 6.5), 12) * self.thickness
        self.widest_road = max(self.radius * 3, 10)
        self.is_near = False  # near enough for labels to keep off bodies and lines
        self.named: set[Ref] = set()
        self.cards: dict[Ref, Card] = {}

    def run(self) -> Drawing:
        boxes = self._place_bodies()
        self._draw_edges(boxes)
        vertices = {ref: self.diagram.vertices[ref] for ref in self.drawing.bodies}
        markers = [self._marker(ref, vertex.marker) for ref, vertex in vertices.items() if vertex.marker]
        margin = min(max(self.room * 0.12, 2), 12)
        for ref, held in self.diagram.frames.items():
            inside = [boxes[member] for member in held]
            draw_frame(self.drawing, self.space, ref, inside, margin, self.diagram.palette)
        labelled = (
            {ref: v for ref, v in vertices.items() if ref not in self.cards} if self.cards else vertices
        )
        untagged = self.labels.label(labelled, self.named, self.is_near)
        # Bodies go under the labels, but their look depends on whether their tags found room.
        self.drawing.shapes[:0] = [
            self._body(ref, vertex, ref in untagged) for ref, vertex in vertices.items()
        ]
        # A named vertex whose tags found no room still shows the first, as a small mark on its rim.
        for ref in sorted(untagged & self.named):
            tag, body = vertices[ref].tags[0], self.drawing.bodies[ref]
            mark = Box(body.x + body.half_width - 2, body.y - body.half_height, 6, 4)
            self.drawing.shapes.append(Shape(mark, tag.form, tag.fill, tag.outline))
        self.drawing.shapes += markers
        return self.drawing

    def _place_bodies(self) -> dict[Ref, Box]:
        """Returns the box of every vertex, seen or not."""
        width, height, zoom, left, top, _ = self.camera
        x_zoom = self.camera.x_zoom
        radius, bodies, boxes = self.radius, self.drawing.bodies, {}
        tagged_radius = max(radius, min(self.room * 0.45, 4.0), 2.5)
        ordinary = Importance.ORDINARY
        for ref, vertex in self.diagram.vertices.items():
            x, y = vertex.pos[0] * x_zoom + left, vertex.pos[1] * zoom + top
            size = tagged_radius if vertex.tags or vertex.importance is not ordinary else radius
            boxes[ref] = box = Box(x, y, size, size)
            seen = -_OFFSCREEN < x < width + _OFFSCREEN and -_OFFSCREEN < y < height + _OFFSCREEN
            if seen and not vertex.hidden:
                bodies[ref] = box
        self.is_near = self.room >= TAGS_ROOM or len(bodies) <= _MOST_LABELLED
        if self.is_near:
            self.cards = fitting_cards(self.diagram.vertices, bodies, self.camera.frame)
            for ref, card in self.cards.items():
                boxes[ref] = bodies[ref] = card.box
                self.space.take(card.box)
                draw_card(self.drawing, self.diagram.vertices[ref], card, self.diagram.palette)
            clear = []
            for ref, box in bodies.items():
                if (
                    self.names_inside
                    and ref not in self.cards
                    and self.space.is_free(box.grown(-radius * 0.25))
                ):
                    clear.append(ref)
                self.space.take_body(box)
            for ref in clear:
                boxes[ref] = bodies[ref] = self._with_name_inside(ref, bodies[ref])
        return boxes

    def _with_name_inside(self, ref: Ref, box: Box) -> Box:
        vertex, radius = self.diagram.vertices[ref], self.radius
        name, size = brief(vertex.name), 12 if radius >= 13 else 11 if radius >= 11 else 10
        letters = text_box(name, size)
        wide = max(
            radius, letters.half_width + radius * (0.3 if len(name) < 3 and vertex.form != "hexagon" else 0.5)
        )
        if wide > radius + 2:
            wing = (wide - radius) / 2
            wings = (Box(box.x + side * (radius + wing + 3), box.y, wing, radius) for side in (-1, 1))
            if not all(map(self.space.is_free, wings)):
                return box
        words = Box(box.x, box.y, letters.half_width, letters.half_height)
        self.drawing.texts.append(Text(words, name, size, vertex.ink))
        self.named.add(ref)
        self.space.take_body(body := Box(box.x, box.y, wide, radius))
        return body

    def _marker(self, ref: Ref, marker: Marker) -> Shape:
        """On the rim, at the upper left."""
        body, size = self.drawing.bodies[ref], marker_size(self.room)
        inset = 0 if ref in self.cards else body.half_height * 0.25
        box = Box(body.x - body.half_width + inset, body.y - body.half_height + inset, size, size)
        self.space.take_round(box.grown(-1))
        return Shape(box, "diamond", *marker, min(size / 4, 1.4))

    def _body(self, ref: Ref, vertex: StyledVertex, untagged: bool) -> Shape:
        box = self.drawing.bodies[ref]
        if untagged and ref.kind == "node" and ref not in self.named:
            tag = min(vertex.tags, key=lambda tag: tag.optional)  # the node stands in for its first tag
            return Shape(box, tag.form, tag.fill, self.diagram.palette.background, 0.8)
        if box.half_height < 3.5:
            return Shape(box, vertex.form, vertex.outline or vertex.fill)
        return Shape(box, vertex.form, vertex.fill, vertex.outline, vertex.weight * max(self.thickness, 0.7))

    def _draw_edges(self, boxes: dict[Ref, Box]) -> None:
        low, right, bottom = -_OFFSCREEN, self.camera.width + _OFFSCREEN, self.camera.height + _OFFSCREEN
        lines, routes, numbered = self.drawing.lines, self.drawing.routes, self.room >= NUMBERS_ROOM
        plain: dict[tuple[int, int], list[Route]] = {}
        for edge in self.diagram.edges:
            ref, start, end, lanes, _, layer, band, marker, rank, detour, *_ = edge
            first, second = boxes[start], boxes[end]
            x1, y1, x2, y2 = first[0], first[1], second[0], second[1]
            if (x1 < low and x2 < low) or (x1 > right and x2 > right):
                continue
            if (y1 < low and y2 < low) or (y1 > bottom and y2 > bottom):
                continue
            headed = lanes[0].head and (layer > 1 or self.room >= 12)
            if (
                numbered
                or self.cards
                or headed
                or band
                or layer > 2
                or marker
                or rank
                or detour
                or first is second
            ):
                self._draw_edge(edge, first, second)
                continue
            # Most edges of a large graph are bare lines, which are worth this shorter way.
            batch = plain.get((id(lanes), layer))  # alike edges share their lanes, which are slow to hash
            if batch is None:
                lane = lanes[0]
                pen = Pen(layer, lane.colour, self._width(lane.width), lane.dashed, lane.dotted)
                batch = plain[id(lanes), layer] = lines[pen]
            routes[ref] = route = ((x1, y1), (x2, y2))
            batch.append(route)
        if self.is_near:
            bold = {edge.ref for edge in self.diagram.edges if edge.layer > 1}
            for ref in routes if len(routes) <= _MOST_AVOIDED_EDGES else bold.intersection(routes):
                self.space.avoid(routes[ref], ref in bold)

    def _width(self, width: float) -> float:
        scaled = width * self.thickness
        return round(scaled * 4) / 4 if scaled > 1.15 else 1.0  # Qt draws one-pixel lines fastest

    def _route(self, edge: StyledEdge, first: Box, second: Box) -> Route:
        if first is second:
            return loop_at(first, (11 + 7 * edge.rank) * self.thickness)
        if self.cards:
            first, second = (
                port(first, second) if edge.start in self.cards else first,
                port(second, first) if edge.end in self.cards else second,
            )
        start, end = first[:2], second[:2]
        length = math.dist(start, end)
        if length < first.half_height + second.half_height + 3:
            return start, end  # the bodies touch, and rim to rim would run backwards
        bow = edge.rank * 30 * self.thickness + edge.detour * self.camera.mean_zoom
        gap = self.thickness if edge.lanes[0].head else 0.0
        if not bow and first[2] == first[3] and second[2] == second[3]:  # between circles, the usual case
            return between(start, end, (first[2] + gap) / length), between(
                end, start, (second[2] + gap) / length
            )
        return route_between(first, second, bow, gap)

    def _draw_edge(self, edge: StyledEdge, first: Box, second: Box) -> None:
        drawing, count, is_near = self.drawing, len(edge.lanes), self.is_near
        drawing.routes[edge.ref] = route = self._route(edge, first, second)
        if edge.band:
            pitch = min(self.value_lane, self.widest_road / count)
            widest = max(pitch * 0.6, 1.0)
            if edge.layer > 2:  # on the critical path
                drawing.lines[Pen(1.5, edge.band, pitch * count + 6)].append(route)
            elif is_near:
                drawing.lines[
                    Pen(1, edge.band, pitch * count + 2 * self.thickness, dotted=edge.on_air)
                ].append(route)
        else:
            widest = max(lane.width for lane in edge.lanes)
            pitch = max(4.5, widest + 2) * self.thickness
        longest_head = max(math.dist(route[0], route[-1]) * 0.6, 3.0)
        for place, lane in enumerate(edge.lanes):
            colour, width, head, dashed, send, _, covers, dotted, _, _ = lane
            path = route if count == 1 else beside(route, (place - (count - 1) / 2) * pitch)
            pen = Pen(edge.layer, colour, min(self._width(width), widest), dashed, dotted)
            if not head:
                drawing.lines[pen].append(path)
                continue
            onward = path[::head]
            drawing.add_arrow(pen, onward, min(4.5 * self.thickness + 2 * pen.width, longest_head))
            if send:
                drawing.arrows.append((send, onward))
                if covers:
                    drawing.covered[send] = covers
                if is_near:
                    if count > 2:  # the outer lanes are well off the link's own line
                        self.space.avoid(path, bold=True)
                    share = edge.anchor if count == 1 else (place + 1) / (count + 1)
                    self.labels.want_value(send.function, lane, path, share)
        if edge.marker or edge.is_finding or ((edge.label or edge.delay) and self.room >= NUMBERS_ROOM):
            self.labels.want_number(edge, route, pitch * count / 2 if edge.band or count > 1 else widest / 2)
