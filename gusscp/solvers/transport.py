"""The best way to serve demand from a given set of sites that have capacities.

At a fixed price of carbon this is a transportation problem. Newton's method finds the price at which two of its
solutions, one over the cap and one under, are both best; a blend of the two meets the cap exactly.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gusscp.model.arrays import Bools, Floats
from gusscp.model.plan import Allocation
from gusscp.model.problem import TOLERANCE
from gusscp.solvers.assignment import ROUNDING, Assignment, assign, totalled
from gusscp.solvers.clock import Clock
from gusscp.solvers.kernels.transport import pack, relieve
from gusscp.solvers.space import Space

WORK_BETWEEN_LOOKS = 50_000_000  # kernel steps between looks at the clock
TIE_BREAK = 1e-12  # of two flows that cost the same, this much of the natural price picks the greener


class Flow(NamedTuple):
    share: Floats  # points × open sites
    cost: float
    emissions: float
    toll: Floats
    overload: float
    stuck: Bools


class Transport:
    """The open sites' columns of the problem, per unit of demand."""

    def __init__(self, space: Space, is_open: Bools, clock: Clock) -> None:
        problem = space.problem
        self.space, self.is_open, self.clock = space, is_open, clock
        self.sites = np.flatnonzero(is_open)
        self.demand, self.capacity = problem.demand, np.minimum(problem.capacity[self.sites], problem.demand.sum())
        per_unit = np.where(self.demand > 0, self.demand, 1.0)[:, None]
        self.cost, self.emissions = (m.take(self.sites, 1) / per_unit for m in (problem.cost, problem.emissions))
        self.barred = np.where(space.usable.take(self.sites, 1), 0.0, np.inf)
        self.fixed_cost, self.fixed_emissions = (
            problem.fixed_cost[is_open].sum(),
            problem.fixed_emissions[is_open].sum(),
        )

    def weight(self, money: float, carbon: float) -> Floats:
        return np.ascontiguousarray(money * self.cost + carbon * self.emissions + self.barred)

    def flow(self, money: float, carbon: float) -> Flow:
        """The flow with the least money × cost + carbon × emissions. Raises TimeoutError if the clock runs out."""
        weight = self.weight(money, carbon)
        points, sites = weight.shape
        flow, nearest = np.zeros((sites, points)), weight.argmin(1)
        flow[nearest, np.arange(points)] = self.demand
        load, toll, stuck = flow.sum(1), np.zeros(sites), np.zeros(sites, bool)
        while not relieve(weight, self.capacity, flow, load, toll, stuck, WORK_BETWEEN_LOOKS):
            if self.clock.expired():
                raise TimeoutError
        cost = self.fixed_cost + np.einsum("ij,ji", flow, self.cost)
        emissions = self.fixed_emissions + np.einsum("ij,ji", flow, self.emissions)
        overload = np.maximum(0, flow.sum(1) - self.capacity * (1 + TOLERANCE)).sum()
        idle = np.flatnonzero(self.demand == 0)
        flow[nearest[idle], idle] = 1.0
        return Flow(flow.T / flow.sum(0)[:, None], float(cost), float(emissions), toll, float(overload), stuck)

    def bound(self, money: float, carbon: float, toll: Floats) -> float:
        """A proof from the tolls that no flow has a lower weighted total, whatever rounding did to the search."""
        paid = ((self.weight(money, carbon) + toll).min(1) * self.demand).sum()
        paid += money * self.fixed_cost + carbon * self.fixed_emissions
        return float(paid * (1 - ROUNDING) - (toll * self.capacity).sum() * (1 + ROUNDING))

    def assignment(self, share: Floats, toll: Floats, bound: float, price: float = 0.0) -> Assignment:
        point, column = np.nonzero(share)
        tolls = np.zeros(len(self.is_open))
        tolls[self.sites] = toll
        served = totalled(self.space.problem, Allocation(self.is_open, point, self.sites[column], share[point, column]))
        return replace(served, bound=bound, price=price, toll=tolls)


def assign_within_capacity(space: Space, is_open: Bools, clock: Clock) -> Assignment:
    """Like `assign`, which it starts from. If the clock runs out, the answer is a miss that proves nothing."""
    problem = space.problem
    free = assign(space, is_open)
    total, points = problem.demand.sum(), len(problem.demand)
    if (short := total - problem.capacity[is_open].sum() * (1 + TOLERANCE)) > 0:
        return replace(free, unserved=free.unserved + points * short / total, bound=math.inf)
    load = np.bincount(free.site, problem.demand[free.point] * free.share, len(is_open))
    if free.unserved or (load <= problem.capacity * (1 + TOLERANCE)).all():
        return free
    try:
        found = _priced(Transport(space, is_open, clock))
    except TimeoutError:
        return replace(free, unserved=points)
    return replace(found, bound=max(found.bound, free.bound))


def bound_at_price(space: Space, is_open: Bools, price: float, clock: Clock) -> float:
    """What these sites cost at least, from one flow instead of the several that an assignment takes."""
    transport = Transport(space, is_open, clock)
    if np.isinf(transport.barred).all(1).any():
        return math.inf
    try:
        flow = transport.flow(1, price)
    except TimeoutError:
        return 0.0
    return math.inf if flow.overload else flow.cost + (price and price * (flow.emissions - space.problem.cap))


def _priced(transport: Transport) -> Assignment:
    space, demand = transport.space, transport.demand
    cap = space.problem.cap
    over = transport.flow(1, TIE_BREAK * space.natural_price)
    if over.overload:
        # Hall's condition: some points can use only sites that together hold less than those points need.
        confined = np.isinf(transport.barred[:, ~over.stuck]).all(1)
        proven = demand[confined].sum() > transport.capacity[over.stuck].sum() * (1 + TOLERANCE)
        toll = over.toll + over.stuck * space.cost_ceiling / demand.sum()
        miss = transport.assignment(over.share, toll, math.inf if proven else 0.0)
        return replace(miss, unserved=len(demand) * over.overload / demand.sum())
    if over.emissions <= space.limit:
        return transport.assignment(over.share, over.toll, transport.bound(1, 0, over.toll))
    under = transport.flow(0, 1)
    if under.overload or under.emissions > space.limit:
        proven = transport.bound(0, 1, under.toll) > space.limit
        return transport.assignment((over if under.overload else under).share, over.toll, math.inf if proven else 0.0)

    for _ in range(50):
        price = max(0.0, (under.cost - over.cost) / (over.emissions - under.emissions))
        flow = transport.flow(1, price)
        worth = under.cost + price * under.emissions
        if flow.overload or flow.cost + price * flow.emissions >= worth * (1 - 1e-13):
            break
        over, under = (flow, under) if flow.emissions > space.limit else (over, flow)
    part = max(0.0, (cap - under.emissions) / (over.emissions - under.emissions))
    bound = transport.bound(1, price, flow.toll) - price * cap * (1 + ROUNDING)
    return transport.assignment(part * over.share + (1 - part) * under.share, flow.toll, bound, price)


def pack_whole(space: Space, split: Assignment) -> Assignment:
    """A quick try at serving every point whole, guided by the split answer's prices. It may miss."""
    if len(split.point) == len(space.problem.demand):
        return split
    transport = Transport(space, split.is_open, Clock())
    toll = np.zeros(len(transport.sites)) if split.toll is None else split.toll[transport.sites]
    order = np.argsort(-transport.demand, kind="stable")
    for price in (split.price, 2 * split.price + 0.1 * space.natural_price, 100 * (split.price + space.natural_price)):
        choice = pack(transport.weight(1, price), toll, transport.demand, transport.capacity, order)
        if (choice >= 0).all():
            whole = transport.assignment(np.eye(len(toll))[choice], toll, split.bound, split.price)
            if whole.feasible(space):
                return whole
    return replace(split, unserved=1.0)
