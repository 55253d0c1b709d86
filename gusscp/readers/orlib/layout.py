"""A drawing of places that are known only by the distances between them."""

import numpy as np
from scipy.spatial.distance import cdist

from gusscp.model.arrays import Floats

_MOST_ANCHORS = 200  # the drawing is fitted to this many places of each kind; the rest are placed against them
_FITTING_ROUNDS = 80
_PLACING_ROUNDS = 12


def schematic_layout(distance: Floats) -> tuple[Floats, Floats]:
    """Positions within ±1 for the rows and for the columns, by metric unfolding (SMACOF from a spectral start)."""
    rows, columns = (np.linspace(0, size - 1, min(size, _MOST_ANCHORS)).astype(int) for size in distance.shape)
    scale = float(distance.max()) or 1.0
    core = distance[np.ix_(rows, columns)] / scale
    points, sites = _start(core)
    for _ in range(_FITTING_ROUNDS):
        points = _moved(points, sites, core)
        sites = _moved(sites, points, core.T)
    all_points = _placed(sites, distance[:, columns] / scale)
    all_sites = _placed(points, distance[rows].T / scale)
    all_points[rows], all_sites[columns] = points, sites
    both = np.vstack([all_points, all_sites])
    both -= (both.max(axis=0) + both.min(axis=0)) / 2
    both /= np.abs(both).max() or 1.0
    return both[: len(all_points)], both[len(all_points) :]


def _start(distance: Floats) -> tuple[Floats, Floats]:
    squared = distance**2
    products = (squared.mean(axis=0) + squared.mean(axis=1)[:, None] - squared.mean() - squared) / 2
    left, _, right = np.linalg.svd(products, full_matrices=False)
    points, sites = (_nudges(size) for size in distance.shape)
    for positions, axes in ((points, left[:, :2]), (sites, right[:2].T)):
        positions[:, : axes.shape[1]] += axes * np.sqrt(len(axes)) * distance.mean() / 2
    return points, sites


def _nudges(count: int) -> Floats:
    """Places that start on the same spot would never move apart."""
    return np.random.default_rng(count).normal(0, 0.01, (count, 2))


def _placed(anchors: Floats, distance: Floats) -> Floats:
    positions = anchors[distance.argmin(axis=1)] + _nudges(len(distance))
    for _ in range(_PLACING_ROUNDS):
        positions = _moved(positions, anchors, distance)
    return positions


def _moved(positions: Floats, anchors: Floats, distance: Floats) -> Floats:
    """One majorisation step: each place goes to the mean of the spots where its anchors would have it."""
    stretch = distance / np.maximum(cdist(positions, anchors), 1e-9)
    return anchors.mean(axis=0) + (positions * stretch.sum(axis=1)[:, None] - stretch @ anchors) / len(anchors)
