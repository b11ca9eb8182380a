"""A solution in plain words, the same on the command line and in the window."""

from collections import defaultdict
from collections.abc import Sequence

from calp_gui.model.embedding import Compute, Embedding, Send, in_order
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import short, short_interval, small_fraction
from calp_gui.model.solution import Solution

_ENDINGS = {
    "stopped": "Stopped early",
    "time limit": "The time limit ended the search",
    "exhausted": "Not proven highest",
    "finished": "Not proven highest",
}


def listing(names: Sequence[str], joint: str = "and", most: int = 6) -> str:
    """Such as "a, b and c", or "a, b and 7 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return f"{', '.join(names[:-1])} {joint} {names[-1]}" if len(names) > 1 else "".join(names)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rate_unit(instance: Instance) -> str:
    return f"results/{instance.unit('time') or 's'}"


def rate_text(instance: Instance, solution: Solution) -> str:
    """Such as "0.66667 (2/3) results/s"."""
    if solution.rate is None:
        return "Unbounded"
    fraction = small_fraction(solution.rate)
    return f"{short(solution.rate, 5)}{f' ({fraction})' if fraction else ''} {rate_unit(instance)}"


def certainty_text(solution: Solution) -> str:
    """How sure the rate is, or why it is zero or unbounded."""
    among = " when each function is computed only once" if solution.embedding_class == "restricted" else ""
    if solution.status == "zero":
        return f"No result can be delivered: {solution.reason}"
    if solution.rate is None:
        return f"Nothing limits the rate: {solution.reason}"
    if solution.status == "optimal":
        return f"Proven optimal{among}"
    if solution.upper_bound is None:
        return f"{_ENDINGS[solution.ending]}: no upper bound is known"
    low, high = short_interval(solution.rate, solution.upper_bound)
    return f"{_ENDINGS[solution.ending]}: the best rate{among} is between {low} and {high}"


def steps_text(instance: Instance, embedding: Embedding) -> list[str]:
    """One line a step, in an order that can be carried out. A value's hops along one path share a line."""
    steps = in_order(instance, embedding)
    onward: dict[tuple[str, str], list[Send]] = defaultdict(list)
    for send in embedding.sends:
        onward[send.function, send.source].append(send)
    read = {(name, c.at) for c in embedding.computes for name in instance.function[c.function].inputs}
    read.update((output.function, output.at or "") for output in instance.outputs)
    lines, told = [], set()
    for step in steps:
        if isinstance(step, Compute):
            inputs = listing(list(dict.fromkeys(instance.function[step.function].inputs)), most=12)
            lines.append(f"{step.at} computes {step.function} from {inputs}")
        elif step not in told:
            path = [step]
            while (end := (step.function, path[-1].target)) not in read and len(onward[end]) == 1:
                path += onward[end]
            told.update(path)
            via = f" via {', '.join(hop.target for hop in path[:-1])}" if len(path) > 1 else ""
            lines.append(f"{step.source} sends {step.function} to {path[-1].target}{via}")
    return lines
