"""Solving from Python: an instance, and the what-if cases around it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, Literal

from calp_gui.analysis.one_shot_result import OneShot
from calp_gui.api.arguments import checked_instance, checked_number, checked_text, described
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.solution import Solution
from calp_gui.solver.api import options_for, solve_with
from calp_gui.solver.least_latency import least_latency, with_latency_limit
from calp_gui.solver.options import Options
from calp_gui.solver.oracles.own import oracle_from


def solve(
    instance: Instance,
    oracle: str | Callable[..., object] = "auto",
    restricted: bool = False,
    time_limit: float = 60,
    seed: int = 0,
    *,
    start: Solution | None = None,
    max_embeddings: int | None = None,
    max_latency: float | Literal["least"] | None = None,
    pipeline: bool = False,
) -> Solution:
    """The highest rate that the oracle finds within `time_limit` seconds, with a proven bound.

    The attributes of the answer are the keys of a result file, with `class` as `embedding_class`.
    `start` is an earlier result, even of an edited instance. `max_embeddings`, `max_latency` and `pipeline`
    override `instance.limits`. Raises InputError for a draft, or an oracle that does not apply.
    """
    instance = _limited(instance, max_embeddings, max_latency, pipeline, "solve")
    options = checked_options(oracle, restricted, time_limit, seed)
    return _solved(instance, options_for(instance, replace(options, quickest=max_latency == "least")), start)


def cheapest_embedding(
    instance: Instance,
    prices: Solution | None = None,
    *,
    oracle: str | Callable[..., object] = "auto",
    restricted: bool = False,
    time_limit: float = 60,
    seed: int = 0,
) -> OneShot:
    """The cheapest single embedding at the links' `cost`, or at the prices of a result.

    The answer has `embedding`, `cost`, `lower_bound` and `status`, as `calp cost --json` has.
    """
    from calp_gui.analysis import one_shot

    if prices is not None and not isinstance(prices, Solution):
        raise InputError(f"prices must be a result of solve, not {described(prices)}")
    instance, options = (
        checked_instance(instance, "cheapest_embedding"),
        checked_options(oracle, restricted, time_limit, seed),
    )
    return one_shot.cheapest_embedding(instance, options, priced=prices)


@dataclass(frozen=True, repr=False)
class WhatIf:
    """The keys of `calp what-if --json`. Each list holds a dictionary for each case."""

    rate: float | None
    upper_bound: float | None
    proven: bool
    failures: list[dict[str, Any]]
    node_failures: list[dict[str, Any]]
    group_failures: list[dict[str, Any]]
    upgrades: list[dict[str, Any]]
    set_upgrades: list[dict[str, Any]]
    joint_upgrade: dict[str, Any] | None
    sinks: list[dict[str, Any]] | None
    complete: bool
    _conclusions: str = field(compare=False)

    def __repr__(self) -> str:
        return f"<What-if: {self._conclusions}>"


def what_if(
    instance: Instance,
    *,
    best_sink: bool = False,
    oracle: str | Callable[..., object] = "auto",
    restricted: bool = False,
    time_limit: float = 60,
    seed: int = 0,
    start: Solution | None = None,
    max_embeddings: int | None = None,
    max_latency: float | Literal["least"] | None = None,
    pipeline: bool = False,
) -> WhatIf:
    """The rate after each link fails, and after each bottleneck is doubled.

    `best_sink` also tries each node as the sink. The other options are those of `solve`, and `time_limit`
    is for all cases together. One that it leaves unsolved has `solved` False, and only bounds on its rate.
    """
    from calp_gui.analysis.what_if.catalogue import all_findings, for_the_base, obstacle
    from calp_gui.analysis.what_if.findings import Kind
    from calp_gui.analysis.what_if.lanes import start_a_spare
    from calp_gui.analysis.what_if.study import Study
    from calp_gui.formats.what_if_file import to_document

    instance = _limited(instance, max_embeddings, max_latency, pipeline, "what_if")
    options = checked_options(oracle, restricted, time_limit, seed)
    if best_sink and (reason := obstacle(instance, "sinks")):
        raise InputError(reason)
    start_a_spare(instance)
    if max_latency == "least":
        instance = with_latency_limit(instance, least_latency(instance, for_the_base(options)).latency)
    base = _solved(instance, for_the_base(options), start)
    kinds: list[Kind] = ["failures", "upgrades", "sinks"]
    study = Study(instance, base, options)
    found = all_findings(study, kinds[: 2 + bool(best_sink)], spent=base.seconds + base.tidy_seconds)
    document = to_document(study.before, found)
    return WhatIf(
        rate=document["rate"],
        upper_bound=document["upper_bound"],
        proven=document["proven"],
        failures=document["failures"],
        node_failures=document["node_failures"],
        group_failures=document["group_failures"],
        upgrades=document["upgrades"],
        set_upgrades=document["set_upgrades"],
        joint_upgrade=document.get("joint_upgrade"),
        sinks=document.get("sinks"),
        complete=document["complete"],
        _conclusions=" ".join(each.conclusion for each in found),
    )


def _limited(
    given: object,
    embeddings: int | None,
    latency: float | Literal["least"] | None,
    pipeline: bool,
    caller: str,
) -> Instance:
    instance = checked_instance(given, caller)
    if embeddings is None and latency is None and pipeline is False:
        return instance
    limits = replace(
        instance.limits,
        embeddings=instance.limits.embeddings if embeddings is None else embeddings,
        latency=instance.limits.latency if latency is None or latency == "least" else latency,
        pipeline=pipeline or instance.limits.pipeline,
    )
    return checked_instance(replace(instance, limits=limits), caller)


def checked_options(oracle: object, restricted: object, time_limit: object, seed: object) -> Options:
    if isinstance(oracle, Solution):
        raise InputError("pass an earlier result by name, as in solve(instance, start=result)")
    if not isinstance(seed, Integral):
        raise InputError(f"seed must be a whole number, not {described(seed)}")
    if isinstance(restricted, str):
        raise InputError(f"restricted must be True or False, not {described(restricted)}")
    seconds = checked_number(time_limit, "time_limit")
    name = oracle_from(oracle) if callable(oracle) else checked_text(oracle, "oracle")
    return Options(name, bool(restricted), seconds, int(seed))


def _solved(instance: Instance, options: Options, start: object) -> Solution:
    if start is not None and not isinstance(start, Solution):
        raise InputError(f"start must be an earlier result of solve, not {described(start)}")
    solution = solve_with(instance, options, start=start)
    return solution if solution.solved else replace(solution, solved=instance)
