"""Builds a column from the sites that an oracle chose."""

import math
from itertools import pairwise

import numpy as np

from calp_gui.solver.kernels.arrays import Floats, Ints
from calp_gui.solver.kernels.routing import Guide, Routing, route
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.problem import Problem

NO_ROWS: Ints = np.empty((0, 2), np.int64)
_NO_GATES = (np.empty(0, np.int64), np.empty((0, 0), bool))
_NO_TABLES = (np.empty((0, 0)), np.empty((0, 0), np.int32))
NO_GUIDE = Guide(np.empty((0, 0)), np.empty(0, np.int64))
_SECONDS_PER_HOP = 8e-8


def routing_seconds(problem: Problem) -> float:
    """An estimate for one embedding, on an ordinary computer."""
    dag = problem.dag
    return _SECONDS_PER_HOP * (len(dag.input) + len(dag.output)) * math.sqrt(len(problem.net.head))


def routing_of(sites: Ints = NO_ROWS, stops: Ints = NO_ROWS) -> Routing:
    """Both are rows of (function, node), sorted by function."""
    return Routing(sites, stops, *_NO_GATES)


def routing_along(problem: Problem, sites: Ints, sends: Ints) -> Routing:
    """It keeps each function to its own arcs, given as rows of (function, arc)."""
    arcs, gates = np.unique(sends[:, 1], return_inverse=True)
    gate = np.full(len(problem.net.tail), len(arcs))  # the last gate is for all other arcs
    gate[arcs] = np.arange(len(arcs))
    opened = np.zeros((problem.function_count, len(arcs) + 1), bool)
    opened[sends[:, 0], gates] = True
    return Routing(sites, NO_ROWS, gate, opened)


def route_one(
    problem: Problem,
    routing: Routing,
    prices: Floats,
    crowding: Floats | None = None,
    tables: tuple[np.ndarray, np.ndarray] = _NO_TABLES,
    guide: Guide = NO_GUIDE,
    compounds: bool = False,
) -> Column | None:
    """Routes each value from its sites along cheap paths. None if some node cannot be reached.

    Crowding changes `prices`. The dynamic program's tables say where a function without sites starts.
    """
    begins = np.array([[0, 0], [len(routing.sites), len(routing.stops)]], np.int64)
    columns = route_in_turn(problem, routing, begins, prices, crowding, tables, guide, compounds)
    return columns[0] if columns else None


def route_in_turn(
    problem: Problem,
    routings: Routing,
    begins: Ints,
    prices: Floats,
    crowding: Floats | None,
    tables: tuple[np.ndarray, np.ndarray] = _NO_TABLES,
    guide: Guide = NO_GUIDE,
    compounds: bool = False,
) -> list[Column]:
    """The same for several in turn. Rows of `begins` say where each one's sites and stops begin."""
    crowding = np.zeros(len(prices)) if crowding is None else crowding
    steps, rows, amounts, ends = route(
        problem.net, problem.dag, routings, begins, prices, crowding, compounds, *tables, guide
    )
    marks = [[0, 0, 0], *ends.tolist()]
    c, d, _ = marks[-1]
    steps, rows, amounts = steps[:c].copy(), rows[:d].copy(), amounts[:d].copy()  # without the spare room
    return [
        Column(problem, steps[a:c], rows[b:d], amounts[b:d])
        for (a, b, _), (c, d, is_complete) in pairwise(marks)
        if is_complete
    ]
