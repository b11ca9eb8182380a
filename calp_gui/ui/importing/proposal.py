"""What an import would do with the present choices. It is worked out in the background."""

from dataclasses import dataclass, field, replace

from calp_gui.formats.importing.capacities import capacity_choices
from calp_gui.formats.importing.combine import combine, laid_out
from calp_gui.formats.importing.computation import build_computation
from calp_gui.formats.importing.graph import Contents, Role
from calp_gui.formats.importing.network import NetworkChoices, build_network
from calp_gui.formats.importing.part import Part
from calp_gui.model.edits_placing import place_automatically
from calp_gui.model.instance import Instance, Point


@dataclass(frozen=True, slots=True)
class Request:
    roles: tuple[Role, ...]
    choices: NetworkChoices
    place: bool  # place sources and outputs, if both halves are there


@dataclass(frozen=True, slots=True)
class Proposal:
    request: Request
    base: Instance
    result: Instance
    shown: Instance  # the imported halves alone
    network: Part | None
    notes: tuple[str, ...]

    @property
    def unknown_capacities(self) -> frozenset[int]:
        asking = self.network is not None and self.request.choices.default_capacity is None
        return self.network.without_capacity if self.network and asking else frozenset()


@dataclass
class Source:
    """A file that has been read. It keeps its layouts, which no choice changes and which can be slow."""

    contents: Contents
    attributes: list[str] = field(init=False)
    _positions: dict[str, Point | None] = field(default_factory=dict)
    _computation: Part | None = None

    def __post_init__(self) -> None:
        self.attributes = capacity_choices(self.contents.network) if self.contents.network else []

    def propose(self, request: Request, base: Instance) -> Proposal:
        network = self._network_part(request.choices) if "network" in request.roles else None
        computation = self._computation_part() if "computation" in request.roles else None
        result, notes = combine(base, network, computation)
        if request.place and result.nodes and result.functions:
            result = place_automatically(result)
        shown = combine(Instance(), network, computation)[0]
        told = [note for part in (network, computation) if part for note in part.notes]
        return Proposal(request, base, result, shown, network, tuple(dict.fromkeys([*told, *notes])))

    def _network_part(self, choices: NetworkChoices) -> Part:
        part = build_network(self.contents.graph("network"), choices)
        if not self._positions:
            self._positions = {node.id: node.pos for node in laid_out(part).instance.nodes}
        nodes = tuple(replace(node, pos=self._positions[node.id]) for node in part.instance.nodes)
        return replace(part, instance=replace(part.instance, nodes=nodes))

    def _computation_part(self) -> Part:
        if self._computation is None:
            self._computation = laid_out(build_computation(self.contents.graph("computation")))
        return self._computation
