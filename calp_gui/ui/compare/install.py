"""The Compare and Cost panes."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from calp_gui.ui.actions import Action
from calp_gui.ui.answer_preview import AnswerPreview
from calp_gui.ui.compare.runs import Cheapest, Comparison, SolutionRows
from calp_gui.ui.drawer import Pane
from calp_gui.ui.workspace import Workspace


def install(workspace: Workspace) -> None:
    comparison, preview = workspace.shared(Comparison), workspace.shared(AnswerPreview)
    _add_analysis(
        workspace, Pane("compare", "Compare", partial(_compare_pane, workspace), 5, "Method"), comparison
    )
    experiment, tip = partial(_open_experiment, workspace), "Compare the oracles on many random instances"
    workspace.actions.add(Action("compare.experiment", "Experiment…", experiment, "Solve", 500, tip=tip))
    _add_analysis(
        workspace,
        Pane("cost", "Cost", partial(_cost_pane, workspace), 6, "Method"),
        workspace.shared(Cheapest),
    )
    workspace.actions.add(
        Action(
            "preview.leave",
            "Show the Solver's Answer",
            preview.leave,
            "Solve",
            590,
            why_not=preview.why_not_leave,
        )
    )


def _add_analysis(workspace: Workspace, pane: Pane, analysis: SolutionRows[Any]) -> None:
    def run() -> None:
        workspace.drawer.open(pane.id)
        analysis.run()

    workspace.add_pane(pane)
    workspace.actions.add(
        Action(
            f"{pane.id}.run",
            analysis.command,
            run,
            "Solve",
            500,
            tip=analysis.purpose,
            why_not=workspace.solver.obstacle,
        )
    )


def _open_experiment(workspace: Workspace) -> None:
    from calp_gui.ui.compare.experiment_dialog import ExperimentDialog

    dialog = workspace.shared(ExperimentDialog)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()


def _compare_pane(workspace: Workspace) -> QWidget:
    from calp_gui.ui.compare.compare_pane import ComparePane

    return ComparePane(workspace)


def _cost_pane(workspace: Workspace) -> QWidget:
    from calp_gui.ui.compare.cost_pane import CostPane

    return CostPane(workspace)
