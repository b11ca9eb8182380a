"""The findings of one analysis, ranked and put in words, for the window, the report and the command."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from calp_gui.analysis.what_if.limit_curves import Limit, tightened
from calp_gui.analysis.what_if.merging import basis_text, merged
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Finding
from calp_gui.model.alike import alike_links
from calp_gui.model.instance import Instance
from calp_gui.model.wording import counted, duration_text, listing, rate_unit

Kind = Literal["failures", "upgrades", "sweep", "sinks", "embeddings", "latency", "buffers"]


class Wording(NamedTuple):
    title: str
    subject: str  # heads the first column of the table
    purpose: str


WORDING: dict[Kind, Wording] = {
    "failures": Wording(
        "Failures", "If this fails", "The rate after each single link, node or group fails, worst first."
    ),
    "upgrades": Wording(
        "Upgrades",
        "If this is doubled",
        "The true gain from doubling each link, channel or node that limits the rate.",
    ),
    "sweep": Wording("Sweep", "With this amount", "The rate as one capacity or one size varies."),
    "sinks": Wording("Best sink", "With the sink at", "The rate with each node as the sink."),
    "embeddings": Wording(
        "Fewer embeddings", "With at most", "The rate against the number of embeddings that it may use."
    ),
    "latency": Wording(
        "Lower latency",
        "With a latency limit of",
        "The rate against a limit on latency, which leaves out queueing.",
    ),
    "buffers": Wording(
        "Buffer size",
        "Buffer",
        "A collective's bandwidth against the size of its buffer, beside a plain ring's.",
    ),
}
CURVES: tuple[Kind, ...] = ("sweep", "embeddings", "latency", "buffers")
BASIS = "How it is known"
_NEARLY_ALL = 0.99


def varied_limit(kind: Kind) -> Limit | None:
    return kind if kind == "embeddings" or kind == "latency" else None


@dataclass(frozen=True)
class Findings:
    kind: Kind
    instance: Instance
    before: Outcome
    cases: int
    rows: tuple[Finding, ...] = ()
    span: tuple[float, float] | None = None  # the first and last amount, if the findings are a curve
    unlimited: Outcome | None = None  # without the limit that the curve varies

    @property
    def title(self) -> str:
        return WORDING[self.kind].title

    @property
    def solved(self) -> int:
        return min(sum(not row.is_unsolved for row in self.rows), self.cases)

    @property
    def complete(self) -> bool:
        return self.solved == self.cases

    @property
    def joint(self) -> Finding | None:
        return next((row for row in self.rows if row.is_joint), None)

    @cached_property
    def ranked(self) -> list[Finding]:
        """For people: alike cases with equal figures are one row, and the evident are left out."""
        if self.kind not in ("failures", "upgrades"):
            return self.each
        wholes = {frozenset(row.changed) for row in self.rows if row.whole}
        telling = (
            row
            for row in self.rows
            if row.basis != "indispensable" and not (row.is_joint and frozenset(row.changed) in wholes)
        )
        return self._in_order(merged(self.instance, self.before, telling))

    @cached_property
    def each(self) -> list[Finding]:
        """Every case on its own."""
        return self._in_order(self.rows)

    def _in_order(self, rows: Iterable[Finding]) -> list[Finding]:
        """Failures worst first, a curve by amount, the others best first. What is unsolved comes last."""
        if self.unlimited:
            return tightened(tuple(rows))
        if self.span:
            return sorted(rows, key=lambda row: row.amount or 0.0)
        sign = 1 if self.kind == "failures" else -1
        # Rounding keeps equal rates in the order of their items.
        return sorted(
            rows, key=lambda row: (row.is_unsolved, sign * float(f"{row.outcome.rate:.6g}"), row.changed)
        )

    @property
    def header(self) -> tuple[str, str, str]:
        change = "Of the unlimited rate" if self.unlimited else "Change"
        return WORDING[self.kind].subject, f"Rate, {rate_unit(self.instance)}", change

    def rate_text(self, outcome: Outcome) -> str:
        """For a sentence."""
        return outcome.with_unit(rate_unit(self.instance))

    def cells(self, row: Finding) -> tuple[str, str, str]:
        name = self.name(row)
        if self.unlimited:
            return name, row.outcome.text, row.outcome.share_text(self.unlimited)
        if self.kind in ("upgrades", "sweep") and row.amount is not None:
            amount = row.changed[0].text(self.instance, row.amount)
            name += f"{' =' if self.kind == 'sweep' else ', to'} {amount}"
        elif self.kind == "sinks" and name == self.instance.sink:
            name += " (now)"
        return (
            name,
            row.outcome.text,
            "not solved" if row.is_unsolved else row.outcome.change_text(self.before),
        )

    @property
    def says_basis(self) -> bool:
        """Whether a row stands for more than was solved for it, so that a table must say what was."""
        return any(row.alike or row.basis == "symmetric" for row in self.ranked)

    def table(self) -> list[tuple[str, ...]]:
        """The header, then the ranked rows."""
        more = self.says_basis
        rows = ((*self.cells(row), *[basis_text(row)] * more) for row in self.ranked)
        return [(*self.header, *[BASIS] * more), *rows]

    def name(self, row: Finding) -> str:
        if self.kind == "embeddings":
            return counted(int(row.amount or 0), "embedding")
        if self.kind == "latency":
            return duration_text(self.instance, row.amount or 0.0, 4)
        if self.kind == "sinks":
            return str(row.changed[0].key)
        if self.kind == "sweep":
            return row.changed[0].full_name(self.instance)
        kind, instance = row.changed[0].kind, self.instance
        amount = {"node": "compute at ", "memory": "memory at "}.get(kind, "") * (self.kind == "upgrades")
        if row.alike:
            return f"{amount}any one of {row.alike.name}"
        if row.whole:
            alike = row.whole.kind == "alike"
            return f"{amount}all {row.whole.name}" if alike else " ".join(row.whole)
        if row.is_joint:
            links = alike_links(instance, (int(one.key) for one in row.changed if one.kind == "link"))
            names = [group.name for group in links] + [
                one.name(instance) for one in row.changed if one.kind != "link"
            ]
            return f"all {len(row.changed)} together: {', '.join(names)}"
        failed_node = self.kind == "failures" and kind == "node"
        return f"node {row.changed[0].key}" if failed_node else row.changed[0].name(instance)

    def can_apply(self, row: Finding) -> bool:
        """Whether the row is a change that a user may want to make."""
        if self.kind == "sinks":
            return self.name(row) != self.instance.sink
        return self.kind == "upgrades" or self.unlimited is not None

    @property
    def conclusion(self) -> str:
        """What the findings come to. It claims no more than is finished and proven."""
        if not self.complete:
            return f"Only {self.solved} of {self.cases} cases are solved."
        conclude = {
            "failures": self._on_failures,
            "upgrades": self._on_upgrades,
            "sweep": self._on_sweep,
            "sinks": self._on_sinks,
            "embeddings": self._on_limit,
            "latency": self._on_limit,
        }[self.kind]
        if (self.unlimited or self.before).proven and all(row.outcome.proven for row in self.ranked):
            return conclude()
        return f"{conclude()} This goes by the best rates found; not all are proven."

    def _on_failures(self) -> str:
        links = [row for row in self.rows if row.changed[0].kind == "link"]
        harmful = [row for row in links if row.outcome.gain(self.before) < 0]
        lines = ["No single link failure lowers the rate."]
        if harmful:
            fatal = sum(not row.outcome.rate for row in harmful)
            count = f"The rate falls for {len(harmful)} of {len(links)} links"
            lines = [f"{count}{f', to zero for {fatal}' if fatal else ''}."]
        if self.ranked and self.ranked[0].outcome.gain(self.before) < 0:
            lines.append(f"Losing {self._leaders(self.ranked)} costs most: {self._effect(self.ranked[0])}.")
        needed = [row for row in self.rows if row.basis == "indispensable"]
        groups = sum(row.whole is not None for row in needed)
        counts = [counted(n, noun) for n, noun in ((len(needed) - groups, "node"), (groups, "group")) if n]
        if counts and self.before.rate:
            lines.append(
                f"Not listed: {' and '.join(counts)} without which a source, function or output has no place."
            )
        return " ".join(lines)

    def _on_upgrades(self) -> str:
        if not self.rows:
            return f"The rate is {self.rate_text(self.before)}, and doubling a capacity does not change that."
        best = self.ranked[0]
        if best.outcome.gain(self.before) <= 0:
            return "No single upgrade helps."
        singles = [row for row in self.ranked if len(row.changed) == 1]
        several = f"{len(best.changed)} together" if best.is_joint else self.name(best)
        together = f"Doubling {several} gives {self._effect(best)}."
        if not singles or singles[0].outcome.gain(self.before) <= 0:
            return f"No single upgrade helps, because several bottlenecks tie. {together}"
        alone = f"{self._leaders(singles)} helps most: {self._effect(singles[0])}."
        if best.outcome.gain(singles[0].outcome) > 0:
            return f"{together} Of single items, {alone}"
        return f"Doubling {alone}"

    def _on_sweep(self) -> str:
        first, last = self.ranked[0], self.ranked[-1]
        low, high = (row.changed[0].text(self.instance, row.amount or 0.0, 3) for row in (first, last))
        span = f"As the {self.name(first)} goes from {low} to {high}"
        if not last.outcome.gain(first.outcome):
            return f"{span}, the rate stays {self.rate_text(first.outcome)}."
        return f"{span}, the rate goes from {first.outcome.text} to {self.rate_text(last.outcome)}."

    def _on_sinks(self) -> str:
        best = self.ranked[0]
        if best.outcome.gain(self.before) > 0:
            return f"The best sink is {self._leaders(self.ranked)}: {self._effect(best)}."
        return f"No node is a better sink than {self.instance.sink}."

    def _on_limit(self) -> str:
        whole = self.unlimited
        assert whole is not None
        if not self.rows:
            return f"Without this limit the rate is {self.rate_text(whole)}, so there is no curve."
        first = self.ranked[0]
        least = "One embedding" if self.kind == "embeddings" else f"The tightest limit, {self.name(first)},"
        share = first.outcome.share_text(whole)
        text = f"{least} gives {share} of the unlimited rate ({self.rate_text(whole)})."
        enough = next((row for row in self.ranked if row.outcome.rate >= _NEARLY_ALL * whole.rate), first)
        if enough is first:
            return text
        return f"{text} A limit of {self.name(enough)} gives {enough.outcome.share_text(whole)}."

    def _leaders(self, rows: Sequence[Finding]) -> str:
        """The first item, and those that tie with it."""
        first = rows[0].outcome
        return listing([self.name(row) for row in rows if not row.outcome.gain(first)], "or", most=3)

    def _effect(self, row: Finding) -> str:
        return f"rate {self.rate_text(row.outcome)}, {row.outcome.change_text(self.before)}"
