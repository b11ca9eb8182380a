"""The mode of each link, and which pairs of edges are the two directions of one link."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from calp_gui.formats.graphs.graph import Edge, Graph, folded
from calp_gui.formats.graphs.notes import listed, of_items, quoted
from calp_gui.formats.graphs.questions import ImportQuestion, located
from calp_gui.model.instance import MODES, Link, Mode
from calp_gui.model.wording import counted

_MODE_NAMES: dict[str, Mode] = {folded(mode): mode for mode in MODES} | {
    "fullduplex": "duplex",
    "halfduplex": "shared",
    "simplex": "one-way",
    "full": "duplex",
    "half": "shared",
    "bidirectional": "shared",
    "unidirectional": "one-way",
}
MODE_COLUMNS = ("mode", "duplex", "direction")
_BOTH_WAYS = {
    "each row measures one direction": "directions",
    "a link may be listed from both its ends": "once",
    "each row is a link of its own": "parallel",
}


@dataclass(frozen=True, slots=True)
class Wire:
    """A link whose capacity may still be unknown. `mode` is set where the file states one."""

    source: str
    target: str
    capacity: float | None
    attributes: Mapping[str, Any]  # the others that the file states
    kilometres: float | None
    directed: bool | None
    mode: Mode | None
    place: str

    @property
    def figures(self) -> tuple[object, ...]:
        return self.capacity, self.kilometres, *self.attributes.items()

    @property
    def name(self) -> str:
        return f"{self.source}–{self.target}"

    def link(self, default_capacity: float) -> Link:
        capacity = default_capacity if self.capacity is None else self.capacity
        return Link(self.source, self.target, capacity, self.mode or "shared", **self.attributes)


def stated_modes(edges: Sequence[Edge]) -> list[Mode | None]:
    """An attribute "mode" that never holds one of our modes is about something else, such as the fibre."""
    modes = [_MODE_NAMES.get(folded(edge.get(*MODE_COLUMNS))) for edge in edges]
    for edge, mode in zip(edges, modes, strict=True) if any(modes) else ():
        if mode is None and edge.get("mode"):
            raise edge.error(f"the mode {quoted(edge.get('mode'))} is not one of {', '.join(MODES)}")
    return modes


def settle_modes(wires: Sequence[Wire], override: Mode | None, graph: Graph, notes: list[str]) -> list[Wire]:
    """Gives every wire a mode, and makes one link of a link that is listed in both directions."""
    meaning = graph.answers.both_ways or (_meaning_of_rows(wires, not override) if graph.is_table else None)
    if meaning == "directions":
        wires = _lowest_of_each_direction(wires, notes)
    if override == "one-way":
        return [replace(wire, mode=override) for wire in wires]
    loose = {number: wire for number, wire in enumerate(wires) if wire.mode is None}
    counts = Counter((wire.source, wire.target) for wire in loose.values())
    all_both_ways = all(counts[target, source] == count for (source, target), count in counts.items())
    twins = _pairs({number: wire for number, wire in loose.items() if not wire.directed})
    are_undirected = any(wires[first].directed is False for first, _ in twins)
    are_alike = not graph.has_parallel_edges and all(wires[a].figures == wires[b].figures for a, b in twins)
    if all_both_ways and meaning != "parallel":
        are_halves = override or are_alike or not are_undirected
    else:
        are_halves = meaning == "once" or (override == "duplex" and not are_undirected and not meaning)
    if not are_halves:
        loose = {number: wire for number, wire in loose.items() if wire.directed}
        notes += of_items(
            "Listed in both directions, and kept as parallel links", (wires[a].name for a, _ in twins)
        )
    if override:
        loose |= {number: wire for number, wire in enumerate(wires) if wire.mode == "one-way"}
    settled = dict(enumerate(wires))
    uneven = []
    for pair in _pairs(loose):
        there, back = (wires[number] for number in pair)
        uneven += [there.name] * (there.figures != back.figures)
        if there.figures == back.figures or override:
            known = [wire.capacity for wire in (there, back) if wire.capacity is not None]
            settled[pair[0]] = replace(there, mode="duplex", capacity=min(known, default=None))
            del settled[pair[1]]
        else:
            settled.update({number: replace(wires[number], mode="one-way") for number in pair})
    if merged := len(wires) - len(settled):
        made = counted(merged, f"{override or 'duplex'} link")
        notes.append(f"Merged {counted(2 * merged, 'edge')} that list a link in both directions into {made}.")
    if uneven:
        kept = "the smaller capacity was kept, and the other figures of the first"
        outcome = kept if override else "each stays a one-way link"
        notes.append(f"The two directions differ on {listed(uneven)}; {outcome}.")
    usual: Mode = "duplex" if meaning == "once" else "shared"
    return [
        replace(wire, mode=override or wire.mode or ("one-way" if wire.directed else usual))
        for wire in settled.values()
    ]


def _meaning_of_rows(wires: Sequence[Wire], may_ask: bool) -> str | None:
    """Of a table that does not say which rows are directed. None if the usual rules leave no doubt."""
    rows = {number: wire for number, wire in enumerate(wires) if wire.mode is None and wire.directed is None}
    counts = Counter((wire.source, wire.target) for wire in rows.values())
    pairs = _pairs(rows)
    is_mirrored = 2 * len(pairs) == len(rows) and all(rows[a].figures == rows[b].figures for a, b in pairs)
    if is_mirrored or not pairs:
        return None
    # If some pair of nodes has only one row each way, the others were measured again.
    if all(e[::-1] in counts for e in counts) and any(counts[e] == counts[e[::-1]] == 1 for e in counts):
        return "directions"
    if not may_ask:
        return None
    there, back = (rows[number] for number in pairs[0])
    asked = f"{there.name} is listed both ways, but not every link is, once. What is a row?"
    raise located(f"{there.place} and {back.place}", ImportQuestion(asked, "both_ways", _BOTH_WAYS))


def _lowest_of_each_direction(wires: Sequence[Wire], notes: list[str]) -> list[Wire]:
    runs = defaultdict(list)
    for wire in wires:
        runs[wire.source, wire.target].append(replace(wire, directed=True))
    again = (f"{source} → {target}" for (source, target), each in runs.items() if len(each) > 1)
    notes += of_items("Each row measures one direction. Of several, the lowest was kept", again)
    return [min(each, key=lambda wire: (wire.capacity is None, wire.capacity or 0)) for each in runs.values()]


def _pairs(wires: dict[int, Wire]) -> list[tuple[int, int]]:
    """Matches edges with their reverses: equal ones first, then the others in order of capacity."""
    pairs = []
    rest = list(wires)
    for must_be_equal in (True, False):
        waiting: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for number in rest:
            wire = wires[number]
            figures = wire.figures if must_be_equal else ()
            if reverses := waiting.get((wire.target, wire.source, figures)):
                other = reverses.pop()
                pairs.append((min(number, other), max(number, other)))
            else:
                waiting[wire.source, wire.target, figures].append(number)
        unmatched = [number for numbers in waiting.values() for number in numbers]
        # One direction comes by rising capacity, the other by falling, so the two largest meet first.
        rest = sorted(unmatched, key=lambda number: _meeting_order(wires[number]))
    return sorted(pairs)


def _meeting_order(wire: Wire) -> tuple[bool, float]:
    comes_second = wire.source > wire.target
    return comes_second, (wire.capacity or 0.0) * (-1 if comes_second else 1)
