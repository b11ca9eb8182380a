"""The computation as a diagram, with the place of each source and output and where each function runs."""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from calp_gui.figures.graph.blocks import Block, Places, blocks
from calp_gui.figures.graph.captions import Captions
from calp_gui.figures.graph.diagram import (
    Diagram,
    Importance,
    Lane,
    LegendEntry,
    Note,
    StyledEdge,
    StyledVertex,
    Tag,
    TagSide,
)
from calp_gui.figures.graph.overlay import Overlay
from calp_gui.figures.graph.untangle import assemble
from calp_gui.figures.lettering import brief
from calp_gui.figures.names import kind_of
from calp_gui.figures.palette import Palette, function_colours, mix, text_on
from calp_gui.model.chunks import has_default_work
from calp_gui.model.embedding import needed_by
from calp_gui.model.instance import Function, Instance, Ref
from calp_gui.model.language.chain import HEAD, LAYER, load_of
from calp_gui.model.timing import arrival_times
from calp_gui.model.wording import memory_text, size_text, work_text

_LONGEST_SIGN = 2
_FEW_FUNCTIONS = 24
_FEW_SOURCES = 8
_MOST_FLAGS = 4
_MOST_REPEATS = 8
_BLOCK_OUTLINE = 2.4
_VARIED = Note("figures vary", "size")


def computation_diagram(
    instance: Instance, palette: Palette, overlay: Overlay | None = None, folded: frozenset[str] = frozenset()
) -> Diagram:
    """Every function needs a position. A block of `folded` functions goes by the name of its first."""
    colours = function_colours(instance, palette)
    places: Places = overlay.places() if overlay else {}
    in_parts = overlay.in_parts() if overlay else set()
    critical = _critical_inputs(overlay) if overlay else set()
    needed = {function.id for function in (instance.needed if instance.outputs else instance.functions)}
    sized = any(function.size != 1 for function in instance.functions)
    worked = any(node.compute is not None for node in instance.nodes)
    drawn = {block.functions[0].id: block for block in blocks(instance, folded, places)}
    first_of = {function.id: name for name, block in drawn.items() for function in block.functions}
    firsts = [block.functions[0] for block in drawn.values()]
    captions, sources = Captions(instance), sum(function.is_source for function in firsts)
    few = len(drawn) <= _FEW_FUNCTIONS and sources <= _FEW_SOURCES
    flags = _output_tags(instance, palette, captions, first_of)
    members = {
        Ref("function", name): [Ref("function", function.id) for function in block.functions]
        for name, block in drawn.items()
        if len(block.functions) > 1
    }
    # In a large computation, only the rightmost function of each colour is labelled.
    named = {kind_of(f): f.id for f in sorted(firsts, key=lambda f: f.pos or (0.0, 0.0))}.values()
    several = (str(ref.key) for ref in members)
    importance = dict.fromkeys(drawn if few else [*named, *several], Importance.COMPUTING)
    if len(flags) <= _MOST_REPEATS:  # more would cover each other
        importance.update(dict.fromkeys(flags, Importance.SINK))
    else:
        for placed in flags.values():
            placed[:] = (flag._replace(optional=flag.outline is None) for flag in placed)
    notes = {function.id: _notes(instance, function, sized, worked) for function in instance.functions}
    usual = _usual_notes(list(notes.values()))
    vertices = {}
    for name, block in drawn.items():
        ref, used = Ref("function", name), name in needed
        function, shares = block.functions[0], places.get(name, {})
        fill = colours[name] if used else mix(palette.background, colours[name], 0.4)
        label, own, parted = captions.function(name), notes[name], name in in_parts
        sign = function.op if len(function.op) <= _LONGEST_SIGN and function.op not in name else ""
        if ref in members:
            function, shares = _as_one(block, places)
            label, sign = block.name, ""
            own = own if all(notes[f.id] == own for f in block.functions) else (_VARIED,)
            parted = any(f.id in in_parts for f in block.functions)
        tags = _place_tags(function, palette, captions, shares, overlay, parted, ref in members)
        if (few and overlay) or ref in members:
            tags = [tag._replace(optional=False) for tag in tags]
        vertices[ref] = StyledVertex(
            block.pos,
            f"{label}  {'×' if sign == '*' else sign}" if sign else label,
            fill,
            palette.text if ref in members else None,
            text_on(fill),
            "box" if function.is_source else "hexagon" if function.any_order else "pill",
            _BLOCK_OUTLINE if ref in members else 1.3,
            tags=(*flags[name], *tags),
            notes=() if own == usual else own,
            dimmed=not used,
            importance=importance.get(name, Importance.ORDINARY),
        )
    edges, bundles = _edges(instance, palette, first_of, members, needed, critical)
    legend = []
    if overlay and overlay.stale:
        legend.append(LegendEntry("title", "Out of date:", palette.warning))
    if overlay:
        legend.append(LegendEntry("title", overlay.title))
    if critical:
        legend.append(LegendEntry("band", "critical path", palette.highlight))
    meanings = (LegendEntry("box", "source", palette.line), LegendEntry("hexagon", "any order", palette.line))
    forms = {vertex.form for vertex in vertices.values()}
    legend += [entry for entry in meanings if entry.symbol in forms]
    if instance.outputs:
        legend.append(LegendEntry("flag", "output", palette.text))
    legend += [LegendEntry("ring", "several, folded", palette.line, palette.text)] * bool(members)
    legend += [LegendEntry("note", "unless noted:")] * bool(usual)
    legend += [LegendEntry("note", note.text) for note in usual]
    return replace(assemble(vertices, edges, palette, legend), members=members | bundles)


def _as_one(block: Block, places: Places) -> tuple[Function, Mapping[str, float]]:
    """Its first function with the nodes of all: where they may be, and where they run, the busiest first."""
    is_free = any(function.at is None for function in block.functions)
    at = None if is_free else tuple(dict.fromkeys(node for f in block.functions for node in f.at or ()))
    shares: dict[str, float] = defaultdict(float)
    for function in block.functions:
        for node, share in places.get(function.id, {}).items():
            shares[node] += share
    return replace(block.functions[0], at=at), dict(sorted(shares.items(), key=lambda item: -item[1]))


def _edges(
    instance: Instance,
    palette: Palette,
    first_of: Mapping[str, str],
    folded: Container[Ref],
    needed: Container[str],
    critical: Container[tuple[str, str]],
) -> tuple[list[StyledEdge], dict[Ref, list[Ref]]]:
    """One for each input, except that a block has one to each neighbour. Also the inputs behind those."""
    lit, dim = (Lane(palette.line, 1.4, 1),), (Lane(palette.faint, 1.4, 1),)
    edges: dict[object, StyledEdge] = {}
    bundles: dict[Ref, list[Ref]] = defaultdict(list)
    for function in instance.functions:
        end, used = Ref("function", first_of[function.id]), function.id in needed
        for place, name in enumerate(function.inputs):
            ref, start = Ref("input", (function.id, place)), Ref("function", first_of[name])
            if start == end:
                continue
            key = (start, end) if start in folded or end in folded else ref
            edge = edges.setdefault(key, StyledEdge(ref, start, end, lit if used else dim, layer=used))
            if key is not ref:
                bundles[edge.ref].append(ref)
            if (name, function.id) in critical:
                edges[key] = edge._replace(layer=3, band=palette.highlight)
    return list(edges.values()), dict(bundles)


def _critical_inputs(overlay: Overlay) -> set[tuple[str, str]]:
    """Each input on the critical path, with its reader."""
    if not (path := overlay.critical_path()):
        return set()
    times = arrival_times(overlay.solved, overlay.embeddings[0])
    source = max(needed_by(overlay.solved, path[0]), key=times.__getitem__)
    return set(pairwise([source.function, *(step.function for step in path)]))


def _output_tags(
    instance: Instance, palette: Palette, captions: Captions, first_of: Mapping[str, str]
) -> dict[str, list[Tag]]:
    tags: dict[str, list[Tag]] = defaultdict(list)
    for number, output in enumerate(instance.outputs):
        ref = Ref("output", number)
        if output.at is None:
            tags[first_of[output.function]].append(_unplaced(ref, palette, "below")._replace(form="flag"))
        else:
            tags[first_of[output.function]].append(
                Tag(f"to {captions.node(output.at)}", "flag", palette.text, ref, side="below")
            )
    for name, flags in tags.items():
        placed = [flag for flag in flags if flag.outline is None]
        if len(placed) > _MOST_FLAGS:  # each can still be selected and moved on the network
            nodes = {output.at for output in instance.outputs if first_of[output.function] == name} - {None}
            text = f"to {len(nodes)} nodes" if len(nodes) > 1 else placed[0].text
            summary = placed[0]._replace(text=text, ref=Ref("function", name))
            tags[name] = [summary, *(flag for flag in flags if flag.outline is not None)]
    return tags


def _unplaced(ref: Ref, palette: Palette, side: TagSide) -> Tag:
    return Tag("place…", "pill", mix(palette.background, palette.warning, 0.15), ref, palette.warning, side)


def _place_tags(
    function: Function,
    palette: Palette,
    captions: Captions,
    shares: Mapping[str, float],
    overlay: Overlay | None,
    in_parts: bool,
    is_block: bool,
) -> list[Tag]:
    ref = Ref("function", function.id)
    if function.is_source:
        if not function.at:
            return [_unplaced(ref, palette, "above")]
        return [
            Tag(
                f"at {_listed(captions, function.at)}",
                "pill",
                palette.surface,
                ref,
                palette.faint,
                "above",
                True,
            )
        ]
    if overlay and shares:
        again = overlay.is_single and len(shares) > 1 and not in_parts and not is_block
        how = "in parts " if in_parts else f"×{len(shares)} " if again else ""
        text = f"{how}at {_listed(captions, list(shares))}"
        outline = palette.faint if overlay.stale else palette.text if again else palette.line
        return [Tag(text, "pill", palette.background, ref, outline, "right", not (again or in_parts))]
    if function.at is not None:
        text = f"only at {_listed(captions, function.at)}" if function.at else "allowed nowhere"
        return [Tag(text, "pill", palette.surface, ref, palette.faint, "right", True)]
    return []


def _listed(captions: Captions, nodes: Sequence[str]) -> str:
    text = ", ".join(map(captions.node, nodes[:3]))
    return text if len(nodes) == 1 or (len(nodes) <= 3 and len(text) <= 16) else f"{len(nodes)} nodes"


def _usual_notes(notes: Sequence[tuple[Note, ...]]) -> tuple[Note, ...]:
    """Those that most of many functions share, as the layers of a model do. The legend says them once."""
    if not notes or not all(notes):  # or a function without notes would seem to have these
        return ()
    usual, count = Counter(notes).most_common(1)[0]
    return usual if count > max(_MOST_REPEATS, len(notes) / 2) else ()


def _notes(instance: Instance, function: Function, sized: bool, worked: bool) -> tuple[Note, ...]:
    """Sizes and work are left out where they cannot matter."""
    facts = []
    if len(function.op) > _LONGEST_SIGN and function.op not in function.id:
        facts.append(brief(function.op))
    if sized:
        facts.append(f"size {size_text(instance, function.size)}")
    if worked and not function.is_source and not has_default_work(instance, function):
        unpacks = function.op in (LAYER, HEAD) and load_of(instance) is not None
        facts.append(f"work {work_text(instance, function.work)}" + " with any unpacking" * unpacks)
    notes = [Note(", ".join(facts), "size")] if facts else []
    if function.memory:
        notes.append(Note(f"memory {memory_text(instance, function.memory)}", "memory"))
    return tuple(notes)
