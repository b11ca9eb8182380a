"""The Compare pane: every oracle on this instance, as a table or a chart."""

from PySide6.QtWidgets import QPushButton, QRadioButton

from calp_gui.analysis.comparison import every_oracle, header, title_of
from calp_gui.figures.charts.bars import BarChart
from calp_gui.figures.charts.comparison_data import charted_rows, comparison_bars, series_of
from calp_gui.ui.compare.analysis_pane import AnalysisPane
from calp_gui.ui.compare.runs import Comparison
from calp_gui.ui.text import sentence
from calp_gui.ui.widgets.table import GAP, TableColumn, TableRow
from calp_gui.ui.workspace import Workspace

_SHAPES = (
    (18, "text", ""),
    (8, "text", "R-CALP computes each function only once; the bound speaks of the row's class"),
    (15, "number", "A rate that is achieved"),
    (8, "number", "No rate in this class is higher; proven by this oracle"),
    (10, "number", "The highest rate in the row's class; a range if it is not proven"),
    (14, "bar", "The rate as a share of that optimum"),
    (8, "number", "Until the rate and the bound were final"),
    (11, "number", "How many the rate is shared among"),
    (0, "text", ""),
)


class ComparePane(AnalysisPane):
    def __init__(self, workspace: Workspace) -> None:
        self._comparison = workspace.shared(Comparison)
        super().__init__(workspace, self._comparison, "Comparison of the oracles")
        self.as_table, self.as_chart = QRadioButton("Table"), QRadioButton("Chart")
        self.chart = BarChart("Comparison chart", workspace.theme.palette)
        self.as_table.setChecked(True)
        self.table.bar_text = "99–100%"
        self.controls.insertWidget(0, self.as_table)
        self.controls.insertWidget(1, self.as_chart)
        self.experiment = QPushButton("Experiment…")
        self.experiment.setToolTip("Compare the oracles on many instances")
        self.experiment.clicked.connect(lambda: workspace.actions["compare.experiment"].trigger())
        self.controls.insertWidget(2, self.experiment)
        self.buttons.addWidget(
            self.export_button("export.comparison", "export.comparison-chart", "copy.comparison-chart")
        )
        self.pages.addWidget(self.chart)
        self.as_chart.toggled.connect(self.refresh)
        self.chart.picked.connect(lambda bar: self._comparison.show(charted_rows(self._comparison.rows)[bar]))

    def show_rows(self) -> None:
        comparison, palette = self._comparison, self.workspace.theme.palette
        entries = comparison.rows
        charted = charted_rows(entries)
        if self.as_chart.isChecked() and charted:
            self.chart.colours, self.chart.outdated = palette, not comparison.fresh
            self.chart.marked = frozenset(bar for bar, row in enumerate(charted) if row == comparison.shown)
            self.chart.show_bars(comparison_bars(self.workspace.document.instance, entries))
            self.pages.setCurrentWidget(self.chart)
            return
        rows, left_out = {}, {}
        for number, entry in enumerate(entries):
            *figures, remark = entry.cells()
            remark, share = sentence(remark).removesuffix("."), entry.ratio and entry.ratio.at_least
            if entry.result is None:
                left_out[number] = _worded(title_of(entry.oracle), remark)
            else:
                colour = "" if share is None else palette.colour(series_of(entry))
                rows[number] = TableRow(
                    (title_of(entry.oracle), *figures, GAP + remark), share or 0.0, colour
                )
        solved = len(rows)
        if comparison.running:
            titles = map(title_of, every_oracle(comparison.options.oracle))
            for number, title in list(enumerate(titles))[len(entries) :]:
                rows[number] = _worded(title, "Running…" if number == len(entries) else "Waiting")
        *names, last = header(self.workspace.document.instance)
        columns = [
            TableColumn(name, *shape) for name, shape in zip((*names, GAP + last), _SHAPES, strict=True)
        ]
        self.list_rows(columns, rows | left_out)
        self.table.clearSpans()
        for row in range(solved, len(rows) + len(left_out)):
            self.table.setSpan(row, 1, 1, len(_SHAPES) - 1)


def _worded(title: str, words: str) -> TableRow:
    """A row with words across all its columns."""
    return TableRow((title, words, *[""] * (len(_SHAPES) - 2)))
