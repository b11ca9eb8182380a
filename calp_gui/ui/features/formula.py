"""The formula bar."""

from calp_gui.ui.actions import Action
from calp_gui.ui.authoring.formula_bar import FormulaBar
from calp_gui.ui.workspace import Workspace


def install(workspace: Workspace) -> None:
    bar = workspace.part(FormulaBar)
    workspace.window.place("formula", bar)
    workspace.actions.add(
        Action(
            "computation.formula", "Edit Formula", bar.start_editing, "Computation", 10, "Ctrl+E", "function"
        )
    )
