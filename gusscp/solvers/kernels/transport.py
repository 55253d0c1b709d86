"""Assignment to a fixed set of sites with capacities: a transportation problem."""

import numpy as np

from gusscp.model.arrays import Bools, Floats, Ints
from gusscp.solvers.kernels import kernel


@kernel
def relieve(
    weight: Floats, capacity: Floats, flow: Floats, load: Floats, toll: Floats, stuck: Bools, work: int
) -> bool:
    """Move overloads along shortest paths to sites with room, keeping the flow cheapest under the tolls.

    `weight` is points × sites, per unit of demand; `flow` is sites × points. Sites from which no path leads to
    room are marked `stuck`. Returns False when `work` ran out first; a further call goes on from there.
    """
    points, sites = weight.shape
    length, done = np.empty(sites), np.empty(sites, np.bool_)
    came_from, moved = np.empty(sites, np.int64), np.empty(sites, np.int64)
    for source in range(sites):
        while not stuck[source]:
            load[source] = flow[source].sum()
            if load[source] <= capacity[source] * (1 + 1e-12):
                break
            if work < 0:
                return False
            length[:], done[:] = np.inf, False
            length[source], here = 0.0, source
            while here >= 0 and (here == source or load[here] >= capacity[here] * (1 - 1e-14)):
                done[here] = True
                work -= points + sites
                for j in range(points):
                    if flow[here, j] > 0:
                        work -= sites
                        base = length[here] - weight[j, here] - toll[here]
                        for i in range(sites):
                            through = base + weight[j, i] + toll[i]
                            if through < length[i] and not done[i]:
                                length[i], came_from[i], moved[i] = through, here, j
                here, shortest = -1, np.inf
                for i in range(sites):
                    if length[i] < shortest and not done[i]:
                        here, shortest = i, length[i]
            if here < 0:
                for i in range(sites):
                    stuck[i] |= done[i]
                break
            for i in range(sites):
                if done[i]:
                    toll[i] += max(0.0, length[here] - length[i])
            amount, i = min(load[source] - capacity[source], capacity[here] - load[here]), here
            while i != source:
                amount, i = min(amount, flow[came_from[i], moved[i]]), came_from[i]
            load[here] += amount
            while here != source:
                flow[here, moved[here]] += amount
                flow[came_from[here], moved[here]] -= amount
                here = came_from[here]
    return True


@kernel
def pack(weight: Floats, toll: Floats, demand: Floats, capacity: Floats, order: Ints) -> Ints:
    """Whole points into sites, greedily in `order` and then by single moves. -1 marks a point that found no room."""
    points, sites = weight.shape
    room, choice = capacity * (1 + 1e-12), np.full(points, -1, np.int64)
    for sweep in range(4):
        for j in order:
            if choice[j] >= 0:
                room[choice[j]] += demand[j]
            least = np.inf
            for i in range(sites):
                value = weight[j, i] + (toll[i] if sweep == 0 else 0.0)
                if value < least and (demand[j] <= room[i] or i == choice[j]):
                    least, choice[j] = value, i
            if choice[j] >= 0:
                room[choice[j]] -= demand[j]
    return choice
