"""`calp what-if`: the rate after each failure and each upgrade, and the other analyses."""

import argparse
import json
from typing import TYPE_CHECKING

from calp_gui.cli import outputs, solving, studies
from calp_gui.cli.interrupts import stop_on_interrupt
from calp_gui.model.errors import InputError

if TYPE_CHECKING:
    from calp_gui.analysis.what_if.findings import Findings, Kind

NAME = "what-if"
SUMMARY = "find the rate after each failure, after each upgrade, or as a number or a limit varies"
_WIDEST_NAME = 56


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .calp instance")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    studies.add_study_options(parser)
    outputs.add_output(
        parser,
        "run only the one analysis named, and write its table (.csv) or curve (.svg, .pdf, .png)",
        required=False,
    )
    solving.add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from calp_gui.analysis.what_if.catalogue import for_the_base
    from calp_gui.analysis.what_if.lanes import start_a_spare
    from calp_gui.analysis.what_if.study import Study
    from calp_gui.formats.what_if_file import to_document
    from calp_gui.model.wording import rate_unit

    kinds = studies.asked_kinds(arguments)
    ending = arguments.output and _checked_output(arguments, kinds)
    if not arguments.study and not ending:
        kinds = ["failures", "upgrades", *kinds]
    options = solving.options_from(arguments)
    instance = solving.load_complete(arguments.file, arguments)
    varied = studies.checked_sweep(arguments, instance)
    start_a_spare(instance)
    with stop_on_interrupt(arguments) as stop:
        base = solving.solve_showing_progress(arguments.file, instance, for_the_base(options), stop)
        study = Study(instance, base, options, stop)
        found = studies.run_studies(study, kinds, varied, base.seconds + base.tidy_seconds)
        if arguments.json:
            print(json.dumps(to_document(study.before, found), allow_nan=False))
        else:
            rate = study.before.with_unit(rate_unit(instance))
            now = f"Rate now: {rate} ({'proven' if base.proven else 'not proven'})"
            print(f"{now}: {base.reason}" if base.reason else now, *map(_summary, found), sep="\n\n")
    if ending:
        (_save_table if ending == ".csv" else _save_chart)(found[0], arguments.output)
    return 0


def _checked_output(arguments: argparse.Namespace, kinds: list["Kind"]) -> str:
    from calp_gui.analysis.what_if.findings import CURVES

    if len(kinds) != 1:
        raise InputError("-o writes one analysis; name exactly one with --study, --sweep or --best-sink")
    ending = outputs.checked_output(arguments, (".csv", *outputs.CHART_ENDINGS))
    if ending != ".csv" and kinds[0] not in CURVES:
        raise InputError(f"the analysis {kinds[0]} gives a table and no curve; end the name in .csv")
    return ending


def _save_table(found: "Findings", path: str) -> None:
    from calp_gui.formats.spreadsheet import write_table
    from calp_gui.formats.what_if_file import to_table

    write_table(path, to_table(found))


def _save_chart(found: "Findings", path: str) -> None:
    from calp_gui.figures import export
    from calp_gui.figures.charts.curve_data import what_if_curves
    from calp_gui.figures.charts.figure import chart_figure

    if not found.rows:
        raise InputError("there is nothing to chart, as no case was solved")
    export.save(chart_figure(found.title, what_if_curves(found)), path)


def _summary(found: "Findings") -> str:
    lines = [f"{found.title}. {found.conclusion}"]
    if found.ranked:
        table = found.table()
        widths = [min(max(map(len, column)), _WIDEST_NAME) for column in zip(*table, strict=True)]
        sides = "<>>>>>" if found.kind == "buffers" else "<><<"
        for row in table:
            cells = (f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=False))
            lines.append(f"  {'  '.join(cells)}".rstrip())
    return "\n".join(lines)
