"""Putting sources and outputs at nodes: by name, by pattern, or automatically."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace

from calp_gui.formats.graphs.notes import listed, of_items, quoted
from calp_gui.model.edits.auto_place import place_automatically
from calp_gui.model.edits.pairing import in_turn, partners
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Output
from calp_gui.model.names import natural_order
from calp_gui.model.wording import counted, listing

_Matches = dict[str, tuple[str, ...]]  # for each name, what the wildcards of the pattern stood for
_MOST_WILDCARDS = 4  # the time to match grows as the length of a name to this power


class Placer:
    """Collects a user's wishes. Nodes and sources go by their names, or by the ids that their files gave."""

    def __init__(
        self,
        instance: Instance,
        node_ids: Mapping[str, str] = {},
        function_ids: Mapping[str, str] = {},
        way_out: str = "",
    ) -> None:
        """`way_out` ends the message about a node that is a switch."""
        self._instance, self._way_out = instance, way_out
        self._nodes = {**node_ids, **{name: name for name in instance.node}}
        self._starts = _starts(instance)
        placeable = {f.id: f.id for f in instance.functions if f.is_source or f.id in self._starts}
        self._sources = {key: name for key, name in function_ids.items() if name in placeable} | placeable
        self._holders: dict[str, dict[str, None]] = {}

    def split(self, text: str) -> tuple[str, str]:
        """SOURCE=NODE, where either name may hold an equals sign too."""
        splits = [(text[:at], text[at + 1 :]) for at, sign in enumerate(text) if sign == "="]
        if not splits:
            raise InputError("write it as SOURCE=NODE")
        return max(splits, key=lambda split: (split[0] in self._sources) + (split[1] in self._nodes))

    def place(self, source: str, node: str) -> list[str]:
        """Either may be a pattern with * and ?. Returns a note on what a pattern came to."""
        sources, nodes = _matches("source", source, self._sources), _matches("node", node, self._nodes)
        nodes = {name: nodes[name] for name in self._without_switches(nodes)}
        many_sources, many_nodes = any(sources.values()), any(nodes.values())
        if many_sources:
            starts = set(self._starts.values())
            sources = {name: key for name, key in sources.items() if name not in starts} or sources
        if many_sources and many_nodes:
            homes, how = partners(sources, nodes), " by name"  # by their wildcards, as cam7 and edge07
            if len(homes) < len(sources):
                homes, how = in_turn(sources, nodes), " in turn, as the names do not pair off"
            pairs = list(homes.items())
        else:
            pairs, how = [(name, place) for name in sources for place in nodes], ""
        for name, place in pairs:
            for function in {name, self._starts.get(name, name)}:
                self._holders.setdefault(function, {})[place] = None
        shown = listed(f"{quoted(name)} at {quoted(place)}" for name, place in pairs)
        return [f"Placed {counted(len(sources), 'source')}{how}: {shown}."] * (many_sources or many_nodes)

    def deliver_to(self, node: str) -> None:
        if (sink := _named(node, self._nodes)) is None:
            raise _unknown("node", node, self._nodes)
        self._without_switches([sink])
        if not self._instance.outputs:
            raise InputError("there are no outputs to deliver; give a computation or a formula")
        outputs = dict.fromkeys(Output(output.function, sink) for output in self._instance.outputs)
        self._instance = replace(self._instance, outputs=tuple(outputs))

    def result(self) -> Instance:
        functions = (
            replace(f, at=tuple(self._holders[f.id])) if f.id in self._holders else f
            for f in self._instance.functions
        )
        return replace(self._instance, functions=tuple(functions))

    def _without_switches(self, names: Collection[str]) -> list[str]:
        if others := [name for name in names if not self._instance.node[name].switch]:
            return others
        first = quoted(next(iter(names)))
        raise InputError(
            f"{first} is a switch, which only passes values on; choose another node{self._way_out}"
        )


def place_rest(instance: Instance) -> tuple[Instance, list[str]]:
    """Chooses nodes for the sources and outputs that have none, and says which."""
    placed = place_automatically(instance)
    moved = [f for f, old in zip(placed.functions, instance.functions, strict=True) if f.at != old.at]
    homes = [f"{quoted(f.id)} at {quoted(node)}" for f in moved for node in f.at or ()]
    sinks = [quoted(o.at) for o in set(placed.outputs) - set(instance.outputs) if o.at is not None]
    notes = of_items("Placed automatically", homes)
    return placed, notes + [f"Outputs without a node go to {listed(sorted(sinks))}."] * bool(sinks)


def _starts(instance: Instance) -> dict[str, str]:
    """The tasks that read no data, each with the source of size 0 that sets it off."""
    single = ((f.id, instance.function[f.inputs[0]]) for f in instance.functions if len(f.inputs) == 1)
    return {
        task: start.id
        for task, start in single
        if start.is_source and not start.size and len(instance.consumers[start.id]) == 1
    }


def _matches(kind: str, text: str, known: Mapping[str, str]) -> _Matches:
    """A name that exists is never read as a pattern."""
    if (name := _named(text, known)) is not None:
        return {name: ()}
    text = re.sub(r"\*+", "*", unicodedata.normalize("NFC", text.strip()))
    if text.count("*") > _MOST_WILDCARDS:
        raise InputError(f"a pattern may have at most {_MOST_WILDCARDS} stars")
    pattern = re.compile(re.escape(text).replace(r"\*", "(.*)").replace(r"\?", "(.)"), re.DOTALL)
    names = sorted(set(known.values()), key=lambda name: (natural_order(name), name))
    if found := {name: match.groups() for name in names if (match := pattern.fullmatch(name))}:
        return found
    raise _unknown(f"{kind} like" if pattern.groups else kind, text, known)


def _named(text: str, known: Mapping[str, str]) -> str | None:
    return known.get(text) or known.get(unicodedata.normalize("NFC", text.strip()))


def _unknown(kind: str, name: str, known: Mapping[str, str]) -> InputError:
    names = list(dict.fromkeys(known.values()))
    close = listing(list(map(quoted, difflib.get_close_matches(name, names))), "or")
    hint = f"did you mean {close}?" if close else f"there are {listed(map(quoted, names)) or 'none'}"
    return InputError(f"there is no {kind} {quoted(name)}; {hint}")
