"""Two designs in words: the verdict, each one's figures, and what differs, with alike changes said once."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from calp_gui.analysis.designs import Design, DesignPair, ceiling
from calp_gui.model.alike import alike_links, alike_nodes
from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.changes import Change
from calp_gui.model.collectives import bandwidth
from calp_gui.model.instance import Instance, Ref
from calp_gui.model.language.speed import conversation_speed
from calp_gui.model.numbers import short, short_interval
from calp_gui.model.units import quantity_text
from calp_gui.model.wording import bandwidth_text, counted, listing, ranges_text
from calp_gui.report.limits import limit_line
from calp_gui.report.verdict import judge, latency_span

_MOST_NAMED = 3
_RESULT_KEYS = ("", "inputs", "op")  # an item that comes or goes has no key


class Figures(NamedTuple):
    name: str
    rate: str
    status: str
    latency: str
    limit: str


class Difference(NamedTuple):
    text: str
    refs: tuple[Ref, ...]  # in the second design


def figures(design: Design) -> Figures:
    instance, solution = design.instance, design.solution
    said, span = judge(instance, solution), latency_span(instance, solution)
    limit = limit_line(instance, solution, design.ties, _MOST_NAMED) if solution.embeddings else said.advice
    rate = f"{said.figure} {said.unit}"
    if instance.batch and solution.rate and (found := bandwidth(instance, solution.rate)):
        rate += f", busbw {bandwidth_text(instance, found.busbw)} for large buffers"
    return Figures(design.name, rate, said.status, span and f"Latency {span}", limit)


def verdict(pair: DesignPair) -> str:
    """It claims no more than the bounds prove."""
    before, after = (conversation_speed(design.instance, design.solution) for design in (pair.a, pair.b))
    if before and after:
        first, second = (design.phrase or design.name for design in (pair.a, pair.b))
        return (
            f"One conversation gets about {short(after, 3)} tokens/s in the plan for {second}, "
            f"and {short(before, 3)} in that for {first}."
        )
    if pair.obstacle:
        return f"The rates do not compare, as {pair.obstacle}."
    once = ", with each function computed once" * (pair.a.solution.embedding_class == "restricted")
    other = any(one.kind in ("function", "output") and one.key in _RESULT_KEYS for one in pair.changes)
    return (
        f"{_ranking(pair)}{once}." + " Their computations differ, so a result is not the same thing." * other
    )


def _ranking(pair: DesignPair) -> str:
    (a, b), higher = pair.outcomes, pair.higher
    first, second = (design.phrase or design.name for design in (pair.a, pair.b))
    if higher is None:
        return "It is not proven which has the higher rate: neither reaches more than the other may"
    if higher == "neither":
        return "Both designs have the same rate"
    amount, way = "", "higher" if higher == "b" else "lower"
    if a.proven and b.proven:
        if 0 < a.rate < math.inf and b.rate < math.inf:
            amount = f"{short(100 * abs(b.rate / a.rate - 1))}% "
    else:
        reached, bound = (b.rate, ceiling(a).rate) if higher == "b" else (ceiling(b).rate, a.rate)
        if 0 < bound < math.inf and reached < math.inf:
            least = 100 * abs(reached / bound - 1)
            amount = f"at least {short_interval(least, least, 3)[0]}% "
    return f"The rate of {second} is {amount}{way} than that of {first}"


def differences(pair: DesignPair) -> list[Difference]:
    """A line for all items that changed in one way. What bears on the answer comes first."""
    a, b = pair.a.instance, pair.b.instance
    alike: dict[Change, list[Change]] = defaultdict(list)
    for change in sorted(pair.changes, key=_changes_no_answer):
        alike[change._replace(old=None, new=None)].append(change)
    lines = []
    for (kind, how, _, _, key, before, after), same in alike.items():
        refs = [ref for change in same if (ref := change.new or change.old)]
        names = _names(a if how == "removed" else b, kind, refs, placed=how != "changed")
        if how == "changed":
            old, new = _value_texts(pair, kind, key, before, after)
            text = f"{names}: {key.replace('_', ' ')} {old} → {new}"
        else:
            text = f"{how.capitalize()} {names}"
        lines.append(Difference(text, tuple(refs) if how != "removed" else ()))
    return lines


def _changes_no_answer(change: Change) -> bool:
    return any(one.key == change.key and not one.affects_answer for one in ATTRIBUTES.get(change.kind, ()))


def _names(instance: Instance, kind: str, refs: Sequence[Ref], placed: bool) -> str:
    keys: list[Any] = [ref.key for ref in refs]
    if not keys:
        return kind.capitalize()
    if kind == "function":
        return f"function{'s' * (len(keys) > 1)} {ranges_text(keys, _MOST_NAMED)}"
    if kind == "output":
        names = [
            output.function + f" at {output.at}" * placed
            for output in map(instance.outputs.__getitem__, keys)
        ]
    else:
        names = [group.name for group in (alike_links if kind == "link" else alike_nodes)(instance, keys)]
    if len(names) > _MOST_NAMED:
        return counted(len(keys), kind)
    return f"{kind}{'s' * (len(keys) > 1)} " * (len(names) == len(keys)) + listing(names)


def _value_texts(pair: DesignPair, kind: str, key: str, before: Any, after: Any) -> tuple[str, str]:
    """With as many digits as it takes to tell the two apart."""

    def texts() -> Iterator[tuple[str, str]]:
        for digits in range(4, 18):
            yield (
                _text(pair.a.instance, kind, key, before, digits),
                _text(pair.b.instance, kind, key, after, digits),
            )

    return next((both for both in texts() if both[0] != both[1]), (str(before), str(after)))


def _text(instance: Instance, kind: str, key: str, value: Any, digits: int) -> str:
    attribute = next((one for one in ATTRIBUTES.get(kind, ()) if one.key == key), None)
    if value is None:
        return attribute.unset if attribute else "any node" if key == "at" else "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key == "batch":
        return f"{value:,}"
    if isinstance(value, str):
        return value or "none"
    if attribute and attribute.form == "amounts":
        value = tuple(f"{_text(instance, kind, 'work', work, digits)} on {name}" for name, work in value)
    if isinstance(value, tuple):
        return listing(value, most=digits) or "none"
    unit = attribute.unit if attribute else ""
    return quantity_text(value, unit, dict(instance.units), digits) if unit else short(value, digits)
