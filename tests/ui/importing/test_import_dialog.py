import io
import json

import pytest
from openpyxl import Workbook
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from calp_gui.formats.graphs.detect import read_file
from calp_gui.model.diagnostics import problems
from calp_gui.model.instance import Instance
from calp_gui.model.layout.positions import fill_positions, lacks_positions
from calp_gui.ui.importing.importer import Importer
from calp_gui.ui.importing.library import Library
from tests.support import known

TABLE = "from,to,capacity,km\n<b>a</b>,b,2,7\nb,c,,8\n<b>a</b>,<b>a</b>,1,0\n"


@pytest.fixture
def ws(workspace):
    workspace.solver.set_live(False)
    return workspace


@pytest.fixture
def ready(ws, qtbot):
    """Waits until the open dialog has worked out its proposal or its error."""

    def wait():
        qtbot.waitUntil(lambda: ws.shared(Importer).dialog is not None)
        dialog = ws.shared(Importer).dialog
        qtbot.waitUntil(
            lambda: not ws.jobs.running and bool(dialog.proposal or not dialog.import_button.isEnabled()),
            timeout=60_000,
        )
        return dialog

    return wait


@pytest.fixture
def drop(ws, ready, tmp_path):
    def drop(*contents):
        paths = [tmp_path / f"file{number}.txt" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        ws.window.receive([str(path) for path in paths])
        return ready()

    return drop


def capacities(ws):
    return [link.capacity for link in ws.document.instance.links]


def test_the_dialog_previews_notes_asks_and_imports_in_one_undo_step(ws, drop, qtbot):
    before = fill_positions(known("two-routes"))
    ws.document.reset(before)
    dialog = drop(TABLE)
    assert dialog.summary.text() == "Edge table: 3 nodes, 2 links"
    assert dialog.form.attribute.currentText() == "Automatic: capacity"
    assert 'self-loop: "<b>a</b>"' in dialog.notes.toPlainText()
    assert dialog.preview.images and not dialog.import_button.isEnabled()
    assert "none for 1 link" in dialog.message.text()
    qtbot.keyClicks(dialog.form.default, "10")
    qtbot.keyClick(dialog.form.default, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: ws.shared(Importer).dialog is None)
    instance = ws.document.instance
    assert (capacities(ws), problems(instance), lacks_positions(instance)) == ([2, 10], [], False)
    assert ws.document.history.count() == 1
    ws.document.history.undo()
    assert ws.document.instance == before


def test_another_attribute_and_mode_can_be_chosen(ws, drop, ready):
    dialog = drop(TABLE)
    dialog.form.attribute.setCurrentText("km")
    dialog.form.mode.setCurrentIndex(2)
    assert not ready().form.default.isVisible()
    dialog.import_button.click()
    assert [(k.capacity, k.mode) for k in ws.document.instance.links] == [(7, "duplex"), (8, "duplex")]


def test_a_bad_value_is_shown_in_place_and_can_be_mended(ws, drop, ready):
    dialog = drop("from,to,capacity,weight\na,b,-1,3\nb,c,1,")
    assert "Line 2" in dialog.message.text()
    dialog.form.attribute.setCurrentText("weight")
    ready().form.default.setText("fast")
    assert '"fast"' in ready().message.text()
    dialog.accept()
    assert ws.document.instance == Instance()
    dialog.form.default.setText("4")
    ready().accept()
    assert capacities(ws) == [3, 4]


def test_an_unreadable_file_changes_nothing(ws, drop):
    dialog = drop("<graphml><graph>")
    assert "not valid XML" in dialog.message.text() and not dialog.import_button.isEnabled()
    dialog.reject()
    assert not ws.document.modified


def test_directed_links_are_offered_as_two_way(ws, drop, ready):
    dialog = drop("digraph { a -> b [capacity=1] }")
    assert dialog.form.two_way.isVisible()
    dialog.form.two_way.click()
    ready().accept()
    assert ws.document.instance.links[0].mode == "shared"


def test_a_guessed_encoding_can_be_corrected(ws, drop, ready):
    box = drop("from,to,capacity\nGyőr,b,1".encode("cp1250")).reading.encoding
    assert box.isVisible()
    box.setCurrentIndex(box.findData("cp1250"))
    box.activated.emit(box.currentIndex())
    ready().accept()
    assert "Győr" in ws.document.instance.node


def test_files_dropped_together_take_turns_and_sources_get_placed(ws, drop, ready):
    drop("a,b,1\nb,c,1", "digraph { x -> f; y -> f }").accept()
    ready().accept()
    assert (len(ws.document.instance.nodes), len(ws.document.instance.functions)) == (3, 3)
    assert problems(ws.document.instance) == []


def test_a_file_with_both_halves_gives_both_or_the_one_asked_for(ws, ready, tmp_path, monkeypatch):
    document = {"task_graph": {"tasks": [{"name": "a"}]}, "network": {"nodes": [{"name": "P"}]}}
    (tmp_path / "both.json").write_text(json.dumps(document))
    monkeypatch.setattr(ws.dialogs, "ask_open", lambda *_: tmp_path / "both.json")
    ws.actions["computation.import"].trigger()
    ready().accept()
    assert (list(ws.document.instance.node), list(ws.document.instance.function)) == ([], ["a"])
    ws.actions["file.import"].trigger()
    assert "Replaces the computation" in ready().message.text()
    ready().accept()
    assert list(ws.document.instance.node) == ["P"]


def test_an_edit_that_lands_while_the_dialog_is_open_is_kept(ws, drop, qtbot):
    dialog = drop("a,b,1")
    ws.document.apply("Edit", known("two-routes"))
    dialog.accept()
    qtbot.waitUntil(lambda: ws.shared(Importer).dialog is None)
    assert (capacities(ws), ws.document.instance.function.keys()) == (
        [1],
        known("two-routes").function.keys(),
    )


def test_pasted_cells(ws, ready, settle):
    QApplication.clipboard().setText("")
    ws.actions["file.import_clipboard"].trigger()
    settle(ws)
    assert "clipboard holds no text" in ws.notices.texts["error"]
    QApplication.clipboard().setText("A\tB\t2,5\r\nB\tC\t4\r\n")
    ws.actions["file.import_clipboard"].trigger()
    ready().accept()
    assert capacities(ws) == [2.5, 4]


def test_the_library_is_searched_previewed_and_imported_from_the_keyboard(ws, ready, qtbot):
    ws.actions["network.library"].trigger()
    dialog = ready()
    library = dialog.findChild(Library)
    library.search.setText("no such place")
    assert not dialog.preview.images and not dialog.import_button.isEnabled()
    library.search.setText("sndlib nobel")
    qtbot.keyClick(library.search, Qt.Key.Key_Down)
    assert (ready().heading.text(), bool(dialog.preview.images)) == ("nobel-germany", True)
    qtbot.keyClick(library.search, Qt.Key.Key_Return)
    assert dialog.focusWidget() is dialog.form.default
    qtbot.keyClicks(dialog.form.default, "10G")
    ready().accept()
    assert capacities(ws) == [1e10] * 26


@pytest.mark.parametrize(("role", "name"), [("network", "n.csv"), ("computation", "c.dot")])
def test_export(ws, settle, tmp_path, monkeypatch, role, name):
    assert not ws.actions[f"export.{role}"].isEnabled()
    ws.document.reset(instance := known("two-routes"))
    monkeypatch.setattr(ws.dialogs, "ask_save", lambda *_: tmp_path / name)
    ws.actions[f"export.{role}"].trigger()
    settle(ws)
    ids = {vertex.id for vertex in read_file(tmp_path / name).graph(role).vertices}
    assert ids == set(instance.node if role == "network" else instance.function)


def test_a_refused_table_is_mended_by_its_format_and_the_roles_of_its_columns(ws, drop, ready, qtbot):
    dialog = drop("10,2,Ann,Oslo\n20,3,Bo,Rome\n30,4,Cy,Bern\n")
    panel = dialog.reading
    assert "not recognised" in dialog.message.text() and len(panel.roles) == 4
    for column, role in enumerate(["capacity (Mbps)", "delay (ms)", "from", "to"]):
        qtbot.keyClicks(panel.roles[column], role)
    ready()
    panel.header_row.show_value(1)
    panel.header_row.editingFinished.emit()
    ready().accept()
    links = ws.document.instance.links
    assert [(k.source, k.target, k.capacity, k.delay) for k in links] == [
        ("Bo", "Rome", 2e7, 0.003),
        ("Cy", "Bern", 3e7, 0.004),
    ]


def choose(box, data):
    box.setCurrentIndex(box.findData(data))
    box.activated.emit(box.currentIndex())


def test_a_format_and_a_sheet_can_be_chosen(ws, drop, ready):
    book, data = Workbook(), io.BytesIO()
    for sheet, rows in ((book.active, ["abc", "bc"]), (book.create_sheet("Other"), ["pq", "qr"])):
        for row in rows:
            sheet.append(list(row))
    book.save(data)
    panel = drop(data.getvalue()).reading
    choose(panel.sheet, "Sheet")
    assert "adjacency list" in ready().message.text()
    choose(panel.format, "adjacency-list")
    ready().form.default.setText("1")
    ready().accept()
    assert [k.source + k.target for k in ws.document.instance.links] == ["ab", "ac", "bc"]


def test_gpus_need_a_device_whose_speeds_can_be_changed(ws, drop, ready, qtbot):
    dialog = drop("GPU0 GPU1\nGPU0 X NV2\nGPU1 NV2 X\n")
    assert "Choose the device" in dialog.message.text() and not dialog.import_button.isEnabled()
    assert not dialog.form.default.isVisible() and not dialog.reading.speeds["cpu"].isVisible()
    choose(dialog.reading.device, "RTX 3090")
    assert ready().reading.speeds["pcie"].placeholderText() == "24 GB/s"
    qtbot.keyClicks(dialog.reading.speeds["nvlink"], "1 Gbps")
    ready().accept()
    assert capacities(ws) == [2e9, 192e9, 192e9] and ws.document.instance.nodes[0].kind == "RTX 3090"


def test_how_gpus_are_joined_is_asked_in_place(ws, drop, ready, qtbot):
    dialog = drop("GPU0 X NV6 NV6\nGPU1 NV6 X NV6\nGPU2 NV6 NV6 X\n")
    assert "may be joined directly" in dialog.questions.boxes[0].accessibleName()
    dialog.questions.boxes[0].setCurrentText("Through an NVSwitch")
    for kind in ("nvlink", "pcie"):
        qtbot.keyClicks(ready().reading.speeds[kind], "1 Gbps")
    ready().accept()
    assert ws.document.instance.node["NVSwitch"].switch


def test_questions_are_asked_in_place_one_after_another_and_can_be_answered_again(ws, drop, ready, qtbot):
    dialog = drop("Kunde;Anbieter;Bandbreite;Latenz\nAlby;Nord;1 Gbps;5\nBorne;Nord;2 Gbps;20\n")
    for asked, answer in (("ends", '"Kunde" to "Anbieter"'), ('Line 2, "Latenz"', "ms")):
        box = ready().questions.boxes[-1]
        assert asked.lower() in box.accessibleName().lower() and box.isVisible()
        assert not dialog.import_button.isEnabled()
        box.setCurrentText(answer)
    box.setCurrentText("fast")
    assert '"fast" is no unit of delay' in ready().message.text()
    box.setCurrentText("")
    qtbot.keyClicks(box, "us")
    ready().accept()
    instance = ws.document.instance
    assert [(k.source, k.delay) for k in instance.links] == [("Alby", 5e-6), ("Borne", 2e-5)]
    assert "a delay without a unit is in us" in instance.notes


def test_plain_sizes_are_a_question_beside_the_open_network_with_units(ws, drop, ready):
    drop("from,to,capacity\na,b,1 Gbps").accept()
    drop("name,inputs,size\nx,,8\nf,x,\n").questions.boxes[0].setCurrentText("MB")
    ready().questions.boxes[1].setCurrentText("2")
    ready().accept()
    assert [f.size for f in ws.document.instance.functions] == [64e6, 16e6]


def test_switches_and_forwarders_can_be_declined(ws, drop, ready):
    dialog = drop("name,compute,neighbours,capacity\na,2,router,1\nb,,router,1\n")
    assert [(n.compute, n.switch) for n in dialog.proposal.result.nodes] == [
        (2, False),
        (0, False),
        (None, True),
    ]
    dialog.form.switches.setChecked(False)
    ready().form.compute.setText("3")
    ready().accept()
    assert [(n.compute, n.switch) for n in ws.document.instance.nodes] == [(2, False), (3, False), (3, False)]


def test_work_without_a_compute_limit_is_offered_one(ws, drop, ready):
    dialog = drop("a,b,1")
    assert not dialog.form.compute.isVisible()
    dialog.accept()
    dialog = drop("from,to,work\nx,f,5")
    assert "no effect" in dialog.notes.toPlainText()
    dialog.form.compute.setText("4")
    assert "no effect" not in ready().notes.toPlainText()
    dialog.accept()
    assert [node.compute for node in ws.document.instance.nodes] == [4, 4]


def test_delays_are_offered_only_where_distances_are_known(ws, drop, ready):
    dialog = drop("from,to,capacity,from x,from y\na,b,1,3,4")
    assert not dialog.form.delays.isVisible()
    dialog.reject()
    drop("from,to,capacity,km\na,b,1,200").form.delays.click()
    ready().accept()
    assert ws.document.instance.links[0].delay == 0.001


def test_names_that_look_like_slips_are_asked_about_in_place(ws, drop, ready):
    dialog = drop("from,to,speed\nCore,a,1G\ncore,b,1G\n")
    assert '"core" would be another node' in dialog.questions.boxes[0].accessibleName()
    assert not dialog.import_button.isEnabled()
    dialog.questions.boxes[0].setCurrentText("The names are right")
    ready().accept()
    assert list(ws.document.instance.node) == ["Core", "a", "core", "b"]
