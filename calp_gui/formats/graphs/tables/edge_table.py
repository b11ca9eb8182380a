"""A table with one link a row."""

import re
from collections.abc import Iterator
from dataclasses import replace

from calp_gui.formats.graphs.graph import Edge, Graph, Vertex, folded
from calp_gui.formats.graphs.instance_graphs import exported_attributes, exported_values
from calp_gui.formats.graphs.notes import listed, of_items, quoted
from calp_gui.formats.graphs.questions import ImportQuestion
from calp_gui.formats.graphs.tables.column_names import is_about_a_node, is_port, side_of, way_of
from calp_gui.formats.graphs.tables.ends import PORT, are_ports, which_ends
from calp_gui.formats.graphs.tables.rows import plain_cell
from calp_gui.formats.graphs.tables.sheet import Sheet
from calp_gui.formats.graphs.values.vocabulary import FLAGS, attribute_named, unit_in_name
from calp_gui.formats.spreadsheet import Cell, cell_text
from calp_gui.model.attributes import ATTRIBUTES, Attribute
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance

_OWN_MARK = {f"{end} {what}" for end in ("from", "to") for what in ("x", "y", "compute")}
_COUNT = re.compile(
    r"(?:num|no|n|number)?(?:of)?(?:links|cables|circuits)|(?:link)?count|qty|quantity|anzahl"
)
_STATUS = re.compile(r"(?:link|oper|admin)?(?:status|state)|enabled|active|inservice")
_NOT_UP = re.compile(
    r"(?i)(?:admin\w* )?down|planned|(?:err-?)?disabled|inactive|off(?:line)?|no|false|failed|decommission\w+"
    r"|not ?connect\w*|disconnected|retired|ordered|shut(?:down)?"
)
_NO_END = frozenset(["-", "–", "—", "?", "tbd", "n/a", '"', "〃"])
_WITH_PORT = re.compile(rf"(\S+)[: ] ?({PORT})")
# Gephi writes its column "Type" in the language of its menus.
_SAYS_DIRECTED = {
    "directed": True,
    "oneway": True,
    "bidirectional": False,
    "twoway": False,
}  # if it is ticked
_DIRECTED = (
    r"directed|orient[ée]e?|(?:dirigi|direciona|orienta|diret)[dt][ao]|gerichtet|skierowan[ay]"
    r"|ориентированн\w+|有向"
)
_UNDIRECTED = rf"(?:un|non|no|não|nie|не|in)[ -]?(?:{_DIRECTED})|[无無]向"

_Cables = dict[tuple[tuple[str, str], ...], Edge]  # by the device and the port at each end


def read(sheet: Sheet, graph: Graph) -> None:
    ends = sheet.having("from", "to")
    if {name.partition(" (")[0] for name in sheet.names} >= _OWN_MARK:
        _take_own_units(sheet, graph)
    _name_amounts(sheet, graph)
    of_nodes = _columns_of_nodes(sheet, ends)
    there, back = _columns_of_links(sheet, [at for at in sheet.others if at not in of_nodes], graph)
    ports = [] if graph.own_role else _ports(sheet, ends, list(there.values()))
    counts = _counts(sheet, there) | _out_of_service(sheet, graph)
    keys = {name: attribute_named(name, "link") for name in there | back}
    cables: _Cables = {}
    vertices: dict[str, Vertex] = {}
    named = {row.cell(at) for row in sheet.rows if row.filled > 1 for at in ends}
    for row in sheet.rows:
        place, (source, target) = f"line {row.line}", map(row.cell, ends)
        attributes = {name: row.cell(at) for name, at in there.items()}
        if row.filled == 1 and named.isdisjoint(row.cells) and not (source and of_nodes):
            sheet.skipped.append(row)  # the heading of a section, or a last word
            continue
        is_open = not graph.own_role and not _NO_END.isdisjoint((source.casefold(), target.casefold()))
        if is_open or not source or (not target and (not of_nodes or any(attributes.values()))):
            raise InputError(f"{place}: the link lacks one of its ends: {quoted(', '.join(row.cells))}")
        if {folded(source), folded(target)} == {folded(sheet.names[at]) for at in ends} and not (
            sheet.assigned or graph.own_role
        ):
            raise InputError(f"{place}: this header differs from the first; import one table at a time")
        for name in filter(None, (source, target)):
            if "\n" in name and not of_nodes:
                raise InputError(f"{place}: the name {quoted(name)} spans lines; is a quotation mark astray?")
            vertices.setdefault(name, Vertex(name, place=place))
        for at, (end, what) in of_nodes.items():
            if row.cell(end) and (text := row.cell(at)):
                first = vertices[row.cell(end)].attributes.setdefault(what, text)
                if first != text and (what == "label" or attribute_named(what, "node", "function")):
                    raise InputError(
                        f"{place}: the {what} of {quoted(row.cell(end))} was {quoted(first)} above"
                    )
        if not target:
            continue
        edge = Edge(source, target, _direction(attributes), attributes=attributes, place=place)
        edges = [edge]
        if back:
            edge.directed = True
            reverse = {name: row.cell(at) for name, at in back.items() if row.cell(at)}
            own = {keys[name] for name in back if name in reverse or keys[name] == "capacity"}
            reverse |= {name: text for name, text in attributes.items() if keys[name] not in own}
            edges.append(Edge(target, source, True, attributes=reverse, place=place))
        else:
            plugs = tuple((row.cell(end), _short(row.cell(at))) for end, at in zip(ends, ports, strict=False))
            cables |= {plugs: edge} if plugs and all(port for _, port in plugs) else {}
        for each in edges * counts.get(row.line, 1):
            graph.add_edge(replace(each) if counts else each)
    graph.vertices = list(vertices.values())
    _keep_each_cable_once(cables, list(filter(keys.get, there)), graph)
    if unknown := [text for edge in graph.edges if (text := edge.get("directed"))]:
        graph.notes.append(f"Not read as a direction: {listed(map(quoted, unknown))}. Write yes or no.")


def rows_of(instance: Instance) -> Iterator[list[Cell]]:
    """A node without links gets a row of its own, with "to" empty."""

    def about(name: str) -> list[Cell]:
        node = instance.node[name]
        return [*(node.pos or (None, None)), *exported_values(instance, "node", node).values()]

    def title(attribute: Attribute) -> str:
        unit = attribute.unit_label(dict(instance.units))
        return f"{attribute.key} ({unit})" if unit else attribute.key

    for name in instance.node:
        if plain_cell(cell_text(name)) != name or "\r" in name or "\0" in name:
            raise InputError(f"a table cannot keep the blank or invisible characters of the name {name!r}")
    of_link = list(map(title, exported_attributes(instance, "link")))
    of_node = ["x", "y", *map(title, exported_attributes(instance, "node"))]
    yield ["from", "to", *of_link, *(f"{end} {what}" for end in ("from", "to") for what in of_node)]
    for k in instance.links:
        values = exported_values(instance, "link", k).values()
        yield [k.source, k.target, *values, *about(k.source), *about(k.target)]
    linked = {end for link in instance.links for end in (link.source, link.target)}
    for name in instance.node:
        if name not in linked:
            yield [name, None, *[None] * len(of_link), *about(name), *[None] * len(of_node)]


def _take_own_units(sheet: Sheet, graph: Graph) -> None:
    """In our own export, the units in the header are those of the document, and need no converting."""
    graph.attributes = {"calp": "network"}
    kinds = {a.key: a.unit.split("/") for kind in ("node", "link") for a in ATTRIBUTES[kind] if a.unit}
    for at, (name, _, unit) in enumerate(name.partition(" (") for name in sheet.names):
        keys = [f"{kind}_unit" for kind in kinds.get(name.rpartition(" ")[2], ())]
        labels = unit.removesuffix(")").split("/")
        stated = dict(zip(keys, labels, strict=False))
        if len(keys) == len(labels) and all(graph.attributes.get(k, v) == v != "" for k, v in stated.items()):
            graph.attributes |= stated
            sheet.names[at] = name


def _name_amounts(sheet: Sheet, graph: Graph) -> None:
    """In "a b 10Gbps 5ms" the units tell which column is which. A lone number is the capacity or the size."""
    unnamed = [at for at in sheet.others if sheet.is_unnamed(at) and sheet.holds_numbers(at)]
    for at in unnamed:
        units = {cell.lstrip("0123456789., ") for cell in sheet.cells(at)}
        kinds = {"capacity": "size/time", "delay": "time", "size": "size", "length": "length"}
        fitting = (name for name, kind in kinds.items() if all(unit_in_name(unit, kind) for unit in units))
        if (name := next(fitting, "")) and name not in sheet.names and len(sheet.others) > 1:
            sheet.names[at] = name
    if unnamed == sheet.others != []:
        graph.unnamed_amount = sheet.names[unnamed[0]] if len(unnamed) == 1 else ""


def _columns_of_nodes(sheet: Sheet, ends: list[int]) -> dict[int, tuple[int, str]]:
    """For a column like "from x" or "Source Label": the column of its end, and what it says of that node."""
    found = {}
    for end in ends:
        side, kind = side_of(sheet.names[end])
        for at in sheet.others if side else ():
            own, what = side_of(sheet.names[at])
            is_label = re.fullmatch(r"(?:node|task|device)?(?:label|name)", folded(what))
            if own == side and is_label and re.fullmatch(r"|.*id|node", folded(kind)):
                found[at] = end, "label"
            elif own == side and is_about_a_node(what):
                found[at] = end, what
    return found


def _columns_of_links(
    sheet: Sheet, columns: list[int], graph: Graph
) -> tuple[dict[str, int], dict[str, int]]:
    """By attribute, the columns for the direction as written, and those for the way back if it differs."""
    there: dict[str, int] = {}
    back: dict[str, int] = {}
    ways = {at: way_of(sheet.names[at]) for at in columns if sheet.holds_numbers(at) or not sheet.cells(at)}
    keys = {at: attribute_named(name, "link") for at, (_, name) in ways.items()}
    ways = {at: way for at, way in ways.items() if keys[at] and list(keys.values()).count(keys[at]) > 1}
    returning = {"back"}
    if {way for way, _ in ways.values()} >= {"down", "up"}:
        returning.add(_way_back(sheet))
        provider = sheet.names[sheet.having("from" if "up" in returning else "to")[0]]
        graph.notes.append(
            f"The speed down leads away from the end in {quoted(provider)}, and up towards it."
        )
    for at in (at for at in columns if sheet.cells(at)):
        way, name = ways.get(at, ("", sheet.names[at]))
        own = back if way in returning else there
        first = next((other for key, other in own.items() if folded(key) == folded(name)), at)
        if first == at:
            own[name] = at
        elif attribute_named(name, "link", "function") and any(
            r.cell(first) != r.cell(at) for r in sheet.rows
        ):
            choices = {f"column {a + 1}": {str(b + 1): "ignore"} for a, b in ((first, at), (at, first))}
            asked = f"line {sheet.header_line}: two columns are named {quoted(name)}. Which one counts?"
            raise ImportQuestion(asked, "columns", choices)
    return there, back


def _counts(sheet: Sheet, columns: dict[str, int]) -> dict[int, int]:
    """By line, how many parallel links a row stands for."""
    name = next((name for name in columns if _COUNT.fullmatch(folded(name))), None)
    cells = {row.line: cell for row in sheet.rows if name and (cell := row.cell(columns[name]))}
    if not name or set(cells.values()) <= {"1"} or not sheet.holds_numbers(at := columns.pop(name)):
        return {}
    if "count" not in sheet.assigned:
        choices = {"so many links of that speed": {str(at + 1): "count"}, "one link": {str(at + 1): "ignore"}}
        raise ImportQuestion(f"line {sheet.header_line}, {quoted(name)}: what is a row?", "columns", choices)
    for line in (line for line, cell in cells.items() if not re.fullmatch("[0-9]{1,4}", cell)):
        raise InputError(f"line {line}: {quoted(cells[line])} is no count of links")
    return {line: int(cell) for line, cell in cells.items()}


def _out_of_service(sheet: Sheet, graph: Graph) -> dict[int, int]:
    """The lines whose status says that there is no such link now, each with a count of 0."""
    rows = []
    for at in (at for at in sheet.others if _STATUS.fullmatch(folded(sheet.names[at]))):
        rows += [row for row in sheet.rows if _NOT_UP.fullmatch(row.cell(at))]
        if rows and "status" not in sheet.assigned:
            choices = {"leave it out": {str(at + 1): "status"}, "keep it": {str(at + 1): "ignore"}}
            asked = f"{quoted(sheet.names[at])}: what of a link that is {quoted(rows[0].cell(at))}?"
            raise ImportQuestion(f"line {rows[0].line}, {asked}", "columns", choices)
    graph.notes += of_items("Left out by their status", (f"line {row.line}" for row in rows))
    return {row.line: 0 for row in rows}


def _way_back(sheet: Sheet) -> str:
    """Down is away from the provider, which is the end that has fewer names."""
    source, target = sheet.having("from", "to")
    first, second = (len(set(sheet.cells(at))) for at in (source, target))
    if 2 * min(first, second) <= max(first, second):
        return "up" if first < second else "down"
    if sheet.assigned >= {"from", "to"} or side_of(sheet.names[source])[0] == "parent":
        return "up"
    raise which_ends(sheet, [(source, target)], "which way does the speed down lead?")


def _ports(sheet: Sheet, ends: list[int], columns: list[int]) -> list[int]:
    """The column of each end's port, if there are such. "leaf1:eth0" is cut into its device and its port."""
    if all(_WITH_PORT.fullmatch(cell) for at in ends for cell in sheet.cells(at)):
        for row in sheet.rows:
            row.cells.extend([""] * (len(sheet.names) + 2 - len(row.cells)))
            for extra, at in enumerate(ends, len(sheet.names)):
                if found := _WITH_PORT.fullmatch(row.cells[at]):
                    row.cells[at], row.cells[extra] = found.groups()
        return [len(sheet.names), len(sheet.names) + 1]
    named = [at for at in columns if is_port(sheet.names[at]) or side_of(sheet.names[at])[1] == "name"]
    ports = named if len(named) == 2 else [at for at in columns if are_ports(sheet.cells(at))]
    # High numbers are the ports of a TCP connection, in a row that measures one direction.
    is_tcp = any(re.fullmatch(r"[1-9]\d{3,4}", cell) for at in ports for cell in sheet.cells(at))
    return sorted(ports, reverse=ends[0] > ends[1]) if len(ports) == 2 and not is_tcp else []


def _short(port: str) -> str:
    """The same for Gi0/1 and GigabitEthernet0/1."""
    return re.sub(r"(?<=^[a-z]{2})[a-z ]+(?=\d)", "", port.casefold())


def _keep_each_cable_once(cables: _Cables, figures: list[str], graph: Graph) -> None:
    """Rows with other ports are other cables, in whatever order their ends stand."""
    twins = [(edge, cables[plugs[::-1]]) for plugs, edge in cables.items() if plugs[::-1] in cables]
    if len(twins) == len(cables) or any(
        a.attributes[n] != b.attributes[n] for a, b in twins for n in figures
    ):
        return
    again = {id(e): e for plugs, e in cables.items() if plugs[::-1] in cables and plugs > plugs[::-1]}
    graph.edges = [edge for edge in graph.edges if id(edge) not in again]
    graph.has_parallel_edges = True
    for edge in graph.edges:
        edge.directed = bool(edge.directed)
    graph.notes += of_items(
        "Left out, as the same cable from its other end", (e.place for e in again.values())
    )


def _direction(attributes: dict[str, str]) -> bool | None:
    """Takes what it reads out of the attributes."""
    for name in sorted(
        (name for name in attributes if folded(name) in (*_SAYS_DIRECTED, "type")), key=folded
    ):
        word = attributes[name].casefold()
        is_flag = word in FLAGS and folded(name) in _SAYS_DIRECTED
        said = FLAGS[word] == _SAYS_DIRECTED[folded(name)] if is_flag else None
        if re.fullmatch(f"{_DIRECTED}|{_UNDIRECTED}", word):
            said = bool(re.fullmatch(_DIRECTED, word))
        if said is not None:
            del attributes[name]
            return said
    return None
