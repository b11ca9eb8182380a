"""`calp import`: an instance from files that other programs wrote."""

import argparse
import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calp_gui.cli import outputs
from calp_gui.model.errors import InputError

if TYPE_CHECKING:
    from calp_gui.formats.graphs.questions import Answer
    from calp_gui.formats.graphs.raw_file import ReadOptions
    from calp_gui.model.instance import Instance

NAME = "import"
SUMMARY = "build an instance, or a draft of one, from network and workflow files"
_GRAPH_ENDINGS = (".csv", ".dot", ".gexf", ".gml", ".graphml", ".gv", ".tsv", ".xlsx", ".xml")
_FILES = ("network", "nodes", "computation")
_FORMAT_LIST = "formats"


class _Help(argparse.HelpFormatter):
    """Lists the formats only when asked, as that loads every reader."""

    def add_text(self, text: str | None) -> None:
        if text == _FORMAT_LIST:
            from calp_gui.formats.graphs.catalogue import FORMATS, REFUSED

            super().add_text(
                "Formats: " + "; ".join(f"{each.key} ({each.title})" for each in FORMATS.values())
            )
            text = f"Refused by name, with the nearest way in: {'; '.join(REFUSED)}"
        super().add_text(text)


class _File(argparse.Action):
    def __call__(
        self, _parser: object, arguments: argparse.Namespace, value: Any, _flag: object = None
    ) -> None:
        vars(arguments).update({self.dest: value, "last_file": self.dest})


class _Reading(argparse.Action):
    """An option for the file that was named last; before any, for all."""

    def __call__(
        self, _parser: object, arguments: argparse.Namespace, value: Any, _flag: object = None
    ) -> None:
        arguments.how_to_read = [*arguments.how_to_read, (arguments.last_file, self.dest, value)]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class, parser.epilog = _Help, _FORMAT_LIST
    parser.set_defaults(last_file=None, how_to_read=[])
    add = parser.add_argument
    add(
        "--network",
        action=_File,
        metavar="F",
        help="a file, or a topology of the library like topohub:polska",
    )
    add(
        "--nodes",
        action=_File,
        metavar="F",
        help="a table with the device, compute and memory of the network's nodes",
    )
    computation = parser.add_mutually_exclusive_group()
    computation.add_argument(
        "--computation",
        action=_File,
        metavar="F",
        help="a graph, a workflow, a table, a model's config.json, or a shape like model:llama3-70b",
    )
    computation.add_argument("--formula", metavar="TEXT", help='such as "f = x1*(x2+x3)"')
    add("--default-capacity", metavar="C", help='for links that have none, such as 100, 2.5G or "10 Gbps"')
    add(
        "--default-compute",
        metavar="C",
        help='for nodes that have no limit, such as 4, "2 TFLOP/s" or unlimited',
    )
    add("--capacity-attribute", metavar="NAME", help="take the capacities from this attribute")
    add(
        "--mode",
        choices=("shared", "duplex", "one-way"),
        metavar="M",
        help="make every link shared, duplex or one-way (default: as the file says)",
    )
    add("--no-switches", action="store_true", help="take no node for a switch by its type or name")
    add("--delays", action="store_true", help="set delays from lengths or coordinates, 5 microseconds a km")
    add(
        "--place",
        action="append",
        default=[],
        metavar="SOURCE=NODE",
        help="put a source, or a task that reads nothing, at a node; repeat it for others and for replicas. "
        "Patterns work: 'cam*=hub', 'cam*=edge*' (cam3 at edge3), 'x=gpu*' (a replica on each)",
    )
    add("--sink", metavar="NODE", help="deliver every output to this node")
    add("--place-rest", action="store_true", help="choose nodes for the sources and outputs that have none")
    add("--encoding", metavar="NAME", help="of files that are not Unicode, such as cp1250")
    outputs.add_output(parser, "the .calp file to write")
    add = parser.add_argument_group(
        "answers", "To what a file leaves open. They apply to all files."
    ).add_argument
    pairs: dict[str, Any] = {"action": "append", "default": [], "type": _pair}
    add(
        "--unit",
        **pairs,
        dest="units",
        metavar="KEY=UNIT",
        help="of numbers that have none, such as delay=ms",
    )
    add(
        "--blank",
        **pairs,
        dest="blanks",
        metavar="KEY=VALUE",
        help="for a blank work or size, such as work=0",
    )
    add("--decimal", choices=("point", "comma"), help="the decimal mark, for a number like 1,250")
    add(
        "--both-ways",
        choices=("directions", "once", "parallel"),
        help="rows a,b and b,a measure one direction each, list one link, or are two links",
    )
    add(
        "--names",
        choices=("as-written",),
        help="take the names in a table as they are, even if they look like slips",
    )
    add = parser.add_argument_group("a language model").add_argument
    add("--weights", metavar="NAME", help="its quantisation, such as Q8_0 or F16 (default: Q4_K_M)")
    add("--context", type=int, metavar="N", help="the tokens in each user's cache (default: 4096)")
    add("--users", type=int, metavar="N", help="conversations that are served together (default: 1)")
    add(
        "--measured",
        action="append",
        default=[],
        type=_pair,
        metavar="NODE=SPEED",
        help="scale a node to the tokens a second that this model gave on it alone; repeat it for others",
    )
    add = parser.add_argument_group(
        "how to read a file", "Each applies to the file named before it; before any file, to all."
    ).add_argument
    add(
        "--format",
        action=_Reading,
        metavar="NAME",
        help="one of those below (default: told from the content)",
    )
    add("--sheet", action=_Reading, metavar="NAME", help="of a workbook, by name or by number from 1")
    add("--header-row", action=_Reading, type=int, metavar="N", help="of a table, from 1; 0 if it has none")
    add(
        "--column",
        action=_Reading,
        dest="columns",
        type=_pair,
        metavar="COLUMN=ROLE",
        help="what a column or attribute holds, by its name or number: 1=from, 'lat=delay (ms)', "
        "'node size=work', notes=ignore; repeat it for others",
    )
    add(
        "--device",
        action=_Reading,
        metavar="NAME",
        help='the GPUs of an nvidia-smi table, such as "H100 SXM"',
    )
    add(
        "--speed",
        action=_Reading,
        dest="speeds",
        type=_pair,
        metavar="KIND=SPEED",
        help="for nvidia-smi, in place of the device's, such as nvlink=50GB/s; also pcie and cpu",
    )
    add(
        "--nvlink",
        action=_Reading,
        choices=("direct", "switch"),
        help="how GPUs are joined, where nvidia-smi does not tell",
    )


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f'"{text}" needs a name, an equals sign and a value')
    return name, value


def _read_options(arguments: argparse.Namespace, file: str) -> "ReadOptions":
    from calp_gui.formats.graphs.raw_file import ReadOptions

    given: dict[str, Any] = {"encoding": arguments.encoding, "columns": {}, "speeds": {}}
    given |= {key: dict(vars(arguments)[key]) for key in ("units", "blanks")}
    given |= {key: vars(arguments)[key] for key in ("decimal", "both_ways", "names")}
    for owner, key, value in arguments.how_to_read:
        # Only a network has GPUs, wherever the option stands.
        if file == "network" if key in ("device", "nvlink") else owner in (None, file):
            given[key] = given[key] | dict([value]) if isinstance(value, tuple) else value
    if file == "computation":
        given |= {key: vars(arguments)[key] for key in ("weights", "context", "users")}
    return ReadOptions(**given)


def _spelled(_file: str, option: str, answer: "Answer") -> str:
    if isinstance(answer, str):
        return f"--{option.replace('_', '-')} {answer}"
    return " ".join(f"--{option.removesuffix('s')} {key}={value}" for key, value in answer.items())


def run(arguments: argparse.Namespace) -> int:
    from dataclasses import fields

    from calp_gui.formats.importing.batch import BatchImport
    from calp_gui.formats.importing.half import summary
    from calp_gui.formats.instance_file import save
    from calp_gui.model.diagnostics import require_complete

    def tell(origin: str, note: str) -> None:
        print(f"calp: {origin or arguments.output}: note: {note}", file=sys.stderr)

    _check_output(arguments)
    given = {
        field.name: vars(arguments)[field.name] for field in fields(BatchImport) if field.name in arguments
    }
    given["reading"] = {file: _read_options(arguments, file) for file in _FILES}
    instance = BatchImport(
        **given, option=lambda name: f"--{name.replace('_', '-')}", spell=_spelled, on_note=tell
    ).run()
    _spare_other_half(arguments, instance)
    save(instance, arguments.output)
    print(f"Wrote {arguments.output}: {summary(instance)}.")
    try:
        require_complete(instance)
    except InputError as draft:
        tell("", str(draft))
    return 0


def _check_output(arguments: argparse.Namespace) -> None:
    from calp_gui.formats.files import require_writable

    require_writable(arguments.output)
    outputs.spare_inputs(arguments, filter(None, (vars(arguments)[file] for file in _FILES)))
    if Path(arguments.output).suffix.lower() in _GRAPH_ENDINGS:
        raise InputError(f"{arguments.output}: the output is a CALP instance; end its name in .calp")


def _spare_other_half(arguments: argparse.Namespace, imported: "Instance") -> None:
    """An import that brings one half would leave nothing of the other half of an instance at the output."""
    from calp_gui.formats.instance_file import holds_instance, load

    target = outputs.target_of(arguments)
    if (imported.nodes and imported.functions) or not holds_instance(target):
        return
    half = "computation" if imported.nodes else "network"
    with contextlib.suppress(InputError):  # one that is damaged, or of a newer version, may hold anything
        old = load(target)
        if not (old.functions if imported.nodes else old.nodes):
            return
    outputs.refuse_unless_forced(
        arguments, f"its {half} would be lost, as this import has none (--{half} can take it from this file)"
    )
