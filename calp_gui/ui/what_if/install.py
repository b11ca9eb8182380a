"""The What if pane, and a menu entry for each analysis."""

from functools import partial
from typing import TYPE_CHECKING, cast

from PySide6.QtWidgets import QWidget

from calp_gui.analysis.what_if.findings import WORDING, Kind
from calp_gui.model.needs import need_entry
from calp_gui.ui.actions import Action
from calp_gui.ui.drawer import Pane
from calp_gui.ui.what_if.analyses import Analyses
from calp_gui.ui.what_if.purchases import PURPOSE, Purchases
from calp_gui.ui.workspace import Workspace

if TYPE_CHECKING:
    from calp_gui.ui.what_if.pane import WhatIfPane


def install(workspace: Workspace) -> None:
    what_if = workspace.shared(Analyses)
    workspace.add_pane(Pane("what-if", "What if", partial(_build, workspace), 3))
    for kind, (title, _, purpose) in WORDING.items():
        run, why_not = partial(_run, workspace, kind), what_if.of[kind].why_not
        workspace.actions.add(
            Action(
                f"what-if.{kind}",
                title.title(),
                run,
                "Solve/What If",
                300,
                tip=purpose,
                why_not=why_not,
            )
        )
    ask, why_not_buy = partial(_ask_for_rate, workspace), workspace.shared(Purchases).why_not
    workspace.actions.add(
        Action("what-if.buy", "What to Buy…", ask, "Solve/What If", 300, tip=PURPOSE, why_not=why_not_buy)
    )


def _ask_for_rate(workspace: Workspace) -> None:
    workspace.shared(Analyses).choose(None)
    pane = cast("WhatIfPane", workspace.drawer.open("what-if"))
    pane.refresh()
    if rate := workspace.document.instance.required_rate:
        pane.purchase.target.setText(need_entry(workspace.document.instance, rate))
        pane.purchase.run()
    pane.purchase.target.setFocus()
    pane.purchase.target.selectAll()


def _build(workspace: Workspace) -> QWidget:
    from calp_gui.ui.what_if.pane import WhatIfPane

    return WhatIfPane(workspace)


def _run(workspace: Workspace, kind: Kind) -> None:
    workspace.shared(Analyses).choose(kind)
    cast("WhatIfPane", workspace.drawer.open("what-if")).run()
