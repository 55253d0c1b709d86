"""The data of a study: sites, demand points and the travel between them."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gusscp.model.arrays import Floats
from gusscp.model.units import Units

STATUSES = ("candidate", "existing", "required", "excluded")
# Each column with the value that it holds when the user gave none. NaN means "take the scenario's".
SITE_COLUMNS: dict[str, str | float] = {
    "id": "",
    "name": "",
    "lat": np.nan,
    "lon": np.nan,
    "fixed_cost": np.nan,
    "alpha": np.nan,
    "fixed_emissions": 0.0,
    "capacity": np.nan,
    "status": "candidate",
}
DEMAND_COLUMNS: dict[str, str | float] = {
    "id": "",
    "name": "",
    "lat": np.nan,
    "lon": np.nan,
    "demand": 1.0,
    "group": "",
}


@dataclass(frozen=True, eq=False)
class Travel:
    """Matrices with a row for each demand point and a column for each site, in the order of the tables."""

    distance: Floats  # NaN: the pair cannot be used
    unit_cost: Floats | None = None  # per unit of demand; NaN or None: travel cost × distance
    beta: Floats | None = None  # NaN or None: the scenario's β


@dataclass(frozen=True)
class Defaults:
    """What a scenario takes where it names no value of its own."""

    alpha: float = 0.0
    beta: float = 0.0
    travel_cost: float = 1.0
    detour: float = 1.0
    own_capacities: bool = True
    suggested_cap: float | None = None  # where the dashboard starts; never applied unasked elsewhere


@dataclass(frozen=True, eq=False)
class Instance:
    """Checked data. The tables always have every column of SITE_COLUMNS and DEMAND_COLUMNS; do not change them."""

    name: str
    sites: pd.DataFrame
    demand: pd.DataFrame
    travel: Travel | None = None  # None: great-circle distances between the coordinates
    units: Units = field(default_factory=Units)
    defaults: Defaults = field(default_factory=Defaults)
    schematic: bool = False  # the coordinates are a drawing fitted to the distances, not places on Earth
    story: str = ""
    notes: tuple[str, ...] = ()  # what the reader guessed, ignored or wants to warn of

    def __post_init__(self) -> None:
        object.__setattr__(self, "sites", _completed(self.sites, SITE_COLUMNS))
        object.__setattr__(self, "demand", _completed(self.demand, DEMAND_COLUMNS))

    @property
    def pairs(self) -> int:
        return len(self.sites) * len(self.demand)

    def sites_with(self, status: str) -> tuple[str, ...]:
        return tuple(self.sites["id"][self.sites["status"] == status])


def _completed(table: pd.DataFrame, columns: dict[str, str | float]) -> pd.DataFrame:
    whole = table.reset_index(drop=True).reindex(columns=list(columns))
    whole = whole.astype({name: object if isinstance(blank, str) else float for name, blank in columns.items()})
    whole = whole.fillna(columns).astype({name: str for name, blank in columns.items() if isinstance(blank, str)})
    whole["name"] = whole["name"].where(whole["name"] != "", whole["id"])
    return whole
