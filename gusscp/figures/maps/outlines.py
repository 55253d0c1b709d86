"""The bundled coasts, borders and lakes (Natural Earth, public domain), cut and simplified to suit one view."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from gusscp.figures.maps.frame import Frame
from gusscp.model.arrays import Floats, Ints

FILE = Path(__file__).with_name("outlines.npz")
KINDS = ("land", "lake", "state")
DEGREES_PER_STEP = 0.002
REACH = 3.0  # outlines cover this many times the view each way, which leaves room to pan
SMALLEST_PIXELS = 3.0


@dataclass(frozen=True, eq=False)
class Outlines:
    """Rows of (lon, lat). `sea` is the rectangle that the others were cut to."""

    sea: Floats
    land: list[Floats]
    lakes: list[Floats]
    states: list[Floats]


@dataclass(frozen=True, eq=False)
class _World:
    kinds: Ints
    starts: Ints
    positions: Floats
    tolerance: Floats  # in degrees: leaving a vertex out moves its line by about this much
    low: Floats
    high: Floats


@lru_cache(maxsize=16)
def outlines(frame: Frame) -> Outlines:
    world, (west, south, east, north) = _world(), frame.window(REACH)
    pixel = math.cos(math.radians(frame.lat)) / frame.pixels_per_degree
    view = np.reshape(frame.window(1.15), (2, 2))
    visible = (world.high - world.low).max(axis=1) > SMALLEST_PIXELS * pixel
    found: dict[str, list[Floats]] = {kind: [] for kind in KINDS}
    for turn in (-360, 0, 360):
        near = (world.low <= [east - turn, north]).all(axis=1) & (world.high >= [west - turn, south]).all(axis=1)
        for shape in np.flatnonzero(near & (visible | (world.kinds == KINDS.index("state")))):
            rows, kind = slice(*world.starts[shape : shape + 2]), KINDS[world.kinds[shape]]
            line = world.positions[rows] + [turn, 0]
            in_view = ((line >= view[0]) & (line <= view[1])).all(axis=1)
            line = line[world.tolerance[rows] >= np.where(in_view, 0.7, 3.0) * pixel]
            if kind == "state":
                found[kind].append(line)
                continue
            for axis, limit, sign in ((0, west, 1), (0, east, -1), (1, south, 1), (1, north, -1)):
                line = _cut(line, sign * (line[:, axis] - limit))
            if len(line) > 3:
                found[kind].append(line)
    return Outlines(np.array([[west, south], [east, south], [east, north], [west, north]]), *found.values())


@cache
def _world() -> _World:
    with np.load(FILE) as stored:
        positions = np.cumsum(stored["moves"], axis=1).T * DEGREES_PER_STEP
        starts = np.append(0, np.cumsum(stored["sizes"]))
        low, high = np.minimum.reduceat(positions, starts[:-1]), np.maximum.reduceat(positions, starts[:-1])
        return _World(stored["kinds"], starts, positions, DEGREES_PER_STEP * 2.0 ** stored["detail"], low, high)


def _cut(ring: Floats, depth: Floats) -> Floats:
    """The part of a ring where `depth` is not negative: one pass of Sutherland and Hodgman's clipping."""
    inside = depth >= 0
    if inside.all():
        return ring
    crosses = inside != np.roll(inside, -1)
    along = depth / np.where(crosses, depth - np.roll(depth, -1), 1)
    crossing = ring + along[:, None] * (np.roll(ring, -1, axis=0) - ring)
    return np.stack([ring, crossing], axis=1)[np.column_stack([inside, crosses])]
