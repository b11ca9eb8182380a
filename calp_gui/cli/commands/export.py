"""`calp export`: the master LP or the pricing program, for another solver."""

import argparse

from calp_gui.cli import solving

NAME = "export"
SUMMARY = "solve, and write the final master LP or the pricing program as LP or MPS"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .calp instance")
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="ends in .lp or .mps")
    parser.add_argument(
        "--program", choices=("master", "pricing"), default="master", help="which to write (default: master)"
    )
    solving.add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from calp_gui.formats.program_file import FILE_KINDS, TITLES, save_program
    from calp_gui.model.wording import certainty_text, rate_text

    solving.checked_output(arguments, FILE_KINDS)
    instance, solution = solving.solve_file(arguments)
    save_program(arguments.output, instance, solution, arguments.program)
    print(f"Rate: {rate_text(instance, solution)}. {certainty_text(solution)}.")
    print(f"Wrote the {TITLES[arguments.program]} to {arguments.output}")
    return 0
