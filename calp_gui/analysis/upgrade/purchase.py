"""The answer to "what must I buy for this rate?"."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from calp_gui.model.embedding import Embedding
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import short_interval
from calp_gui.model.solution import EmbeddingClass, Ending
from calp_gui.solver.ledger import Verdict

_ENDINGS = {"stopped": "Stopped early", "time limit": "The time limit ended the search"}


@dataclass(frozen=True)
class Purchase:
    rate: float  # the target
    embedding_class: EmbeddingClass
    cost: float | None = None  # None without a plan
    lower_bound: float | None = 0.0  # None if nothing reaches the rate
    links: Mapping[int, float] = field(default_factory=dict)  # added capacity, by link number
    nodes: Mapping[str, float] = field(default_factory=dict)  # added compute
    # Makes the embeddings, which takes longer than a round of the search.
    plan: Callable[[], tuple[Embedding, ...]] = field(default=tuple, compare=False, repr=False)
    reason: str | None = None  # why nothing reaches the rate
    most_rate: float | None = None  # then: no purchase gets beyond this
    ending: Ending = "finished"
    seconds: float = 0.0
    status: Verdict = "bounded"
    proof: str | None = None  # the method behind `lower_bound` or `most_rate`
    deadline: float | None = None  # which a checked schedule of the rate keeps, once the plan is bought

    @cached_property
    def embeddings(self) -> tuple[Embedding, ...]:
        """They reach the rate once the additions are made."""
        return self.plan()

    @property
    def so_far(self) -> str:
        """For a line of progress."""
        known = "no plan yet"
        if self.cost is not None:
            known = "the least cost is between {} and {}".format(
                *short_interval(self.lower_bound or 0.0, self.cost)
            )
        return f"Searching, {self.seconds:.0f} s: {known}"

    @property
    def certainty(self) -> str:
        among = " when each function is computed only once" * (self.embedding_class == "restricted")
        if self.lower_bound is None:
            return f"No purchase reaches this rate{among}: {self.reason}"
        if self.cost is None:
            missing = "plan with a schedule that keeps the deadline" if self.deadline else "plan"
            return f"{_ENDINGS.get(self.ending, 'The search gave up')}: no {missing} was found"
        if not self.links and not self.nodes:
            return "The network reaches this rate as it is"
        if self.status == "optimal":
            return f"Proven cheapest{among}"
        low, high = short_interval(self.lower_bound, self.cost, 7)
        cause = _ENDINGS.get(self.ending, "Not proven cheapest")
        return f"{cause}: the least cost{among} is between {low} and {high}"

    def applied(self, instance: Instance) -> Instance:
        """The instance that was asked about, with the additions."""
        links, nodes = list(instance.links), list(instance.nodes)
        for number, added in self.links.items():
            links[number] = replace(links[number], capacity=_clean(links[number].capacity + added))
        for number, node in enumerate(nodes):
            if node.id in self.nodes:
                nodes[number] = node.at_speed(_clean((node.compute or 0.0) + self.nodes[node.id]))
        return replace(instance, links=tuple(links), nodes=tuple(nodes))


def _clean(amount: float) -> float:
    """0.3 rather than 0.30000000000000004."""
    return float(f"{amount:.14g}")
