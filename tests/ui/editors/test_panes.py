"""The tables, the Problems pane and the template dialog."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QPushButton

from calp_gui.model.collectives import Bandwidth, bandwidth
from calp_gui.model.diagnostics import problems
from calp_gui.model.edits import items
from calp_gui.model.instance import Instance, Link, Node, Ref
from calp_gui.ui.editors.template_dialog import TemplateDialog
from calp_gui.ui.examples.catalogue import example

CTRL, LEFT = Qt.KeyboardModifier.ControlModifier, Qt.MouseButton.LeftButton
CAPACITY = 2


@pytest.fixture
def links(editing):
    pane = editing.drawer.open("tables")
    pane.tabs.setCurrentIndex(1)
    pane.view.setFocus()
    return pane.view


def click(qtbot, view, row, column, modifier=Qt.KeyboardModifier.NoModifier):
    index = view.model().index(row, column)
    view.scrollTo(index)
    qtbot.mouseClick(view.viewport(), LEFT, modifier, view.visualRect(index).center())


def paste(qtbot, view, text):
    QGuiApplication.clipboard().setText(text)
    qtbot.keyClick(view, Qt.Key.Key_V, CTRL)


def test_the_selection_is_shared_both_ways(editing, links, qtbot):
    click(qtbot, links, 2, 0)
    assert editing.selection.refs == {Ref("link", 2)}
    editing.selection.select([Ref("function", "w5")])
    shown = editing.drawer.widget("tables").view
    assert [index.data() for index in shown.selectionModel().selectedRows()] == ["w5"]


def test_an_edited_cell_keeps_the_cursor_as_its_row_is_sorted_away(editing, links, qtbot):
    header = links.horizontalHeader()
    qtbot.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionPosition(CAPACITY) + 30, 8))
    assert not editing.selection.refs
    click(qtbot, links, 0, CAPACITY)
    qtbot.keyClick(links, Qt.Key.Key_Return)
    qtbot.keyClicks(links.focusWidget(), "10k")
    qtbot.keyClick(links.focusWidget(), Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: editing.document.instance.links[0].capacity == 10_000)
    assert (links.currentIndex().row(), links.currentIndex().data()) == (11, "10 k")
    assert editing.selection.refs == {Ref("link", 0)}


def test_copied_cells_are_numbers_and_names_that_a_spreadsheet_will_not_run(editing, links, qtbot):
    editing.edit("Rename", lambda instance: items.rename(instance, Ref("node", "a"), "=A1"))
    click(qtbot, links, 0, 1)
    click(qtbot, links, 1, CAPACITY, Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(links, Qt.Key.Key_C, CTRL)
    assert QGuiApplication.clipboard().text().splitlines() == ["'=A1\t1", "t\t1"]


def test_a_paste_overwrites_then_adds_in_one_step(editing, links, qtbot):
    click(qtbot, links, 11, 0)
    paste(qtbot, links, "s2\tb\t0,5\r\nt\tnew\t1G\r\n")
    assert editing.document.instance.links[11:] == (Link("s2", "b", 0.5), Link("t", "new", 1e9))
    assert (links.model().rowCount(), editing.document.history.count()) == (13, 1)


def test_one_cell_fills_the_selection(editing, links, qtbot):
    click(qtbot, links, 0, CAPACITY)
    click(qtbot, links, 2, CAPACITY, CTRL)
    paste(qtbot, links, "7\n")
    assert [link.capacity for link in editing.document.instance.links[:4]] == [7, 1, 7, 1]


def test_a_bad_paste_changes_nothing_and_says_where(editing, links, qtbot):
    click(qtbot, links, 0, CAPACITY)
    paste(qtbot, links, "2\nfast")
    assert "row 2, Capacity" in editing.drawer.widget("tables").message.text()
    assert editing.document.history.count() == 0


def test_a_paste_with_units_offers_to_set_them(editing, links, qtbot):
    click(qtbot, links, 0, CAPACITY)
    paste(qtbot, links, "10 Gbps\n1 MB/s")
    (use,) = (b for b in editing.notices.findChildren(QPushButton) if b.text() == "Use bit")
    use.click()
    assert [link.capacity for link in editing.document.instance.links[:2]] == [1e10, 8e6]
    assert editing.document.history.count() == 1


def test_rows_are_added_and_deleted(editing, links, qtbot):
    editing.actions["table.add"].trigger()
    assert editing.selection.refs == {Ref("link", 12)}
    qtbot.keyClick(links, Qt.Key.Key_Delete)
    assert (len(editing.document.instance.links), editing.document.history.count()) == (12, 2)


def test_a_click_on_a_problem_goes_to_its_item_and_placing_clears_it(editing, qtbot):
    pane = editing.drawer.open("problems")
    editing.edit("Unplace", lambda instance: items.change(instance, [Ref("function", "x3")], at=None))
    assert editing.drawer.tabs.tabText(1) == "Problems (1)"
    with qtbot.waitSignal(editing.selection.reveal_requested):
        click(qtbot, pane.list, 0, 0)
    assert editing.selection.refs == {Ref("function", "x3")}
    editing.actions["computation.place"].trigger()
    assert (pane.list.count(), editing.actions["computation.place"].isEnabled()) == (0, False)


def choose(editing, kind, title):
    editing.actions[f"{kind}.template"].trigger()
    dialog = next(dialog for dialog in editing.window.findChildren(TemplateDialog) if dialog.isVisible())
    dialog.list.setCurrentItem(dialog.list.findItems(title, Qt.MatchFlag.MatchExactly)[0])
    return dialog


def test_two_templates_make_an_instance_ready_to_solve(editing, settle, qtbot):
    editing.document.reset(Instance())
    dialog = choose(editing, "network", "Ring")
    dialog.form.sizes[0].show_value(12)
    dialog.form.amount.setText("10G")
    qtbot.waitUntil(lambda: dialog.message.text() == "12 nodes, 12 links.")
    assert not dialog.preview.pixmap().isNull()
    dialog.create_button.click()
    settle(editing)
    choose(editing, "computation", "FFT butterfly").create_button.click()
    settle(editing)
    instance = editing.document.instance
    assert [link.capacity for link in instance.links] == [1e10] * 12
    assert (len(instance.functions), problems(instance), editing.document.history.count()) == (12, [], 2)


def test_a_template_beyond_the_limits_cannot_be_created(editing, qtbot):
    dialog = choose(editing, "network", "Tree")
    dialog.form.sizes[0].show_value(12)
    dialog.form.sizes[1].show_value(9)
    qtbot.waitUntil(lambda: "limit of 10,000 nodes" in dialog.message.text())
    assert not dialog.create_button.isEnabled()
    dialog.reject()


def test_a_collective_is_placed_over_the_selected_nodes_with_its_buffer(editing, settle, qtbot):
    editing.selection.select(Ref("node", name) for name in ("a", "b", "t"))
    dialog = choose(editing, "computation", "Reduce")
    dialog.form.sizes[0].setCurrentText("t")
    dialog.form.buffer.setText("128 MiB")
    qtbot.waitUntil(lambda: "will count time in s and size in MiB" in dialog.message.text())
    dialog.create_button.click()
    settle(editing)
    instance = editing.document.instance
    assert ({f.at for f in instance.functions if f.is_source}, instance.sink) == (
        {("a",), ("b",), ("t",)},
        "t",
    )
    assert instance.batch > 1
    assert bandwidth(instance, 2.0 * instance.batch) == Bandwidth("reduce", 3, 128, 256, 256)


@pytest.mark.parametrize(
    ("template", "capacity", "delay"),
    [("Leaf-spine", "100 Gbps", 1e-6), ("Leaf-spine", "2", 0), ("Ring", "100 Gbps", 0)],
)
def test_only_real_hardware_gets_a_typical_delay(editing, settle, template, capacity, delay):
    editing.document.reset(Instance())
    dialog = choose(editing, "network", template)
    dialog.form.amount.setText(capacity)
    dialog.accept()
    settle(editing)
    assert {link.delay for link in editing.document.instance.links} == {delay}


def test_a_collective_without_a_network_says_so(editing, qtbot):
    editing.document.reset(Instance())
    dialog = choose(editing, "computation", "Broadcast")
    qtbot.waitUntil(lambda: "make a network first" in dialog.message.text())
    dialog.reject()


def test_a_sorted_table_takes_more_columns_and_pastes_into_those_on_show(editing, qtbot):
    view = editing.drawer.open("tables").view
    view.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    rows = list(view.table.refs)
    editing.actions["view.advanced"].trigger()
    assert (view.table.refs, view.horizontalHeader().sortIndicatorSection()) == (rows, 3)
    paste(qtbot, view, "wide\t\t\t1\t2\t3\tgpu\t6")
    editing.actions["view.advanced"].trigger()
    assert replace(editing.document.instance.node["wide"], pos=None) == Node(
        "wide", None, 1, 2, 3, False, "gpu", 6
    )


def test_a_language_model_says_how_much_memory_it_needs(editing, qtbot):
    dialog = choose(editing, "computation", "Language model")
    qtbot.waitUntil(lambda: "It needs 5.45 GB of memory." in dialog.message.text())
    dialog.reject()


@pytest.mark.parametrize(("name", "title"), [("Two routes", "Untitled"), ("My plant", "My plant")])
def test_a_template_drops_the_title_of_an_example_but_not_the_users(editing, settle, name, title):
    editing.document.reset(replace(example("two-routes").instance, name=name), label=name)
    choose(editing, "network", "Ring").create_button.click()
    settle(editing)
    assert (editing.document.title, editing.document.instance.notes) == (title, "")
    editing.document.history.undo()
    assert editing.document.title == name
