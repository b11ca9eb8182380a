"""The Capacity pane: what each link and limited node carries, air time, and what each node stores."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QRadioButton,
    QScrollBar,
    QVBoxLayout,
    QWidget,
)

from calp_gui.analysis.limiting import causes
from calp_gui.figures.charts.bar_data import Bars
from calp_gui.figures.charts.bars import BarChart
from calp_gui.figures.charts.capacity_data import (
    ORDERS,
    Items,
    Subject,
    View,
    capacity_bars,
    needs_percent,
)
from calp_gui.model.attributes import attribute
from calp_gui.model.instance import Ref
from calp_gui.ui.results.availability import why_no_embeddings
from calp_gui.ui.text import sentence
from calp_gui.ui.widgets.chart_pane import ChartPane
from calp_gui.ui.workspace import Workspace


class CapacityPane(ChartPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._items: Items = []
        self._chosen: Subject | None = None  # by the user; until then the pane shows what limits most
        self._needed_percent = False
        self.chart = BarChart("Capacity", workspace.theme.palette)
        self.subjects: dict[Subject, QRadioButton] = {
            "load": QRadioButton("Load"),
            "air": QRadioButton("Air time"),
            "memory": QRadioButton("Memory"),
        }
        self.order, self.stacking = QComboBox(), QComboBox()
        self.order.setAccessibleName("Sort the bars")
        self.stacking.setAccessibleName("Stack the load")
        self.order.addItems(list(ORDERS))
        self.stacking.addItems(["Stack by function", "Stack by embedding"])
        self.relative, self.everything = QCheckBox("As % of capacity"), QCheckBox("Show all bars")
        self.everything.setToolTip("The wheel scrolls the chart; with Ctrl it zooms.")
        self._scroll = QScrollBar(Qt.Orientation.Horizontal)
        self._scroll.setAccessibleName("Scroll the bars")
        self._lay_out()
        self.order.currentIndexChanged.connect(self._sort)
        for subject, choice in self.subjects.items():
            choice.clicked.connect(partial(self.choose, subject))
        workspace.document.opened.connect(self._forget_choice)
        self.stacking.currentIndexChanged.connect(self.refresh)
        self.relative.toggled.connect(self.refresh)
        self.everything.toggled.connect(self._zoom)
        self._scroll.valueChanged.connect(self.chart.scroll_to)
        self.chart.scrolled.connect(self._follow_chart)
        self.chart.picked.connect(self._pick)
        self.chart.hovered.connect(self._hover)
        workspace.answer.changed.connect(self.refresh_soon)
        workspace.answer.ties_changed.connect(self.refresh_soon)
        workspace.selection.changed.connect(self._follow_selection)
        workspace.selection.hover_changed.connect(self._mark)
        workspace.theme.changed.connect(self._recolour)

    def _lay_out(self) -> None:
        first = QHBoxLayout()
        for choice in self.subjects.values():
            first.addWidget(choice)
        self.controls.addLayout(first)
        for control in (self.order, self.stacking, self.relative, self.everything):
            self.controls.addWidget(control)
        self.controls.addStretch(1)
        last = QHBoxLayout()
        last.addWidget(self.export_button("export.capacity", "copy.capacity", "export.table.capacity"))
        last.addStretch(1)
        self.controls.addLayout(last)
        self._page = QWidget()
        column = QVBoxLayout(self._page)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.chart, 1)
        column.addWidget(self._scroll)
        self.pages.addWidget(self._page)

    @property
    def view(self) -> View:
        by_embedding = bool(self.stacking.currentIndex())
        tied = self.workspace.answer.ties.resources
        return View(self.order.currentText(), by_embedding, self.relative.isChecked(), self._subject(), tied)

    def _offered(self) -> list[Subject]:
        instance = self.workspace.answer.instance
        has = {
            "load": True,
            "air": instance.channels,
            "memory": attribute("node", "memory") in instance.used_attributes,
        }
        return [subject for subject in self.subjects if has[subject]]

    def _subject(self) -> Subject:
        answer = self.workspace.answer
        if self._chosen and self._chosen in self._offered():
            return self._chosen
        found = (
            causes(answer.instance, answer.solution) if answer.solution and answer.instance.channels else []
        )
        return "air" if found and found[0].kind in ("channel", "air") else "load"

    def choose(self, subject: Subject, _checked: bool = True) -> None:
        self._chosen = subject
        self._sort()

    def _forget_choice(self) -> None:
        self._chosen = None

    def refresh(self) -> None:
        instance, solution = self.workspace.answer.instance, self.workspace.answer.solution
        if needs_percent(instance) != self._needed_percent:
            self._needed_percent = not self._needed_percent
            with QSignalBlocker(self.relative):
                self.relative.setChecked(self._needed_percent)
        view, offered = self.view, self._offered()
        for subject, choice in self.subjects.items():
            choice.setVisible(subject in offered and len(offered) > 1)
        self.subjects[view.subject].setChecked(True)
        self.stacking.setVisible(view.subject != "memory")
        self.relative.setVisible(view.subject != "air")
        if solution is None or not solution.embeddings:
            self._items = []
            self.say(sentence(why_no_embeddings(self.workspace) or ""))
        else:
            self.derive("Adding up the loads", lambda: capacity_bars(instance, solution, view), self._show)

    def _show(self, built: tuple[Bars, Items]) -> None:
        bars, self._items = built
        self.chart.outdated = self.workspace.answer.stale
        self.chart.show_bars(bars)
        self.pages.setCurrentWidget(self._page)
        self._mark()

    def _sort(self) -> None:
        self.chart.first = 0
        self.refresh()

    def _zoom(self, everything: bool) -> None:
        self.chart.zoom_to(BarChart.ALL if everything else None)

    def _follow_chart(self) -> None:
        shown = self.chart.shown
        with QSignalBlocker(self._scroll), QSignalBlocker(self.everything):
            self._scroll.setRange(0, self.chart.item_count() - len(shown))
            self._scroll.setPageStep(len(shown))
            self._scroll.setValue(shown.start)
            self.everything.setChecked(self.chart.wanted == BarChart.ALL)
        self._scroll.setVisible(self._scroll.maximum() > 0)

    def _refs(self, bar: int | None) -> tuple[Ref, ...]:
        """While the answer is stale, a link's number may name another link."""
        usable = bar is not None and bar < len(self._items) and self.workspace.answer.fresh
        return self._items[bar or 0] if usable else ()

    def _pick(self, bar: int) -> None:
        if refs := self._refs(bar):
            self.workspace.selection.show(refs)

    def _hover(self, bar: int | None) -> None:
        self.workspace.selection.hover_all(self._refs(bar))

    def _mark(self) -> None:
        """A channel is marked if all its links are selected, and glows also if one of them is hovered."""
        selection = self.workspace.selection
        if self.isVisible():
            numbered = list(enumerate(self._items)) if self.workspace.answer.fresh else []
            within = {n: refs for n, refs in numbered if selection.refs.issuperset(refs)}
            exactly = [n for n, refs in within.items() if len(refs) == len(selection.refs)]
            self.chart.marked = frozenset(exactly or within)  # not those that lie inside the chosen one
            self.chart.glowing = frozenset(
                n for n, refs in numbered if selection.hovered in refs or selection.lit.issuperset(refs)
            )
            self.chart.viewport().update()

    def _follow_selection(self) -> None:
        self._mark()
        marked = self.chart.marked
        if self.isVisible() and marked and marked.isdisjoint(self.chart.shown):
            self.chart.reveal(min(marked))

    def _recolour(self) -> None:
        self.chart.set_colours(self.workspace.theme.palette)
