"""When the canvases hear of a new answer."""

from calp_gui import solve
from calp_gui.ui.canvas.scene import Scene
from tests.support import known


def test_the_canvases_repaint_after_the_panes(qtbot, workspace):
    instance, scene = known("two-routes"), workspace.window.findChild(Scene)
    workspace.solver.set_live(False)
    workspace.document.reset(instance)
    solution = solve(instance)
    with qtbot.assertNotEmitted(scene.changed):
        workspace.answer.show(instance, solution)
    assert scene.is_answer_pending
    qtbot.waitSignal(scene.changed).wait()
    assert not scene.is_answer_pending
