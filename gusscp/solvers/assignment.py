"""The best way to serve demand from a given set of sites. Every solver uses this one routine.

The cheapest open site is not always the right one: under a cap, each point takes the site with the least
cost + λ·emissions, at the price λ that just meets the cap. At most one point is then split.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gusscp.model.arrays import Bools, Floats, Ints
from gusscp.model.plan import Allocation
from gusscp.model.problem import Problem
from gusscp.solvers.kernels.assignment import best_exchange, efficient_options, savings, spend
from gusscp.solvers.space import Space

ROUNDING = 1e-14  # taken off a bound, as a share of the sums that it was computed from


@dataclass(frozen=True, eq=False)
class Assignment(Allocation):
    """Where the rules cannot be met, this is the nearest miss, so that a search can tell better from worse."""

    cost: float
    emissions: float
    unserved: float = 0.0  # in demand points
    bound: float = 0.0  # no assignment to these sites costs less; inf proves that none meets the rules
    price: float = 0.0
    toll: Floats | None = None  # for each site, what a unit of its capacity is worth

    def feasible(self, space: Space) -> bool:
        return not self.unserved and self.emissions <= space.limit


def totalled(problem: Problem, allocation: Allocation) -> Assignment:
    is_open, point, site, share = allocation.is_open, allocation.point, allocation.site, allocation.share
    cost = problem.fixed_cost[is_open].sum() + (problem.cost[point, site] * share).sum()
    emissions = problem.fixed_emissions[is_open].sum() + (problem.emissions[point, site] * share).sum()
    return Assignment(is_open, point, site, share, float(cost), float(emissions))


def idle_sites(problem: Problem, allocation: Allocation) -> Ints:
    """Open sites that serve nobody and that no rule keeps open."""
    idle = allocation.is_open & ~problem.required
    idle[allocation.site] = False
    return np.flatnonzero(idle)[: max(0, np.count_nonzero(allocation.is_open) - problem.min_sites)]


def assign(space: Space, is_open: Bools, whole_within: float | None = None) -> Assignment:
    """Capacities aside. With `whole_within`, no point is split, and the search ends within that share of the best."""
    problem = space.problem
    first, site, cost, emissions = efficient_options(space.start, space.pairs, is_open, space.capped)
    fixed_cost, fixed_emissions = problem.fixed_cost[is_open].sum(), problem.fixed_emissions[is_open].sum()
    point = np.flatnonzero(first[1:] > first[:-1])

    def chosen(options: Ints, price: float = 0.0) -> Assignment:
        total, emitted = float(fixed_cost + cost[options].sum()), float(fixed_emissions + emissions[options].sum())
        unserved = len(problem.demand) - len(point)
        bound = math.inf if unserved or emitted > space.limit else total
        return Assignment(is_open, point, site[options], np.ones(len(point)), total, emitted, unserved, bound, price)

    cheapest = chosen(first[point])
    if cheapest.emissions <= space.limit or len(site) == len(point):
        return cheapest
    choice = first[1:] - 1
    greenest = chosen(choice[point])
    if not greenest.feasible(space):
        return greenest

    steps, rate = savings(first, cost, emissions)
    slack, leeway = problem.cap - greenest.emissions, max(0.0, space.limit - max(problem.cap, greenest.emissions)) / 2
    step, slack = spend(steps, np.argsort(-rate, kind="stable"), emissions, choice, slack, leeway)
    if step < 0:
        return chosen(choice)
    price, (j, here, there) = float(rate[step]), steps[step]
    base = chosen(choice, price)
    rounding = ROUNDING * (base.cost + price * problem.cap)

    if whole_within is not None:
        owner = np.repeat(point, np.diff(first))
        extra_cost, added = cost - cost[choice[owner]], emissions - emissions[choice[owner]]
        regret, gap = np.maximum(0, extra_cost + price * added), price * (slack + leeway)
        other = np.flatnonzero((regret <= gap) & (added != 0) | (np.arange(len(cost)) == there))
        other = other[np.argsort(regret[other], kind="stable")]
        tolerance = whole_within * max(0.0, base.cost - gap)
        changes, possible = best_exchange(
            owner[other], regret[other], extra_cost[other], added[other], slack + leeway, gap, tolerance
        )
        choice[owner[other[changes]]] = other[changes]
        whole = chosen(choice, price)
        return replace(whole if whole.feasible(space) else base, bound=base.cost - possible - rounding)

    moved = slack / (emissions[there] - emissions[here])
    if not 0 < moved < 1:
        return replace(base, bound=base.cost - price * slack - rounding)
    share = np.append(base.share, moved)
    share[j] -= moved
    options = np.append(choice, there)
    total = float(fixed_cost + (cost[options] * share).sum())
    return Assignment(
        is_open, np.append(point, j), site[options], share, total, problem.cap, 0, total - rounding, price
    )
