"""The ends of links, where no header names them: from names that recur, or else by asking."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations

from calp_gui.formats.graphs.evidence import NoGraph, components, hang_together, is_name
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.questions import ImportQuestion
from calp_gui.formats.graphs.tables.column_names import (
    ENDS,
    is_other_column,
    is_port,
    machine_pair,
    missing_column,
    side_of,
    way_of,
)
from calp_gui.formats.graphs.tables.sheet import Sheet
from calp_gui.formats.graphs.values.speeds import states_speed
from calp_gui.formats.graphs.values.vocabulary import capacity_rank, unit_of_column
from calp_gui.model.attributes import attribute

# Such as Gi and TenGigE, but not tor, pod or gw, which name devices.
_BY_SPEED = r"(?:[gtxf][aeiow]|et|hu|po)(?:[gns]|[a-z]*(?:gige?|eth(?:ernet)?))?"
PORT = rf"(?i:(?:(?:eth|en[osp]|swp|ib|port|mlx)[a-z]*|(?![gf]w){_BY_SPEED})[ -]?\d[\w/.:]*|\d+(?:/\d+)+)"
_NO_END = re.compile(r"status|state|vendor|model|owner|category|role|kind|description|comment|notes?$|^os$")
WHICH_ENDS = "which columns hold the ends of each link?"
_MOST_COLUMNS = 12


def find_ends(sheet: Sheet, is_chosen: bool) -> list[int]:
    """`is_chosen` if the user has said that these are links."""
    if pair := machine_pair(sheet.names):
        return pair
    rests = {at: side_of(sheet.names[at])[1] or "end" for at in sheet.others}
    free = [
        at for at, r in rests.items() if not (is_port(r) or is_other_column(r) or _NO_END.search(r.lower()))
    ]
    named = [at for at in free if _holds_names(sheet, at)][:_MOST_COLUMNS]
    words = [at for at in named if not sheet.holds_numbers(at)]
    first, is_unheaded = tuple(free[:2]), all(map(sheet.is_unnamed, free[:2]))
    # Any columns of small numbers have some in common, so only the first two may be numbered nodes.
    tried = [first] * (len(first) == 2 and set(first) <= set(named) and (is_unheaded or not words))
    pairs = {ends: _pairs(sheet, *ends) for ends in (*tried, *combinations(words, 2))}
    joined = [ends for ends, links in pairs.items() if hang_together(links)]
    recurring = [ends for ends in pairs if _recur(pairs[ends]) and (ends in joined or len(pairs[ends]) < 5)]
    amounts = [at for at in sheet.others if at not in first and sheet.holds_numbers(at)]
    has_speeds = any(
        capacity_rank(name) is not None
        or unit_of_column(name, attribute("link", "capacity"))
        or (at in amounts and all(map(states_speed, sheet.cells(at))))
        for at, name in enumerate(sheet.names)
    )
    is_plain = len(amounts) + 2 == len(sheet.others)  # two columns, and then only numbers
    if sheet.by_spaces and not (is_plain or is_chosen) and len({len(row.cells) for row in sheet.rows}) > 1:
        raise NoGraph
    if is_unheaded and first in pairs:
        counting = ([str(n + start) for n in range(len(sheet.rows))] for start in (0, 1))
        if sheet.cells(first[0]) in counting and sheet.rows[1:] and free[3:] and free[2] in named:
            raise which_ends(sheet, [first, free[1:3]], WHICH_ENDS)
        are_alike = sheet.holds_numbers(first[0]) == sheet.holds_numbers(first[1]) or amounts
        is_star = are_alike and len(components(pairs[first])) == 1 and (amounts or pairs[first][1:])
        looks_like_links = is_star or has_speeds or (amounts and len(pairs[first]) < 3)
        if first in recurring or (is_plain and looks_like_links):
            return list(first)
    is_any_text = sheet.by_spaces and is_unheaded and not is_chosen
    if len(recurring) == 1 and (words or has_speeds) and not is_any_text:
        return sorted(recurring[0], key=lambda at: side_of(sheet.names[at])[0] in ENDS)
    likely = recurring or (list(pairs) if has_speeds or is_chosen else joined * (is_unheaded and is_plain))
    if is_chosen and len(free) > 1 and (len(likely) < 2 or not sheet.header_line):
        return list(likely[0] if likely and sheet.header_line else first)
    if not likely or (sheet.by_spaces and not has_speeds):
        raise NoGraph(*([] if sheet.by_spaces else missing_column(sheet.names)))
    has_down = any(way_of(name)[0] == "down" for name in sheet.names)
    raise which_ends(sheet, likely, WHICH_ENDS + " Name the provider first." * has_down)


def which_ends(sheet: Sheet, pairs: Iterable[Sequence[int]], asked: str) -> ImportQuestion:
    choices = {
        f"{quoted(sheet.names[a])} to {quoted(sheet.names[b])}": {str(a + 1): "from", str(b + 1): "to"}
        for ends in pairs
        for a, b in (ends, ends[::-1])
    }
    return ImportQuestion(f"line {sheet.header_line or sheet.rows[0].line}: {asked}", "columns", choices)


def are_ports(cells: list[str]) -> bool:
    return bool(cells) and all(re.fullmatch(PORT, cell) for cell in cells)


def _holds_names(sheet: Sheet, column: int) -> bool:
    names = set(cells := sheet.cells(column))
    is_full = 10 * len(cells) >= 9 * sum(row.filled > 1 for row in sheet.rows)
    are_names = 10 * sum(not is_name(name) for name in names) < len(names)
    return is_full and are_names and not (sheet.header_line and are_ports(cells))


def _pairs(sheet: Sheet, first: int, second: int) -> list[tuple[str, str]]:
    return [(row.cell(first), row.cell(second)) for row in sheet.rows if row.cell(first) and row.cell(second)]


def _recur(pairs: list[tuple[str, str]]) -> bool:
    """Whether names of one column come again in the other, and not merely in the same row."""
    apart = [pair for pair in pairs if pair[0] != pair[1]]
    return 2 * len(apart) >= len(pairs) and not {a for a, _ in apart}.isdisjoint(b for _, b in apart)
