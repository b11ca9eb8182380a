"""`calp verify`: checks a result or a schedule."""

import argparse
import contextlib
import json
from collections.abc import Container
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from calp_gui.cli import solving
from calp_gui.model.errors import InputError

if TYPE_CHECKING:
    from calp_gui.model.instance import Instance, Limits
    from calp_gui.model.solution import Solution
    from calp_gui.solver.audit import Audit

NAME = "verify"
SUMMARY = "check a result or a schedule against its instance"

FAULT_FOUND = 1
_LARGEST_ANSWER = 1_000_000_000  # bytes; an answer can be far larger than its instance
_OTHER_LIMITS = "--max-embeddings, --max-latency and --pipeline check against other limits than the file's"

_Verdict = tuple[str | None, list[str]]  # the fault, and the lines to print if there is none


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the .calp instance")
    parser.add_argument("answer", metavar="RESULT_OR_SCHEDULE", help="a JSON file")
    parser.add_argument(
        "--time-limit",
        type=solving.seconds,
        default=30.0,
        metavar="S",
        help="seconds for proving a result's bound again (default: 30; 0 skips that)",
    )
    solving.add_limit_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from calp_gui.formats.files import decode, naming, read_bytes
    from calp_gui.formats.json_text import parse_json

    if not arguments.time_limit >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {arguments.time_limit:g}")
    stored = solving.load_complete(arguments.file)
    instance = solving.with_limits(stored, arguments)
    with naming(arguments.answer):
        document = parse_json(decode(read_bytes(arguments.answer, _LARGEST_ANSWER)))
        is_schedule = isinstance(document, dict) and document.get("format") == "calp-schedule"
        verdict = _on_schedule if is_schedule else _on_result
        fault, findings = verdict(stored, instance, document, arguments.time_limit)
    with contextlib.suppress(BrokenPipeError):  # the exit status tells the verdict even if nobody reads it
        print(f"Fault: {fault}" if fault else "\n".join(findings))
    return FAULT_FOUND if fault else 0


def _on_result(stored: "Instance", instance: "Instance", document: Any, time_limit: float) -> _Verdict:
    """`stored` is the instance as its file has it, and `instance` has the limits of the options."""
    from calp_gui.formats import result_file
    from calp_gui.model.instance import Limits
    from calp_gui.model.verification import first_fault, limits_in_force, loosened_limit, version_fault

    solution = result_file.from_document(document)
    if fault := loosened_limit(instance, solution):
        return f"{fault}; {_OTHER_LIMITS}", []
    if fault := first_fault(instance, solution) or version_fault(
        stored, solution.version, solution.limits or Limits()
    ):
        return fault, []
    fault, finding = _check_result(instance, solution, time_limit)
    limits = limits_in_force(instance, solution)
    findings = [finding, _on_limits(instance, limits)]
    if limits != instance.limits:
        findings.append("Its own limits are tighter than the file's, and status and bound speak of those.")
    return fault, findings + _on_unknown_keys(document, result_file.to_document(solution))


def _on_schedule(stored: "Instance", instance: "Instance", document: Any, time_limit: float) -> _Verdict:
    from calp_gui.formats.schedule import json_file
    from calp_gui.model.instance import Limits
    from calp_gui.model.verification import version_fault
    from calp_gui.schedule.arrays import EventArrays
    from calp_gui.schedule.checker import first_fault
    from calp_gui.schedule.completions import Completions
    from calp_gui.schedule.embedding_rules import limits_fault
    from calp_gui.schedule.stated_figures import figures_fault

    schedule, stated = json_file.from_document(document), json_file.stated_figures(document)
    rechosen = json_file.rechosen_result(document)
    numbered = any("embedding" in event for event in document["events"])
    if fault := (
        first_fault(replace(instance, limits=Limits()), schedule)
        or figures_fault(instance, schedule, stated, rechosen, numbered)
        or version_fault(stored, schedule.version, None)
    ):
        return fault, []
    if fault := limits_fault(instance, schedule.events):
        return f"{fault}; {_OTHER_LIMITS}", []
    findings = [f"The schedule holds: it delivers a rate of {schedule.rate:.9g}."]
    findings.append(_on_limits(instance, instance.limits))
    if instance.batch and schedule.events:
        time = Completions(EventArrays(instance, schedule)).batch_time(instance.batch)
        findings.append(f"A batch of {instance.batch:,} takes {time:.9g}.")
    if (limit := instance.limits.latency) is not None and schedule.events:
        steady = Completions(EventArrays(instance, schedule)).steady_latency
        how = "keeps" if steady <= limit * (1 + 1e-6) else "misses"
        findings.append(f"With queueing it {how} that deadline: its steady latency is {steady:.9g}.")
    if (stated.solution_rate or 0) > schedule.rate * (1 + 1e-6):
        findings.append(
            f"Its loss is measured from a rate of {stated.solution_rate:.9g}, which is not checked."
        )
    if rechosen:
        fault, inner = _on_result(stored, instance, document["rechosen_result"], time_limit)
        if fault:
            return f"rechosen_result: {fault}", []
        findings.append(f"Its rechosen_result: {inner[0]}")
    return None, findings + _on_unknown_keys(document, json_file.KEYS)


def _on_limits(instance: "Instance", limits: "Limits") -> str:
    from calp_gui.model.wording import counted

    checked = []
    if limits.embeddings is not None:
        checked.append(f"at most {counted(limits.embeddings, 'embedding')}")
    if limits.pipeline:
        checked.append("a pipeline")
    if limits.latency is not None:
        checked.append(f"a latency of at most {limits.latency:.9g} for each embedding")
    if limited := sum(node.memory is not None for node in instance.nodes):
        checked.append(f"the memory of {counted(limited, 'node')}")
    if switches := sum(node.switch for node in instance.nodes):
        checked.append(f"no copying in {switches:,} switch{'es' * (switches > 1)}")
    if instance.channels:
        checked.append(f"the air time of {counted(len(instance.channels), 'channel')}")
    return f"Limits checked: {'; '.join(['capacities', *checked])}."


def _on_unknown_keys(document: dict[str, Any], known: Container[str]) -> list[str]:
    unknown = [json.dumps(key) for key, value in document.items() if key not in known and value is not None]
    return [f"Not checked, as CALP does not know them: the keys {', '.join(unknown)}."] if unknown else []


def _check_result(instance: "Instance", solution: "Solution", time_limit: float) -> tuple[str | None, str]:
    """For a result whose plan holds: the fault in its claim, and what to say if there is none."""
    if solution.status in ("zero", "unbounded"):
        finding, claim = "The result holds.", f"That the rate is {solution.status}"
    else:
        finding, claim = f"The result holds: it reaches a rate of {solution.rate:.9g}.", "Its upper bound"
        if solution.upper_bound is None:
            return None, finding
    if not time_limit:
        return None, f"{finding} {claim} was not checked."
    from calp_gui.solver.audit import audit_claim

    with solving.status_line() as show:
        show("Proving the claim again")
        audit = audit_claim(instance, solution, time_limit)
    if solution.price_bound is not None:
        return audit.fault, f"{finding} {_on_both_bounds(solution, audit, time_limit)}"
    if not audit.confirmed:
        return audit.fault, f"{finding} {claim} was neither proven nor refuted within {time_limit:g} s."
    return None, f"{finding} {claim} is proven{_by_what(solution, audit)}."


def _by_what(solution: "Solution", audit: "Audit") -> str:
    """Whether that was a check by other means, or could share a fault with the solve."""
    from calp_gui.model.wording import listing

    if not audit.methods:
        return " by an embedding that takes nothing limited"
    method = listing(audit.methods)
    if audit.is_independent:
        others = listing([name for name in audit.methods if name != solution.proof])
        return f", and confirmed by other means than the solve's ({others})"
    if solution.proof in audit.methods:
        return f", but only found again by the solve's own method ({method})"
    return f", but perhaps only found again: no second method could confirm it ({method})"


def _on_both_bounds(solution: "Solution", audit: "Audit", time_limit: float) -> str:
    """For a bound that a search took below what the prices certify."""
    from calp_gui.model.solution import OPTIMAL_GAP

    priced, searched = f"{solution.price_bound:.9g}", f"{solution.upper_bound:.9g}"
    prices = f"Its prices prove a bound of {priced}"
    if not audit.prices_confirmed:
        prices = f"That its prices prove a bound of {priced} was neither proven nor refuted"
    if audit.confirmed:
        return f"{prices}. A new search proves its upper bound of {searched}{_by_what(solution, audit)}."
    rest = f"Its upper bound of {searched} rests on a search, and was neither proven nor refuted"
    reached = ""
    if audit.proven_bound is not None and audit.proven_bound < (solution.price_bound or 0.0) * (
        1 - OPTIMAL_GAP
    ):
        reached = f"; a new search got down to {audit.proven_bound:.9g}"
    return f"{prices}. {rest} within {time_limit:g} s{reached}."
