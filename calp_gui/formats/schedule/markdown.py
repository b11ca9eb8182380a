"""A plan per node, for the person who deploys a schedule."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cache, partial

from calp_gui.model.embedding import Send, Step, stored
from calp_gui.model.timing import delay
from calp_gui.model.wording import memory_text
from calp_gui.schedule.finishing import FinishedSchedule
from calp_gui.schedule.wording import (
    STEADY_LATENCY,
    buffer_text,
    cadence_text,
    figures,
    goal_text,
    remarks_text,
    symbols_text,
    time_unit,
)

_MARKUP = re.compile(r"[\\`*_\[\]<>|#~&$!]")
_DIGITS = 12
_HEADER = [
    "| Start | End | Action | Value | Details | Symbols | Embedding |",
    "|--:|--:|---|---|---|---|--:|",
]


def dumps(finished: FinishedSchedule) -> str:
    instance, schedule = finished.instance, finished.schedule
    factor, unit = time_unit(instance, finished.results.filled)
    period = f"{schedule.period * factor:.{_DIGITS}g} {_text(unit)}"
    lines = [
        f"# Schedule for {_text(instance.name)}" if instance.name else "# Schedule",
        "",
        f"{_text(cadence_text(finished))}. {remarks_text(finished)}".rstrip(),
        "",
        *(f"- {name}: {_text(value)}" for name, value in figures(finished).items()),
        "",
        f"Steady latency: {STEADY_LATENCY[0].lower()}{STEADY_LATENCY[1:]}",
        "",
        "The tables follow the symbols of the first period. To do a row again, add the period "
        f"({period}) to its times and {schedule.results_per_period} to its symbols. "
        "A row handles its symbols one after another at an even pace. A node uses all its links at once.",
    ]
    if instance.channels:
        lines[-1] += " But links that share a channel take turns, so their nodes must keep to these times."
    if any(map(goal_text, finished.arrays.steps)):
        lines[-1] += " A switch passes each copy on towards the node that it is for."
    if finished.arrays.delay.any():
        lines[-1] += " A value is received as much later than it is sent as its link's delay says."
    duties = _duties(finished)
    held = stored(instance, (step for step in finished.arrays.steps if not isinstance(step, Send)))
    for node in instance.nodes:
        if node.id in duties:
            lines += [
                "",
                f"## {_text(node.id)}",
                "",
                *_roles(finished, node.id, sum(held.get(node.id, {}).values())),
                "",
                *_HEADER,
            ]
            lines += [row for _, row in sorted(duties[node.id], key=lambda duty: duty[0])]
    if idle := [_text(node.id) for node in instance.nodes if node.id not in duties]:
        lines += ["", "## Nodes with nothing to do", "", ", ".join(idle) + "."]
    return "\n".join(lines) + "\n"


def _roles(finished: FinishedSchedule, node: str, memory: float) -> list[str]:
    roles = {
        "Source of": [f.id for f in finished.instance.needed if f.is_source and node in (f.at or ())],
        "Delivers": [output.function for output in finished.instance.outputs if output.at == node],
        "Memory for its functions": [memory_text(finished.instance, memory)] if memory else [],
        "Peak buffer": [buffer_text(finished, node)],
    }
    return [f"- {role}: {_text(', '.join(names))}" for role, names in roles.items() if names]


def _duties(finished: FinishedSchedule) -> dict[str, list[tuple[float, str]]]:
    """Each node's rows, with their start."""
    duties, describe = defaultdict(list), cache(partial(_described, finished))
    factor, name = time_unit(finished.instance, finished.results.filled)
    unit = _text(name)
    for event in finished.schedule.events:
        for node, later, cells in describe(event.embedding, event.step):
            start, end = (event.start + later) * factor, (event.end + later) * factor
            times = f"{start:.{_DIGITS}g} {unit} | {end:.{_DIGITS}g} {unit}"
            duties[node].append(
                (start, f"| {times} | {cells} | {symbols_text(event)} | {event.embedding + 1} |")
            )
    return dict(duties)


def _described(finished: FinishedSchedule, embedding: int, step: Step) -> list[tuple[str, float, str]]:
    """For each node that takes part: how much later it does so, and its action, value and details."""
    words, instance = finished.words[embedding], finished.instance
    if isinstance(step, Send):
        way = f"on link {step.link}{goal_text(step)}"
        rows = [
            (step.source, 0.0, "send", f"to {step.target} {way}"),
            (step.target, delay(instance, step), "receive", f"from {step.source} {way}"),
        ]
    else:
        parts = (words.value(replace(step, part=part)) for part in step.parts)
        inputs = step.inputs if step.inputs is not None else instance.function[step.function].inputs
        rows = [(step.at, 0.0, "compute", f"from {', '.join((*parts, *inputs))}")]
    value = _text(words.value(step))
    return [(node, later, f"{action} | {value} | {_text(details)}") for node, later, action, details in rows]


def _text(name: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", " ".join(name.splitlines()))
