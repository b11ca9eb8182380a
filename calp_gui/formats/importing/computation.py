"""A file's graph as a computation: each node is a function, and each edge one of its inputs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from calp_gui.formats.graphs.graph import Graph, Vertex, folded
from calp_gui.formats.graphs.notes import listed, quoted
from calp_gui.formats.graphs.questions import ImportQuestion, located
from calp_gui.formats.graphs.values.amounts import Notation, amount
from calp_gui.formats.importing.attribute_reader import AttributeReader, settle
from calp_gui.formats.importing.function_attributes import (
    add_what_edges_state,
    is_drawn_size,
    stated_by_nodes,
)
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
    stated = dict(zip((names[v.id] for v in vertices), stated_by_nodes(graph, vertices, reader), strict=True))
    add_what_edges_state(graph, names, stated, reader)
    sent = {name for reads in inputs.values() for name, size in reads if size is not None}
    _fill_blanks(reader, "work", names, stated, [name for name in stated if inputs[name]])
    _fill_blanks(reader, "size", names, stated, [name for name in stated if name not in sent])
    settle(reader.doubts, reader.units)
    sizes = {name: values.pop("size", None) for name, values in stated.items()}
    positions = own_positions(vertices) if graph.own_role else {}
    functions = [
        Function(
            name,
            tuple(read for read, _ in inputs[name]),
            at=_places(vertex),
            pos=positions.get(vertex.id),
            op=_op(graph, vertex, name, stated[name].pop("op", "")),
            **stated[name],
        )
        for vertex, name in zip(vertices, stated, strict=True)
    ]
    if cycle := find_cycle(Instance(functions=tuple(functions))):
        raise InputError(f"the computation has a cycle: {' → '.join(cycle)}")
    functions = _with_starts(functions, stated, inputs, sizes, notes)
    outputs = _outputs(graph, vertices, names, Instance(functions=tuple(functions)), notes)
    functions = _with_sizes(functions, sizes, inputs, notes)
    check_counts(functions=len(functions))
    reader.note_unread(vertices, "node", "label", "xlabel", "at", "output")
    reader.note_unread(graph.edges, "edge", "operand")
    limits = Limits(**reader.all_values([graph], "node", "limits")[0]) if graph.own_role else Limits()
    units = tuple(reader.units.items())
    instance = Instance((), (), tuple(functions), outputs, graph.name, units=units, limits=limits)
    if graph.own_role and (needed := graph.attributes.get("required_rate")):
        instance = replace(instance, required_rate=parse_rate(instance, needed))
    if graph.own_role and (batch := graph.attributes.get("batch")):
        instance = replace(instance, batch=parse_whole(batch, BATCHES))
    states_work = any(
        values.get("work") not in (None, 0, 1 if graph.own_role else 0) for values in stated.values()
    )
    return Half(
        instance,
        tuple(notes),
        names,
        states_work=states_work,
        roles=reader.roles,
        doubts=tuple(reader.doubts),
    )


def _fill_blanks(
    reader: AttributeReader,
    key: str,
    names: Mapping[str, str],
    stated: Mapping[str, dict[str, Any]],
    need: list[str],
) -> None:
    """Where others have a work or a size, the default of 1 would make a task or a value next to free."""
    graph, cells = reader.graph, dict[str, str]()
    columns = {name[:4]: name[5:] for name, role in reader.roles.items() if role == key}
    if "edge" in columns:
        cells = {names[e.source if key == "size" else e.target]: e.cell(columns["edge"]) for e in graph.edges}
    if "node" in columns:
        cells |= {names[v.id]: v.cell(columns["node"]) for v in graph.vertices if v.id in names}
    blank = [name for name in need if name in cells and key not in stated[name]]
    if not blank or not (graph.asks or any(values.get(key) for values in stated.values())):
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
        question = ImportQuestion.typed(
            f"it is blank, though others are not. What is the {key} of {who}?", "blanks", key, ["0"]
        )
        located(cells[blank[0]], question)
        # Plain sizes and works are the paper's, which has 1 for both, until the instance gets units.
        if reader.units or not graph.asks or (graph.is_table and folded(column) != key):
            raise question
        reader.doubts += [("size", question), ("work", question)]
        reader.notes += [f"No work is given, so it is 1: {who}."] * (key == "work")


def _names(graph: Graph, vertices: Sequence[Vertex], notes: list[str]) -> dict[str, str]:
    """Ids, unless they are bare numbers or a program's n0, n1, …: a label is often only an operation."""
    numbered = all(vertex.id.rpartition("::")[2].removeprefix("n").isdecimal() for vertex in vertices)
    by_label = graph.own_role or graph.labels_are_names or numbered
    return distinct_names({v.id: label_of(v, graph) if by_label else "" for v in vertices}, notes)


def _with_starts(
    functions: Sequence[Function],
    stated: Mapping[str, Mapping[str, Any]],
    inputs: dict[str, list[_Input]],
    sizes: dict[str, float | None],
    notes: list[str],
) -> list[Function]:
    """A source takes no work. So a task with work and no inputs is given a source of size 0 to read."""
    namer, tasks, starts = Namer(stated), [], []
    for f in functions:
        values = stated[f.id]
        if f.is_source and (values.get("work") or source_fault(f)):
            starts.append(start := Function(namer.like(f"{f.id} start"), at=f.at))
            sizes[start.id], inputs[f.id] = 0.0, [(start.id, None)]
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


def _inputs(graph: Graph, names: Mapping[str, str], reader: AttributeReader) -> dict[str, list[_Input]]:
    edges = graph.edges
    if graph.which_way:
        raise graph.which_way
    for edge in edges:
        if edge.directed is False:
            raise edge.error("the edge has no direction, so this graph is not a computation")
    if two_way := [
        f"{names[e.source]} → {names[e.target]}" for e in edges if e.get("mode") in ("shared", "duplex")
    ]:
        reader.notes.append(f"Drawn with no arrowhead or with two, and read as written: {listed(two_way)}.")
    is_drawn_size(graph, edges, "edge", reader)
    sizes = reader.values(edges, "edge", _SIZE, graph.unnamed_amount)
    operands = [amount(edge, "operand") for edge in edges]
    inputs: dict[str, list[_Input]] = defaultdict(list)
    for edge, size, _ in sorted(zip(edges, sizes, operands, strict=True), key=lambda row: row[2] or 0):
        inputs[names[edge.target]].append((names[edge.source], size))
    return inputs


def _with_sizes(
    functions: Sequence[Function],
    stated: Mapping[str, float | None],
    inputs: Mapping[str, list[_Input]],
    notes: list[str],
) -> list[Function]:
    """Edges of different sizes carry different values: each is a function of the task, with work 0."""
    sent: dict[str, set[float]] = defaultdict(set)
    for reads in inputs.values():
        for name, size in reads:
            if size is not None:
                sent[name].add(size)
    namer = Namer(stated)
    sizes, values = {}, {}
    for name, own in stated.items():
        sizes[name] = own if own is not None else sum(sorted(sent[name])) if sent[name] else 1.0
        if sent[name] != {sizes[name]}:
            for size in sorted(sent[name] - {own}):
                values[name, size] = Function(namer.like(f"{name} [{short(size, 6)}]"), (name,), size, work=0)
    if values:
        notes.append(
            "Each size that a task sends, other than its own, is a separate value with work 0: "
            f"{listed(quoted(value.id) for value in values.values())}."
        )
    if unsized := [quoted(name) for name, own in stated.items() if own is None and not sent[name]]:
        notes.append(
            f"No size is given for {counted(len(unsized), 'function')}, so it is 1: {listed(unsized)}."
        )
    value_of: dict[_Input, str] = {key: value.id for key, value in values.items()}
    return [
        *(
            replace(f, size=sizes[f.id], inputs=tuple(value_of.get(read, read[0]) for read in inputs[f.id]))
            for f in functions
        ),
        *values.values(),
    ]


def _outputs(
    graph: Graph, vertices: Sequence[Vertex], names: Mapping[str, str], draft: Instance, notes: list[str]
) -> tuple[Output, ...]:
    marked = [Output(names[vertex.id], node) for vertex in vertices for node in _deliveries(vertex)]
    if marked or graph.own_role:
        return tuple(marked)
    unread = [function for function in draft.functions if not draft.consumers[function.id]]
    last = [function for function in unread if function.inputs] or unread
    notes.append(f"What nothing reads is an output: {listed(quoted(function.id) for function in last)}.")
    if len(last) < len(unread):
        alone = [quoted(function.id) for function in unread if function.is_source]
        notes.append(f"Without any edge, and so left out of a solve: {listed(alone)}.")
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
    try:
        found: list[str | None] = parse_json(vertex.get(name))
        if all(node is None or isinstance(node, str) for node in found):
            return found
    except InputError:
        pass
    raise vertex.error(f'"{name}" must be a list of nodes like ["a", "b"], not {quoted(vertex.get(name))}')
