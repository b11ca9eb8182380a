"""The page of What to buy: the rate needed, the additions, and the curve of cost against rate."""

from PySide6.QtCore import QEvent, QModelIndex, Qt
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from calp_gui.analysis.upgrade.bill import BillLine, additions, bill, conclusion, money
from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.figures.charts.curve_data import cost_curves
from calp_gui.figures.charts.curves import CurveChart
from calp_gui.figures.graph.overlay import LinkColours
from calp_gui.model.edits.typed import parse_need
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Ref
from calp_gui.model.language.chain import load_of
from calp_gui.model.needs import need_entry, need_scale, need_tip, need_words, rate_met
from calp_gui.model.numbers import exact, short
from calp_gui.ui.editors.advanced_fields import AdvancedFields
from calp_gui.ui.question import OUT_OF_DATE
from calp_gui.ui.text import plain_label, plain_tip, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.what_if.purchases import PURPOSE, Purchases
from calp_gui.ui.widgets.table import ResultTable, TableColumn, TableRow
from calp_gui.ui.workspace import Workspace

_OFFERED = 1.5  # times the present rate
_PALEST = 0.45  # the share of the colour scale that the cheapest addition gets, so that it stands out too


class PurchasePage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._purchases = workspace, workspace.shared(Purchases)
        self._listed: Purchase | None = None
        self._lines: list[BillLine] = []
        self._refusal, self._typed = "", False
        self.target, self.unit = QLineEdit(), plain_label()
        self.target.setAccessibleName("The rate needed")
        self.apply, self.prices = QPushButton("Apply"), QPushButton("Prices")
        self.prices.setToolTip(
            "Selects the links, or a model's devices, and shows their prices in the inspector."
        )
        self.prices.clicked.connect(self._show_prices)
        self.summary = plain_label(wrap=True)
        self.table = ResultTable("Additions", workspace.theme)
        self.table.setSelectionMode(ResultTable.SelectionMode.SingleSelection)
        self.table.setMouseTracking(True)
        self.chart = CurveChart("Cost against rate", workspace.theme.palette)
        self.chart.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self._below = QHBoxLayout()
        self._lay_out()
        self.target.returnPressed.connect(self.run)
        self.target.textEdited.connect(self._follow_typing)
        self.apply.clicked.connect(self._purchases.apply)
        self.table.selectionModel().selectionChanged.connect(self._reveal)
        self.table.entered.connect(self._hover)
        self.chart.activated.connect(self._choose_point)
        workspace.document.opened.connect(self._forget_target)

    def _lay_out(self) -> None:
        label, top, below = plain_label("I need"), QHBoxLayout(), self._below
        label.setBuddy(self.target)
        self.target.setFixedWidth(84)
        self.summary.setMinimumWidth(1)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        for widget in (label, self.target, self.unit):
            top.addWidget(widget)
        top.addSpacing(8)
        top.addWidget(self.summary, 1)
        top.addWidget(self.prices)
        top.addWidget(self.apply)
        below.addWidget(self.table, 2)
        below.addWidget(self.chart, 1)
        below.addStretch(0)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 0, 0, 0)
        column.addLayout(top)
        column.addLayout(below, 1)
        column.addStretch(0)

    def run(self) -> None:
        if self._purchases.why_not():
            return
        self._refusal, self._typed = "", True
        try:
            rate = parse_need(self._workspace.document.instance, self.target.text())
        except InputError as error:
            self._refusal = sentence(str(error))
        else:
            self.target.setText(need_entry(self._workspace.document.instance, rate))
            self._purchases.run(rate)
        self.refresh()

    def refresh(self) -> None:
        purchases, workspace = self._purchases, self._workspace
        obstacle, fresh, nothing_to_add = purchases.why_not(), purchases.ready, purchases.why_nothing_to_add()
        instance = workspace.document.instance
        scale, unit = need_scale(instance)
        self.unit.setText(unit)
        self.target.setToolTip(need_tip(instance))
        self.target.setEnabled(not obstacle)
        if not self._typed and (answer := workspace.answer.fresh):
            today = rate_met(instance, answer) / scale if answer.rate else 0.0
            self.target.setText(exact(float(f"{_OFFERED * today:.2g}") or 1.0))
        text, role = (sentence(obstacle), "warning") if obstacle else self._summary()
        self.summary.setText(text)
        set_role(self.summary, role)
        self.apply.setEnabled(not nothing_to_add)
        self.apply.setToolTip(plain_tip(sentence(nothing_to_add or "adds this capacity; Undo takes it back")))
        if purchases.chosen is not self._listed:
            self._list(purchases.instance, purchases.chosen)
        self.table.setEnabled(fresh)
        self.table.setVisible(bool(self._lines) and not obstacle)
        self.chart.setVisible(len(purchases.curve) > 1 and not obstacle)
        if purchases.chosen and len(purchases.curve) > 1:
            self.chart.colours, self.chart.outdated = (
                workspace.theme.palette,
                not (fresh or purchases.is_applied),
            )
            self.chart.show_curves(cost_curves(purchases.instance, purchases.curve, purchases.chosen))

    def colours(self) -> LinkColours | None:
        """The additions on the network, wider the more they cost."""
        instance = self._purchases.instance
        if self._purchases.why_nothing_to_add() or not self._listed:
            return None
        bought = additions(instance, self._listed)
        dearest = bought[0].cost or 1.0
        shares, labels, nodes = {}, {}, {}
        for quantity, _, added, cost, _ in bought:
            (kind, key), label = quantity, f"+{quantity.text(instance, added, 3)}"
            if isinstance(key, int):
                shares[key], labels[key] = _PALEST + (1 - _PALEST) * cost / dearest, label
            elif kind == "node":
                nodes[key] = label
        title = f"To add for {need_words(instance, self._listed.rate, 5, self._listed.deadline)}"
        return LinkColours(title, shares, labels, "cheap", "dear", nodes, alone=True)

    def _summary(self) -> tuple[str, str]:
        purchases = self._purchases
        if error := self._refusal or (purchases.error and sentence(purchases.error)):
            return error, "error"
        if purchases.chosen is None:
            on_air = " Links on channels are not for sale." * bool(self._workspace.document.instance.channels)
            searching = purchases.so_far or "Searching…"
            return searching if purchases.running else f"{PURPOSE}{on_air} Press Run.", "muted"
        if purchases.is_applied:
            return "Applied. Undo takes it back.", "good"
        if not purchases.ready:
            return OUT_OF_DATE, "warning"
        text, status = conclusion(purchases.instance, purchases.chosen), purchases.chosen.status
        if status == "impossible" and any(n.compute and n.cost is None for n in purchases.instance.nodes):
            text += " Compute is for sale only at a node with a Cost."
        return text, "" if status == "optimal" else "warning"

    def _list(self, instance: Instance, purchase: Purchase | None) -> None:
        self._listed = purchase
        self._lines = lines = bill(instance, purchase) if purchase else []
        in_pieces = any(line.members[0].increment for line in lines)

        def row(number: int) -> TableRow:
            line = lines[number]
            owned, added = line.amounts(instance)
            price = [money(line.price, 4) if line.members[0].increment else ""] * in_pieces
            return TableRow((line.name, owned, f"+{added}", *price, money(line.cost, 4)))

        width = 10 if instance.units else 8
        more = 4 * in_pieces + 4 * any(len(line.members) > 1 for line in lines)
        columns = [
            TableColumn("Add to", 0, "text"),
            TableColumn("Has", width),
            TableColumn("Add", width + more),
        ]
        self.table.show_rows(
            [*columns, *[TableColumn("Price", 7)] * in_pieces, TableColumn("Cost", 8)], len(lines), row
        )

    def _follow_typing(self) -> None:
        self._refusal, self._typed = "", True

    def _forget_target(self) -> None:
        self._refusal, self._typed = "", False

    def _choose_point(self, point: int) -> None:
        if self._purchases.ready:
            x, scale = self.chart.content.xs[point], need_scale(self._purchases.instance)[0]
            self.target.setText(short(x, 5))
            self._purchases.choose(next(p for p in self._purchases.curve if p.rate / scale == x))

    def _show_prices(self) -> None:
        instance, fields = self._workspace.document.instance, self._workspace.shared(AdvancedFields)
        links = [Ref("link", number) for number, link in enumerate(instance.links) if not link.channels]
        nodes = [Ref("node", node.id) for node in instance.nodes if node.compute]
        if not fields.asked:
            fields.toggle()
        self._workspace.selection.select(nodes if load_of(instance) or not links else links)

    def _reveal(self) -> None:
        for row in self.table.selected_rows() if self._purchases.ready else ():
            self._workspace.selection.show([each.quantity.ref for each in self._lines[row].members])

    def _hover(self, index: QModelIndex) -> None:
        if self._purchases.ready:  # else the row may name a link that is gone
            self._workspace.selection.hover_all(
                each.quantity.ref for each in self._lines[index.row()].members
            )

    def leaveEvent(self, event: QEvent) -> None:
        self._workspace.selection.hover(None)
