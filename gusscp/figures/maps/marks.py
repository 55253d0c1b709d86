"""The steps that every map shares: a frame for its tables, marks for their rows, and notes on what is left out."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from gusscp.figures.maps.frame import Frame, fitted
from gusscp.figures.maps.legend import LegendEntry
from gusscp.figures.maps.scene import Dots, Marker, Scene, Site
from gusscp.figures.theme import WHITE
from gusscp.model.arrays import Floats, Ints
from gusscp.model.units import counted

MOST_TOOLTIPS = 2000
MOST_DOTS = 30_000
SMALLEST_DOT = 1.1
NOTHING_TO_DRAW = Scene(None, notes=("There is no map, because no site or demand point has coordinates.",))


def frame_for(tables: Sequence[pd.DataFrame], width: int, height: int) -> Frame | None:
    lon_lat = np.vstack([table[["lon", "lat"]].to_numpy(float)[located(table)] for table in tables])
    return fitted(lon_lat[:, 0], lon_lat[:, 1], width, height) if len(lon_lat) else None


def located(table: pd.DataFrame) -> Ints:
    return np.flatnonzero(np.isfinite(table["lon"].to_numpy(float) + table["lat"].to_numpy(float)))


def positions(table: pd.DataFrame, frame: Frame) -> Floats:
    return frame.placed(table["lon"].to_numpy(float), table["lat"].to_numpy(float))


def site_marks(sites: pd.DataFrame, frame: Frame, look: Callable[[int], tuple[Marker, str, bool]]) -> dict[int, Site]:
    """The sites that have coordinates, by row. `look` gives a row's marker, its tooltip and whether it is ringed."""
    ids, names, places = sites["id"].tolist(), sites["name"].tolist(), positions(sites, frame).tolist()
    marks = {}
    for row in located(sites).tolist():
        marker, detail, ringed = look(row)
        (lon, lat), tip = places[row], f"{names[row]}\n{detail}"
        marks[row] = Site(ids[row], names[row], lon, lat, marker, tip, ringed)
    return marks


def demand_dots(points: pd.DataFrame, frame: Frame, colours: Sequence[str], detail: Callable[[int], str]) -> Dots:
    """Dots grow with the square root of demand, from the least visible size. `colours` and `detail` go by row."""
    demand, names, rows = points["demand"].to_numpy(float), points["name"].tolist(), located(points)
    rows = rows[np.argsort(-demand[rows], kind="stable")][:MOST_DOTS]
    relative = demand[rows] / (demand[rows].max(initial=0) or 1)
    # However even the demand, the dots together cover only a small share of the map.
    largest = min(22.0, np.sqrt(0.02 * frame.width * frame.height / np.pi / max(relative.sum(), 1)))
    smallest = float(np.clip(30 / np.sqrt(len(rows) + 1), SMALLEST_DOT, 3))
    if len(rows) and relative.min() > 0.5:
        largest = min(largest, 7.0)
    return Dots(
        positions(points, frame)[rows],
        smallest + max(0.0, largest - smallest) * np.sqrt(relative),
        [colours[row] for row in rows.tolist()],
        [f"{names[row]}\n{detail(row)}" for row in rows[:MOST_TOOLTIPS].tolist()],
    )


def marker_keys(sites: Sequence[Site], labels: dict[Marker, str]) -> list[LegendEntry]:
    """An entry for each of these markers that the map uses."""
    used = {site.marker for site in sites}
    return [
        LegendEntry(
            label,
            (marker.edge if marker.fill == WHITE else marker.fill,),
            "ring" if marker.fill == WHITE else "dot",
            2 * marker.radius + (2 if marker.fill == WHITE else 0),
            marker.sign,
            marker.sign_colour,
        )
        for marker, label in labels.items()
        if marker in used
    ]


def drawing_notes(sites: pd.DataFrame, points: pd.DataFrame, schematic: bool) -> list[str]:
    notes = (
        ["Schematic layout: positions are fitted to the distances and are not places on Earth."] if schematic else []
    )
    tables = {"site": sites, "demand point": points}
    if missing := [
        counted(count, noun) for noun, table in tables.items() if (count := len(table) - len(located(table)))
    ]:
        notes.append(f"Not drawn, for lack of coordinates: {' and '.join(missing)}.")
    if (count := len(located(points))) > MOST_DOTS:
        notes.append(f"Only the {MOST_DOTS:,} largest of {count:,} demand points are drawn.")
    return notes
