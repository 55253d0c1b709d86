"""Each demand point's usable sites in one list, best first, so that a scan can stop early."""

import numpy as np
from numpy.typing import NDArray

from gusscp.model.arrays import Bools, Floats, Ints
from gusscp.solvers.kernels import kernel

# No pair from here to the end of the point's list costs less than `cost_floor` or emits less than
# `emissions_floor`. So at any price λ, none is worth less than cost_floor + λ·emissions_floor.
PAIR = np.dtype(
    [("cost", "f8"), ("emissions", "f8"), ("cost_floor", "f4"), ("emissions_floor", "f4"), ("site", "u4")], align=True
)
Pairs = NDArray[np.void]


@kernel
def _rounded_down(value: float) -> float:
    """A value that stays at or below the given one when it is stored in single precision."""
    return 0.0 if value < 1e-30 else min(value * (1 - 2e-7), 1e38)


@kernel
def fill_pairs(cost: Floats, emissions: Floats, usable: Bools, order: Ints, start: Ints, pairs: Pairs) -> None:
    for j in range(len(order)):
        k = start[j + 1]
        least_cost = least_emissions = np.inf
        for i in order[j, ::-1]:
            if usable[j, i]:
                k -= 1
                least_cost, least_emissions = min(least_cost, cost[j, i]), min(least_emissions, emissions[j, i])
                pair = pairs[k]
                pair["site"] = i
                pair["cost"], pair["emissions"] = cost[j, i], emissions[j, i]
                pair["cost_floor"], pair["emissions_floor"] = _rounded_down(least_cost), _rounded_down(least_emissions)
