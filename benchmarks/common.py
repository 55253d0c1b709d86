"""The benchmarks' cases, their memory gauge and their tables."""

import os
import resource
import sys
from dataclasses import replace
from pathlib import Path

import gusscp
from gusscp.model.instance import Instance

_FILES = {
    "capa-14M": ("orlib/capa.txt", 14e6),
    "capa-10M": ("orlib/capa.txt", 10e6),
    "capb-12M": ("orlib/capb.txt", 12e6),
    "capc-11M": ("orlib/capc.txt", 11e6),
    "mo1": ("kratica/mo1.txt", None),
    "mo1-1600": ("kratica/mo1.txt", 1600),
    "mp1": ("kratica/mp1.txt", None),
}
_REGION_CAPS = {"poland": 1e6, "brazil": 13e6, "united-states": 14.5e6}
_REGIONAL = gusscp.Scenario(beta=0.00087, travel_cost=1.2, detour=1.2)
SPEED_CASES = (*_FILES, "poland")


def case(name: str) -> tuple[Instance, gusscp.Scenario]:
    data = Path(os.environ.get("GUSSCP_TEST_DATA") or sys.exit("Set GUSSCP_TEST_DATA: see docs/benchmarks.md."))
    if name in _FILES:
        path, cap = _FILES[name]
        return gusscp.read(data / path), gusscp.Scenario(alpha=1, beta=2, cap=cap)
    tables = {role: data / "regions" / name / f"{role}.csv" for role in ("sites", "demand")}
    return gusscp.read(**tables), replace(_REGIONAL, cap=_REGION_CAPS[name])


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
