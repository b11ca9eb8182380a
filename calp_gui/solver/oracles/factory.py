"""The methods of each oracle, in the order in which they are asked. The catalogue describes them."""

import numpy as np

from calp_gui.solver.clock import Clock
from calp_gui.solver.oracles.own import OwnOracle
from calp_gui.solver.pricing.methods.collectives import Broadcast, Gossip
from calp_gui.solver.pricing.methods.cut import MinimumCut
from calp_gui.solver.pricing.methods.elimination import Elimination
from calp_gui.solver.pricing.methods.first_to_know import FirstToKnow
from calp_gui.solver.pricing.methods.local_search import LastSearch, LocalSearch
from calp_gui.solver.pricing.methods.programs import IntegerProgram, Relaxations
from calp_gui.solver.pricing.methods.reduced import Components, Inlined, SharedLinksBound
from calp_gui.solver.pricing.methods.rerouting import Rerouting
from calp_gui.solver.pricing.methods.side_bounds import FlowBound, HarderSearch, RoughBound
from calp_gui.solver.pricing.methods.timed import (
    KeyInputs,
    Labelling,
    TimedProgram,
    TimedSearch,
    WithoutLatency,
)
from calp_gui.solver.pricing.methods.timed_trees import TimedTrees
from calp_gui.solver.pricing.methods.tree import TreeProgram
from calp_gui.solver.pricing.oracle import Method, Oracle
from calp_gui.solver.problem.features import Features
from calp_gui.solver.problem.problem import Problem

_EXACT = (
    TreeProgram,
    MinimumCut,
    Broadcast,
    Gossip,
    FirstToKnow,
    SharedLinksBound,
    Components,
    Relaxations,
    Elimination,
)
_TIMED = (WithoutLatency, Labelling)
_PROOFS = (*_EXACT, IntegerProgram, *_TIMED, KeyInputs, TimedProgram)
_GENERAL: dict[str, tuple[type[Method], ...]] = {
    "auto": (Inlined, LocalSearch, HarderSearch, TimedTrees, TimedSearch, FlowBound, *_PROOFS, RoughBound),
    "exact": (Inlined, TimedTrees, *_PROOFS),
    "heuristic": (LocalSearch, LastSearch, TimedTrees, TimedSearch, *_TIMED),
    "tree": (TreeProgram,),
    "two-node": (MinimumCut,),
    "rerouting": (Rerouting,),
}


def make_oracle(
    name: str,
    problem: Problem,
    clock: Clock,
    seed: int = 0,
    solver: str | None = None,
    withdrawn: set[str] | None = None,
    ignoring: Features = frozenset(),
) -> Oracle:
    withdrawn = set() if withdrawn is None else withdrawn
    return Oracle(problem, methods_of(name), clock, np.random.default_rng(seed), solver, withdrawn, ignoring)


def methods_of(name: str) -> tuple[type[Method], ...]:
    """Call it before the clock starts: the methods for R-CALP import scipy, which takes a while."""
    if isinstance(name, OwnOracle):
        from calp_gui.solver.pricing.methods.own import own_methods

        return own_methods(name, name.call)
    if name in _GENERAL:
        return _GENERAL[name]
    from calp_gui.solver.pricing.methods.restricted import earthmover, layered, planar, qip, spanning_tree

    restricted: dict[str, type[Method]] = {
        "layered": layered.Layered,
        "spanning-tree": spanning_tree.SpanningTree,
        "qip": qip.Qip,
        "earthmover": earthmover.Earthmover,
        "planar": planar.Planar,
    }
    return (restricted[name],)
