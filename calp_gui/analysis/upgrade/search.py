"""The search for the cheapest upgrade: column generation with the master and the rules of this package."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calp_gui.analysis.upgrade.market import Market
from calp_gui.analysis.upgrade.master import UpgradeMaster
from calp_gui.analysis.upgrade.purchase import Purchase
from calp_gui.analysis.upgrade.rules import Cost, Reach
from calp_gui.analysis.upgrade.smoothing import Smoothing
from calp_gui.analysis.upgrade.steering import Steering
from calp_gui.model.embedding import Embedding
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import short_interval
from calp_gui.model.solution import Solution
from calp_gui.model.wording import listing
from calp_gui.solver.clock import Clock
from calp_gui.solver.colgen.loop import ColumnGeneration
from calp_gui.solver.colgen.pool import FreeEmbedding, Pool, PrimalSolution
from calp_gui.solver.compilation import prepare
from calp_gui.solver.options import Options
from calp_gui.solver.oracles.factory import make_oracle, methods_of
from calp_gui.solver.pricing.oracle import Oracle
from calp_gui.solver.pricing.request import PricingBound
from calp_gui.solver.problem.column import Column
from calp_gui.solver.problem.embeddings import to_embeddings
from calp_gui.solver.starts.first import first_embedding
from calp_gui.solver.starts.warm import earlier_bound, earlier_columns
from calp_gui.solver.tolerances import ROUNDING


def improving_purchases(
    instance: Instance, blank: Purchase, options: Options, start: Solution, clock: Clock
) -> Iterator[Purchase]:
    methods_of(options.oracle)
    prepare(instance)
    clock.start()
    market = Market(instance, blank.embedding_class == "restricted", blank.rate)
    problem, reach = market.problem, Reach(market, blank.rate, withdrawn := set[str]())
    first = first_embedding(problem, clock, withdrawn)
    for bound in first.bounds:
        reach.take_bound(bound)
    oracle = make_oracle(options.oracle, problem, clock, options.seed, options.solver, withdrawn)
    try:
        if columns := first.columns + earlier_columns(problem, start):
            yield from _two_phases(market, blank, oracle, reach, columns, earlier_bound(problem, start))
        elif reach.is_impossible:
            yield _impossible(market, blank, reach)
    except FreeEmbedding as found:  # it sends only values of size 0, over links that are yet to be built
        primal = PrimalSolution((found.column,), np.array([blank.rate]), np.zeros_like(market.owned))
        yield _purchase(market, blank, Cost(market, blank.rate, primal, withdrawn))


def _two_phases(
    market: Market,
    blank: Purchase,
    oracle: Oracle,
    reach: Reach,
    columns: list[Column],
    todays: PricingBound | None,
) -> Iterator[Purchase]:
    pool = Pool(market.problem, blank.rate)
    pool.add(columns)
    master, primal = UpgradeMaster(pool, market), None
    for primal in ColumnGeneration(master, oracle, reach, Smoothing()).run():  # noqa: B007
        yield _impossible(market, blank, reach) if reach.is_impossible else blank
    if reach.is_impossible:
        yield _impossible(market, blank, reach)
    if primal is None or not reach.is_reached:
        return
    rule, shortfall = (
        Cost(market, blank.rate, primal, reach.withdrawn),
        max(1 - primal.rate / blank.rate, 0.0),
    )
    if todays:
        rule.take_bound(todays)
    yield _purchase(market, blank, rule)
    if rule.reached > 0:
        master.charge(market.cost, rule.reached, shortfall)
        for _ in ColumnGeneration(master, oracle, rule, Steering(master, market)).run():
            yield _purchase(market, blank, rule)
        yield _purchase(market, blank, rule)
    is_free = market.cost == 0
    if rule.added[is_free].any():  # the search had no reason to spare what costs nothing
        master.charge(is_free / market.scale, 1.0, shortfall, np.where(is_free, np.inf, rule.added))
        if primal := master.solve(oracle.clock):
            rule.take_primal(primal)
            yield _purchase(market, blank, rule)


def _purchase(market: Market, blank: Purchase, rule: Cost) -> Purchase:
    primal, purchase = rule.primal, market.with_additions(blank, rule.added)

    def plan() -> tuple[Embedding, ...]:
        order = np.argsort(-primal.rates, kind="stable")
        made = to_embeddings(market.problem, [primal.columns[i] for i in order], primal.rates[order].tolist())
        return tuple(replace(each, latency=None) for each in made)  # those were of the stand-in capacities

    bound = purchase.cost if rule.is_within(ROUNDING) else rule.bound
    return replace(purchase, lower_bound=bound, status=rule.verdict, proof=rule.proof, plan=plan)


def _impossible(market: Market, blank: Purchase, reach: Reach) -> Purchase:
    evidence = reach.standing[0].evidence
    if isinstance(evidence, np.ndarray):
        priced = [market.problem.resources[row] for row in np.flatnonzero(evidence)]
        nodes, most = (
            [r.node for r in priced if r.kind == "node"],
            short_interval(reach.bound, reach.bound, 7)[1],
        )
        evidence = (
            f"the compute of {listing(nodes)} allows a rate of at most {most}, and has no cost to buy more at"
        )
        if len(nodes) < len(priced):
            causes = f" and the compute of {listing(nodes)} allow" if nodes else " allows"
            evidence = (
                f"the air time on the channels{causes} a rate of at most {most}, and no more can be bought"
            )
    reason = str(evidence or "no embedding exists")
    return replace(
        blank, lower_bound=None, reason=reason, most_rate=reach.bound, status="impossible", proof=reach.proof
    )
