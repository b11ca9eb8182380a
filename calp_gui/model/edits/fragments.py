"""Edits on fragments of an instance: removing, copying, pasting and replacing them."""

from collections.abc import Iterable
from dataclasses import replace

from calp_gui.model.collectives import is_chunked
from calp_gui.model.edits import radios
from calp_gui.model.edits.items import with_values
from calp_gui.model.edits.roles import without_switches
from calp_gui.model.input_limits import check_counts
from calp_gui.model.instance import Function, Instance, Output, Point, Ref
from calp_gui.model.language.chain import load_of
from calp_gui.model.names import Namer


def remove(instance: Instance, refs: Iterable[Ref]) -> Instance:
    """Removes items and what cannot stand without them: a node's links, a function's outputs and uses.

    What was placed only at a removed node is unplaced, and a function that loses every input is a source.
    """
    gone = set(refs)
    nodes = tuple(node for node in instance.nodes if ("node", node.id) not in gone)
    left = {node.id for node in nodes}

    def remains(function: Function) -> Function:
        inputs = tuple(
            name
            for place, name in enumerate(function.inputs)
            if ("function", name) not in gone and ("input", (function.id, place)) not in gone
        )
        return _at_known(with_values(function, {"inputs": inputs}), left)

    staying = [
        number
        for number, link in enumerate(instance.links)
        if ("link", number) not in gone and link.source in left and link.target in left
    ]
    result = replace(
        instance,
        nodes=nodes,
        links=tuple(instance.links[number] for number in staying),
        functions=tuple(remains(f) for f in instance.functions if ("function", f.id) not in gone),
        outputs=tuple(
            output if output.at in left else Output(output.function)
            for number, output in enumerate(instance.outputs)
            if ("output", number) not in gone and ("function", output.function) not in gone
        ),
    )
    return radios.kept(instance.links, result, staying)


def fragment(instance: Instance, refs: Iterable[Ref]) -> Instance:
    """The items that Copy takes, as a well-formed instance of its own.

    That is the nodes with the links among them, the ends of chosen links, and the functions with their
    outputs and the inputs among them. Places are kept where their node is copied too.
    """
    chosen = set(refs)
    for kind, key in list(chosen):
        if kind == "link" and isinstance(key, int):
            chosen |= {Ref("node", instance.links[key].source), Ref("node", instance.links[key].target)}
    everything = [Ref("node", name) for name in instance.node]
    everything += [Ref("function", name) for name in instance.function]
    copied = remove(instance, (ref for ref in everything if ref not in chosen))
    return Instance(copied.nodes, copied.links, copied.functions, copied.outputs)


def paste(instance: Instance, copied: Instance, offset: Point = (30.0, 30.0)) -> tuple[Instance, list[Ref]]:
    """Adds a fragment, moved by `offset` and renamed where names clash. Also returns what was added."""
    check_counts(
        nodes=len(instance.nodes) + len(copied.nodes),
        links=len(instance.links) + len(copied.links),
        functions=len(instance.functions) + len(copied.functions),
    )
    node = _distinct(copied.node, instance.node)
    function = _distinct(copied.function, instance.function)

    # The copy of a whole group is a new group. Copies of some of its nodes join it.
    whole = [g for g, names in copied.groups.items() if len(names) >= len(instance.groups.get(g, ()))]
    group = _distinct(whole, instance.groups)

    def moved(pos: Point | None) -> Point | None:
        return pos and (pos[0] + offset[0], pos[1] + offset[1])

    links = [replace(k, source=node[k.source], target=node[k.target]) for k in copied.links]
    functions = [
        replace(
            f,
            id=function[f.id],
            inputs=tuple(function[name] for name in f.inputs),
            at=f.at and tuple(node[name] for name in f.at),
            pos=moved(f.pos),
        )
        for f in copied.functions
    ]
    result = replace(
        instance,
        nodes=(
            *instance.nodes,
            *(
                replace(n, id=node[n.id], pos=moved(n.pos), group=group.get(n.group, n.group))
                for n in copied.nodes
            ),
        ),
        links=(*instance.links, *links),
        functions=(*instance.functions, *functions),
        outputs=(
            *instance.outputs,
            *(Output(function[o.function], o.at and node[o.at]) for o in copied.outputs),
        ),
    )
    if copied.channels:  # radios are the copies' own, while a medium is shared with the originals
        result = radios.with_rules(result, [*radios.rules_of(instance.links), *radios.rules_of(copied.links)])
    added = [Ref("node", name) for name in node.values()]
    added += [Ref("link", number) for number in range(len(instance.links), len(result.links))]
    return result, added + [Ref("function", name) for name in function.values()]


def duplicate(
    instance: Instance, refs: Iterable[Ref], offset: Point = (30.0, 30.0)
) -> tuple[Instance, list[Ref]]:
    """Like copy and paste, except that the copy of a function keeps its other inputs and its places."""
    copied = fragment(instance, refs)
    result, added = paste(instance, copied, offset)
    kept = len(instance.functions)
    function = dict(zip(copied.function, (f.id for f in result.functions[kept:]), strict=True))
    node = dict(zip(copied.node, (n.id for n in result.nodes[len(instance.nodes) :]), strict=True))
    copies = []
    for name, copy in function.items():
        old = instance.function[name]
        inputs = tuple(function.get(read, read) for read in old.inputs)
        at = old.at and tuple(node.get(holder, holder) for holder in old.at)
        copies.append(replace(result.function[copy], inputs=inputs, at=at))
    outputs = [
        Output(function[o.function], o.at and node.get(o.at, o.at))
        for o in instance.outputs
        if o.function in function
    ]
    return replace(
        result, functions=(*instance.functions, *copies), outputs=(*instance.outputs, *outputs)
    ), added


def with_network(instance: Instance, other: Instance) -> Instance:
    """Takes the network of `other`. The computation keeps its places at namesakes that are no switches."""
    return _places_checked(replace(instance, nodes=other.nodes, links=other.links))


def with_computation(instance: Instance, other: Instance) -> Instance:
    """Takes the computation of `other`, with those of its places that this network has."""
    if load_of(instance) or load_of(other):  # the limit to a pipeline comes and goes with a language model
        instance = replace(instance, limits=replace(instance.limits, pipeline=other.limits.pipeline))
    if other.batch or is_chunked(instance):  # and so does a number of chunks with its collective
        instance = replace(instance, batch=other.batch)
    return _places_checked(replace(instance, functions=other.functions, outputs=other.outputs))


def _places_checked(instance: Instance) -> Instance:
    known = set(without_switches(instance))
    return replace(
        instance,
        functions=tuple(_at_known(function, known) for function in instance.functions),
        outputs=tuple(o if o.at in known else Output(o.function) for o in instance.outputs),
    )


def _at_known(function: Function, nodes: set[str]) -> Function:
    if not function.at or nodes.issuperset(function.at):
        return function
    return replace(function, at=tuple(name for name in function.at if name in nodes) or None)


def _distinct(names: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    wanted, used = list(names), set(taken)
    namer = Namer([*used, *wanted])
    return {name: namer.like(name) if name in used else name for name in wanted}
