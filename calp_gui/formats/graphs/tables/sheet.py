"""Rows of cells as named columns: the header, the data, the remarks, and what each column is for."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from calp_gui.formats.graphs.evidence import IS_LOG_LEVEL, hang_together
from calp_gui.formats.graphs.graph import folded
from calp_gui.formats.graphs.notes import listed, quoted
from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.formats.graphs.tables.column_names import (
    is_other_column,
    is_port,
    is_thing,
    machine_pair,
    named_roles,
    side_of,
    way_of,
)
from calp_gui.formats.graphs.tables.rows import IS_ERROR, SAMPLE_ROWS, TOTALS, Row, Table, is_value
from calp_gui.formats.graphs.values.amounts import is_blank
from calp_gui.formats.graphs.values.roles import ATTRIBUTE_ROLES, IGNORE, TABLE_ROLES, renamed, role_name
from calp_gui.formats.graphs.values.vocabulary import is_unit
from calp_gui.model.errors import InputError

_UNNAMED = re.compile(r"(?i)|(?:column|col|v|x|field|unnamed:) ?\d+")
_SENTENCE = re.compile(r"(?:\w+\W+){3}\w*[a-z]{3}[.!?]$")
_NARROW_BRACKETS = str.maketrans("（）［］", "()[]")


@dataclass
class Sheet:
    names: list[str]  # "column 3" where the header has none
    rows: list[Row]  # those of data
    header_line: int  # 0 if there is no header
    skipped: list[Row]
    by_spaces: bool
    roles: dict[int, str] = field(default_factory=dict)  # of TABLE_ROLES, or IGNORE
    assigned: set[str] = field(default_factory=set)  # the names that the user's roles gave

    def cells(self, column: int) -> list[str]:
        """Those that are filled."""
        return [cell for row in self.rows if (cell := row.cell(column))]

    def having(self, *roles: str) -> list[int]:
        return [at for role in roles for at, own in self.roles.items() if own == role]

    def is_unnamed(self, column: int) -> bool:
        return bool(_UNNAMED.fullmatch(self.names[column]))

    def holds_numbers(self, column: int) -> bool:
        cells = [cell for cell in self.cells(column) if not is_blank(cell)]
        return bool(cells) and all(map(is_value, cells))

    @property
    def others(self) -> list[int]:
        return [at for at in range(len(self.names)) if at not in self.roles]

    def refuse_errors(self) -> None:
        """A spreadsheet's error is no name and no number. In a column that is not read, it does no harm."""
        for at, name in enumerate(self.names):
            is_read = at in self.roles or is_other_column(name) or self.is_unnamed(at)
            for row in self.rows if is_read and self.roles.get(at) != IGNORE else ():
                if IS_ERROR.fullmatch(cell := row.cell(at)) and (at in self.roles or not is_blank(cell)):
                    raise InputError(
                        f"line {row.line}, {quoted(name)}: {cell} is a formula with no saved value, or "
                        "one that failed; calculate it in a spreadsheet, and save again"
                    )


def sheet_of(table: Table, options: ReadOptions) -> Sheet:
    names, first, start = _header(table, options)
    heading = {tuple(map(folded, filter(None, row.cells))) for row in table.rows[first:start]}
    uses = Counter(cell for row in table.rows[start:] for cell in row.cells)
    # "#a,b,1" is a link that was commented out, unless names in other columns begin so too.
    hashed = any(row.cell(1).startswith("#") for row in table.rows[start:])
    sheet = Sheet([], [], table.rows[first].line if any(names) else 0, table.rows[:first], table.by_spaces)
    for row in table.rows[start:]:
        head, *rest = filter(None, row.cells)
        is_total = folded(head) in TOTALS and all(is_value(cell) or is_blank(cell) for cell in rest)
        is_total &= (uses[head] == 1 or not row.cell(1)) and (folded(head) != "sum" or "" in row.cells)
        is_comment = row.is_comment or (head[0] == "#" and not hashed and not IS_ERROR.fullmatch(head))
        is_heading = tuple(map(folded, (head, *rest))) in heading
        is_prose = not rest and len(head.split()) > 3
        is_remark = "from x" not in names and (is_total or is_comment or is_prose)  # we export any name
        (sheet.skipped if is_remark or is_heading else sheet.rows).append(Row(row.line, [*row.cells]))
    # A link without a capacity may come first, but a rare wider row is a mistake.
    widths = sorted(len(row.cells) for row in sheet.rows) or [0]
    if names and widths[0] == len(names) + 1 and _counts_rows([row.cells[0] for row in sheet.rows]):
        names = [""] * (table.by_spaces or not is_value(sheet.rows[0].cell(1))) + names  # as R writes it
    names = names or [""] * max(min(widths[-1], 3), widths[len(widths) // 2])
    sheet.names = [name or f"column {at + 1}" for at, name in enumerate(names)]
    _drop_helping_columns(sheet)
    return sheet


def give_roles(sheet: Sheet, options: ReadOptions) -> None:
    """Those that the user gave, and then those that the header names."""
    known = {str(at + 1): at for at in range(len(sheet.names))}
    known |= {folded(name): at for at, name in enumerate(sheet.names) if not name.isdigit()}
    new_names = {}
    for column, role in options.columns.items():
        if (at := known.get(folded(column))) is None:
            there = listed(map(quoted, sheet.names))
            raise InputError(
                f"there is no column {quoted(column)}; there are {there}, or give a number from 1"
            )
        new_names[at] = role_name(role, sheet.names[at], (*TABLE_ROLES, *ATTRIBUTE_ROLES))
        sheet.roles.pop(at, None)
    sheet.assigned = set(new_names.values())
    sheet.names = renamed(sheet.names, new_names)
    sheet.roles |= {at: IGNORE for at, name in new_names.items() if name == IGNORE}
    given = {at: name for at, name in new_names.items() if name in ("from", "to")}
    free = ["" if at in sheet.roles else name for at, name in enumerate(sheet.names)]
    sheet.roles |= given if len(given) == 2 else named_roles(free)


def _header(table: Table, options: ReadOptions) -> tuple[list[str], int, int]:
    """The names, if any, and the positions of the header's first row and of the row after its last."""
    rows = table.rows
    wanted = {folded(name) for name in options.columns if not re.fullmatch(r"(?:column )?\d+", name)}
    for at, row in enumerate(rows if options.header_row or (wanted and options.header_row is None) else ()):
        if row.line == options.header_row if options.header_row else wanted <= set(map(folded, row.cells)):
            return _header_at(rows, at)
    if options.header_row:
        raise InputError(f"row {options.header_row} is empty or beyond the end, so it cannot be the header")
    wide = [at for at, row in enumerate(rows) if row.filled > 1 and not row.is_comment] or [0]
    at, first, later = wide[0], rows[wide[0]], [rows[at] for at in wide[1:]]
    if options.header_row == 0:
        return [], at, at
    if found := telling_header(table):
        return found
    cells = list(filter(None, first.cells))
    by_name = later and not any(is_value(row.cells[-len(cells) :][0]) for row in later)
    if (cells == [str(n) for n in range(len(cells))] and by_name) or _is_counts_line(first, later):
        return [], at + 1, at + 1  # pandas numbers the columns that have no names
    if later and not any(map(is_value, cells)) and not any(map(is_blank, cells[2:])):
        pairs = [(row.cells[0], row.cells[1]) for row in later]
        is_above = any(map(_holds_values, later)) and len(cells) > 2
        if not _recurs(cells[:2], later) and (is_above or hang_together(pairs) or all(map(is_thing, cells))):
            return _header_at(rows, at)
    return [], at, at


def telling_header(table: Table) -> tuple[list[str], int, int] | None:
    """The first row that names the ends or the items; else the first to name what a link has."""
    rows, fallback = table.rows[:SAMPLE_ROWS], None
    for at, row in enumerate(rows):
        is_remark = IS_LOG_LEVEL.match(row.cells[0]) or _SENTENCE.search(" ".join(row.cells))
        if _holds_values(row) or row.is_comment or row.filled < 2 or (is_remark and table.by_spaces):
            continue
        found = names, _, start = _header_at(rows, at)
        keys = [names[column] for column in named_roles(names) or machine_pair(names)]
        names_others = any(map(is_other_column, names))
        # Cut at its spaces, the title "Links from A to B" would pass for a header.
        unknown = [n for n in names if n not in keys and not (is_other_column(n) or is_port(n))]
        fitting = sum(len(later.cells) - len(names) in (0, 1) for later in rows[start:])
        if table.by_spaces and len(unknown) > 1 and 5 * fitting <= 4 * len(rows[start:]):
            continue
        is_below = any(_holds_values(above) and above.filled >= row.filled for above in rows[:at])
        others = [other for other in rows if other.cells != row.cells]
        if keys and (names_others or not (is_below or _recurs(keys, others))):
            return found
        if names_others and all(above.filled < row.filled for above in rows[:at]):
            fallback = fallback or found
    return fallback


def _header_at(rows: Sequence[Row], at: int) -> tuple[list[str], int, int]:
    """With the row above it if that spans its columns, and with the row below it if that holds units."""
    names = [re.sub(r"^[#%]\s*(?=\w)", "", cell).translate(_NARROW_BRACKETS) for cell in rows[at].cells]
    if at + 1 < len(rows) and _continues(rows[at], rows[at + 1]):
        return _joined(names, rows[at + 1].cells), at, at + 2
    if at and not rows[at - 1].cells[0] and rows[at - 1].line == rows[at].line - 1:
        return _joined(rows[at - 1].cells, names), at - 1, at + 1
    return names, at, at + 1


def _continues(upper: Row, lower: Row) -> bool:
    cells = [c.strip("()[]") for at, c in enumerate(lower.cells) if c not in ("", "-", upper.cell(at))]
    if not cells or _holds_values(lower):
        return False
    known = [
        c for c in cells if is_thing(c) or is_port(c) or is_other_column(c) or is_unit(c) or way_of(c)[0]
    ]
    spans = any(cell and not upper.cell(at) for at, cell in enumerate(lower.cells))
    spans = spans or len(set(upper.cells)) < len(upper.cells)
    are_units = lower.cells[0] in ("", "-", upper.cells[0]) and all(map(is_unit, cells))
    return are_units or (spans and 2 * len(known) > len(cells))


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A heading spans the blanks to its right. One that says nothing, such as "Details", is left out."""
    names, above = [], ""
    for at in range(max(len(upper), len(lower))):
        own, name = "".join(upper[at : at + 1]), "".join(lower[at : at + 1]).strip("-")
        above = own or above
        if not name or name == own:
            names.append(own)
        elif above and is_unit(unit := name.strip("()[]")) and (own or not side_of(above)[0]):
            names.append(above if unit in above else f"{above} ({unit})")
        elif way_of(name)[0] and is_other_column(above):
            names.append(f"{name} {above}")
        else:
            is_sided = side_of(above)[0] and not side_of(name)[0] and (own or not is_other_column(name))
            tells = is_sided or way_of(above)[0] or (side_of(above)[0] and lower.count(name) > 1)
            names.append(f"{above} {name}" if tells else name)
    return names


def _drop_helping_columns(sheet: Sheet) -> None:
    """Empty ones, row numbers, and units that stand in a column of their own."""
    for at, name in enumerate(sheet.names):
        cells, is_plain = sheet.cells(at), sheet.is_unnamed(at)
        is_first = len(sheet.roles) == at < len(sheet.names) - 2
        by_name = is_first and len(sheet.names) > 3 and not any(map(sheet.holds_numbers, (at + 1, at + 2)))
        is_index = is_first and is_plain and _counts_rows(cells) and (by_name or sheet.header_line)
        owners = (other for other, own in enumerate(sheet.names) if folded(name) == f"{folded(own)}unit")
        is_repeated = folded(name) in ("unit", "units") and sheet.names.count(name) > 1
        owner = next(owners, at - 1 if at > 1 and (is_plain or is_repeated) else None)
        if owner is not None and cells and all(map(is_unit, cells)) and sheet.holds_numbers(owner):
            for row in (row for row in sheet.rows if row.cell(at) and row.cell(owner)[-1:].isdigit()):
                row.cells[owner] += f" {row.cells[at]}"
        elif not (is_index or (is_plain and not cells) or folded(name) in ("", "no", "nr", "index", "row")):
            continue
        sheet.roles[at] = IGNORE


def _counts_rows(cells: Sequence[str]) -> bool:
    numbers = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,9}", cell)]
    return bool(cells) and len(numbers) == len(cells) and numbers == sorted(set(numbers))


def _is_counts_line(first: Row, later: Sequence[Row]) -> bool:
    """Whether the first row counts the nodes and the links, as in "4 3"."""
    if not later or not re.fullmatch(r"[0-9]{1,9}(?: [0-9]{1,9}){1,2}", " ".join(first.cells).strip()):
        return False
    nodes, *others = map(int, " ".join(first.cells).split())
    names = {row.cell(column) for row in later for column in (0, 1)}
    is_narrower = all(row.filled > first.filled for row in later)
    numbered = len(later) > 1 and all(re.fullmatch("[0-9]{1,9}", n) and int(n) <= nodes for n in names)
    could_count = set(others) <= {0, len(later)} and (nodes == len(names) or numbered)
    if nodes >= len(names) and (is_narrower or could_count) and len(later) in others:
        return True
    if is_narrower and len(later) > 1 and all(name.isdigit() for name in names):
        raise InputError(
            f"line {first.line} is shorter than the others, as a count of nodes and links would be, but "
            f"{len(later):,} rows with {len(names):,} nodes follow; if it is a link, set the header row to 0"
        )
    return False


def _holds_values(row: Row) -> bool:
    return any(map(is_value, row.cells))


def _recurs(names: Sequence[str], rows: Sequence[Row]) -> bool:
    """Above "node2,node3", the row "node1,node2" is a link: a column's name does not come again."""
    return any(not set(names).isdisjoint(row.cells) for row in rows)
