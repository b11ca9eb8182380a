"""A matrix of bandwidths, from the node of the row to that of the column, with or without labels."""

import re
from collections import Counter
from itertools import takewhile
from typing import NamedTuple

from calp_gui.formats.graphs.graph import Edge, Graph, Vertex, folded
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.tables.column_names import named_roles
from calp_gui.formats.graphs.tables.rows import TOTALS, Row, Table, is_value
from calp_gui.formats.graphs.values.amounts import is_blank
from calp_gui.formats.graphs.values.vocabulary import OTHER_MEASURE, is_unit, unit_in_name
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import check_counts

_MOST_TITLES = 5
_NO_LINK = re.compile(r"(?i)[-+]?0*[.,]?0+(?:e[-+]?\d+)?(?:\s?[a-z/]+)?|-1|x|false|\.")
_ONE = re.compile(r"(?i)1(?:[.,]0*(?:e\+0+)?)?|true")
_ROWS_RECEIVE = re.compile(r"(?i)\b(?:to|dst|dest\w*|target) ?[\\/] ?(?:from|src|source)\b")  # in the corner
_ENDLESS = re.compile(r"(?i)inf(?:inity)?|∞")


class Matrix(NamedTuple):
    names: list[str]
    rows: list[Row]  # only the entries, with rows and columns in the order of the names
    title: str = ""
    is_doubtful: bool = False  # it could as well be a few links between numbered nodes
    skipped: tuple[Row, ...] = ()


def find_matrix(table: Table, is_chosen: bool) -> Matrix | None:
    rows = [row for row in table.rows if not row.is_comment and folded(row.cells[0]) not in TOTALS]
    end = -1 if all(row.cells[-1] == "" for row in rows) else None  # each line ends in a separator
    margin = min((next(at for at, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    rows = [Row(row.line, row.cells[margin:end]) for row in rows]
    for start, head in enumerate(rows[:-1][: _MOST_TITLES + 1]):
        found = _labelled(rows[start:], table.by_spaces) or _unlabelled(rows[start:], is_chosen)
        if found:
            lines = {row.line for row in (head, *found.rows)}
            skipped = tuple(row for row in table.rows if row.line not in lines)
            title = " ".join([found.title, *(" ".join(row.cells) for row in skipped if row.line < head.line)])
            return found._replace(title=title, skipped=skipped)
        if sum(map(is_value, head.cells)) > 1 or named_roles(head.cells):  # not a title
            break
    return None


def read(matrix: Matrix, graph: Graph) -> None:
    check_counts(nodes=len(matrix.names))
    graph.vertices = [Vertex(name) for name in matrix.names]
    cells = ((i, j, cell) for i, row in enumerate(matrix.rows) for j, cell in enumerate(row.cells))
    entries = {(i, j): cell for i, j, cell in cells if i != j and not _is_empty(cell)}
    is_triangle, name = len({i < j for i, j in entries}) == 1, _measure(matrix.title)
    only_ones = name == "entry" and all(map(_ONE.fullmatch, entries.values()))
    way = -1 if _ROWS_RECEIVE.search(matrix.title) else 1
    graph.unnamed_amount = name if name.startswith("entry") else ""
    for (i, j), cell in entries.items():
        source, target = (matrix.names[i], matrix.names[j])[::way]
        edge = Edge(source, target, None if is_triangle else True, place=f"line {matrix.rows[i].line}")
        edge.attributes = {} if only_ones else {name: cell}
        graph.add_edge(edge)
    graph.notes.append(
        f"Read as a matrix: an entry leads {'from' if way > 0 else 'to'} the node of its row "
        f"{'to' if way > 0 else 'from'} that of its column. 0, a blank and the diagonal are no links."
        + " Only one triangle is filled, so in a network the links are two-way." * is_triangle
        + " Every entry is 1, which only says that there is a link." * only_ones
    )


def _labelled(rows: list[Row], by_spaces: bool) -> Matrix | None:
    """The same names above and in one column, in any order. R and pandas may leave out the corner."""
    above = {cell.casefold() for cell in rows[0].cells if cell and not is_value(cell)}
    matches = Counter(
        at for row in rows[1:60] for at, cell in enumerate(row.cells) if cell.casefold() in above
    )
    side = 0 if by_spaces or 0 in matches else max(matches, key=matches.__getitem__, default=0)
    head, *rows = (Row(row.line, [row.cell(side), *row.cells[:side], *row.cells[side + 1 :]]) for row in rows)
    left = {spell(row.cells[0]): row.cells[0] for spell in (str.casefold, str) for row in rows}
    labels = [left.get(cell) or left.get(cell.casefold()) for cell in head.cells]
    columns = {label: at for at, label in enumerate(labels) if label}
    body = [row for row in rows if row.cells[0] in columns]
    if len(columns) < 2 or is_value(corner := " ".join(head.cells[: min(columns.values())])):
        return None
    shift = 1 - min(columns.values()) if by_spaces or not min(columns.values()) else 0
    if shift > 0 and all(len(row.cells) <= len(head.cells) for row in body):
        return None
    names = [row.cells[0] for row in body]
    filled = [
        (r.line, cell)
        for r in body[: len(columns)]
        for at in columns.values()
        if (cell := r.cell(at + shift))
    ]
    words = [(line, cell) for line, cell in filled if not _is_entry(cell)]
    if 2 * len(words) >= len(filled) or (words and len(columns) < 3):
        return None
    # Other columns and rows may hold remarks or totals, but no entries.
    odd = [row.cells[0] for row in rows if row.cells[0] not in columns and any(map(is_value, row.cells[1:]))]
    for at, label in enumerate(head.cells):
        if at > min(columns.values()) and at not in columns.values() and folded(label) not in TOTALS:
            cells = [cell for row in body if (cell := row.cell(at + shift))]
            odd += [label] * (any(map(is_value, cells)) and all(map(_is_entry, cells)))
    if len(odd) > len(columns) or len(names) > len(columns) + 1:
        return None
    if len(names) > len(columns):
        raise InputError(
            f"line {body[len(columns)].line}: a name has a second row; import one matrix at a time"
        )
    if odd:
        raise InputError(f"this is a matrix, but {quoted(odd[0])} has only a row or only a column")
    for line, cell in words:
        raise InputError(f"line {line}: this is a matrix, but {quoted(cell)} is not a number")
    width = len(head.cells) + shift
    for at, row in enumerate(body):  # a short row is the lower triangle, or has lost an entry
        is_short = len(row.cells) <= len(names) and len(row.cells) - 1 not in (at, at + 1)
        if any(row.cells[width:]) or (is_short and by_spaces):
            count = "fewer" if is_short else "more"
            raise InputError(
                f"line {row.line}: the matrix has {len(names)} columns, but this row has {count} entries"
            )
    return Matrix(names, [Row(r.line, [r.cell(columns[n] + shift) for n in names]) for r in body], corner)


def _unlabelled(rows: list[Row], is_chosen: bool) -> Matrix | None:
    """With names only above, only on the left, or nowhere, an empty diagonal or symmetry must show it."""
    rows = list(takewhile(lambda row: len(row.cells) > 1 or _is_entry(row.cells[0]), rows))
    count, width = len(rows), max((len(row.cells) for row in rows), default=0)
    names, body = [str(number) for number in range(count)], rows
    if count == width + 1:
        names, body = rows[0].cells, rows[1:]
    elif count == width - 1 and not all(r.cell(at) and _is_empty(r.cell(at)) for at, r in enumerate(rows)):
        names, body = [row.cells[0] for row in rows], [Row(row.line, row.cells[1:]) for row in rows]
    size, diagonal = len(body), [row.cell(at) for at, row in enumerate(body)]
    if size < 2 or len(set(names) - {""}) < size or not all(_is_entry(c) for row in body for c in row.cells):
        return None
    is_hollow = all(_is_empty(cell) or _ENDLESS.fullmatch(cell) for cell in diagonal)
    if {len(row.cells) for row in body} != {size}:
        if is_hollow and all(diagonal) and 2 < count < width:
            raise InputError(f"this looks like a matrix with {width} columns, but it has only {count} rows")
        if max(len(row.cells) for row in body) != size or not any("" in row.cells for row in body):
            return None
    is_symmetric = all(row.cell(j) == body[j].cell(i) for i, row in enumerate(body) for j in range(i))
    # Three links of three columns show one of these signs too easily.
    signs = (len(set(diagonal)) == 1) + is_symmetric
    in_order = size > 2 and names in ([str(n + first) for n in range(size)] for first in (0, 1))
    are_names = count == width or in_order or not all(map(str.isdigit, names))
    if is_chosen or (are_names and (is_hollow or signs >= max(5 - size, 1))):
        return Matrix(names, body, is_doubtful=size < 4)
    return None


def _measure(title: str) -> str:
    """A name for the entries, from the corner or the title: "entry (Gbps)", or "latency (ms)"."""
    words = re.findall(r"[A-Za-zµ]+(?:/[A-Za-z]+)?", title)
    units = [w for w in words if (len(w) > 1 or f"({w})" in title) and (is_unit(w) or w[1:] == "B/S")]
    unit = next((unit for unit in units if unit_in_name(unit, "size/time")), "".join(units[:1]))
    other = None if re.search("(?i)bandwidth|capacit|speed", title) else OTHER_MEASURE.search(title)
    name = other[0].lower() if other else "delay" if unit_in_name(unit, "time") else "entry"
    name = "length" if not other and unit_in_name(unit, "length") else name
    return f"{name} ({unit})" if unit else name


def _is_entry(cell: str) -> bool:
    return _is_empty(cell) or is_value(cell) or bool(_ENDLESS.fullmatch(cell)) or cell.casefold() == "true"


def _is_empty(cell: str) -> bool:
    return is_blank(cell) or bool(_NO_LINK.fullmatch(cell))
