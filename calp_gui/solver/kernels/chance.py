"""Random numbers for kernels."""

import threading

import numpy as np

from calp_gui.solver.kernels.arrays import Ints
from calp_gui.solver.kernels.jit import built_in, inlined

_thread = threading.local()


@inlined
def uniform(random: Ints) -> float:
    """From a linear congruential generator with Knuth's constants, which costs nothing to make."""
    random[0] = random[0] * 6364136223846793005 + 1442695040888963407
    return float((random[0] >> 32) & 0xFFFFFFFF) * 2.0**-32  # only the high bits are good


@built_in
def seed_draws(seed: int) -> None:
    """Compiled code has one such generator a thread. NumPy's global one is the user's."""
    _thread.generator = np.random.RandomState(seed)


@built_in
def draw() -> float:
    return float(_thread.generator.random_sample())
