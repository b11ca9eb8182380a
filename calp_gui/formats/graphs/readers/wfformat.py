"""WfFormat 1.0 to 1.5, the workflow traces of WfCommons."""

from typing import Any

from calp_gui.formats.graphs.graph import Contents, Item
from calp_gui.formats.graphs.notes import quoted
from calp_gui.formats.graphs.raw_file import RawFile
from calp_gui.formats.graphs.readers.json_values import elements, member, record, records, text_of
from calp_gui.formats.graphs.readers.workflow import WorkflowTask, workflow_graph
from calp_gui.formats.graphs.values.amounts import amount
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import check_counts


def read(file: RawFile) -> Contents:
    """Since version 1.5, files and runs have lists of their own. Before, each task holds them."""
    workflow = record(member(file.json, "workflow"), "workflow")
    inner = "workflow.specification" if member(workflow, "specification") else "workflow"
    specification = record(member(workflow, "specification") or workflow, inner)
    execution = record(member(workflow, "execution"), "workflow.execution")
    files = records(member(specification, "files"), f"{inner}.files")
    bits = {text_of(member(each, "id", "name")): _bits(each, place) for place, each in files}
    ran = records(member(execution, "tasks"), "workflow.execution.tasks")
    runs = {text_of(member(run, "id")): (place, run) for place, run in ran}
    items = records(member(specification, "tasks", "jobs"), f"{inner}.tasks")
    check_counts(functions=len(items))
    keys = [text_of(member(item, "name", "id")) for _, item in items]
    if specification is not workflow or len(set(keys)) < len(keys):
        keys = [text_of(member(item, "id", "name")) for _, item in items]
    tasks, unit_unstated = [], False
    for key, (place, item) in zip(keys, items, strict=True):
        tasks.append(task := _task(key, item, place, *runs.get(key, (place, item))))
        task.reads = {name: bits.get(name) for name in _names(item, "inputFiles", place)}
        task.writes = {name: bits.get(name) for name in _names(item, "outputFiles", place)}
        for at, each in records(member(item, "files"), f"{place}.files"):
            if (link := text_of(member(each, "link")).casefold()) not in ("input", "output"):
                raise InputError(f'{at}: "link" must be "input" or "output", not {quoted(link)}')
            path = text_of(member(each, "path")) + text_of(member(each, "name", "id"))
            (task.reads if link == "input" else task.writes)[path] = _bits(each, at)
            unit_unstated |= member(each, "sizeinbytes") is None and member(each, "size") is not None
    graph = workflow_graph(tasks)
    graph.name = text_of(member(file.json, "name"))
    if unit_unstated:
        graph.notes.append(
            'Each "size" was read as bytes, as WfCommons does when it upgrades such a file, although the '
            "schemas before 1.4 call it KB. If it is KB here, the true rate is 1,000 times lower."
        )
    if member(execution or workflow, "machines"):
        graph.notes.append("The machines that it ran on were not read, as no links are given between them.")
    return Contents("WfFormat", computation=graph, likely_role="computation")


def _task(key: str, item: dict[str, Any], place: str, run_place: str, run: dict[str, Any]) -> WorkflowTask:
    command = member(run, "command")
    program = member(command, "program") if isinstance(command, dict) else None
    op = text_of(member(item, "category") or program)
    return WorkflowTask(
        key,
        place,
        aliases=[text_of(member(item, name)) for name in ("id", "name")],
        op=op if len(op.split()) == 1 else "",  # Nextflow traces hold whole scripts here
        seconds=_number("runtime", member(run, "runtimeinseconds", "runtime"), run_place),
        memory=_memory(run, run_place),
        cores=_number("cores", member(run, "corecount", "cores"), run_place),
        parents=_names(item, "parents", place),
        children=_names(item, "children", place),
    )


def _memory(run: dict[str, Any], place: str) -> float | None:
    """In bytes. Before version 1.4 it is in KB."""
    kilobytes = _number("memory", member(run, "memory"), place)
    return _number("memory", member(run, "memoryinbytes"), place) or (kilobytes and 1000 * kilobytes)


def _names(item: dict[str, Any], key: str, place: str) -> list[str]:
    return [text_of(name) for name in elements(member(item, key.casefold()), f"{place}.{key}")]


def _bits(file: dict[str, Any], place: str) -> float | None:
    size = _number("size", member(file, "sizeinbytes", "size"), place)
    return None if size is None else 8 * size


def _number(name: str, value: Any, place: str) -> float | None:
    return amount(Item(attributes={name: text_of(value)}, place=place), name)
