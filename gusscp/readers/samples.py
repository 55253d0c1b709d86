"""The bundled samples, which need no network."""

import json
from dataclasses import dataclass
from functools import cache

import pandas as pd

from gusscp.model.errors import InputError
from gusscp.model.instance import Defaults, Instance
from gusscp.model.units import Units
from gusscp.resources import SAMPLE_DATA

LANDING_SAMPLE = "minas-gerais"
ORLIB_EXAMPLE = SAMPLE_DATA / "warehouses.txt"
ILLUSTRATIVE = (
    "Places and populations are real (GeoNames, CC BY 4.0). "
    "Costs, emission factors and existing sites are illustrative."
)


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    story: str
    sites: int
    points: int
    units: Units
    defaults: Defaults


@cache
def list_samples() -> dict[str, Sample]:
    """By name, smallest first. Reads no table."""
    entries = json.loads((SAMPLE_DATA / "samples.json").read_bytes())
    return {
        entry["name"]: Sample(**entry | {"units": Units(**entry["units"]), "defaults": Defaults(**entry["defaults"])})
        for entry in entries
    }


def read_sample(name: str) -> Instance:
    if name not in list_samples():
        raise InputError(f"There is no sample called {name!r}. Choose from {', '.join(list_samples())}.")
    sample = list_samples()[name]
    sites, demand = (
        pd.read_csv(SAMPLE_DATA / name / table, dtype={"id": str}, keep_default_na=False)
        for table in ("sites.csv", "demand.csv")
    )
    return Instance(
        sample.title, sites, demand, None, sample.units, sample.defaults, story=sample.story, notes=(ILLUSTRATIVE,)
    )
