"""The words by which a header names the ends of a link, or an item and those that it is joined to."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

from calp_gui.formats.graphs.graph import folded
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.values.node_types import is_device_column, is_type_column
from calp_gui.formats.graphs.values.vocabulary import attribute_named

STARTS = ("from", "source", "src", "origin", "von", "quelle", "start", "tail", "de", "local")
ENDS = ("to", "target", "destination", "dest", "dst", "sink", "nach", "ziel", "end", "head", "vers", "remote")
_PAIRS = (
    ("parent", "child"), ("predecessor", "successor"), ("producer", "consumer"), ("upstream", "downstream"),
    ("sender", "receiver"), ("before", "after"), ("input", "output"), ("origen", "destino"), ("near", "far"),
    ("van", "naar"), ("откуда", "куда"), ("源", "目标"),
    ("a", "b"), ("a", "z"), ("u", "v"), ("i", "j"), ("1", "2"),
)  # fmt: skip
_FAR = ("peer", "neighbor", "neighbour", "connected")
_SIDES = (*STARTS, *ENDS, *(word for pair in _PAIRS for word in pair), *_FAR)
_FILLERS = ("end", "side", "point", "endpoint", "connected", "connects")
MACHINE = "host|device|server|machine|router|switch|gpu|system|equipment|gerät|équipement|equipo"
_PLACE = "site|city|pop|region|location|zone|building|standort"
_TASK = "task|job|function|step|stage|activity|layer|operator|rule|aufgabe|vorgang|tâche|tarea"
_THING = rf"(?:node|vertex|knoten|nodo|nœud|{MACHINE}|{_TASK})"
# What an end may be called, the most exact first.
_END_NAMES = (rf"{_THING}?(?:id)?", rf"{_THING}?(?:name|label)", rf"(?:{_PLACE}|ip|addr|address)(?:id|name)?")
_PORT = re.compile(rf"{_THING}?(?:port|interface|intf|iface|if|termination|nic)(?:id|name|no|number)?")
_RUN_TOGETHER = re.compile(
    rf"({_THING}|{_PLACE})?({'|'.join(_SIDES)})((?:{_THING}|{_PLACE}|id|name|ip|port)*)"
)
_WORD = re.compile(r"[A-Z]+(?![^\W\dA-Z_])|[^\W\d_][^\W\dA-Z_]*|\d+")
_ITEM = re.compile(rf"(?:{_THING}|site|city)(?:id|name)?|id|name")
_MACHINE_NAME = re.compile(rf"(?:node|{MACHINE})(?:name)?")
_LISTS = {
    "inputs": r"inputs?|depends(?:on)?|dependenc(?:y|ies)|deps?|parents?|predecessors?|preds|prerequisites?"
    r"|requires|needs|after|upstream|reads|uses|vorgänger|prédécesseurs?|predecesoras?",
    "readers": r"readers|child|children|successors?|consumers?|downstream|feeds|next|before|dependents",
    "neighbours": r"neighbou?rs|links|linksto|connect(?:ed|s)to|connections|peers|adjacent(?:to)?|uplinks?",
}
_COORDINATES = frozenset(["x", "y", "lat", "latitude", "lon", "lng", "long", "longitude"])
_WAYS = {
    "there": r"forward|fwd|tx|egress|outbound|east(?:bound)?|a ?(?:to|-+>|→|-)? ?[bz]",
    "back": r"reverse|rev|back(?:ward)?|return|rx|ingress|inbound|west(?:bound)?|[bz] ?(?:to|-+>|→|-)? ?a",
    "down": r"down(?:load|link|stream)?",
    "up": r"up(?:load|link|stream)?",
}


@lru_cache(maxsize=4096)
def side_of(name: str) -> tuple[str, str]:
    """The word that tells which end it is about, if any, and the rest: "a" and "Port" for "Side A Port"."""
    bare, bracket, unit = name[:80].partition("(")
    joined = _RUN_TOGETHER.fullmatch(folded(bare))
    words = list(filter(None, joined.groups())) if joined else _WORD.findall(bare)
    sides = [word.casefold() for word in words if word.casefold() in _SIDES]
    sides = [side for side in sides if side not in _FILLERS] or sides
    if len(sides) != 1:
        return "", name
    rest = [word for word in words if word.casefold() not in (*sides, *_FILLERS)]
    return sides[0], f"{' '.join(rest)} {bracket}{unit}".strip()


def way_of(name: str) -> tuple[str, str]:
    """The direction that it is about, if any, and the rest: "up" and "speed" for "Upload speed"."""
    for way, words in _WAYS.items():
        rest, count = re.subn(rf"(?i)(?<![^\W_])(?:{words})(?![^\W_])", "", name[:80])
        if count:
            rest = " ".join(re.sub(r"\(\s*\)", "", rest).strip(" _-/").split())
            return way, rest if rest[:1].isalpha() else f"capacity {rest}".strip()
    return "", name


def is_port(name: str) -> bool:
    return bool(_PORT.fullmatch(folded(side_of(name)[1])))


def is_thing(name: str) -> bool:
    """Whether it is a word for a node or a task, with no side."""
    return bool(name) and _rank(name) is not None


def named_roles(names: Sequence[str]) -> dict[int, str]:
    """By column: "from" and "to", or "name" with "inputs", "readers" or "neighbours"; or none."""
    words = [folded(name[:60]) for name in names]
    ends = _named_ends(names)
    items = [at for at, word in enumerate(words) if _ITEM.fullmatch(word)]
    if any(re.fullmatch("id|name|(?:node|host|server|machine)(?:id|name)?", word) for word in words):
        items = [at for at in items if words[at] not in ("device", "switch")]  # these say what a node is
    stems = [re.sub(r"(?<=...)(?:tasks?|jobs?|nodes?|ids?|names?|\d)$", "", word) for word in words]
    lists = {at: role for at, stem in enumerate(stems) for role in _LISTS if re.fullmatch(_LISTS[role], stem)}
    # "start" and "end" may be times beside a list of inputs. In "id, parent, child" the id is the edge's.
    is_plain = ends and side_of(names[ends[0]])[0] in ("from", "source", "src")
    is_pair = ends and set(ends) <= lists.keys() and all(words[at] == "id" for at in items)
    is_pair = is_pair and not any(words[at].endswith("s") for at in ends)
    if items and lists and not (is_plain or is_pair or (ends and any(map(is_port, names)))):
        return dict.fromkeys(items, "name") | lists
    are_times = ends and words[ends[0]] == "start" and any(words[at] != "id" for at in items)
    if ends and not are_times:
        return dict(zip(ends, ("from", "to"), strict=True))
    stated = {attribute_named(name, "link", "node") for name in names}
    describes = stated & {"compute", "memory", "memory_bandwidth"} or len(_COORDINATES & set(words)) > 1
    others = (name for at, name in enumerate(names) if at not in items)
    hardware = "capacity" not in stated and any(map(_is_hardware, others))
    are_tasks = any(re.match(_TASK, words[at]) for at in items)
    return dict.fromkeys(items, "name") if (describes or hardware) and not are_tasks else {}


def missing_column(names: Sequence[str]) -> list[str]:
    """In words, if the header has figures and only one of the two columns that make a graph."""
    for name in names if any(attribute_named(name, "link", "function") for name in names) else ():
        if re.fullmatch(f"{_LISTS['inputs']}|{_LISTS['readers']}", folded(name)):
            return [f"the header has {quoted(name)}, but no column for each row's own name, such as name"]
        if (side := side_of(name)[0]) in (*STARTS[:3], *ENDS[:5]) and _rank(side_of(name)[1]) is not None:
            other = "to" if side in STARTS else "from"
            return [f"the header has {quoted(name)}, but no column for a link's other end, such as {other}"]
    return []


def machine_pair(names: Sequence[str]) -> list[int]:
    """As in "host, switch", or "Device, Port, Device, Port"."""
    machines = [at for at, name in enumerate(names) if _MACHINE_NAME.fullmatch(folded(name))]
    return machines if len(machines) == 2 else []


def is_other_column(name: str) -> bool:
    """Whether it names something that a link, a task or a node has."""
    known = attribute_named(name, "link", "function", "node")
    return folded(name) in ("weight", "label", "type", "id", "directed") or known not in (None, "switch")


def is_about_a_node(name: str) -> bool:
    return (
        folded(name) in _COORDINATES or _is_hardware(name) or bool(attribute_named(name, "node", "function"))
    )


def _is_hardware(name: str) -> bool:
    return is_type_column(name) or is_device_column(name) or attribute_named(name, "node") == "switch"


def _rank(rest: str) -> int | None:
    return next((rank for rank, known in enumerate(_END_NAMES) if re.fullmatch(known, folded(rest))), None)


def _named_ends(names: Sequence[str]) -> list[int]:
    """Devices come before sites, and a port is never an end."""
    ranks = {at: _rank(side_of(name)[1]) for at, name in enumerate(names)}
    ranked = sorted((rank, len(names[at]), at) for at, rank in ranks.items() if rank is not None)
    best: dict[str, int] = {}
    for *_, at in ranked:
        if side_of(names[at])[0] or re.match(rf"node|{MACHINE}|site", folded(names[at])):
            best.setdefault(side_of(names[at])[0], at)
    for start, end in (*product(STARTS, ENDS), *_PAIRS, *product(("", "local"), ("remote", *_FAR, "to"))):
        if start in best and end in best:
            # Bare letters and "de" are as likely to be nodes, unless another column is named too.
            is_bare = min(len(names[best[start]]), len(names[best[end]])) == 1 or start == "de"
            if not is_bare or any(map(is_other_column, names)):
                return [best[start], best[end]]
    return []
