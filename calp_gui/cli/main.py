"""Parses the command line and turns errors into exit statuses."""

import argparse
import contextlib
import os
import sys
import traceback
from collections.abc import Sequence
from typing import NoReturn

from calp_gui import __version__
from calp_gui.cli.commands import (
    compare,
    cost,
    diff,
    experiment,
    export,
    import_,
    render,
    report,
    rounds,
    schedule,
    solve,
    upgrade,
    verify,
    what_if,
)
from calp_gui.cli.interrupts import INTERRUPTED, exit_on_interrupt
from calp_gui.cli.streams import guard_streams
from calp_gui.model.errors import InputError
from calp_gui.solver.process import Process

COMMANDS = (
    solve,
    schedule,
    verify,
    what_if,
    upgrade,
    diff,
    compare,
    experiment,
    rounds,
    cost,
    report,
    render,
    export,
    import_,
)
BAD_INPUT = 2
INTERNAL_ERROR = 70  # Python's own 1 would pass for a fault that `verify` found


def build_parser() -> argparse.ArgumentParser:
    """Each command module has NAME, SUMMARY, `configure(parser)` and `run(arguments)`.

    They import the numerical libraries and Qt inside `run`, which keeps `--help` instant.
    """
    parser = argparse.ArgumentParser(
        prog="calp", description="Find the highest rate at which a network can compute a function."
    )
    parser.add_argument("--version", action="version", version=f"calp {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        subparser = choices.add_parser(command.NAME, help=command.SUMMARY, description=command.SUMMARY)
        command.configure(subparser)
        subparser.set_defaults(run=command.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    status = 0
    try:
        status = _run_command(build_parser().parse_args(argv))
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        pass
    except InputError as error:
        print(f"calp: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return status


def _run_command(arguments: argparse.Namespace) -> int:
    try:
        return int(arguments.run(arguments))
    except ImportError:
        # A command that draws fails like this where Qt lacks a system library; name it if so.
        from calp_gui.figures.qt_libraries import require_libraries

        require_libraries()
        raise


def run() -> NoReturn:
    """The installed command."""
    exit_on_interrupt()
    Process.is_brief = True
    guard_streams()
    try:
        status = main()
    except SystemExit as parsed:  # --help, --version or a mistake in the options
        status = int(parsed.code or 0)
    except Exception:
        traceback.print_exc()
        print("calp: this is a bug in CALP, not a mistake in your input", file=sys.stderr)
        status = INTERNAL_ERROR
    with contextlib.suppress(BrokenPipeError, InputError):
        sys.stdout.flush()
    sys.stderr.flush()
    # A normal exit would wait for a cancelled HiGHS run or an unfinished compilation.
    os._exit(status)
