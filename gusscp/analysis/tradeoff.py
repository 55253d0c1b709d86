"""What a frontier says: the cost of each tonne avoided, the plan a carbon price picks, and which sites last."""

from itertools import pairwise

import numpy as np
import pandas as pd

from gusscp.model.plan import Plan
from gusscp.model.result import Result
from gusscp.model.study import Frontier, Study


def matching_frontier(study: Study) -> Frontier | None:
    """The study's frontier, if it has points and rests on the data, factors and rules of the current run."""
    run, frontier = study.current, study.frontier
    if not run or not frontier or not frontier.points or frontier.question.instance is not run.question.instance:
        return None
    traced, solved = (
        each.scenario.uncapped().with_defaults(each.instance) for each in (frontier.question, run.question)
    )
    return frontier if traced == solved else None


def cheapest_known(study: Study) -> Result | None:
    """The current run's question answered with no cap, if the frontier holds that answer."""
    frontier = matching_frontier(study)
    return frontier.points[0] if frontier and frontier.points[0].cap is None else None


def frontier_plans(frontier: Frontier) -> list[Plan]:
    return [point.plan for point in frontier.points if point.plan]


def cost_per_tonne(frontier: Frontier) -> list[float | None]:
    """For each point, the extra cost per tonne avoided on moving to it from the one before; None for the cheapest."""
    plans = frontier_plans(frontier)
    steps = [
        (greener.cost - cheaper.cost) / avoided if (avoided := cheaper.emissions - greener.emissions) > 0 else None
        for cheaper, greener in pairwise(plans)
    ]
    return [None, *steps][: len(plans)]


def price_pick(frontier: Frontier, carbon_price: float) -> int | None:
    """The position of the point with the least cost + price × emissions, the greener on a tie; None without points.

    The frontier is not convex, so no price picks some points. A plan between two points may do better than either.
    """
    charged = np.array([plan.cost + carbon_price * plan.emissions for plan in frontier_plans(frontier)])
    return int(np.flatnonzero(charged <= charged.min() * (1 + 1e-12))[-1]) if len(charged) else None


def sites_along(frontier: Frontier) -> pd.DataFrame:
    """Whether each site is open at each point: a row for every site that ever is, indexed by id and name.

    Sites open throughout come first, then the others from the cheap end to the green end.
    """
    sites, plans = frontier.question.instance.sites, frontier_plans(frontier)
    is_open = np.array([plan.is_open for plan in plans], bool).reshape(len(plans), len(sites)).T
    ever = np.flatnonzero(is_open.any(axis=1))
    middle = is_open[ever] @ np.arange(len(plans)) / is_open[ever].sum(axis=1)
    order = ever[np.lexsort((middle, ~is_open[ever].all(axis=1)))]
    return pd.DataFrame(is_open[order], pd.MultiIndex.from_frame(sites[["id", "name"]].iloc[order]))


def always_open(frontier: Frontier) -> dict[str, str]:
    """The names, by id, of the sites that every point opens."""
    along = sites_along(frontier)
    return dict(along.index[along.all(axis=1)].tolist())
