"""The network as a diagram: bare, or under one embedding, under traffic, or coloured by a value."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import cache, lru_cache

from calp_gui.analysis.limiting import is_on_air
from calp_gui.figures.graph.captions import Captions, Units, amount_text, delay_text
from calp_gui.figures.graph.diagram import Diagram, Lane, LegendEntry, StyledEdge
from calp_gui.figures.graph.groups import GroupFolder
from calp_gui.figures.graph.nodes import NodeStyler, full_marker
from calp_gui.figures.graph.overlay import LinkColours, Overlay
from calp_gui.figures.graph.untangle import assemble
from calp_gui.figures.palette import Palette, function_colours, mix, washed_out
from calp_gui.model.embedding import Resource, Send
from calp_gui.model.instance import Instance, Link, Mode, Ref
from calp_gui.model.layout.overview import starts_folded
from calp_gui.model.memoise import memoised
from calp_gui.model.solution import resource_uses
from calp_gui.model.timing import latency
from calp_gui.model.wording import duration_text, listing, resource_price_text

_DENSE = 5  # links a node
_MOST_LANES = 8
_MOST_ARROWS = 12  # on the average link
_DOT = 2.0  # the least width of a dotted link; thinner, it would pass for the leader of a label


def network_diagram(
    instance: Instance,
    palette: Palette,
    overlay: Overlay | None = None,
    colours: LinkColours | None = None,
    folded: Collection[str] | None = None,
) -> Diagram:
    """Every node needs a position. Link colours take the place of the overlay.

    `folded` names groups. By default all are folded in a large network, and none in a small one.
    """
    if folded is None:
        folded = instance.groups if starts_folded(instance) else ()
    styler = _NetworkStyler(instance, palette, None if colours else overlay)
    if colours:
        styler.colour_links(colours)
    elif overlay:
        styler.show(overlay)
    return styler.finish(folded)


@lru_cache(maxsize=1024)
def _lanes(mode: Mode, colour: str, width: float, down: bool, on_air: bool = False) -> tuple[Lane, ...]:
    if mode == "duplex":
        return Lane(colour, width, -1, down), Lane(colour, width, 1, down)
    dotted = on_air and not down
    width = max(width, _DOT) if dotted else width
    return (Lane(colour, width, 1 if mode == "one-way" else 0, down, dotted=dotted),)


@memoised
def _joints(links: tuple[Link, ...]) -> list[tuple[Ref, Ref, Ref]]:
    """Each link with its two ends."""
    names = {link.source for link in links} | {link.target for link in links}
    nodes = {name: Ref("node", name) for name in names}
    return [(Ref("link", n), nodes[link.source], nodes[link.target]) for n, link in enumerate(links)]


@memoised
def _plain_edges(
    links: tuple[Link, ...], palette: Palette, dimmed: str | None, numbered: bool, units: Units
) -> list[StyledEdge]:
    """`dimmed` is their colour under an answer."""
    colour, width, layer = (dimmed, 1.2, 0) if dimmed else (palette.line, 1.5, 1)
    return [
        StyledEdge(
            *joint,
            _lanes(link.mode, colour, width, not link.capacity, bool(link.channels)),
            (amount_text(link.capacity, "size/time", units) if link.capacity else "down") if numbered else "",
            layer,
            delay="" if dimmed else delay_text(link.delay, units),
        )
        for joint, link in zip(_joints(links), links, strict=True)
    ]


def _is_crowded(overlay: Overlay) -> bool:
    """Whether the answer's only embedding sends so many values a link that arrows would hide the network."""
    sends = overlay.embeddings[0].sends
    is_plain = overlay.is_whole and not overlay.marks_critical_path
    return is_plain and len(sends) > _MOST_ARROWS * len({send.link for send in sends})


class _NetworkStyler:
    def __init__(self, instance: Instance, palette: Palette, overlay: Overlay | None) -> None:
        self.instance, self.palette = instance, palette
        self.result_palette = palette
        self.joints = _joints(instance.links)
        self.edges: dict[int, StyledEdge] = {}  # the links that stand out
        self.active: set[str] | None = None  # when set, all other nodes and links are dimmed
        self.nodes, self.captions = NodeStyler(instance, palette, overlay), Captions(instance)
        self.full: dict[Resource, bool] = {}  # and whether each limits the rate
        self.prices: dict[Ref, float] = {}  # in a round
        self.numbered = True
        self.legend: list[LegendEntry] = []

    def colour_links(self, colours: LinkColours) -> None:
        for number, link in enumerate(self.instance.links):
            if (share := colours.shares.get(number)) is not None:
                share = round(share, 2)
                colour, width = self.palette.ramp(share), 1.5 + 4.5 * share
                lanes = _lanes(link.mode, colour, width, not link.capacity, bool(link.channels))
                lanes = tuple(lane._replace(load=share) for lane in lanes) if self.instance.groups else lanes
                label = colours.labels.get(number, "")
                self.edges[number] = StyledEdge(
                    *self.joints[number], lanes, label, 3 if label else 1 + (share > 0)
                )
        self.legend = [
            LegendEntry("title", colours.title),
            LegendEntry("ramp", colours.high, before=colours.low),
        ]
        if colours.alone:
            ends = {str(end.key) for edge in self.edges.values() for end in (edge.start, edge.end)}
            self.active, self.numbered = ends | colours.compute.keys(), False
            self.nodes.single_out(self.active, colours.compute)

    def show(self, overlay: Overlay) -> None:
        if overlay.stale:
            self.result_palette = washed_out(self.palette)
            self.legend.append(LegendEntry("title", "Out of date:", self.palette.warning))
        self.legend.append(LegendEntry("title", overlay.caption))
        if overlay.focus:
            which = self.captions.function(min(overlay.focus)) if len(overlay.focus) == 1 else "the selection"
            self.legend.append(LegendEntry("title", f"Routes of {which} only", self.palette.accent))
        if overlay.focus or (overlay.is_single and not _is_crowded(overlay)):
            self._show_arrows(overlay)
            self._mark_critical_path(overlay)
            if overlay.is_whole and not overlay.focus:  # the one embedding is the answer
                self._show_node_loads(overlay, {r for r in overlay.limiting() if r.kind != "link"})
        else:
            self._show_traffic(overlay)
        if overlay.priced_as:
            self._show_prices(overlay)
        self._explain_markers()
        self.active = {str(end.key) for edge in self.edges.values() for end in (edge.start, edge.end)}

    def _show_arrows(self, overlay: Overlay) -> None:
        colours, sends = function_colours(self.instance, self.result_palette), overlay.sends()
        on_link: dict[int, list[Lane]] = defaultdict(list)
        names = cache(self.captions.function)
        for send, covers in sends.items():
            name, forward = send.function, send.source == self.instance.links[send.link].source
            label, width = names(name), 2.5
            if covers and overlay.is_single:  # a part grows like a river
                label = self.captions.part(name, covers)
                width += 2 * len(covers) / len(overlay.solved.function[name].inputs)
            elif covers:
                label = f"parts of {label}"
            on_link[send.link].append(
                Lane(colours[name], width, 1 if forward else -1, bool(covers), send, label, covers)
            )
        road = mix(self.palette.background, self.palette.faint, 0.45)
        # A number that every link shares is said once, which leaves the room to the arrows.
        self.numbered = len({link.capacity for link in self.instance.links}) != 1
        for number, lanes in on_link.items():
            # Each direction keeps right.
            ordered = tuple(sorted(self._bundled(lanes), key=lambda lane: lane.head))
            label = self._capacity(number) if self.numbered else ""
            on_air = bool(self.instance.links[number].channels)
            band = self.palette.faint if on_air else road  # dots need more contrast
            self.edges[number] = StyledEdge(
                *self.joints[number], ordered, label, 2, band, delay=self._delay(number), on_air=on_air
            )
        if not all(sends.values()):
            self.legend.append(LegendEntry("arrow", "value sent", self.palette.muted))
        if any(sends.values()):
            self.legend.append(LegendEntry("dashes", "part sent", self.palette.muted))
        if not self.numbered:
            self.legend.append(LegendEntry("note", f"every capacity is {self._capacity(0)}"))

    def _bundled(self, lanes: list[Lane]) -> list[Lane]:
        """On a crowded link, the alike values that go one way are one arrow, or else all of them are."""
        if len(lanes) <= _MOST_LANES:
            return lanes
        bundles = [lane for lane in lanes if lane.covers]
        for head in (-1, 1):
            whole = {k.send.function: k for k in lanes if k.send and k.head == head and not k.covers}
            groups = self.captions.grouped(list(whole))
            if len(groups) > _MOST_LANES / 2:
                first, text = next(iter(whole.values())), f"{len(whole):,} values"
                bundles.append(
                    first._replace(colour=self.result_palette.muted, width=4.0, label=text, values=len(whole))
                )
            else:
                bundles += [whole[names[0]]._replace(label=text, values=len(names)) for text, names in groups]
        return bundles

    def _mark_critical_path(self, overlay: Overlay) -> None:
        if not (path := overlay.critical_path()):
            return
        band = self.palette.highlight
        for number in {step.link for step in path if isinstance(step, Send)} & self.edges.keys():
            self.edges[number] = self.edges[number]._replace(layer=3, band=band)
        total = duration_text(self.instance, latency(overlay.solved, overlay.embeddings[0]))
        self.legend.insert(1, LegendEntry("band", f"critical path, {total}", band))

    def _show_prices(self, overlay: Overlay) -> None:
        links: dict[int, list[str]] = defaultdict(list)
        nodes = {}
        for use in resource_uses(overlay.solved, overlay.solution):
            if not use.price:
                continue
            price, ref = resource_price_text(overlay.solved, use.resource.kind, use.price), use.resource.ref
            self.prices[ref] = max(use.price, self.prices.get(ref, 0.0))
            if use.resource.kind == "node":
                nodes[use.resource.node] = f"at price {price}"
            else:
                link = overlay.solved.links[use.resource.link]
                end = self.captions.node(link.source if use.resource.back else link.target)
                links[use.resource.link].append(price + f" to {end}" * (link.mode == "duplex"))
        self.numbered = False
        self.edges = {number: edge._replace(label="", delay="") for number, edge in self.edges.items()}
        for number, prices in links.items():
            idle = _lanes(self.instance.links[number].mode, self.palette.line, 1.2, False)
            edge = self.edges.get(number) or StyledEdge(*self.joints[number], idle)
            label = f"price {', '.join(prices)}"
            self.edges[number] = edge._replace(
                label=label, layer=3, band=self.palette.highlight, is_priced=True
            )
        self.nodes.single_out(nodes, nodes)
        text = "has a price; other links are free" if links else "no link has a price"
        self.legend.insert(1, LegendEntry("band" if links else "note", text, self.palette.highlight))

    def _capacity(self, number: int) -> str:
        return amount_text(self.instance.links[number].capacity, "size/time", self.instance.units)

    def _delay(self, number: int) -> str:
        return delay_text(self.instance.links[number].delay, self.instance.units)

    def _show_node_loads(self, overlay: Overlay, limiting: set[Resource]) -> None:
        self.nodes.show_loads(overlay.uses(), limiting)
        self.full.update((resource, resource in limiting) for resource in self.nodes.full)

    def _show_traffic(self, overlay: Overlay) -> None:
        solved, palette = overlay.solved, self.result_palette
        uses, limiting = overlay.uses(), overlay.limiting()
        self._show_node_loads(overlay, limiting)
        heaviest = max((use.load for r, use in uses.items() if r.kind == "link"), default=0.0)
        ramp = cache(palette.ramp)
        for number in {resource.link for resource in uses if resource.kind == "link"}:
            link = solved.links[number]
            backs = (True, False) if link.mode == "duplex" else (False,)
            ways = [uses.get(Resource("link", number, back)) for back in backs]
            lanes = tuple(
                Lane(
                    ramp(round(use.utilisation, 2)),
                    1.5 + (3.5 if len(ways) == 1 else 2) * use.load / (heaviest or 1),
                    idle.head,
                    dotted=bool(link.channels),
                    load=use.utilisation,
                )
                if use
                else idle
                for use, idle in zip(ways, _lanes(link.mode, palette.faint, 1.2, False), strict=True)
            )
            busiest = max((use for use in ways if use), key=lambda use: use.load)
            label = amount_text(busiest.capacity, "size/time", self.instance.units, busiest.load)
            if overlay.stale:  # the loads are history, and the capacity just typed is what should show
                label = self._capacity(number)
            marker = None
            if busiest.is_full or busiest.resource in limiting:
                self.full[busiest.resource] = any(use.resource in limiting for use in ways if use)
                marker = full_marker(palette, self.full[busiest.resource])
            self.edges[number] = StyledEdge(
                *self.joints[number],
                lanes,
                label,
                3 if marker else 2,
                None,
                marker,
                delay=self._delay(number),
            )
        self.legend += [
            LegendEntry("ramp", "100%", before="load/capacity  0"),
            LegendEntry("widths", "traffic", palette.line),
        ]

    def _explain_markers(self) -> None:
        full = dict.fromkeys(self.nodes.full, False) | self.full
        for limiting, text in ((False, "full"), (True, "full and limiting")):
            kinds = {resource.kind for resource, limits in full.items() if limits == limiting}
            if kinds - {"link"}:  # on a node, the marker does not tell what is full
                speed = self.nodes.speed_name(
                    *(r.node for r in full if r.kind == "node" and full[r] == limiting)
                )
                words = {"link": "link", "node": speed, "memory": "memory"}
                text = f"{listing([word for kind, word in words.items() if kind in kinds], 'or')} {text}"
            if limiting and any(is_on_air(self.instance, resource) for resource in full if full[resource]):
                text = "limiting, by load or air time"
            if kinds:
                self.legend.append(LegendEntry("diamond", text, *full_marker(self.result_palette, limiting)))

    def finish(self, folded: Collection[str]) -> Diagram:
        instance, palette = self.instance, self.palette
        is_dense = len(instance.links) > _DENSE * len(instance.nodes)  # its idle links would add up to grey
        dimmed = None if self.active is None else palette.grid if is_dense else palette.faint
        edges = _plain_edges(instance.links, palette, dimmed, self.numbered, instance.units).copy()
        for number, edge in self.edges.items():
            edges[number] = edge
        legend = self.legend + self.nodes.legend()
        if instance.channels:
            legend.append(LegendEntry("air", "on a channel", palette.line))
        vertices = self.nodes.vertices(self.active)
        if not instance.groups:
            return assemble(vertices, edges, palette, legend)
        folder = GroupFolder(
            instance,
            folded,
            self.nodes,
            self.result_palette,
            full_marker(self.result_palette, True),
            self.prices,
        )
        frames = {
            Ref("group", group): [Ref("node", name) for name in names]
            for group, names in instance.groups.items()
            if group not in folded
        }
        diagram = assemble(*folder.fold(vertices, edges), palette, legend + folder.legend)
        return replace(diagram, members=folder.members, frames=frames)
