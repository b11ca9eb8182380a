"""How the bound of a solution is proven, in words."""

from typing import NamedTuple

from calp_gui.analysis.limiting import short_of_memory
from calp_gui.model.instance import Instance, Limits
from calp_gui.model.language.speed import is_quickest_by_default
from calp_gui.model.numbers import short_interval
from calp_gui.model.proofs import PROOFS
from calp_gui.model.solution import Solution
from calp_gui.model.wording import limits_text, rate_unit

_CLASSES = {
    "general": "All plans, also those that compute a function at several nodes (CALP)",
    "restricted": "Plans whose embeddings compute each function only once (R-CALP)",
}


class ProofText(NamedTuple):
    claim: str
    method: str
    scope: str
    evidence: str


def proof_text(instance: Instance, solution: Solution) -> ProofText | None:
    """None if nothing is proven."""
    if solution.status == "zero":
        claim, evidence = "No result can be made", f"Cause: {solution.reason}."
    elif solution.upper_bound is None:
        return None
    else:
        bound, unit = _rounded_up(solution.upper_bound), rate_unit(instance)
        claim = f"No rate is above {bound} {unit}"
        if solution.proven and is_quickest_by_default(instance, solution):
            claim = f"No pipeline is quicker, and none as quick has a rate above {bound} {unit}"
        if solution.price_bound is None:
            evidence = (
                "Prices on the links and nodes. At these, every embedding costs at least 1, "
                f"and {_worth(instance, bound)}."
            )
        else:
            evidence = (
                "A search through the plans, which leaves no certificate. "
                f"The prices alone prove only a bound of {_rounded_up(solution.price_bound)} {unit}."
            )
    # A stored result may name a method of another release, or none.
    name = solution.proof
    method = f"{name[:1].upper()}{name[1:]}. {PROOFS.get(name, '')}".rstrip() if name else "Not recorded."
    return ProofText(claim, method, _scope(instance, solution), evidence)


def proof_line(instance: Instance, solution: Solution) -> str:
    """For the report and the command line. Empty if nothing is proven, or the method is not recorded."""
    if not solution.proof or proof_text(instance, solution) is None:
        return ""
    if solution.status == "zero":
        return f"Proof: {solution.proof}."
    evidence = "the prices" if solution.price_bound is None else "a search"
    return f"Proof of the bound: {solution.proof}, with {evidence} as evidence."


def _worth(instance: Instance, bound: str) -> str:
    if not instance.channels:
        return f"all the capacity together is worth {bound} per unit of time"
    return (
        f"the capacity that can be in use at once is worth at most {bound} per unit of time. "
        "Of the links on channels, only the dearest set that can send together counts"
    )


def _scope(instance: Instance, solution: Solution) -> str:
    limits = limits_text(instance, solution.limits or Limits())
    kept = [f"the limits ({limits})"] * bool(limits) + ["the nodes' memory"] * bool(short_of_memory(instance))
    return _CLASSES[solution.embedding_class] + (f", within {' and '.join(kept)}." if kept else ".")


def _rounded_up(bound: float) -> str:
    return short_interval(bound, bound)[1]
