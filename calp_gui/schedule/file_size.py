"""How large a schedule's files will be, and how many symbols go in a batch to keep them small."""

import json
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cache

from calp_gui.model.embedding import Embedding, Send, Step
from calp_gui.schedule.watch import Watch

LARGEST_FILE = 20_000_000  # bytes
_FILLED = 0.9  # of the room, by batches. Long counts and times take the rest.
_BYTES_A_SECOND = 5_000_000  # built, checked and written by an ordinary computer
_ALWAYS_TIME_FOR = 2_000_000
# Of a line, beyond its names. An event has one in the JSON, and a send has two in the plan per node.
_SEND, _COMPUTE, _LISTED_SEND, _LISTED_COMPUTE, _ROW = 146, 122, 52, 28, 76


class FileSize:
    """For some embeddings. If they are `listed`, the file has them beside the events, as a result."""

    def __init__(self, embeddings: Sequence[Embedding], listed: bool) -> None:
        self._width = cache(lambda name: len(json.dumps(name, ensure_ascii=False).encode()) - 2)
        sizes = [self._sizes(embedding.steps) for embedding in embeddings]
        self.batch = [events for events, _ in sizes]  # for one batch of each
        self.alone = [events + listing * listed for events, listing in sizes]  # if that is its only one

    def total(self, counts: Sequence[int], batch: int) -> int:
        """With so many symbols of each embedding, and at most `batch` in an event."""
        sizes = zip(counts, self.batch, self.alone, strict=True)
        return sum(alone + (count - 1) // batch * more for count, more, alone in sizes if count)

    def least(self, counts: Sequence[int]) -> int:
        return self.total(counts, max(counts))

    def least_batch(self, counts: Sequence[int], room: float) -> int:
        """One symbol, or as few as keep the file within the room."""
        return 1 + bisect_left(
            range(1, max(counts)), True, key=lambda n: self.total(counts, n) <= _FILLED * room
        )

    def _sizes(self, steps: Iterable[Step]) -> tuple[int, int]:
        width, in_json, in_plan, listing = self._width, 0, 0, 0
        for step in steps:
            names = value = width(step.function) + 11 * (step.part is not None)
            if isinstance(step, Send):
                names += width(step.source) + width(step.target)
                names += 0 if step.bound_for is None else 11 + width(step.bound_for)
                in_json, listing = in_json + _SEND + names, listing + _LISTED_SEND + names
                in_plan += 2 * _ROW + names + value
            else:
                names += width(step.at)
                if step.inputs is not None:
                    names += 27 + sum(4 + width(name) for name in step.inputs) + 4 * len(step.parts)
                in_json, listing = in_json + _COMPUTE + names, listing + _LISTED_COMPUTE + names
                in_plan += _ROW + names + value
        return max(in_json, in_plan), listing


def room_within(watch: Watch) -> float:
    """The size of the largest file that there is time for."""
    return min(LARGEST_FILE, max(_ALWAYS_TIME_FOR, watch.left * _BYTES_A_SECOND))
