"""Two solved instances side by side, and what their bounds prove about which has the higher rate."""

import math
import threading
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.analysis.what_if.study import Study
from calp_gui.analysis.what_if.ties import NO_TIES, Ties, ties
from calp_gui.model.changes import Change, changes, conversion
from calp_gui.model.chunks import chunks_differ
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.solver.options import Options

Higher = Literal["a", "b", "neither"]


@dataclass(frozen=True)
class Design:
    name: str
    instance: Instance
    solution: Solution
    ties: Ties = NO_TIES
    phrase: str = ""  # what a sentence calls it, if not by its name

    def with_ties(self, options: Options, stop: threading.Event) -> "Design":
        return replace(self, ties=ties(Study(self.instance, self.solution, options, stop)))


@dataclass(frozen=True)
class DesignPair:
    a: Design
    b: Design

    @cached_property
    def changes(self) -> list[Change]:
        return changes(self.a.instance, self.b.instance)

    @property
    def obstacle(self) -> str | None:
        """Why the two rates do not compare."""
        if self.a.solution.embedding_class != self.b.solution.embedding_class:
            return "only one of them computes each function once"
        if conversion(self.a.instance, self.b.instance, "time") is None:
            return "their units of time differ"
        if chunks_differ(self.a.instance, self.b.instance):
            return "they count chunks of different sizes"
        return None

    @property
    def outcomes(self) -> tuple[Outcome, Outcome]:
        """Both per unit of time of `a`."""
        time, other = conversion(self.a.instance, self.b.instance, "time") or 1.0, Outcome.of(self.b.solution)
        bound = other.upper_bound and other.upper_bound / time
        return Outcome.of(self.a.solution), replace(other, rate=other.rate / time, upper_bound=bound)

    @property
    def higher(self) -> Higher | None:
        """A design's rate is higher only if it is above the other's bound. None if nothing is proven."""
        if self.obstacle:
            return None
        a, b = self.outcomes
        if a.gain(ceiling(b)) > 0:
            return "a"
        if b.gain(ceiling(a)) > 0:
            return "b"
        return "neither" if a.proven and b.proven else None


def ceiling(outcome: Outcome) -> Outcome:
    """The most that the rate can be. A rate that is zero or unbounded needs no bound."""
    unbounded = outcome.rate if outcome.proven else math.inf
    return replace(outcome, rate=unbounded if outcome.upper_bound is None else outcome.upper_bound)
