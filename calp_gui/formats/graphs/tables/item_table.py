"""A table with one task or one node a row, which lists the others that it is joined to."""

import re
from collections.abc import Container

from calp_gui.formats.graphs.graph import Edge, Graph, Vertex, folded
from calp_gui.formats.graphs.notes import of_names, quoted
from calp_gui.formats.graphs.tables.column_names import MACHINE, is_other_column
from calp_gui.formats.graphs.tables.sheet import Sheet
from calp_gui.formats.graphs.tables.slips import Slip, without_rows
from calp_gui.formats.graphs.values.amounts import is_blank
from calp_gui.formats.graphs.values.vocabulary import attribute_named
from calp_gui.model.errors import InputError

LISTS = ("inputs", "readers", "neighbours")


def is_network(sheet: Sheet) -> bool:
    stated = {attribute_named(sheet.names[at], "link", "node", "function") for at in sheet.others}
    return (
        not sheet.having("inputs", "readers")
        or bool(stated & {"capacity", "compute", "switch"} and not stated & {"size", "work"})
        or bool(re.match(f"{MACHINE}|site", folded(sheet.names[sheet.having("name")[0]])))
    )


def read(sheet: Sheet, graph: Graph) -> list[Slip]:
    lists, directed = sheet.having(*LISTS), None if is_network(sheet) else True
    key = _key(sheet, graph)
    if unnamed := next((row for row in sheet.rows if not row.cell(key)), None):
        raise InputError(f"line {unnamed.line}: the row has no name: {quoted(', '.join(unnamed.cells))}")
    of_links = [at for at in sheet.others if attribute_named(sheet.names[at], "link") not in (None, "cost")]
    of_edges = set(of_links if lists and not directed else ())
    vertices = {row.cell(key): Vertex(row.cell(key), place=f"line {row.line}") for row in sheet.rows}
    for at in (at for at in sheet.others if at not in of_edges):
        name, values = sheet.names[at], dict[str, str]()
        filled = [(row.cell(key), row.cell(at), row.line) for row in sheet.rows if row.cell(at)]
        odd = next((each for each in filled if values.setdefault(each[0], each[1]) != each[1]), None)
        # Where a task has a row for each input, a size that differs between them is that of the input.
        if odd and lists and attribute_named(name, "function") == "size":
            of_edges.add(at)
            graph.notes.append(
                f"{quoted(name)} differs between the rows of {quoted(odd[0])}, so it describes edges."
            )
            continue
        if odd and is_other_column(name):
            raise InputError(
                f"line {odd[2]}: {quoted(odd[0])} has several rows, which differ in {quoted(name)}"
            )
        for item, text in values.items():
            if vertices[item].attributes.setdefault(name, text) != text and is_other_column(name):
                raise InputError(f"line {sheet.header_line}: two columns are named {quoted(name)}")
    seen: dict[tuple[str, str], str] = {}  # under "parents" and "children" each edge stands twice
    for row in sheet.rows:
        for column in lists:
            others = _split(row.cell(column), vertices)
            each = {sheet.names[at]: _one_each(row.cell(at), len(others)) for at in of_edges}
            for at, other in enumerate(others):
                ends = (other, row.cell(key)) if sheet.roles[column] == "inputs" else (row.cell(key), other)
                if seen.setdefault(ends, sheet.roles[column]) == sheet.roles[column]:
                    attributes = {name: texts[at] for name, texts in each.items()}
                    graph.add_edge(Edge(*ends, directed, attributes=attributes, place=f"line {row.line}"))
    graph.vertices = list(vertices.values())
    graph.add_ends()
    rowless = graph.vertices[len(vertices) :]
    if rowless and all(map(str.isdigit, vertices)):
        raise rowless[0].error(f"no row has the number {quoted(rowless[0].id)}")
    graph.notes += of_names("Named in a list, but without a row of their own", (v.id for v in rowless))
    listing = {row.cell(key) for row in sheet.rows if not all(is_blank(row.cell(at)) for at in lists)}
    return list(without_rows(list(vertices), rowless, len(listing) < len(vertices)))


def _key(sheet: Sheet, graph: Graph) -> int:
    """Of an id and a name, the one that the lists use. Beside an id, the name is the label."""
    used = {name for at in sheet.having(*LISTS) for cell in sheet.cells(at) for name in _split(cell, ())}
    is_id = {at: folded(sheet.names[at]).endswith("id") for at in sheet.having("name")}
    key, *rest = sorted(is_id, key=lambda at: (-len(used.intersection(sheet.cells(at))), not is_id[at]))
    for at in rest:
        del sheet.roles[at]
        if not graph.labels_are_names and not is_id[at] and (is_id[key] or "name" in folded(sheet.names[at])):
            sheet.names[at], graph.labels_are_names = "label", True
    return key


def _one_each(cell: str, count: int) -> list[str]:
    """One value for all the links of a row, or a list with one for each."""
    lists = (re.split(r"\s*[;|]\s*|,\s+", cell), cell.split(","))
    return next((each for each in lists if len(each) == count > 1), [cell] * count)


def _split(cell: str, known: Container[str]) -> list[str]:
    """A list such as `a; b` or `['a', 'b']`. Spaces split it only if that gives names of rows."""
    if cell in known:
        return [cell]
    inner = cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "()", "{}") else cell
    names = []
    for piece in (piece.strip(" '\"") for piece in re.split(r"[;,|\n]", inner)):
        words = [word for word in piece.split() if word not in ("+", "&", "and")]
        if piece in known or not is_blank(piece):
            names += words if piece not in known and all(word in known for word in words) else [piece]
    return names
