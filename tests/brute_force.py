"""Small random problems, and their answers by enumeration, with nothing taken from the solvers."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

from gusscp.model.problem import Problem


def make_problem(cost, emissions, fixed_cost, **rules):
    cost, emissions = np.array(cost, float), np.array(emissions, float)
    points, sites = cost.shape
    fields = {
        "site_ids": tuple(f"s{i}" for i in range(sites)),
        "point_ids": tuple(f"p{j}" for j in range(points)),
        "demand": np.ones(points),
        "fixed_cost": np.array(fixed_cost, float),
        "fixed_emissions": np.zeros(sites),
        "alpha": np.zeros(sites),
        "cost": cost,
        "emissions": emissions,
        "distance": np.ones((points, sites)),
        "required": np.zeros(sites, bool),
        "excluded": np.zeros(sites, bool),
        "capacity": np.full(sites, np.inf),
        "min_sites": 0,
        "max_sites": sites,
    }
    return Problem(**fields | rules)


def random_problem(seed, *, rules=False, capacities=False, whole=False, wild=False, sites=6, points=6):
    """Ties, zeros, unusable pairs and caps at or near the floor. `wild` mixes magnitudes within one problem."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, sites + 1), rng.integers(1, points + 1)
    ties = rng.random() < 0.4

    def values(*shape):
        drawn = rng.integers(0, 4, shape).astype(float) if ties else rng.random(shape)
        drawn *= 10.0 ** rng.integers(-6, 13, shape) if wild else 1
        return drawn * (rng.random(shape) > 0.1) * (rng.random() > 0.12)

    money, carbon = (1, 1) if wild else 10.0 ** rng.integers(-6, 13, 2)
    demand = rng.integers(0, 6, n).astype(float)
    distance = np.where(rng.random((n, m)) < rng.choice([0, 0.2, 0.4]), np.nan, values(n, m))
    route, alpha = ~np.isnan(distance), values(m) * carbon
    travel = np.nan_to_num(distance)
    cost = demand[:, None] * (travel if rng.random() < 0.4 else values(n, m)) * money * route
    emissions = demand[:, None] * (alpha + travel * carbon * (rng.random() > 0.15)) * route
    problem = make_problem(
        cost,
        emissions,
        values(m) * money * 3,
        demand=demand,
        distance=distance,
        alpha=alpha,
        fixed_emissions=values(m) * carbon * (rng.random() < 0.6),
        whole=whole,
    )
    if rules:
        lock, least = rng.random(m), int(rng.integers(0, m + 1) * (rng.random() < 0.4))
        problem = replace(
            problem,
            required=lock < 0.12,
            excluded=lock > 0.88,
            min_sites=least,
            max_sites=int(rng.integers(max(least, 1), m + 1)) if rng.random() < 0.5 else m,
            max_distance=float(np.quantile(travel, 0.85)) if rng.random() < 0.3 else math.inf,
        )
    if capacities:
        capacity = np.ceil(demand.sum() * rng.uniform(0.1, 0.9, m)) * (rng.random(m) > 0.05)
        problem = replace(problem, capacity=np.where(rng.random(m) < 0.15, np.inf, capacity))
    floor = best_cost(problem.swapped())
    if floor is None or rng.random() < 0.15:
        return problem
    return replace(
        problem, cap=math.nextafter(floor, math.inf) * rng.choice([0.99, 1, 1, 1.02, 1.1, 1.3, 2]) * (floor > 0)
    )


def site_sets(problem):
    for bits in itertools.product([False, True], repeat=len(problem.site_ids)):
        is_open = np.array(bits)
        counted = max(1, problem.min_sites) <= is_open.sum() <= problem.max_sites
        if counted and is_open[problem.required].all() and not is_open[problem.excluded].any():
            yield is_open


def best_cost(problem):
    """The least cost of any plan, or None if there is none."""
    return min((cost for y in site_sets(problem) if (cost := cost_with(problem, y)) is not None), default=None)


def cost_with(problem, is_open):
    options = [np.flatnonzero(row & is_open) for row in problem.distance <= problem.max_distance]
    if not all(map(len, options)):
        return None
    if problem.whole:
        return _whole(problem, is_open, options)
    return (_linear if np.isfinite(problem.capacity).any() else _by_prices)(problem, is_open, options)


def _whole(problem, is_open, options):
    choices, points = np.array(list(itertools.product(*options))), np.arange(len(options))
    emissions = problem.fixed_emissions[is_open].sum() + problem.emissions[points, choices].sum(1)
    allowed = emissions <= problem.cap * (1 + 1e-15)
    for site in np.flatnonzero(is_open):
        allowed &= (choices == site) @ problem.demand <= problem.capacity[site]
    costs = problem.cost[points, choices[allowed]].sum(1)
    return float(problem.fixed_cost[is_open].sum() + costs.min()) if len(costs) else None


def _by_prices(problem, is_open, options):
    """The linear programme's dual in exact fractions: its best price is 0 or makes some point indifferent."""
    pairs = [
        [(Fraction(problem.cost[j, i]), Fraction(problem.emissions[j, i])) for i in row]
        for j, row in enumerate(options)
    ]
    fixed = sum(map(Fraction, problem.fixed_cost[is_open]))
    if problem.cap == math.inf:
        return float(fixed + sum(min(row)[0] for row in pairs))
    room = Fraction(problem.cap) - sum(map(Fraction, problem.fixed_emissions[is_open]))
    if sum(min(e for _, e in row) for row in pairs) > room:
        return None
    prices = {0} | {(c2 - c1) / (e1 - e2) for row in pairs for c1, e1 in row for c2, e2 in row if c2 > c1 and e2 < e1}
    return float(
        fixed + max(sum(min(c + price * e for c, e in row) for row in pairs) - price * room for price in prices)
    )


def _linear(problem, is_open, options):
    if problem.capacity[is_open].sum() < problem.demand.sum():
        return None
    point, site = np.array([(j, i) for j, row in enumerate(options) for i in row]).T
    limited = np.flatnonzero(np.isfinite(problem.capacity))
    rows, limits = (site == limited[:, None]) * problem.demand[point], problem.capacity[limited]
    if problem.cap < math.inf:
        size = max(problem.emissions.max(), problem.fixed_emissions.max()) or 1
        rows = np.vstack([rows, problem.emissions[point, site] / size])
        limits = np.append(limits, (problem.cap - problem.fixed_emissions[is_open].sum()) / size)
    served, size = point == np.arange(len(options))[:, None], problem.cost.max() or 1
    found = linprog(problem.cost[point, site] / size, rows, limits, served, np.ones(len(options)))
    return float(problem.fixed_cost[is_open].sum() + found.fun * size) if found.status == 0 else None
