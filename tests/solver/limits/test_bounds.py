"""Each search for a bound, as the only thing that could find the best plan and prove it."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from calp_gui import solve
from calp_gui.model.instance import Function, Instance, Limits, Link, Node, Output
from calp_gui.model.proofs import ASSIGNMENT, INSTALLED_SETS, PLAN_PROGRAM, WHOLE_LOADS
from calp_gui.model.verification import first_fault
from calp_gui.solver.limits import programs, search
from calp_gui.solver.limits.local_search import PlanSearch
from calp_gui.solver.limits.patterns import Cell
from calp_gui.solver.limits.proofs import Proofs
from tests.benchmarks._limited_cases import limited
from tests.plan_enumeration import best_plan_rate
from tests.solver.limits.support import chain, limited_instance
from tests.support import traffic

SHAPES = [
    {"f": "xy"},
    {"f": "xyz"},
    {"f": "x", "g": "fy"},
    {"f": "x", "g": "f", "h": "g"},
    {"f": "x", "g": "x", "h": "fg"},
    {"f": "x", "g": "f", "h": "f"},
]
FLAT = [{"f": "xy", "g": "z"}, {"f": "x", "g": "y", "h": "z"}]


def small(seed, shapes, cap=None, memory=False):
    """Three nodes, small whole sizes, and sometimes functions that are alike."""
    rng = random.Random(seed)
    shape, names, sizes = shapes[seed % len(shapes)], "abc", rng.choice([[1], [1, 2], [2, 3]])
    read = set("".join(shape.values()))
    sources = [Function(x, size=rng.choice(sizes), at=(rng.choice("ab"),)) for x in "xyz" if x in read]
    steps = [
        Function(f, tuple(inputs), rng.choice(sizes), memory=1.0 * memory, any_order=len(inputs) > 2)
        for f, inputs in shape.items()
    ]
    return Instance(
        tuple(
            Node(u, compute=rng.choice([None, None, 2]), memory=rng.choice([1, 1, 2]) if memory else None)
            for u in names
        ),
        tuple(
            Link(u, v, rng.choice([1, 1.3, 2, 3]), rng.choice(["shared", "shared", "duplex"]))
            for u, v in combinations(names, 2)
        ),
        (*sources, *steps),
        tuple(Output(f, "c") for f in shape if f not in read),
        limits=Limits(cap),
    )


@pytest.fixture
def only(monkeypatch):
    """Leaves the search one embedding that fits, and these methods."""

    def keep(**methods):
        def steps(self):
            proofs = Proofs(self._ledger, self._context, self._local)
            yield lambda clock: proofs.find_any(np.inf, np.inf, clock), 1.0
            for name, limits in methods.items():
                yield lambda clock, name=name, limits=limits: getattr(proofs, name)(*limits, clock), 1.0

        monkeypatch.setattr(search._Search, "_steps", steps)
        for method in ("improve", "reach"):
            monkeypatch.setattr(PlanSearch, method, lambda *_: None)

    return keep


def proofs_among(instances):
    """Checks every rate and bound, and lists the methods that closed the gap."""
    found = []
    for number, instance in enumerate(instances):
        restricted = number % 5 == 4
        solution, best = (
            solve(instance, restricted=restricted),
            best_plan_rate(instance, restricted),
        )
        assert first_fault(instance, solution) is None, number
        if best:
            assert solution.rate <= best * (1 + 1e-6) and (solution.upper_bound or np.inf) >= best * (
                1 - 1e-6
            ), number
            found.append(solution.proof if solution.status == "optimal" else None)
    return found


@pytest.mark.parametrize(
    ("cap", "seeds"), [(2, range(40, 60)), (3, [60, 63, 64, 66, 67, 69, 70, 72, 74, 75])]
)
def test_whole_loads_agree_with_enumeration(only, monkeypatch, cap, seeds):
    only(bound_by_steps=(), bisect_shares=(np.inf, 0), share_out=(np.inf, np.inf))
    monkeypatch.setattr(programs, "_FEW_INPUTS", 2 * (cap - 1))  # parts are counted, or named
    found = proofs_among(small(seed, SHAPES, cap, memory=seed % 4 == 0) for seed in seeds)
    assert found.count(WHOLE_LOADS) >= len(seeds) / 2 and found.count(None) <= 1


def test_the_search_of_installed_sets_agrees_with_enumeration(only):
    only(search_sets=(np.inf,))
    found = proofs_among(small(seed, SHAPES[2:], memory=True) for seed in range(40))
    assert found.count(INSTALLED_SETS) >= 25 and None not in found


def test_assignments_agree_with_enumeration(only):
    only(assign=(np.inf,))
    assert proofs_among(small(seed, FLAT, memory=True) for seed in range(30)).count(ASSIGNMENT) >= 8


def test_the_mixture_keeps_every_plan_when_it_keeps_functions_apart(only):
    only(bound_mixture=(np.inf,), mix=(np.inf, np.inf))
    found = proofs_among(small(seed, SHAPES[2:], memory=True) for seed in range(40, 60))
    assert found.count(PLAN_PROGRAM) >= 12


def test_no_bound_is_false_under_any_mix_of_limits(only):
    only(assign=(50,), bound_mixture=(np.inf,), search_sets=(np.inf,), share_out=(np.inf, 50))
    assert any(proofs_among(limited_instance(seed, functions=2) for seed in range(300, 330)))


def test_an_assignment_allows_for_a_second_site_at_a_second_output(only):
    only(assign=(np.inf,))
    sources = Function("x", at=("a", "b")), Function("y", at=("a",))
    steps = Function("f", ("x",), 9.0, memory=1.0), Function("g", ("y",), memory=2.0)
    instance = Instance(
        (Node("a", memory=2), Node("b", memory=2), Node("c")),
        (Link("a", "b", 1.0), Link("b", "c", 1.0)),
        (*sources, *steps),
        (Output("f", "a"), Output("f", "b"), Output("g", "c")),
    )
    assert solve(instance).upper_bound == pytest.approx(best_plan_rate(instance, False))


def test_a_sum_with_room_for_a_second_site_is_not_assigned(only):
    """Its parts can then be added on the way, which no single site would allow."""
    only(assign=(np.inf,))
    sources = tuple(Function(x, at=("a",)) for x in "xyz")
    sums = Function("f", ("x", "y", "z"), any_order=True, memory=1.0, at=("a", "c"))
    other = Function("g", ("w",), 0.0, memory=1.0)
    instance = Instance(
        tuple(Node(u, compute=1 if u == "a" else None, memory=1) for u in "abc"),
        (Link("a", "b", 9.0), Link("b", "c", 3.0)),
        (*sources, Function("w", size=0.0, at=("b",)), sums, other),
        (Output("f", "c"), Output("g", "c")),
    )
    assert solve(instance).upper_bound >= best_plan_rate(instance, False) * (1 - 1e-6)
    assert solve(instance).proof != ASSIGNMENT


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_the_halves_of_a_cell_lose_no_point(count):
    """Hyperplanes with whole normals pass through corners, as those of patterns do."""
    from scipy.optimize import nnls

    rng = np.random.default_rng(count)
    for _ in range(30):
        point, cell = np.sort(rng.dirichlet(np.ones(count)))[::-1], Cell.of_all(count)
        for _ in range(6):
            normal, level = rng.integers(0, 4, count).astype(float), rng.choice([1.0, 1.5, 2.0])
            if not np.ptp(normal):
                continue
            cell = cell.halves(normal, level)[int(point @ normal > level)]
            assert nnls(cell.corners.T, point)[1] < 1e-9


@pytest.mark.parametrize(("seed", "proof"), [(21, WHOLE_LOADS), (25, INSTALLED_SETS), (22, ASSIGNMENT)])
def test_cases_from_the_templates_are_proven(seed, proof):
    solution = solve(limited(seed)[1])
    assert (solution.status, solution.proof) == ("optimal", proof)


def test_two_allreduces_find_their_ways_through_a_torus():
    assert solve(replace(limited(18)[1], limits=Limits(2))).rate == pytest.approx(2)


def test_an_answer_after_edits_has_no_more_traffic_than_a_fresh_one():
    last = None
    for need in (1.0, 0.5, 1.1, 0.7, 1.2):
        instance = chain([need] * 40, [24, 16, 36], [20, 1, 3])
        fresh, last = solve(instance), solve(instance, start=last)
        assert last.rate == pytest.approx(fresh.rate, rel=1e-6)
        assert traffic(last) <= 1.1 * traffic(fresh)
