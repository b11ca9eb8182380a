"""Runs the what-if analyses in the background, and keeps their findings."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from calp_gui.analysis.what_if.amounts import doubled
from calp_gui.analysis.what_if.catalogue import begin, obstacle
from calp_gui.analysis.what_if.findings import WORDING, Findings, Kind, varied_limit
from calp_gui.analysis.what_if.limit_curves import Limit, with_limit
from calp_gui.analysis.what_if.sinks import with_sink
from calp_gui.analysis.what_if.study import Finding, Study
from calp_gui.analysis.what_if.sweep import Sweep
from calp_gui.model.instance import Instance
from calp_gui.model.memoise import memoised
from calp_gui.model.solution import Solution
from calp_gui.solver.options import Options
from calp_gui.ui.jobs import Job
from calp_gui.ui.question import Question
from calp_gui.ui.what_if.base_answer import base_answer, is_restricted
from calp_gui.ui.workspace import Workspace


class WhatIfQuestion(Question):
    def __init__(self, workspace: Workspace, kind: Kind) -> None:
        document, solver, limit = workspace.document, workspace.solver, varied_limit(kind)

        def subject() -> object:
            """A curve over a limit does not depend on that limit, so adopting a point keeps it fresh."""
            instance = _without(document.instance, limit) if limit else document.instance
            cut = (instance.batch, instance.units) if kind == "buffers" else None
            return instance.fingerprint, is_restricted(solver.options), cut

        super().__init__(workspace.window, workspace.jobs, subject, (document.changed, solver.changed))
        self._workspace, self.kind = workspace, kind
        self._empty: Findings | None = None
        self._rows: list[Finding] = []
        document.opened.connect(self.forget)

    @property
    def findings(self) -> Findings | None:
        return replace(self._empty, rows=tuple(self._rows)) if self._empty else None

    @property
    def ready(self) -> bool:
        return self._empty is not None and self.fresh

    def why_not(self) -> str | None:
        if missing := self._workspace.solver.obstacle():
            return f"the draft cannot be solved yet: {missing}"
        return obstacle(self._workspace.document.instance, self.kind)

    def why_no_findings(self) -> str | None:
        ended = self.ready and not self.running
        return None if ended else f"run {WORDING[self.kind].title} in the What if tab first"

    def why_no_curve(self) -> str | None:
        if self._empty and self._empty.span and self._rows:
            return self.why_no_findings()
        return "run an analysis that draws a curve, such as Sweep, in the What if tab first"

    def run(self, varied: Sweep | None = None) -> None:
        workspace, answer = self._workspace, self._workspace.answer
        for analysis in workspace.shared(Analyses).of.values():  # each takes all cores
            analysis.cancel()
        self.forget()
        instance, options = workspace.document.instance, workspace.solver.options
        work = partial(_work, self.kind, varied, instance, options, answer.solution, answer.stale)
        self.collect(WORDING[self.kind].title, work, self._keep)

    def apply(self, finding: Finding) -> None:
        """Adopts a limit, moves the sink or makes an upgrade, as one undo step."""
        workspace = self._workspace
        if not self.ready:
            return
        if limit := varied_limit(self.kind):
            if finding.plan:
                workspace.solver.start_from(finding.plan)
            workspace.edit(f"Limit the {limit}", partial(with_limit, limit=limit, amount=finding.amount))
        elif self.kind == "sinks":
            workspace.edit("Move the sink", partial(with_sink, node=str(finding.changed[0].key)))
        else:
            workspace.edit("Apply upgrade", partial(doubled, quantities=finding.changed))
            self.run()

    def forget(self) -> None:
        self._empty, self._rows = None, []
        super().forget()

    def _keep(self, news: Findings | Finding) -> None:
        if isinstance(news, Findings):
            self._empty = news
        else:
            self._rows.append(news)


class Analyses(QObject):
    """The analyses, and which of them is on show."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self.of = {kind: WhatIfQuestion(workspace, kind) for kind in WORDING}
        self.shown = self.of["failures"]  # unless `buying`
        self.buying = False  # What to buy is on show
        for analysis in self.of.values():
            analysis.changed.connect(self.changed)

    def choose(self, kind: Kind | None) -> None:
        """None chooses What to buy."""
        self.shown, self.buying = self.of[kind] if kind else self.shown, kind is None
        self.changed.emit()
        self._workspace.actions.refresh()


@memoised
def _without(instance: Instance, limit: Limit) -> Instance:
    return with_limit(instance, limit, None)


def _work(
    kind: Kind,
    varied: Sweep | None,
    instance: Instance,
    options: Options,
    base: Solution | None,
    stale: bool,
    job: Job,
) -> Iterator[Findings | Finding]:
    base = base_answer(instance, options, base, stale, job.stop)
    if job.stop.is_set():
        return
    empty, rows = begin(Study(instance, base, options, job.stop).within(options.time_limit), kind, varied)
    yield empty
    for done, finding in enumerate(rows, 1):
        yield finding
        job.describe(
            f"{empty.title}: {min(done, empty.cases)} of {empty.cases}", min(done / empty.cases, 1.0)
        )
