"""A plan as tables with units in their headers: the one source for the page, CSV, the workbook and the briefing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gusscp.analysis.access import EVERYONE, access, access_by_group
from gusscp.analysis.summary import site_rules, verdict
from gusscp.analysis.tradeoff import cost_per_tonne, frontier_plans
from gusscp.model.study import Frontier, Run, plan_of
from gusscp.model.units import EMISSIONS_UNIT, number, tonnes


@dataclass(frozen=True)
class Measure:
    value: float
    unit: str
    write: Callable[[float], str]

    def __str__(self) -> str:
        return self.write(self.value)


def headed(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def measures(run: Run) -> dict[str, Measure]:
    """The figures that describe a plan, by label."""
    plan, units, trips = plan_of(run), run.question.instance.units, access(run)
    return {
        "Total cost": Measure(plan.cost, units.currency, units.money),
        "Fixed cost": Measure(plan.fixed_cost, units.currency, units.money),
        "Travel cost": Measure(plan.travel_cost, units.currency, units.money),
        "Emissions": Measure(plan.emissions, EMISSIONS_UNIT, tonnes),
        "Sites open": Measure(int(plan.is_open.sum()), "", number),
        "Mean trip": Measure(trips.mean, units.distance, units.trip),
        "90th percentile trip": Measure(trips.p90, units.distance, units.trip),
        "Longest trip": Measure(trips.longest, units.distance, units.trip),
    }


def site_table(run: Run, *, closed: bool = False) -> pd.DataFrame:
    """The open sites, busiest first, then the closed ones if asked for. The index is the position in the data."""
    plan, instance, scenario = plan_of(run), run.question.instance, run.question.scenario
    sites, units = instance.sites, instance.units

    def total(values: np.ndarray | None) -> np.ndarray:
        return np.bincount(plan.site, values, len(sites))

    served = total(plan.volume)
    longest = np.full(len(sites), np.nan)
    np.fmax.at(longest, plan.site[plan.volume > 0], plan.distance[plan.volume > 0])
    own = sites["capacity"] if scenario.with_defaults(instance).own_capacities else sites["capacity"] * np.nan
    capacity = own if scenario.capacity is None else own.fillna(scenario.capacity)
    columns = {
        "Id": sites["id"],
        "Site": sites["name"],
        "Decision": _decisions(sites["status"].to_numpy() == "existing", plan.is_open),
        "Rule": rules if (rules := site_rules(instance, scenario)).ne("").any() else None,
        "Places served": total(None),
        headed("Demand served", units.demand): served,
        headed("Capacity", units.demand): capacity if capacity.notna().any() else None,
        headed("Mean trip", units.distance): total(plan.volume * plan.distance) / np.where(served > 0, served, np.nan),
        headed("Longest trip", units.distance): longest,
        headed("Fixed cost", units.currency): plan.site_fixed_cost,
        headed("Travel cost", units.currency): total(plan.row_cost),
        headed("Emissions", EMISSIONS_UNIT): plan.site_fixed_emissions + total(plan.row_emissions),
    }
    order = np.lexsort((-served, ~plan.is_open))
    return _table(columns).iloc[order if closed else order[: plan.is_open.sum()]]


def assignment_table(run: Run) -> pd.DataFrame:
    """A row for each demand point and the site that serves it, in the plan's order; a split point has several."""
    plan, instance = plan_of(run), run.question.instance
    points = instance.demand.iloc[plan.point].reset_index(drop=True)
    sites, units = instance.sites.iloc[plan.site].reset_index(drop=True), instance.units
    return _table(
        {
            "Place id": points["id"],
            "Place": points["name"],
            "Group": points["group"] if points["group"].ne("").any() else None,
            "Site id": sites["id"],
            "Site": sites["name"],
            "Share (%)": 100 * plan.share,
            headed("Demand", units.demand): plan.volume,
            headed("Trip", units.distance): plan.distance,
            headed("Travel cost", units.currency): plan.row_cost,
            headed("Emissions", EMISSIONS_UNIT): plan.row_emissions,
        }
    )


def access_table(run: Run, within: float | None = None) -> pd.DataFrame:
    """All demand first, then each group; with `within`, also the share of demand that travels no further."""
    units = run.question.instance.units
    names, groups = zip((EVERYONE, access(run)), *access_by_group(run).items(), strict=True)
    columns = {
        "Group": names,
        headed("Demand", units.demand): [group.demand for group in groups],
        headed("Mean trip", units.distance): [group.mean for group in groups],
        headed("90th percentile", units.distance): [group.p90 for group in groups],
        headed("Longest trip", units.distance): [group.longest for group in groups],
    }
    if within is not None:
        columns[f"Within {units.trip(within)} (%)"] = [100 * group.within(within) for group in groups]
    return pd.DataFrame(columns)


def frontier_table(frontier: Frontier) -> pd.DataFrame:
    """A row for each point, cheapest first. Plans are numbered from 1."""
    plans, currency = frontier_plans(frontier), frontier.question.instance.units.currency
    return pd.DataFrame(
        {
            "Plan": range(1, len(plans) + 1),
            headed("Cost", currency): [plan.cost for plan in plans],
            headed("Emissions", EMISSIONS_UNIT): [plan.emissions for plan in plans],
            "Sites open": [int(plan.is_open.sum()) for plan in plans],
            headed("Cost per tonne avoided", currency): np.array(cost_per_tonne(frontier), float),
            "How sure": [verdict(point) for point in frontier.points],
        }
    )


def _decisions(existing: np.ndarray, is_open: np.ndarray) -> np.ndarray:
    return np.where(existing, np.where(is_open, "Keep open", "Close"), np.where(is_open, "Open", "Not chosen"))


def _table(columns: dict[str, object]) -> pd.DataFrame:
    return pd.DataFrame({header: values for header, values in columns.items() if values is not None})
