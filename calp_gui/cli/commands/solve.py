"""`calp solve`: the highest rate."""

import argparse
import json
import sys
import threading
from dataclasses import replace
from typing import TYPE_CHECKING

from calp_gui.cli import solving
from calp_gui.cli.interrupts import stop_on_interrupt

if TYPE_CHECKING:
    from calp_gui.model.instance import Instance
    from calp_gui.model.solution import Solution
    from calp_gui.solver.options import Options

NAME = "solve"
SUMMARY = "find the highest rate and the embeddings that reach it"
_SECONDS_TO_WRITE_A_STEP = 2.5e-6


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a .calp instance")
    solving.add_solve_options(parser)
    parser.add_argument("--json", action="store_true", help="print one result per line instead of a summary")
    parser.add_argument("--all", action="store_true", help="list every embedding and step in the summary")


def run(arguments: argparse.Namespace) -> int:
    from calp_gui.analysis.what_if.study import Study
    from calp_gui.analysis.what_if.ties import ties
    from calp_gui.cli.summary import summary
    from calp_gui.formats.result_file import to_document

    with stop_on_interrupt(arguments) as stop:
        # All files are read first, so a mistake in the last does not surface after minutes of solving.
        loaded = [solving.load_to_solve(path, arguments) for path in arguments.files]
        for number, (path, (instance, options)) in enumerate(zip(arguments.files, loaded, strict=True)):
            writing = replace(options, seconds_per_step=_SECONDS_TO_WRITE_A_STEP * arguments.json)
            if not arguments.json and solving.has_need(instance, options):
                writing = solving.leaving_time(writing)
            solution = solving.solve_showing_progress(path, instance, writing, stop)
            instance = solution.solved or instance
            if arguments.json:
                print(json.dumps(to_document(solution), allow_nan=False), flush=True)
            else:
                tied = ties(Study(instance, solution, options, stop))
                need = _need(instance, solution, options, stop)
                text = summary(path, instance, solution, arguments.all, tied, need)
                print("\n" * (number > 0) + text, flush=True)
            if stop.is_set():
                for skipped in arguments.files[number + 1 :]:
                    print(f"calp: {skipped}: not solved, because of the interruption", file=sys.stderr)
                break
    return 0


def _need(instance: "Instance", solution: "Solution", options: "Options", stop: threading.Event) -> list[str]:
    if not solving.has_need(instance, options):
        return []
    from calp_gui.report.need import need_lines  # the builders of schedules are slow to import

    with solving.watching_schedule(solution, options.time_limit, stop) as watch:
        return [line.text for line in need_lines(instance, solution, options, watch)]
