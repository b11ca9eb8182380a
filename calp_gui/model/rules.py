"""What makes an instance well formed. Drafts pass; `diagnostics` lists what they still lack."""

import math
from collections.abc import Container, Sequence
from weakref import WeakValueDictionary

from calp_gui.model.attributes import ATTRIBUTES
from calp_gui.model.errors import InputError
from calp_gui.model.input_limits import BATCHES, check_counts
from calp_gui.model.instance import Function, Instance, Link, Node, Point

_LONGEST_CYCLE_SHOWN = 8
# An instance is frozen, and is checked when it is read, saved and solved. Its hash would cost as much.
_valid: WeakValueDictionary[int, Instance] = WeakValueDictionary()


def validate(instance: Instance) -> Instance:
    """Returns the instance, or raises InputError naming the place as the file would."""
    if _valid.get(id(instance)) is instance:
        return instance
    check_counts(nodes=len(instance.nodes), links=len(instance.links), functions=len(instance.functions))
    _check_network(instance)
    _check_computation(instance)
    _check_attributes(instance)
    _check_hardware(instance)
    if instance.required_rate is not None and not 0 < instance.required_rate < math.inf:
        raise InputError(f"required_rate must be a finite number above 0, not {instance.required_rate:g}")
    if instance.batch is not None:
        whole_batch(instance.batch)
    _valid[id(instance)] = instance
    return instance


def whole_batch(number: float) -> int:
    if not BATCHES[0] <= number <= BATCHES[-1] or number % 1:
        raise InputError(f"batch must be a whole number from 1 to {BATCHES[-1]:,}, not {number}")
    return int(number)


def _check_network(instance: Instance) -> None:
    _check_ids("network.nodes", [node.id for node in instance.nodes])
    for number, node in enumerate(instance.nodes):
        _check_position(_place(node, number), node.pos)
    for number, link in enumerate(instance.links):
        if link.source not in instance.node or link.target not in instance.node:
            _check_known(_place(link, number), "from", "node", (link.source,), instance.node)
            _check_known(_place(link, number), "to", "node", (link.target,), instance.node)


def _check_computation(instance: Instance) -> None:
    _check_ids("computation.functions", [function.id for function in instance.functions])
    for number, function in enumerate(instance.functions):
        place = _place(function, number)
        _check_known(place, "inputs", "function", function.inputs, instance.function)
        _check_known(place, "at", "node", function.at or (), instance.node)
        _check_position(place, function.pos)
        if fault := source_fault(function):
            raise InputError(f"{place}: {fault}")
    for number, output in enumerate(instance.outputs):
        place = f"computation.outputs[{number}]"
        _check_known(place, "function", "function", (output.function,), instance.function)
        if output.at is not None:
            _check_known(place, "at", "node", (output.at,), instance.node)
    if cycle := find_cycle(instance):
        raise InputError(f"computation.functions: the inputs form a cycle: {' → '.join(cycle)}")


def _check_attributes(instance: Instance) -> None:
    for kind, attributes in ATTRIBUTES.items():
        for attribute in attributes:
            accepted: object = object()  # most items share one value, which needs one check
            for number, item in enumerate(instance.items(kind)):
                value = getattr(item, attribute.key)
                if value is not accepted and (fault := attribute.fault(value)):
                    raise InputError(f"{_place(item, number)}: {fault}")
                accepted = value


def _check_hardware(instance: Instance) -> None:
    for kind in ("node", "link"):
        for number, item in enumerate(instance.items(kind)):
            if fault := hardware_fault(item):
                raise InputError(f"{_place(item, number)}: {fault}")
    if switches := {node.id for node in instance.nodes if node.switch}:
        places = [(_place(f, number), f.at or ()) for number, f in enumerate(instance.functions)]
        places += [
            (f"computation.outputs[{number}]", (o.at or "",)) for number, o in enumerate(instance.outputs)
        ]
        for place, names in places:
            for name in sorted(switches.intersection(names)):
                raise InputError(f'{place}: "at" names the switch "{name}", which only passes values on')


def hardware_fault(item: object) -> str | None:
    """Names attributes of one node or link that do not go together."""
    if isinstance(item, Link) and item.channels and item.mode == "duplex":
        return "a duplex link sends both ways at once, so it cannot be on a channel"
    if isinstance(item, Node) and item.switch:
        keys = (
            key
            for key in ("compute", "memory", "cost", "memory_bandwidth", "increment")
            if getattr(item, key) is not None
        )
        return next((f"a switch computes nothing, so it cannot have {key}" for key in keys), None)
    if (
        isinstance(item, Node)
        and item.memory_bandwidth is not None
        and not (item.memory_bandwidth and item.compute)
    ):
        return "memory_bandwidth must be above 0, and needs a compute above 0"
    return None


def source_fault(function: Function) -> str | None:
    """Names an attribute that the function has, although it is a source and so cannot."""
    for attribute in ATTRIBUTES["function"] if function.is_source else ():
        if attribute.on_source == "refused" and attribute.is_set(function):
            return f"a source is not computed, so it cannot have {attribute.key}"
    return None


def _place(item: object, number: int) -> str:
    if isinstance(item, Node):
        return f'network.nodes[{number}] ("{item.id}")'
    if isinstance(item, Link):
        return f"network.links[{number}] ({item.source} to {item.target})"
    return f'computation.functions[{number}] ("{item.id}")' if isinstance(item, Function) else "limits"


def find_cycle(instance: Instance) -> list[str]:
    """One cycle in the direction of the data, its first function repeated at the end; empty if none."""
    settled = {function.id for function in instance.ordered}
    name = next((function.id for function in instance.functions if function.id not in settled), None)
    if name is None:
        return []
    # Every unsettled function has an unsettled input, so walking back must come round.
    trail: dict[str, int] = {}
    while name not in trail:
        trail[name] = len(trail)
        name = next(read for read in instance.function[name].inputs if read not in settled)
    return [name, *reversed(list(trail)[trail[name] :])]


def cycle_text(cycle: Sequence[str]) -> str:
    """Such as "a → b → a", for a message beside an editor: a long cycle loses its middle."""
    return " → ".join(cycle if len(cycle) <= _LONGEST_CYCLE_SHOWN else [*cycle[:3], "…", *cycle[-3:]])


def _check_ids(place: str, ids: Sequence[str]) -> None:
    first: dict[str, int] = {}
    for number, name in enumerate(ids):
        if not name:
            raise InputError(f"{place}[{number}]: the id is empty")
        if first.setdefault(name, number) != number:
            raise InputError(f'{place}[{number}]: the id "{name}" is repeated; {place}[{first[name]}] has it')


def _check_known(place: str, key: str, kind: str, names: Sequence[str], known: Container[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f'{place}: "{key}" names the unknown {kind} "{name}"')


def _check_position(place: str, pos: Point | None) -> None:
    if pos is not None and not all(map(math.isfinite, pos)):
        raise InputError(f"{place}: pos must be two finite numbers")
