"""A solution in plain words, the same on the command line and in the window."""

import re
from collections.abc import Sequence

from calp_gui.model.attributes import attribute
from calp_gui.model.collectives import Bandwidth, is_chunked
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.language.chain import load_of
from calp_gui.model.numbers import parse, short, small_fraction
from calp_gui.model.solution import Solution
from calp_gui.model.units import bytes_in, price_text, quantity_text, seconds_in

ALONE = "An embedding's latency is that of a result that travels alone."
_NUMBERED = re.compile(r"(|.*[^0-9])([0-9]{1,9})([^0-9]*)")
_COUNTABLE = ("layer", "block", "stage", "step", "level", "round", "task", "shard", "expert", "filter")


def listing(names: Sequence[str], joint: str = "and", most: int = 6) -> str:
    """Such as "a, b and c", or "a, b and 7 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return f"{', '.join(names[:-1])} {joint} {names[-1]}" if len(names) > 1 else "".join(names)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent_text(share: float) -> str:
    """Such as "78%". What is neither none nor all never reads as 0% or 100%."""
    if 0.01 <= share < 0.99 or share >= 1 - 1e-6:
        return f"{share:.0%}"
    return f"{min(share, 0.999):.1%}" if share >= 0.001 else "<0.1%" if share else "0%"


def result_noun(instance: Instance) -> str:
    return "chunk" if is_chunked(instance) and instance.batch != 1 else "result"


def rate_unit(instance: Instance) -> str:
    time = instance.unit("time") or "s"
    if load := load_of(instance):  # or it would be taken for the speed of one
        return f"{'tokens' if load.users == 1 else 'results'}/{time} over all conversations"
    return f"{result_noun(instance)}s/{time}"


def rate_text(instance: Instance, solution: Solution) -> str:
    """Such as "0.66667 (2/3) results/s"."""
    if solution.rate is None:
        return "Unbounded"
    fraction = small_fraction(solution.rate)
    return f"{short(solution.rate, 5)}{f' ({fraction})' if fraction else ''} {rate_unit(instance)}"


def duration_text(instance: Instance, time: float, digits: int = 3) -> str:
    """Such as "3.2 ms"."""
    return quantity_text(time, "time", dict(instance.units), digits)


def memory_text(instance: Instance, amount: float) -> str:
    return quantity_text(amount, "memory", dict(instance.units))


def size_text(instance: Instance, size: float, digits: int = 3) -> str:
    """Of a value, a buffer or traffic."""
    return quantity_text(size, "size", dict(instance.units), digits)


def bandwidth_text(instance: Instance, value: float, digits: int = 4) -> str:
    """In bytes a second, as nccl-tests gives it, where the document's units convert to that."""
    size, time = bytes_in(instance.unit("size")), seconds_in(instance.unit("time") or "s")
    if size and time:
        return quantity_text(value * size / time, "size/time", {"size": "B"}, digits)
    return quantity_text(value, "size/time", dict(instance.units), digits)


def bandwidth_scale(instance: Instance, highest: float) -> tuple[float, str]:
    """The factor to a unit in which bandwidths up to this one read well, and that unit."""
    if not (bytes_in(instance.unit("size")) and seconds_in(instance.unit("time") or "s")):
        return 1.0, instance.unit("size") and f"{instance.unit('size')}/{instance.unit('time') or 's'}"
    number, _, unit = bandwidth_text(instance, highest, 12).rpartition(" ")
    return parse(number) / highest, unit


def bandwidths_text(instance: Instance, found: Bandwidth) -> str:
    return f"algbw {bandwidth_text(instance, found.algbw)}, busbw {bandwidth_text(instance, found.busbw)}"


def work_text(instance: Instance, work: float) -> str:
    return quantity_text(work, "work", dict(instance.units))


def speed_text(instance: Instance, kind: str, speed: float, digits: int = 3) -> str:
    """A capacity, load or compute limit, by the `kind` of its resource: "link" or "node"."""
    return quantity_text(speed, "size/time" if kind == "link" else "work/time", dict(instance.units), digits)


def resource_price_text(
    instance: Instance, kind: str, price: float, digits: int = 3, dearest: float = 0.0
) -> str:
    """By the `kind` of the resource: "link" or "node"."""
    return price_text(price, "size" if kind == "link" else "work", dict(instance.units), digits, dearest)


def limits_text(instance: Instance, limits: Limits) -> str:
    """Such as "1 embedding, 5 ms"; empty without limits."""
    texts = [] if limits.embeddings is None else [counted(limits.embeddings, "embedding")]
    texts = ["a pipeline"] if limits.pipeline else texts
    texts += [] if limits.latency is None else [quantity_text(limits.latency, "time", dict(instance.units))]
    return ", ".join(texts)


def shows_latency(instance: Instance) -> bool:
    """Without delays or a limit on it, latency is only the time to send one value, which tells little."""
    return not instance.used_attributes.isdisjoint(
        (attribute("link", "delay"), attribute("limits", "latency"))
    )


def follows(earlier: str, later: str) -> bool:
    """Whether the names differ only in a number that goes up by one, as "layer9" and "layer10" do."""
    first, second = _NUMBERED.fullmatch(earlier), _NUMBERED.fullmatch(later)
    if not first or not second:
        return False
    return first.group(1, 3) == second.group(1, 3) and int(first[2]) + 1 == int(second[2])


def numbered_runs(names: Sequence[str]) -> list[Sequence[str]]:
    """The names in their order, alone or in runs of three or more that follow one another."""
    runs: list[list[str]] = []
    for name in names:
        if runs and follows(runs[-1][-1], name):
            runs[-1].append(name)
        else:
            runs.append([name])
    return [piece for run in runs for piece in ([run] if len(run) > 2 else [[name] for name in run])]


def ranges_text(names: Sequence[str], most: int = 6) -> str:
    """Such as "embed, layers 0 to 11 and head", or "x1 to x8"."""
    runs = numbered_runs(names)
    if len(runs) > most:
        return f"{', '.join(map(_run_text, runs[: most - 1]))} and {sum(map(len, runs[most - 1 :]))} more"
    return listing([_run_text(run) for run in runs], most=most)


def _run_text(run: Sequence[str]) -> str:
    first, last = _NUMBERED.fullmatch(run[0]), _NUMBERED.fullmatch(run[-1])
    if len(run) == 1 or not first or not last:
        return run[0]
    noun = first[1].rstrip(" _-.")
    if noun.lower() in _COUNTABLE and not first[3]:
        return f"{noun}s {int(first[2])} to {int(last[2])}"
    return f"{run[0]} to {run[-1]}"
