"""Parses the command line and turns errors into exit statuses."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from calp_gui import __version__
from calp_gui.cli.commands import compare, cost, export, import_, render, schedule, solve, verify, what_if
from calp_gui.model.errors import InputError

COMMANDS = (solve, schedule, verify, what_if, compare, cost, render, export, import_)
BAD_INPUT = 2
INTERRUPTED = 130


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
    arguments = build_parser().parse_args(argv)
    try:
        return _run_command(arguments)
    except InputError as error:
        print(f"calp: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # names may not fit the terminal's encoding
    try:
        status = main()
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        status = 0
    sys.stderr.flush()
    # A normal exit would wait for a cancelled HiGHS run or an unfinished compilation.
    os._exit(status)
