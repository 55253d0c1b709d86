"""What a map shows, whoever draws it. Positions are rows of (lon, lat), sizes are pixels and text is plain."""

from dataclasses import dataclass

from gusscp.figures.maps.frame import Frame
from gusscp.figures.maps.legend import LegendEntry
from gusscp.figures.theme import WHITE
from gusscp.model.arrays import Floats

LABEL_SIZE = 13


@dataclass(frozen=True)
class Marker:
    """How a site looks."""

    fill: str
    edge: str
    radius: float
    sign: str = ""  # drawn on it, so that colour is never the only difference
    sign_colour: str = WHITE
    prominent: bool = True  # drawn above the others


@dataclass(frozen=True)
class Site:
    id: str
    name: str
    lon: float
    lat: float
    marker: Marker
    tip: str
    ringed: bool = False


@dataclass(frozen=True, eq=False)
class Dots:
    """Demand points, largest first. Only the first len(tips) have a tooltip."""

    positions: Floats
    radii: Floats
    colours: list[str]
    tips: list[str]


@dataclass(frozen=True, eq=False)
class Lines:
    starts: Floats
    ends: Floats
    colours: list[str]


@dataclass(frozen=True)
class Label:
    text: str
    lon: float
    lat: float
    offset: tuple[float, float]  # from the site to the anchor, rightwards and downwards
    anchor: str  # the start, middle or end of the text


@dataclass(frozen=True, eq=False)
class Scene:
    frame: Frame | None  # None: nothing has coordinates
    schematic: bool = False
    sites: tuple[Site, ...] = ()
    dots: Dots | None = None
    lines: Lines | None = None
    labels: tuple[Label, ...] = ()
    legend: tuple[LegendEntry, ...] = ()
    notes: tuple[str, ...] = ()
