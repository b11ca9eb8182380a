"""Lines such as `cam, mic -> detect -> alert` or `a -- b: 10 Gbps`, as people and Airflow write them."""

import re
from itertools import product

from calp_gui.formats.graphs.evidence import hang_together, is_name, unrecognised
from calp_gui.formats.graphs.graph import Contents, Edge, Graph
from calp_gui.formats.graphs.notes import left_out, numbered_lines, quoted
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.values.amounts import NUMBER
from calp_gui.formats.graphs.values.vocabulary import usual_role
from calp_gui.model.errors import InputError

_QUOTED = r'"[^"\n]*"'
_LABEL = r"""Label\(\s*(?:label\s*=\s*)?f?(?:"[^"\n]*"|'[^'\n]*')\s*\)"""  # Airflow's name for an edge
_ARROW = re.compile(
    rf"{_LABEL}|{_QUOTED}|(<-{{1,3}}>|[↔⟷]|-{{1,3}}>|[→⟶]|>>|<-{{1,3}}|←|<<|(?<=\s)-{{2,3}}(?=\s)|(?<=\w)--(?=\w))"
)
# A line without an arrow that is no title: a mistyped arrow, or code such as chain(a, b) or a loop.
_MAY_STATE_EDGES = re.compile(r"[<>]|\w\(|^(?:for|if|elif|else|while)\b.*:$")
_NO_NAME = re.compile(r"(?:^|\s)-\w|\||\[|(?:^|\s)\d[\d.,]*\s?[kMGT](?:bps|bit|[bB]/s)|^[^(]*\)|\([^)]*$")
_NAME = re.compile(rf'{_QUOTED}|[^,&"]+')
_REMARK = re.compile(rf"({_LABEL}|{_QUOTED})|(?:^|[ \t])(?:#|//|%%|```).*", re.M)
_BULLET = re.compile(r"^(?:[-*•]|\d{1,3}[.)])\s+(?![-<>])")
_ANNOTATION = re.compile(r"(?:\s*:\s+|\s+[\[(])(?P<text>[^\[\]()]*)[\])]?$")
_AMOUNT = re.compile(rf"[\s,:;]\s*({NUMBER}\s?[A-Za-zµ/]{{0,8}})$")
_SETTING = re.compile(rf"(\w+)\s*=\s*({_QUOTED}|(?:(?![\s,;]+\w+\s*=).)+)")
_MOST_TITLES = 2
_LONGEST_STATEMENT = 100_000


def claims(file: RawFile) -> bool:
    """Arrows on every line but a title. Those inside the quoted cells of a table do not count."""
    arrows = [bool(_arrows(line)) for _, line in _lines(file.opening)]
    if not any(arrows) or arrows.index(True) > _MOST_TITLES or file.is_json or file.xml_root:
        return False
    header = re.match(r"\s*[^\n]*[,;\t][^\n]*\n", file.opening) and not arrows[0]
    return not header and 2 * sum(arrows) >= len(arrows)


def read(file: RawFile) -> Contents:
    lines = _lines(file.text)
    titles = [(number, line) for number, line in lines if not _arrows(line)]
    for number, line in titles:
        if _MAY_STATE_EDGES.search(line):
            raise InputError(
                f"line {number}: {quoted(line)} is not read; write each link as a -> b or a >> b"
            )
    chains = [(number, *_chain(line)) for number, line in lines if _arrows(line)]
    # In "a -> b 10" the number is an amount, but in "layer 1 -> layer 2" it belongs to the name.
    # So it does in "a -> b 1" beside "a -> b 2", where nothing else differs.
    stems = {(names[-2], names[-1].rstrip("0123456789")) for _, names, _ in chains}
    numbered_names = len(stems) < len(chains) or any(
        re.search(r"\s\d", name) for _, names, _ in chains for name in names[:-1]
    )
    graph = Graph(notes=left_out("Left out, as they have no arrow", titles), has_parallel_edges=False)
    for number, names, arrows in chains:
        names[-1], attributes = _annotated(names[-1], numbered_names)
        left, said = _group(names[0], number), attributes
        for at, (arrow, text) in enumerate(zip(arrows, names[1:], strict=True), 1):
            if re.fullmatch(_LABEL, text) and arrows[at : at + 1] == [arrow]:
                said = attributes | {"label": re.split("[\"']", text, maxsplit=1)[1].rstrip(") ")[:-1]}
                continue
            for ends in product(left, right := _group(text, number)):
                edge = Edge(*ends, False, attributes=dict(said), place=f"line {number}")
                graph.add_edge(edge.with_arrowheads(arrow[0] in "<←↔⟷", arrow[-1] in ">→⟶↔⟷"))
            left, said = right, attributes
    graph.add_ends()
    graph.unnamed_amount = "amount"
    pairs = [(edge.source, edge.target) for edge in graph.edges]
    plausible = all(is_name(vertex.id) or f'"{vertex.id}"' in file.text for vertex in graph.vertices)
    if file.options.format is None and not (plausible and (len(pairs) < 3 or hang_together(pairs))):
        raise unrecognised(file.opening)
    return Contents.either("arrow list", graph, usual_role(graph))


def _lines(text: str) -> list[tuple[int, str]]:
    numbered: list[tuple[int, str]] = []
    depth, is_python = 0, ">>" in text  # where a statement goes on after a backslash, or inside brackets
    for number, line in numbered_lines(_REMARK.sub(r"\1", text)):
        last = numbered[-1][1] if numbered else ""
        goes_on = is_python and (depth > 0 or last.endswith("\\")) and len(last) < _LONGEST_STATEMENT
        depth = depth * goes_on + sum(map(line.count, "([")) - sum(map(line.count, ")]"))
        if goes_on:
            number, line = numbered.pop()[0], last.removesuffix("\\") + " " + line
        if line.startswith("(") and line.endswith(")") and goes_on and not depth:
            line = line[1:-1]
        numbered.append((number, _BULLET.sub("", line).strip(" \t;")))
    # Where a semicolon ends each statement, one line may hold several.
    return [
        (number, statement.strip())
        for number, line in numbered
        for statement in (line.split(";") if all(map(_arrows, line.split(";"))) else [line])
    ]


def _arrows(line: str) -> list[re.Match[str]]:
    return [found for found in _ARROW.finditer(line) if found[1]]


def _chain(line: str) -> tuple[list[str], list[str]]:
    """What stands between the arrows, and the arrows."""
    arrows = _arrows(line)
    bounds = zip([0, *(a.end() for a in arrows)], [*(a.start() for a in arrows), len(line)], strict=True)
    return [line[start:end].strip() for start, end in bounds], [arrow[1] for arrow in arrows]


def _annotated(text: str, numbered_names: bool) -> tuple[str, dict[str, str]]:
    """Separates the last name from what describes the edges of its line."""
    if not (found := _ANNOTATION.search(text[-300:]) or _AMOUNT.search(text[-300:])):
        return text, {}
    name, said = text[: -len(found[0])], found[1].strip()
    if found.re is _AMOUNT and numbered_names and found[0][0] == " " and said[-1].isdigit():
        return text, {}
    if _AMOUNT.fullmatch(f" {said}"):
        return name, {"amount": said}
    if not re.search(r"[:=]|\d\s?[A-Za-zµ]", found[0]):  # it is part of the name, as in "hub (old)"
        return text, {}
    settings = {key: value.strip('" ,') for key, value in _SETTING.findall(said)}
    rest = _SETTING.sub("", said).strip(" ,;")
    return name, ({"label": rest} if rest else {}) | settings


def _group(text: str, line: int) -> list[str]:
    is_bracketed = text[:1] + text[-1:] in ("[]", "{}", "()") and (text[0] != "(" or "," in text)
    inner = text[1:-1] if is_bracketed else text
    if "Label(" in inner or _NO_NAME.search(re.sub(rf"{_QUOTED}|\w\[\w+\]", "", inner)):
        raise InputError(
            f"line {line}: {quoted(text)} is no name; put it in quotes, or write a -> b: 10 Gbps"
        )
    names = [name.strip().strip('"') for name in _NAME.findall(inner) if name.strip()]
    if not names or not all(names):
        raise InputError(
            f"line {line}: an arrow lacks one of its ends" + f" near {quoted(text)}" * bool(text)
        )
    return names
