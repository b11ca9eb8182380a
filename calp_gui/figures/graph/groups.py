"""Folds groups of nodes: each becomes one vertex, and the links between two vertices one bundle."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from statistics import fmean
from string import digits

from calp_gui.figures.graph.diagram import (
    Head,
    Importance,
    Lane,
    LegendEntry,
    Marker,
    Note,
    StyledEdge,
    StyledVertex,
)
from calp_gui.figures.graph.nodes import FEW_GROUPS, NodeStyler
from calp_gui.figures.lettering import brief
from calp_gui.figures.palette import Palette
from calp_gui.model.instance import Instance, Node, Ref
from calp_gui.model.wording import counted, percent_text, resource_price_text

_MOST_LANES = 4
_MOST_CARDS = 4  # side by side on a small canvas, with what each holds
_MOST_SORTS = 2
_WORST = LegendEntry("note", "bundles: worst load")
_OPPOSITE: Mapping[Head, Head] = {-1: 1, 0: 0, 1: -1}


class GroupFolder:
    """`limiting` is the marker that wins where several fall together. `prices` are those of a round."""

    def __init__(
        self,
        instance: Instance,
        folded: Collection[str],
        nodes: NodeStyler,
        palette: Palette,
        limiting: Marker,
        prices: Mapping[Ref, float],
    ) -> None:
        self._prices = prices
        self._instance, self._nodes, self._palette, self._limiting = instance, nodes, palette, limiting
        self._groups = {
            Ref("group", group): [Ref("node", name) for name in names]
            for group, names in instance.groups.items()
            if group in folded
        }
        self.members: dict[Ref, Sequence[Ref]] = {}
        self.legend: list[LegendEntry] = []

    def fold(
        self, vertices: dict[Ref, StyledVertex], edges: list[StyledEdge]
    ) -> tuple[dict[Ref, StyledVertex], list[StyledEdge]]:
        home = {ref: group for group, refs in self._groups.items() for ref in refs}
        kept: list[StyledEdge] = []
        between: dict[tuple[Ref, Ref], list[StyledEdge]] = defaultdict(list)
        for edge in edges:
            start, end = home.get(edge.start, edge.start), home.get(edge.end, edge.end)
            if edge.start in home or edge.end in home:
                between[min(start, end), max(start, end)].append(edge._replace(start=start, end=end))
            else:
                kept.append(edge)
        shown = {ref: vertex for ref, vertex in vertices.items() if ref not in home}
        for group, refs in self._groups.items():
            inner = between.pop((group, group), [])
            shown[group] = self._vertex(str(group.key), [vertices[ref] for ref in refs], inner)
            self.members[group] = [*refs, *(edge.ref for edge in inner)]
        self._name_few(shown)
        return shown, kept + [self._bundle(bundled) for bundled in between.values()]

    def _name_few(self, shown: dict[Ref, StyledVertex]) -> None:
        """Of many alike groups, only the first and the last are named at any zoom."""
        alike: dict[str, list[Ref]] = defaultdict(list)
        for group in self._groups:
            alike[shown[group].notes[0].text].append(group)
        for text, groups in alike.items():
            if len(groups) > _MOST_CARDS:
                self.legend.append(LegendEntry("note", f"{len(groups)} groups of {text}"))
            if len(groups) > FEW_GROUPS:
                for group in groups[1:-1]:
                    if shown[group].importance > Importance.COMPUTING_MUCH:
                        shown[group] = shown[group]._replace(importance=Importance.ORDINARY)
        loose = [Ref("node", node.id) for node in self._instance.nodes if not node.group]
        for ref in loose if len(loose) <= FEW_GROUPS else ():  # such as the spines
            shown[ref] = shown[ref]._replace(importance=min(shown[ref].importance, Importance.COMPUTING))

    def _vertex(self, group: str, members: list[StyledVertex], inner: list[StyledEdge]) -> StyledVertex:
        palette, names = self._palette, self._instance.groups[group]
        loads = self._nodes.worst_loads(names)
        if on_links := [lane.load for edge in inner for lane in edge.lanes if lane.load is not None]:
            loads = {"link": max(on_links)} | loads
        notes = [contents([self._instance.node[name] for name in names])]
        notes += [
            f"worst {what} {percent_text(load)}" for what, load in loads.items() if self._nodes.has_answer
        ]
        inside = ([edge.ref for edge in inner], [Ref("node", name) for name in names])
        priced = [text for refs in inside if (text := self._priced(refs))]
        notes[1:] = priced or notes[1:]
        dimmed = not priced and all(member.dimmed for member in members)
        markers = [item.marker for items in (members, inner) for item in items if item.marker]
        return StyledVertex(
            (fmean(member.pos[0] for member in members), fmean(member.pos[1] for member in members)),
            brief(group),
            palette.highlight if priced else palette.background if dimmed else palette.surface,
            palette.ramp(max(loads.values())) if loads else palette.faint if dimmed else palette.muted,
            palette.line if dimmed else palette.text,
            "box",
            2.5,
            self._nodes.group_tags(group),
            tuple(Note(text, "") for text in notes),
            dimmed,
            marker=self._limiting if self._limiting in markers else next(iter(markers), None),
            importance=min(Importance.LIMITING, *(member.importance for member in members)),
        )

    def _priced(self, refs: Sequence[Ref]) -> str:
        """Such as "3 links at price 0.5", of links or of nodes. Empty if all are free."""
        prices = [self._prices[ref] for ref in refs if ref in self._prices]
        if not prices:
            return ""
        kind = refs[0].kind
        low, high = (resource_price_text(self._instance, kind, end(prices)) for end in (min, max))
        return f"{counted(len(prices), kind)} at {'price' if low == high else 'up to'} {high}"

    def _bundle(self, edges: list[StyledEdge]) -> StyledEdge:
        bundle = self._merged(edges)
        if len(edges) > 1 and (priced := self._priced([edge.ref for edge in edges])):
            return bundle._replace(label=priced, layer=3, band=self._palette.highlight, is_priced=True)
        return bundle

    def _merged(self, edges: list[StyledEdge]) -> StyledEdge:
        """It looks like its worst link, and has that link's ref."""
        if len(edges) == 1:
            return edges[0]
        worst = max(edges, key=lambda e: (e.marker == self._limiting, bool(e.marker), _load(e), e.layer))
        self.members[worst.ref] = [edge.ref for edge in edges]
        lanes = [
            lane if edge.start == worst.start else lane._replace(head=_OPPOSITE[lane.head])
            for edge in edges
            for lane in edge.lanes
        ]
        label = counted(len(edges), "link")
        if sent := [lane for lane in lanes if lane.send]:
            return worst._replace(lanes=_few_arrows(sent, self._palette.muted), label=label, delay="")
        if _load(worst) >= 0 and self._nodes.has_answer:
            label = f"{label}, {percent_text(max(map(_load, edges)))}"
            self.legend += [_WORST] * (_WORST not in self.legend)
        elif worst.label and all(edge.label == worst.label for edge in edges):
            label = f"{len(edges)} × {worst.label}"
        if down := sum(edge.lanes[0].dashed for edge in edges):
            label = f"{counted(len(edges), 'link')}, {down} down"
        by_way = {
            lane.head: lane for lane in sorted(lanes, key=lambda lane: (lane.load or 0, not lane.dashed))
        }
        thick = (by_way[head]._replace(width=by_way[head].width + 1) for head in sorted(by_way))
        return worst._replace(lanes=tuple(thick), label=label, delay="")


def _load(edge: StyledEdge) -> float:
    return max(-1.0 if lane.load is None else lane.load for lane in edge.lanes)


def _few_arrows(lanes: list[Lane], neutral: str) -> tuple[Lane, ...]:
    """Of many, those that go the same way become one."""
    if len(lanes) <= _MOST_LANES:
        return tuple(sorted(lanes, key=lambda lane: lane.head))
    arrows = []
    for head in sorted({lane.head for lane in lanes}):
        first, *rest = (lane for lane in lanes if lane.head == head)
        colour = first.colour if all(lane.colour == first.colour for lane in rest) else neutral
        count = first.values + sum(lane.values for lane in rest)
        many = Lane(
            colour, first.width + 1, first.head, send=first.send, label=f"{count:,} values", values=count
        )
        arrows.append(many if rest else first)
    return tuple(arrows)


def contents(nodes: Sequence[Node]) -> str:
    """Such as "8 gpu, 1 nvsw", by the names without their numbers, or else "9 nodes"."""
    sorts = Counter(node.id.rstrip(digits + " ._-") for node in nodes)
    if len(sorts) > _MOST_SORTS or len(sorts) == len(nodes) or min(map(len, sorts)) < 2:
        return counted(len(nodes), "node")
    return brief(", ".join(f"{count} {sort}" for sort, count in sorts.most_common()))
