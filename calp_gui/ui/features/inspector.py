"""The inspector, for the selection and for the document."""

from calp_gui.ui.actions import Action
from calp_gui.ui.authoring.inspector import Inspector
from calp_gui.ui.workspace import Workspace


def install(workspace: Workspace) -> None:
    inspector = workspace.part(Inspector)
    workspace.window.place("inspector", inspector)

    def edit_document() -> None:
        workspace.selection.clear()
        inspector.start_editing()

    workspace.actions.add(
        Action(
            "edit.inspect",
            "Edit in the Inspector",
            inspector.start_editing,
            "Edit",
            800,
            "Alt+Return",
            "tune-variant",
            why_not=lambda: None if workspace.selection.refs else "nothing is selected",
        ),
        Action(
            "file.properties", "Name, Notes and Units", edit_document, "File", 400, icon="text-box-outline"
        ),
    )
