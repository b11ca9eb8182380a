"""The bars of the Capacity chart: the load inside each capacity, air time, or what each memory holds."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from textwrap import fill
from typing import Literal

from calp_gui.analysis.air_time import TAKING_TURNS, AirUse, sending_time
from calp_gui.analysis.limiting import air_uses, is_linear, is_on_air, limiting, limiting_air
from calp_gui.analysis.roofline import memory_bound_shares, resource_name, speed_name
from calp_gui.figures.charts.bar_data import Bar, Bars
from calp_gui.figures.names import short_names
from calp_gui.figures.palette import colour_numbers
from calp_gui.model.embedding import Resource, demand, stored
from calp_gui.model.instance import Instance, Ref
from calp_gui.model.solution import ResourceUse, Solution, memory_uses, resource_uses
from calp_gui.model.wording import (
    counted,
    listing,
    memory_text,
    percent_text,
    resource_price_text,
    speed_text,
)

Subject = Literal["load", "air", "memory"]
Items = list[tuple[Ref, ...]]  # what each bar stands for

_LINE = 60  # letters, in a tooltip
_FAR_APART = 10  # times

# Rounding keeps full links from being ordered by their last digits.
ORDERS: dict[str, Callable[[ResourceUse | AirUse], tuple[float, ...]]] = {
    "Limiting first": lambda use: (-round(use.utilisation, 4), -use.price * use.capacity, -use.load),
    "Highest price": lambda use: (-use.price, -use.load),
    "Highest load": lambda use: (-use.load,),
    "Largest capacity": lambda use: (-use.capacity,),
    "Most spare": lambda use: (use.load - use.capacity,),
    "As in the file": lambda _: (),
}


@dataclass(frozen=True, slots=True)
class View:
    order: str = "Limiting first"
    by_embedding: bool = False
    relative: bool = False  # whether every capacity counts as 100%
    subject: Subject = "load"
    tied: frozenset[Resource] = frozenset()  # what limits the rate without a price


def needs_percent(instance: Instance) -> bool:
    """Whether compute and capacity are too far apart for one axis."""
    compute = max((node.compute or 0.0 for node in instance.nodes), default=0.0)
    low, high = sorted((compute, max((link.capacity for link in instance.links), default=0.0)))
    if low and high > _FAR_APART * low:
        return True
    return any(f.work_on for f in instance.functions) or any(n.memory_bandwidth for n in instance.nodes)


def capacity_bars(instance: Instance, solution: Solution, view: View) -> tuple[Bars, Items]:
    by_embedding = view.by_embedding and view.subject != "memory"  # embeddings share what a node stores
    chart, items = (_air_bars if view.subject == "air" else _resource_bars)(instance, solution, view)
    return _with_series(chart, instance, solution, by_embedding), items


def _resource_bars(instance: Instance, solution: Solution, view: View) -> tuple[Bars, Items]:
    memory = view.subject == "memory"
    full = {use.resource for use in limiting(instance, solution)}
    tied = view.tied - full
    uses = sorted((memory_uses if memory else resource_uses)(instance, solution), key=ORDERS[view.order])
    if view.order == View().order:  # a link on a channel limits without being full, and a tie without a price
        uses.sort(key=lambda use: (use.resource not in full, use.resource not in tied))
    stacks = _memory_stacks(instance, solution) if memory else _stacks(instance, solution, view.by_embedding)
    priced = is_linear(instance) and not memory
    dearest = {use.resource.kind: use.price for use in sorted(uses, key=lambda use: use.price)}
    bars = []
    for use in uses:
        scale = 100 / use.capacity if view.relative and use.capacity else 1.0
        segments = tuple((n, load * scale) for n, load in sorted(stacks[use.resource].items()) if load)
        note = "" if use.capacity or memory else "down" if use.resource.kind == "link" else "forwards"
        if use.resource in full:
            price = resource_price_text(instance, use.resource.kind, use.price, 3, dearest[use.resource.kind])
            note = "air full" if is_on_air(instance, use.resource) else price if priced else "full"
        label, details = _label(instance, solution, use.resource), _details(instance, solution, use)
        if use.resource in tied:
            note, details = "tie", f"{details}\nIn a tie: it limits the rate too, though its price is 0"
        limits = use.resource in full or use.resource in tied
        worded = None if view.relative else partial(_amount_text, instance, use.resource.kind)
        bars.append(Bar(label, use.capacity * scale, segments, note, details, limits, worded))
    unit = "" if view.relative else _speed_units(instance)
    caption = f"Load within capacity{f', in {unit}' * bool(unit)}{'; price in red' * priced}."
    kinds = ("Load", "Load that limits the rate")
    if memory:
        unit = "" if view.relative else instance.unit("memory")
        caption, kinds = f"Memory in use{f', in {unit}' * bool(unit)}.", ("In use", "Full")
    return Bars(caption, bars, suffix="%" * view.relative, kinds=kinds), [(use.resource.ref,) for use in uses]


def _amount_text(instance: Instance, kind: str, amount: float) -> str:
    return memory_text(instance, amount) if kind == "memory" else speed_text(instance, kind, amount)


def _speed_units(instance: Instance) -> str:
    """Such as "bit/s or FLOP/s": links and nodes share the axis."""
    kinds = ["size"] + ["work"] * any(node.compute for node in instance.nodes)
    time = instance.unit("time") or "s"
    names = [f"{instance.unit(kind) or kind}/{time}" for kind in kinds]
    return listing(names, "or") if any(map(instance.unit, kinds)) else ""


def _air_bars(instance: Instance, solution: Solution, view: View) -> tuple[Bars, Items]:
    uses = sorted(air_uses(instance, solution), key=ORDERS[view.order])
    stacks = _stacks(instance, solution, view.by_embedding)
    full = {air.channel for air in limiting_air(instance, solution)}
    bars = []
    for air in uses:
        times: dict[int, float] = defaultdict(float)
        for link in air.links:
            for series, load in stacks[Resource("link", link)].items():
                times[series] += load / instance.links[link].capacity
        # Across channels some links send together, so each series gets its share of the time that they take.
        total = sum(times.values())
        segments = tuple((n, 100 * air.load * time / total) for n, time in sorted(times.items()) if time)
        label = ("across", "channels") if air.channel is None else tuple(air.channel.rsplit(" ", 1))
        limits = air.channel in full
        bars.append(
            Bar(label, 100.0, segments, "full" * limits, _air_details(instance, solution, air), limits)
        )
    caption = "Air time by channel."
    if full == {None} and not any(air.is_full for air in uses if air.channel is not None):
        caption = "No channel is full, but their links must take turns, and that fills the air."
    kinds = ("Air time", "Air time that limits the rate")
    return Bars(caption, bars, suffix="%", kinds=kinds), [air.refs for air in uses]


def _with_series(chart: Bars, instance: Instance, solution: Solution, by_embedding: bool) -> Bars:
    """Functions have the colours and short names that they have on the canvases."""
    if by_embedding:
        return replace(chart, series=[f"#{number + 1}" for number in range(len(solution.embeddings))])
    names, brief = tuple(instance.function), short_names(tuple(instance.function))
    captions = [brief.get(name, name) for name in names]
    return replace(chart, series=names, colours=colour_numbers(instance.functions), captions=captions)


def _memory_stacks(instance: Instance, solution: Solution) -> dict[Resource, dict[int, float]]:
    place = {function.id: number for number, function in enumerate(instance.functions)}
    held = stored(instance, (step for embedding in solution.embeddings for step in embedding.computes))
    return {
        Resource("memory", node): {place[name]: amount for name, amount in held.get(node, {}).items()}
        for node in instance.node
    }


def _stacks(instance: Instance, solution: Solution, by_embedding: bool) -> dict[Resource, dict[int, float]]:
    place = {function.id: number for number, function in enumerate(instance.functions)}
    stacks: dict[Resource, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for number, embedding in enumerate(solution.embeddings):
        for step in embedding.steps:
            if taken := demand(instance, step):
                series = number if by_embedding else place[step.function]
                stacks[taken[0]][series] += embedding.rate * taken[1]
    return stacks


def _label(instance: Instance, solution: Solution, resource: Resource) -> tuple[str, ...]:
    if resource.kind == "memory":
        return (resource.node,)
    if resource.kind == "node":
        reads = speed_name(instance, solution, resource.node) == "memory bandwidth"
        return resource.node, "bandwidth" if reads else "compute"
    name = resource.name(instance)
    link = instance.links[resource.link]
    first = link.target if resource.back else link.source
    return (name,) if len(name) <= 7 else (first, name.removeprefix(first))


def _details(instance: Instance, solution: Solution, use: ResourceUse) -> str:
    if use.resource.kind == "memory":
        used, limit = memory_text(instance, use.load), memory_text(instance, use.capacity)
        return f"{use.resource.name(instance)}\n{used} of {limit} ({use.utilisation:.0%})"
    used, limit = (speed_text(instance, use.resource.kind, amount, 4) for amount in (use.load, use.capacity))
    load = f"Load {used} of {limit} ({use.utilisation:.0%})"
    price = resource_price_text(instance, use.resource.kind, use.price, 4)
    lines = [resource_name(instance, solution, use.resource), f"{load}, price {price}"]
    if is_on_air(instance, use.resource):
        lines.append(f"Takes turns on {listing(instance.links[use.resource.link].channels, most=4)}")
    elif use.resource.kind == "node" and (
        share := memory_bound_shares(instance, solution).get(use.resource.node)
    ):
        lines.append(
            f"{percent_text(share)} of the load waits for memory; the figures are in units of compute"
        )
    return "\n".join(lines)


def _air_details(instance: Instance, solution: Solution, air: AirUse) -> str:
    times = sorted(((sending_time(instance, solution, n), n) for n in air.links), key=lambda pair: -pair[0])
    busiest = [f"{instance.link_name(link)} {percent_text(time)}" for time, link in times if time]
    lines = [air.name, f"Busy {air.load:.0%} of the time, {counted(len(air.links), 'link')}"]
    lines += [f"Sending: {listing(busiest, most=4)}"] * bool(busiest)
    return "\n".join(lines + [fill(TAKING_TURNS, _LINE)] * (air.channel is None))
