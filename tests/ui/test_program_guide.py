"""The guide to a word count, from an empty window to a running program."""

from calp_gui.ui.schedule.export_dialog import KINDS, ExportDialog
from tests.canvas_user import User
from tests.mpi_support import assert_the_guides_commands_run
from tests.ui.editors.test_panes import choose


def test_the_steps_in_the_window_give_a_program_that_runs_as_shown(workspace, settle, monkeypatch, tmp_path):
    user, template = User(workspace), choose(workspace, "network", "Ring")
    template.form.sizes[0].show_value(4)
    template.create_button.click()
    settle(workspace)
    user.keys("Ctrl+E")
    user.type("words = sum{a, b, c}")
    for function, node in (("a", "n1"), ("b", "n2"), ("c", "n3"), ("words", "n4")):
        user.drag(user.at(function), user.at(node))
    settle(workspace)
    monkeypatch.setattr(workspace.dialogs, "ask_save", lambda *_: tmp_path / "count.py")
    workspace.actions["schedule.export"].trigger()
    dialog = workspace.shared(ExportDialog)
    dialog.kinds.setCurrentRow([kind.title for kind in KINDS].index("MPI program"))
    settle(workspace)
    dialog.save.click()
    settle(workspace)
    assert_the_guides_commands_run(tmp_path)
