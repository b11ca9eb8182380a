"""Mermaid flowcharts, bare or inside Markdown."""

import html
import re
from itertools import product

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex, markup_text
from calp_gui.formats.graphs.notes import only_the_first, quoted
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.values.vocabulary import usual_role
from calp_gui.model.errors import InputError
from calp_gui.model.wording import counted

_FENCE = re.compile(r"(?ms)^[ \t]*(```+|~~~+|:::+)[ \t]*\{?(?:mermaid\}?)?[ \t]*\n(.*?)(?:^[ \t]*\1|\Z)")
_IN_A_PAGE = re.compile(r"""(?s)<(pre|div|code)\s[^<>]{0,200}?\bmermaid\b[^<>]*>(.*?)(?:</\1>|\Z)""")
_PREAMBLE = r"\s*+(?:---[ \t]*\n(?P<front>.*?)\n---[ \t]*\n)?(?:\s|%%\{.*?\}%%|%%[^\n]*)*+"
_FLOWCHART = re.compile(
    rf"{_PREAMBLE}(?:flowchart(?:-elk)?(?:[ \t]+(?:T[DB]|BT|LR|RL))?|graph[ \t]+(?:T[DB]|BT|LR|RL)"
    r"|graph(?=\s*\n[^\n]*(?:--|==|-\.)))(?=[ \t]*(?:[;\n]|%%|\Z))",
    re.S | re.I,
)
_OTHER_DIAGRAM = re.compile(rf"{_PREAMBLE}(?:sequence|state|class|er)Diagram\b", re.S)
_GAP = re.compile(r"(?:[\s;]|%%\{.*?\}%%|%%[^\n]*)*+", re.S)
_END_OF_STATEMENT = re.compile(r"[ \t]*+(?:[;\n]|%%|\Z)")
_STYLING = re.compile(
    r"accDescr\s*\{[^}]*\}|acc(?:Title|Descr)\s*:[^\n]*|direction[ \t]+\w\w\b"
    r"|(?:classDef|class|style|linkStyle|click)[ \t]+\w[^\n;]*"
)
_SUBGRAPH = re.compile(
    r"""subgraph\b[ \t]*+(?P<id>"[^"]*"|(?:(?!--|==|%%)[^\n;\["])*+)
    (?:[ \t]*+\[(?P<title>[ \t]*"[^"]*"[ \t]*|[^\]\n]*)\])?(?::::[\w-]+)?""",
    re.VERBOSE,
)
_END = re.compile(r"end(?=[ \t]*(?:[;\n]|%%|\Z))")
_ID = re.compile(r"[ \t]*+(\w(?:[\w+#!?$*]|[-./&:'](?=\w))*+)")
_SHAPE = re.compile(
    r"""[ \t]*+(?:
        @\{(?P<data>(?:"[^"]*"|[^}"])*+)\}
      | (?:[\[({]{1,3}+[/\\]?|>)
        (?:\s*+"(?P<quoted>[^"]*)"\s*+[/\\]? | (?P<plain>(?:\([^()\n]*\)|[^\])}\n])*+)) [\])}]{1,3}
    )""",
    re.VERBOSE,
)
_CLASS = re.compile(r":::[\w]+(?:-\w+)*")
_AND = re.compile(r"[ \t]*&")
# A label between strokes ends only at its own kind of stroke. An x or o that begins a line is a node.
_LINK = re.compile(
    r"""(?:[ \t]*+|\s*+(?![ox]))(?:(?P<id>\w+)@)?(?P<tail>[<ox])?
    (?: (?:(?P<stroke>--|==)(?![-=>]|[ox]\s)|-\.(?![-.]))
        (?P<inner>(?:"[^"]*"|[^\n"]){1,300}?) (?=(?(stroke)(?P=stroke)|-?\.+-)) )?
    (?: (?:-{2,}(?=[>ox])|={2,}(?=[>ox])|-{3,}|={3,}|-?\.++-)(?P<head>[>ox])? | (?P<hidden>~{3,}+) )
    (?: [ \t]*\|(?P<label>"[^"]*"|[^|\n]*)\| )?\s*+""",
    re.VERBOSE,
)
_TWO_HEADS = ("<>", "oo", "xx")  # Mermaid draws no head at the start unless the end has its like


def claims(file: RawFile) -> bool:
    return bool(_charts(file.text, _FLOWCHART))


def is_other_diagram(file: RawFile) -> bool:
    return bool(_charts(file.text, _OTHER_DIAGRAM))


def read(file: RawFile) -> Contents:
    if not (charts := _charts(file.text, _FLOWCHART)):
        raise InputError('a Mermaid flowchart begins with a line like "flowchart LR"')
    start, opening = charts[0]
    graph = _Parser(opening, file.text.count("\n", 0, start) + 1).parse()
    if title := re.search(r"(?m)^title:(.*)", opening["front"] or ""):
        graph.name = title[1].strip(" \"'")
    graph.notes += only_the_first(len(charts), "flowcharts")
    return Contents.either("Mermaid", graph, usual_role(graph))


def _charts(text: str, opening: re.Pattern[str]) -> list[tuple[int, re.Match[str]]]:
    """Where each stands, and its opening in a text of its own."""
    blocks = [(0, text), *((block.start(2), block[2]) for block in _FENCE.finditer(text))]
    blocks += [(block.start(2), html.unescape(block[2])) for block in _IN_A_PAGE.finditer(text)]
    return [(start, found) for start, chart in blocks if (found := opening.match(chart))]


class _Parser:
    def __init__(self, opening: re.Match[str], line: int) -> None:
        self.text, self.at, self.line = opening.string, opening.end(), line + opening[0].count("\n")
        self.graph = Graph(labels_are_names=True)
        self.vertices: dict[str, Vertex] = {}
        self.edge_ids: set[str] = set()
        self.hidden = 0
        self.open: list[tuple[Vertex, list[Vertex]]] = []  # subgraphs not yet ended, with members

    def parse(self) -> Graph:
        while self.take(_GAP) and self.at < len(self.text):
            if found := self.take(_SUBGRAPH):
                group = self.vertex(found["id"].strip(' \t"') or "subgraph")
                group.is_group, group.attributes["label"] = True, _plain(found["title"] or "")
                self.open.append((group, []))
            elif self.take(_END):
                if not self.open:
                    raise InputError(f'line {self.line}: not valid Mermaid: this "end" closes no subgraph')
                group, members = self.open.pop()
                for member in members:  # the subgraph that ends first keeps a node
                    member.parent = member.parent or group.id
            elif not self.take(_STYLING):
                self.chain()
            if not _END_OF_STATEMENT.match(self.text, self.at):
                raise self.unexpected("a link such as -->")
        if self.open:
            raise self.open[-1][0].error('not valid Mermaid: this subgraph has no "end"')
        if self.hidden:
            self.graph.notes.append(f"Dropped {counted(self.hidden, 'invisible link')}.")
        self.graph.vertices = [vertex for name, vertex in self.vertices.items() if name not in self.edge_ids]
        return self.graph

    def chain(self) -> None:
        sources = self.nodes()
        while link := self.take(_LINK):
            place, targets = f"line {self.line}", self.nodes()
            self.edge_ids.add(link["id"])
            label = _plain(link["label"] or link["inner"] or "")
            for ends in product(sources, targets):
                edge = Edge(*ends, False, attributes={"label": label} if label else {}, place=place)
                if link["hidden"]:
                    self.hidden += 1
                else:
                    is_double = f"{link['tail']}{link['head']}" in _TWO_HEADS
                    self.graph.add_edge(edge.with_arrowheads(is_double, link["head"]))
            sources = targets

    def nodes(self) -> list[str]:
        names: list[str] = []
        while not names or self.take(_AND):
            if not (name := self.take(_ID)):
                raise self.unexpected("a node")
            vertex = self.vertex(name[1])
            if shape := self.take(_SHAPE):
                stated = re.search(r'label:\s*("[^"]*"|[^,\n]*)', shape["data"] or "")
                label = stated[1] if stated else shape["quoted"] or (shape["plain"] or "").rstrip("/\\")
                vertex.attributes.update({"label": _plain(label)} if label else {})
            self.take(_CLASS)
            names.append(name[1])
        return names

    def vertex(self, name: str) -> Vertex:
        new = Vertex(name, attributes={"label": name}, place=f"line {self.line}")
        vertex = self.vertices.setdefault(name, new)
        for _, members in self.open[-1:]:
            members.append(vertex)
        return vertex

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at, self.line = found.end(), self.line + found[0].count("\n")
        return found

    def unexpected(self, wanted: str) -> InputError:
        rest = self.text[self.at : self.at + 100].partition("\n")[0].strip()
        found = f"found {quoted(rest)}" if rest else "the line ends"
        return InputError(f"line {self.line}: not valid Mermaid: expected {wanted}, but {found}")


def _plain(label: str) -> str:
    """Without quotes, icons and markup. Mermaid writes the entity &amp; as #amp;."""
    label = re.sub(r"\bfa[a-z]?:fa-[\w-]+|\\n", " ", label.strip().strip('"'))
    if label.startswith("`"):
        label = label.strip("`").replace("**", "")
    return markup_text(re.sub(r"(?<!&)#(\w+;)", lambda m: f"&{'#' * m[1][0].isdigit()}{m[1]}", label))
