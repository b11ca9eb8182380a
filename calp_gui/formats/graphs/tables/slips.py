"""Where people type the names, a slip makes a new node. So a name that looks like one is a question."""

import re
from collections.abc import Container, Iterator
from difflib import get_close_matches

from calp_gui.formats.graphs.graph import Graph, Vertex
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.questions import ImportQuestion, located

Slip = tuple[Vertex, str]

_MONTH = "(?:Jan|Feb|M[aä]r|Mrz|Apr|Ma[iy]|Jun|Jul|Aug|Sep|O[ck]t|Nov|De[cz])"
_CONVERTED = re.compile(
    rf"\d{{4}}-\d\d-\d\d(?: [\d:]+)?|\d\d?[./]\d\d?[./]\d{{4}}|\d\d?(?:-|\. ){_MONTH}(?:-\d\d)?|{_MONTH}-\d\d"
    r"|\d[.,]\d+E\+\d\d"
)
_RANGE = re.compile(r"[\[{]\d+(?:-|\.\.|,)\d[\d,-]*[\]}]|^(\D+)\d+ ?(?:\.\.+|…|–| - | to ) ?\1\d+$")
_MOST_COMPARED = 100  # each is compared with every row


def ask_about_slips(graph: Graph, known: list[Slip]) -> None:
    for vertex, doubt in (*known, *_odd_names(graph)):
        asked = f"{quoted(vertex.id)} {doubt}. Mend the file, unless its names are meant as they are."
        raise located(vertex.place, ImportQuestion(asked, "names", {"they are as meant": "as-written"}))


def without_rows(rows: list[str], others: list[Vertex], ends_have_rows: bool) -> list[Slip]:
    """A table may leave out the rows of all its sources, but hardly of some."""
    for vertex in others[:_MOST_COMPARED]:
        unlike = {
            row.casefold(): row for row in rows if _stem(row) != _stem(vertex.id)
        }  # x1 is no slip for x2
        for near in get_close_matches(vertex.id.casefold(), unlike, 1, 0.75):
            return [(vertex, f"has no row, but {quoted(unlike[near])} has")]
    return [
        (vertex, "has no row, though others that list nothing have") for vertex in others if ends_have_rows
    ]


def _odd_names(graph: Graph) -> Iterator[Slip]:
    names, spellings = {vertex.id for vertex in graph.vertices}, dict[str, str]()
    for vertex in graph.vertices:
        first = spellings.setdefault(" ".join(vertex.id.casefold().split()).removesuffix(".0"), vertex.id)
        if first != vertex.id:
            yield vertex, f"would be another node than {quoted(first)}"
        elif _CONVERTED.fullmatch(vertex.id):
            yield vertex, "looks like a name that a spreadsheet turned into a date or a number"
        elif _RANGE.search(vertex.id) or _is_list(vertex.id, names):
            yield vertex, "would be one node, but looks like several, which each need a row"


def _is_list(name: str, names: Container[str]) -> bool:
    """Such as "h1, h2", but not "Austin, TX" or "(0, 1)"."""
    first, *rest = parts = re.split(r"\s*[,;]\s*", name)
    are_alike = len(set(map(_stem, parts))) == 1 or max(map(len, parts)) == 1 or len(parts) > 2
    if rest and not first.startswith("(") and (are_alike or any(part in names for part in parts)):
        return True
    parts = re.split(r"\s*[/&+|]\s*| and | ", name)
    return len(parts) > 1 and all(part in names for part in parts)


def _stem(name: str) -> str:
    return re.sub(r"\d+", "0", name)
