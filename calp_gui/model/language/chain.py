"""A language model as a chain of functions. One result is one more token for each user."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from calp_gui.model.errors import InputError
from calp_gui.model.instance import Function, Instance, Limits, Output, Point
from calp_gui.model.language.shapes import QUANTISATIONS, Shape, quantisation_named
from calp_gui.model.layout.near import SPACING

WEIGHTS, CONTEXT, USERS = "Q4_K_M", 4096, 1  # the defaults
CONTEXTS, USER_COUNTS = range(1, 10_000_001), range(1, 10_001)
LAYER, HEAD = "layer", "head"  # operations

# Both are fitted to llama.cpp, together with the families of `resources/devices.toml`.
_SMALL_STEPS = 70e6  # a layer's norms and kernel launches take as long as reading this many bytes
_UNPACKING = 26  # operations for each quantised weight that is read; it is what limits Apple's GPUs
WORK_NOTE = f"Work counts 2 operations a weight and user, and {_UNPACKING} to unpack a quantised weight"

_CACHE_BYTES, _ACTIVATION_BYTES, _TOKEN_BYTES = 2, 4, 4
_UNITS = (("size", "B"), ("time", "s"), ("work", "FLOP"), ("memory", "GB"))
_LOAD = re.compile(r"([1-9][0-9]{0,8}) × ([1-9][0-9]{0,8}) tokens")


class Load(NamedTuple):
    users: int
    context: int


def load_of(instance: Instance) -> Load | None:
    """None unless it is a language model. The label of its source tells, so that it survives any file."""
    found = (_LOAD.fullmatch(f.op) for f in instance.functions if f.op and f.is_source)
    return next((Load(int(each[1]), int(each[2])) for each in found if each), None)


def wants_least_latency(instance: Instance) -> bool:
    """A conversation waits for each token, so a model's pipeline is the quickest unless a limit is given."""
    return instance.limits.pipeline and instance.limits.latency is None and load_of(instance) is not None


def model_chain(shape: Shape, weights: str = WEIGHTS, context: int = CONTEXT, users: int = USERS) -> Instance:
    """The users' tokens go through together, so they share one reading of the weights. Caches are full."""
    for name, number, allowed in (("context", context, CONTEXTS), ("users", users, USER_COUNTS)):
        if number not in allowed:
            raise InputError(f"{name} must be a whole number from 1 to {allowed[-1]:,}, not {number}")
    bits = QUANTISATIONS[quantisation_named(weights)]
    activations, tokens = float(users * shape.hidden * _ACTIVATION_BYTES), float(users * _TOKEN_BYTES)
    cache = users * context * 2 * shape.cache_heads * shape.head_size * _CACHE_BYTES
    read = shape.layer_weights(shape.experts_read(users))
    products = shape.layer_weights(shape.active) + 2 * context * shape.heads * shape.head_size
    layer = Function(
        LAYER,
        size=activations,
        op=LAYER,
        work=float(round(2 * users * products + _UNPACKING * read * (bits.layers < 16))),
        memory=_gigabytes(shape.layer_weights(shape.experts) * bits.layers / 8 + cache),
        memory_traffic=_gigabytes(read * bits.layers / 8 + cache + _SMALL_STEPS),
    )
    table = _gigabytes(shape.table * bits.head / 8)
    steps = [
        Function("token", size=tokens, op=f"{users} × {context} tokens"),
        Function(
            "embed",
            size=activations,
            op="embed",
            work=float(users * shape.hidden),
            memory=0.0 if shape.tied else _gigabytes(shape.table * bits.embeddings / 8),
        ),
        *(replace(layer, id=f"{LAYER}{number}") for number in range(shape.layers)),
        Function(
            HEAD,
            size=tokens,
            op=HEAD,
            work=float(shape.table * (2 * users + _UNPACKING * (bits.head < 16))),
            memory=table,
            memory_traffic=table,
        ),
    ]
    functions = tuple(
        replace(step, inputs=(steps[place - 1].id,) if place else (), pos=_position(place, len(steps)))
        for place, step in enumerate(steps)
    )
    return Instance(functions=functions, outputs=(Output(HEAD),), units=_UNITS, limits=Limits(pipeline=True))


def _gigabytes(count: float) -> float:
    return round(count) / 1e9


def _position(place: int, count: int) -> Point:
    """In rows that run to and fro, since a column of 80 layers could not be read."""
    per_row = math.ceil(math.sqrt(count))
    row, column = divmod(place, per_row)
    return 1.3 * SPACING * (per_row - 1 - column if row % 2 else column), SPACING * row
