"""The eleven-row experiment of Santibanez-Gonzalez, Luna and Mateus (ICEIS 2011), run on the published files.

The paper does not say how it derived its instances, and its printed costs cannot come from OR-Library's files. This
is the same experiment on different numbers: only the gaps can be compared.
"""

from collections.abc import Callable
from dataclasses import replace
from statistics import mean
from typing import NamedTuple

import pandas as pd

from gusscp.analysis.solving import answer
from gusscp.model.instance import Instance
from gusscp.model.scenario import Scenario
from gusscp.model.settings import Settings
from gusscp.model.study import Question
from gusscp.solvers.clock import Clock

RUNS = 5


class PrintedRow(NamedTuple):
    fixed_cost: int
    cap: int
    optimum: int
    ga: int


PRINTED = (
    PrintedRow(25_000, 10_000_000, 1_746_347, 1_775_425),
    PrintedRow(17_500, 10_000_000, 1_727_848, 1_731_842),
    PrintedRow(12_500, 10_000_000, 1_700_236, 1_700_841),
    PrintedRow(25_000, 5_000_000, 1_746_348, 1_775_425),
    PrintedRow(25_000, 3_200_000, 1_953_224, 1_953_224),
    PrintedRow(17_500, 3_200_000, 1_840_724, 1_840_724),
    PrintedRow(12_500, 3_200_000, 1_765_724, 1_765_724),
    PrintedRow(7_500, 3_200_000, 1_690_724, 1_690_724),
    PrintedRow(7_500, 3_300_000, 1_663_018, 1_684_578),
    PrintedRow(12_500, 3_300_000, 1_700_236, 1_765_723),
    PrintedRow(17_500, 3_300_000, 1_730_236, 1_773_011),
)


def fits_experiment(instance: Instance) -> bool:
    """cap101 to cap104 differ in their fixed cost alone, so any one of them serves."""
    shape = len(instance.sites), len(instance.demand), instance.demand["demand"].sum()
    return shape == (25, 50, 58_268) and instance.units.distance == "miles"


def experiment_table(ours: pd.DataFrame) -> pd.DataFrame:
    """The printed table beside the rows that have been run so far."""
    printed, ours = pd.DataFrame(PRINTED), ours.reindex(range(len(PRINTED)), columns=["optimum", "ga"]).astype(float)
    table = {"Row": printed.index + 1, "Fixed cost": printed["fixed_cost"], "Cap": printed["cap"]}
    for source, rows in (("Here", ours), ("Paper", printed)):
        table[f"{source}: optimum"], table[f"{source}: GA"] = rows["optimum"], rows["ga"]
        table[f"{source}: gap (%)"] = (100 * (rows["ga"] / rows["optimum"] - 1)).clip(lower=0).round(2)
    return pd.DataFrame(table)


def paper_experiment(
    cities: Instance, settings: Settings, clock: Clock, report: Callable[[pd.DataFrame], object]
) -> pd.DataFrame:
    """For each printed row, the proven optimum and the mean cost of five runs of the paper's GA (NaN if none)."""
    rows = []
    for printed in PRINTED:
        fixed_cost = (cities.sites["fixed_cost"] > 0) * float(printed.fixed_cost)
        instance = replace(cities, sites=cities.sites.assign(fixed_cost=fixed_cost))
        scenario = Scenario(alpha=1, beta=2, cap=printed.cap)
        exact = answer(Question(instance, scenario, Settings(gap=1e-7)), clock)
        tries = [replace(settings, solver="paper-ga", seed=(settings.seed + run) % 2**63) for run in range(RUNS)]
        plans = [answer(Question(instance, scenario, each), clock).plan for each in tries]
        if clock.expired():
            break
        costs = [plan.cost for plan in plans if plan]
        optimum = exact.plan.cost if exact.plan and exact.status == "optimal" else float("nan")
        rows.append({"optimum": optimum, "ga": mean(costs) if costs else float("nan")})
        report(pd.DataFrame(rows))
    return pd.DataFrame(rows, columns=["optimum", "ga"])
