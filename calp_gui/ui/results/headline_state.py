"""What the headline says in each state of the document, the solver and the answer."""

from dataclasses import replace

from calp_gui.analysis.air_time import channel_uses
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import short
from calp_gui.model.solution import resource_uses
from calp_gui.model.wording import rate_unit
from calp_gui.report.verdict import Verdict, for_buffer, judge, rate_so_far
from calp_gui.solver.options import Progress
from calp_gui.ui.answer_preview import AnswerPreview
from calp_gui.ui.results.need import Need
from calp_gui.ui.text import sentence
from calp_gui.ui.trial.trial import Trial
from calp_gui.ui.workspace import Workspace

_QUICK_SECONDS = 0.3  # a solve that ends sooner replaces the old figure without showing its progress


def current_verdict(workspace: Workspace) -> Verdict:
    solver, answer = workspace.solver, workspace.answer
    last = Verdict("", "")
    if answer.solution:
        said = judge(answer.instance, answer.solution)
        last = for_buffer(answer.instance, answer.solution, said, workspace.shared(Need).lines)
    old = Verdict("", "", figure=last.figure, unit=last.unit)
    if not answer.fresh and (obstacle := solver.obstacle()):
        instance = workspace.document.instance
        if not instance.nodes and not instance.functions:
            advice = "Open an example from the File menu, or draw a network and type a formula."
            return Verdict("Nothing to solve yet", "pencil-outline", advice=advice)
        advice = f"{sentence(obstacle)} The Problems tab lists all that is missing."
        return Verdict("Draft, not ready to solve", "pencil-outline", advice=advice)
    if solver.error:
        advice = f"{sentence(solver.error)} Change that, or choose another oracle."
        return Verdict("Not solved", "alert-circle-outline", "error", advice=advice)
    if solver.busy:
        now = solver.trace[-1] if solver.running and solver.trace else None
        if now and now.phase == "tidying" and answer.fresh:
            return last
        return _running(workspace.document.instance, now, old)
    if answer.solution is None:
        return Verdict("Not solved yet", "play-circle-outline", offers_solve=True)
    if answer.stale:
        advice = "This is the rate before your last edits."
        return replace(
            old, status="Out of date", icon="history", tone="warning", advice=advice, offers_solve=True
        )
    if not answer.label:
        is_trial = answer.solution.status == "optimal" and workspace.shared(Trial).pins
        return replace(last, status=f"{last.status} for this placement") if is_trial else last
    preview = f"Showing {answer.label}."
    if workspace.shared(AnswerPreview).alone:
        uses = resource_uses(answer.instance, answer.solution), channel_uses(answer.instance, answer.solution)
        # If nothing is full, better slots may allow more.
        is_highest = not answer.solution.slots or any(use.is_full for some in uses for use in some)
        rate = answer.solution.rate or 0.0
        figure = short(rate, 4) if is_highest else rate_so_far(rate, None)[0]
        return Verdict(
            "With this embedding alone",
            "routes",
            figure=figure,
            unit=rate_unit(answer.instance),
            dimmed=False,
            preview=preview,
        )
    return replace(last, offers_solve=False, preview=preview)


def _running(instance: Instance, now: Progress | None, old: Verdict) -> Verdict:
    if now and now.phase == "compiling":
        advice = "This takes a while on first use only. You can go on editing."
        return replace(old, status="Preparing the solver…", icon="cog-outline", advice=advice)
    if now is None or not now.rate or now.seconds < _QUICK_SECONDS:
        return replace(old, status="Solving…", icon="timer-sand")
    figure, interval = rate_so_far(now.rate, now.upper_bound)
    advice = f"{interval} Stop keeps the best answer so far."
    return Verdict(
        f"Solving, {now.seconds:.0f} s…", "timer-sand", "muted", figure, rate_unit(instance), advice
    )
