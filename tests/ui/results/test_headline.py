from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QLabel

from calp_gui.model.edits import items as edits
from calp_gui.model.instance import Instance, Output, Ref
from calp_gui.model.step_words import steps_text
from calp_gui.solver.options import Progress
from calp_gui.ui.results.embeddings import EmbeddingList
from calp_gui.ui.results.headline import Headline
from calp_gui.ui.results.proof_popup import ProofPopup
from tests.support import known

LINK = Ref("link", 0)


def said(workspace):
    """The visible lines of the headline."""
    headline = workspace.shared(Headline)
    lines = [headline.figure, headline.unit, headline.status, headline.advice, headline.gain]
    texts = [label.text() for label in lines if label.isVisible()]
    if headline.limits.isVisible():
        texts.append(QTextDocumentFragment.fromHtml(headline.limits.text()).toPlainText())
    return "\n".join(texts).replace("\u2060", "")


def test_an_optimum_shows_its_rate_proof_limit_and_gain(opened):
    assert said(opened(known("unpack-twice"))).splitlines() == [
        "3",
        "results/s",
        "Proven optimal",
        "4.5× the rate of sending all raw data to the sink (0.6667 results/s).",
        "Limited by left–right",
    ]


def test_a_small_fraction_is_given_too(opened):
    assert said(opened(known("two-routes"))).startswith("1.5\n(3/2)")


def test_outputs_at_several_nodes_have_no_comparison(opened):
    assert "no single sink" in said(opened(known("butterfly-multicast")))


def test_a_limit_keeps_its_name_as_text_and_selects_its_link(opened):
    workspace = opened(edits.rename(known("unpack-twice"), Ref("node", "left"), "<b>&amp;"))
    assert "Limited by <b>&amp;–right" in said(workspace)
    workspace.shared(Headline).limits.linkActivated.emit("0")
    assert workspace.selection.refs == {LINK}


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (Instance(), ["Nothing to solve yet", "example"]),
        (replace(known("unpack-twice"), outputs=(Output("f"),)), ["Draft", '"f" is not placed']),
        (edits.change(known("unpack-twice"), [LINK], capacity=0.0), ["0\n", "No result", "repair a link"]),
        (replace(known("unpack-twice"), outputs=(Output("b", "right"),)), ["∞", "Unbounded", "Give a value"]),
    ],
)
def test_a_state_without_a_rate_says_what_to_do(opened, instance, words):
    text = said(opened(instance))
    assert [word for word in words if word not in text] == []
    assert "Limited" not in text


def test_a_stale_answer_is_dimmed_until_its_button_solves_again(opened, settle):
    workspace = opened(known("unpack-twice"))
    headline = workspace.shared(Headline)
    workspace.solver.set_live(False)
    workspace.edit("Widen", lambda instance: edits.change(instance, [LINK], capacity=8.0))
    assert "Out of date" in said(workspace)
    assert "Proven" not in said(workspace)
    assert not headline.figure.isEnabled()
    headline.solve.click()
    settle(workspace)
    assert (headline.figure.text(), headline.figure.isEnabled()) == ("4", True)
    assert "(0.8889 results/s)" in headline.gain.text()


def test_a_stopped_answer_gives_its_interval_rounded_outwards(opened):
    workspace = opened(known("unpack-twice"))
    stopped = replace(workspace.answer.solution, status="bounded", ending="stopped")
    workspace.answer.show(workspace.document.instance, replace(stopped, rate=2.99999, upper_bound=3.00001))
    text = said(workspace)
    assert text.startswith("≥ 2.999\n")
    assert "Stopped, not proven" in text
    assert "between 2.9999 and 3.0001" in text
    assert workspace.shared(Headline).solve.isVisible()


@pytest.mark.parametrize(("phase", "words"), [("compiling", "first use"), ("solving", "between 2 and 5")])
def test_a_running_solve_shows_how_far_it_is(opened, phase, words):
    workspace = opened(known("unpack-twice"))
    workspace.solver.solve()
    workspace.solver.trace.append(Progress(phase, 4.0, 2.0, 5.0, None))
    workspace.solver.changed.emit()
    assert words in said(workspace)
    assert "Proven" not in said(workspace)


def test_a_refused_oracle_shows_its_reason(opened, settle):
    workspace = opened(known("two-routes"))
    workspace.solver.configure(oracle="two-node")
    settle(workspace)
    assert workspace.solver.error[1:] in said(workspace)
    assert "Not solved" in said(workspace)


def test_the_list_holds_each_embedding_and_the_arrow_keys_step_through_it(opened, qtbot):
    workspace = opened(known("two-routes"))
    panel, instance = workspace.shared(EmbeddingList), workspace.document.instance
    for number, embedding in enumerate(workspace.answer.solution.embeddings):
        qtbot.keyClick(panel.table, Qt.Key_Down)
        assert workspace.selection.embeddings == (number,)
        _, share, rate, traffic, hops = panel.table.rows.row(number + 1).cells
        sizes = [instance.function[send.function].size for send in embedding.sends]
        assert share == f"{embedding.rate / 1.5:.0%}"
        assert [float(rate), float(traffic), int(hops)] == pytest.approx(
            [embedding.rate, sum(sizes), len(sizes)]
        )
        assert panel.steps.toPlainText().splitlines() == steps_text(instance, embedding)
    workspace.actions["embedding.next"].trigger()
    assert (workspace.selection.embeddings, panel.table.selected_rows()) == ((), [0])


def test_the_change_since_the_last_edit_is_shown_until_the_question_changes(opened, settle):
    workspace = opened(known("unpack-twice"))
    change = workspace.shared(Headline).change
    assert not change.isVisible()
    for capacity in (7.0, 9.0):  # a burst counts as one edit
        workspace.document.apply(
            "Widen", edits.change(workspace.document.instance, [LINK], capacity=capacity)
        )
    settle(workspace)
    assert change.isVisible()
    assert change.text() == "was 3, +50%"
    workspace.document.history.undo()
    settle(workspace)
    assert change.text() == "was 4.5, −22.2%"
    workspace.solver.configure(restricted=True)
    settle(workspace)
    assert not change.isVisible()
    assert not opened(known("unpack-twice")).shared(Headline).change.isVisible()


def test_a_draft_that_lacks_places_offers_to_choose_them(opened, settle):
    workspace = opened(edits.change(known("two-routes"), [Ref("function", "x1")], at=None))
    button = workspace.shared(Headline).place
    assert button.isVisible()
    button.click()
    settle(workspace)
    assert workspace.answer.fresh.rate > 0
    assert not button.isVisible()


def test_the_proof_is_shown_on_request_and_only_for_a_fresh_bound(opened):
    workspace = opened(known("two-routes"))
    answer, how = workspace.answer, workspace.shared(Headline).how
    solved = answer.solution
    answer.show(answer.instance, replace(solved, proof="<b>new</b> method"))
    how.click()
    popup = workspace.window.findChild(ProofPopup)
    labels = popup.findChildren(QLabel)
    assert [label.text() for label in labels[:3]] == [
        "No rate is above 1.5 results/s",
        "Method",
        "<b>new</b> method.",
    ]
    assert {label.textFormat() for label in labels} == {Qt.PlainText}
    answer.show(answer.instance, replace(solved, status="bounded", upper_bound=None))
    assert not (popup.isVisible() or how.isVisible())
    answer.show(answer.instance, replace(solved, status="bounded", upper_bound=2.0))
    assert (how.isVisible(), how.accessibleName()) == (True, "How is the bound proven?")
    workspace.solver.set_live(False)
    workspace.edit("Widen", lambda instance: edits.change(instance, [LINK], capacity=9.0))
    assert not how.isVisible()


def test_another_computation_is_not_compared_though_it_reuses_names(opened, settle):
    workspace = opened(known("two-routes"))
    old = workspace.document.instance
    sources = tuple(function for function in old.functions if not function.inputs)
    other = replace(sources[0], id="other", inputs=tuple(f.id for f in sources), at=None)
    outputs = (replace(old.outputs[0], function="other"),)
    workspace.document.apply("Replace", replace(old, functions=(*sources, other), outputs=outputs))
    settle(workspace)
    assert workspace.answer.fresh.rate and not workspace.shared(Headline).change.isVisible()
