"""Putting imported halves into an instance."""

from collections.abc import Iterable
from dataclasses import replace

from calp_gui.formats.graphs.notes import listed, of_names, quoted
from calp_gui.formats.graphs.values.vocabulary import UNLIMITED
from calp_gui.formats.importing.attribute_reader import settle
from calp_gui.formats.importing.conversion import common_units, in_units_of
from calp_gui.formats.importing.half import Half
from calp_gui.formats.importing.hardware import NOT_OF_A_SWITCH
from calp_gui.formats.importing.library import CREDIT
from calp_gui.model.attributes import ATTRIBUTES, attribute
from calp_gui.model.edits.fragments import with_computation, with_network
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance, Limits, Node
from calp_gui.model.layout.positions import fill_positions
from calp_gui.model.rules import validate
from calp_gui.model.units import UnitsMissing, parse_quantity, quantity_text
from calp_gui.model.wording import counted

NO_EFFECT = (
    "The computation has work, but no node has a compute limit, so the work has no effect on the rate."
)


def laid_out(half: Half) -> Half:
    return replace(half, instance=fill_positions(half.instance))


def combine(base: Instance, network: Half | None, computation: Half | None) -> tuple[Instance, list[str]]:
    """Each half given replaces that of `base`. The notes are those that no half alone could give."""
    wires = network.instance if network else base
    steps = computation.instance if computation else base
    notes: list[str] = []
    if network and network.only_nodes and base.links:
        wires, network = with_node_table(base, network, notes), None
    # What the document keeps stays in its units. Else the network's decide.
    if network and not computation:
        wires = in_units_of(wires, steps, notes) if steps.functions else wires
    elif computation and wires.nodes:
        steps = in_units_of(steps, wires, notes)
    instance = with_computation(with_network(base, wires), steps)
    if steps.limits != Limits():
        instance = replace(instance, limits=steps.limits)
    instance = replace(instance, required_rate=steps.required_rate or base.required_rate)
    wanted = [name for function in steps.functions for name in function.at or ()]
    wanted += [output.at for output in steps.outputs if output.at is not None]
    lost = (name for name in wanted if name not in instance.node)
    notes += of_names("The network lacks these nodes, so nothing is placed at them any more", lost)
    idle = (name for name in wanted if name in instance.node and instance.node[name].switch)
    notes += of_names("These are switches, so nothing is placed at them any more", idle)
    halves = [half for half, used in ((steps, steps.functions), (wires, wires.nodes)) if used]
    units = common_units(wires, steps, halves, notes)
    new = [half.instance for half in (computation, network) if half]
    # The old name goes on only while something that it named is left.
    is_kept = (base.nodes and not network) or (base.functions and not computation)
    name = (is_kept and base.name) or " on ".join(dict.fromkeys(half.name for half in new if half.name))
    text = base.notes
    if network:  # the credit for a network goes when the network does
        text = "\n".join(line for line in text.split("\n") if not line.endswith(CREDIT))
        text = "\n".join(filter(None, [text, network.instance.notes]))
    return validate(replace(instance, name=name, notes=text, units=units)), notes


def with_node_table(instance: Instance, table: Half, notes: list[str]) -> Instance:
    """The network keeps its links, and its nodes take what the table states, by their names or ids."""
    rows = in_units_of(table.instance, instance, notes)
    ids = {
        name: key for key, name in table.names.items() if key in instance.node and name not in instance.node
    }
    stated = {ids.get(node.id, node.id): node for node in rows.nodes}
    matched = stated.keys() & instance.node.keys()
    if not matched:
        raise InputError(
            f"the table has no links, and none of its nodes is in the network: {listed(map(quoted, stated))}"
        )

    def described(node: Node, row: Node) -> Node:
        values = {a.key: a.of(row) for a in ATTRIBUTES["node"] if a.is_set(row)}
        if row.switch:
            values |= NOT_OF_A_SWITCH
        elif row.compute or row.id in table.no_switches or row.id in table.unlimited:
            values["switch"] = False
        elif node.switch:
            return node
        if row.compute == 0:
            values["memory_bandwidth"] = None
        return replace(node, **values)

    nodes = tuple(described(node, stated[node.id]) if node.id in matched else node for node in instance.nodes)
    notes.append(f"The table has no links, so it describes {counted(len(matched), 'node')} of the network.")
    notes += of_names("Left out, as the network has no such nodes", (n for n in stated if n not in matched))
    return replace(instance, nodes=nodes, units=tuple((dict(rows.units) | dict(instance.units)).items()))


def work_has_no_effect(instance: Instance, computation: Half | None) -> bool:
    """Whether there is work that was stated, and no node whose compute limit it could meet."""
    has_work = any(f.inputs and f.work not in (0, 1) for f in instance.functions)
    is_limited = any(node.compute for node in instance.nodes)
    return (computation.states_work if computation else has_work) and bool(instance.nodes) and not is_limited


def with_default_compute(instance: Instance, text: str) -> tuple[Instance, list[str]]:
    """Gives a compute limit, such as 4 or "2 TFLOP/s", to each node that has none and is no switch."""
    if text.strip().casefold() in UNLIMITED:
        return instance, []
    units, notes = dict(instance.units), []
    try:
        limit = parse_quantity(text, "work/time", units)
    except UnitsMissing as missing:
        units |= missing.units
        limit = parse_quantity(text, "work/time", units)
        notes += [f"The work has no unit, so it now counts in {units['work']}."] * ("work" in missing.units)
    if fault := attribute("node", "compute").fault(limit):
        raise InputError(fault)
    if not instance.nodes:
        raise InputError("there is no network whose nodes could have a limit")
    bare = {node.id for node in instance.nodes if node.compute is None and not node.switch}
    shown = quantity_text(limit, "work/time", units, 6)
    notes.append(f"The compute limit of {counted(len(bare), 'node')} with none is now {shown}.")
    nodes = tuple(replace(node, compute=limit) if node.id in bare else node for node in instance.nodes)
    return replace(instance, nodes=nodes, units=tuple(units.items())), notes


def finished(instance: Instance, half: Half, more: Iterable[str]) -> Instance:
    """Asks what the units of one half leave open in the other, and keeps what was assumed in the notes.

    The notes on a half go when it is replaced.
    """
    settle(half.doubts, dict(instance.units))
    part = "computation" if half.instance.functions else "nodes" if half.only_nodes else "network"
    old = tuple(f"Import of the {each}: " for each in (part, *["nodes"] * (part == "network")))
    lines = [line for line in instance.notes.splitlines() if not line.startswith(old)]
    lines += [old[0] + note.replace("\n", " ") for note in (*half.notes, *more)]
    return replace(instance, notes="\n".join(lines))
