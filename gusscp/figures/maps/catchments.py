"""Colours for catchments, such that neighbours differ."""

from collections import Counter

import numpy as np
from scipy.spatial import KDTree

from gusscp.figures.theme import PALETTE
from gusscp.model.arrays import Floats, Ints

NEAREST = 7
MOST_PLACES = 5000


def catchment_colours(pixels: Floats, owner: Ints) -> dict[int, str]:
    """A colour for each site in `owner`, given where its marker and its demand points are drawn.

    Two catchments are neighbours when a place of one is among the nearest to a place of the other. Each takes the
    first free colour from one set by its own position in the data, so most keep their colour when the plan changes.
    """
    firsts = np.unique(owner, return_index=True)[1]
    sample = np.union1d(firsts, np.arange(0, len(owner), len(owner) // MOST_PLACES + 1))
    touching: dict[int, Counter[int]] = {site: Counter() for site in owner[firsts].tolist()}
    for rows in (sample, firsts):
        if len(rows) > 1:
            nearest = KDTree(pixels[rows]).query(pixels[rows], min(NEAREST, len(rows)))[1]
            own, other = np.broadcast_arrays(owner[rows][:, None], owner[rows][nearest])
            for site, neighbour in zip(own[own != other].tolist(), other[own != other].tolist(), strict=True):
                touching[site][neighbour] += 1
                touching[neighbour][site] += 1
    chosen: dict[int, int] = {}
    for site in sorted(touching, key=lambda site: -len(touching[site])):
        clashes = Counter[int]()
        for neighbour, contacts in touching[site].items():
            clashes[chosen.get(neighbour, -1)] += contacts
        chosen[site] = min(((site + step) % len(PALETTE) for step in range(len(PALETTE))), key=clashes.__getitem__)
    return {site: PALETTE[colour] for site, colour in chosen.items()}
