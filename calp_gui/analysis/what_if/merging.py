"""Findings on alike items as one row, where the row's figures are those of each."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Basis, Finding
from calp_gui.model.alike import FEWEST, Alike, alike_links, alike_nodes
from calp_gui.model.instance import Instance

_BASES: dict[Basis, str] = {
    "solved": "solved",
    "symmetric": "by symmetry",
    "avoidable": "by a plan without it",
    "indispensable": "by what it holds",
    "unsolved": "not solved",
}


def merged(instance: Instance, before: Outcome, rows: Iterable[Finding]) -> Iterator[Finding]:
    figures = cache(lambda outcome: (outcome.text, outcome.change_text(before)))
    equal: dict[tuple[str, Hashable], dict[Any, Finding]] = defaultdict(dict)
    for row in rows:
        kind, key = row.whole or row.changed[0]
        if kind == "alike" or (len(row.changed) > 1 and not row.whole):
            yield row
        else:
            equal[kind, (figures(row.outcome), row.is_unsolved)][key] = row
    for (sort, _), found in equal.items():
        for name, keys in _alike(instance, sort, sorted(found)):
            members = tuple(found[key] for key in keys)
            yield replace(members[0], alike=Alike(name, members)) if len(members) > 1 else members[0]


def _alike(instance: Instance, kind: str, keys: list[Any]) -> list[Alike[Any]]:
    if kind in ("group", "channel"):
        many = [Alike(f"{len(keys):,} {kind}s", tuple(keys))]
        return many if len(keys) >= FEWEST else [Alike(key, (key,)) for key in keys]
    return alike_links(instance, keys) if kind == "link" else alike_nodes(instance, keys)


def basis_text(row: Finding) -> str:
    """What was solved, such as "1 solved, 31 by symmetry"."""
    if not row.alike:
        return _BASES[row.basis]
    counts = Counter(member.basis for member in row.alike.members)
    return ", ".join(f"{counts[basis]:,} {words}" for basis, words in _BASES.items() if counts[basis])
