"""The American cities behind cap41 to cap134, which descend from Kuehn and Hamburger's problem of 1963."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gusscp.model.arrays import Floats
from gusscp.model.geography import great_circle_km
from gusscp.resources import SAMPLE_DATA

_CUSTOMERS = 50
_TOTAL_DEMAND = 58_268
_COST_PER_MILE = 0.025
_LEAST_CORRELATION = 0.9


@dataclass(frozen=True, eq=False)
class Cities:
    sites: pd.DataFrame  # name, lat and lon
    customers: pd.DataFrame
    miles: Floats


def recognise_cities(demand: Floats, unit_cost: Floats) -> Cities | None:
    """A unit cost in this family is a site's own freight charge plus a rate for each whole mile to the customer."""
    if len(demand) != _CUSTOMERS or demand.sum() != _TOTAL_DEMAND:
        return None
    miles = (unit_cost - unit_cost.min(axis=0)) / _COST_PER_MILE
    if np.abs(miles - miles.round()).max() > 0.01 or not miles.any():
        return None
    cities = pd.read_csv(SAMPLE_DATA / "kuehn-hamburger-cities.csv", encoding="utf-8")
    cities = cities.assign(name=cities["name"] + ", " + cities["state"])[["name", "lat", "lon"]]
    sites = cities.iloc[unit_cost.argmin(axis=0)].reset_index(drop=True)
    straight = great_circle_km(*(table[axis].to_numpy() for table in (cities, sites) for axis in ("lat", "lon")))
    # With its customers reordered, a file would pass the tests above and get the wrong names.
    if np.corrcoef(straight.ravel(), miles.ravel())[0, 1] < _LEAST_CORRELATION:
        return None
    return Cities(sites, cities, miles.round())
