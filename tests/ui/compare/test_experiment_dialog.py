"""Experiments in the window."""

import pytest
from PySide6.QtTest import QTest

from calp_gui import save
from calp_gui.solver.oracles.own import own_oracle
from calp_gui.ui.compare.experiment_dialog import ExperimentDialog
from calp_gui.ui.solve.own_oracle_dialog import OwnOracles
from tests.support import known
from tests.ui.conftest import PATIENCE


@pytest.fixture
def dialog(workspace):
    workspace.drawer.open("compare").experiment.click()
    dialog = workspace.shared(ExperimentDialog)
    assert dialog.isVisible()
    yield dialog
    dialog.close()


def retype(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)


def rows(dialog):
    return [
        [cell.strip() for cell in dialog.table.rows.row(n).cells[:4]] for n in range(dialog.table.rows.count)
    ]


def test_a_run_with_an_own_oracle_stops_resumes_and_exports(
    workspace, dialog, settle, qtbot, tmp_path, monkeypatch
):
    (hold := tmp_path / "hold").touch()

    def mine(instance, prices):
        while len(instance.nodes) == 4 and hold.exists():
            pass
        return {f.id: instance.sink for f in instance.functions if f.inputs}

    workspace.shared(OwnOracles).use(own_oracle(mine), "mine")
    form = dialog.form
    for name in ("layered", "spanning-tree", "earthmover"):
        form.boxes[name].click()
    form.network.choice.setCurrentText("Grid")
    retype(form.network.fields["columns"], "2")
    retype(form.sizes, "2, 3")
    retype(form.seeds, "1")
    dialog.button.click()
    qtbot.waitUntil(lambda: bool(rows(dialog)), timeout=PATIENCE * 1000)
    assert (dialog.button.text(), dialog.progress.value(), dialog.state.text()) == (
        "Stop",
        1,
        "1 of 2 cases done.",
    )
    dialog.button.click()
    settle(workspace)
    assert dialog.button.text() == "Resume" and "Only 1 of 2" in dialog.notes.text()
    hold.unlink()
    dialog.button.click()
    settle(workspace)
    assert dialog.state.text() == "2 of 2 cases done, 1 from an earlier run."
    assert rows(dialog) == [
        [size, *oracle, "1"] for size in "23" for oracle in (("Automatic", "CALP"), ("Own mine", "R-CALP"))
    ]
    chart = dialog.charts["ratio"]
    assert chart.describe(chart.item_at(chart.reveal(3))).startswith("Own mine at size 3")
    for action, name in zip(
        dialog.export.menu().actions(), ("a.csv", "a.tex", "a.svg", "b.svg"), strict=True
    ):
        monkeypatch.setattr(workspace.dialogs, "ask_save", lambda *_, name=name: tmp_path / name)
        action.trigger()
        settle(workspace)
        assert "wn mine" in (tmp_path / name).read_text(encoding="utf-8")
    retype(form.seeds, "2")
    assert dialog.state.text().startswith("Out of date")


def test_each_field_keeps_a_mistake_and_names_it(workspace, dialog, settle):
    form = dialog.form
    for field, words in [
        (form.sizes, "Sizes"),
        (form.seeds, "Cases a size"),
        (form.capacity, "Capacity"),
        (form.network.fields["mean-degree"], "random-graph"),
    ]:
        for wrong in ("2 3", "12 pears", "-2"):
            retype(field, wrong)
            dialog.button.click()
            settle(workspace)
            assert dialog.state.property("role") == "error" and field.text() == wrong
            assert words in dialog.state.text() or "apacities" in dialog.state.text()
        retype(field, "4")
    assert not dialog.export.isEnabled()


def test_a_folder_takes_the_place_of_the_templates(workspace, dialog, settle, tmp_path, monkeypatch):
    save(known("two-routes"), tmp_path / "a.calp")
    monkeypatch.setattr(workspace.dialogs, "ask_folder", lambda _: tmp_path)
    dialog.form.source.activated.emit(1)
    dialog.button.click()
    settle(workspace)
    assert not dialog.form.sizes.isVisible() and rows(dialog)[0] == ["9", "Automatic", "CALP", "1"]
