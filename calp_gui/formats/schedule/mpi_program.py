"""The schedule as an MPI program: the source of `mpi_runtime`, with the schedule as data in it."""

import json
import math
import shlex
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from graphlib import TopologicalSorter
from itertools import groupby, starmap
from pathlib import Path
from typing import get_args

from calp_gui.formats.json_text import one_line
from calp_gui.formats.schedule import mpi_runtime as runtime
from calp_gui.model.embedding import Send, Step, delivered, held_at_start, inputs_read, needed_by
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import short
from calp_gui.model.wording import rate_unit
from calp_gui.schedule.finishing import FinishedSchedule

_PLACE = "# CALP writes the schedule here.\n"
_OPENING = b'"""A schedule from CALP as an MPI program.'
# Results under way. Long delays and batches would otherwise let a quick process fill its memory.
_LEAST_WINDOW, _MOST_WINDOW = 8, 128

_NodeStep = runtime.Source | runtime.Compute | runtime.Send


def dumps(finished: FinishedSchedule) -> str:
    """Names enter only through `repr` and JSON, and never a comment, so none can become code."""
    before, after = Path(runtime.__file__).read_text(encoding="utf-8").split(_PLACE)
    plan = _as_data(finished)
    steps = (f'{node!r}: r"""\n{text}        """' for node, text in plan.steps.items())
    turns = (repr(plan.turns[at : at + 10])[1:-1] for at in range(0, len(plan.turns), 10))
    fields = [
        *(f"{key}={getattr(plan, key)!r}" for key in ("name", "rate", "window")),
        "functions=" + _block("{}", (f"{name!r}: {inputs!r}" for name, inputs in plan.functions.items()), 1),
        "any_order=" + _block("[]", map(repr, plan.any_order), 1),
        "outputs=" + _block("[]", map(repr, plan.outputs), 1),
        "turns=" + _block("[]", turns, 1),
        "steps=" + _block("{}", steps, 1),
    ]
    start = 'if __name__ == "__main__":\n    sys.exit(main(SCHEDULE))\n'
    return f"{before}SCHEDULE = Schedule{_block('()', fields, 0)}\n{after}\n\n{start}"


def check_command(finished: FinishedSchedule, path: str) -> str:
    ranks = len(_steps_by_node(finished))
    return f"mpiexec -n {ranks} python {shlex.quote(path)} --results 1000"


def is_other_code(path: Path) -> bool:
    """Whether the file holds something else than such a program, as the user's own functions."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_OPENING)) not in (_OPENING, b"")
    return False


def _as_data(finished: FinishedSchedule) -> runtime.Schedule:
    instance, schedule = finished.instance, finished.schedule
    bringers = [schedule.events[number] for number in finished.arrays.deliveries[0].tolist()]
    turns = [(key + 1, sum(e.count for e in run)) for key, run in groupby(bringers, lambda e: e.embedding)]
    steps = _steps_by_node(finished)
    made = {step.function for own in steps.values() for step, _ in own}
    inputs = {function.id: function.inputs for function in instance.functions if function.id in made}
    under_way = (schedule.steady_latency or 0.0) * schedule.rate
    return runtime.Schedule(
        name=instance.name or "",
        rate=f"{short(schedule.rate, 5)} {rate_unit(instance)}",
        # The window moves a quarter at a time, and barriers take a while.
        window=min(max(math.ceil(1.5 * under_way), _LEAST_WINDOW), _MOST_WINDOW),
        functions={name: inputs[name] for name in TopologicalSorter(inputs).static_order()},
        any_order=[name for name in inputs if instance.function[name].any_order],
        outputs=[(value.function, value.node) for value in delivered(instance)],
        turns=turns,
        steps={node: "".join(starmap(_line, own)) for node, own in steps.items()},
    )


def _steps_by_node(finished: FinishedSchedule) -> dict[str, list[tuple[_NodeStep, list[int]]]]:
    """Embeddings are numbered from 1, as in the window."""
    instance, born = finished.instance, held_at_start(finished.instance)
    having: dict[Step, set[int]] = defaultdict(set)
    for event in finished.schedule.events:
        having[event.step].add(event.embedding + 1)
    every = set[int]().union(*having.values())
    found: dict[str, dict[_NodeStep, set[int]]] = defaultdict(lambda: defaultdict(set))
    for value in delivered(instance):
        own = found[value.node]  # it takes part, even if it only receives
        if value in born:
            own[runtime.Source(value.function)] |= every
    for step, embeddings in having.items():
        node = step.source if isinstance(step, Send) else step.at
        for value in needed_by(instance, step):
            if value in born:
                found[node][runtime.Source(value.function)] |= embeddings
        found[node][_node_step(instance, step)] |= embeddings
    return {
        node.id: [(step, sorted(found[node.id][step])) for step in sorted(found[node.id], key=_kind)]
        for node in instance.nodes
        if node.id in found and not node.switch
    }


def _kind(step: _NodeStep) -> int:
    return get_args(_NodeStep).index(type(step))


def _node_step(instance: Instance, step: Step) -> _NodeStep:
    if isinstance(step, Send):
        return runtime.Send(step.function, step.bound_for or step.target, step.part)
    read = set(inputs_read(instance, step))
    inputs = tuple(name for name in instance.function[step.function].inputs if name in read)
    return runtime.Compute(step.function, inputs, step.parts, step.part)


def _line(step: _NodeStep, embeddings: list[int]) -> str:
    """JSON escapes quotes and line breaks, so no name can end the raw string in which this stands."""
    defaults = step._field_defaults.items()
    given = {key: value for key, value in step._asdict().items() if (key, value) not in defaults}
    fields = {type(step).__name__.lower(): given.pop("function"), **given, "embeddings": embeddings}
    line = one_line(fields)
    return f"{' ' * 12}{line if line.isprintable() else json.dumps(fields)}\n"


def _block(brackets: str, items: Iterable[str], depth: int) -> str:
    indent = "    " * depth
    lines = "".join(f"{indent}    {item},\n" for item in items)
    return f"{brackets[0]}\n{lines}{indent}{brackets[1]}" if lines else brackets
