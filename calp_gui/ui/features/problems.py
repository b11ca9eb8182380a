"""The Problems pane, whose tab counts them."""

from calp_gui.ui.drawer import Pane
from calp_gui.ui.panes.problems import ProblemsPane, current_problems
from calp_gui.ui.workspace import Workspace


def install(workspace: Workspace) -> None:
    workspace.add_pane(Pane("problems", "Problems", lambda: workspace.part(ProblemsPane), 8))

    def count() -> None:
        found = len(current_problems(workspace))
        workspace.drawer.set_title("problems", f"Problems ({found:,})" if found else "Problems")

    for signal in (workspace.document.changed, workspace.solver.changed, workspace.answer.changed):
        signal.connect(count)
    count()
