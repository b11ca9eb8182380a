"""Where people type the names, a slip makes a new node. So a name that looks like one is a question."""

import re
from collections.abc import Container, Iterator
from difflib import get_close_matches

from calp_gui.formats.graphs.graph import Graph, Vertex
from calp_gui.formats.graphs.notes import listed, of_names, quoted
from calp_gui.formats.graphs.questions import ImportQuestion, located

Slip = tuple[Vertex, str]

_MONTH = "(?:Jan|Feb|M[aä]r|Mrz|Apr|Ma[iy]|Jun|Jul|Aug|Sep|O[ck]t|Nov|De[cz])"
_CONVERTED = re.compile(
    rf"\d{{4}}-\d\d-\d\d(?: [\d:]+)?|\d\d?[./]\d\d?[./]\d{{4}}|\d\d?(?:-|\. ){_MONTH}(?:-\d\d)?|{_MONTH}-\d\d"
    r"|\d[.,]\d+E\+\d\d"
)
_RANGE = re.compile(r"[\[{]\d+(?:-|\.\.|,)\d[\d,-]*[\]}]|^(\D+)\d+ ?(?:\.\.+|…|–| - | to ) ?\1\d+$")
_NO_NODE = re.compile(r"(?i)\(?(?:ditto|same|as above|none|spare|empty|unused|unknown)\)?|~~.*~~")
_REMARK = re.compile(r" ?\(.*\)$|(?:\.[a-z][\w-]+)+$")  # or a domain
_PORT = re.compile(r"(?i)(?<!cuda)(?<!gpu)(?::\d+|[ :]\(?(?:(?:eth|swp|port ?)\d+|[a-z]*\d+(?:/\d+)+)\)?)$")
_MOST_COMPARED = 100  # each is compared with every row


def ask_about_slips(graph: Graph, known: list[Slip], is_answered: bool) -> None:
    """One answer settles all, so the question names all."""
    slips = [*known, *_odd_names(graph)]
    if slips and not is_answered:
        vertex, doubt = slips[0]
        others = listed(quoted(other.id) for other, _ in slips if other is not vertex)
        asked = f"{quoted(vertex.id)} {doubt}." + f" Check {others} too." * bool(others)
        asked += " Mend the file, unless its names are right."
        raise located(vertex.place, ImportQuestion(asked, "names", {"the names are right": "as-written"}))
    graph.notes += of_names("As answered, these names are right", (vertex.id for vertex, _ in slips))


def without_rows(rows: list[str], others: list[Vertex], ends_have_rows: bool) -> Iterator[Slip]:
    """A table may leave out the rows of all its sources, but hardly of some."""
    by_stem = {_stem(row): row for row in rows}
    for at, vertex in enumerate(others):
        unlike = by_stem.keys() - {_stem(vertex.id)} if at < _MOST_COMPARED else ()  # x1 is no slip for x2
        if near := get_close_matches(_stem(vertex.id), unlike, 1, 0.75):
            yield vertex, f"has no row, but {quoted(by_stem[near[0]])} has"
        elif ends_have_rows:
            yield vertex, "has no row, though others that list nothing have"


def _odd_names(graph: Graph) -> Iterator[Slip]:
    names, spellings = {vertex.id for vertex in graph.vertices}, dict[str, str]()
    for vertex in graph.vertices:
        plain = " ".join(_PORT.sub("", vertex.id).casefold().split()).removesuffix(".0")
        bare = _REMARK.sub("", vertex.id)
        first = spellings.setdefault(plain, vertex.id) if bare == vertex.id or bare not in names else bare
        if first != vertex.id:
            yield vertex, f"would be another node than {quoted(first)}"
        elif _NO_NODE.fullmatch(vertex.id):
            yield vertex, "would be the name of a node"
        elif _CONVERTED.fullmatch(vertex.id):
            yield vertex, "looks like a name that a spreadsheet turned into a date or a number"
        elif _RANGE.search(vertex.id) or _is_list(vertex.id, names):
            yield vertex, "would be one node, but looks like several, which each need a row"


def _is_list(name: str, names: Container[str]) -> bool:
    """Such as "h1, h2", but not "Austin, TX" or "(0, 1)"."""
    first, *rest = parts = re.split(r"\s*(?:[,;]|<br ?/?>)\s*", name)
    are_alike = len(set(map(_stem, parts))) == 1 or max(map(len, parts)) == 1 or len(parts) > 2
    if rest and not first.startswith("(") and (are_alike or any(part in names for part in parts)):
        return True
    parts = re.split(r"\s*[/&+|]\s*| and | ", name)
    return len(parts) > 1 and all(part in names for part in parts)


def _stem(name: str) -> str:
    return re.sub(r"\d+", "0", name.casefold())
