"""Among plans of equal cost, find the one that emits least."""

import numpy as np

from gusscp.model.problem import Problem
from gusscp.solvers import auto
from gusscp.solvers.assignment import totalled
from gusscp.solvers.search import Search
from gusscp.solvers.space import index

SMALL = 5_000  # pairs: below this a second search costs next to nothing
LEAST_SECONDS = 1.0


def break_ties(search: Search, seed: int) -> None:
    """Search again for the least emissions at the best plan's cost, for about as long as the first search took."""
    problem, best = search.space.problem, search.answer
    if not best or not best.emissions or search.clock.expired() or not _ties_are_likely(problem):
        return
    mirror = problem.swapped(best.cost)
    green = Search(index(mirror), search.clock.part(max(LEAST_SECONDS, search.clock.elapsed)), search.gap)
    green.offer(totalled(mirror, best))
    auto.solve(green, seed)
    if green.best:
        search.offer(totalled(problem, green.best))


def _ties_are_likely(problem: Problem) -> bool:
    """In a large problem, two sets of sites cost exactly the same only if fixed costs repeat or travel is free."""
    fixed_cost = problem.fixed_cost[~problem.required & ~problem.excluded]
    repeats = len(np.unique(fixed_cost)) < 0.9 * len(fixed_cost)
    return problem.cost.size <= SMALL or repeats or not problem.cost.any()
