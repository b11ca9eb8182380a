"""Channels, the roofline and unlimited nodes in the headline, the Capacity pane and the report."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment

from calp_gui.cli.main import main
from calp_gui.formats.instance_file import save
from calp_gui.model.instance import Ref
from calp_gui.ui.results.headline import Headline
from tests.results_support import behind_a_router, gpu, hardware
from tests.support import known


def limited_by(workspace):
    return QTextDocumentFragment.fromHtml(workspace.shared(Headline).limits.text()).toPlainText()


def capacity_pane(workspace, settle):
    pane = workspace.drawer.open("capacity")
    pane.refresh()
    settle(workspace)
    return pane


def test_a_channel_is_named_as_text_and_stands_for_its_links(opened, settle):
    instance = hardware("triangle-one-radio")
    links = [replace(link, channels=("<b>",) if n else ()) for n, link in enumerate(instance.links)]
    workspace = opened(replace(instance, links=tuple(links)))
    label, both = workspace.shared(Headline).limits, {Ref("link", 1), Ref("link", 2)}
    assert limited_by(workspace).startswith(
        "Limited by channel <b>. Links that share the air must take turns"
    )
    chart = capacity_pane(workspace, settle).chart
    label.linkHovered.emit("0")
    assert (workspace.selection.lit, chart.glowing) == (both, {0})
    label.linkHovered.emit("")
    assert not workspace.selection.lit
    label.linkActivated.emit("0")
    assert (workspace.selection.refs, chart.marked) == (both, {0})


def test_the_chart_opens_on_air_time_and_shows_the_air_full_beside_its_channels(opened, settle, qtbot):
    workspace = opened(hardware("triangle-one-radio"))
    pane = capacity_pane(workspace, settle)
    bars = pane.chart.content.bars
    heights = [sum(height for _, height in bar.segments) for bar in bars]
    assert heights == pytest.approx([100, *[200 / 3] * 3])
    assert [bar.note for bar in bars] == ["full", "", "", ""]
    pane.chart.picked.emit(1)
    assert len(workspace.selection.refs) == 2
    qtbot.mouseClick(pane.subjects["load"], Qt.MouseButton.LeftButton)
    assert [bar.note for bar in capacity_pane(workspace, settle).chart.content.bars] == ["air full"] * 3
    pane = capacity_pane(opened(known("two-routes")), settle)
    assert not any(choice.isVisible() for choice in pane.subjects.values())


def test_a_memory_bandwidth_is_named_and_its_bar_is_as_tall_as_a_links(opened, settle):
    workspace = opened(gpu())
    assert limited_by(workspace) == "Limited by memory bandwidth at gpu"
    pane = capacity_pane(workspace, settle)
    assert (pane.chart.content.bars[0].label, pane.chart.content.bars[0].limit) == (("gpu", "bandwidth"), 100)
    pane.relative.click()
    assert capacity_pane(workspace, settle).chart.content.bars[0].limit == 10


def test_one_click_mends_an_unlimited_node_and_undo_takes_it_back(opened, settle):
    workspace = opened(behind_a_router())
    before, notice = workspace.document.instance, workspace.shared(Headline).unlimited
    assert notice.isVisible()
    assert "make it a switch, and spare forward only" in notice.text.text()
    notice.button.click()
    settle(workspace)
    assert workspace.answer.fresh.rate == pytest.approx(1)
    assert not notice.isVisible()
    workspace.document.history.undo()
    settle(workspace)
    assert workspace.document.instance == before
    assert notice.isVisible()


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (behind_a_router(), "relies on router computing without limit"),
        (gpu(), "Limited by memory bandwidth at gpu."),
        (hardware("triangle-one-radio"), "<td>channel a</td><td>2</td><td>67%</td>"),
    ],
)
def test_the_report_says_it_too(qapp, tmp_path, instance, words):
    save(instance, tmp_path / "a.calp")
    assert main(["report", str(tmp_path / "a.calp"), "-o", str(tmp_path / "a.html")]) == 0
    assert words in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_chosen_bar_of_air_time_is_marked_without_those_inside_it(opened, settle):
    instance = hardware("triangle-one-radio")
    names = [("around a–b",), ("around a–b", "around b–c"), ("around a–b", "around b–c")]
    links = tuple(replace(link, channels=on) for link, on in zip(instance.links, names, strict=True))
    workspace = opened(replace(instance, links=links))
    assert limited_by(workspace).startswith("Limited by air time around a")
    chart = capacity_pane(workspace, settle).chart
    workspace.shared(Headline).limits.linkActivated.emit("0")
    assert [chart.content.bars[number].label for number in chart.marked] == [("around", "a–b")]
