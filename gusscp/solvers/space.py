"""A problem in standard form, indexed once for all the methods and caps that will search it."""

from dataclasses import dataclass, replace

import numpy as np

from gusscp.model.arrays import Bools, Ints
from gusscp.model.problem import TOLERANCE, Problem
from gusscp.solvers.kernels.ranking import PAIR, Pairs, fill_pairs

BLOCK = 100_000  # pairs sorted at a time: small enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Space:
    problem: Problem
    usable: Bools
    start: Ints  # point j's pairs are pairs[start[j]:start[j + 1]]
    pairs: Pairs
    capacitated: bool
    min_sites: int  # at least one, and enough to hold the demand
    natural_price: float  # the price at which cost and emissions weigh about the same
    cost_ceiling: float  # above the cost of any plan
    emissions_ceiling: float

    @property
    def capped(self) -> bool:
        return self.problem.cap < self.emissions_ceiling

    @property
    def limit(self) -> float:
        """The most emissions that count as meeting the cap."""
        return self.problem.cap * (1 + TOLERANCE)

    @property
    def plainly_infeasible(self) -> bool:
        problem = self.problem
        most = min(problem.max_sites, (~problem.excluded).sum())
        return bool(max(self.min_sites, problem.required.sum()) > most or (self.start[1:] == self.start[:-1]).any())

    def with_cap(self, cap: float) -> "Space":
        return replace(self, problem=replace(self.problem, cap=cap))


def index(problem: Problem) -> Space:
    usable, cost, emissions = problem.usable, problem.cost, problem.emissions
    points, sites = cost.shape
    start = np.concatenate([[0], np.cumsum(usable.sum(1))])
    sample = slice(None, None, max(1, points // 200))
    spread = [float(np.ptp(matrix[sample], axis=1).sum()) for matrix in (cost, emissions)]
    totals = [float(problem.fixed_cost.mean()), float(problem.fixed_emissions.mean())]
    price = (spread[0] or totals[0] or 1.0) / (spread[1] or totals[1] or 1.0)

    pairs = np.empty(start[-1], PAIR)
    ceilings = np.array([problem.fixed_cost.sum(), problem.fixed_emissions.sum()])
    for first in range(0, points, size := max(1, BLOCK // sites)):
        rows = slice(first, first + size)
        order = np.argsort(cost[rows] + price * emissions[rows], axis=1)
        fill_pairs(cost[rows], emissions[rows], usable[rows], order, start[first:], pairs)
        ceilings += [matrix[rows].max(1, where=usable[rows], initial=0).sum() for matrix in (cost, emissions)]

    held = np.cumsum(np.sort(problem.capacity[~problem.excluded])[::-1]) * (1 + TOLERANCE)
    needed = int(np.searchsorted(held, problem.demand.sum())) + 1
    return Space(
        problem=problem,
        usable=usable,
        start=start,
        pairs=pairs,
        capacitated=problem.capacitated,
        min_sites=max(problem.min_sites, needed),
        natural_price=price,
        cost_ceiling=float(ceilings[0] * 1.01 or 1.0),
        emissions_ceiling=float(ceilings[1]),
    )
