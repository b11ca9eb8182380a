from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from calp_gui.figures.graph.figure import whole_drawing
from calp_gui.figures.tikz import to_tikz
from calp_gui.model.edits import radios
from calp_gui.model.edits.fields import DEVICE
from calp_gui.model.edits.items import change
from calp_gui.model.instance import Ref
from calp_gui.ui.canvas.tooltips import tooltip
from calp_gui.ui.editors.inspector import Inspector

A, B = Ref("node", "a"), Ref("node", "b")


def choose(user, name, *refs):
    user.workspace.selection.select(refs)
    user.workspace.actions[f"network.{name}"].trigger()


def press(user, title):
    next(b for b in user.workspace.notices.findChildren(QPushButton) if b.text() == title).click()


def test_each_role_has_its_shape_and_what_a_role_takes_away_is_said(user):
    user.workspace.edit("Limit", lambda instance: change(instance, [A], compute=4.0))
    choose(user, "role.forwarder", B)
    choose(user, "role.switch", A)
    diagram = user.network.diagram
    assert [diagram.vertices[ref].form for ref in (A, B, Ref("node", "t"))] == ["trapezoid", "box", "pill"]
    assert {"switch", "forwards only"} <= {entry.text for entry in diagram.legend}
    assert user.workspace.notices.texts["role"] == "Took compute 4 off a."
    press(user, "Undo")
    assert user.instance.node["a"].compute == 4


def test_a_drop_on_a_switch_is_refused_and_so_is_a_switch_under_a_source(user):
    choose(user, "role.switch", A)
    before = user.instance
    user.drag(user.at("x1"), user.at("a"))
    assert '"a" is a switch' in user.workspace.notices.texts["error"]
    form = user.workspace.shared(Inspector).forms["node"]
    user.workspace.selection.select([Ref("node", "s1")])
    QTest.keyClick(form.editors["switch"], Qt.Key.Key_End)
    assert 'move x1 off "s1"' in form.errors["switch"].text()
    assert (form.editors["switch"].currentText(), user.instance) == ("computer", before)


def test_a_drawn_link_gets_its_radios_and_hovering_shows_what_it_silences(user):
    choose(user, "interference.one-radio")
    user.drag(user.rim("a"), user.at("b"))
    new = Ref("link", len(user.instance.links) - 1)
    assert user.instance.links[-1].channels == ("radio at a", "radio at b")
    assert user.workspace.actions["network.interference.one-radio"].isChecked()
    assert "Silences s1–a, a–t" in tooltip(user.instance, new, None)
    assert "dash pattern" in to_tikz(*whole_drawing(user.network.diagram), "#ffffff")

    def around(number):
        x, y = map(round, user.line(Ref("link", number))[1])
        return user.network.grab().toImage().copy(x - 2, y - 2, 5, 5)

    quiet = radios.silenced(user.instance, new.key)
    far = next(n for n, k in enumerate(user.instance.links) if not {k.source, k.target} & {"a", "b"})
    user.workspace.selection.hover(None)
    before = [around(min(quiet)), around(far)]
    user.move(user.line(new))
    assert [around(min(quiet)) == before[0], around(far) == before[1]] == [False, True]


def test_duplex_links_are_refused_with_the_way_out(user):
    links = Ref("link", 0), Ref("link", 1)
    choose(user, "mode.duplex", *links)
    choose(user, "interference.shared-medium", *links)
    assert not user.instance.channels
    press(user, "Use Shared Mode")
    assert (user.instance.channels, user.workspace.selection.refs) == ({"air": (0, 1)}, set(links))


def test_a_device_is_chosen_in_the_inspector_and_in_the_table(user):
    form = user.workspace.shared(Inspector).forms["node"]
    user.workspace.selection.select([A])
    form.more.click()
    QTest.keyClick(field := form.editors["device"], Qt.Key.Key_Down)
    field.menu.close()
    next(action for action in field.menu.actions() if action.text().partition("\t")[0] == "H200").trigger()
    press(user, "Use FLOP, s and B")
    assert (field.text(), user.instance.node["a"].memory > 1e11) == ("H200", True)
    view = user.workspace.drawer.open("tables").view
    view.edit(cell := view.table.index(view.table.row_of[B], view.table.fields.index(DEVICE)))
    QTest.keyClicks(view.indexWidget(cell), "a40\r")
    assert user.instance.node["b"].kind == "A40"


def test_a_copied_table_keeps_unlimited_nodes_unlimited(user):
    user.workspace.edit("Limit", lambda instance: change(instance, [A], compute=4.0))
    nodes, view = user.instance.nodes, user.workspace.drawer.open("tables").view
    view.copy(everything=True)
    view.selectAll()
    view.delete_rows()
    view.paste()
    assert user.instance.nodes == nodes
