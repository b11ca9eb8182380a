"""The Placement pane: what each node computes and holds, and where the results go."""

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, QSignalBlocker
from PySide6.QtWidgets import QHBoxLayout

from calp_gui.analysis.placement import Assignment, NodePlacement
from calp_gui.figures.palette import function_colours
from calp_gui.formats import placement_file
from calp_gui.model.instance import Ref
from calp_gui.ui.results.availability import why_no_embeddings
from calp_gui.ui.text import sentence
from calp_gui.ui.widgets.chart_pane import ChartPane
from calp_gui.ui.widgets.table import GAP, ResultTable, TableColumn, TableRow
from calp_gui.ui.workspace import Workspace

_SHAPES = {
    "Node": (15, "text", ""),
    "Holds in all": (25, "text", "The memory of all that the node computes, and its limit"),
    "Computes": (0, "text", "A run of a chain that stays on one node is one row"),
    "Share of work": (13, "bar", "The node's share of all the work on these functions"),
    "Memory": (9, "number", "What the node must store for these functions"),
    "Result goes to": (
        0,
        "text",
        "The nodes that read the value, with the share of all results if they differ",
    ),
}


class PlacementPane(ChartPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._rows: list[tuple[NodePlacement, Assignment]] = []
        self._choosing = False
        self.table = ResultTable("Placement", workspace.theme)
        self.table.setMouseTracking(True)
        self.pages.addWidget(self.table)
        self.controls.addStretch(1)
        last = QHBoxLayout()
        last.addWidget(self.export_button("export.table.placement"))
        self.controls.addLayout(last)
        self.table.selectionModel().selectionChanged.connect(self._select_on_canvas)
        self.table.entered.connect(self._hover)
        workspace.selection.changed.connect(self._follow_selection)
        for signal in (workspace.answer.changed, workspace.theme.changed):
            signal.connect(self.refresh_soon)

    def refresh(self) -> None:
        instance, solution = self.workspace.answer.instance, self.workspace.answer.solution
        if solution is None or not solution.embeddings:
            self._rows = []
            self.say(sentence(why_no_embeddings(self.workspace) or ""))
        else:
            self.derive(
                "Listing the placement",
                lambda: list(placement_file.runs_by_node(instance, solution)),
                self._show,
            )

    def _show(self, rows: list[tuple[NodePlacement, Assignment]]) -> None:
        self._rows, answer = rows, self.workspace.answer
        if not rows:
            self.say("Nothing is computed: the sources' values only travel.")
            return
        instance, colours = answer.instance, function_colours(answer.instance, self.workspace.theme.palette)

        nodes = (instance.node[placed.node] for placed, _ in rows)
        names = {node.id: f"{node.id} ({node.kind})" if node.kind else node.id for node in nodes}

        def row(number: int) -> TableRow:
            placed, run = rows[number]
            node, *cells, receivers = placement_file.cells(instance, placed, run)
            return TableRow(
                (node and names[node], *cells, GAP + receivers), run.share, colours.get(run.functions[0], "")
            )

        *columns, last = (TableColumn(title, *_SHAPES[title]) for title in placement_file.header(instance))
        if len(columns) < len(_SHAPES) - 1:  # without the columns on memory, names have room
            columns = [column._replace(width=2 * column.width) for column in columns]
        columns[0] = columns[0]._replace(width=min(self.table.width_for(["Node", *names.values()]) + 2, 34))
        self.table.show_rows([*columns, last._replace(title=GAP + last.title)], len(rows), row)
        self.table.setEnabled(not answer.stale)
        self.pages.setCurrentWidget(self.table)
        self._follow_selection()

    def _select_on_canvas(self) -> None:
        rows = [self._rows[number] for number in self.table.selected_rows()]
        if rows and self.workspace.answer.fresh:
            nodes = [Ref("node", placed.node) for placed, _ in rows]
            self._choosing = True
            self.workspace.selection.select(
                [*nodes, *(Ref("function", f) for _, run in rows for f in run.functions)]
            )
            self._choosing = False

    def _follow_selection(self) -> None:
        if self._choosing or not self.isVisible():
            return
        refs, model, wanted = self.workspace.selection.refs, self.table.rows, QItemSelection()
        for number, (placed, run) in enumerate(self._rows):
            if ("node", placed.node) in refs or any(("function", name) in refs for name in run.functions):
                wanted.select(model.index(number, 0), model.index(number, 0))
        flag = QItemSelectionModel.SelectionFlag
        with QSignalBlocker(self.table.selectionModel()):
            self.table.selectionModel().select(wanted, flag.ClearAndSelect | flag.Rows)
        if not wanted.isEmpty():
            self.table.scrollTo(wanted.indexes()[0])
        self.table.viewport().update()

    def _hover(self, index: QModelIndex) -> None:
        if self.workspace.answer.fresh and index.row() < len(self._rows):
            self.workspace.selection.hover(Ref("node", self._rows[index.row()][0].node))

    def leaveEvent(self, event: QEvent) -> None:
        self.workspace.selection.hover(None)
