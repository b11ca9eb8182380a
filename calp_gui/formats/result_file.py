"""The result file."""

from typing import Any

import msgspec

from calp_gui.formats.json_text import check_header, convert, one_item_a_line
from calp_gui.model.embedding import Compute, Embedding, Send, Step
from calp_gui.model.solution import EmbeddingClass, Ending, Solution, Status, Use


class _Send(msgspec.Struct, rename={"source": "from", "target": "to"}):
    function: str
    link: int
    source: str
    target: str


class _Embedding(msgspec.Struct):
    rate: float
    computes: tuple[Compute, ...]
    sends: tuple[_Send, ...]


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


def from_document(document: Any) -> Solution:
    check_header(document, Solution.format, Solution.version)
    fields = msgspec.structs.asdict(convert(document, _File))
    fields["embeddings"] = tuple(
        Embedding(e.rate, e.computes, tuple(Send(s.function, s.link, s.source, s.target) for s in e.sends))
        for e in fields["embeddings"]
    )
    return Solution(**fields)


def dumps(solution: Solution) -> str:
    return one_item_a_line(to_document(solution)) + "\n"


def to_document(solution: Solution) -> dict[str, Any]:
    return {
        "format": solution.format,
        "version": solution.version,
        "status": solution.status,
        **({"reason": solution.reason} if solution.reason else {}),
        "class": solution.embedding_class,
        "oracle": solution.oracle,
        "rate": solution.rate,
        "upper_bound": solution.upper_bound,
        "seconds": solution.seconds,
        "tidy_seconds": solution.tidy_seconds,
        "ending": solution.ending,
        "rounds": solution.rounds,
        "exact_calls": solution.exact_calls,
        "embeddings": [embedding_document(embedding) for embedding in solution.embeddings],
        "links": [_use_document(use) for use in solution.links],
        "nodes": {name: _use_document(use) for name, use in solution.nodes.items()},
    }


def embedding_document(embedding: Embedding) -> dict[str, Any]:
    return {
        "rate": embedding.rate,
        "computes": [step_document(step) for step in embedding.computes],
        "sends": [step_document(step) for step in embedding.sends],
    }


def step_document(step: Step) -> dict[str, Any]:
    if isinstance(step, Compute):
        return {"function": step.function, "at": step.at}
    return {"function": step.function, "link": step.link, "from": step.source, "to": step.target}


def _use_document(use: Use) -> dict[str, float | None]:
    back = {} if use.load_back is None else {"load_back": use.load_back, "price_back": use.price_back}
    return {"load": use.load, "price": use.price, **back}
