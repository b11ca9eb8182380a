"""The Schedule pane, playback and the export of schedules. Their modules load on first use."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, cast

from PySide6.QtWidgets import QWidget

from calp_gui.ui.actions import Action
from calp_gui.ui.drawer import Pane
from calp_gui.ui.results.availability import why_no_embeddings
from calp_gui.ui.schedule.player import Player
from calp_gui.ui.schedule.scheduler import Scheduler
from calp_gui.ui.workspace import Workspace

if TYPE_CHECKING:
    from calp_gui.ui.schedule.pane import SchedulePane

_MENU = "Solve/Schedule"
_ZOOM_STEP = 2.0


def install(workspace: Workspace) -> None:
    scheduler, player = workspace.shared(Scheduler), workspace.shared(Player)
    why_not = partial(why_no_embeddings, workspace)

    def build_pane() -> QWidget:
        from calp_gui.ui.schedule.pane import SchedulePane

        return SchedulePane(workspace)

    def export() -> None:
        from calp_gui.ui.schedule.export_dialog import ExportDialog

        player.pause()
        workspace.shared(ExportDialog).open()

    def in_pane(run: Callable[["SchedulePane"], object]) -> Callable[[], None]:
        """Opens the pane, and acts once it has a schedule."""

        def act() -> None:
            pane = cast("SchedulePane", workspace.drawer.open("schedule"))
            scheduler.when_built(partial(run, pane))

        return act

    workspace.add_pane(Pane("schedule", "Schedule", build_pane, 2))
    workspace.actions.menu(_MENU, 400)
    rows: tuple[tuple[str, str, int, str, str, Callable[[SchedulePane], object]], ...] = (
        ("play", "Play or Pause", 100, "F8", "play", lambda _: player.toggle()),
        ("forward", "Step Forward", 110, "F9", "skip-next", lambda _: player.step(forward=True)),
        ("back", "Step Back", 120, "F7", "skip-previous", lambda _: player.step(forward=False)),
        ("in", "Zoom Chart In", 200, "", "magnify-plus-outline", lambda pane: pane.zoom(_ZOOM_STEP)),
        ("out", "Zoom Chart Out", 210, "", "magnify-minus-outline", lambda pane: pane.zoom(1 / _ZOOM_STEP)),
        ("fit", "Fit Chart", 220, "", "arrow-expand-horizontal", lambda pane: pane.zoom(None)),
    )
    workspace.actions.add(
        *(
            Action(
                f"schedule.{name}",
                title,
                in_pane(run),
                _MENU,
                order,
                key or (),
                icon,
                why_not=why_not,
                listed=bool(key),
            )
            for name, title, order, key, icon, run in rows
        ),
        Action(
            "schedule.stop",
            "End Playback",
            player.stop,
            _MENU,
            130,
            "Shift+F8",
            "stop",
            "Rewinds, and shows the embeddings again.",
            lambda: None if player.frame else "playback has not begun",
        ),
        Action(
            "schedule.export",
            "Schedule…",
            export,
            "File/Export",
            100,
            icon="export-variant",
            tip="Previews and saves the schedule as data, a plan, an MPI program, a trace or a chart.",
            why_not=why_not,
        ),
    )
    workspace.actions["schedule.export"].setIconText("Export…")
