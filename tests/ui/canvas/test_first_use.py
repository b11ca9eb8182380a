import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit

from calp_gui.formats.instance_file import load
from calp_gui.model.instance import Instance, Ref
from tests.canvas_user import User
from tests.support import known


def test_two_routes_is_built_solved_undone_redone_and_saved_by_mouse_and_keys(
    workspace, qtbot, settle, tmp_path, monkeypatch
):
    user, wanted = User(workspace), known("two-routes")
    network, history = user.network, workspace.document.history
    for column, (source, relay) in enumerate([("s1", "a"), ("s4", "z"), ("s2", "x"), ("s3", "b")]):
        user.double_click((network, (80 + 110 * column, 80)))
        user.type(source)
        user.drag(user.rim(source), (network, (80 + 110 * column, 200)))
        user.type(relay)
    user.drag(user.rim("a"), (network, (245, 360)))
    user.type("t")
    for start, end in map(str.split, ["s1 z", "s4 a", "z t", "z x", "s3 x", "s2 b", "b t"]):
        user.drag(user.rim(start), user.at(end))
    (bar,) = [
        box for box in workspace.window.findChildren(QPlainTextEdit) if box.accessibleName() == "Formula"
    ]
    qtbot.mouseClick(bar.viewport(), Qt.LeftButton)
    user.type("x1*(x2+x3) + x4*(x2+x3)")
    for number in "1234":
        user.drag(user.at(f"x{number}"), user.at(f"s{number}"))
    user.drag(user.tag(user.computation, Ref("output", 0)), user.at("t"))
    settle(workspace)

    built = user.instance
    assert {frozenset((k.source, k.target)) for k in built.links} == {
        frozenset((k.source, k.target)) for k in wanted.links
    }
    assert workspace.answer.fresh.rate == pytest.approx(1.5)

    steps = history.count()
    assert steps == 9 + 9 + 7 + 1 + 5  # nodes, names, further links, the formula, places
    user.keys(*["Ctrl+Z"] * steps)
    assert user.instance == Instance()
    assert not network.drawing.bodies
    user.keys(*["Ctrl+Shift+Z"] * steps)
    assert user.instance == built

    path = tmp_path / "mine.calp"
    monkeypatch.setattr(workspace.dialogs, "ask_save", lambda *_: path)
    monkeypatch.setattr(workspace.dialogs, "ask_open", lambda *_: path)
    user.keys("Ctrl+S", "Ctrl+N")
    assert user.instance == Instance()
    user.keys("Ctrl+O")
    settle(workspace)
    assert user.instance == load(path) == built
    assert workspace.answer.fresh.rate == pytest.approx(1.5)


def test_an_instance_is_built_with_the_keyboard_alone(workspace, settle):
    user = User(workspace)
    for name in ("home", "away"):
        user.keys("Ctrl+K")
        user.type(name)
    user.keys("Ctrl+L")
    user.type("ho")
    user.type("3/2")
    for name in ("sum", "data"):
        user.keys("Ctrl+Shift+K")
        user.type(name)
    user.keys("Ctrl+P")
    user.type("home")
    user.keys("Ctrl+F")
    user.type("data")
    user.keys("Ctrl+R", "Return", "Ctrl+F")
    user.type("sum")
    user.keys("Ctrl+P")
    user.type("away")
    settle(workspace)
    assert user.instance.function["sum"].inputs == ("data",)
    assert workspace.answer.fresh.rate == pytest.approx(1.5)
