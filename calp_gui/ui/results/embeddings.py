"""The list of embeddings, and the chosen one as plain steps."""

from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QFont, QKeySequence, QShortcut, QTextCharFormat, QTextCursor, QTextListFormat
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSplitter, QTextEdit, QVBoxLayout, QWidget

from calp_gui.analysis.shapes import by_shape
from calp_gui.formats.result_tables import EmbeddingFigures, embedding_figures
from calp_gui.model.embedding import Embedding, made_by
from calp_gui.model.language.chain import load_of
from calp_gui.model.numbers import short
from calp_gui.model.step_words import step_lines
from calp_gui.model.timing import arrival_times, critical_path
from calp_gui.model.wording import ALONE, counted, duration_text, rate_unit, shows_latency, size_text
from calp_gui.ui.text import plain_label, plain_tip
from calp_gui.ui.widgets.table import GAP, ResultTable, TableColumn, TableRow
from calp_gui.ui.workspace import Workspace

_LEAST_LIST_HEIGHT = 70
_COLUMNS = (
    TableColumn(
        "#", 3, "text", "An embedding is one way to make a result: where to compute, and how to route."
    ),
    TableColumn("Share", 0, "bar", "Its share of the whole rate"),
    TableColumn("Rate", 6),
    TableColumn("Traffic", 7, tip="The summed size of all sends for one result"),
    TableColumn("Hops", 5, tip="The number of sends over a link for one result"),
)
_LATENCY = TableColumn(
    "Latency", 9, tip=f"From the sources to the last output; for All, the longest. {ALONE}"
)
_ALIKE_TIP = "Alike ones take the same steps, at alike nodes and over alike links. A click lists them."
_CRITICAL_TIP = "Marks the steps whose times add up to the latency, here and on the network."


class EmbeddingList(QWidget):
    """Row 0 is the mix of all embeddings, so the arrow keys also lead back to the overview.

    Embeddings of one shape share a row, which a click opens.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._following = False
        self._figures: list[EmbeddingFigures] = []  # of each embedding
        self._shapes: list[tuple[int, ...]] = []
        self._open: set[tuple[int, ...]] = set()
        self._rows: list[tuple[int, ...]] = []  # the embeddings of each; none for the mix of all
        self._largest = 1.0  # the rate whose bar is full
        self.heading = plain_label("", "heading")
        self.critical = QCheckBox("Critical path")
        self.critical.setToolTip(plain_tip(_CRITICAL_TIP))
        self.table = ResultTable("Embeddings", workspace.theme)
        self.steps = QTextEdit(readOnly=True, tabChangesFocus=True)
        self.steps.setAccessibleName("Steps of the selected embedding")
        self.steps.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.steps.setMinimumHeight(44)
        self.steps.setUndoRedoEnabled(False)
        self.steps.setFrameShape(QTextEdit.Shape.NoFrame)
        self._parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._parts.addWidget(self.table)
        self._parts.addWidget(self.steps)
        self._parts.setSizes([100, 100])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        top = QHBoxLayout()
        top.setContentsMargins(9, 6, 9, 0)
        top.addWidget(self.heading, 1)
        top.addWidget(self.critical)
        column.addLayout(top)
        column.addWidget(self._parts, 1)
        self.critical.clicked.connect(workspace.selection.show_critical_path)
        self.table.selectionModel().selectionChanged.connect(self._choose)
        self.table.clicked.connect(self._click)
        for key, is_open in ((Qt.Key.Key_Right, True), (Qt.Key.Key_Left, False)):
            shortcut = QShortcut(QKeySequence(key), self.table, context=Qt.ShortcutContext.WidgetShortcut)
            shortcut.activated.connect(partial(self._open_current, is_open))
        workspace.selection.embeddings_changed.connect(self._follow_selection)
        workspace.answer.changed.connect(self._refresh)
        workspace.solver.changed.connect(self._entitle)
        workspace.theme.changed.connect(self._refresh)
        self._refresh()

    def step(self, by: int) -> None:
        """To the next or previous embedding, by way of the overview at either end."""
        chosen = self._workspace.selection.embeddings
        row = ((chosen[0] + 1 if chosen else 0) + by) % (len(self._figures) + 1)
        self._workspace.selection.select_embeddings([row - 1] if row else [])

    def _refresh(self) -> None:
        answer = self._workspace.answer
        instance, solution = answer.instance, answer.solution
        self._figures = (
            [embedding_figures(instance, solution, e) for e in solution.embeddings] if solution else []
        )
        self._shapes = by_shape(instance, solution) if solution else []
        self._open.intersection_update(self._shapes)
        self._largest = max((self._summed(shape).rate for shape in self._shapes), default=1.0)
        self._entitle()
        self.heading.setVisible(bool(self._figures))
        self._parts.setVisible(bool(self._figures))
        self._parts.setEnabled(not answer.stale)
        self.critical.hide()
        self._list_rows()
        self._follow_selection()

    def _list_rows(self) -> None:
        self._rows = [()] if self._shapes else []
        for shape in self._shapes:
            self._rows += [shape, *(zip(shape) if shape in self._open else ())]
        # The list is narrow, so a latency, if there is one, is shown in place of the hops.
        columns = [
            *_COLUMNS[:-1],
            _LATENCY if shows_latency(self._workspace.answer.instance) else _COLUMNS[-1],
        ]
        if len(self._shapes) < len(self._figures):
            columns[0] = columns[0]._replace(width=8, tip=f"{columns[0].tip} {_ALIKE_TIP}")
            columns[1] = columns[1]._replace(title="%")  # what room is left would cut "Share"
        instance = self._workspace.answer.instance
        noun = "Total" if load_of(instance) else "Rate"
        title = f"{noun}/{instance.unit('time') or 's'}"  # the whole unit has no room
        width = max(len(text) for text in (title, *(short(one.rate) for one in self._figures)))
        columns[2] = TableColumn(title, width, tip=f"What it makes, in {rate_unit(instance)}")
        cells = [self._row(row).cells for row in range(len(self._rows))]
        for place in (3, 4):  # no wider than they must be, or the share would have no room
            texts = (columns[place].title, *(row[place] for row in cells))
            columns[place] = columns[place]._replace(width=self.table.width_for(texts))
        scrolled = self.table.verticalScrollBar().value()
        self.table.show_rows(columns, len(self._rows), self._row)
        self.table.verticalScrollBar().setValue(scrolled)

    def _entitle(self) -> None:
        answer = self._workspace.answer
        interim = self._workspace.solver.running and answer.fresh is not None and not answer.fresh.proven
        state = ", out of date" if answer.stale else " so far" * interim
        self.heading.setText(counted(len(self._figures), "embedding") + state)

    def _summed(self, numbers: tuple[int, ...]) -> EmbeddingFigures:
        """Traffic and hops are means over the results, and the latency is the longest."""
        each = [self._figures[number] for number in numbers] or self._figures
        if len(each) == 1:
            return each[0]
        share = sum(e.share for e in each)
        traffic = sum(e.share * e.traffic for e in each) / (share or 1)
        hops = sum(e.share * e.hops for e in each) / (share or 1)
        latency = max((e.latency for e in each if e.latency is not None), default=None)
        return EmbeddingFigures(sum(e.rate for e in each), share, traffic, hops, latency)

    def _row(self, row: int) -> TableRow:
        numbers, instance = self._rows[row], self._workspace.answer.instance
        rate, share, traffic, hops, latency = self._summed(numbers)
        if len(numbers) > 1:
            name = f"{'▾' if numbers in self._open else '▸'} {len(numbers)} alike"
        else:
            name = GAP * (numbers not in self._shapes) + str(numbers[0] + 1) if numbers else "All"
        percent = f"{share:.0%}" if share >= 0.005 else "<1%"
        last = short(hops) if latency is None else duration_text(instance, latency)
        colours = self._workspace.theme.palette
        colour = colours.line if len(numbers) > 1 else colours.colour(numbers[0]) if numbers else ""
        return TableRow(
            (name, percent, short(rate), size_text(instance, traffic), last), rate / self._largest, colour
        )

    def _click(self, index: QModelIndex) -> None:
        if self.table.selected_rows() == [index.row()]:
            self._open_current(self._rows[index.row()] not in self._open)

    def _open_current(self, is_open: bool) -> None:
        row = self.table.currentIndex().row()
        if row > 0 and len(shape := self._rows[row]) > 1:
            self._open = self._open | {shape} if is_open else self._open - {shape}
            self._list_rows()
            self._follow_selection()

    def _choose(self) -> None:
        if not self._following:
            rows = self.table.selected_rows()
            chosen = {number for row in rows for number in self._rows[row]}
            self._workspace.selection.select_embeddings(() if 0 in rows else chosen)

    def _follow_selection(self) -> None:
        answer, chosen = self._workspace.answer, set(self._workspace.selection.embeddings)
        if max(chosen, default=0) >= len(self._figures) or answer.solution is None:
            return
        if partly := {s for s in self._shapes if 0 < len(chosen.intersection(s)) < len(s)} - self._open:
            self._open |= partly
            self._list_rows()
        shown = sorted(chosen) or list(range(len(self._figures)))
        self.steps.setVisible(len(shown) == 1)
        self._share_height(with_steps=len(shown) == 1)
        critical = self._workspace.selection.critical_path
        self.critical.setChecked(critical)
        self.critical.setVisible(len(shown) == 1 and (critical or shows_latency(answer.instance)))
        if len(shown) == 1:
            self._show_steps(answer.solution.embeddings[shown[0]])
        rows = self.table.selected_rows()
        if not rows or {number for row in rows for number in self._rows[row] or (-1,)} != (chosen or {-1}):
            self._select(self._rows_of(chosen))

    def _rows_of(self, chosen: set[int]) -> list[int]:
        """A shape that is chosen whole is marked by its own row alone."""
        rows, left = [], set(chosen)
        for row, numbers in enumerate(self._rows):
            if numbers and left.issuperset(numbers):
                rows.append(row)
                left.difference_update(numbers)
        return rows or [0]

    def _share_height(self, with_steps: bool) -> None:
        """The steps get the room that a short list leaves."""
        whole = self.table.horizontalHeader().sizeHint().height() + self.table.verticalHeader().length() + 6
        self.table.setMinimumHeight(min(whole, _LEAST_LIST_HEIGHT))
        self.table.setMaximumHeight(whole if with_steps else self.maximumHeight())

    def _show_steps(self, embedding: Embedding) -> None:
        """Those of the critical path are bold, and say when they are done."""
        instance, marked = self._workspace.answer.instance, self._workspace.selection.critical_path
        lines = step_lines(instance, embedding)
        critical = set(critical_path(instance, embedding) if marked else ())
        times = arrival_times(instance, embedding) if marked else {}
        plain, bold = QTextCharFormat(), QTextCharFormat()
        bold.setFontWeight(QFont.Weight.DemiBold)
        self.steps.clear()
        document = self.steps.document()
        document.setIndentWidth(self.fontMetrics().horizontalAdvance(f"{len(lines)}.") + 8)
        cursor = QTextCursor(document)
        cursor.beginEditBlock()
        cursor.createList(QTextListFormat.Style.ListDecimal)
        for number, (text, steps) in enumerate(lines):
            if number:
                cursor.insertBlock(cursor.blockFormat(), plain)
            cursor.insertText(" ".join(text.splitlines()), bold if steps[-1] in critical else plain)
            if steps[-1] in critical:
                done = duration_text(instance, times[made_by(steps[-1])]).replace(" ", "\u00a0")
                cursor.insertText(f", by\u00a0{done}", plain)
        cursor.endEditBlock()
        self.steps.moveCursor(QTextCursor.MoveOperation.Start)

    def _select(self, rows: list[int]) -> None:
        flag, model, wanted = QItemSelectionModel.SelectionFlag, self.table.rows, QItemSelection()
        for row in rows:
            wanted.select(model.index(row, 0), model.index(row, 0))
        self._following = True
        self.table.selectionModel().setCurrentIndex(model.index(rows[0], 0), flag.NoUpdate)
        self.table.selectionModel().select(wanted, flag.ClearAndSelect | flag.Rows)
        self._following = False
