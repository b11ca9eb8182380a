"""What the commands that solve have in common: their options, warnings and progress."""

import argparse
import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from calp_gui.cli.interrupts import stop_on_interrupt
from calp_gui.model.errors import InputError

if TYPE_CHECKING:
    from calp_gui.model.instance import Instance
    from calp_gui.model.solution import Solution
    from calp_gui.schedule.watch import Watch
    from calp_gui.solver.options import Options, Progress

_FOR_A_SCHEDULE = 0.1  # the part of the time limit that a solve leaves for it
_SECONDS_A_STEP = 2e-5  # of its embeddings, which it leaves too


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--oracle",
        default="auto",
        metavar="NAME",
        help="auto (default), exact, heuristic, tree, two-node, layered, spanning-tree, qip, earthmover, "
        "planar, or FILE.py:NAME for a function of your own",
    )
    parser.add_argument("--restricted", action="store_true", help="compute each function only once (R-CALP)")
    add_search_options(parser)


def seconds(text: str) -> float:
    from calp_gui.model.units import parse_quantity, split_quantity

    with contextlib.suppress(ValueError):
        return float(text)
    with contextlib.suppress(InputError):
        if split_quantity(text, "time")[1]:  # without a unit, 2m would be two thousandths
            return parse_quantity(text, "time", {"time": "s"})
    raise argparse.ArgumentTypeError(f'"{text}" is not a time; type it like 90, 500ms or 2min')


def add_search_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-limit",
        type=seconds,
        default=60.0,
        metavar="S",
        help="for a solve and its schedule, or a whole what-if: seconds, or such as 2min (default: 60)",
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the same seed gives the same answer"
    )
    parser.add_argument("--solver", metavar="NAME", help="run integer programs on this PuLP solver")
    add_limit_options(parser)


def add_limit_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--max-embeddings",
        type=int,
        metavar="K",
        help="allow at most K embeddings; 1 is a single placement (default: the file's limit)",
    )
    parser.add_argument(
        "--max-latency",
        metavar="T",
        help="allow no embedding slower than T, such as 0.2, 200ms or least (default: the file's limit)",
    )
    parser.add_argument(
        "--pipeline", action="store_true", help="for a chain: one embedding, with one unbroken run a node"
    )


def options_from(arguments: argparse.Namespace) -> "Options":
    from calp_gui.solver.options import Options
    from calp_gui.solver.oracles.own import oracle_from

    names = ("oracle", "restricted", "time_limit", "seed", "solver")
    options = Options(**{name: getattr(arguments, name) for name in names if name in arguments})
    return replace(options, oracle=oracle_from(options.oracle))


def load_complete(path: str, arguments: argparse.Namespace | None = None) -> "Instance":
    """Reads an instance that is ready to solve, and prints its warnings. `arguments` may set its limits."""
    from calp_gui.formats.files import naming
    from calp_gui.formats.instance_file import load
    from calp_gui.model.diagnostics import problems, require_complete

    instance = load(path)
    with naming(path):
        require_complete(instance)
    for problem in problems(instance):
        print(f"calp: {path}: warning: {problem.message}", file=sys.stderr)
    return with_limits(instance, arguments) if arguments else instance


def load_to_solve(path: str, arguments: argparse.Namespace) -> tuple["Instance", "Options"]:
    """Leaves the least latency to the solve, whose status then tells if that is proven."""
    from calp_gui.solver.api import options_for

    options, limits = options_from(arguments), argparse.Namespace(**vars(arguments))
    if _asks_for_least(arguments):
        options, limits.max_latency = replace(options, quickest=True), None
    instance = load_complete(path, limits)
    return instance, options_for(instance, options)


def _asks_for_least(arguments: argparse.Namespace) -> bool:
    return str(arguments.max_latency).strip().lower() == "least"


def _at_least_latency(instance: "Instance", arguments: argparse.Namespace) -> "Instance":
    from calp_gui.solver.least_latency import least_latency, with_latency_limit
    from calp_gui.solver.options import Options

    restricted, seconds = (
        getattr(arguments, "restricted", False),
        arguments.time_limit or Options().time_limit,
    )
    least = least_latency(instance, Options(restricted=restricted, time_limit=seconds))
    if not least.proven:
        print("calp: warning: the limit is the least latency found, not proven least", file=sys.stderr)
    return with_latency_limit(instance, least.latency)


def with_limits(instance: "Instance", arguments: argparse.Namespace) -> "Instance":
    from calp_gui.formats.files import naming
    from calp_gui.model.diagnostics import require_complete
    from calp_gui.model.edits.items import set_limits
    from calp_gui.model.edits.typed import parse_amount

    if arguments.max_embeddings is not None:
        with naming("--max-embeddings"):
            instance = set_limits(instance, embeddings=arguments.max_embeddings)
    if arguments.pipeline:
        with naming("--pipeline"):
            require_complete(instance := set_limits(instance, pipeline=True))
    if _asks_for_least(arguments):
        return _at_least_latency(instance, arguments)
    if arguments.max_latency is not None:
        with naming("--max-latency"):
            instance = set_limits(instance, latency=parse_amount(instance, "time", arguments.max_latency))
    return instance


@contextlib.contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that shows a line of progress on a terminal, and nothing elsewhere."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda line: status.update(Text(line))


def solve_file(
    arguments: argparse.Namespace, trace: list["Progress"] | None = None
) -> tuple["Instance", "Solution"]:
    """Reads and solves the one file of a command."""
    instance, options = load_to_solve(arguments.file, arguments)
    with stop_on_interrupt(arguments) as stop:
        solution = solve_showing_progress(arguments.file, instance, options, stop, trace)
    return solution.solved or instance, solution


def solve_showing_progress(
    path: str,
    instance: "Instance",
    options: "Options",
    stop: threading.Event,
    trace: list["Progress"] | None = None,
) -> "Solution":
    """Adds the progress to `trace`, for a convergence chart."""
    from calp_gui.formats.files import naming
    from calp_gui.solver.api import solve_with

    with naming(path), status_line() as show:

        def note(progress: "Progress") -> None:
            show(_describe(progress))
            if trace is not None:
                trace.append(progress)

        return solve_with(instance, options, stop=stop, on_progress=note)


def leaving_time(options: "Options") -> "Options":
    """For a solve that a schedule follows."""
    return replace(
        options, time_limit=(1 - _FOR_A_SCHEDULE) * options.time_limit, seconds_per_step=_SECONDS_A_STEP
    )


def has_need(instance: "Instance", options: "Options") -> bool:
    """Whether the verdict takes a search for a schedule."""
    return (
        bool(instance.required_rate or instance.batch or options.quickest)
        or instance.limits.latency is not None
    )


@contextlib.contextmanager
def watching_schedule(solution: "Solution", limit: float, stop: threading.Event) -> Iterator["Watch"]:
    """Shows progress, for the time that the solve has left of the limit."""
    from calp_gui.schedule.watch import Watch

    left, began = (
        max(limit - solution.seconds - solution.tidy_seconds, _FOR_A_SCHEDULE * limit),
        time.monotonic(),
    )
    with status_line() as show:
        yield Watch(
            left, stop, lambda doing: show(f"{doing}, {time.monotonic() - began:.0f} s. Ctrl+C stops.")
        )


def _describe(progress: "Progress") -> str:
    from calp_gui.model.numbers import short, short_interval

    if progress.phase == "compiling":
        return "Preparing the solver (slow on first use only)"
    found = f"at least {short(progress.rate, 5)}"
    if progress.upper_bound is not None:
        found = "between {} and {}".format(*short_interval(progress.rate, progress.upper_bound))
    return f"{progress.phase.capitalize()}, {progress.seconds:.0f} s: rate {found}. Ctrl+C stops."
