"""Tasks that read and write files, as a graph of functions."""

from collections import defaultdict
from dataclasses import dataclass, field

from calp_gui.formats.graphs.graph import Edge, Graph, Vertex
from calp_gui.formats.graphs.notes import listed, quoted
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import MOST
from calp_gui.model.names import Namer
from calp_gui.model.wording import counted

_MOST_INPUTS = 1_000_000


@dataclass
class WorkflowTask:
    id: str
    place: str
    aliases: list[str]  # other names by which parents and children may be listed
    op: str
    seconds: float | None
    memory: float | None  # in bytes
    cores: float | None
    parents: list[str]
    children: list[str]
    reads: dict[str, float | None] = field(default_factory=dict)  # each file's size in bits, if known
    writes: dict[str, float | None] = field(default_factory=dict)


def workflow_graph(tasks: list[WorkflowTask]) -> Graph:
    """Input files are sources and final files outputs. A task that writes one file stands for that file."""
    return _Builder(tasks).build()


def _parents(tasks: list[WorkflowTask]) -> dict[str, dict[str, None]]:
    known = {alias: t.id for t in tasks for alias in t.aliases} | {t.id: t.id for t in tasks}
    parents: dict[str, dict[str, None]] = {task.id: {} for task in tasks}
    for task in tasks:
        for name in task.parents + task.children:
            if name not in known:
                raise InputError(f"{task.place}: names the unknown task {quoted(name)}")
        parents[task.id].update(dict.fromkeys(known[name] for name in task.parents))
        for name in task.children:
            parents[known[name]][task.id] = None
    return parents


class _Builder:
    def __init__(self, tasks: list[WorkflowTask]) -> None:
        self.tasks = {task.id: task for task in tasks}
        self.parents = _parents(tasks)
        self.graph = Graph(attributes={"size_unit": "bit", "time_unit": "s"})
        if any(task.seconds is not None for task in tasks):
            self.graph.attributes["work_unit"] = "s"
        if any(task.memory for task in tasks):
            self.graph.attributes["memory_unit"] = "B"
        self.namer = Namer(self.tasks)
        self.written: dict[str, dict[str, Vertex]] = defaultdict(dict)  # by file, then by task
        self.sources: dict[str, Vertex] = {}
        self.signals: dict[str, Vertex] = {}
        self.renamed: list[str] = []
        self.unsized: list[str] = []
        self.orderings = 0

    def add_task(self, task: WorkflowTask) -> None:
        sizes = {file: self._size(file, bits) for file, bits in task.writes.items()}
        work = "" if task.seconds is None else repr(task.seconds)
        attributes = {"size": repr(sum(sizes.values())), "work": work, "op": task.op}
        if task.memory:
            attributes["memory"] = repr(task.memory)
        vertex = Vertex(task.id, attributes=attributes, place=task.place)
        self.graph.vertices.append(vertex)
        for file, size in sizes.items():
            self.written[file][task.id] = vertex if len(sizes) == 1 else self._value(file, size, task.id)

    def connect(self, task: WorkflowTask) -> None:
        parents = self.parents[task.id]
        fed_by: set[str] = set()
        for file, bits in task.reads.items():
            copies = self.written.get(file, {})
            # If several tasks write a file of one name, a task reads the copy that its parents wrote.
            writers = [name for name in copies if name in parents]
            if not writers and task.id not in copies:
                writers = list(copies)
            if not writers and file not in self.sources:
                self.sources[file] = self._value(file, self._size(file, bits))
            for vertex in [copies[name] for name in writers] or [self.sources[file]]:
                self._feed(vertex.id, task.id)
            fed_by.update(writers)
        for parent in parents:
            if parent not in fed_by:
                self.orderings += 1
                if self.tasks[parent].writes and parent not in self.signals:
                    self.signals[parent] = self._value(f"{parent} done", 0, parent)
                self._feed(self.signals[parent].id if parent in self.signals else parent, task.id)

    def build(self) -> Graph:
        graph, tasks = self.graph, self.tasks.values()
        for step in (self.add_task, self.connect):
            for task in tasks:
                step(task)
        if (count := len(graph.vertices)) > MOST["functions"]:
            raise InputError(
                f"the {len(self.tasks):,} tasks and their files make {count:,} functions, more than the "
                f"limit of {MOST['functions']:,}; list files that travel together as one"
            )
        signals = {vertex.id for vertex in self.signals.values()}
        read = {edge.source for edge in graph.edges if edge.target not in signals}
        for vertex in graph.vertices:
            if vertex.id not in read:
                vertex.attributes["output"] = "true"
        graph.notes.append(
            f"Read {counted(len(tasks), 'task')} and {counted(len(self.sources), 'input file')}. "
            "Sizes are in bits, and a task's work is its run time in seconds, or 1 where none is given."
        )
        remarks = {
            "Each file of a task that writes several is a function with work 0": [
                task.id for task in tasks if len(task.writes) > 1
            ],
            "Last tasks that write no file are outputs of size 0": [
                task.id for task in tasks if not task.writes and task.id not in read
            ],
            "Files that several tasks write are separate values": [
                file for file, copies in self.written.items() if len(copies) > 1
            ],
            "The work of a task on several cores is its run time, not that times its cores": [
                task.id for task in tasks if (task.cores or 0) > 1
            ],
            "Files without a size got size 1": self.unsized,
            "Files renamed because their name was taken": self.renamed,
        }
        graph.notes += [f"{text}: {listed(map(quoted, names))}." for text, names in remarks.items() if names]
        if self.orderings:
            graph.notes.append(
                f"Kept {counted(self.orderings, 'parent')} that pass no file as inputs of size 0."
            )
        return graph

    def _size(self, file: str, bits: float | None) -> float:
        if bits is None:
            self.unsized.append(file)
        return 1.0 if bits is None else bits

    def _value(self, file: str, size: float, maker: str | None = None) -> Vertex:
        vertex = Vertex(self.namer.like(file or "file"), attributes={"size": repr(size)})
        if vertex.id != file:
            self.renamed.append(vertex.id)
        self.graph.vertices.append(vertex)
        if maker is not None:
            vertex.attributes["work"] = "0"
            self._feed(maker, vertex.id)
        return vertex

    def _feed(self, source: str, target: str) -> None:
        if len(self.graph.edges) >= _MOST_INPUTS:
            raise InputError(f"the tasks have more than {_MOST_INPUTS:,} inputs in all")
        self.graph.edges.append(Edge(source, target, True))
