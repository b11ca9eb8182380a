from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from calp_gui.model.edits import items as edits
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output, Ref
from calp_gui.model.layout.positions import fill_positions
from calp_gui.ui.canvas.canvases import canvases
from calp_gui.ui.examples.catalogue import example
from calp_gui.ui.results.headline import Headline

# Its rate is 2. A unit more costs 3 on the link, and from 4 on also 5 at the node.
LINE = fill_positions(
    Instance(
        (Node("camera", compute=0.0), Node("server", compute=4.0, cost=5.0)),
        (Link("camera", "server", 2.0, cost=3.0),),
        (Function("frame", at=("camera",)), Function("label", inputs=("frame",), work=1.0)),
        (Output("label", "server"),),
    )
)


@pytest.fixture
def asked(opened, settle, qtbot):
    def ask(instance, rate):
        workspace = opened(instance)
        workspace.actions["what-if.buy"].trigger()
        pane = workspace.drawer.widget("what-if")
        qtbot.keyClicks(pane.purchase.target, rate)
        qtbot.keyClick(pane.purchase.target, Qt.Key_Return)
        settle(workspace)
        pane.refresh()
        return workspace, pane, pane.purchase

    return ask


def test_the_additions_are_listed_drawn_and_applied_in_one_step(asked, settle):
    workspace, pane, page = asked(LINE, "300/min")
    assert "add to 1 link and 1 node at a cost of 14. Proven cheapest" in page.summary.text()
    assert [page.table.rows.row(n).cells[1:] for n in range(2)] == [("2", "+3", "9"), ("4", "+1", "5")]
    drawn = canvases(workspace).network.diagram
    assert [edge.label for edge in drawn.edges] == ["+3"]
    assert drawn.vertices[Ref("node", "server")].notes[0].text == "compute 4 +1"
    curves = page.chart.content
    assert curves.curves[0].values == pytest.approx([3 * (x - 2) + 5 * max(x - 4, 0) for x in curves.xs])
    assert workspace.actions["export.curve"].isEnabled()
    page.apply.click()
    settle(workspace)
    pane.refresh()
    assert workspace.answer.fresh.rate == pytest.approx(5)
    assert page.summary.text().startswith("Applied")
    assert not page.apply.isEnabled()
    assert canvases(workspace).scene.link_colours is None
    workspace.document.history.undo()
    pane.refresh()
    assert workspace.document.instance == LINE
    assert page.apply.isEnabled()


def test_a_point_of_the_curve_shows_its_own_plan(asked):
    _, pane, page = asked(LINE, "5")
    page.chart.activated.emit(4)
    pane.refresh()
    assert page.target.text() == "3.5"
    assert "add to 1 link at a cost of 4.5" in page.summary.text()


def test_a_changed_price_outdates_the_plan(asked):
    workspace, pane, page = asked(LINE, "5")
    workspace.edit("Reprice", lambda instance: edits.change(instance, [Ref("link", 0)], cost=1.0))
    pane.refresh()
    assert page.summary.text().startswith("Out of date")
    assert not page.apply.isEnabled()


@pytest.mark.parametrize(
    ("rate", "said"),
    [("1", "as it is"), ("5", "No purchase reaches"), ("fast", "not a rate"), ("-1", "from 0 up")],
)
def test_there_may_be_nothing_to_apply(asked, rate, said):
    _, _, page = asked(edits.change(LINE, [Ref("node", "server")], cost=None), rate)
    assert said in page.summary.text()
    assert not page.apply.isEnabled()


def test_whole_increments_are_bought_under_a_limit_and_priced_by_the_purchase(asked):
    ports = edits.change(replace(LINE, limits=Limits(embeddings=1)), [Ref("link", 0)], increment=2.0)
    workspace, pane, page = asked(ports, "5")
    assert "at a cost of 17. Proven cheapest" in page.summary.text()
    assert page.table.rows.row(0).cells[1:] == ("2", "+2 × 2", "6", "12")
    workspace.edit("Other ports", lambda instance: edits.change(instance, [Ref("link", 0)], increment=3.0))
    pane.refresh()
    assert page.summary.text().startswith("Out of date")


def test_a_collective_is_timed_and_bought_by_its_buffer(asked):
    workspace, _, page = asked(example("allreduce").instance, "56 GB/s")
    headline = workspace.shared(Headline)
    assert headline.status.text() == "Proven to need at least 26.66 ms"
    assert 26.66 < float(headline.figure.text().removesuffix(" ms")) < 28
    assert (page.target.text(), page.unit.text()) == ("56", "allreduces/s")
    assert page.summary.text().endswith("74. Proven cheapest. No link has a price, so 1 GB/s counts as 1.")
    assert page.chart.content.mark[0] == 56
    page.prices.click()
    assert len(workspace.selection.refs) == 12
