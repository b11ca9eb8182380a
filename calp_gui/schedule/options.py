"""What a caller may choose about a schedule. Light to import."""

import math
from dataclasses import dataclass
from typing import Literal

from calp_gui.model.edits.typed import parse_amount
from calp_gui.model.errors import InputError
from calp_gui.model.instance import Instance
from calp_gui.model.numbers import parse
from calp_gui.model.solution import Solution

DEFAULT_TOLERANCE = 0.001

# The first two are smooth: the embeddings are interleaved. "shortest" may choose other embeddings than the
# answer's, for a shorter period. "compact" sends all symbols of one of the answer's embeddings as a batch.
ScheduleForm = Literal["shortest", "same-embeddings", "compact"]


@dataclass(frozen=True, slots=True)
class ScheduleOptions:
    tolerance: float = DEFAULT_TOLERANCE  # the part of the rate that may be given up for a short period
    form: ScheduleForm = "shortest"
    seed: int = 0
    rate: float | None = None  # None is the highest that is found
    deadline: float | None = None  # on the steady latency. None is the latency limit, and infinity is none.
    time_limit: float = 60.0  # seconds, after which the best schedule so far must do

    def __post_init__(self) -> None:
        if not self.time_limit > 0:
            raise InputError(f"the time limit must be more than 0 seconds, not {self.time_limit:g}")
        if self.rate is not None and not 0 < self.rate < math.inf:
            raise InputError(f"the rate must be a finite number above 0, not {self.rate:g}")
        if self.deadline is not None and not self.deadline > 0:
            raise InputError(f"the deadline must be more than 0, not {self.deadline:g}")

    def deadline_for(self, answer: Solution) -> float:
        limit = answer.limits.latency if answer.limits else None
        return next(time for time in (self.deadline, limit, math.inf) if time is not None)


def form_of(compact: bool, same_embeddings: bool) -> ScheduleForm:
    return "compact" if compact else "same-embeddings" if same_embeddings else "shortest"


def parse_deadline(instance: Instance, text: str) -> float:
    """Reads 20ms, or none."""
    return math.inf if text.strip().casefold() == "none" else parse_amount(instance, "time", text)


def parse_tolerance(text: str) -> float:
    """Reads 0.1% or 0.001."""
    number = text.strip().removesuffix("%")
    try:
        tolerance = parse(number) / (1 if number == text.strip() else 100)
    except InputError:
        raise InputError(f'the tolerance "{text}" is not a number; type it like 0.1% or 0.001') from None
    if not 0 <= tolerance < 1:
        raise InputError(f'the tolerance must be from 0 to under 100%, such as 0.1% or 0.001, not "{text}"')
    return tolerance


def percent(part: float) -> str:
    return f"{100 * part:.3g}%"
