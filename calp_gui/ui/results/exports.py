"""Writes charts, tables, the result and the report to files. Loaded on the first export."""

from collections.abc import Callable
from pathlib import Path
from typing import cast

from calp_gui.figures import export
from calp_gui.formats import result_file, what_if_file
from calp_gui.formats.files import write_atomic
from calp_gui.formats.result_tables import TABLES
from calp_gui.formats.spreadsheet import write_table
from calp_gui.solver.what_if.findings import TITLES
from calp_gui.ui.charts.bars import BarChart
from calp_gui.ui.charts.capacity_data import capacity_bars
from calp_gui.ui.charts.curve_data import sweep_curves
from calp_gui.ui.charts.curves import CurveChart
from calp_gui.ui.results.availability import CHARTS
from calp_gui.ui.results.capacity_pane import CapacityPane
from calp_gui.ui.results.course import Course
from calp_gui.ui.results.raw_data import RawDataGain
from calp_gui.ui.results.report import Report
from calp_gui.ui.results.what_if import WhatIf
from calp_gui.ui.workspace import Workspace

_CSV = {"CSV table": "*.csv"}


def chart_figure(workspace: Workspace, name: str) -> export.Figure:
    """From the present data, whether or not the chart's pane is open."""
    answer, what_if = workspace.answer, workspace.part(WhatIf)
    if name == "capacity" and answer.solution:
        pane = cast(CapacityPane, workspace.drawer.widget(name))
        bars, _ = capacity_bars(answer.instance, answer.solution, pane.view)
        return BarChart.figure("Capacity", lambda chart: chart.show_bars(bars, like=pane.chart))
    found = what_if.findings("sweep")
    if name == "sweep" and found and what_if.swept:
        curves = sweep_curves(found, *what_if.swept)
    else:
        curves = workspace.part(Course).curves()
    return CurveChart.figure(name.capitalize(), lambda chart: chart.show_curves(curves))


def save_chart(workspace: Workspace, name: str) -> None:
    kinds = {title: f"*{ending}" for ending, title in export.FILE_KINDS.items()}
    figure = chart_figure(workspace, name)
    if path := _ask(workspace, f"Export the {name} chart", kinds, name):
        export.save(figure, path)
        workspace.status(f"Exported {path.name}")


def copy_chart(workspace: Workspace, name: str) -> None:
    export.to_clipboard(chart_figure(workspace, name))
    workspace.status(f"Copied the {name} chart")


def save_result(workspace: Workspace) -> None:
    solution = workspace.answer.solution
    if solution and (path := _ask(workspace, "Export the result", {"Result": "*.json"}, "result")):
        _write(workspace, path, lambda: write_atomic(path, result_file.dumps(solution)))


def save_table(workspace: Workspace, name: str) -> None:
    instance, solution = workspace.answer.instance, workspace.answer.solution
    if solution and (path := _ask(workspace, f"Export the {name} table", _CSV, name)):
        _write(workspace, path, lambda: write_table(path, TABLES[name](instance, solution)))


def save_findings(workspace: Workspace) -> None:
    what_if = workspace.part(WhatIf)
    found = what_if.findings(what_if.kind)
    if found and (path := _ask(workspace, "Export the what-if table", _CSV, found.kind)):
        _write(workspace, path, lambda: write_table(path, what_if_file.to_table(found)))


def save_report(workspace: Workspace) -> None:
    path = _ask(workspace, "Export a report", {"Web page": "*.html"}, "report")
    answer, gain, what_if = workspace.answer, workspace.part(RawDataGain), workspace.part(WhatIf)
    if path is None or answer.solution is None:
        return
    drawable = [name for name, why_not in CHARTS.items() if not why_not(workspace)]
    report = Report(
        answer.instance.name or Path(workspace.document.title).stem,
        answer.instance,
        answer.solution,
        "" if gain.pending else gain.text,
        {name: export.to_svg(chart_figure(workspace, name)) for name in drawable},
        [found for kind in TITLES if what_if.is_fresh(kind) and (found := what_if.findings(kind))],
    )
    _write(workspace, path, lambda: write_atomic(path, report.html()))


def _ask(workspace: Workspace, title: str, kinds: dict[str, str], what: str) -> Path | None:
    return workspace.dialogs.ask_save(
        title, kinds, f"{workspace.document.title.removesuffix('.calp')}-{what}"
    )


def _write(workspace: Workspace, path: Path, write: Callable[[], None]) -> None:
    workspace.jobs.start(
        f"Exporting {path.name}", lambda _: write(), lambda _: workspace.status(f"Exported {path.name}")
    )
