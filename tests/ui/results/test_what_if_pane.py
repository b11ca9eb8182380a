import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from calp_gui.analysis.what_if import study
from calp_gui.model.edits import items as edits
from calp_gui.model.instance import Ref
from calp_gui.ui.canvas.canvases import canvases
from calp_gui.ui.what_if.analyses import Analyses
from tests.support import known


def rows(pane):
    return [pane.table.rows.row(number).cells for number in range(pane.table.rows.count)]


def test_failures_come_worst_first_and_colour_the_network_while_shown(opened, analysed):
    workspace = opened(known("two-routes"))
    pane, instance = analysed(workspace, "failures"), workspace.document.instance
    rates = [float(row[1]) for row in rows(pane)]
    assert {"a–t", "node z"} <= {row[0] for row in rows(pane)}
    assert rates == sorted(rates)
    first = next(number for number, row in enumerate(rows(pane)) if "–" in row[0])
    pane.table.selectRow(first)
    (worst,) = workspace.selection.refs
    assert instance.link_name(worst.key) == rows(pane)[first][0]
    assert canvases(workspace).scene.link_colours.shares[worst.key] == 1
    workspace.drawer.fold()
    assert canvases(workspace).scene.link_colours is None


def test_one_click_applies_an_upgrade_and_undo_takes_it_back(opened, analysed, settle, qtbot):
    workspace = opened(known("unpack-twice"))
    pane = analysed(workspace, "upgrades")
    assert rows(pane) == [("left–right, to 12", "6", "+100%", "Apply")]
    button = pane.table.visualRect(pane.table.rows.index(0, 3)).center()
    qtbot.mouseClick(pane.table.viewport(), Qt.LeftButton, pos=button)
    settle(workspace)
    assert workspace.answer.fresh.rate == pytest.approx(6)
    workspace.document.history.undo()
    assert workspace.document.instance == known("unpack-twice")


def test_enter_moves_the_sink_to_the_best_node(opened, analysed, settle, qtbot):
    workspace = opened(known("two-routes"))
    pane = analysed(workspace, "sinks")
    name, rate, *_ = rows(pane)[0]
    pane.table.selectRow(0)
    qtbot.keyClick(pane.table, Qt.Key_Return)
    settle(workspace)
    assert workspace.document.instance.sink == name
    assert workspace.answer.fresh.rate == pytest.approx(float(rate), rel=1e-3)


def test_best_sink_says_why_it_does_not_apply(opened):
    action = opened(known("butterfly-multicast")).actions["what-if.sinks"]
    assert not action.isEnabled()
    assert "no single sink" in action.statusTip()


def test_a_sweep_draws_the_rate_and_refuses_a_bad_range_in_place(opened, analysed):
    pane = analysed(opened(known("unpack-twice")), "sweep")
    curves = pane.chart.content
    assert (curves.x_title, curves.span, curves.mark) == ("capacity of left–right", (0, 18), (6, "now"))
    assert curves.curves[0].values == pytest.approx([capacity / 2 for capacity in curves.xs])
    pane.form.high.setText("lots")
    pane.button.click()
    assert "not a number" in pane.form.error.text()
    assert pane.chart.content == curves


def test_findings_go_out_of_date_with_an_edit_or_another_class(opened, analysed):
    workspace = opened(known("unpack-twice"))
    pane, what_if = analysed(workspace, "upgrades"), workspace.shared(Analyses)
    workspace.edit("Widen", lambda instance: edits.change(instance, [Ref("link", 0)], capacity=8.0))
    pane.refresh()
    assert pane.summary.text().startswith("Out of date")
    assert not pane.table.isEnabled()
    workspace.document.history.undo()
    assert what_if.of["upgrades"].ready
    workspace.solver.set_live(False)
    workspace.solver.configure(restricted=True)
    assert not what_if.of["upgrades"].ready
    assert rows(analysed(workspace, "upgrades"))[0][1] == "1.333"


def test_stop_keeps_what_was_found_and_says_so(opened, settle, monkeypatch):
    workspace = opened(known("two-routes"))
    solve_with, calls, waiting = study.solve_with, [], threading.Event()

    def hold_the_second(*arguments, **keys):
        calls.append(arguments)
        if len(calls) == 2:
            waiting.set()
            next(job for job in workspace.jobs.running if job.title == "Best sink").stop.wait(30)
        return solve_with(*arguments, **keys)

    monkeypatch.setattr("calp_gui.analysis.what_if.lanes.CORES", 1)
    monkeypatch.setattr(study, "solve_with", hold_the_second)
    workspace.actions["what-if.sinks"].trigger()
    pane = workspace.drawer.widget("what-if")
    assert waiting.wait(30)
    assert pane.button.text() == "Stop"
    pane.button.click()
    settle(workspace)
    pane.refresh()
    assert len(calls) == 2
    assert 0 < len(rows(pane)) < len(workspace.document.instance.nodes)
    assert pane.summary.text().startswith("Stopped.")


def test_a_sweep_in_units_offers_to_set_them_and_then_runs(opened, analysed, settle):
    workspace = opened(known("unpack-twice"))
    pane = analysed(workspace, "sweep")
    pane.form.high.setText("2 kbps")
    pane.button.click()
    (use,) = (b for b in workspace.notices.findChildren(QPushButton) if b.text() == "Use bit")
    use.click()
    settle(workspace)
    pane.refresh()
    assert pane.chart.content.span == (0, 2000)
    assert pane.chart.content.x_title.endswith("in bit/s")


def test_a_lost_rate_is_hollow_so_that_none_left_differs_from_no_change(opened, analysed):
    pane = analysed(opened(known("unpack-twice")), "failures")
    worst = pane.table.rows.row(0)
    assert (worst.cells[1], worst.shared, worst.hollow) == ("0", 0, True)
