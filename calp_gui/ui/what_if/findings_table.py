"""The findings of a what-if analysis as a table, tied to the selection."""

import math

from PySide6.QtCore import QEvent, QModelIndex, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent

from calp_gui.analysis.what_if.findings import BASIS, Findings
from calp_gui.analysis.what_if.merging import basis_text
from calp_gui.analysis.what_if.study import Finding
from calp_gui.ui.what_if.analyses import Analyses
from calp_gui.ui.widgets.table import GAP, ResultTable, TableColumn, TableRow
from calp_gui.ui.workspace import Workspace

_BUTTONS = {"upgrades": "Apply", "sinks": "Move here"}
_NAME_WIDTH = 36


class FindingsTable(ResultTable):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Findings", workspace.theme)
        self._workspace, self._what_if = workspace, workspace.shared(Analyses)
        self._found: Findings | None = None
        self._highest, self._says_basis = 1.0, False
        self.setSelectionMode(ResultTable.SelectionMode.SingleSelection)
        self.setMouseTracking(True)
        self.selectionModel().selectionChanged.connect(self._select_on_canvas)
        self.entered.connect(self._hover)
        self.clicked.connect(self._click)
        workspace.selection.changed.connect(self._follow_selection)

    def show_findings(self, found: Findings) -> None:
        self._found = found
        rates = [found.before.rate, *(row.outcome.rate for row in found.rows)]
        self._highest = max(filter(math.isfinite, rates), default=0.0) or 1.0
        proven = found.before.proven and all(row.outcome.proven for row in found.rows)
        self.bar_text = "unbounded" if proven else "000.0 M to 000.0 M"
        subject, rate, change = found.header
        has_roofline = any(node.memory_bandwidth for node in found.instance.nodes)  # whose names are longer
        self._says_basis = found.says_basis
        columns = [
            TableColumn(subject, _NAME_WIDTH + (8 if self._says_basis else 20 * has_roofline), "text"),
            TableColumn(rate, 0, "bar"),
            TableColumn(change, 13 if proven else 24),
        ]
        if self._says_basis:
            columns.append(TableColumn(GAP + BASIS, 24, "text"))
        if found.kind in _BUTTONS:
            columns.append(TableColumn("", 13, "button"))
        scrolled = self.verticalScrollBar().value()
        self.show_rows(columns, len(found.ranked), lambda number: self._row(found, found.ranked[number]))
        self._follow_selection()
        self.verticalScrollBar().setValue(scrolled)

    def _row(self, found: Findings, finding: Finding) -> TableRow:
        palette, gain = self._workspace.theme.palette, finding.outcome.gain(found.before)
        gain = 0.0 if finding.is_unsolved else gain
        rates = sorted(min(rate / self._highest, 1.0) for rate in (finding.outcome.rate, found.before.rate))
        colour = palette.good if gain > 0 else palette.danger if gain < 0 else palette.line
        button = _BUTTONS[found.kind] if found.can_apply(finding) else ""
        basis = [GAP + basis_text(finding)] * self._says_basis
        return TableRow((*found.cells(finding), *basis, button), rates[1], colour, rates[0], hollow=gain < 0)

    def _finding(self, row: int) -> Finding | None:
        """None once the instance has changed: the row may then name another link, or be applied already."""
        found = self._found
        if found is None or found.instance.fingerprint != self._workspace.document.instance.fingerprint:
            return None
        return found.ranked[row] if 0 <= row < len(found.ranked) else None

    def _select_on_canvas(self) -> None:
        for row in self.selected_rows():
            if finding := self._finding(row):
                self._workspace.selection.show(finding.refs)

    def _follow_selection(self) -> None:
        refs, ranked = self._workspace.selection.refs, self._found.ranked if self._found else []
        row = next((n for n, finding in enumerate(ranked) if refs == frozenset(finding.refs)), None)
        with QSignalBlocker(self.selectionModel()):
            if row is None:
                self.clearSelection()
            else:
                self.selectRow(row)
                self.scrollTo(self.rows.index(row, 0))
        self.viewport().update()

    def _hover(self, index: QModelIndex) -> None:
        finding = self._finding(index.row())
        self._workspace.selection.hover_all(finding.refs if finding else ())

    def _click(self, index: QModelIndex) -> None:
        if self.rows.columns[index.column()].kind == "button":
            self._apply(index.row())

    def _apply(self, row: int) -> None:
        finding = self._finding(row)
        if self._found and finding and self._found.can_apply(finding):
            self._what_if.of[self._found.kind].apply(finding)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._apply(self.currentIndex().row())
        else:
            super().keyPressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._workspace.selection.hover(None)
