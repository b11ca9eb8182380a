"""The guide to serving a model, from an empty window, with its figures."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from calp_gui.locations import shipped
from calp_gui.model.edits.fields import FIELDS
from calp_gui.model.instance import Ref
from calp_gui.ui.editors.item_form import apply_entries
from calp_gui.ui.importing.importer import Importer
from calp_gui.ui.results.headline import Headline
from calp_gui.ui.results.measured_dialog import MeasuredDialog
from calp_gui.ui.results.model_tools import LaunchDialog
from calp_gui.ui.results.proof_popup import ProofPopup
from calp_gui.ui.solve.limits_popup import LimitsPopup
from calp_gui.ui.what_if.purchases import Purchases


def open_import(workspace, qtbot, name):
    importer = workspace.shared(Importer)
    importer.file(shipped("resources", "examples", "home", name))
    qtbot.waitUntil(lambda: importer.dialog.proposal is not None, timeout=60_000)
    return importer.dialog


@pytest.fixture
def headline(workspace, qtbot, settle):
    for name in ("links.csv", "machines.csv", "config.json"):
        open_import(workspace, qtbot, name).import_button.click()
    settle(workspace)
    return workspace.shared(Headline)


def test_the_headline_leads_to_the_commands(headline, workspace):
    assert (headline.figure.text(), headline.status.text()) == ("7.39", "Proven the quickest pipeline")
    assert "estimate" in headline.figures.text()
    headline.model.launch.click()
    dialog = workspace.window.findChild(LaunchDialog)
    dialog.copy.click()
    assert "-ngl 81 --rpc" in QApplication.clipboard().text()
    dialog.reject()


def test_a_measured_speed_scales_the_plan(headline, workspace, qtbot, settle):
    headline.model.scale.click()
    dialog = workspace.window.findChild(MeasuredDialog)
    qtbot.keyClicks(dialog.speed, "900")
    assert "links alone" in dialog.message.text() and not dialog.scale_button.isEnabled()
    dialog.speed.clear()
    qtbot.keyClicks(dialog.speed, "6,5")
    dialog.scale_button.click()
    settle(workspace)
    assert headline.figure.text() == "6.5" and "7.39" in headline.change.text()


def test_the_import_takes_weights_context_and_users(workspace, qtbot):
    dialog = open_import(workspace, qtbot, "config.json")
    dialog.reading.weights.setCurrentText("F16")
    dialog.reading.users.stepBy(1)
    qtbot.waitUntil(lambda: "F16, with a cache of 4,096 tokens for 2 users" in dialog.notes.toPlainText())
    qtbot.keyClicks(dialog.reading.context, "x")
    assert "ontext" in dialog.message.text() and not dialog.import_button.isEnabled()
    dialog.reject()


def need_nine_tokens_a_second(workspace, qtbot):
    workspace.actions["solve.limits"].trigger()
    popup = workspace.window.findChild(LimitsPopup)
    qtbot.keyClicks(popup.entries["required_rate"], "9")
    qtbot.keyClick(popup.entries["required_rate"], Qt.Key.Key_Return)
    popup.close()
    fields = {field.key: field for field in FIELDS["node"]}
    for node, increment, price in (("desktop", "132 TFLOP/s", "$1600"), ("mini", "20.4 TFLOP/s", "300")):
        apply_entries(workspace, [Ref("node", node)], fields["increment"], increment)
        apply_entries(workspace, [Ref("node", node)], fields["price"], price)


def test_a_missed_speed_leads_to_what_to_buy(headline, workspace, qtbot, settle):
    need_nine_tokens_a_second(workspace, qtbot)
    settle(workspace)
    assert headline.need.required.text().startswith("Cannot be met")
    headline.need.buy.click()
    purchases = workspace.shared(Purchases)
    qtbot.waitUntil(lambda: purchases.chosen is not None, timeout=120_000)
    assert (purchases.chosen.status, purchases.chosen.cost) == ("optimal", pytest.approx(600))
    purchases.apply()
    settle(workspace)
    assert float(headline.figure.text()) >= 9 and headline.need.required.text().startswith("Met")


def test_what_to_buy_takes_the_speed_of_one_conversation(headline, workspace, qtbot):
    workspace.actions["what-if.buy"].trigger()
    page, purchases = workspace.drawer.widget("what-if").purchase, workspace.shared(Purchases)
    assert (page.target.text(), page.unit.text()) == ("11", "tokens/s for one conversation")
    assert workspace.answer.fresh.rate > 11  # over all conversations
    page.run()
    qtbot.waitUntil(lambda: purchases.chosen is not None, timeout=120_000)
    page.refresh()
    assert page.summary.text().startswith("No purchase") and "with a Cost" in page.summary.text()
    page.prices.click()
    assert {ref.key for ref in workspace.selection.refs} == {"desktop", "laptop", "mini"}
    purchases.forget()


def test_a_node_without_a_device_gives_no_speed_and_nothing_to_compare_with(headline, workspace, settle):
    whole = workspace.document.instance
    blank = {"compute": None, "memory": None, "memory_bandwidth": None}
    nodes = tuple(replace(node, **blank) if node.id == "mini" else node for node in whole.nodes)
    workspace.document.apply("Clear", replace(whole, nodes=nodes))
    settle(workspace)
    assert headline.figure.text() == "–" and "Proven" not in headline.status.text()
    assert "Select mini, and choose a Device" in headline.advice.text()
    workspace.document.history.undo()
    settle(workspace)
    assert (headline.figure.text(), headline.change.text()) == ("7.39", "")


def test_the_placement_names_devices_and_the_proof_is_whole(headline, workspace, qtbot):
    table = workspace.drawer.open("placement").table
    qtbot.waitUntil(lambda: table.rows.count == 3)
    kind = workspace.document.instance.node["mini"].kind
    assert f"mini ({kind})" in [table.rows.row(number).cells[0] for number in range(3)]
    headline.how.click()
    popup = workspace.window.findChild(ProofPopup)
    labels = [label for label in popup.findChildren(QLabel) if label.wordWrap()]
    assert "tokens/s over all conversations" in popup.accessibleName()
    assert all(label.height() >= label.heightForWidth(label.width()) for label in labels)
    popup.close()
