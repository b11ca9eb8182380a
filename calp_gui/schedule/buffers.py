"""How much each node must be able to store once the pipeline is full.

A value is stored from the moment it has fully arrived, or is computed, until the end of its last use.
Sources are read when needed and outputs are handed over at once, so neither waits in a buffer.
Nor does a value that is still under way on a link. A switch stores each copy by itself.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from calp_gui.model.embedding import Value, needed_by
from calp_gui.schedule.arrays import EventArrays, Floats, Ints, expand, whole_numbers

_MOST_PARCELS = 200_000
_TICKS = 2**32  # a period is cut this finely, so that times which differ only by rounding coincide


@dataclass(frozen=True)
class Buffers:
    peaks: dict[str, float]  # in units of size, for each node that receives or computes something
    exact: bool  # False if symbols were followed in groups, which can only overstate a peak


def peak_buffers(arrays: EventArrays, most_parcels: int = _MOST_PARCELS) -> Buffers:
    instance, schedule = arrays.instance, arrays.schedule
    values: dict[Value, int] = {}
    made = whole_numbers(values.setdefault(value, len(values)) for value in arrays.made)[arrays.step]
    needs = [[values[v] for v in needed_by(instance, step) if v in values] for step in arrays.steps]
    lengths = whole_numbers(map(len, needs))
    reader, place = expand(lengths[arrays.step])
    read = whole_numbers(chain.from_iterable(needs))[
        (np.cumsum(lengths) - lengths)[arrays.step[reader]] + place
    ]

    # A parcel is one symbol of one value, or a few in a row when there are too many to follow singly.
    width = -(-int(arrays.count.sum()) // most_parcels)
    by_symbol = np.lexsort((arrays.first, made))
    owner, place = expand((-(-arrays.count // width))[by_symbol])
    maker = by_symbol[owner]
    offset = place * width
    first = arrays.first[maker] + offset
    stop = first + np.minimum(width, arrays.count[maker] - offset)
    arrives = arrays.start[maker] + (offset + 1) * arrays.each[maker] + arrays.delay[maker]

    span = schedule.results_per_period
    keys = made[maker] * span + first
    low = np.searchsorted(keys, read * span + arrays.first[reader], side="right") - 1
    high = np.searchsorted(keys, read * span + arrays.first[reader] + arrays.count[reader])
    owner, place = expand(high - low)
    parcel, user = low[owner] + place, reader[owner]
    turns = np.minimum(stop[parcel] - arrays.first[user], arrays.count[user])
    leaves = arrives.copy()
    np.maximum.at(leaves, parcel, arrays.start[user] + turns * arrays.each[user])

    nodes = {node: number for number, node in enumerate(dict.fromkeys(v.node for v in values))}
    holder = whole_numbers(nodes[value.node] for value in values)[made[maker]]
    amount = np.array([instance.function[value.function].size for value in values])[made[maker]] * (
        stop - first
    )
    peaks = _peaks(holder, amount, arrives / schedule.period, leaves / schedule.period)
    found = {node.id: peaks[nodes[node.id]] for node in instance.nodes if node.id in nodes}
    return Buffers(found, width == 1)


def _peaks(holder: Ints, amount: Floats, arrives: Floats, leaves: Floats) -> list[float]:
    """Sweeps once round the period for each holder. Times are in periods."""
    lap_in, tick_in = np.divmod(np.rint(arrives * _TICKS).astype(np.int64), _TICKS)
    lap_out, tick_out = np.divmod(np.rint(leaves * _TICKS).astype(np.int64), _TICKS)
    # What earlier periods still hold when a period begins.
    carried = np.bincount(holder, amount * (lap_out - lap_in))
    # At one tick, departures sort before arrivals.
    keys = np.concatenate([(holder * _TICKS + tick_out) * 2, (holder * _TICKS + tick_in) * 2 + 1])
    order = np.argsort(keys)
    changes = np.split(np.concatenate([-amount, amount])[order], 2 * np.cumsum(np.bincount(holder))[:-1])
    return [float(held + max(np.cumsum(part).max(), 0)) for held, part in zip(carried, changes, strict=True)]
