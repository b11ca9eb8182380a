"""A schedule: batches of sends and computations that repeat every period."""

from dataclasses import dataclass
from typing import ClassVar

from calp_gui.model.embedding import Step


@dataclass(frozen=True, slots=True)
class Event:
    """One step, done for the symbols `first` to `first + count - 1`, one after another."""

    step: Step
    embedding: int
    first: int
    count: int
    start: float
    end: float


@dataclass(frozen=True)
class Schedule:
    format: ClassVar[str] = "calp-schedule"
    version: ClassVar[int] = 1

    period: float
    results_per_period: int
    rate: float
    events: tuple[Event, ...]
