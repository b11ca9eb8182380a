"""A whole import without a dialog, for `calp import` and `from_files`."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from calp_gui.formats.files import naming
from calp_gui.formats.graphs.detect import read_file
from calp_gui.formats.graphs.graph import Contents
from calp_gui.formats.graphs.notes import listed, quoted
from calp_gui.formats.graphs.questions import Answer, ImportQuestion
from calp_gui.formats.graphs.raw_file import ReadOptions
from calp_gui.formats.graphs.readers import model_config
from calp_gui.formats.graphs.readers.own import read_formula
from calp_gui.formats.graphs.tables.column_names import is_port
from calp_gui.formats.graphs.values.speeds import typed_speed
from calp_gui.formats.graphs.values.vocabulary import OTHER_MEASURE, capacity_choices, is_no_data
from calp_gui.formats.importing import library
from calp_gui.formats.importing.combine import (
    NO_EFFECT,
    combine,
    finished,
    laid_out,
    with_default_compute,
    with_node_table,
    work_has_no_effect,
)
from calp_gui.formats.importing.computation import build_computation
from calp_gui.formats.importing.half import Half
from calp_gui.formats.importing.hardware import left_open, with_forwarders
from calp_gui.formats.importing.network import NetworkChoices, build_network
from calp_gui.formats.importing.place_by_name import Placer, place_rest
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Mode
from calp_gui.model.language.speed import parse_speed, with_measured_device
from calp_gui.model.wording import counted


@dataclass(frozen=True, kw_only=True)
class BatchImport:
    """The fields are the options of `calp import`."""

    network: str | None = None
    computation: str | None = None
    formula: str | None = None
    default_capacity: str | None = None
    capacity_attribute: str | None = None
    mode: Mode | None = None
    place: Sequence[str | tuple[str, str]] = ()
    sink: str | None = None
    place_rest: bool = False
    nodes: str | None = None
    default_compute: str | None = None
    delays: bool = False
    no_switches: bool = False
    measured: Sequence[tuple[str, str]] = ()  # a node, and its tokens a second
    reading: Mapping[str, ReadOptions] = field(default_factory=dict)  # for "network", "nodes", "computation"

    option: Callable[[str], str]  # how the user spells the name of a field, for messages
    spell: Callable[[str, str, Answer], str]  # how the user gives, for one of the files, an option this value
    on_note: Callable[[str, str], object]  # gets the file that a note is about, or "", and the note

    def run(self) -> Instance:
        if self.network is None and self.computation is None and self.formula is None:
            first, second, third = map(self.option, ("network", "computation", "formula"))
            raise InputError(f"there is nothing to import; give {first}, {second} or {third}")
        has_file = self.network is not None and not self.network.startswith(library.PREFIX)
        if self.reading.get("network", ReadOptions()).device is not None and not has_file:
            raise InputError(f"{self.option('device')} needs an nvidia-smi table as {self.option('network')}")
        if self.reading.get("computation", ReadOptions()).describes_model and self.computation is None:
            raise InputError(f"weights, context and users need a model as {self.option('computation')}")
        network, computation = self._halves()
        table = None
        if self.nodes is not None:
            with self._asking(self.nodes, "nodes"):
                network, table = self._with_nodes(network, self.nodes)
        instance, notes = combine(Instance(), *(half and laid_out(half) for half in (network, computation)))
        if self.default_compute is not None:
            with naming(self.option("default_compute")):
                instance, more = with_default_compute(instance, self.default_compute)
        else:
            instance, more = with_forwarders(instance, left_open(Instance(), network, table))
            more = [f"{note} {self.option('default_compute')} gives them one." for note in more]
        self._tell("", notes := notes + more)
        for origin, half in ((self.network, network), (self.nodes, table), (self.computation, computation)):
            with self._asking(origin or self.computation or "", ""):
                instance, notes = (finished(instance, half, notes), []) if half else (instance, notes)
        if work_has_no_effect(instance, computation):
            self._tell("", [f"{NO_EFFECT} Give one with {self.option('default_compute')}."])
        for node, speed in self.measured:
            with naming(self.option("measured")):
                instance = with_measured_device(instance, node, parse_speed(speed))
        assumed = any(half.assumes_switches for half in (network, table) if half)
        way_out = f", or give {self.option('no_switches')}" * assumed
        node_ids, function_ids = (half.names if half else {} for half in (network, computation))
        placer = Placer(instance, node_ids, function_ids, way_out)
        for wish in self.place:
            with naming(f"{self.option('place')} {wish if isinstance(wish, str) else '='.join(wish)}"):
                self._tell("", placer.place(*(placer.split(wish) if isinstance(wish, str) else wish)))
        if self.sink is not None:
            with naming(self.option("sink")):
                placer.deliver_to(self.sink)
        instance, notes = place_rest(placer.result()) if self.place_rest else (placer.result(), [])
        self._tell("", notes)
        return instance

    def _halves(self) -> tuple[Half | None, Half | None]:
        network = computation = None
        if self.computation is not None or self.formula is not None:
            origin = self.option("formula") if self.computation is None else self.computation
            with self._asking(origin, "computation"):
                contents = (
                    self._read(origin, "computation") if self.formula is None else read_formula(self.formula)
                )
                computation = build_computation(contents.graph("computation"))
                self._tell(origin, computation.notes)
            if self.network is None and contents.holds_both:
                other = f"{self.option('network')} gives another"
                self._tell(origin, [f"The file holds a network too, which was taken; {other}."])
                network = self._network(origin, contents)
        if self.network is not None:
            with self._asking(self.network, "network"):
                contents = self._read(self.network, "network")
            network = self._network(self.network, contents)
        return network, computation

    def _with_nodes(self, network: Half | None, origin: str) -> tuple[Half, Half]:
        """Also returns the table."""
        if network is None:
            raise InputError(f"a table of nodes adds to a network; give {self.option('network')} too")
        table = build_network(
            self._read(origin, "nodes").graph("network"), NetworkChoices(find_switches=not self.no_switches)
        )
        notes = list(table.notes)
        instance = with_node_table(network.instance, table, notes)
        self._tell(origin, notes)
        return replace(network, instance=instance), table

    def _read(self, origin: str, role: str) -> Contents:
        options = self.reading.get(role, ReadOptions())
        if origin.startswith(library.PREFIX):
            return library.read_topology(origin.removeprefix(library.PREFIX))
        if origin.startswith(model_config.PREFIX):
            return model_config.read_known(origin.removeprefix(model_config.PREFIX), options)
        return read_file(origin, options)

    def _network(self, origin: str, contents: Contents) -> Half:
        with naming(self.option("default_capacity")):
            default = None if self.default_capacity is None else typed_speed(self.default_capacity)
        with self._asking(origin, "network"):
            graph = contents.graph("network")
            choices = self.capacity_attribute, default, self.mode, self.delays, not self.no_switches
            network = build_network(graph, NetworkChoices(*choices))
            self._tell(origin, network.notes)
            if network.offers_two_way:
                self._tell(origin, [f"For two-way links, add {self.option('mode')} shared or duplex."])
            if network.distances_from and not self.delays:
                offer = f"would set each link's delay by {network.distances_from}"
                self._tell(origin, [f"The option {self.option('delays')} {offer}."])
            if network.without_capacity and default is None:
                names = [network.instance.link_name(number) for number in sorted(network.without_capacity)]
                unused = (name for name in capacity_choices(graph) if f"edge {name}" not in network.roles)
                unused = (name for name in unused if not (is_port(name) or OTHER_MEASURE.search(name)))
                others = [quoted(name) for name in unused if not is_no_data(name, "edge")]
                lacking = f"{counted(len(names), 'link')} of {len(network.instance.links):,}"
                lacking += f" {'have' if names[1:] else 'has'} no capacity"
                if graph.lacks_speeds:
                    raise InputError(
                        f'{lacking}; name the GPUs with {self.option("device")}, such as "H100 SXM", or give '
                        f"{self.option('speed')} for {listed(graph.lacks_speeds)}, as in "
                        f"{graph.lacks_speeds[0]}=25GB/s"
                    )
                raise InputError(
                    f"{lacking}, such as {names[0]}; give a value with {self.option('default_capacity')}"
                    + f", or name an attribute with {self.option('capacity_attribute')}: {listed(others)}"
                    * bool(others)
                )
        return network

    @contextlib.contextmanager
    def _asking(self, origin: str, file: str) -> Iterator[None]:
        """Names the file in any error, and after a question the options that answer it."""
        with naming(origin):
            try:
                yield
            except ImportQuestion as question:
                ways = [
                    self.spell(file, question.option, answer)
                    + f" ({title})" * (not question.key and title != answer)
                    for title, answer in list(question.choices.items())[: 1 if question.key else 6]
                ]
                others = f", or with {', '.join(list(question.choices)[1:]) or 'another value'}"
                raise InputError(
                    f"{question} Answer with {', or '.join(ways)}{others * bool(question.key)}"
                ) from None

    def _tell(self, origin: str, notes: Iterable[str]) -> None:
        for note in notes:
            self.on_note(origin, note)
