"""A file's graph as a computation: each node is a function, and each edge one of its inputs."""

import contextlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from calp_gui.formats.graphs.graph import Graph, Vertex, folded
from calp_gui.formats.graphs.notes import listed, of_items, of_names, quoted
from calp_gui.formats.graphs.questions import ImportQuestion, located
from calp_gui.formats.graphs.values.amounts import Notation, amount
from calp_gui.formats.importing.attribute_reader import AttributeReader, settle
from calp_gui.formats.importing.function_attributes import Stated, plain_size, stated_of_functions
from calp_gui.formats.importing.half import Half
from calp_gui.formats.importing.names import distinct_names, label_of
from calp_gui.formats.importing.positions import own_positions
from calp_gui.formats.json_text import parse_json
from calp_gui.model.attributes import attribute
from calp_gui.model.edits.typed import parse_rate
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import BATCHES, check_counts
from calp_gui.model.instance import Function, Instance, Limits, Output
from calp_gui.model.names import Namer
from calp_gui.model.numbers import parse_whole, short
from calp_gui.model.rules import find_cycle, source_fault
from calp_gui.model.wording import counted

_Input = tuple[str, float | None]  # a function, and the size that the edge from it states
_Inputs = dict[str, list[_Input]]
_SIZE = attribute("function", "size")


def build_computation(graph: Graph) -> Half:
    graph = graph.with_groups_opened()
    notes = list(graph.notes)
    vertices = graph.checked_vertices(notes)
    if not vertices:
        raise InputError("the file holds no functions")
    check_counts(functions=len(vertices))
    names = _names(graph, vertices, notes)
    reader = AttributeReader(graph, notes)
    inputs = _inputs(graph, names, reader)
    stated = stated_of_functions(vertices, names, reader)
    sent = {name for reads in inputs.values() for name, size in reads if size is not None}
    _fill_blanks(reader, "work", names, stated, [name for name in stated if inputs[name]])
    _fill_blanks(reader, "size", names, stated, [name for name in stated if name not in sent])
    settle(reader.doubts, reader.units)
    states_work = any(
        each.get("work") not in (None, 0, 1 if graph.own_role else 0) for each in stated.values()
    )
    positions, functions = own_positions(vertices) if graph.own_role else {}, []
    for vertex, (name, each) in zip(vertices, stated.items(), strict=True):
        each |= {"at": _places(vertex), "op": _op(graph, vertex, name, each.get("op", ""))}
        functions.append(
            Function(name, tuple(read for read, _ in inputs[name]), pos=positions.get(vertex.id), **each)
        )
    if cycle := find_cycle(Instance(functions=tuple(functions))):
        raise InputError(f"the computation has a cycle: {' → '.join(cycle)}")
    functions = _with_starts(functions, stated, inputs, notes)
    outputs = _outputs(graph, vertices, names, Instance(functions=tuple(functions)), notes)
    functions = _with_sizes(functions, stated, inputs, notes)
    check_counts(functions=len(functions))
    reader.note_unread(vertices, "label", "xlabel", "at", "output")
    reader.note_unread(graph.edges, "operand")
    limits = Limits(**reader.all_values([graph], "limits")[0]) if graph.own_role else Limits()
    units = tuple(reader.units.items())
    instance = Instance((), (), tuple(functions), outputs, graph.name, units=units, limits=limits)
    if graph.own_role and (needed := graph.attributes.get("required_rate")):
        instance = replace(instance, required_rate=parse_rate(instance, needed))
    if graph.own_role and (batch := graph.attributes.get("batch")):
        instance = replace(instance, batch=parse_whole(batch, BATCHES))
    return Half(
        instance, tuple(notes), names, states_work=states_work, roles=reader.roles, doubts=reader.doubts
    )


def _fill_blanks(
    reader: AttributeReader, key: str, names: Mapping[str, str], stated: Stated, need: list[str]
) -> None:
    """Where others have a work or a size, the default of 1 would make a task or a value next to free."""
    graph, cells = reader.graph, dict[str, str]()
    columns = {name[:4]: name[5:] for name, role in reader.roles.items() if role == key}
    if "edge" in columns:
        cells = {names[e.source if key == "size" else e.target]: e.cell(columns["edge"]) for e in graph.edges}
    if "node" in columns:
        cells |= {names[v.id]: v.cell(columns["node"]) for v in graph.vertices if v.id in names}
    blank = [name for name in need if name in cells and key not in stated[name]]
    # A workflow without run times still has the work 0 of its files.
    if not blank or (key == "work" and not graph.asks and not any(each.get(key) for each in stated.values())):
        return
    column, who = columns.get("node") or columns["edge"], listed(map(quoted, blank))
    if answer := graph.answers.blanks.get(key):
        try:
            value = reader.number(Vertex(""), attribute("function", key), column, answer, Notation())
        except InputError as error:
            raise located(f"for a blank {key}", error) from None
        reader.notes.append(f"As answered, a blank {key} is {answer}: {who}.")
        for name in blank:
            stated[name][key] = value
    elif not graph.own_role:
        asked = f"it is blank, though others are not. What is the {key} of {who}?"
        question = located(cells[blank[0]], ImportQuestion.typed(asked, "blanks", key, ["0"]))
        # Plain sizes and works are the paper's, which has 1 for both, until the instance gets units.
        if reader.units or not graph.asks or (graph.is_table and folded(column) != key):
            raise question
        reader.doubts = dict.fromkeys(("size", "work"), question) | reader.doubts
        reader.notes += [f"No work is given, so it is 1: {who}."] * (key == "work")


def _names(graph: Graph, vertices: Sequence[Vertex], notes: list[str]) -> dict[str, str]:
    """Ids, unless they are bare numbers or a program's n0, n1, …: a label is often only an operation."""
    numbered = all(vertex.id.rpartition("::")[2].removeprefix("n").isdecimal() for vertex in vertices)
    by_label = graph.own_role or graph.labels_are_names or numbered
    return distinct_names({v.id: label_of(v, graph) if by_label else "" for v in vertices}, notes)


def _with_starts(
    functions: list[Function], stated: Stated, inputs: _Inputs, notes: list[str]
) -> list[Function]:
    """A source takes no work. So a task with work and no inputs is given a source of size 0 to read."""
    namer, tasks, starts = Namer(stated), [], []
    for f in functions:
        if f.is_source and (stated[f.id].get("work") or source_fault(f)):
            starts.append(start := Function(namer.like(f"{f.id} start"), at=f.at))
            stated[start.id], inputs[f.id] = {"size": 0.0}, [(start.id, None)]
            f = replace(f, inputs=(start.id,))
        tasks.append(f if f.inputs else replace(f, work=1.0))
    if starts:
        notes.append(
            "Each task that reads nothing keeps its work, and gets a source of size 0 that starts it: "
            f"{listed(quoted(start.id) for start in starts)}. It may run on any node, unless it is "
            "placed itself."
        )
    return [*tasks, *starts]


def _op(graph: Graph, vertex: Vertex, name: str, stated: str) -> str:
    if graph.own_role:
        return stated
    label = " ".join((stated or vertex.get("label", "xlabel")).split())
    return "" if name in (label, f"{label} ({vertex.id})") and not stated else label


def _inputs(graph: Graph, names: Mapping[str, str], reader: AttributeReader) -> _Inputs:
    edges = graph.edges
    if graph.which_way:
        raise graph.which_way
    for edge in edges:
        if edge.directed is False:
            raise edge.error("the edge has no direction, so this graph is not a computation")
    two_way = (
        f"{names[e.source]} → {names[e.target]}" for e in edges if e.get("mode") in ("shared", "duplex")
    )
    reader.notes += of_items("Drawn with no arrowhead or with two, and read as written", two_way)
    plain_size(edges, reader)
    sizes = reader.values(edges, _SIZE, graph.unnamed_amount)
    operands = [amount(edge, "operand") for edge in edges]
    inputs: _Inputs = defaultdict(list)
    for edge, size, _ in sorted(zip(edges, sizes, operands, strict=True), key=lambda row: row[2] or 0):
        inputs[names[edge.target]].append((names[edge.source], size))
    return inputs


def _with_sizes(
    functions: list[Function], stated: Stated, inputs: _Inputs, notes: list[str]
) -> list[Function]:
    """Edges of different sizes carry different values: each is a function of the task, with work 0."""
    sent: dict[str, set[float]] = defaultdict(set)
    for name, size in chain.from_iterable(inputs.values()):
        sent[name] |= {size} if size is not None else set()
    namer, values = Namer(stated), dict[_Input, Function]()
    unsized = [name for name in stated if "size" not in stated[name] and not sent[name]]
    for name, each in stated.items():
        own = each.get("size")
        if sent[name] != {each.setdefault("size", sum(sorted(sent[name])) if sent[name] else 1.0)}:
            for size in sorted(sent[name] - {own}):
                values[name, size] = Function(namer.like(f"{name} [{short(size, 6)}]"), (name,), size, work=0)
    separate = "Each size that a task sends, other than its own, is a separate value with work 0"
    notes += of_names(separate, (value.id for value in values.values()))
    notes += of_names(f"No size is given for {counted(len(unsized), 'function')}, so it is 1", unsized)
    reads = {f.id: tuple(values[r].id if r in values else r[0] for r in inputs[f.id]) for f in functions}
    return [*(replace(f, size=stated[f.id]["size"], inputs=reads[f.id]) for f in functions), *values.values()]


def _outputs(
    graph: Graph, vertices: Sequence[Vertex], names: Mapping[str, str], draft: Instance, notes: list[str]
) -> tuple[Output, ...]:
    marked = [Output(names[vertex.id], node) for vertex in vertices for node in _deliveries(vertex)]
    if marked or graph.own_role:
        return tuple(marked)
    unread = [function for function in draft.functions if not draft.consumers[function.id]]
    last = [function for function in unread if function.inputs] or unread
    notes += of_names("What nothing reads is an output", (function.id for function in last))
    alone = (function.id for function in unread if function.is_source and last is not unread)
    notes += of_names("Without any edge, and so left out of a solve", alone)
    return tuple(Output(function.id) for function in last)


def _deliveries(vertex: Vertex) -> Sequence[str | None]:
    text = vertex.get("output").strip()
    if text.startswith("["):
        return _node_list(vertex, "output")
    return [None] if text.casefold() in ("true", "yes", "1") else []


def _places(vertex: Vertex) -> tuple[str, ...] | None:
    text = vertex.get("at").strip()
    if text.startswith("["):
        return tuple(name for name in _node_list(vertex, "at") if name is not None)
    return (text,) if text else None


def _node_list(vertex: Vertex, name: str) -> list[str | None]:
    with contextlib.suppress(InputError):
        found: list[str | None] = parse_json(vertex.get(name))
        if all(node is None or isinstance(node, str) for node in found):
            return found
    raise vertex.error(f'"{name}" must be a list of nodes like ["a", "b"], not {quoted(vertex.get(name))}')
