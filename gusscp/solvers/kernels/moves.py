"""Every add, drop and swap valued in one pass (Resende and Werneck, Annals of Operations Research 150, 2007)."""

import numpy as np

from gusscp.model.arrays import Floats, Ints
from gusscp.solvers.kernels import kernel
from gusscp.solvers.kernels.ranking import Pairs


@kernel
def value_moves(
    start: Ints,
    pairs: Pairs,
    demand: Floats,
    opened: Ints,
    charge: Floats,
    toll: Floats,
    price: float,
    unserved: float,
    offset: float,
    table: Floats,
) -> None:
    """Raise table[a, i] to the priced total, plus `offset`, after closing opened[a] and opening i.

    The last row closes nothing and the last column opens nothing. A pair is worth cost + price·emissions +
    toll·demand, an open site its `charge`, and a point that no open site reaches `unserved`.
    """
    sites = len(charge)
    slot = np.full(sites, len(opened))
    total = offset
    for a in range(len(opened)):
        slot[opened[a]] = a
        total += charge[opened[a]]
    gain, loss, regained = np.zeros(sites + 1), np.zeros(len(opened) + 1), np.zeros(table.shape)
    seen, seen_value = np.empty(sites, np.uint32), np.empty(sites)
    for j in range(len(demand)):
        nearest, best, second, count = len(opened), unserved, unserved, 0
        for k in range(start[j], start[j + 1]):
            pair = pairs[k]
            if pair["cost_floor"] + price * pair["emissions_floor"] >= second:
                break
            i = pair["site"]
            value = pair["cost"] + price * pair["emissions"] + toll[i] * demand[j]
            if slot[i] == len(opened):
                seen[count], seen_value[count] = i, value
                count += 1
            elif value < best:
                nearest, best, second = slot[i], value, best
            elif value < second:
                second = value
        total += best
        loss[nearest] += second - best
        for k in range(count):
            gain[seen[k]] += max(0.0, best - seen_value[k])
            regained[nearest, seen[k]] += max(0.0, second - max(best, seen_value[k]))
    for i in range(sites):
        gain[i] -= charge[i]
    for a in range(len(opened) + 1):
        dropped = total + loss[a] - (charge[opened[a]] if a < len(opened) else 0.0)
        for i in range(sites + 1):
            table[a, i] = max(table[a, i], dropped - gain[i] - regained[a, i])
