"""One function's step in `pricing.tree_elimination`. A set of parts is a bit mask."""

import numpy as np

from calp_gui.solver.kernels.arrays import Floats
from calp_gui.solver.kernels.jit import kernel, lowest


@kernel
def hold(
    cost: Floats, site_cost: Floats, once: bool, low: Floats, high: Floats, size: float, toggle: np.ndarray
) -> None:
    """By set, turns the cost of having the inputs there into that of having the value there.

    `low` and `high` give the cheapest arc into each part from the set's lower and upper half. A set's entry
    in `toggle` is the part that received last, or one that it had better include, or -1 if all compute.
    """
    cost[0], toggle[0], half = np.inf, -1, lowest(len(low))
    for held in range(1, len(cost)):
        making = np.inf if once and held & (held - 1) else cost[held]
        sending, receiver, left = np.inf, -1, held
        below, above = held & (len(low) - 1), held >> half
        while left:
            part = lowest(left)
            left &= left - 1
            making += site_cost[part]
            offer = cost[held ^ 1 << part] + size * min(low[below, part], high[above, part])
            if offer < sending:
                sending, receiver = offer, part
        cost[held], toggle[held] = min(making, sending), receiver if sending < making else -1
    for part in range(len(site_cost)):
        for start in range(0, len(cost), 2 << part):
            for held in range(start, start + (1 << part)):
                if cost[held + (1 << part)] < cost[held]:
                    cost[held], toggle[held] = cost[held + (1 << part)], part
