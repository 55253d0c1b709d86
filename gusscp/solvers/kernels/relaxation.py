"""The Lagrangian bound, and the volume algorithm that raises it (Barahona and Anbil, Math. Programming 87, 2000).

With a multiplier v_j on each assignment row and a price λ on the cap, the problem falls apart by site:

    ρ_i = f_i + λ·g_i + Σ_j min(0, cost_ij + λ·emissions_ij − v_j)
    bound = Σ_j v_j − λ·cap + the least sum of ρ_i over an allowed set of sites

Only a core of pairs is visited. Each v_j is held below the worth of every pair outside it, so those add nothing.
The kernels work in u_j = v_j − λ·pivot_j, where pivot_j is what j's marginal pair emits. A change of price then
carries v along with it, and the two no longer pull against each other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gusscp.model.arrays import Floats, Ints
from gusscp.solvers.kernels import kernel, summing_kernel
from gusscp.solvers.kernels.ranking import Pairs

CLOSED, FREE, OPEN = -1, 0, 1
CORE_GROWTH = 0.1  # spare pairs in the core for each one in use, beyond two a point
States = NDArray[np.int8]


class Core(NamedTuple):
    """Pairs grouped by site. All emissions are less their point's pivot."""

    start: Ints
    point: NDArray[np.uint32]
    cost: Floats
    emissions: Floats
    # One value for each point.
    pivot: Floats
    outside_cost: Floats
    outside_emissions: Floats
    width: Floats  # how far v_j stands above the point's best pair
    emissions_width: Floats


class Sites(NamedTuple):
    fixed_cost: Floats
    fixed_emissions: Floats
    capacity: Floats
    state: States
    least: int  # how many of the free sites may open
    most: int


@kernel
def build_core(start: Ints, pairs: Pairs, state: States, v: Floats, price: float) -> Core:
    """The pairs worth less than v, and a few more for v to grow into, at sites that are not closed."""
    points = len(v)
    end, fill = np.empty(points, np.int64), np.zeros(len(state) + 2, np.int64)
    pivot, outside_cost, outside_emissions = np.zeros(points), np.full(points, np.inf), np.zeros(points)
    width, emissions_width = np.zeros(points), np.zeros(points)
    for j in range(points):
        spare, best, best_emissions, closest, last = 2.0, np.inf, 0.0, np.inf, 0.0
        end[j] = start[j + 1]
        for k in range(start[j], start[j + 1]):
            pair = pairs[k]
            if state[pair["site"]] == CLOSED:
                continue
            if pair["cost_floor"] + price * pair["emissions_floor"] <= v[j]:
                spare += CORE_GROWTH
            elif spare >= 1:
                spare -= 1
            else:
                end[j], outside_cost[j], outside_emissions[j] = k, pair["cost_floor"], pair["emissions_floor"]
                break
            fill[pair["site"] + 2] += 1
            value = pair["cost"] + price * pair["emissions"]
            last = max(last, value)
            if value < best:
                best, best_emissions = value, pair["emissions"]
            if abs(value - v[j]) < closest:
                closest, pivot[j] = abs(value - v[j]), pair["emissions"]
        outside_emissions[j] -= pivot[j]
        width[j] = max(0.0, v[j] - best) + 0.05 * max(0.0, last - best)
        emissions_width[j] = abs(pivot[j] - best_emissions)
    for i in range(2, len(fill)):
        fill[i] += fill[i - 1]
    point, cost, emissions = np.empty(fill[-1], np.uint32), np.empty(fill[-1]), np.empty(fill[-1])
    for j in range(points):
        for k in range(start[j], end[j]):
            pair = pairs[k]
            if state[pair["site"]] != CLOSED:
                at = fill[pair["site"] + 1]
                point[at], cost[at], emissions[at] = j, pair["cost"], pair["emissions"] - pivot[j]
                fill[pair["site"] + 1] += 1
    return Core(fill[:-1], point, cost, emissions, pivot, outside_cost, outside_emissions, width, emissions_width)


@kernel
def _threshold(value: Floats, weight: Floats, count: int, wanted: float) -> tuple[float, float]:
    """Where the smallest values' weights reach `wanted`, and the share of the weight at that value that is needed.

    Reorders the first `count` entries. Returns infinity if they weigh less than is wanted.
    """
    low, high = 0, count
    while low < high:
        middle, below, equal = value[(low + high) // 2], 0.0, 0.0
        for k in range(low, high):
            below += weight[k] * (value[k] < middle)
            equal += weight[k] * (value[k] == middle)
        if below <= wanted <= below + equal and equal > 0:
            return middle, (wanted - below) / equal
        sign, kept = (1.0 if wanted < below else -1.0), low
        if sign < 0:
            wanted -= below + equal
        for k in range(low, high):
            value[kept], weight[kept] = value[k], weight[k]
            kept += sign * value[k] < sign * middle
        high = kept
    return np.inf, 0.0


@summing_kernel
def _value_sites(core: Core, sites: Sites, u: Floats, price: float, rho: Floats) -> None:
    for i in range(len(rho)):
        total = 0.0
        for k in range(np.uint64(core.start[i]), np.uint64(core.start[i + 1])):
            reduced = core.cost[k] + price * core.emissions[k] - u[core.point[k]]
            total += reduced if reduced < 0 else 0.0
        rho[i] = sites.fixed_cost[i] + price * sites.fixed_emissions[i] + total


@kernel
def _charge_tolls(
    core: Core, sites: Sites, demand: Floats, u: Floats, price: float, rho: Floats, toll: Floats, part: Floats
) -> None:
    """A site that would attract more than its capacity keeps the best of it: a continuous knapsack."""
    rate, weight = np.empty(len(u)), np.empty(len(u))
    for i in range(len(rho)):
        count, load = 0, 0.0
        for k in range(core.start[i], core.start[i + 1]):
            j = core.point[k]
            reduced = core.cost[k] + price * core.emissions[k] - u[j]
            if reduced < 0 and demand[j] > 0:
                rate[count], weight[count] = reduced / demand[j], demand[j]
                count, load = count + 1, load + demand[j]
        toll[i] = 0.0
        if load > sites.capacity[i]:
            edge, part[i] = _threshold(rate, weight, count, sites.capacity[i])
            if edge < 0:
                toll[i] = -edge
                rho[i] = sites.fixed_cost[i] + price * sites.fixed_emissions[i] + edge * sites.capacity[i]
                for k in range(core.start[i], core.start[i + 1]):
                    j = core.point[k]
                    rho[i] += min(0.0, core.cost[k] + price * core.emissions[k] - u[j] - edge * demand[j])


@kernel
def _choose(sites: Sites, rho: Floats, y: Floats, values: Floats, ones: Floats) -> None:
    """Open the sites with negative ρ, or as near to that as the allowed number of sites permits."""
    count = negative = 0
    for i in range(len(rho)):
        y[i] = sites.state[i] == OPEN or (sites.state[i] == FREE and rho[i] < 0)
        if sites.state[i] == FREE:
            values[count] = rho[i]
            count, negative = count + 1, negative + (rho[i] < 0)
    wanted = min(max(negative, sites.least), sites.most)
    if wanted != negative:
        edge, part = _threshold(values, ones, count, float(wanted))
        for i in range(len(rho)):
            if sites.state[i] == FREE:
                y[i] = 1.0 if rho[i] < edge else part if rho[i] == edge else 0.0


@summing_kernel
def _serve(core: Core, i: int, u: Floats, price: float, y: float, unmet: Floats) -> float:
    emitted = 0.0
    for k in range(np.uint64(core.start[i]), np.uint64(core.start[i + 1])):
        j = core.point[k]
        share = y * (core.cost[k] + price * core.emissions[k] < u[j])
        unmet[j] -= share
        emitted += share * core.emissions[k]
    return emitted


@kernel
def _serve_up_to_capacity(
    core: Core, i: int, u: Floats, price: float, y: float, unmet: Floats, demand: Floats, toll: float, part: float
) -> float:
    emitted = 0.0
    for k in range(core.start[i], core.start[i + 1]):
        j = core.point[k]
        rate = (core.cost[k] + price * core.emissions[k] - u[j]) / demand[j]
        share = y if rate < -toll else y * part if rate == -toll else 0.0
        unmet[j] -= share
        emitted += share * core.emissions[k]
    return emitted


@summing_kernel
def ascend(
    core: Core,
    sites: Sites,
    demand: Floats,
    capacitated: bool,
    room: float,
    best_u: Floats,
    best_price: float,
    scale: Floats,
    price_scale: float,
    step: float,
    target: float,
    cutoff: float,
    iterations: int,
    age: int,
    means: Floats,
) -> tuple[float, float, float, Floats]:
    """Raise the bound toward `target` until it passes `cutoff`. `room` is the cap less the pivots.

    Updates `best_u`, and `means`: the running means over `age` iterations of each point's unmet share, each site's
    opening and the excess over the cap. Returns the bound, its price, the step to go on with, and its ρ.
    """
    points, count = len(best_u), len(sites.state)
    u, price, unmet, mean_unmet = best_u.copy(), best_price, np.empty(points), means[:points]
    rho, best_rho, y, mean_y = np.empty(count), np.zeros(count), np.empty(count), means[points:-1]
    toll, part, scratch, ones = np.zeros(count), np.zeros(count), np.empty(count + 1), np.ones(count + 1)
    best, mean_excess, failures = -np.inf, means[-1], 0
    for iteration in range(iterations):
        bound = -price * room
        for j in range(points):
            u[j] = min(u[j], core.outside_cost[j] + price * core.outside_emissions[j])
            bound += u[j]
            unmet[j] = 1.0
        _value_sites(core, sites, u, price, rho)
        if capacitated:
            _charge_tolls(core, sites, demand, u, price, rho, toll, part)
        _choose(sites, rho, y, scratch, ones)
        excess = -room
        for i in range(count):
            if y[i] > 0:
                bound += y[i] * rho[i]
                excess += y[i] * sites.fixed_emissions[i]
                if toll[i] > 0:
                    excess += _serve_up_to_capacity(core, i, u, price, y[i], unmet, demand, toll[i], part[i])
                else:
                    excess += _serve(core, i, u, price, y[i], unmet)
        new = cross = old = 0.0
        for j in range(points):
            held = unmet[j] > 0 and u[j] >= core.outside_cost[j] + price * core.outside_emissions[j]
            excess += unmet[j] * core.outside_emissions[j] if held else 0.0
            unmet[j] = 0.0 if held else unmet[j]
            new += scale[j] * unmet[j] * unmet[j]
            cross += scale[j] * unmet[j] * mean_unmet[j]
            old += scale[j] * mean_unmet[j] * mean_unmet[j]
        if best_price > 0 or mean_excess > 0 or iteration == 0:
            new += price_scale * excess * excess
            cross += price_scale * excess * mean_excess
            old += price_scale * mean_excess * mean_excess

        if bound > best:
            best, best_price, failures = bound, price, 0
            for j in range(points):
                best_u[j] = u[j]
            for i in range(count):
                best_rho[i] = rho[i]
            if cross >= 0:
                step = min(2.0, step * 1.1)
            if best > cutoff:
                break
        else:
            failures += 1
            if failures >= 8:
                step, failures = step * 0.66, 0

        # The blend of the new subgradient with the running mean that is shortest, within limits.
        blend = (old - cross) / max(new - 2 * cross + old, 1e-300)
        blend = max(min(max(blend, 0.025), 0.05), 1 / (1 + age + iteration))
        mean_excess += blend * (excess - mean_excess)
        price_slope = mean_excess if best_price > 0 or mean_excess > 0 else 0.0
        norm = price_scale * price_slope * price_slope
        for j in range(points):
            mean_unmet[j] += blend * (unmet[j] - mean_unmet[j])
            norm += scale[j] * mean_unmet[j] * mean_unmet[j]
        for i in range(count):
            mean_y[i] += blend * (y[i] - mean_y[i])
        length = step * (target - best) / norm
        if not 0 < length < 1e100:
            break
        price = max(0.0, best_price + length * price_scale * price_slope)
        for j in range(points):
            u[j] = best_u[j] + length * scale[j] * mean_unmet[j]
    means[-1] = mean_excess
    return best, best_price, step, best_rho
