"""Random numbers for kernels. The generator's state is one number, so making one costs nothing."""

from calp_gui.solver.kernels.arrays import Ints
from calp_gui.solver.kernels.jit import inlined


@inlined
def uniform(random: Ints) -> float:
    """From a linear congruential generator, with Knuth's constants. Only its high bits are good."""
    random[0] = random[0] * 6364136223846793005 + 1442695040888963407
    return float((random[0] >> 32) & 0xFFFFFFFF) * 2.0**-32
