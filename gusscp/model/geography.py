"""Distances on the globe."""

import numpy as np

from gusscp.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(lat: Floats, lon: Floats, to_lat: Floats, to_lon: Floats) -> Floats:
    """A matrix with a row for each (lat, lon) and a column for each (to_lat, to_lon), by the haversine formula."""
    haversine = _half_sine_squared(lon, to_lon)
    haversine *= np.cos(np.radians(lat))[:, None]
    haversine *= np.cos(np.radians(to_lat))
    haversine += _half_sine_squared(lat, to_lat)
    np.sqrt(np.clip(haversine, 0, 1, out=haversine), out=haversine)
    np.arcsin(haversine, out=haversine)
    haversine *= 2 * EARTH_RADIUS_KM
    return haversine


def _half_sine_squared(angle: Floats, other: Floats) -> Floats:
    """sin²((a − b) / 2) by the difference formula, which spares a sine for each pair and is exactly 0 at a = b."""
    a, b = np.radians(angle) / 2, np.radians(other) / 2
    sine = np.outer(np.sin(a), np.cos(b))
    sine -= np.outer(np.cos(a), np.sin(b))
    return np.square(sine, out=sine)
