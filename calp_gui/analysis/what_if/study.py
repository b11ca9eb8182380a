"""What every analysis shares: the answer to compare with, its time, and warm-started solves on all cores."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple, TypeVar

from calp_gui.analysis.limiting import is_linear
from calp_gui.analysis.what_if.amounts import Quantity
from calp_gui.analysis.what_if.lanes import Lanes, When
from calp_gui.analysis.what_if.outcome import Outcome
from calp_gui.model.alike import Alike
from calp_gui.model.instance import Instance, Ref
from calp_gui.model.solution import Solution
from calp_gui.solver.api import solve_with
from calp_gui.solver.clock import Clock, unlimited
from calp_gui.solver.options import Options
from calp_gui.solver.oracles.own import OwnOracle

Case = TypeVar("Case")
Read = TypeVar("Read")

_FEW_CASES = 8  # are solved sooner than their symmetries are found
_CASE_SHARE, _LEAST_SEARCH_SECONDS = 0.1, 5.0
_IN_TIME = 0.9  # of the time that is left, so that a case hands over what it has before all is stopped


# How an outcome is known. Without a solve: from a symmetric case, from a plan that does without the item,
# or because the item holds an output or every place of a function. Or time ran out, and it has only bounds.
Basis = Literal["solved", "symmetric", "avoidable", "indispensable", "unsolved"]


class Whole(NamedTuple):
    """Several items that change as one."""

    kind: Literal["group", "channel", "alike"]
    name: str


@dataclass(frozen=True, slots=True)
class Finding:
    """The outcome of one change. A joint upgrade changes several quantities, and a new limit none."""

    changed: tuple[Quantity, ...]
    outcome: Outcome
    amount: float | None = None  # the new capacity, size or limit
    plan: Solution | None = field(default=None, compare=False)  # of a new limit, to start from if adopted
    whole: Whole | None = None
    basis: Basis = "solved"
    alike: "Alike[Finding] | None" = None  # in a table, all the cases that this row stands for

    @property
    def is_joint(self) -> bool:
        return len(self.changed) > 1 and self.whole is None

    @property
    def is_unsolved(self) -> bool:
        return self.basis == "unsolved"

    @property
    def refs(self) -> tuple[Ref, ...]:
        cases = self.alike.members if self.alike else (self,)
        return tuple(dict.fromkeys(quantity.ref for case in cases for quantity in case.changed))


class Analysis(NamedTuple):
    """The solves run as `findings` is read. It ends early on Stop, without the interrupted cases.

    When time runs out, a table lists the remaining cases as unsolved, and a curve leaves them out.
    """

    cases: int
    findings: Iterator[Finding]
    span: tuple[float, float] | None = None  # the first and last amount of a curve
    unlimited: Outcome | None = None  # without the limit that a curve varies


@dataclass(frozen=True)
class Study:
    instance: Instance
    base: Solution  # the answer for `instance` under `options`
    options: Options
    stop: threading.Event = field(default_factory=threading.Event)
    clock: Clock = field(default_factory=unlimited)

    def within(self, seconds: float) -> "Study":
        """It stops by itself after that time."""
        (clock := Clock(seconds, self.stop)).start()
        return replace(self, stop=When(lambda: clock.ending), clock=clock)

    @property
    def is_out_of_time(self) -> bool:
        return self.clock.ending == "time limit"

    @property
    def before(self) -> Outcome:
        return Outcome.of(self.base)

    def by_symmetry(
        self, cases: Sequence[Case], item: Callable[[Case], tuple[str, Hashable]]
    ) -> list[list[Case]]:
        """The cases in sets whose items a symmetry of the instance maps onto each other."""
        orbit = self._orbits if len(cases) > _FEW_CASES and not self.stop.is_set() else {}
        sets: dict[Hashable, list[Case]] = {}
        for case in cases:
            sets.setdefault(orbit.get(item(case), item(case)), []).append(case)
        return list(sets.values())

    @cached_property
    def _orbits(self) -> dict[tuple[str, Hashable], int]:
        from calp_gui.analysis.what_if.symmetry import orbits

        return orbits(self.instance, self.stop)

    def solve(
        self, changed: Instance, start: Solution | None = None, seconds: float | None = None
    ) -> Solution | None:
        """Starts from `start` or the base. None if it was stopped."""
        if changed.fingerprint == self.instance.fingerprint:
            return self.base
        if self.stop.is_set():
            return None
        seconds = seconds or self.share_of_time(2)
        if not is_linear(changed):  # it finds its plan early, and may spend any time in vain on the proof
            seconds = min(seconds, max(self._least_seconds, _LEAST_SEARCH_SECONDS))
        options = replace(self.options, time_limit=seconds, tidy=False)  # for the rate only
        solution = solve_with(changed, options, start=start or self.base, stop=self.stop)
        return None if solution.ending == "stopped" else solution

    @property
    def _least_seconds(self) -> float:
        return max(_CASE_SHARE * self.options.time_limit, 2 * self.base.seconds * self.base.proven)

    def share_of_time(self, cases: float) -> float:
        """For one of so many in a row. In the last moments a case is proven or stopped, but not hurried."""
        left = _IN_TIME * self.clock.left
        seconds = min(max(left / max(cases, 1), self._least_seconds), self.options.time_limit)
        return min(seconds, left) if left > _CASE_SHARE * self.options.time_limit / 2 else seconds

    def solve_each(
        self,
        cases: Sequence[Case],
        change: Callable[[Instance, Case], Instance],
        read: Callable[[Solution], Read],
        start: Callable[[Case], Solution | None] = lambda _: None,
        settled: Callable[[Case], bool] = lambda _: False,
    ) -> Iterator[tuple[Case, Read]]:
        """Solves side by side, and yields what is `read` of each solution, in the order of the cases.

        A case is left out if it was stopped, or if the caller has `settled` it by its turn, even if it was
        solved meanwhile. So the findings depend on neither cores nor timing, as long as `start` does not.
        The cases, `change` and `read` may go to another process, so they must be fit to pickle.
        """
        solve = partial(_solve_case, self.instance, self.base, self.options, change, read)
        lanes = Lanes(
            cases, solve, lambda case, left: (case, start(case), self.share_of_time(left)), settled, self.stop
        )
        return lanes.results(portable=not isinstance(self.options.oracle, OwnOracle))


def whole_solution(solution: Solution) -> Solution:
    return solution


def _solve_case(
    instance: Instance,
    base: Solution,
    options: Options,
    change: Callable[[Instance, Case], Instance],
    read: Callable[[Solution], Any],
    case: Case,
    start: Solution | None,
    seconds: float,
    stop: threading.Event,
) -> Any:
    solution = Study(instance, base, options, stop).solve(change(instance, case), start, seconds)
    return solution and read(solution)
