"""The names and tooltips of the items on the canvases, and which items belong together."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from calp_gui.figures.graph.captions import ranges
from calp_gui.figures.graph.overlay import Overlay
from calp_gui.model.chunks import has_default_work
from calp_gui.model.edits import items as edits
from calp_gui.model.edits import radios
from calp_gui.model.edits.roles import ROLE_TIPS
from calp_gui.model.embedding import Compute, Resource, Send, coverage, inputs_read, made_by
from calp_gui.model.instance import Function, Instance, Link, Node, Ref
from calp_gui.model.language.chain import HEAD, LAYER, WORK_NOTE, load_of
from calp_gui.model.solution import memory_uses
from calp_gui.model.timing import arrival_times
from calp_gui.model.units import quantity_text
from calp_gui.model.wording import (
    counted,
    duration_text,
    listing,
    memory_text,
    ranges_text,
    size_text,
    speed_text,
    work_text,
)

_MOST_NAMES = 12
_MOST_STEPS = 6
_RULE_TEXTS = {"none": "On no channel", "one radio": "One radio a node", "two-hop": "Two-hop interference"}


def title_of(instance: Instance, ref: Ref) -> str:
    found = edits.item(instance, ref)
    if isinstance(found, Link) and isinstance(ref.key, int):
        return f"Link {instance.link_name(ref.key)}"
    if isinstance(found, Node):
        return f"{'Switch' if found.switch else 'Node'} {found.id}"
    if isinstance(found, Function):
        if isinstance(ref.key, tuple):
            return f"{found.id} reads {found.inputs[ref.key[1]]}"
        return f"{'Source' if found.is_source else 'Function'} {found.id}"
    assert not isinstance(found, Link)
    return f"Output {found.function}, " + (
        "not placed yet" if found.at is None else f"delivered at {found.at}"
    )


def tooltip(instance: Instance, ref: Ref, overlay: Overlay | None) -> str:
    """Says in full what the labels had to shorten or leave out."""
    overlay = replace(overlay, focus=frozenset()) if overlay and not overlay.stale else None
    found, lines = edits.item(instance, ref), [title_of(instance, ref)]
    if isinstance(found, Link) and isinstance(ref.key, int):
        lines += _link_lines(instance, ref.key, overlay)
    elif isinstance(found, Node):
        lines += _node_lines(instance, found, overlay)
    elif isinstance(found, Function) and ref.kind == "function":
        lines += _function_lines(instance, found, overlay)
    return "\n".join(lines + (_critical_steps(instance, ref, overlay) if overlay else []))


def group_tooltip(instance: Instance, group: str, is_folded: bool) -> str:
    action = f"Double-click to {'unfold' if is_folded else 'fold'} it"
    return "\n".join([f"Group {group}", *_listing("Nodes", instance.groups[group]), action])


def block_tooltip(instance: Instance, members: Sequence[Ref], overlay: Overlay | None) -> str:
    """Of functions that are folded together, or of the inputs that one arrow stands for."""
    if members[0].kind == "input":
        return title_of(instance, members[0]) + f"\nand {len(members) - 1:,} more"
    names = [str(ref.key) for ref in members]
    places = overlay.places() if overlay and not overlay.stale else {}
    lines = [f"{counted(len(names), 'function')}: {ranges_text(names)}"]
    lines += _listing("Computed at", dict.fromkeys(node for name in names for node in places.get(name, ())))
    return "\n".join([*lines, "A click unfolds them; Shift and a click selects them."])


def functions_at(instance: Instance, ref: Ref, overlay: Overlay | None) -> list[str]:
    """Those that a link carries, or that a node holds or computes."""
    embeddings = overlay.embeddings if overlay else []
    if ref.kind == "link":
        return list(
            dict.fromkeys(send.function for e in embeddings for send in e.sends if send.link == ref.key)
        )
    held = [f.id for f in instance.functions if f.is_source and ref.key in (f.at or ())]
    return held + list(
        dict.fromkeys(step.function for e in embeddings for step in e.computes if step.at == ref.key)
    )


def interference(instance: Instance, number: int) -> str:
    rule = radios.rules_of(instance.links)[number]
    return _RULE_TEXTS.get(rule) or f"On {listing(instance.links[number].channels)}"


def _link_lines(instance: Instance, number: int, overlay: Overlay | None) -> list[str]:
    link = instance.links[number]
    capacity = speed_text(instance, "link", link.capacity)
    lines = [f"Capacity {capacity}, {link.mode}" if link.capacity else "Down (capacity 0)"]
    if link.delay:
        lines.append(f"Delay {duration_text(instance, link.delay)}")
    if link.channels:
        quiet = [instance.link_name(other) for other in sorted(radios.silenced(instance, number))]
        lines += [interference(instance, number), f"Silences {listing(quiet) or 'no other link'}"]
    if overlay is None:
        return lines
    uses = overlay.uses()
    for back in (False, True):
        if use := uses.get(Resource("link", number, back)):
            way = f" {instance.link_name(number, back)}" if link.mode == "duplex" else ""
            lines.append(f"Load{way}: {speed_text(instance, 'link', use.load)} ({use.utilisation:.0%})")
    sends = {send: covers for send, covers in overlay.sends().items() if send.link == number}
    lines += _listing("Carries", dict.fromkeys(send.function for send, covers in sends.items() if not covers))
    parts = [
        f"Carries a part of {send.function} to {send.target}: {_covered(instance, send.function, covers)}"
        if overlay.is_single
        else f"Carries parts of {send.function} to {send.target}"
        for send, covers in sends.items()
        if covers
    ]
    return lines + _first_few(parts)


def _node_lines(instance: Instance, node: Node, overlay: Overlay | None) -> list[str]:
    limit = speed_text(instance, "node", node.compute or 0.0)
    lines = ["Unlimited compute" if node.compute is None else f"Compute limit {limit}"]
    if node.compute == 0:
        lines = ["Forwards only (compute limit 0)"]
    if node.switch:
        lines = [ROLE_TIPS["switch"]]
    if node.kind:
        lines.insert(0, f"Kind: {node.kind}")
    if overlay and (use := overlay.uses().get(Resource("node", node.id))):
        lines.append(f"Load: {speed_text(instance, 'node', use.load)} ({use.utilisation:.0%})")
    if node.memory is not None:
        lines.append(f"Memory {memory_text(instance, node.memory)}")
        for use in memory_uses(overlay.solved, overlay.solution) if overlay else ():
            if use.resource.node == node.id:
                full = ", full" if overlay and use.resource in overlay.full_memories() else ""
                stored = memory_text(instance, use.load)
                lines.append(f"This plan stores {stored} ({use.utilisation:.0%}{full})")
    if node.memory_bandwidth:
        speed = quantity_text(node.memory_bandwidth, "memory/time", dict(instance.units))
        lines.append(f"Memory bandwidth {speed}")
    lines += _listing("Holds", [f.id for f in instance.functions if f.is_source and node.id in (f.at or ())])
    if overlay:
        places, in_parts = overlay.places(), overlay.in_parts()
        here = [f.id for f in instance.ordered if node.id in places.get(f.id, ())]
        lines += _listing("Computes", [name for name in here if name not in in_parts])
        if overlay.is_single:
            steps = (s for s in overlay.embeddings[0].computes if s.at == node.id and s.function in in_parts)
            lines += _merges(instance, overlay, steps)
        else:
            shares = ((name, places[name][node.id]) for name in here if name in in_parts)
            lines += _first_few(
                [f"Merges parts of {name} for {share:.0%} of the rate" for name, share in shares]
            )
    return lines + _listing("Receives", [out.function for out in instance.outputs if out.at == node.id])


def _function_lines(instance: Instance, function: Function, overlay: Overlay | None) -> list[str]:
    works = not function.is_source and not (instance.batch and has_default_work(instance, function))
    lines = [
        f"Size {size_text(instance, function.size)}" + f", work {work_text(instance, function.work)}" * works
    ]
    if function.op in (LAYER, HEAD) and load_of(instance):
        lines.append(WORK_NOTE)
    if function.work_on:
        measured = [f"{work_text(instance, work)} on {kind}" for kind, work in function.work_on]
        lines.append(f"Work {listing(measured)}")
    if function.memory_traffic:
        lines.append(f"Reads {memory_text(instance, function.memory_traffic)} from memory each time")
    if function.memory:
        lines.append(f"Needs {memory_text(instance, function.memory)} of memory where it is computed")
    lines += _listing(f"{function.op} of" if function.op else "Reads", function.inputs)
    if function.any_order and not function.is_source:
        lines.append("In any order: it may be computed in parts along the way")
    lines += _listing("Held at" if function.is_source else "Allowed at", function.at or ())
    if overlay:
        shares = overlay.places().get(function.id, {})
        places = [
            node if overlay.is_single else f"{node} ({shares[node]:.0%})"
            for node in sorted(shares, key=shares.__getitem__, reverse=True)
        ]
        lines += _listing(
            "Computed in parts at" if function.id in overlay.in_parts() else "Computed at", places
        )
    return lines


def _merges(instance: Instance, overlay: Overlay, steps: Iterable[Compute]) -> list[str]:
    covered, lines = coverage(instance, overlay.embeddings[0]), []
    for step in steps:
        name, pieces = step.function, ranges(inputs_read(instance, step))
        if step.parts:
            pieces.append(counted(len(step.parts), "part"))
        made = name
        if step.part is not None:
            made = f"a part of {name}: {_covered(instance, name, covered[name, step.part])}"
        lines.append(f"Merges {listing(pieces)} into {made}")
    return _first_few(lines)


def _critical_steps(instance: Instance, ref: Ref, overlay: Overlay) -> list[str]:
    here = [
        step
        for step in overlay.critical_path()
        if ref == (("link", step.link) if isinstance(step, Send) else ("node", step.at))
    ]
    if not here:
        return []
    time = duration_text(instance, arrival_times(instance, overlay.embeddings[0])[made_by(here[-1])])
    return [f"On the critical path: {'arrives' if ref.kind == 'link' else 'done'} after {time}"]


def _covered(instance: Instance, function: str, covers: tuple[str, ...]) -> str:
    total = len(set(instance.function[function].inputs))
    return f"{listing(ranges(covers), most=_MOST_NAMES)} ({len(covers)} of {total})"


def _first_few(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_STEPS
    return [*lines[:_MOST_STEPS], f"and {more} more"] if more > 1 else lines


def _listing(heading: str, names: Iterable[str]) -> list[str]:
    shown = ranges(names)
    return [f"{heading} {listing(shown, most=_MOST_NAMES)}"] if shown else []
