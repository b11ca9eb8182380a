"""`calp report`: the answer as one web page."""

import argparse
from pathlib import Path

from calp_gui.cli import outputs, solving, studies
from calp_gui.cli.interrupts import stop_on_interrupt

NAME = "report"
SUMMARY = "solve, and write a report with the graphs, tables and charts as one HTML file"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .calp instance")
    outputs.add_output(parser, "ends in .html")
    studies.add_study_options(parser)
    solving.add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from calp_gui.analysis.alternatives import remarks
    from calp_gui.analysis.what_if.study import Study
    from calp_gui.analysis.what_if.ties import ties
    from calp_gui.figures.charts.curve_data import convergence_curves
    from calp_gui.figures.export import to_svg
    from calp_gui.formats.files import write_atomic
    from calp_gui.report.charts import report_figures
    from calp_gui.report.need import need_lines
    from calp_gui.report.page import Report
    from calp_gui.report.verdict import rate_line
    from calp_gui.solver.api import highest_rate, options_for
    from calp_gui.solver.options import Progress

    outputs.checked_output(arguments, (".html", ".htm"))
    options = solving.options_from(arguments)
    instance = solving.load_complete(arguments.file, arguments)
    varied = studies.checked_sweep(arguments, instance)
    trace: list[Progress] = []
    with stop_on_interrupt(arguments) as stop:
        solution = solving.solve_showing_progress(
            arguments.file, instance, options_for(instance, options), stop, trace
        )
        study = Study(instance, solution, options, stop)
        tied = ties(study)
        with solving.watching_schedule(solution, options.time_limit, stop) as watch:
            need = list(need_lines(instance, solution, options, watch))
        said = [text for _, text in remarks(study)]
        study = Study(instance, highest_rate(instance, solution, options, stop), options, stop)
        findings = studies.run_studies(study, studies.asked_kinds(arguments), varied)
    figures = report_figures(
        instance, solution, convergence_curves(instance, trace, solution), findings, tied
    )
    charts = {name: to_svg(figure) for name, figure in figures.items()}
    title = instance.name or Path(arguments.file).stem
    write_atomic(
        arguments.output, Report(title, instance, solution, said, charts, findings, tied, need).html()
    )
    print(rate_line(instance, solution), *(line.text for line in need), sep="\n")
    print(f"Wrote the report to {arguments.output}")
    return 0
