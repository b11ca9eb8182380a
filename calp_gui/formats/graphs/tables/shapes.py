"""Telling how a table is delimited and what shape it has, and reading it so."""

import re
from collections.abc import Iterable
from dataclasses import replace

from calp_gui.formats.graphs.evidence import IS_TIME, NoGraph, is_name, unrecognised
from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Vertex, folded
from calp_gui.formats.graphs.notes import left_out, listed, of_names, quoted
from calp_gui.formats.graphs.questions import ImportQuestion, located
from calp_gui.formats.graphs.raw_file import FileColumn, RawFile, ReadOptions
from calp_gui.formats.graphs.tables import edge_table, item_table, matrix, workbook
from calp_gui.formats.graphs.tables.column_names import is_about_a_node, is_port, side_of
from calp_gui.formats.graphs.tables.ends import WHICH_ENDS, find_ends, which_ends
from calp_gui.formats.graphs.tables.rows import Row, Table, is_value, samples, whole_table
from calp_gui.formats.graphs.tables.sheet import Sheet, give_roles, sheet_of, telling_header
from calp_gui.formats.graphs.tables.slips import Slip, ask_about_slips
from calp_gui.formats.graphs.values.node_types import is_device_column, switch_types
from calp_gui.formats.graphs.values.roles import IGNORE
from calp_gui.formats.graphs.values.vocabulary import FLAGS, attribute_named
from calp_gui.model.errors import InputError

_NESTED_LIST = re.compile(r"\s*+(?:\w*\.?array\()?\[\s*+\[[\s\d.,eE+\-\[\]]++\)?\s*+\Z")
_OF_TASKS = ("parent", "predecessor", "producer", "upstream", "before", "input")
_MOST_TITLES = 5


def is_nested_list(file: RawFile) -> bool:
    """A matrix as Python and numpy print it."""
    return bool(_NESTED_LIST.match(file.text))


def is_sif(file: RawFile) -> bool:
    """Cytoscape's lines of a node, a kind of interaction, and one or more other nodes."""
    rows = [line.split() for line in file.opening.split("\n")[:60] if len(line.split()) > 1]
    kinds = {cells[1] if cells[2:] and all(map(is_name, cells)) else "" for cells in rows}
    targets = {cell for cells in rows for cell in cells[2:]}
    recur = any(cells[0] in targets for cells in rows) and 2 * len(kinds) <= len(rows)
    is_plain = all(kind.isalpha() and kind not in targets for kind in kinds) and not file.options.columns
    return file.ending == ".sif" or (is_plain and (recur or kinds in ({"pp"}, {"pd"}, {"pp", "pd"})))


def read(file: RawFile) -> Contents:
    """In the shape that the user chose, or else in the one that it shows."""
    if workbook.claims(file):
        return _read_sheets(file)
    text = file.text
    if is_nested_list(file):
        text = "\n".join(" ".join(r.replace(",", " ").split()) for r in re.findall(r"\[([^\[\]]*)\]", text))
    refusal = None
    for delimiter in _delimiters(text):
        try:
            return _read_table(file, whole_table(text, delimiter), file.options)
        except NoGraph as error:
            refusal = refusal or (error, replace(file.outline))
        except InputError:
            if refusal is None:
                raise
    vars(file.outline).update(vars(refusal[1]) if refusal else {})
    raise refusal[0] if refusal and refusal[0].args else unrecognised(file.opening)


def _delimiters(text: str) -> list[str]:
    """The likeliest first. One under which the header makes sense has no rival."""
    tables = samples(text)
    wide = {mark: sum(r.filled > 1 and not r.is_comment for r in tables[mark].rows) for mark in tables}
    marked = max(wide.get(mark, 0) for mark in "\t;|,")
    for mark, table in tables.items():
        if (mark != " " or wide[mark] > marked) and telling_header(table):
            return [mark]
    most = max(wide.values())
    return [mark for mark in tables if wide[mark] >= max(most - (most > 2), 1)]


def _read_sheets(file: RawFile) -> Contents:
    """Links, their nodes and tasks may each have a sheet of their own."""
    found: dict[str, tuple[str, Contents]] = {}  # by what it gives: the sheet's name and its contents
    failures, outlines, options, tables = {}, {}, file.options, workbook.sheets(file)
    # Roles that answer one sheet's question must not be given to the others.
    plain = replace(options, columns={})
    asked = next((name for name in tables if options.columns and _asks(file, tables[name], plain)), None)
    for name, table in tables.items():
        try:
            contents = _read_table(file, table, options if asked in (None, name) else plain)
            graph = contents.graph(contents.likely_role)
            found.setdefault("nodes" if graph.only_nodes else contents.likely_role, (name, contents))
            for item in (*graph.vertices, *graph.edges) if file.outline.sheets[1:] else ():
                item.place = f"sheet {quoted(name)}, {item.place}"
        except InputError as error:
            text = "\n".join(",".join(row.cells) for row in table.rows)
            failures[name] = error if error.args else unrecognised(text)
        outlines[name] = replace(file.outline)
    # A sheet that is plainly a graph but has a mistake must not be passed over for another.
    broken = [name for name, error in failures.items() if not isinstance(error, NoGraph)]
    broken = [name for name in broken if "network" not in found or WHICH_ENDS not in str(failures[name])]
    is_steered = (options.columns and not asked) or options.format or options.header_row is not None
    used = [name for name, _ in found.values()]
    shown = broken[0] if broken and not (is_steered and used) else asked or (used or list(failures))[0]
    vars(file.outline).update(vars(outlines[shown]), format=options.format or "xlsx")
    if shown in failures:
        raise located(f"sheet {quoted(shown)}", failures[shown])
    if others := listed(quoted(name) for name in file.outline.sheets if name not in used):
        file.notes.append(f"Read the sheet {listed(map(quoted, used))}, and not {others}.")
    if len(found) == 1:
        return next(iter(found.values()))[1]
    graphs = {role: contents.graph(contents.likely_role) for role, (_, contents) in found.items()}
    if "nodes" in graphs and "network" in graphs:
        _describe_nodes(graphs["network"], graphs["nodes"])
    return Contents("workbook", graphs.get("network") or graphs.get("nodes"), graphs.get("computation"))


def _asks(file: RawFile, table: Table, options: ReadOptions) -> bool:
    try:
        _read_table(file, table, options)
    except InputError as error:
        return isinstance(error, ImportQuestion) and error.option == "columns"
    return False


def _describe_nodes(network: Graph, nodes: Graph) -> None:
    """The links may name a node by its id or by its label."""
    known = {vertex.id: vertex for vertex in network.vertices}
    for row in nodes.vertices:
        if vertex := known.get(row.id) or known.get(row.get("label")):
            vertex.attributes |= row.attributes
        else:
            network.vertices.append(row)
    unlinked = (vertex.id for vertex in network.vertices[len(known) :])
    network.notes += of_names("Nodes without a link", unlinked) + nodes.notes
    network.assigned |= nodes.assigned


def _read_table(file: RawFile, table: Table, options: ReadOptions) -> Contents:
    outline = file.outline
    graph = Graph(decimal_mark=table.decimal_mark, has_parallel_edges=False, is_table=True)
    if not table.rows:
        raise NoGraph
    if options.format == "adjacency-list":
        return _adjacency_list(table, graph)
    is_steered = options.format not in (None, "xlsx") or options.header_row is not None
    if options.format == "matrix" or not (is_steered or {"from", "name"} & set(options.columns.values())):
        found = matrix.find_matrix(table, is_chosen=options.format == "matrix")
        # Labels such as "a" and "b", or a corner "from/to", do not name the ends of links.
        if found and (is_steered or not (found.is_doubtful and telling_header(table))):
            outline.format, outline.header_row = "matrix", None
            matrix.read(found, graph)
            return Contents.either("matrix", _finished(graph, found.skipped, [], options))
        if is_steered:
            raise NoGraph("this is no matrix: it needs as many rows of numbers as columns")
    outline.header_row = 0
    sheet = sheet_of(table, options)
    outline.header_row = sheet.header_line
    outline.columns = [FileColumn(name, "".join(sheet.cells(at)[:1])) for at, name in enumerate(sheet.names)]
    give_roles(sheet, options)
    _settle_shape(sheet, graph, options.format, is_steered, file.ending)
    outline.format = "item-table" if sheet.having("name") else "edge-table"
    outline.columns = [each._replace(role=sheet.roles.get(at, "")) for at, each in enumerate(outline.columns)]
    sheet.refuse_errors()
    _join_overflow(sheet)
    graph.assigned = {f"{where} {name}" for name in sheet.assigned for where in ("node", "edge")}
    slips = (item_table.read if sheet.having("name") else edge_table.read)(sheet, graph) or []
    if not graph.vertices:
        raise InputError("the table has a header but no links or rows")
    _finished(graph, sheet.skipped, slips, options)
    if not sheet.having("name"):
        stated = {attribute_named(name, "link", "function") for name in sheet.names}
        of_tasks = stated & {"size", "work"} or side_of(sheet.names[sheet.having("from")[0]])[0] in _OF_TASKS
        is_computation = of_tasks and "capacity" not in stated
        return Contents.either("edge table", graph, "computation" if is_computation else "network")
    if not item_table.is_network(sheet):
        return Contents.either("task table", graph, "computation")
    graph.only_nodes = not graph.edges
    graph.assigned.add("node device")  # so a name that the catalogue lacks stops the import
    return Contents("node table", network=graph)


def _settle_shape(sheet: Sheet, graph: Graph, chosen: str | None, is_steered: bool, ending: str) -> None:
    """The cells must bear out what the header says. Where it says nothing, they must show the ends."""
    is_given = bool(sheet.assigned & {"from", "to", "name", *item_table.LISTS})
    ends, names = sheet.having("from", "to"), sheet.having("name")
    are_items = is_given or sheet.having(*item_table.LISTS) or _describes_nodes(sheet)
    if names and (chosen == "edge-table" or not are_items):
        names = []
        sheet.roles = {at: role for at, role in sheet.roles.items() if role == IGNORE}
    if not names and (chosen == "item-table" or (is_given and not ends)):
        raise InputError("give two columns the roles from and to, or name and inputs, readers or neighbours")
    if not (is_steered or is_given) and not _could_be_a_graph(sheet, ends or names):
        raise NoGraph
    if ends or names:
        return
    are_lists = ending == ".adjlist" or (not sheet.header_line and _is_adjacency_list(sheet.rows))
    if are_lists and not is_steered:
        raise NoGraph("this looks like an adjacency list; if it is one, choose the format adjacency-list")
    source, target = find_ends(sheet, is_steered)
    sheet.roles |= {source: "from", target: "to"}
    if not sheet.is_unnamed(source) and not side_of(sheet.names[source])[0]:
        graph.which_way = which_ends(sheet, [(source, target)], "which way does the data flow?")
    taken = f"A link's ends are {quoted(sheet.names[source])} and {quoted(sheet.names[target])}."
    graph.notes.append("There is no header. " * (not sheet.header_line) + taken)


def _could_be_a_graph(sheet: Sheet, keys: list[int]) -> bool:
    """Words like "start", "task" and "after" also meet by chance, in a timetable, a log or prose."""
    cells = [cell for at in keys for cell in sheet.cells(at)]
    if cells and all(map(IS_TIME.match, cells)):
        return False
    if not sheet.rows or sheet.having("from"):
        return True
    titles = [row for row in sheet.skipped if not row.is_comment and row.line < sheet.rows[0].line]
    is_prose = sheet.by_spaces and not all(is_name(cell) or is_value(cell) for cell in sheet.rows[0].cells)
    return len(titles) <= _MOST_TITLES and not is_prose


def _describes_nodes(sheet: Sheet) -> bool:
    """In "host, switch" the second column may say yes or no, or name the other end of a link."""
    for at in (at for at in sheet.others if is_about_a_node(sheet.names[at])):
        name, cells = sheet.names[at], {cell.casefold() for cell in sheet.cells(at)}
        tells = is_device_column(name) or folded(name) == "kind" or switch_types(cells)
        if cells <= FLAGS.keys() if folded(name) == "switch" else tells or any(map(is_value, cells)):
            return not any(map(is_port, sheet.names))
    return False


def _join_overflow(sheet: Sheet) -> None:
    """Cells beyond the header are a mistake, unless the last column is a list that nobody quoted."""
    width = len(sheet.names)
    for row in (row for row in sheet.rows if any(row.cells[width:])):
        if sheet.roles.get(width - 1) not in item_table.LISTS:
            raise InputError(
                f"line {row.line}: there are {len(row.cells)} cells but {width} columns; "
                "put quotation marks around a name, number or list that holds the separator"
            )
        row.cells[width - 1 :] = [";".join(row.cells[width - 1 :])]


def _is_adjacency_list(rows: list[Row]) -> bool:
    """Rows of different lengths, each of one node and its neighbours."""
    data = [list(filter(None, row.cells)) for row in rows]
    known, beyond = {cell for cells in data for cell in cells[:2]}, [c for cells in data for c in cells[2:]]
    is_ragged = len(set(map(len, data))) > 1 or not any(map(is_value, beyond))
    is_once = len({cells[0] for cells in data}) == len(data) > 1 and all(map(is_name, (*known, *beyond)))
    return is_once and is_ragged and 2 * sum(cell in known for cell in beyond) > len(beyond)


def _adjacency_list(table: Table, graph: Graph) -> Contents:
    for row in (row for row in table.rows if not row.cells[0].startswith("#") and not row.is_comment):
        head, *others = (cell.removesuffix(":") for cell in row.cells if cell)
        graph.vertices.append(Vertex(head))
        for other in others:
            graph.add_edge(Edge(head, other, place=f"line {row.line}"))
    graph.add_ends()
    return Contents.either("adjacency list", graph)


def _finished(graph: Graph, skipped: Iterable[Row], slips: list[Slip], options: ReadOptions) -> Graph:
    if not graph.own_role:
        ask_about_slips(graph, slips, bool(options.names))
    lines = sorted((row.line, " ".join(row.cells)) for row in skipped)
    graph.notes += left_out("Left out as titles or remarks", lines)
    return graph
