"""Which attribute is the capacity: one named so, else a speed in the label, else the weight."""

import contextlib
import math
import re
from collections.abc import Sequence

from calp_gui.formats.graphs.graph import Edge, folded
from calp_gui.formats.graphs.notes import listed, of_names, quoted
from calp_gui.formats.graphs.values.amounts import Notation
from calp_gui.formats.graphs.values.speeds import speed_in_label, states_speed
from calp_gui.formats.graphs.values.vocabulary import LABELS, capacity_choices, capacity_rank
from calp_gui.formats.importing.attribute_reader import AttributeReader
from calp_gui.model.attributes import attribute
from calp_gui.model.errors import InputError
from calp_gui.model.numbers import short
from calp_gui.model.wording import counted

_CAPACITY = attribute("link", "capacity")


def find_capacities(reader: AttributeReader, edges: Sequence[Edge], chosen: str | None) -> list[float | None]:
    """With `chosen`, only that attribute is read."""
    graph, values = reader.graph, list[float | None]([None] * len(edges))
    names = capacity_choices(graph)
    named = sorted((rank, len(name), name) for name in names if (rank := capacity_rank(name)) is not None)
    tried = [name for *_, name in named] + [graph.unnamed_amount] * (graph.unnamed_amount in names)
    tried += [name for name in names if folded(name) in LABELS]
    tried += [name for name in names if folded(name) == "weight"]
    if chosen is not None and not (tried := [name for name in names if folded(name) == folded(chosen)]):
        others = f"there are {listed(map(quoted, names))}" if names else "no attribute holds numbers"
        raise InputError(f"no link has a number in the attribute {quoted(chosen)}; {others}")
    for name in tried:
        texts = [edge.get(folded(name)).strip() for edge in edges]
        if folded(name) == "weight" and chosen is None:
            if values.count(None) < len(values):
                break
            reader.notes.append(f"Nothing is named like a capacity, so {quoted(name)} was taken for it.")
        if folded(name) in LABELS:
            texts = _speeds_in_labels(reader, name, texts, values, numbers_too=chosen is not None)
        reader.fill(values, edges, _CAPACITY, name, texts)
    return values


def _speeds_in_labels(
    reader: AttributeReader, name: str, labels: list[str], known: list[float | None], numbers_too: bool
) -> list[str]:
    """A label is free text, so one that states no single speed gives none."""
    notation = Notation.of(labels, reader.graph.decimal_mark, reader.graph.answers.decimal)
    # Among labels E1, E2, E3 and so on, E1 is not a 2 Mbit/s line.
    numbered = any(re.fullmatch(r"[ET](?![13]$)\d+", label) for label in labels)
    texts, clashes, unread = [], [], []
    for label, value in zip(labels, known, strict=True):
        speed = None
        with contextlib.suppress(InputError):
            speed = None if numbered and re.fullmatch(r"[ET]\d+", label) else speed_in_label(label, notation)
        is_number = numbers_too and re.fullmatch(r"[\d.,]+", label)
        texts.append(states_speed(" ".join(label.split())) if speed else label if is_number else "")
        if speed and value is not None and not math.isclose(speed, value, rel_tol=0.05):
            clashes.append(f"{quoted(label)} ({short(speed)}, not {short(value)})")
        elif value is None and not texts[-1] and re.search(r"\d", label):
            unread.append(label)
    reader.mark("edge", [name])
    reader.notes += of_names(f"No single speed is stated in {quoted(name)}", unread)
    if clashes:
        reader.notes.append(
            f"On {counted(len(clashes), 'link')} the label clashes with the capacity, which was used: "
            f"{listed(clashes)}. To use the labels, take the capacity from {quoted(name)}."
        )
    return texts
