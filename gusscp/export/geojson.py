"""A plan as GeoJSON (RFC 7946): its sites, its demand points and a line for each assignment."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from gusscp.analysis.access import main_sites, point_trips
from gusscp.analysis.summary import site_rules
from gusscp.model.study import Run, plan_of
from gusscp.model.units import EMISSIONS_UNIT

Position = list[float]
Geometry = dict[str, Any] | None


def geojson_bytes(run: Run) -> bytes:
    """Property names are plain, for a GIS; their units are in the collection's `units` member."""
    plan, instance = plan_of(run), run.question.instance
    sites, points, count = instance.sites, instance.demand, len(instance.sites)
    site_at, point_at = (_positions(table, instance.schematic) for table in (sites, points))
    site_rows = sites[["id", "name", "status"]].assign(
        rule=site_rules(instance, run.question.scenario),
        open=plan.is_open,
        demand=np.bincount(plan.site, plan.volume, count),
        cost=plan.site_fixed_cost + np.bincount(plan.site, plan.row_cost, count),
        emissions=plan.site_fixed_emissions + np.bincount(plan.site, plan.row_emissions, count),
    )
    point_rows = points[["id", "name", "group", "demand"]].assign(
        site=sites["id"].to_numpy()[main_sites(plan)], distance=point_trips(plan)
    )
    line_rows = pd.DataFrame(plan.assignments).assign(
        demand=plan.volume, distance=plan.distance, cost=plan.row_cost, emissions=plan.row_emissions
    )
    lines = [_line(point_at[point], site_at[site]) for point, site in zip(plan.point, plan.site, strict=True)]
    kinds = (
        ("assignment", line_rows, lines),
        ("demand_point", point_rows, map(_point, point_at)),
        ("site", site_rows, map(_point, site_at)),
    )
    features = [
        {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | row}
        for kind, rows, geometries in kinds
        for row, geometry in zip(rows.to_dict("records"), geometries, strict=True)
    ]
    units = instance.units
    collection = {
        "type": "FeatureCollection",
        "units": {
            "cost": units.currency,
            "demand": units.demand,
            "distance": units.distance,
            "emissions": EMISSIONS_UNIT,
        },
        # Sites and demand points may share an id, and a GIS takes `id` for its key unless a feature has its own.
        "features": [feature | {"id": number} for number, feature in enumerate(features, 1)],
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def _positions(table: pd.DataFrame, schematic: bool) -> list[Position | None]:
    return [
        None if schematic or math.isnan(lon + lat) else [math.remainder(lon, 360), lat]
        for lon, lat in table[["lon", "lat"]].to_numpy().tolist()
    ]


def _point(position: Position | None) -> Geometry:
    return {"type": "Point", "coordinates": position} if position else None


def _line(start: Position | None, end: Position | None) -> Geometry:
    """A line that crosses the 180th meridian is cut in two there."""
    if start is None or end is None:
        return None
    if abs(start[0]) == 180:
        start = [math.copysign(180, end[0]), start[1]]
    if abs(end[0]) == 180:
        end = [math.copysign(180, start[0]), end[1]]
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    lat = start[1] + (end[1] - start[1]) * (edge - start[0]) / (end[0] + 2 * edge - start[0])
    return {"type": "MultiLineString", "coordinates": [[start, [edge, lat]], [[-edge, lat], end]]}
