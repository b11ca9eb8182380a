"""The Tables pane and its commands."""

from typing import TYPE_CHECKING

from calp_gui.ui.actions import Action
from calp_gui.ui.drawer import Pane
from calp_gui.ui.workspace import Workspace

if TYPE_CHECKING:
    from calp_gui.ui.panes.tables import TablesPane

_MENU = "Edit/Table"


def install(workspace: Workspace) -> None:
    def pane() -> "TablesPane":
        from calp_gui.ui.panes.tables import TablesPane

        return workspace.part(TablesPane)

    def closed() -> str | None:
        return None if workspace.drawer.current == "tables" else "open the Tables pane first"

    workspace.add_pane(Pane("tables", "Tables", pane, 7))
    workspace.actions.menu(_MENU, 810)
    workspace.actions.add(
        Action("table.add", "Add Row", lambda: pane().add_row(), _MENU, icon="plus", why_not=closed),
        Action(
            "table.copy",
            "Copy Table",
            lambda: pane().view.copy(everything=True),
            _MENU,
            icon="content-copy",
            tip="With its titles, for a spreadsheet",
            why_not=closed,
        ),
        Action(
            "table.paste",
            "Paste Cells",
            lambda: pane().view.paste(),
            _MENU,
            icon="content-paste",
            tip="From the selected cell on, or as new rows. Rows under titles go to the items they name.",
            why_not=closed,
        ),
    )
