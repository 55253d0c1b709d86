"""Assignment to a fixed set of sites without capacities: a multiple-choice knapsack."""

import numpy as np

from gusscp.model.arrays import Bools, Floats, Ints
from gusscp.solvers.kernels import kernel
from gusscp.solvers.kernels.ranking import Pairs


@kernel
def efficient_options(start: Ints, pairs: Pairs, is_open: Bools, capped: bool) -> tuple[Ints, Ints, Floats, Floats]:
    """Each point's open sites that no other beats on both counts, cheapest first; only the cheapest if not `capped`.

    Returns where each point's options begin, and the options' site, cost and emissions.
    """
    points = len(start) - 1
    size = min(len(pairs), points * is_open.sum()) + 1
    first, site, cost, emissions = (
        np.zeros(points + 1, np.int64),
        np.empty(size, np.int64),
        np.empty(size),
        np.empty(size),
    )
    for j in range(points):
        begin = end = first[j]
        for k in range(start[j], start[j + 1]):
            pair = pairs[k]
            if end > begin:
                if cost[end - 1] <= pair["cost_floor"] and emissions[end - 1] <= pair["emissions_floor"]:
                    break
                if not capped and cost[begin] < pair["cost_floor"]:
                    break
            if not is_open[pair["site"]]:
                continue
            c, e = pair["cost"], pair["emissions"]
            at = begin
            while at < end and (cost[at] < c or (cost[at] == c and emissions[at] <= e)):
                at += 1
            if at > begin and emissions[at - 1] <= e:
                continue
            beaten = at
            while beaten < end and emissions[beaten] >= e:
                beaten += 1
            shift = at + 1 - beaten
            for step in range(end - beaten):
                o = end - 1 - step if shift > 0 else beaten + step
                site[o + shift], cost[o + shift], emissions[o + shift] = site[o], cost[o], emissions[o]
            site[at], cost[at], emissions[at] = pair["site"], c, e
            end += shift
        first[j + 1] = end if capped else min(end, begin + 1)
    return first, site[: first[points]], cost[: first[points]], emissions[: first[points]]


@kernel
def savings(first: Ints, cost: Floats, emissions: Floats) -> tuple[Ints, Floats]:
    """The steps along each point's convex hull, from its greenest option to its cheapest.

    Returns a row (point, from option, to option) for each step, and the money it saves for each tonne it adds.
    """
    steps, rate = np.empty((len(cost), 3), np.int64), np.empty(len(cost))
    count = 0
    for j in range(len(first) - 1):
        here, previous = first[j + 1] - 1, np.inf
        while here > first[j]:
            best, best_rate = here - 1, -1.0
            for option in range(here - 1, first[j] - 1, -1):
                saving = (cost[here] - cost[option]) / (emissions[option] - emissions[here])
                if saving > best_rate:
                    best, best_rate = option, saving
            previous = min(previous, best_rate)  # rounding must not put a later step first
            steps[count, 0], steps[count, 1], steps[count, 2], rate[count] = j, here, best, previous
            here = best
            count += 1
    return steps[:count], rate[:count]


@kernel
def spend(steps: Ints, order: Ints, emissions: Floats, choice: Ints, slack: float, leeway: float) -> tuple[int, float]:
    """Take steps in order while the slack under the cap lasts. Returns the first misfit, or -1, and the slack left."""
    for step in order:
        added = emissions[steps[step, 2]] - emissions[steps[step, 1]]
        if added > slack + leeway:
            return step, max(slack, 0.0)
        slack -= added
        choice[steps[step, 0]] = steps[step, 2]
    return -1, slack


@kernel
def best_exchange(
    point: Ints, regret: Floats, extra_cost: Floats, added: Floats, slack: float, gap: float, tolerance: float
) -> tuple[Ints, float]:
    """The set of changes, one a point at most, that saves most and adds no more emissions than `slack`.

    A set whose regrets (sorted, never negative) sum to r saves at most `gap` − r, so sets are tried by rising
    regret. Returns the best set, and the most that any set could save.
    """
    chosen, best = np.empty(len(point) + 1, np.int64), np.empty(0, np.int64)
    sums = np.zeros((len(point) + 1, 3))
    taken = np.zeros(point.max() + 1, np.bool_)
    saved, possible, visits = 0.0, gap, 0
    for halvings in range(8, -1, -1):
        reach = gap / 2.0**halvings
        depth = k = 0
        while True:
            if k < len(point) and sums[depth, 0] + regret[k] < min(reach, gap - saved - tolerance):
                visits += 1
                if visits > 200_000:
                    return best, max(saved, possible)
                if not taken[point[k]]:
                    chosen[depth], taken[point[k]] = k, True
                    sums[depth + 1, 0] = sums[depth, 0] + regret[k]
                    sums[depth + 1, 1] = sums[depth, 1] - extra_cost[k]
                    sums[depth + 1, 2] = sums[depth, 2] + added[k]
                    depth += 1
                    if sums[depth, 1] > saved and sums[depth, 2] <= slack:
                        saved, best = sums[depth, 1], chosen[:depth].copy()
                k += 1
            elif depth:
                depth -= 1
                taken[point[chosen[depth]]] = False
                k = chosen[depth] + 1
            else:
                break
        possible = min(gap, max(gap - reach, saved + tolerance))
        if possible <= saved + tolerance:
            break
    return best, max(saved, possible)
