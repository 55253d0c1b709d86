"""A solver's proposal, and the audit that turns it into a plan."""

from dataclasses import dataclass

import numpy as np

from gusscp.model.arrays import Bools, Floats, Ints
from gusscp.model.errors import AuditError
from gusscp.model.problem import TOLERANCE, Problem

AUDIT_TOLERANCE = 10 * TOLERANCE


@dataclass(frozen=True, eq=False)
class Allocation:
    """Which sites open, and one row for each (demand point, site) that is served. Sites and points are positions."""

    is_open: Bools
    point: Ints
    site: Ints
    share: Floats


@dataclass(frozen=True, eq=False)
class Plan(Allocation):
    """An allocation that has passed the audit, with the audit's figures. Only `audit` makes one."""

    site_ids: tuple[str, ...]
    point_ids: tuple[str, ...]
    # One value for each row.
    volume: Floats
    distance: Floats
    row_cost: Floats
    row_emissions: Floats
    row_service_emissions: Floats  # the part of those that α causes
    # One value for each site, 0 where it is closed.
    site_fixed_cost: Floats
    site_fixed_emissions: Floats

    @property
    def open_sites(self) -> tuple[str, ...]:
        return tuple(self.site_ids[site] for site in np.flatnonzero(self.is_open))

    @property
    def assignments(self) -> list[dict[str, str | float]]:
        rows = zip(self.point.tolist(), self.site.tolist(), self.share.tolist(), strict=True)
        return [{"demand_point": self.point_ids[j], "site": self.site_ids[i], "share": share} for j, i, share in rows]

    @property
    def fixed_cost(self) -> float:
        return float(self.site_fixed_cost.sum())

    @property
    def travel_cost(self) -> float:
        return float(self.row_cost.sum())

    @property
    def cost(self) -> float:
        return self.fixed_cost + self.travel_cost

    @property
    def fixed_emissions(self) -> float:
        return float(self.site_fixed_emissions.sum())

    @property
    def emissions(self) -> float:
        return self.fixed_emissions + float(self.row_emissions.sum())


def audit(problem: Problem, allocation: Allocation) -> Plan:
    """Check an allocation against every rule and add up its totals. Raises AuditError at the first rule it breaks."""
    points, sites = problem.cost.shape
    is_open, point, site, share = allocation.is_open, allocation.point, allocation.site, allocation.share
    _require(is_open.shape == (sites,) and point.shape == site.shape == share.shape, "it does not fit the data")
    _require(((point >= 0) & (point < points) & (site >= 0) & (site < sites)).all(), "it names an unknown place")
    order = np.lexsort((site, point))
    point, site, share = point[order], site[order], share[order]
    volume, distance = problem.demand[point] * share, problem.distance[point, site]
    plan = Plan(
        is_open=is_open.copy(),
        point=point,
        site=site,
        share=share,
        site_ids=problem.site_ids,
        point_ids=problem.point_ids,
        volume=volume,
        distance=distance,
        row_cost=problem.cost[point, site] * share,
        row_emissions=problem.emissions[point, site] * share,
        row_service_emissions=problem.alpha[site] * volume,
        site_fixed_cost=problem.fixed_cost * is_open,
        site_fixed_emissions=problem.fixed_emissions * is_open,
    )
    leeway = 1 + AUDIT_TOLERANCE
    _require((share > 0).all(), "a share is not positive")
    _require((abs(np.bincount(point, share, points) - 1) <= 1e-9).all(), "a demand point is not served in full")
    _require(is_open[site].all(), "a closed site serves demand")
    _require(not problem.whole or len(point) == points, "a demand point is split")
    _require(problem.min_sites <= is_open.sum() <= problem.max_sites, "the number of sites is out of range")
    _require(is_open[problem.required].all(), "a required site is closed")
    _require(not is_open[problem.excluded].any(), "an excluded site is open")
    _require((distance <= problem.max_distance).all(), "a trip is too long or has no route")
    _require((np.bincount(site, volume, sites) <= problem.capacity * leeway).all(), "a site is over its capacity")
    _require(plan.emissions <= problem.cap * leeway, "emissions are over the cap")
    _require(plan.cost <= problem.budget * leeway, "the cost is over the budget")
    return plan


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise AuditError(f"The plan failed its audit: {otherwise}.")
