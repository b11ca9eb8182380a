"""`calp upgrade`: the cheapest added capacity that reaches a rate."""

import argparse
import json
import sys
from typing import TYPE_CHECKING

from calp_gui.cli import outputs, solving
from calp_gui.cli.interrupts import stop_on_interrupt

if TYPE_CHECKING:
    from calp_gui.analysis.upgrade.purchase import Purchase
    from calp_gui.model.instance import Instance

NAME = "upgrade"
SUMMARY = "find the cheapest added capacity that reaches a rate"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .calp instance")
    parser.add_argument(
        "--rate",
        required=True,
        metavar="R",
        help="the results per unit of time to reach, or such as 1800/min; for a collective also 300GB/s",
    )
    parser.add_argument(
        "--deadline",
        metavar="T",
        help="buy until a schedule keeps this, such as 20ms, or none (default: the latency limit)",
    )
    outputs.add_output(parser, "write the upgraded instance to this .calp file", required=False)
    solving.add_solve_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from calp_gui.analysis.upgrade.api import cheapest_upgrade
    from calp_gui.formats.files import naming
    from calp_gui.formats.instance_file import save
    from calp_gui.formats.upgrade_file import to_document
    from calp_gui.model.edits.typed import parse_rate
    from calp_gui.schedule.options import parse_deadline

    options = solving.options_from(arguments)
    if arguments.output:
        outputs.checked_output(arguments, (".calp",))
    instance = solving.load_complete(arguments.file, arguments)
    with naming("--rate"):
        rate = parse_rate(instance, arguments.rate)
    with naming("--deadline"):
        deadline = None if arguments.deadline is None else parse_deadline(instance, arguments.deadline)
    with stop_on_interrupt(arguments) as stop:
        with naming(arguments.file), solving.status_line() as show:
            show("Searching for the cheapest upgrade. Ctrl+C stops.")
            found = cheapest_upgrade(
                instance,
                rate,
                options,
                deadline=deadline,
                stop=stop,
                on_progress=lambda best: show(f"{best.so_far}. Ctrl+C stops."),
            )
        answer = json.dumps(to_document(found), allow_nan=False) if arguments.json else _text(instance, found)
        if stop.is_set():  # the command may end with this block
            print(answer)
    if arguments.output and found.cost is None:
        print(f"calp: {arguments.output} was not written, as there is no upgrade", file=sys.stderr)
    elif arguments.output:
        save(found.applied(instance), arguments.output)
    if not stop.is_set():
        print(answer)
    return 0


def _text(instance: "Instance", found: "Purchase") -> str:
    from calp_gui.analysis.upgrade.bill import bill, money, within_text
    from calp_gui.model.numbers import short

    if found.cost is None or not (found.links or found.nodes):
        return found.certainty
    need = f"{short(found.rate, 8)}{within_text(instance, found)}"
    lines = [f"Cost of a rate of {need}: {money(found.cost, 8)}", f"  {found.certainty}", ""]
    for line in bill(instance, found):
        first, (owned, added) = line.members[0], line.amounts(instance, 6)
        is_one_link = len(line.members) == 1 and first.quantity.kind == "link"
        name = (
            f"Link {first.quantity.key}, {line.name}" if is_one_link else line.name[0].upper() + line.name[1:]
        )
        price = f" ({money(line.price)} a purchase)" * bool(first.increment)
        lines.append(f"{name}: add {added} to {owned}, for {money(line.cost, 6)}{price}")
    return "\n".join(lines)
