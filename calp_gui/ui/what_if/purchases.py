"""Finds in the background what to buy for a rate, and then the cost of the rates around it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, groupby

from calp_gui.analysis.upgrade.api import cheapest_upgrade, cost_curve
from calp_gui.analysis.upgrade.bill import curve_rates
from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.model.instance import Instance
from calp_gui.model.memoise import memoised
from calp_gui.model.needs import need_deadline, rate_met
from calp_gui.model.numbers import short
from calp_gui.model.solution import Solution
from calp_gui.solver.options import Options
from calp_gui.ui.jobs import Job
from calp_gui.ui.question import Question
from calp_gui.ui.what_if.base_answer import base_answer, is_restricted
from calp_gui.ui.workspace import Workspace

TITLE = "What to buy"
PURPOSE = "The cheapest added capacity that reaches this rate, by each Cost and Increment in the inspector."

_SECONDS_A_POINT = 5.0  # of the curve; the target itself gets the whole time limit


class Purchases(Question):
    def __init__(self, workspace: Workspace) -> None:
        document, solver = workspace.document, workspace.solver
        super().__init__(
            workspace.window,
            workspace.jobs,
            lambda: (_priced(document.instance), is_restricted(solver.options)),
            (document.changed, solver.changed),
        )
        self._workspace = workspace
        self.instance = Instance()  # what the purchases add to
        self.chosen: Purchase | None = None  # at first the one for the target
        self.curve: list[Purchase] = []  # by rising rate
        self.so_far = ""  # how far the search for the target has got
        self._applied: object = None  # the subject that Apply led to
        document.opened.connect(self.forget)

    @property
    def ready(self) -> bool:
        return self.chosen is not None and self.fresh

    @property
    def is_applied(self) -> bool:
        return self._applied == self._subject()

    def why_not(self) -> str | None:
        missing = self._workspace.solver.obstacle()
        return missing and f"the draft cannot be solved yet: {missing}"

    def why_nothing_to_add(self) -> str | None:
        if not self.ready:
            return f"run {TITLE} in the What if tab first"
        return None if self.chosen and (self.chosen.links or self.chosen.nodes) else "there is nothing to add"

    def why_no_curve(self) -> str | None:
        if not self.ready or self.running:
            return f"run {TITLE} in the What if tab first"
        return None if len(self.curve) > 1 else "there is no curve of cost against rate"

    def run(self, rate: float) -> None:
        workspace, answer = self._workspace, self._workspace.answer
        self.forget()
        self.instance = workspace.document.instance
        work = partial(_work, self.instance, rate, workspace.solver.options, answer.solution, answer.stale)
        self.collect(TITLE, work, self._keep)

    def choose(self, purchase: Purchase) -> None:
        self.chosen = purchase
        self.changed.emit()

    def apply(self) -> None:
        """As one undo step."""
        if self.chosen and not self.why_nothing_to_add():
            self._workspace.edit(f"Upgrade to a rate of {short(self.chosen.rate, 5)}", self.chosen.applied)
            self._applied = self._subject()
            self.changed.emit()

    def forget(self) -> None:
        self.chosen, self.curve, self._applied, self.so_far = None, [], None, ""
        super().forget()

    def _keep(self, purchase: Purchase | str) -> None:
        if isinstance(purchase, str):
            self.so_far = purchase
            return
        self.chosen = self.chosen or purchase
        if purchase.cost is not None:
            self.curve = sorted([*self.curve, purchase], key=lambda point: point.rate)


@memoised
def _priced(instance: Instance) -> object:
    """The fingerprint leaves out costs and increments, as no rate depends on them."""
    links, nodes = instance.links, instance.nodes
    return (
        instance.fingerprint,
        [(k.cost, k.increment) for k in links],
        [(n.cost, n.increment) for n in nodes],
    )


def _work(
    instance: Instance, rate: float, options: Options, shown: Solution | None, stale: bool, job: Job
) -> Iterator[Purchase]:
    base = base_answer(instance, options, shown, stale, job.stop)
    if job.stop.is_set():
        return

    def note(best: Purchase) -> None:
        job.report(best.so_far)
        job.describe(TITLE, (best.lower_bound or 0.0) / best.cost if best.cost else None)

    due = need_deadline(instance, rate)
    target = cheapest_upgrade(
        instance, rate, options, deadline=due, start=base, stop=job.stop, on_progress=note
    )
    yield target
    rates = [] if job.stop.is_set() else curve_rates(rate_met(instance, base), target)
    brief = replace(options, time_limit=min(options.time_limit, _SECONDS_A_POINT))
    # Rates of one deadline each start from the one before. A conversation's rates each have their own.
    curves = (
        cost_curve(instance, alike, brief, deadline=deadline, start=base, stop=job.stop)
        for deadline, alike in groupby(rates, partial(need_deadline, instance))
    )
    for done, point in enumerate(chain.from_iterable(curves), 1):
        if point.status == "impossible" or job.stop.is_set():
            return
        yield point
        job.describe(f"Cost against rate: {done} of {len(rates)}", done / len(rates))
