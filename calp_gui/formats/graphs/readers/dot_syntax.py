"""The DOT language. pydot is too slow for thousands of statements and leaves defaults unapplied."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from calp_gui.formats.graphs.graph import Edge, Graph, Vertex, markup_text
from calp_gui.formats.graphs.notes import left_out, quoted
from calp_gui.model.errors import InputError

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|\#[^\n]*|/\*.*?\*/)
    |"(?P<quoted>(?:[^"\\]|\\.)*+)"
    |(?P<sign>->|--|[{}\[\];,=:+])
    |(?P<word>-?[0-9.]+[eE][+-][0-9]+|-?[\w.\x80-\U0010ffff]+)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_ESCAPED = {'"': '"', "\n": ""}
_COMMENT = re.compile(r"//[^\n]*|\#[^\n]*|/\*.*?\*/", re.DOTALL)
_ANGLE = re.compile("[<>]")
_KEYWORDS = frozenset(["strict", "graph", "digraph", "subgraph", "node", "edge"])
_DEEPEST = 100


class _Token(NamedTuple):
    kind: str  # "id", "end", or the sign or keyword itself
    text: str
    line: int
    end: int = 0  # of a sign, its offset in the text


@dataclass
class _Scope:
    node: dict[str, str] = field(default_factory=dict)
    edge: dict[str, str] = field(default_factory=dict)
    graph: dict[str, str] = field(default_factory=dict)
    members: dict[str, None] = field(default_factory=dict)


def _tokens(text: str) -> Iterator[_Token]:
    at, line = 0, 1
    while at < len(text):
        if text[at] == "<":
            end = _end_of_markup(text, at, line)
            yield _Token("id", markup_text(text[at + 1 : end - 1]), line)
        elif match := _TOKEN.match(text, at):
            end = match.end()
            if match.lastgroup == "quoted":
                yield _Token("id", _ESCAPE.sub(lambda m: _ESCAPED.get(m[1], m[0]), match["quoted"]), line)
            elif match.lastgroup == "sign" or match[0].casefold() in _KEYWORDS:
                yield _Token(match[0].casefold(), match[0], line, end)
            elif match.lastgroup == "word":
                yield _Token("id", match[0], line)
        else:
            cause = "a quotation mark is never closed" if text[at] == '"' else f"unexpected {text[at]!r}"
            raise InputError(f"line {line}: not valid DOT: {cause}")
        line += text.count("\n", at, end)
        at = end
    yield _Token("end", "", line)


def _end_of_markup(text: str, start: int, line: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise InputError(f'line {line}: not valid DOT: a "<" is never closed')


class DotParser:
    """Clusters become boxes, and defaults are applied. Backslashes stay, except before a quotation mark."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, _tokens(text)
        self.next = next(self.tokens)
        self.graph = Graph()
        self.vertices: dict[str, Vertex] = {}
        self.only_edges: dict[tuple[str, ...], Edge] = {}  # of a strict graph, or with a key
        self.subgraphs: dict[str, _Scope] = {}
        self.strict = self.accept("strict")
        self.directed = self.accept("digraph")

    def parse(self) -> Graph:
        if not self.directed:
            self.expect("graph")
        if self.next.kind == "id":
            self.graph.name = self.identifier()
        self.statements(_Scope(graph=self.graph.attributes), 0)
        self.after_the_graph()
        for name, scope in self.subgraphs.items():  # the outer ones come first
            if name.startswith("cluster"):
                self.graph.boxes[name] = scope.graph.get("label") or name.removeprefix("cluster_")
                for member in scope.members:
                    self.vertices[member].parent = name
        self.graph.vertices = list(self.vertices.values())
        return self.graph

    def after_the_graph(self) -> None:
        """A log may follow. Edges or braces there show that the graph was closed too early."""
        rest, line = self.text[self.next.end :].lstrip("; \t"), self.next.line
        if re.match(r"(?i)\s*(?:strict|graph|digraph)\b", rest):
            self.graph.notes.append("The file holds several graphs; only the first was read.")
            return
        rest = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), rest)
        if stray := re.search(r"(?m)\A[^\n]*\S|^\s*+[^\s\[]+\s*(?:->|--|\[\w+=)|^\s*+[{}]", rest):
            line += rest.count("\n", 0, stray.end())
            raise InputError(f"line {line}: not valid DOT: expected the end of the file after the last brace")
        self.graph.notes += left_out("Left out after the graph", enumerate(rest.split("\n"), line))

    def statements(self, scope: _Scope, depth: int) -> None:
        """Stops at the closing brace without taking it, so that what follows need not be DOT."""
        if depth > _DEEPEST:
            raise InputError(f"line {self.next.line}: subgraphs are nested more than {_DEEPEST} levels deep")
        self.expect("{")
        while self.next.kind != "}":
            if self.next.kind in ("node", "edge", "graph"):
                getattr(scope, self.take().kind).update(self.attributes())
            elif not self.accept(";"):
                self.statement(scope, depth)

    def statement(self, scope: _Scope, depth: int) -> None:
        line = self.next.line
        first = self.identifier() if self.next.kind == "id" else None
        if first is not None and self.accept("="):
            scope.graph[first] = self.identifier()
            return
        chain = [self.ends(scope, depth, first)]
        while self.accept("->" if self.directed else "--"):
            chain.append(self.ends(scope, depth))
        attributes = self.attributes()
        if len(chain) == 1 and first is not None:
            for name in chain[0]:
                self.vertices[name].attributes.update(attributes)
        for sources, targets in pairwise(chain):
            for source, target in product(sources, targets):
                edge = Edge(source, target, self.directed, attributes=dict(scope.edge), place=f"line {line}")
                self.add_edge(edge, attributes)

    def ends(self, scope: _Scope, depth: int, name: str | None = None) -> list[str]:
        """The nodes of a list such as `a, b:port`, or of a subgraph."""
        if name is None and self.next.kind in ("subgraph", "{"):
            inner = _Scope(dict(scope.node), dict(scope.edge))
            if self.accept("subgraph") and self.next.kind == "id":
                inner = self.subgraphs.setdefault(self.identifier(), inner)
            if self.next.kind == "{":
                self.statements(inner, depth + 1)
                self.take()
            scope.members.update(inner.members)
            return list(inner.members)
        names = []
        while True:
            place = f"line {self.next.line}"
            name = self.identifier() if name is None else name
            while self.accept(":"):
                self.identifier()
            if name not in self.vertices:
                self.vertices[name] = Vertex(name, attributes=dict(scope.node), place=place)
            scope.members[name] = None
            names.append(name)
            if not self.accept(","):
                return names
            name = None

    def add_edge(self, new: Edge, own: dict[str, str]) -> None:
        key = tuple([new.source, new.target] if self.directed else sorted([new.source, new.target]))
        if "key" in own and not self.strict:
            key += (own["key"],)
        edge = self.only_edges.setdefault(key, new) if self.strict or "key" in own else new
        edge.attributes.update(own)
        if edge is new:
            self.graph.add_edge(edge)

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.accept("["):
            while not self.accept("]"):
                name = self.identifier()
                if not self.accept("="):  # as after capacity=10 Gbps, or size=2,5
                    raise InputError(
                        f"line {self.next.line}: not valid DOT: {quoted(name)} stands alone; "
                        "put a value with spaces or commas in quotation marks"
                    )
                found[name] = self.identifier()
                if self.next.kind in (",", ";"):
                    self.take()
        return found

    def identifier(self) -> str:
        texts = [self.expect("id").text]
        while self.accept("+"):
            texts.append(self.expect("id").text)
        return "".join(texts)

    def take(self) -> _Token:
        token, self.next = self.next, next(self.tokens)
        return token

    def accept(self, kind: str) -> bool:
        return self.next.kind == kind and bool(self.take())

    def expect(self, kind: str) -> _Token:
        if self.next.kind != kind:
            wanted = "a name" if kind == "id" else f'"{kind}"'
            found = "the file ends" if self.next.kind == "end" else f"found {quoted(self.next.text)}"
            raise InputError(f"line {self.next.line}: not valid DOT: expected {wanted}, but {found}")
        return self.take()
