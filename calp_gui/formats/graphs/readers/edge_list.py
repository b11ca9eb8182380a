"""NetworkX's edge list, in which each line has two ends and a Python dictionary: a b {'capacity': 10}"""

import ast
import contextlib
import re

from calp_gui.formats.graphs.graph import Contents, Edge, Graph
from calp_gui.formats.graphs.notes import numbered_lines, quoted
from calp_gui.formats.graphs.raw_file import COMMENTS, RawFile
from calp_gui.model.errors import InputError

OPENING = re.compile(rf"{COMMENTS}[^\n{{=:]+[ \t,;]\{{(?:'[^\n]*)?\}}[ \t]*(?:\n|\Z)")


def read(file: RawFile) -> Contents:
    graph = Graph()
    for number, line in numbered_lines(file.text):
        if line.startswith("#"):
            continue
        place, (names, brace, rest) = f"line {number}", line.partition("{")
        if (attributes := _attributes(brace + rest)) is None:
            raise InputError(f"{place}: expected a link like \"a b {{'capacity': 10}}\", not {quoted(line)}")
        graph.add_edge(Edge(*_ends(names, place), attributes=attributes, place=place))
    graph.add_ends()
    return Contents.either("NetworkX edge list", graph)


def _ends(text: str, place: str) -> tuple[str, str]:
    """The mark before the dictionary is the one between the ends."""
    mark = text.rstrip(" ")[-1:]
    cells = text.split(mark) if mark in ("\t", ",", ";", "|") else re.findall(r"\([^()]*\)|\S+", text)
    if len(ends := [cell.strip() for cell in cells if cell.strip()]) == 2:  # a grid's nodes are tuples
        return ends[0], ends[1]
    raise InputError(
        f"{place}: cannot tell the two ends in {quoted(text.strip())}; where names have spaces in them, "
        'write the list with delimiter=";"'
    )


def _attributes(text: str) -> dict[str, str] | None:
    """The text is only parsed, never run. None if it is no dictionary."""
    with contextlib.suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        if isinstance(parsed := ast.parse(text, mode="eval").body, ast.Dict):
            return {_text(k): _text(value) for k, value in zip(parsed.keys, parsed.values, strict=True) if k}
    return None


def _text(value: ast.expr) -> str:
    match value:
        case ast.Call(func=ast.Attribute(value=ast.Name(id="np")), args=[inner]):  # np.float64(2.5)
            return _text(inner)
        case ast.Constant(value=str(text)):
            return text.encode("utf-8", "replace").decode()
    return ast.unparse(value)
