"""Columns of text as typed values: the attributes of the model, under any name and in any unit."""

import re
from collections.abc import Collection, Sequence
from typing import Any, Literal

from calp_gui.formats.graphs.graph import Edge, Graph, Item, folded
from calp_gui.formats.graphs.notes import listed, quoted
from calp_gui.formats.graphs.questions import ImportQuestion, located
from calp_gui.formats.graphs.values.amounts import NUMBER, Notation, is_blank, is_quantity, read_quantity
from calp_gui.formats.graphs.values.speeds import read_speed
from calp_gui.formats.graphs.values.vocabulary import (
    FLAGS,
    LABELS,
    UNLIMITED,
    is_no_data,
    is_unit,
    naming_of,
    unit_in_name,
    unit_of_column,
)
from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.edits.lists import split_amounts, split_labels
from calp_gui.model.errors import InputError
from calp_gui.model.units import Unit, Units, document_unit, parse_unit, quantity_text, scaled, usual_units
from calp_gui.model.wording import counted

Where = Literal["node", "edge"]
Doubts = dict[str, InputError]  # questions, each to be asked if the instance gets a real unit of that kind

_IN_A_LABEL = re.compile(rf"(?<![\w.,])({NUMBER})\s?([^\W\d]{{1,8}}(?:/\w+)?)(?![\w/])")
_LIKE_DATA = re.compile(
    "capacit|bandwidth|speed|delay|latency|rtt|size|bytes|volume|work|flop|runtime|duration|memory|compute"
    "|^(?:dir|direction|directed|undirected|bidirectional|duplex|oneway|arrows|arrowhead|arrowtail)$"
)
_SCALED = re.compile(r"(?i)(?:thousands?|millions?|[x×] ?10+\b|\b10+s? (?=[a-z]))[^)\]]*")  # "100s of Mbps"
_USUAL_UNITS = {
    "size/time": "Gbps Mbps kbps GB/s MB/s bit/s",
    "time": "ms us ns s",
    "size": "MB kB GB B bit",
    "work": "s ms GFLOP FLOP",
    "work/time": "TFLOP/s GFLOP/s GHz",
    "memory": "GB GiB MB B",
    "memory/time": "GB/s TB/s",
    "length": "m km ft",
}


class AttributeReader:
    """Keeps the units that the values are in, and which of the file's attributes have been used."""

    def __init__(self, graph: Graph, notes: list[str]) -> None:
        self.graph, self.notes = graph, notes
        self.units = dict(graph.units)
        self.roles: dict[str, str] = {}  # what each was taken for, by names like "node size"
        self.doubts: Doubts = {}

    def all_values(self, items: Sequence[Item], kind: str, *but: str) -> list[dict[str, Any]]:
        """For each item, the attributes of this kind that it states."""
        columns = {a.key: self.values(items, a) for a in ATTRIBUTES[kind] if a.key not in but}
        rows = zip(*columns.values(), strict=True)
        return [{key: v for key, v in zip(columns, row, strict=True) if v is not None} for row in rows]

    def values(self, items: Sequence[Item], attribute: Attribute, also: str = "") -> list[Any]:
        """None where an item does not state it. `also` is one more of the file's attributes to try."""
        names = self.names_for(items, attribute) + [also] * (also in names_of(items))
        values: list[Any] = [None] * len(items)
        in_labels = not (names or self.graph.own_role) and attribute.unit in ("size", "time")
        if in_labels and where_of(items) == "edge":
            names = [name for name in names_of(items) if folded(name) in LABELS]
        for name in names:
            texts = [item.attributes.get(name, "") for item in items]
            texts = [_quantity_in(text, attribute.unit) for text in texts] if in_labels else texts
            self.fill(values, items, attribute, name, texts)
        return values

    def fill(
        self, values: list[Any], items: Sequence[Item], of: Attribute, name: str, texts: list[str]
    ) -> None:
        """Reads one column, whole or not at all, into the values that are still None."""
        cells = {
            at: text
            for at, text in enumerate(texts)
            if values[at] is None and (text if of.form == "text" else not is_blank(text))
            if not (of.unset and text.strip().casefold() in UNLIMITED)
        }
        where = where_of(items)
        is_sure = self.graph.own_role or f"{where} {name}" in self.graph.assigned
        if not cells or not (is_sure or _could_hold(of, cells.values())):
            return
        notation = Notation.of(texts, self.graph.decimal_mark, self.graph.answers.decimal)
        # A long column repeats its cells, which mean the same unless each row has a unit of its own.
        known: dict[str, Any] = {}
        by_row = any("unit" in folded(other) for other in names_of(items))
        for at, text in cells.items():
            try:
                if by_row or text not in known:
                    known[text] = self._value(items[at], of, name, text, notation)
                values[at] = known[text]
                if fault := of.fault(values[at]):
                    raise InputError(fault)
            except InputError as error:
                raise located(items[at].cell(name), error) from None
        self.roles[f"{where} {name}"] = of.key
        if not self.graph.own_role and (of.unit or of.form == "labels") and of.unit != "length":
            at, text = next(iter(cells.items()))
            example = ", as plain numbers" * (of.form == "number")
            if example and of.unit_label(self.units):
                example = f": {quoted(text)} is {quantity_text(values[at], of.unit, self.units, 6)}"
            self.notes.append(
                f"The {of.key} of {counted(len(cells), where)} comes from {quoted(name)}{example}."
            )

    def names_for(self, items: Sequence[Item], attribute: Attribute) -> list[str]:
        """The file's attributes that mean this one, the likeliest first."""
        where = where_of(items)
        found = {name: naming for name in names_of(items) if (naming := naming_of(name, attribute))}
        free = [name for name in found if self.roles.get(f"{where} {name}", attribute.key) == attribute.key]
        return sorted(free, key=lambda name: found[name].rank)

    def mark(self, where: Where, names: Collection[str], role: str = "") -> None:
        """These were used elsewhere for that role, or a note has told of them already."""
        self.roles |= {f"{where} {name}": role for name in names}

    def note_unread(self, items: Sequence[Item], *known: str) -> None:
        """Names all that is left which holds a number or sounds like data. `known` are folded names."""
        unread, where = [], where_of(items)
        for name in names_of(items):
            if not (f"{where} {name}" in self.roles or folded(name) in known or is_no_data(name, where)):
                texts = [text for item in items if not is_blank(text := item.attributes.get(name, ""))]
                has_numbers = any(is_quantity(text) or re.match(r"\s*\[.*\d", text) for text in texts)
                unread += [quoted(name)] * bool(has_numbers or (texts and _LIKE_DATA.search(folded(name))))
        if unread:
            self.notes.append(f"Not read: {listed(unread)}, of the {where}s. To use one, give it a role.")

    def _value(self, item: Item, of: Attribute, name: str, text: str, notation: Notation) -> Any:
        if of.form == "labels":
            return split_labels(text)
        if of.form == "amounts":
            return tuple((key, self.number(item, of, name, t, notation)) for key, t in split_amounts(text))
        if of.form in ("number", "whole"):
            value = self.number(item, of, name, text, notation)
            return int(value) if of.form == "whole" and value.is_integer() else value
        return text if of.form == "text" else FLAGS.get(text.strip().casefold(), text.strip())

    def number(self, item: Item, of: Attribute, name: str, text: str, notation: Notation) -> float:
        """In the units of the document, which the first quantity with a unit gives it."""
        kind = of.unit
        value, unit = (
            read_speed(text, notation) if kind == "size/time" else read_quantity(text, kind, notation)
        )
        if unit and text.strip()[-1] in "kK" and unit_of_column(name, of):
            raise InputError(f"{quoted(text)} may be kbit/s, or thousands of the column's unit; write it out")
        if not unit:
            if not (unit := self._unit_beside(item, of, name, text, value) if kind else None):
                return value
            if text.strip()[-1].isalpha() and unit.factor > 8:
                raise InputError(
                    f"{quoted(text)} and its unit both have a prefix; write the unit in the cell"
                )
        self.units = usual_units(unit, kind) | self.units
        wanted = document_unit(kind, self.units)
        if wanted is None or wanted.bases != unit.bases:
            raise InputError(f"{quoted(text)} cannot be converted to {of.unit_label(self.units)}")
        return scaled(value, unit.factor / wanted.factor)

    def _unit_beside(self, item: Item, of: Attribute, name: str, text: str, value: float) -> Unit | None:
        """For a bare number: that in a column of units, in its column's name, or in the user's answer."""
        own = item.get(*(folded(each) + end for each in (name, of.key) for end in ("unit", "units"))).strip()
        anyones, answer = item.get("unit", "units").strip(), self.graph.answers.units.get(of.key, "")
        stated = own or (anyones if unit_in_name(anyones, of.unit) or not is_unit(anyones) else "")
        stated = stated or "".join(_SCALED.findall(name)[:1])
        unit = unit_in_name(stated, of.unit) or (
            None if own or _SCALED.search(name) else unit_of_column(name, of)
        )
        if unit or document_unit(of.unit, self.graph.units):  # an answer is for files that do not tell
            return unit
        if answer:
            if not (unit := unit_in_name(answer, of.unit)):
                raise InputError(f"{quoted(answer)} is no unit of {of.key}, as {_USUAL_UNITS[of.unit]} are")
            if (note := f"As answered, a {of.key} without a unit is in {answer}.") not in self.notes:
                self.notes.append(note)
        if unit or not value or not self.graph.asks:
            return unit
        unclear = stated or "".join(re.findall(r"\b[KMGT]B(?:/S)?\b", name) * (of.key == "capacity"))
        why = (
            f"the unit {quoted(unclear)} is unclear"
            if unclear
            else f"{quoted(text)} has no unit, but other numbers do"
        )
        asked = f"{why}. In what unit is the {of.key}?"
        question = ImportQuestion.typed(asked, "units", of.key, _USUAL_UNITS[of.unit].split())
        if unclear:
            raise question
        self.doubts.setdefault(of.unit, located(item.cell(name), question))
        return None


def settle(doubts: Doubts, units: Units) -> None:
    """Plain numbers stay as they are, unless they would be taken for bits, seconds, FLOP or bytes."""
    for kind, question in doubts.items():
        top = kind.partition("/")[0]
        # Where work is a run time, a plain compute limit is the number of cores.
        are_cores = kind == "work/time" and parse_unit(units.get(top, ""), "time")
        if unit_in_name(units.get(top, ""), top) and not are_cores:
            raise question


def where_of(items: Sequence[Item]) -> Where:
    return "edge" if items and isinstance(items[0], Edge) else "node"


def names_of(items: Sequence[Item]) -> list[str]:
    return list(dict.fromkeys(name for item in items for name in item.attributes))


def _could_hold(attribute: Attribute, texts: Collection[str]) -> bool:
    """A "memory" may hold words like DDR5, a "switch" the name of one, and "channels" how many there are."""
    if attribute.form == "flag":
        words = {text.strip().casefold() for text in texts}
        return words <= FLAGS.keys() or not words.isdisjoint(("yes", "true"))
    if attribute.form == "labels":
        return not all(map(is_quantity, texts))
    if attribute.form == "text" or attribute.key in ("capacity", "size", "work", "compute"):
        return True
    if not attribute.affects_answer:  # a price in words must not stop the import
        return all(map(is_quantity, texts)) if attribute.unit else all(re.fullmatch(NUMBER, t) for t in texts)
    return any(re.search(r"\b\d", text) for text in texts)


def _quantity_in(label: str, kind: str) -> str:
    """The one quantity of this kind in free text such as "10 Gbps, 5 ms"."""
    words = (each for each in _IN_A_LABEL.finditer(label[:300]) if len(each[2]) > 1 or each[2] in "sB")
    found = [each[0] for each in words if parse_unit(each[2], kind)]
    return found[0] if len(found) == 1 else ""
