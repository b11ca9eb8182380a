"""WfFormat 1.0 to 1.5, the workflow traces of WfCommons: tasks that read and write files."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from calp_gui.formats.graphs.graph import Contents, Edge, Graph, Item, Vertex
from calp_gui.formats.graphs.notes import of_names, quoted
from calp_gui.formats.graphs.questions import ImportQuestion
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.readers.json_values import elements, member, record, records, text_of, text_under
from calp_gui.formats.graphs.values.amounts import amount
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import MOST, check_counts
from calp_gui.model.names import Namer
from calp_gui.model.units import parse_quantity
from calp_gui.model.wording import counted

_MOST_INPUTS = 1_000_000


@dataclass
class _Task:
    vertex: Vertex
    item: dict[str, Any]
    reads: dict[str, float | None]  # each file's size in bytes, if known
    writes: dict[str, float | None]
    parents: dict[str, None] = field(default_factory=dict)


def read(file: RawFile) -> Contents:
    """Since version 1.5, files and runs have lists of their own. Before, each task holds them."""
    workflow = record(member(file.json, "workflow"), "workflow")
    inner = "workflow.specification" if member(workflow, "specification") else "workflow"
    specification = record(member(workflow, "specification") or workflow, inner)
    execution = record(member(workflow, "execution"), "workflow.execution")
    files = records(member(specification, "files"), f"{inner}.files")
    sizes = {text_under(each, "id", "name"): _number(each, at, "sizeinbytes", "size") for at, each in files}
    ran = records(member(execution, "tasks"), "workflow.execution.tasks")
    runs = {text_under(run, "id"): (place, run) for place, run in ran}
    items = records(member(specification, "tasks", "jobs"), f"{inner}.tasks")
    check_counts(functions=len(items))
    keys = [text_under(item, "name", "id") for _, item in items]
    if specification is not workflow or len(set(keys)) < len(keys):
        keys = [text_under(item, "id", "name") for _, item in items]
    graph = Graph(name=text_under(file.json, "name"), attributes={"size_unit": "bit", "time_unit": "s"})
    tasks, parallel, unit_unstated = [], [], False
    for key, (place, item) in zip(keys, items, strict=True):
        run_place, run = runs.get(key, (place, item))
        reads, writes = (
            {n: sizes.get(n) for n in _names(item, f"{way}Files", place)} for way in ("input", "output")
        )
        for at, each in records(member(item, "files"), f"{place}.files"):
            if (link := text_under(each, "link").casefold()) not in ("input", "output"):
                raise InputError(f'{at}: "link" must be "input" or "output", not {quoted(link)}')
            path = text_under(each, "path") + text_under(each, "name", "id")
            (reads if link == "input" else writes)[path] = _number(each, at, "sizeinbytes", "size")
            unit_unstated |= member(each, "sizeinbytes") is None and member(each, "size") is not None
        stated = _stated(item, run, run_place)
        graph.attributes |= {f"{k}_unit": unit for k, unit in (("work", "s"), ("memory", "B")) if k in stated}
        parallel += [key] * ((_number(run, run_place, "corecount", "cores") or 0) > 1)
        tasks.append(_Task(Vertex(key, attributes=stated, place=place), item, reads, writes))
    _find_parents(tasks)
    _Builder(graph, tasks, file.options.blanks.get("size")).build()
    graph.notes += of_names(
        "The work of a task on several cores is its run time, not that times its cores", parallel
    )
    if unit_unstated:
        graph.notes.append(
            'Each "size" was read as bytes, as WfCommons does when it upgrades such a file, although the '
            "schemas before 1.4 call it KB. If it is KB here, the true rate is 1,000 times lower."
        )
    if member(execution or workflow, "machines"):
        graph.notes.append("The machines that it ran on were not read, as no links are given between them.")
    return Contents("WfFormat", computation=graph, likely_role="computation")


def _stated(item: dict[str, Any], run: dict[str, Any], place: str) -> dict[str, str]:
    command = member(run, "command")
    op = text_under(item, "category") or (text_under(command, "program") if isinstance(command, dict) else "")
    # Before version 1.4, memory is in KB.
    memory = _number(run, place, "memoryinbytes") or 1000 * (_number(run, place, "memory") or 0)
    figures = {"work": _number(run, place, "runtimeinseconds", "runtime"), "memory": memory or None}
    stated = {key: repr(figure) for key, figure in figures.items() if figure is not None}
    return stated | {"op": op if len(op.split()) == 1 else ""}  # Nextflow traces hold whole scripts here


def _names(item: dict[str, Any], key: str, place: str) -> list[str]:
    return [text_of(name) for name in elements(member(item, key.casefold()), f"{place}.{key}")]


def _number(item: dict[str, Any], place: str, *keys: str) -> float | None:
    return amount(Item(attributes={keys[-1]: text_under(item, *keys)}, place=place), keys[-1])


def _find_parents(tasks: list[_Task]) -> None:
    known = {text_under(t.item, alias): t for t in tasks for alias in ("id", "name")}
    known |= {task.vertex.id: task for task in tasks}
    for task in tasks:
        for key in ("parents", "children"):
            for name in _names(task.item, key, task.vertex.place):
                if name not in known:
                    raise task.vertex.error(f"names the unknown task {quoted(name)}")
                parent, child = (known[name], task) if key == "parents" else (task, known[name])
                child.parents[parent.vertex.id] = None


class _Builder:
    """Input files are sources and final files outputs. A task that writes one file stands for that file."""

    def __init__(self, graph: Graph, tasks: list[_Task], blank_size: str | None) -> None:
        self.graph, self.tasks, self.blank_size = graph, tasks, blank_size
        self.writing = {task.vertex.id for task in tasks if task.writes}
        self.has_sizes = any(size for task in tasks for size in (task.reads | task.writes).values())
        self.namer = Namer(task.vertex.id for task in tasks)
        self.written: dict[str, dict[str, str]] = defaultdict(dict)  # by file and task, the function
        self.sources: dict[str, str] = {}
        self.signals: dict[str, str] = {}
        self.remarks: dict[str, list[str]] = defaultdict(list)

    def build(self) -> None:
        graph = self.graph
        for task in self.tasks:
            self._add(task)
        orderings = sum(map(self._connect, self.tasks))
        if (count := len(graph.vertices)) > MOST["functions"]:
            raise InputError(
                f"the {len(self.tasks):,} tasks and their files make {count:,} functions, more than the "
                f"limit of {MOST['functions']:,}; list files that travel together as one"
            )
        signals = set(self.signals.values())
        read = {edge.source for edge in graph.edges if edge.target not in signals}
        for vertex in (vertex for vertex in graph.vertices if vertex.id not in read):
            vertex.attributes["output"] = "true"
        self.remarks["Last tasks that write no file are outputs of size 0"] = [
            task.vertex.id for task in self.tasks if not task.writes and task.vertex.id not in read
        ]
        graph.notes.append(
            f"Read {counted(len(self.tasks), 'task')} and {counted(len(self.sources), 'input file')}. "
            "Sizes are in bits, and a task's work is its run time in seconds, or 1 if no task has one."
        )
        graph.notes += [note for text, names in self.remarks.items() for note in of_names(text, names)]
        if orderings:
            graph.notes.append(f"Kept {counted(orderings, 'parent')} that pass no file as inputs of size 0.")

    def _add(self, task: _Task) -> None:
        name, sizes = (
            task.vertex.id,
            {file: self._bits(task, file, size) for file, size in task.writes.items()},
        )
        task.vertex.attributes["size"] = repr(sum(sizes.values()))
        self.graph.vertices.append(task.vertex)
        if len(sizes) > 1:
            self.remarks["Each file of a task that writes several is a function with work 0"].append(name)
        for file, size in sizes.items():
            if self.written[file]:
                self.remarks["Files that several tasks write are separate values"].append(file)
            self.written[file][name] = name if len(sizes) == 1 else self._value(file, size, name)

    def _connect(self, task: _Task) -> int:
        """Returns how many of its parents pass it no file."""
        name, fed_by = task.vertex.id, set()
        for file, size in task.reads.items():
            copies = self.written[file]
            # If several tasks write a file of one name, a task reads the copy that its parents wrote.
            writers = [each for each in copies if each in task.parents] or list(copies) * (name not in copies)
            if not writers and file not in self.sources:
                self.sources[file] = self._value(file, self._bits(task, file, size))
            for value in [copies[each] for each in writers] or [self.sources[file]]:
                self._feed(value, name)
            fed_by.update(writers)
        for parent in (parent for parent in task.parents if parent not in fed_by):
            if parent in self.writing and parent not in self.signals:
                self.signals[parent] = self._value(f"{parent} done", 0, parent)
            self._feed(self.signals.get(parent, parent), name)
        return len(task.parents.keys() - fed_by)

    def _bits(self, task: _Task, file: str, size: float | None) -> float:
        if size is not None:
            return 8 * size
        if self.has_sizes and not self.blank_size:
            asked = f"{task.vertex.place}: the file {quoted(file)} has no size, though others do. What is it?"
            raise ImportQuestion.typed(asked, "blanks", "size", ["0"])
        self.remarks[f"Files without a size got size {self.blank_size or 1}"].append(file)
        return 8 * parse_quantity(self.blank_size, "size", {"size": "B"}) if self.blank_size else 1.0

    def _value(self, file: str, size: float, maker: str | None = None) -> str:
        name = self.namer.like(file or "file")
        if name != file:
            self.remarks["Files renamed because their name was taken"].append(name)
        self.graph.vertices.append(
            Vertex(name, attributes={"size": repr(size), "work": "0" if maker else ""})
        )
        if maker:
            self._feed(maker, name)
        return name

    def _feed(self, source: str, target: str) -> None:
        if len(self.graph.edges) >= _MOST_INPUTS:
            raise InputError(f"the tasks have more than {_MOST_INPUTS:,} inputs in all")
        self.graph.edges.append(Edge(source, target, True))
