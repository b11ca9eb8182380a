"""The What if pane: failures, upgrades, what to buy, a sweep, the best sink, and curves over a limit."""

import math
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QProgressBar, QPushButton, QRadioButton

from calp_gui.analysis.what_if.findings import WORDING, Findings, Kind
from calp_gui.figures.charts.curve_data import what_if_curves
from calp_gui.figures.charts.curves import CurveChart
from calp_gui.figures.graph.overlay import LinkColours
from calp_gui.model.any_order import in_any_order
from calp_gui.model.collectives import operation_of
from calp_gui.ui.canvas.canvases import canvases
from calp_gui.ui.question import OUT_OF_DATE
from calp_gui.ui.text import plain_label, plain_tip, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.what_if.analyses import Analyses
from calp_gui.ui.what_if.findings_table import FindingsTable
from calp_gui.ui.what_if.purchase_page import PurchasePage
from calp_gui.ui.what_if.purchases import PURPOSE, TITLE, Purchases
from calp_gui.ui.what_if.sweep_form import SweepForm
from calp_gui.ui.widgets.chart_pane import ChartPane
from calp_gui.ui.workspace import Workspace

_MOST_LABELLED = 6  # links whose loss is written on the network
_FIXED_ORDER = "This keeps the order of the formula. Any order, as in sum{a, b, c}, may be quicker."
_MORE_TIME = "Raise the time limit under Solve > Solver Settings."
_POINTERS = (Qt.CursorShape.ArrowCursor, Qt.CursorShape.PointingHandCursor)


class WhatIfPane(ChartPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._what_if, self._purchases = workspace.shared(Analyses), workspace.shared(Purchases)
        self._shown: tuple[Findings, bool] | None = None
        self.choices: dict[Kind | None, QRadioButton] = {}  # None is What to buy
        for kind, words in WORDING.items():
            self._add_choice(kind, words.title, words.purpose)
            if kind == "upgrades":
                self._add_choice(None, TITLE, PURPOSE)
        self.purchase = PurchasePage(workspace)
        self.button = QPushButton("Run")
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Cases solved")
        self.summary = plain_label(wrap=True)
        self.form, self.table = SweepForm(workspace), FindingsTable(workspace)
        self.chart = CurveChart("What-if curve", workspace.theme.palette)
        self._lay_out()
        self.button.clicked.connect(self._run_or_stop)
        self.form.submitted.connect(self.run)
        self.chart.picked.connect(self._reveal_swept)
        self.chart.activated.connect(self._adopt)
        for signal in (self._what_if.changed, self._purchases.changed, workspace.theme.changed):
            signal.connect(self.refresh_soon)

    def _add_choice(self, kind: Kind | None, title: str, purpose: str) -> None:
        self.choices[kind] = choice = QRadioButton(title)
        choice.setToolTip(plain_tip(purpose))
        choice.clicked.connect(partial(self._choose, kind))

    def _lay_out(self) -> None:
        group = QButtonGroup(self)
        for choice in self.choices.values():
            group.addButton(choice)
            self.controls.addWidget(choice)
        self.controls.addStretch(1)
        self.controls.addWidget(self.progress)
        self.progress.setMaximumWidth(110)
        self.button.setMinimumWidth(76)
        set_role(self.button, "primary")
        last = QHBoxLayout()
        last.addWidget(self.button)
        last.addWidget(self.export_button("export.what-if", "export.curve", "copy.curve"))
        self.controls.addLayout(last)
        self.summary.setContentsMargins(6, 2, 0, 2)
        self.summary.setMinimumWidth(1)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.body.insertWidget(0, self.form)
        self.body.insertWidget(1, self.summary)
        self.pages.addWidget(self.table)
        self.pages.addWidget(self.chart)
        self.pages.addWidget(self.purchase)

    def run(self) -> None:
        analysis = self._what_if.shown
        if self._what_if.buying:
            self.purchase.run()
        elif analysis.why_not():
            return
        elif analysis.kind != "sweep":
            analysis.run()
        elif chosen := self.form.read():
            analysis.run(chosen)
        self.refresh()

    def _run_or_stop(self) -> None:
        question = self._purchases if self._what_if.buying else self._what_if.shown
        if question.running:
            question.stop()
        else:
            self.run()

    def _choose(self, kind: Kind | None, _checked: bool = True) -> None:
        self._what_if.choose(kind)
        self.refresh()

    def refresh(self) -> None:
        colours = self._show_purchase() if self._what_if.buying else self._show_analysis()
        canvases(self.workspace).colour_links(colours if self.isVisible() else None)

    def _show_controls(self, kind: Kind | None, running: bool, obstacle: str | None) -> None:
        self.choices[kind].setChecked(True)
        is_collective = operation_of(self.workspace.document.instance) is not None
        self.choices["buffers"].setVisible(is_collective or kind == "buffers")
        self.button.setText("Stop" if running else "Run")
        self.button.setEnabled(not obstacle)
        self.button.setToolTip(plain_tip(sentence(obstacle)) if obstacle else self.choices[kind].toolTip())
        self.progress.setVisible(running)
        self.form.setVisible(kind == "sweep" and not obstacle)

    def _show_purchase(self) -> LinkColours | None:
        self._show_controls(None, self._purchases.running, self._purchases.why_not())
        self.progress.setRange(0, 0)
        self.summary.hide()
        self.purchase.refresh()
        self.pages.setCurrentWidget(self.purchase)
        return self.purchase.colours()

    def _show_analysis(self) -> LinkColours | None:
        analysis = self._what_if.shown
        kind, obstacle = analysis.kind, analysis.why_not()
        found, fresh, running = analysis.findings, analysis.ready, analysis.running
        self._show_controls(kind, running, obstacle)
        self.progress.setRange(0, found.cases if found else 0)
        self.progress.setValue(len(found.rows) if found else 0)
        if kind == "sweep":
            self.form.refresh()
        self._summarise(found, fresh, running)
        if obstacle:
            self.say(sentence(obstacle))
        elif found and found.rows:
            self._show(found, fresh)
        else:
            self.say("Solving…" if running else "" if found else f"{WORDING[kind].purpose}\nPress Run.")
        return loss_colours(found) if found and fresh and not running and kind == "failures" else None

    def _summarise(self, found: Findings | None, fresh: bool, running: bool) -> None:
        analysis, text, role = self._what_if.shown, "", ""
        if error := analysis.error:
            text, role = sentence(error), "error"
        elif found is None or analysis.why_not():
            pass
        elif not fresh:
            text, role = OUT_OF_DATE, "warning"
        elif running:
            text, role = f"Solved {found.solved} of {found.cases}…", "muted"
        elif not (found.complete or analysis.stopping):
            text, role = f"Time ran out. {found.conclusion} {_MORE_TIME}", "warning"
        elif not found.complete:
            text, role = f"Stopped. {found.conclusion} Press Run to solve them all.", "warning"
        else:
            text = found.conclusion + " Click a point to adopt its limit." * bool(
                found.unlimited and found.rows
            )
            # The headline offers any order only if it gains at the present limit.
            if found.kind == "latency" and in_any_order(found.instance):
                text += f" {_FIXED_ORDER}"
        self.summary.setText(text)
        self.summary.setVisible(bool(text))
        set_role(self.summary, role)

    def _show(self, found: Findings, fresh: bool) -> None:
        if found.span:
            self._shown = found, fresh
            now = self.workspace.document.instance if fresh else found.instance
            self.chart.viewport().setCursor(_POINTERS[found.unlimited is not None and fresh])
            self.chart.colours, self.chart.outdated = self.workspace.theme.palette, not fresh
            self.chart.show_curves(what_if_curves(found, now))
            self.pages.setCurrentWidget(self.chart)
            return
        if (found, fresh) != self._shown:
            self._shown = found, fresh
            self.table.setEnabled(fresh)
            self.table.show_findings(found)
        self.pages.setCurrentWidget(self.table)

    def _reveal_swept(self) -> None:
        if self._shown and self._shown[0].kind == "sweep" and self._what_if.of["sweep"].ready:
            self.workspace.selection.reveal(self._shown[0].rows[0].refs[0])

    def _adopt(self, point: int) -> None:
        if self._shown and (found := self._shown[0]).unlimited:
            self._what_if.of[found.kind].apply(found.ranked[point])

    def hideEvent(self, event: QHideEvent) -> None:
        canvases(self.workspace).colour_links(None)


def loss_colours(found: Findings) -> LinkColours | None:
    """The scale ends at the worst loss, so that small losses can still be told apart."""
    before = found.before
    links = [row for row in found.each if row.changed[0].kind == "link" and not row.is_unsolved]
    harmful = [row for row in links if row.outcome.gain(before) < 0]
    if not harmful:
        return None
    worst = -harmful[0].outcome.gain(before)
    shares, labels = {}, {}
    for place, row in enumerate(links):
        loss, link = max(-row.outcome.gain(before), 0.0), int(str(row.refs[0].key))
        shares[link] = 1.0 if math.isinf(loss) else loss / worst
        if loss and place < _MOST_LABELLED:
            labels[link] = row.outcome.change_text(before)
    return LinkColours("Rate if the link fails", shares, labels, "no change", labels[next(iter(labels))])
