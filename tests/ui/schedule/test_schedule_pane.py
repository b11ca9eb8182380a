"""The Schedule pane, playback and export, driven as a user would."""

import math
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication

from calp_gui.figures.gantt.painter import AXIS, ROW
from calp_gui.formats.spreadsheet import table_text
from calp_gui.model.embedding import Send
from calp_gui.model.instance import Ref
from calp_gui.solver.api import solve_with
from calp_gui.solver.options import Options
from calp_gui.ui.canvas.canvases import canvases
from calp_gui.ui.schedule.export_dialog import KINDS, ExportDialog
from calp_gui.ui.schedule.player import Player
from calp_gui.ui.schedule.preview import FileText
from calp_gui.ui.schedule.scheduler import Scheduler
from tests.schedule.examples import in_parts, on_air, parallel_links, two_routes_solution
from tests.support import bench, known


def show(workspace, instance, solution, form="compact"):
    workspace.shared(Scheduler).configure(form=form)
    workspace.solver.set_live(False)
    workspace.document.reset(instance)
    workspace.answer.show(instance, solution)


@pytest.fixture
def pane(workspace, settle):
    show(workspace, known("two-routes"), two_routes_solution())
    opened = workspace.drawer.open("schedule")
    settle(workspace)
    return opened


def on_canvas(workspace):
    return canvases(workspace).scene.playback


def test_nothing_is_built_until_play_opens_the_pane(workspace, qtbot, settle):
    assert not workspace.actions["schedule.play"].isEnabled()
    show(workspace, known("two-routes"), two_routes_solution())
    settle(workspace)
    assert workspace.shared(Scheduler).built is None
    workspace.actions["schedule.play"].trigger()
    player = workspace.shared(Player)
    qtbot.waitUntil(lambda: player.time > 0)
    assert workspace.drawer.current == "schedule"
    player.advance(60)
    assert (player.playing, on_canvas(workspace).results) == (False, 7)


def test_stepping_and_scrubbing_move_values_on_the_network(workspace, pane):
    assert pane.figures.cadence.text() == "3 results every 2 s"
    counts = []
    for _ in range(6):
        workspace.actions["schedule.forward"].trigger()
        counts.append(on_canvas(workspace).results)
    assert counts == [0, 0, 1, 1, 3, 4]
    workspace.actions["schedule.back"].trigger()
    assert pane.playback.clock.text() == "3 results by 5 s"
    pane.playback.slider.setValue(pane.playback.slider.maximum() * 9 // 16)
    places = {value.send: value.progress for value in on_canvas(workspace).values}
    assert places[Send("f", 3, "z", "t")] == pytest.approx(0.5)
    workspace.actions["schedule.stop"].trigger()
    assert on_canvas(workspace) is None


def test_folding_the_pane_gives_the_canvas_back(workspace, pane):
    workspace.actions["schedule.play"].trigger()
    workspace.drawer.fold()
    assert on_canvas(workspace) is None
    assert not workspace.shared(Player).playing


def test_an_edit_withdraws_the_schedule_and_undo_brings_it_back(workspace, pane, settle):
    workspace.actions["schedule.play"].trigger()
    workspace.edit("Cut", lambda instance: replace(instance, links=instance.links[1:]))
    assert on_canvas(workspace) is None
    assert pane.pages.currentWidget() is pane.message
    assert "out of date" in pane.message.text()
    assert not workspace.actions["schedule.export"].isEnabled()
    workspace.document.history.undo()
    settle(workspace)
    assert pane.pages.currentWidget() is pane.chart


def test_the_chart_zooms_at_the_pointer_and_by_key(pane, qtbot):
    chart = pane.chart
    point = QPointF(chart.times.x(3), 50)
    modifiers = Qt.NoButton, Qt.ControlModifier, Qt.NoScrollPhase, False
    QApplication.sendEvent(chart.viewport(), QWheelEvent(point, point, QPoint(), QPoint(0, 240), *modifiers))
    assert chart.times.end - chart.times.begin < 4
    assert chart.times.time(point.x()) == pytest.approx(3)
    qtbot.keyClick(chart, Qt.Key_0)
    assert chart.times[:2] == (0, 8)
    for _ in range(60):
        qtbot.keyClick(chart, Qt.Key_Plus)
    assert 0 < chart.times.end < 1e-6
    assert not chart.grab().isNull()


def test_a_bar_explains_itself_and_selects_its_link_and_function(workspace, pane, qtbot):
    first = workspace.shared(Scheduler).built.finished.schedule.events[0].step
    point = QPointF(pane.chart.times.x(2.5), AXIS + ROW / 2)
    assert f"sends {first.function} to {first.target}" in pane.chart.tip_at(point)
    assert "Symbol 3, embedding 2\nFrom 2 s to 3 s" in pane.chart.tip_at(point)
    qtbot.mouseClick(pane.chart.viewport(), Qt.LeftButton, pos=point.toPoint())
    assert workspace.selection.refs == {Ref("link", first.link), Ref("function", first.function)}
    qtbot.mouseClick(pane.chart.viewport(), Qt.LeftButton, pos=QPoint(round(point.x()), AXIS // 2))
    assert workspace.shared(Player).time == pytest.approx(2.5, abs=0.02)


def test_the_table_filters_and_a_row_leads_to_its_moment(workspace, pane, qtbot):
    pane.view.setCurrentText("Events")
    assert pane.events.rows.rowCount() == 21
    qtbot.keyClicks(pane.filter, "X send w")  # x is a node, so x1 to x4 do not match
    assert [event.step for event in pane.events.shown] == [Send("w5", 6, "x", "z")]
    pane.events.selectRow(0)
    assert workspace.selection.refs == {Ref("link", 6)}
    assert Send("w5", 6, "x", "z") in [value.send for value in on_canvas(workspace).values]


def test_buffers_are_listed_largest_first(pane):
    pane.view.setCurrentText("Buffers")
    assert [pane.buffers.rows.row(number).cells for number in range(2)] == [["z", "8"], ["x", "3"]]


def test_the_tolerance_changes_the_period_and_a_bad_one_is_explained(workspace, pane, qtbot, settle):
    show(workspace, *parallel_links(1, math.sqrt(2)))
    for text in ("5%", "lots"):
        pane.tolerance.edit.setText(text)
        qtbot.keyClick(pane.tolerance.edit, Qt.Key_Return)
        settle(workspace)
        assert pane.figures.cadence.text().startswith("5 results")
    assert "not a number" in pane.tolerance.error.text()


def test_parts_are_named_by_what_they_cover_and_move_during_the_delay(workspace, pane, settle):
    show(workspace, *in_parts()[:2], "shortest")
    settle(workspace)
    assert pane.figures.latency.text() == "Steady latency 2.5 s"
    pane.events.set_filter("send total")
    assert {"(a + b)", "2.5 s"} <= set(pane.events.rows.row(0).cells)
    workspace.shared(Player).seek(2.2)
    moving = [value.progress for value in on_canvas(workspace).values if value.send.part]
    assert moving == pytest.approx([1.2 / 1.5, 0.2 / 1.5])


@pytest.mark.parametrize(
    ("name", "tolerance", "loses"),
    [("germany50-sum16", 0, False), ("cost266-correlation12-duplex", 0.02, True)],
)
def test_other_embeddings_show_in_the_tab_and_in_playback_and_the_answer_stays(
    workspace, settle, qtbot, name, tolerance, loses
):
    scheduler, instance = workspace.shared(Scheduler), bench(name)
    own = solve_with(instance, Options())
    scheduler.configure(tolerance=tolerance)
    show(workspace, instance, own, "shortest")
    workspace.selection.select_embeddings([1])
    with qtbot.assertNotEmitted(workspace.answer.changed):
        pane = workspace.drawer.open("schedule")
        settle(workspace)
        finished, table = scheduler.built.finished, pane.embeddings.rows
        assert finished.rechosen and bool(finished.loss) == loses
        assert table.rowCount() == len(finished.solution.embeddings)
        assert sum(rate for _, rate in scheduler.built.rates) == pytest.approx(finished.schedule.rate)
        assert scheduler.emphasised == ()
        pane.embeddings.selectRow(0)
        assert (scheduler.emphasised, workspace.selection.embeddings) == ((0,), (1,))
        workspace.actions["schedule.forward"].trigger()
        assert canvases(workspace).scene.overlay.solution is finished.solution
        assert on_canvas(workspace).rate == finished.schedule.rate
        workspace.drawer.fold()
    assert canvases(workspace).scene.overlay.solution is own is workspace.answer.solution


@pytest.fixture
def dialog(workspace, settle):
    show(workspace, known("two-routes"), two_routes_solution())
    workspace.actions["schedule.export"].trigger()
    settle(workspace)
    yield workspace.shared(ExportDialog)
    workspace.shared(ExportDialog).close()


def test_each_export_is_what_its_preview_showed(workspace, dialog, settle, monkeypatch, tmp_path):
    for number, kind in enumerate(KINDS):
        path = tmp_path / f"{number}{kind.ending}"
        monkeypatch.setattr(workspace.dialogs, "ask_save", lambda *_, path=path: path)
        dialog.open()
        dialog.kinds.setCurrentRow(number)
        settle(workspace)
        model, picture = dialog.preview.table.model(), dialog.preview.picture.pixmap()
        columns = range(model.columnCount())
        rows = [[model.index(r, c).data() for c in columns] for r in range(model.rowCount())]
        dialog.save.click()
        settle(workspace)
        assert not dialog.isVisible()
        if kind.ending == ".csv":
            header = [model.headerData(c, Qt.Horizontal, Qt.DisplayRole) for c in columns]
            assert path.read_bytes() == table_text([header, *rows]).encode("utf-8-sig")
        elif kind.ending in (".json", ".md", ".py"):
            assert path.read_text(encoding="utf-8").splitlines() == [row[0] for row in rows]
            assert ("traceEvents" in rows[0][0]) == (kind.title == "Trace")
        elif kind.ending == ".png":
            assert QImage(str(path)).size() == picture.size() * 3
        else:
            assert path.read_bytes().startswith((b"<?xml", b"%PDF"))


def test_a_failed_save_is_explained_in_the_dialog(workspace, dialog, settle, monkeypatch, tmp_path):
    monkeypatch.setattr(workspace.dialogs, "ask_save", lambda *_: tmp_path / "absent" / "s.json")
    dialog.save.click()
    settle(workspace)
    assert dialog.isVisible()
    assert "cannot be written" in dialog.note.text()


def test_a_line_break_in_a_name_stays_in_its_previewed_cell():
    rows = [["a", "b"], ['x\n"y', "1"], ["z", "2"]]
    text = FileText.of(table_text(rows).encode("utf-8-sig"), is_table=True)
    assert [text.cells(row) for row in range(len(text.starts) - 1)] == rows


def test_a_channels_row_tells_its_air_time_and_selects_its_links(workspace, settle, qtbot):
    show(workspace, *on_air()[:2], form="shortest")
    chart = workspace.drawer.open("schedule").chart
    settle(workspace)
    label = QPoint(10, AXIS + ROW // 2)
    assert chart.tip_at(QPointF(label)) == "channel air, on air 100.0% of the time, for 2 links"
    qtbot.mouseClick(chart.viewport(), Qt.MouseButton.LeftButton, pos=label)
    assert set(workspace.selection.refs) == {Ref("link", 0), Ref("link", 1)}
    bar = QPoint(round(chart.times.x(0.25)), label.y())
    assert chart.tip_at(QPointF(bar)).startswith("a sends x for c to ap")
    qtbot.mouseClick(chart.viewport(), Qt.MouseButton.LeftButton, pos=bar)
    assert set(workspace.selection.refs) == {Ref("link", 0), Ref("function", "x")}
