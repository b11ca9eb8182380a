"""Compare's experiments: the form, and beside it the summary and its two charts."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QHBoxLayout,
    QMenu,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from calp_gui.analysis.experiment.results import Results
from calp_gui.figures import export
from calp_gui.figures.charts.figure import chart_figure
from calp_gui.figures.charts.spread_data import CHARTS
from calp_gui.figures.charts.spreads import SpreadChart
from calp_gui.model.errors import InputError
from calp_gui.report import experiment as report
from calp_gui.solver.options import Options
from calp_gui.ui.compare.experiment_form import ExperimentForm
from calp_gui.ui.jobs import Job
from calp_gui.ui.question import Question
from calp_gui.ui.text import plain_label, sentence
from calp_gui.ui.theme import set_role
from calp_gui.ui.widgets.table import GAP, ResultTable, TableColumn, TableRow
from calp_gui.ui.workspace import Workspace

_PURPOSE = (
    "Tries the oracles on many instances, and compares the rate of each with the highest possible.\n"
    "The time limit and the other options are those of the main window. Press Run."
)
_KEY = (
    "A ratio is the rate over the highest of its class: CALP may compute a function at several nodes, R-CALP "
    "only once. The guarantee is the least ratio that the paper promises; with O(…) it gives only the order."
)
_MOST_ROWS = 9
_REFRESH_MS = 300
_SHAPES = (
    (8, "number", ""),
    (0, "text", ""),
    (8, "text", "The class whose optimum the ratio is to"),
    (6, "number", "On which the oracle ran"),
    (11, "number", "A range, where an optimum is not proven"),
    (11, "number", ""),
    (12, "number", "The least ratio that the paper promises for all of these cases"),
    (11, "number", "On one core, until the rate and the bound were final"),
    (11, "number", ""),
)


class ExperimentDialog(QDialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self.setWindowTitle("Experiment")
        self.results: Results | None = None
        self._edited, self._error = False, ""  # since the last run began; why it failed
        self._options = self._chosen_options()
        self._running = Question(self, workspace.jobs)
        self.form = ExperimentForm(workspace)
        self.button, self.export = QPushButton("Run", default=True), QPushButton("Export", autoDefault=False)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress")
        self.progress.setMaximumWidth(160)
        self.state, self.notes = plain_label(wrap=True), plain_label(role="muted", wrap=True)
        self.table = ResultTable("Summary of the experiment", workspace.theme)
        self.charts = {name: SpreadChart(f"Chart of the {name}", workspace.theme.palette) for name in CHARTS}
        self._pages = QStackedWidget()
        self._due = QTimer(self, singleShot=True, interval=_REFRESH_MS)
        menu = QMenu(self.export)
        for ending, title in report.TABLE_KINDS.items():
            menu.addAction(f"{title}…", partial(self.save_table, ending))
        for name in CHARTS:
            menu.addAction(f"Chart of the {name}…", partial(self.save_chart, name))
        self.export.setMenu(menu)
        set_role(self.button, "primary")
        self._lay_out()
        self.button.clicked.connect(lambda: self._running.stop() if self._running.running else self.run())
        self.form.changed.connect(self._note_edit)
        workspace.solver.changed.connect(self._follow_options)
        self._due.timeout.connect(self.refresh)
        self.finished.connect(self.refresh)
        workspace.theme.changed.connect(self.refresh)
        self.refresh()

    def run(self) -> None:
        try:
            cases, size_title = self.form.recipe()
        except InputError as error:
            self._fail(str(error))
            return
        oracles, options = self.form.oracles, self._options

        def work(job: Job) -> Results:
            from calp_gui.analysis.experiment.run import run_experiment

            def note(results: Results) -> None:
                job.describe(f"Experiment: {results.progress}", len(results.finished) / results.total)
                job.report(results)

            return run_experiment(cases(), size_title, oracles, options, stop=job.stop, on_progress=note)

        self._edited, self._error = False, ""
        self._running.ask("Experiment", work, self._finish, on_progress=self._advance, on_error=self._fail)
        self.refresh()

    def refresh(self) -> None:
        results, running = self.results, self._running.running
        stopped = results is not None and not results.complete and not self._edited and not self._error
        self.button.setText("Stop" if running else "Resume" if stopped else "Run")
        self.form.setEnabled(not running)
        self.progress.setVisible(running)
        self.progress.setRange(0, results.total if results else 0)
        self.progress.setValue(len(results.finished) if results else 0)
        text = f"{results.progress}." if results else ""
        if results and self._edited and not running:
            text = "Out of date: the form or the options have changed. Press Run."
        self.state.setText(sentence(self._error) if self._error else text)
        set_role(self.state, "error" if self._error else "warning" if self._edited else "muted")
        self.export.setEnabled(bool(results and results.finished))
        self.export.setToolTip("" if self.export.isEnabled() else "Run the experiment first")
        self._pages.setCurrentIndex(self.export.isEnabled())
        if results and results.finished:
            self._show(results)

    def save_table(self, ending: str) -> None:
        kinds, results = {report.TABLE_KINDS[ending]: f"*{ending}"}, self.results
        if results and (
            path := self._workspace.dialogs.ask_save("Export the experiment", kinds, "experiment")
        ):
            self._workspace.export(path, partial(report.save_table, results, path))

    def save_chart(self, name: str) -> None:
        kinds, results = {title: f"*{end}" for end, title in export.FILE_KINDS.items()}, self.results
        if results and (
            path := self._workspace.dialogs.ask_save("Export the chart", kinds, f"experiment-{name}")
        ):
            figure = chart_figure(name.capitalize(), CHARTS[name](results))
            self._workspace.export(path, export.begin_saving(figure, path))

    def _show(self, results: Results) -> None:
        def padded(texts: list[str]) -> list[str]:
            return [texts[0], GAP + texts[1], *texts[2:]]

        titles = padded(report.header(results))
        columns = [TableColumn(title, *shape) for title, shape in zip(titles, _SHAPES, strict=True)]
        columns[0] = columns[0]._replace(width=len(titles[0]) + 2)
        rows = [TableRow(padded(report.cells(summary))) for summary in results.summaries]
        scroll = self.table.verticalScrollBar().value()
        self.table.show_rows(columns, len(rows), rows.__getitem__)
        self.table.verticalScrollBar().setValue(scroll)
        shown = self.table.verticalHeader().defaultSectionSize() * min(len(rows), _MOST_ROWS)
        frame = self.table.horizontalHeader().sizeHint().height() + 2 * self.table.frameWidth()
        self.table.setFixedHeight(shown + frame)
        self.notes.setText("\n".join([*report.notes(results), _KEY]))
        for name, chart in self.charts.items():
            chart.colours = self._workspace.theme.palette
            chart.show_spreads(CHARTS[name](results))

    def _advance(self, results: Results) -> None:
        self.results = results
        if not self._due.isActive():
            self._due.start()

    def _finish(self, results: Results) -> None:
        self.results = results
        self.refresh()

    def _fail(self, error: str) -> None:
        self._error = error
        self.refresh()

    def _chosen_options(self) -> Options:
        return replace(self._workspace.solver.options, oracle="auto")

    def _follow_options(self) -> None:
        if self._options != self._chosen_options():
            self._options = self._chosen_options()
            self._note_edit()

    def _note_edit(self) -> None:
        self._edited, self._error = True, ""
        self.refresh()

    def _lay_out(self) -> None:
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(self.form)
        scroll.setFixedWidth(self.form.minimumSizeHint().width() + 24)
        found = QWidget()
        stack = QVBoxLayout(found)
        stack.setContentsMargins(0, 0, 0, 0)
        for chart in self.charts.values():
            chart.setMinimumHeight(150)
            stack.addWidget(chart, 1)
        stack.addWidget(self.table)
        stack.addWidget(self.notes)
        self._pages.addWidget(plain_label(_PURPOSE, "empty"))
        self._pages.addWidget(found)
        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.addWidget(scroll)
        top.addWidget(self._pages, 1)
        bottom.addWidget(self.state, 1)
        for widget in (self.progress, self.export, self.button):
            bottom.addWidget(widget)
        whole = QVBoxLayout(self)
        whole.addLayout(top, 1)
        whole.addLayout(bottom)
        self.resize(1200, 700)
