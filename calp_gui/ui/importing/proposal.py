"""What an import would do with the present choices. It is worked out in the background."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from calp_gui.formats.graphs.graph import Contents, Role
from calp_gui.formats.graphs.values.vocabulary import capacity_choices
from calp_gui.formats.importing.combine import (
    NO_EFFECT,
    combine,
    finished,
    laid_out,
    with_default_compute,
    work_has_no_effect,
)
from calp_gui.formats.importing.computation import build_computation
from calp_gui.formats.importing.half import Half
from calp_gui.formats.importing.hardware import forwarders_among, left_open, with_forwarders
from calp_gui.formats.importing.network import NetworkChoices, build_network
from calp_gui.formats.importing.place_by_name import place_rest
from calp_gui.model.instance import Instance, Point


@dataclass(frozen=True, slots=True)
class Request:
    roles: tuple[Role, ...]
    choices: NetworkChoices
    place: bool  # place sources and outputs, if both halves are there
    default_compute: str = ""


@dataclass(frozen=True, slots=True)
class Proposal:
    request: Request
    base: Instance
    result: Instance
    shown: Instance  # the imported halves alone
    network: Half | None
    notes: tuple[str, ...]
    unknown_capacities: frozenset[int]  # the links that still need one
    offers_compute: bool  # without a default, work would meet no limit, or some nodes only forward
    roles: Mapping[str, str]  # what the file's attributes were taken for


@dataclass
class ReadFile:
    """A file that has been read. It keeps its layouts, which no choice changes and which can be slow."""

    contents: Contents
    attributes: list[str] = field(init=False)
    _positions: dict[str, Point | None] = field(default_factory=dict)
    _computation: Half | None = None

    def __post_init__(self) -> None:
        self.attributes = capacity_choices(self.contents.network) if self.contents.network else []

    def propose(self, request: Request, base: Instance) -> Proposal:
        network = self._network_half(request.choices) if "network" in request.roles else None
        computation = self._computation_half() if "computation" in request.roles else None
        result, notes = combine(base, network, computation)
        undecided = left_open(base, network)
        no_effect = work_has_no_effect(result, computation)
        offers_compute = no_effect or bool(forwarders_among(result, undecided))
        if offers_compute and request.default_compute:
            result, limited = with_default_compute(result, request.default_compute)
            notes += limited
        else:
            result, forwarding = with_forwarders(result, undecided)
            notes += forwarding + [NO_EFFECT] * no_effect
        for number, half in enumerate(filter(None, (network, computation))):
            result = finished(result, half, () if number else notes)
        unknown = (
            network.without_capacity if network and not request.choices.default_capacity else frozenset()
        )
        if request.place and not unknown and result.nodes and result.functions:
            result, places = place_rest(result)
            notes += places
        shown = combine(Instance(), network, computation)[0]
        shown = shown if request.default_compute else with_forwarders(shown, undecided)[0]
        told = [note for half in (network, computation) if half for note in half.notes]
        roles = {name: role for half in (network, computation) if half for name, role in half.roles.items()}
        every_note = tuple(dict.fromkeys([*told, *notes]))
        return Proposal(request, base, result, shown, network, every_note, unknown, offers_compute, roles)

    def _network_half(self, choices: NetworkChoices) -> Half:
        half = build_network(self.contents.graph("network"), choices)
        if not self._positions:
            self._positions = {node.id: node.pos for node in laid_out(half).instance.nodes}
        nodes = tuple(replace(node, pos=self._positions[node.id]) for node in half.instance.nodes)
        return replace(half, instance=replace(half.instance, nodes=nodes))

    def _computation_half(self) -> Half:
        if self._computation is None:
            self._computation = laid_out(build_computation(self.contents.graph("computation")))
        return self._computation
