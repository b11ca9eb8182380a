"""One solve from start to end, in the thread that calls it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.solver.clock import Clock
from calp_gui.solver.generation import Generation
from calp_gui.solver.opening import Verdict, open_solve
from calp_gui.solver.options import OnProgress, Options, Phase, Progress
from calp_gui.solver.oracles.catalogue import oracle_named
from calp_gui.solver.preparation import prepare
from calp_gui.solver.problem import make_problem
from calp_gui.solver.standing import Standing
from calp_gui.solver.warm_start import earlier_columns


def run_solve(
    instance: Instance,
    options: Options,
    blank: Solution,
    start: Solution | None,
    clock: Clock,
    report: OnProgress,
) -> Solution:
    """`blank` is the answer before any work; it names the oracle and the class."""
    oracle_class = oracle_named(options.oracle).load()
    prepare()
    clock.start()
    report(Progress("solving", 0.0, 0.0, None, lambda: blank))
    problem = make_problem(instance, blank.embedding_class == "restricted")
    opening = open_solve(problem, clock)
    if isinstance(opening, Verdict):
        rate = 0.0 if opening.status == "zero" else None
        return replace(
            blank,
            status=opening.status,
            reason=opening.reason,
            rate=rate,
            upper_bound=rate,
            seconds=clock.seconds,
        )
    oracle = oracle_class(problem, clock, np.random.default_rng(options.seed), options.solver)

    def so_far() -> Solution:
        return replace(blank, seconds=clock.seconds, rounds=generation.rounds, exact_calls=oracle.exact_calls)

    generation = Generation(
        oracle,
        Standing(problem).with_floor(opening.floors[0]),
        lambda: report(_progress("solving", generation.standing, so_far())),
    )
    columns = opening.columns + (earlier_columns(problem, start) if start else [])
    ending = generation.run(columns) if columns else clock.ending or "exhausted"
    return generation.standing.solution(replace(so_far(), ending=ending))


def _progress(phase: Phase, standing: Standing, facts: Solution) -> Progress:
    bound = standing.bound if standing.bound < np.inf else None
    return Progress(phase, facts.seconds, standing.rate, bound, lambda: standing.solution(facts))
