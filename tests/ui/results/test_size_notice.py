"""An answer for values of one bit says so, and the window asks for their size."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from calp_gui.cli.main import main
from calp_gui.formats.instance_file import save
from calp_gui.report.default_sizes import unsized_text
from calp_gui.ui.results.headline import Headline
from tests.support import known


def in_units(unit="bit", first=1.0):
    instance = known("two-routes")
    functions = (replace(f, size=1.0 if at else first) for at, f in enumerate(instance.functions))
    return replace(instance, functions=tuple(functions), units=(("size", unit), ("time", "s")))


def answered(notice, text):
    QTest.keyClicks(notice.field, text)
    QTest.keyClick(notice.field, Qt.Key_Return)


def test_the_size_is_asked_in_place_and_undo_takes_it_back(opened, settle):
    workspace = opened(in_units())
    before, rate = workspace.document.instance, workspace.answer.fresh.rate
    notice = workspace.shared(Headline).sizes
    assert notice.isVisible() and "one bit" in notice.text.text()
    answered(notice, "2 B")
    settle(workspace)
    assert workspace.answer.fresh.rate == pytest.approx(rate / 16) and not notice.isVisible()
    workspace.document.history.undo()
    settle(workspace)
    assert workspace.document.instance == before and notice.isVisible()
    answered(notice, "1 bit")
    workspace.solver.solve()
    settle(workspace)
    assert workspace.document.instance == before and not notice.isVisible()


def test_the_command_and_the_report_say_it(tmp_path, capsys):
    save(in_units(), path := tmp_path / "x.calp")
    for command in (["solve", str(path)], ["report", str(path), "-o", str(tmp_path / "x.html")]):
        assert main(command) == 0 and "values of one bit" in capsys.readouterr().out
    assert "values of one bit" in (tmp_path / "x.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("instance", [in_units(""), in_units("packet"), in_units("GB"), in_units(first=8.0)])
def test_sizes_that_were_chosen_or_have_no_unit_are_left_alone(instance):
    assert not unsized_text(instance)
