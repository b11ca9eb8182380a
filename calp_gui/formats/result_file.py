"""The result file."""

from dataclasses import replace
from typing import Any

import msgspec

from calp_gui.formats.instance_file import written_attributes
from calp_gui.formats.json_text import check_header, convert, one_item_a_line
from calp_gui.model.embedding import Compute, Embedding, Send, Step
from calp_gui.model.instance import Limits
from calp_gui.model.round import Round
from calp_gui.model.solution import EmbeddingClass, Ending, Slot, Solution, Status, Use

_NEWEST_VERSION = 3


class _Send(msgspec.Struct, rename={"source": "from", "target": "to", "bound_for": "for"}):
    function: str
    link: int
    source: str
    target: str
    part: int | None = None
    bound_for: str | None = None


class _Embedding(msgspec.Struct):
    rate: float
    computes: tuple[Compute, ...]
    sends: tuple[_Send, ...]
    latency: float | None = None


# Unknown keys pass, so that results which other programs have annotated can still be checked.
class _File(msgspec.Struct, rename={"embedding_class": "class"}):
    status: Status
    embedding_class: EmbeddingClass
    rate: float | None
    upper_bound: float | None = None
    oracle: str = ""
    embeddings: tuple[_Embedding, ...] = ()
    links: tuple[Use, ...] = ()
    nodes: dict[str, Use] = {}
    seconds: float = 0.0
    tidy_seconds: float = 0.0
    reason: str | None = None
    ending: Ending = "finished"
    rounds: int = 0
    exact_calls: int = 0
    limits: Limits | None = None
    price_bound: float | None = None
    proof: str | None = None
    slots: tuple[Slot, ...] | None = None


def from_document(document: Any) -> Solution:
    check_header(document, Solution.format, _NEWEST_VERSION)
    fields = msgspec.structs.asdict(convert(document, _File))
    fields["embeddings"] = tuple(
        Embedding(e.rate, e.computes, tuple(Send(*msgspec.structs.astuple(s)) for s in e.sends), e.latency)
        for e in fields["embeddings"]
    )
    return Solution(**fields, version=int(document["version"]))


def dumps(solution: Solution) -> str:
    return one_item_a_line(to_document(solution)) + "\n"


def to_document(solution: Solution) -> dict[str, Any]:
    slots = (
        None
        if solution.slots is None
        else [{"share": s.share, "links": list(s.links)} for s in solution.slots]
    )
    return {
        "format": solution.format,
        "version": solution.version,
        "status": solution.status,
        **({"reason": solution.reason} if solution.reason else {}),
        "class": solution.embedding_class,
        "oracle": solution.oracle,
        "rate": solution.rate,
        "upper_bound": solution.upper_bound,
        **_given(price_bound=solution.price_bound),
        "proof": solution.proof,
        **({"limits": written_attributes("limits", solution.limits)} if solution.limits else {}),
        "seconds": solution.seconds,
        "tidy_seconds": solution.tidy_seconds,
        "ending": solution.ending,
        "rounds": solution.rounds,
        "exact_calls": solution.exact_calls,
        "embeddings": [embedding_document(embedding) for embedding in solution.embeddings],
        "links": [_use_document(use) for use in solution.links],
        "nodes": {name: _use_document(use) for name, use in solution.nodes.items()},
        **_given(slots=slots),
    }


def round_document(each: Round) -> dict[str, Any]:
    master = to_document(replace(each.master, embeddings=()))
    return {
        "round": each.number,
        **{key: master[key] for key in ("rate", "links", "nodes", "slots") if key in master},
        "embedding": each.embedding and embedding_document(each.embedding),
        "cost": each.cost if each.embedding else None,
        "least_cost": each.least_cost,
        "upper_bound": each.upper_bound,
    }


def embedding_document(embedding: Embedding) -> dict[str, Any]:
    return {
        "rate": embedding.rate,
        **_given(latency=embedding.latency),
        "computes": [step_document(step) for step in embedding.computes],
        "sends": [step_document(step) for step in embedding.sends],
    }


def step_document(step: Step) -> dict[str, Any]:
    made: dict[str, Any] = {"function": step.function}
    if step.part is not None:
        made["part"] = step.part
    if isinstance(step, Send):
        made["link"], made["from"], made["to"] = step.link, step.source, step.target
        if step.bound_for is not None:
            made["for"] = step.bound_for
        return made
    pieces = {"inputs": list(step.inputs or ()), "parts": list(step.parts)} if step.in_parts else {}
    return made | {"at": step.at} | pieces


def _given(**values: object) -> dict[str, object]:
    return {key: value for key, value in values.items() if value is not None}


def _use_document(use: Use) -> dict[str, float | None]:
    back = {} if use.load_back is None else {"load_back": use.load_back, "price_back": use.price_back}
    return {"load": use.load, "price": use.price, **back}
