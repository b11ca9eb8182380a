"""Reading and writing files from Python."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path

from calp_gui.api.arguments import (
    checked_instance,
    checked_mapping,
    checked_number,
    checked_path,
    checked_text,
    described,
    is_collection,
)
from calp_gui.api.scheduling import BuiltSchedule, finished_of
from calp_gui.formats import instance_file, result_file
from calp_gui.formats.files import PathLike, require_ending, write_atomic
from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.model.errors import InputError
from calp_gui.model.instance import MODES, Instance, Mode
from calp_gui.model.solution import Solution


def load(path: PathLike) -> Instance:
    """Reads a `.calp` file; `from_files` reads other formats. InputError names the place and the cause."""
    name = checked_path(path)
    try:
        return instance_file.load(name)
    except InputError as error:
        if name.lower().endswith(".calp") or not Path(name).is_file():
            raise
        raise InputError(f"{error}. For a graph in another format, call from_files(...)") from None


def save(instance: Instance | Solution | BuiltSchedule, path: PathLike, *, trace: bool = False) -> None:
    """Writes an instance, a result or a schedule. On failure any old file stays whole.

    The ending picks the form of a schedule: .json, .csv, .md, an MPI program in .py, or a Gantt chart in
    .svg, .pdf or .png. With `trace`, a .json gets the Trace Event format, which Perfetto opens.
    """
    if isinstance(instance, str | os.PathLike):
        raise InputError("the path comes second, as in save(instance, path)")
    name = checked_path(path)
    if trace and not isinstance(instance, BuiltSchedule):
        raise InputError(f"only a schedule has a trace, not {described(instance)}; call build_schedule first")
    if not isinstance(instance, Solution | BuiltSchedule):
        if hasattr(instance, "_repr_svg_"):
            raise InputError("a figure saves itself; call figure.save(path)")
        instance_file.save(checked_instance(instance, "save"), name)
    elif name.lower().endswith(".calp"):
        raise InputError(f"{name}: a .calp file holds an instance; end the name of an answer in .json")
    elif isinstance(instance, Solution):
        write_atomic(name, result_file.dumps(instance))
    else:
        _save_schedule(instance, name, trace)


def launch_commands(instance: Instance, result: Solution) -> str:
    """The commands that start a language model's pipeline in llama.cpp and in vLLM, as text."""
    from calp_gui.formats.launch_file import launch_text
    from calp_gui.model.verification import first_fault

    instance = checked_instance(instance, "launch_commands")
    if not isinstance(result, Solution):
        raise InputError(f"result must be a result of solve, not {described(result)}")
    if fault := first_fault(instance, result):
        raise InputError(f"the result does not fit the instance: {fault}")
    return launch_text(instance, result)


def from_files(
    network: PathLike | None = None,
    computation: PathLike | None = None,
    *,
    formula: str | None = None,
    place: Mapping[str, object] | None = None,
    sink: object = None,
    place_rest: bool = False,
    default_capacity: float | str | None = None,
    capacity_attribute: str | None = None,
    mode: Mode | None = None,
    default_compute: float | str | None = None,
    delays: bool = False,
    nodes: PathLike | None = None,
    device: str | None = None,
    no_switches: bool = False,
    weights: str | None = None,
    context: int | None = None,
    users: int | None = None,
    measured: Mapping[str, float] | None = None,
    encoding: str | None = None,
    units: Mapping[str, str] | None = None,
    blanks: Mapping[str, float | str] | None = None,
    decimal: str | None = None,
    both_ways: str | None = None,
    names: str | None = None,
    reading: Mapping[str, Mapping[str, object]] | None = None,
) -> Instance:
    """An instance, or a draft, from files that other programs wrote. The options are those of `calp import`.

    `place` gives each source a node or a list of nodes. `reading` says how to read each file, as in
    {"network": {"sheet": "Links", "header_row": 2, "columns": {"lat": "delay (ms)"}}}; also "format",
    "speeds" and "nvlink". `weights`, `context` and `users` describe a language model, and `measured` gives
    nodes the tokens a second that it reached on each alone. `units`, `blanks`, `decimal`, `both_ways` and
    `names` answer what a file leaves open, as the error that asks says. What was assumed or dropped is told
    in one warning, and kept in the notes of the instance.
    """
    from calp_gui.formats.importing.batch import BatchImport

    if computation is not None and formula is not None:
        raise InputError("give either computation or formula, not both")
    if mode is not None and mode not in MODES:
        raise InputError(f"mode must be one of {', '.join(MODES)}, not {described(mode)}")
    model = {"weights": weights, "context": context, "users": users}
    of_all = {"encoding": _text(encoding, "encoding"), "units": units, "blanks": blanks}
    of_all |= {"decimal": decimal, "both_ways": both_ways, "names": names}
    notes: list[str] = []
    try:
        return BatchImport(
            network=None if network is None else checked_path(network, "network"),
            computation=None if computation is None else checked_path(computation, "computation"),
            formula=_text(formula, "formula"),
            place=[
                (str(source), str(node))
                for source, nodes in checked_mapping(place, "place", '{"x": "a", "y": ["b", "c"]}').items()
                for node in (nodes if is_collection(nodes) else [nodes])
            ],
            sink=None if sink is None else str(sink),
            place_rest=place_rest,
            default_capacity=_quantity(default_capacity, "default_capacity"),
            capacity_attribute=_text(capacity_attribute, "capacity_attribute"),
            mode=mode,
            default_compute=_quantity(default_compute, "default_compute"),
            delays=delays,
            no_switches=no_switches,
            nodes=None if nodes is None else checked_path(nodes, "nodes"),
            reading=_read_options(reading, of_all, _text(device, "device"), model),
            measured=[
                (str(node), _quantity(speed, "measured") or "")
                for node, speed in checked_mapping(measured, "measured", '{"laptop": 12.5}').items()
            ],
            option=lambda name: _IN_READING.get(name, name),
            spell=_spelled,
            on_note=lambda origin, note: notes.append(f"{origin}: {note}" if origin else note),
        ).run()
    finally:
        if notes:
            warnings.warn("\n".join(["notes on the import:", *notes]), stacklevel=2)


_MAPPINGS = {"units": ("units", '{"delay": "ms"}'), "blanks": ("blanks", '{"work": 0}')}
_IN_READING = {"speed": 'the "speeds" of reading'}


def _spelled(file: str, option: str, answer: object) -> str:
    return (
        f"reading={ {file: {option: answer}}!r}"
        if option in ("columns", "nvlink")
        else f"{option}={answer!r}"
    )


def _read_options(
    given: object, of_all: Mapping[str, object], device: str | None, model: Mapping[str, object]
) -> dict[str, ReadOptions]:
    example = '{"network": {"sheet": "Links", "header_row": 2, "columns": {"lat": "delay (ms)"}}}'
    by_file = checked_mapping(given, "reading", example)
    options = dict.fromkeys(("network", "nodes", "computation"), ReadOptions())
    own = {"network": {"device": device}, "computation": model, "nodes": {}}
    first = [(file, {k: v for k, v in {**of_all, **own[file]}.items() if v is not None}) for file in options]
    for file, stated in (*first, *by_file.items()):
        stated = dict(checked_mapping(stated, "reading", example))
        if file not in options or not stated.keys() <= {field.name for field in fields(ReadOptions)}:
            raise InputError(f"reading must be like {example}, not {given!r:.200}")
        for key, value in stated.items():
            if key in ("columns", "speeds", "units", "blanks"):
                stated[key] = {
                    str(k): str(v)
                    for k, v in checked_mapping(value, *_MAPPINGS.get(key, ("reading", example))).items()
                }
            elif key in ("context", "users"):
                if checked_number(value, key) % 1:
                    raise InputError(f"{key} must be a whole number, not {value}")
                stated[key] = int(checked_number(value, key))
            else:
                stated[key] = int(checked_number(value, key)) if key == "header_row" else str(value)
        options[file] = replace(options[file], **stated)
    return options


def _text(given: object, name: str) -> str | None:
    return None if given is None else checked_text(given, name)


def _quantity(given: object, name: str) -> str | None:
    return given if given is None or isinstance(given, str) else repr(checked_number(given, name))


def _save_schedule(schedule: BuiltSchedule, path: str, trace: bool) -> None:
    from calp_gui.api.drawing import gantt_picture
    from calp_gui.formats.schedule.exports import BY_ENDING, as_trace

    ending = require_ending(path, [".json"] if trace else [*BY_ENDING, ".svg", ".pdf", ".png"])
    if trace:
        write_atomic(path, as_trace(finished_of(schedule)))
    elif ending in BY_ENDING:
        write_atomic(path, BY_ENDING[ending](finished_of(schedule)))
    else:
        gantt_picture(schedule).save(path)
