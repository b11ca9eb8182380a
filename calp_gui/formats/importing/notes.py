"""Wording that the notes of an import share."""

from collections.abc import Iterable

from calp_gui.model.instance import Instance

_MOST_LISTED = 8
_LONGEST = 80


def counted(count: int, thing: str) -> str:
    """Such as "1 link" or "1,200 links"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= _LONGEST else f'"{text[:_LONGEST]}…"'


def listed(items: Iterable[str]) -> str:
    """The first few distinct items, and how many more there are."""
    distinct = list(dict.fromkeys(items))
    more = len(distinct) - _MOST_LISTED
    return ", ".join(distinct[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def summary(instance: Instance) -> str:
    """Such as "34 nodes, 52 links"."""
    parts = []
    if instance.nodes:
        parts.append(f"{counted(len(instance.nodes), 'node')}, {counted(len(instance.links), 'link')}")
    if instance.functions:
        sources = counted(sum(function.is_source for function in instance.functions), "source")
        functions, outputs = (
            counted(len(instance.functions), "function"),
            counted(len(instance.outputs), "output"),
        )
        parts.append(f"{functions} ({sources}), {outputs}")
    return "; ".join(parts)
