"""`calp schedule`: solves, and exports a timed schedule."""

import argparse
import math
from dataclasses import replace

from calp_gui.cli import outputs, solving
from calp_gui.cli.interrupts import stop_on_interrupt
from calp_gui.model.errors import InputError

NAME = "schedule"
SUMMARY = "solve, and export a timed schedule that keeps the latency limit"
_ENDINGS = (".json", ".csv", ".md", ".py", ".svg", ".pdf", ".png")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .calp instance")
    outputs.add_output(
        parser,
        ".json, .csv (a row per event), .md (a plan per node), .py (an MPI program), "
        "or .svg, .pdf, .png (a Gantt chart)",
    )
    parser.add_argument(
        "--rate", metavar="R", help="the rate to keep, such as 800 or 30/min (default: the highest found)"
    )
    parser.add_argument(
        "--deadline",
        metavar="T",
        help="the longest that a result may take, such as 20ms, or none (default: the latency limit)",
    )
    parser.add_argument(
        "--tolerance",
        metavar="T",
        help="the part of the rate to give up for a short period, such as 0.01 or 1%% (default: 0.1%%)",
    )
    parser.add_argument(
        "--per-symbol", action="store_true", help="list single events with their use counters, as .csv"
    )
    parser.add_argument("--trace", action="store_true", help="write Trace Events for Perfetto, as .json")
    parser.add_argument(
        "--same-embeddings",
        action="store_true",
        help="keep the embeddings that `calp solve` finds, even if others give a shorter period",
    )
    parser.add_argument(
        "--compact",
        action="store_true",
        help="send each of those embeddings' symbols as one batch: a small file, but slow results",
    )
    solving.add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from calp_gui.analysis.deadlines import schedule_answer
    from calp_gui.formats.files import naming, write_atomic
    from calp_gui.formats.schedule import exports as schedule_exports
    from calp_gui.formats.schedule import mpi_program, trace
    from calp_gui.model.collectives import is_chunked
    from calp_gui.model.edits.typed import parse_rate
    from calp_gui.model.wording import counted, duration_text, result_noun
    from calp_gui.report.batch import batch_line
    from calp_gui.schedule import wording
    from calp_gui.schedule.options import (
        DEFAULT_TOLERANCE,
        ScheduleOptions,
        form_of,
        parse_deadline,
        parse_tolerance,
    )

    ending = outputs.checked_output(arguments, _ENDINGS)
    if arguments.per_symbol and ending != ".csv":
        raise InputError(f"{arguments.output}: --per-symbol writes a table, so the name must end in .csv")
    if arguments.trace and ending != ".json":
        raise InputError(f"{arguments.output}: --trace writes JSON, so the name must end in .json")
    if ending == ".py" and mpi_program.is_other_code(outputs.target_of(arguments)):
        outputs.refuse_unless_forced(arguments, "the output would replace code that CALP did not write")
    tolerance = DEFAULT_TOLERANCE if arguments.tolerance is None else parse_tolerance(arguments.tolerance)
    instance, solve_options = solving.load_to_solve(arguments.file, arguments)
    form = form_of(arguments.compact, arguments.same_embeddings)
    options = ScheduleOptions(tolerance, form, arguments.seed, time_limit=arguments.time_limit)
    if arguments.rate is not None:
        with naming("--rate"):
            options = replace(options, rate=parse_rate(instance, arguments.rate))
    if arguments.deadline is not None:
        with naming("--deadline"):
            options = replace(options, deadline=parse_deadline(instance, arguments.deadline))
    with stop_on_interrupt(arguments) as stop:
        solution = solving.solve_showing_progress(
            arguments.file, instance, solving.leaving_time(solve_options), stop
        )
        instance = solution.solved or instance
        with naming(arguments.file), solving.watching_schedule(solution, options.time_limit, stop) as watch:
            finished = schedule_answer(instance, solution, options, watch)
    if arguments.per_symbol:
        write_atomic(arguments.output, schedule_exports.as_csv_per_symbol(finished))
    elif arguments.trace:
        write_atomic(arguments.output, schedule_exports.as_trace(finished))
    elif ending in schedule_exports.BY_ENDING:
        write_atomic(arguments.output, schedule_exports.BY_ENDING[ending](finished))
    else:
        from calp_gui.figures import export
        from calp_gui.figures.gantt import figure as gantt

        export.ensure_application()
        export.save(gantt.gantt_figure(finished), arguments.output)
    events = counted(len(finished.schedule.events), "event")
    print(f"Wrote {arguments.output}: {wording.cadence_text(finished)}, in {events}")
    for name, value in wording.figures(finished).items():
        print(f"  {name:<16}{value}")
    if (deadline := options.deadline_for(solution)) < math.inf:
        print(f"Every {result_noun(instance)} keeps the deadline of {duration_text(instance, deadline, 5)}.")
    if is_chunked(instance):
        print(batch_line(finished).text)
    if arguments.trace:
        print(f"The trace shows the first {counted(trace.results_shown(finished), 'result')}.")
    if ending == ".py":
        print(f"To check it: {mpi_program.check_command(finished, arguments.output)}")
    if finished.rechosen and options.form == "shortest":
        print(wording.rechosen_text(finished), "--same-embeddings keeps those.")
    if shortcut := wording.shortcut_text(finished):
        print(shortcut)
    if not solution.proven:
        print("The solution's rate is not proven to be the highest.")
    return 0
