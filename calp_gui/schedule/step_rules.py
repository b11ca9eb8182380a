"""The checker's rules for a single step: whether the instance allows it, and what it takes and makes."""

from typing import NamedTuple

from calp_gui.model.embedding import Compute, Send, Step
from calp_gui.model.instance import Function, Instance, Node

SOURCE = -1  # in place of a store: the value is there from the start


class _Fault(Exception):
    """A broken rule, in words that follow the name of the event."""


class Rule(NamedTuple):
    """What the instance demands of every event with a certain step."""

    worker: int
    turn: float
    delay: float
    makes: int
    needs: list[int]


class StepRules:
    """Numbers the stores and workers as it meets them.

    A store is a function, or a part of one, at a node. In a switch it holds only the copies for one node.
    A worker is a processor, a link, or one direction of a duplex link.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._born = {
            (f.id, None, node, None) for f in instance.functions if not f.inputs for node in f.at or ()
        }
        self.stores: dict[tuple[str, int | None, str, str | None], int] = {}
        self.workers: dict[tuple[str, bool], int] = {}

    def rule(self, step: Step) -> Rule | str:
        """Or what is wrong with the step."""
        if (function := self._instance.function.get(step.function)) is None:
            return "names a function that the instance does not have"
        try:
            return (
                self._sending(step, function) if isinstance(step, Send) else self._computing(step, function)
            )
        except _Fault as fault:
            return str(fault)

    def store(self, function: str, part: int | None, node: str, goal: str | None = None) -> int:
        key = function, part, node, goal
        return SOURCE if key in self._born else self.stores.setdefault(key, len(self.stores))

    def described(self, store: int) -> tuple[str, str]:
        """Its value in words, and its node."""
        function, part, node, goal = list(self.stores)[store]
        return value_name(function, part) + ("" if goal is None else f' for "{goal}"'), node

    def _worker(self, name: str, forward: bool = True) -> int:
        return self.workers.setdefault((name, forward), len(self.workers))

    def _sending(self, send: Send, function: Function) -> Rule:
        if not 0 <= send.link < len(self._instance.links):
            raise _Fault(f"uses link {send.link}, which the network does not have")
        link = self._instance.links[send.link]
        forward = send.source == link.source and send.target == link.target
        if not forward and (send.target != link.source or send.source != link.target):
            raise _Fault(f'does not follow link {send.link}, which joins "{link.source}" and "{link.target}"')
        if not forward and link.mode == "one-way":
            raise _Fault(f"goes in the wrong direction: link {send.link} is one-way")
        if not link.capacity:
            raise _Fault(f"uses link {send.link}, which is down")
        worker = self._worker(f"link {send.link}", forward or link.mode == "shared")
        source, target = self._instance.node[send.source], self._instance.node[send.target]
        self._check_goal(send.bound_for, source, target)
        here = self.store(send.function, send.part, source.id, send.bound_for if source.switch else None)
        there = self.store(send.function, send.part, target.id, send.bound_for if target.switch else None)
        return Rule(worker, function.size / link.capacity, link.delay, there, [here])

    def _check_goal(self, goal: str | None, source: Node, target: Node) -> None:
        if goal is None:
            if source.switch or target.switch:
                raise _Fault('passes a switch, but has no "for"')
        elif goal not in self._instance.node:
            raise _Fault("is for a node that the network does not have")
        elif self._instance.node[goal].switch:
            raise _Fault('is for a switch, but "for" names the next node that is none')
        elif not target.switch and goal != target.id:
            raise _Fault(f'must be for "{target.id}", since that is no switch')

    def _computing(self, compute: Compute, function: Function) -> Rule:
        node, every = self._instance.node.get(compute.at), list(dict.fromkeys(function.inputs))
        if node is None:
            raise _Fault("names a node that the network does not have")
        if not every:
            raise _Fault("computes a source")
        if node.switch:
            raise _Fault("is at a switch, which computes nothing")
        if function.at is not None and node.id not in function.at:
            raise _Fault("is at a node that is not allowed to compute it")
        work, inputs = _work(function, node), every
        if node.compute == 0 and work:
            raise _Fault("is at a node that only forwards")
        if compute.in_parts:
            _check_pieces(compute, function)
            inputs = list(compute.inputs or ())
            work *= (len(inputs) + len(compute.parts) - 1) / (len(every) - 1)
        needs = [self.store(name, None, node.id) for name in inputs]
        needs += [self.store(function.id, part, node.id) for part in compute.parts]
        turn = work / node.compute if node.compute else 0.0
        makes = self.store(function.id, compute.part, node.id)
        return Rule(self._worker(f"node {node.id}"), turn, 0.0, makes, needs)


def _work(function: Function, node: Node) -> float:
    """Worked out here again, so that a fault in the builder's durations cannot pass."""
    measured = dict(function.work_on)
    if node.kind in measured:
        return measured[node.kind]
    if node.memory_bandwidth is None or not node.compute:
        return function.work
    return max(function.work, function.memory_traffic / node.memory_bandwidth * node.compute)


def value_name(function: str, part: int | None) -> str:
    return f'"{function}"' if part is None else f'part {part} of "{function}"'


def _check_pieces(compute: Compute, function: Function) -> None:
    if not function.any_order or len(set(function.inputs)) < 2:
        raise _Fault("computes in parts a function that may only be computed whole")
    if compute.inputs is None:
        raise _Fault('is a step of a function in parts, but has no "inputs"')
    if not compute.inputs and not compute.parts:
        raise _Fault("reads nothing")
    for name in compute.inputs:
        if name not in function.inputs:
            raise _Fault(f'reads "{name}", which is not an input of "{function.id}"')
