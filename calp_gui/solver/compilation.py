"""Readies the kernels before any clock starts: compiled, or for a small instance interpreted meanwhile."""

import functools
import threading
from dataclasses import replace

import numpy as np

from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
from calp_gui.solver.clock import unlimited
from calp_gui.solver.colgen.assignment import MANY_ARCS, Assignment
from calp_gui.solver.colgen.pool import PrimalSolution
from calp_gui.solver.colgen.rate import RateSearch
from calp_gui.solver.colgen.rate_ledger import RateLedger
from calp_gui.solver.colgen.tidy import tidied
from calp_gui.solver.interpreting import is_interpreted
from calp_gui.solver.kernels.interior import solve_newton
from calp_gui.solver.kernels.slots import heaviest_slot
from calp_gui.solver.labels.search import LabelSearch
from calp_gui.solver.limits.annealing import exercise_annealing
from calp_gui.solver.limits.installed_sets import exercise_set_search
from calp_gui.solver.oracles.factory import make_oracle
from calp_gui.solver.pricing.methods.tree_elimination import cheapest_on_tree
from calp_gui.solver.pricing.on_time.branching import Effort
from calp_gui.solver.pricing.on_time.collective import Collective
from calp_gui.solver.pricing.request import PricingRequest
from calp_gui.solver.problem.column import make_column
from calp_gui.solver.problem.embeddings import to_embedding
from calp_gui.solver.problem.problem import make_problem
from calp_gui.solver.problem.router import route_one, routing_of
from calp_gui.solver.reductions.contraction import uncontracted
from calp_gui.solver.trees.packing import shallow_columns
from calp_gui.solver.trees.shape import tree_shape

_LOCK = threading.Lock()
_ONE_NODE = Instance((Node("a"),), (), (Function("x", at=("a",)),), (Output("x", "a"),))


def prepare(instance: Instance | None = None) -> None:
    """Readies the kernels that the instance needs, or all of them."""
    if is_interpreted(instance):
        return
    with _LOCK:
        _exercise_kernels(any_order=False)
        if instance is None or len(instance.outputs) > 1 or any(f.any_order for f in instance.needed):
            _exercise_kernels(any_order=True)  # dual ascent, which multicasts use too
            _exercise_subsets()
        if instance is None or all(f.is_source or f.any_order for f in instance.needed):
            _exercise_trees()
        plans = instance is None or instance.limits.cap or any(f.memory for f in instance.needed)
        if plans or (instance and instance.limits.latency is not None):  # both use the timed integer model
            _exercise_labels()
        if instance is None or instance.channels:
            heaviest_slot(np.ones((1, 1), bool), np.ones(1), 0.0, 1.0, np.zeros(1, bool))
        if instance is None or 2 * len(instance.links) >= MANY_ARCS:
            _exercise_assignment()
        if plans:
            exercise_annealing()
            exercise_set_search()
        if instance is None:  # for upgrades
            none, lines = np.zeros(1, np.int64), np.zeros((1, 2), np.int64)
            solve_newton(none, none, np.ones(1), lines, np.ones((1, 2)), np.ones(4), np.ones((1, 4)))


def prepare_the_usual() -> None:
    """Those of the paper's case, which every solve needs."""
    prepare(_ONE_NODE)


@functools.cache
def _exercise_subsets() -> None:
    cheapest_on_tree(uncontracted(make_problem(_ONE_NODE, False)), unlimited())


@functools.cache
def _exercise_trees() -> None:
    nodes, links = tuple(map(Node, "abc")), (Link("a", "b", 1.0), Link("b", "c", 1.0))
    outputs = tuple(Output("x", node.id) for node in nodes)
    problem = make_problem(Instance(nodes, links, _ONE_NODE.functions, outputs), False)
    shape, column = tree_shape(problem), route_one(problem, routing_of(), np.ones(2))
    assert shape and column
    shallow_columns(shape, [column], np.ones(1), None, unlimited(), 0)


@functools.cache
def _exercise_assignment() -> None:
    instance = replace(_ONE_NODE, nodes=(Node("a"), Node("b")), links=(Link("a", "b", 1.0),))
    problem = make_problem(replace(instance, outputs=(Output("x", "b"),)), False)
    column = make_column(problem, np.zeros((1, 2), np.int64))
    flows = Assignment(problem, PrimalSolution((column,), np.ones(1), np.ones(1)))
    flows.sweep(1.0)
    flows.embeddings(1, unlimited())


@functools.cache
def _exercise_labels() -> None:
    problem = make_problem(replace(_ONE_NODE, limits=Limits(latency=1.0)), False)
    LabelSearch(problem).cheapest(np.ones(0), np.inf)
    Collective(problem).search(np.ones(0), np.inf, Effort(unlimited(), 0, 1))


@functools.cache
def _exercise_kernels(any_order: bool) -> None:
    sources = tuple(Function(name, at=("a",)) for name in "xyz")
    instance = Instance(
        (Node("a"), Node("b")),
        (Link("a", "b", 1.0),),
        (*sources, Function("f", ("x", "y", "z"), any_order=any_order)),
        (Output("x", "b"), Output("f", "b")),
    )
    problem = make_problem(instance, False)
    oracle, request = make_oracle("auto", problem, unlimited()), PricingRequest(np.ones(1), np.ones(1))
    oracle.search(request)
    columns = oracle.price(request).columns
    oracle.contracted(request).lift(
        problem.dag.allowed, np.ones((problem.function_count, 2), bool), np.ones(1)
    )
    *_, primal = RateSearch(oracle, RateLedger(problem), columns, None).run()
    list(tidied(problem, primal, 1, unlimited(), 0))
    to_embedding(problem, columns[0].on(problem), 1.0)
