"""Examples, hints, the manual and the list of shortcuts."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QPushButton, QToolButton

from calp_gui.ui.examples import install as examples_feature
from calp_gui.ui.examples.catalogue import example, examples
from calp_gui.ui.examples.gallery import Gallery
from calp_gui.ui.help.hints import HINTS, Hints
from calp_gui.ui.help.manual import Manual, pages
from calp_gui.ui.help.shortcuts import Shortcuts


def test_the_menu_lists_each_example_once_and_opens_it_solved(bare, settle):
    examples_feature.install(bare)
    bare.solver.set_live(False)
    menu = bare.actions.menu("File/Examples")
    menu.aboutToShow.emit()
    menu.aboutToShow.emit()
    listed = [action for action in menu.actions() if action.text()][1:]
    assert [action.iconText() for action in listed] == [example.title for example in examples()]
    listed[0].trigger()
    settle(bare)
    assert round(bare.answer.fresh.rate, 6) == 1.5
    assert bare.document.path is None and not bare.document.modified


def test_the_gallery_has_a_picture_and_a_sentence_for_each_example(bare, settle, qtbot):
    gallery = Gallery(bare)
    gallery.open()
    settle(bare)
    assert gallery.cards.count() == len(examples())
    for item in map(gallery.cards.item, range(gallery.cards.count())):
        assert not item.data(Qt.UserRole).isNull()
        assert item.data(Qt.AccessibleDescriptionRole).endswith(".")
    gallery.cards.setCurrentRow(1)
    qtbot.keyClick(gallery.cards, Qt.Key_Return)
    assert bare.document.instance == examples()[1].instance


def test_hints_go_on_where_they_were_left_and_stay_dismissed(make_workspace):
    def start():
        workspace = make_workspace(features=False)
        workspace.document.reset(examples()[0].instance)
        workspace.shared(Hints).resume()
        return workspace.notices

    start().findChild(QPushButton).click()
    second = start()
    assert HINTS[1].text in second.texts["hint"]
    second.findChild(QToolButton).click()
    assert not start().texts


def test_hints_fit_the_document_that_is_open(bare):
    bare.solver.set_live(False)
    bare.shared(Hints).show()
    assert bare.notices.texts["hint"].startswith("Hint 1 of 2:  Double-click")
    bare.document.reset(example("two-routes").instance)
    assert "at the sink" in bare.notices.texts["hint"]
    bare.document.reset(example("allreduce").instance)
    assert "sink" not in bare.notices.texts["hint"]
    bare.shared(Hints).show(3)
    assert "formula" not in bare.notices.texts["hint"]


def test_the_manual_is_searched_and_its_links_are_followed(bare):
    manual = bare.shared(Manual)
    manual.search.setText("LIBXCB-CURSOR0")
    assert manual.page.path.name == "install.md"
    assert manual.page.textCursor().selectedText() == "libxcb-cursor0"
    manual.page.anchorClicked.emit(QUrl("method.md#other-solvers"))
    assert manual.page.path.name == "method.md"
    assert not {"architecture", "attributes"} & {path.stem for path in pages()}


def test_the_list_of_shortcuts_is_searched_by_name(workspace):
    shortcuts = Shortcuts(workspace)
    shortcuts.search.setText("quit")
    rows = shortcuts.tree.findItems("", Qt.MatchContains | Qt.MatchRecursive)
    assert [row.text(0) for row in rows if not row.isHidden()] == ["File", "Quit"]


def test_the_cards_of_the_papers_examples_say_so():
    assert example("two-routes").heading == "Two routes (the paper's Figure 1)"
    assert example("allreduce").heading == example("allreduce").title
