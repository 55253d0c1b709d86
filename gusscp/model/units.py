"""The labels that every figure carries, and how figures are written for people."""

import math
from dataclasses import dataclass

KM_PER_UNIT = {"km": 1.0, "metres": 0.001, "miles": 1.609344}
TIME_UNITS = ("minutes", "seconds")
UNKNOWN_DISTANCE = "distance units"
DISTANCE_UNITS = (*KM_PER_UNIT, *TIME_UNITS, UNKNOWN_DISTANCE)
EMISSIONS_UNIT = "t CO₂e"
MAGNITUDES = {"trillion": 1e12, "billion": 1e9, "million": 1e6}


def number(value: float) -> str:
    """Thousands separators, and decimals only where the whole part has under three digits."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value):g}"
    decimals = max(0, 2 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def rounded_up(value: float) -> float:
    """The least figure that `number` writes in full and that is not below the value, rounding error aside."""
    if value <= 0:
        return 0.0
    decimals = max(0, 2 - math.floor(math.log10(value)))
    return round(math.ceil(value * 10**decimals * (1 - 1e-13)) / 10**decimals, decimals)


def short_number(value: float) -> str:
    """Four significant digits with a word for the magnitude, for headlines."""
    for word, size in MAGNITUDES.items():
        if abs(value) >= size:
            return f"{value / size:,.4g} {word}"
    return number(value)


def percent(share: float) -> str:
    """A share as a percentage that never rounds something to nothing."""
    if 0 < abs(share) < 1e-5:
        return "under 0.001%"
    return f"{float(f'{share * 100:.2g}') if abs(share) < 0.01 else round(share * 100, 1):,g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tonnes(value: float) -> str:
    return f"{number(value)} {EMISSIONS_UNIT}"


@dataclass(frozen=True)
class Units:
    """Labels only: changing one converts nothing. They are the user's text, so escape them like any other."""

    currency: str = "$"
    demand: str = "units"
    distance: str = "km"

    def money(self, value: float, *, short: bool = False) -> str:
        figure = (short_number if short else number)(abs(value))
        sign = "−" if value < 0 else ""
        if not self.currency or self.currency[-1].isalpha():
            return f"{sign}{figure} {self.currency}".rstrip()
        return f"{sign}{self.currency}{figure}"

    def volume(self, value: float) -> str:
        return f"{number(value)} {self.demand}".rstrip()

    def trip(self, value: float) -> str:
        return f"{number(value)} {self.distance}".rstrip()
