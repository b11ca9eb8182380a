"""Cutting a collective's buffer into chunks, so that one is sent on while the next still arrives."""

import math
from dataclasses import replace

from calp_gui.model.changes import conversion
from calp_gui.model.collectives import operation_of
from calp_gui.model.instance import Function, Instance
from calp_gui.model.units import bytes_in

UNCUT = (
    "This holds for a buffer that each hop must receive whole before it sends any on. "
    "In chunks it can be far quicker: in a file, divide its sizes by their number, and give that as batch."
)
_SMALLEST_VALUE = 4096  # bytes: the largest packet of InfiniBand. Headers would weigh on anything smaller.
_MOST_CHUNKS = 4096  # filling the pipeline then takes a few percent of the time


def usual_chunks(instance: Instance, value: float) -> int:
    """A power of two, for values that would have this size uncut."""
    unit = bytes_in(instance.unit("size"))
    packets = value * unit / _SMALLEST_VALUE * (1 + 1e-9) if unit else _MOST_CHUNKS
    return 1 << int(min(max(packets, 1), _MOST_CHUNKS)).bit_length() - 1


def scaled_results(instance: Instance, factor: float) -> Instance:
    """Each result takes so many times as much of every link and processor, so the best plan stays best."""
    functions = (
        replace(f, size=f.size * factor)
        if f.is_source
        else replace(
            f,
            size=f.size * factor,
            work=f.work * factor,
            work_on=tuple((kind, work * factor) for kind, work in f.work_on),
            memory_traffic=f.memory_traffic * factor,
        )
        for f in instance.functions
    )
    return replace(instance, functions=tuple(functions))


def in_chunks(instance: Instance, chunks: int | None = None) -> Instance:
    """The same buffer in so many chunks, or in the usual number. A required rate keeps its bandwidth."""
    before = instance.batch or 1
    chunks = chunks or usual_chunks(instance, instance.needed[0].size * before)
    required = instance.required_rate and instance.required_rate * chunks / before
    return replace(scaled_results(instance, before / chunks), batch=chunks, required_rate=required)


def has_default_work(instance: Instance, function: Function) -> bool:
    """The 1 of a function that was given none, or a chunk's share of that."""
    return function.work == 1 or math.isclose(function.work * (instance.batch or 1), 1)


def chunks_differ(a: Instance, b: Instance) -> bool:
    """Whether the rates of two collectives count chunks of different sizes, and so do not compare."""
    one, other = operation_of(a), operation_of(b)
    if not (one and other and (a.batch or b.batch)):
        return False
    return not math.isclose(one.chunk, other.chunk * (conversion(a, b, "size") or 1.0))


def wants_chunks(instance: Instance) -> bool:
    """Whether this is a collective whose buffer is stored and forwarded whole, though it could be cut."""
    found = operation_of(instance) if (instance.batch or 1) == 1 else None
    return found is not None and usual_chunks(instance, found.value) > 1
