"""The what-if analyses on the command line, for `calp what-if` and `calp report`."""

import argparse
import sys
from typing import TYPE_CHECKING

from calp_gui.cli import solving
from calp_gui.model.errors import InputError

if TYPE_CHECKING:
    from calp_gui.analysis.what_if.findings import Findings, Kind
    from calp_gui.analysis.what_if.study import Study
    from calp_gui.analysis.what_if.sweep import Sweep
    from calp_gui.model.instance import Instance


def add_study_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--study",
        action="append",
        default=[],
        choices=("failures", "upgrades", "sinks", "embeddings", "latency", "buffers"),
        help="run this analysis; repeat for several. embeddings and latency give the rate against that "
        "limit, and buffers a collective's bandwidth against its size",
    )
    parser.add_argument("--best-sink", action="store_true", help="also try each node as the sink")
    parser.add_argument(
        "--sweep",
        nargs=3,
        metavar=("ITEM", "FROM", "TO"),
        help="also vary one number; ITEM is link:NUMBER, node:ID, memory:ID or function:ID, "
        "and the ends may have units, such as 10Gbps",
    )


def asked_kinds(arguments: argparse.Namespace) -> list["Kind"]:
    flags: dict[Kind, object] = {"sweep": arguments.sweep, "sinks": arguments.best_sink}
    return list(dict.fromkeys([*arguments.study, *(kind for kind, given in flags.items() if given)]))


def checked_sweep(arguments: argparse.Namespace, instance: "Instance") -> "Sweep | None":
    """The sweep, if one is asked for. Refuses any analysis that does not apply, before solving begins."""
    from calp_gui.analysis.what_if.catalogue import obstacle
    from calp_gui.analysis.what_if.sweep import read_sweep
    from calp_gui.formats.files import naming

    for kind in asked_kinds(arguments):
        if reason := obstacle(instance, kind):
            raise InputError(reason)
    if not arguments.sweep:
        return None
    item, low, high = arguments.sweep
    with naming("--sweep"):
        return read_sweep(instance, item, low, high)


def run_studies(
    study: "Study", kinds: list["Kind"], varied: "Sweep | None", spent: float = 0.0
) -> list["Findings"]:
    from calp_gui.analysis.what_if.catalogue import all_findings

    with solving.status_line() as show:

        def note(empty: "Findings", rows: int) -> None:
            show(f"{empty.title}: {min(rows, empty.cases)} of {empty.cases}. Ctrl+C stops.")

        found = all_findings(study, kinds, varied, spent, note)
    if not all(each.complete for each in found):
        late = "time ran out, so some cases are not solved; raise --time-limit"
        cause = "stopped early, so some cases are missing" if study.stop.is_set() else late
        print(f"calp: warning: {cause}", file=sys.stderr)
    return found
