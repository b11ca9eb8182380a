"""How the last edit changed the rate, such as "was 17.4, +15%"."""

from typing import NamedTuple

from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.model.chunks import chunks_differ
from calp_gui.model.collectives import is_chunked
from calp_gui.model.instance import Instance
from calp_gui.model.language.chain import load_of
from calp_gui.model.language.speed import conversation_speed
from calp_gui.model.numbers import short
from calp_gui.ui.workspace import Workspace


class _Solved(NamedTuple):
    instance: Instance
    method: tuple[str, bool]  # the oracle, and whether in R-CALP
    outcome: Outcome
    tokens: float | None  # of one conversation, which is then the figure on show


class RateChange:
    """Compares with the last solve that ended, so a burst of edits counts as one."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._last: _Solved | None = None
        self._before: _Solved | None = None
        workspace.document.opened.connect(self._forget)
        workspace.answer.changed.connect(self._follow)
        workspace.solver.changed.connect(self._follow)

    def remark(self) -> tuple[str, str]:
        """The text, which is empty if there is nothing to compare, and its tone."""
        now, before = self._shown(), self._before
        if now is None or before is None or not _comparable(before, now):
            return "", "muted"
        if load_of(now.instance):
            return _on_tokens(before.tokens, now.tokens)
        gain, change = now.outcome.gain(before.outcome), now.outcome.change_text(before.outcome)
        if not gain:
            return change, "muted"
        was = (
            "rate" if is_chunked(now.instance) else f"was {before.outcome.text},"
        )  # the figure is then a time
        return f"{was} {change}", "good" if gain > 0 else "warning"

    def _shown(self) -> _Solved | None:
        answer, options = self._workspace.answer, self._workspace.solver.options
        if answer.fresh is None or answer.label:
            return None
        method, tokens = (
            (options.oracle, options.restricted),
            conversation_speed(answer.instance, answer.fresh),
        )
        return _Solved(answer.instance, method, Outcome.of(answer.fresh), tokens)

    def _follow(self) -> None:
        if (now := self._shown()) is None:
            return
        if self._last and self._last.instance.fingerprint != now.instance.fingerprint:
            self._before = self._last
        if not self._workspace.solver.busy:
            self._last = now

    def _forget(self) -> None:
        self._last = self._before = None


def _on_tokens(before: float | None, now: float | None) -> tuple[str, str]:
    if not (before and now) or short(before, 3) == short(now, 3):
        return "", "muted"
    return f"was {short(before, 3)}, {now / before - 1:+.1%}", "good" if now > before else "warning"


def _comparable(before: _Solved, now: _Solved) -> bool:
    """Not with another oracle, class, network, computation, unit or size of chunk."""
    old, new = before.instance, now.instance
    computed = ({f.id for f in one.functions if f.inputs} for one in (old, new))
    related = (
        not old.node.keys().isdisjoint(new.node)
        and _mostly_same(set(old.function), set(new.function))
        and _mostly_same(*computed)
        and old.units == new.units
        and not chunks_differ(old, new)
    )
    return related and before.method == now.method and old.fingerprint != new.fingerprint


def _mostly_same(old: set[str], new: set[str]) -> bool:
    """Templates reuse names such as "x1", so a name in common says little."""
    return 2 * len(old & new) >= max(len(old), len(new))
