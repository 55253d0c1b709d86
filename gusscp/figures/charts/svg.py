"""The frontier and the access curves as inline SVG, for print."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from gusscp.analysis.access import EVERYONE, access
from gusscp.analysis.tables import headed
from gusscp.analysis.tradeoff import frontier_plans
from gusscp.figures import theme
from gusscp.figures.charts.access import largest_groups
from gusscp.figures.charts.base import EMISSIONS_AXIS
from gusscp.figures.svg import element, path, picture
from gusscp.model.arrays import Floats
from gusscp.model.result import Result
from gusscp.model.study import Frontier, Run

WIDTH, HEIGHT = 820, 290
TOP, BOTTOM, RIGHT = 34, 46, 36
KEY_WIDTH = 190
MOST_NUMBERED = 25


@dataclass(frozen=True, eq=False)
class _Axes:
    """The first and last ticks are the ends of an axis."""

    x_ticks: Floats
    y_ticks: Floats
    right: int = WIDTH - RIGHT

    @property
    def left(self) -> int:
        return 16 + 7 * max(len(_written(tick)) for tick in self.y_ticks)

    def pixels(self, x: Floats | Sequence[float], y: Floats | Sequence[float]) -> Floats:
        across = np.interp(x, self.x_ticks[[0, -1]], [self.left, self.right])
        return np.column_stack([across, np.interp(y, self.y_ticks[[0, -1]], [HEIGHT - BOTTOM, TOP])])

    def drawn(self, x_title: str, y_title: str) -> Iterator[str]:
        muted, base = {"fill": theme.MUTED}, HEIGHT - BOTTOM
        for tick, (_, y) in zip(self.y_ticks, self.pixels(self.y_ticks, self.y_ticks), strict=True):
            yield element("line", x1=self.left, x2=self.right, y1=y, y2=y, stroke=theme.RULE)
            yield element("text", _written(tick), x=self.left - 8, y=y + 4, text_anchor="end", **muted)
        for tick, (x, _) in zip(self.x_ticks, self.pixels(self.x_ticks, self.x_ticks), strict=True):
            yield element("line", x1=x, x2=x, y1=base, y2=base + 5, stroke=theme.FAINT)
            yield element("text", _written(tick), x=x, y=base + 19, text_anchor="middle", **muted)
        yield element("text", y_title, x=0, y=14, font_weight=600)
        yield element(
            "text", x_title, x=(self.left + self.right) / 2, y=HEIGHT - 5, text_anchor="middle", font_weight=600
        )


def frontier_svg(frontier: Frontier, current: Result) -> str:
    """Points are numbered as in the frontier's table, and hollow where they lack a proof."""
    plans = [*frontier_plans(frontier), *filter(None, [current.plan])]
    x, y = [plan.emissions for plan in plans], [plan.cost for plan in plans]
    axes = _Axes(_ticks(min(x), max(x), 7), _ticks(min(y), max(y), 6))
    points, count = axes.pixels(x, y), len(frontier.points)
    elements = [*axes.drawn(EMISSIONS_AXIS, headed("Cost", frontier.question.instance.units.currency))]
    elements.append(path([points[:count]], stroke=theme.TINT, stroke_width=2))
    for number, ((across, down), result) in enumerate(zip(points, frontier.points, strict=False), 1):
        fill = theme.PRIMARY if result.status == "optimal" else theme.WHITE
        elements.append(element("circle", cx=across, cy=down, r=4, fill=fill, stroke=theme.PRIMARY, stroke_width=1.5))
        if count <= MOST_NUMBERED:
            elements.append(element("text", str(number), x=across + 6, y=down - 8, fill=theme.MUTED, font_size=11))
    for across, down in points[count:]:
        elements += [
            element("circle", cx=across, cy=down, r=7.5, fill="none", stroke=theme.VERMILLION, stroke_width=2.5),
            element("line", x1=across, x2=across, y1=down - 8, y2=down - 22, stroke=theme.VERMILLION),
            element("text", "This plan", x=across, y=down - 25, text_anchor="middle", font_weight=600),
        ]
    return picture(WIDTH, HEIGHT, "Cost against emissions along the frontier", elements)


def access_svg(run: Run) -> str:
    overall, groups = access(run), largest_groups(run)
    axes = _Axes(_ticks(0, overall.longest or 1, 7), _ticks(0, 100, 5), WIDTH - (KEY_WIDTH if groups else RIGHT))
    elements = [
        *axes.drawn(headed("Trip to the site", run.question.instance.units.distance), "Demand within that trip (%)")
    ]
    styles = [(theme.INK, "none"), *zip(theme.PALETTE, cycle(("7 3", "2 3", "9 3 2 3")))]
    for row, ((name, trips), (colour, dash)) in enumerate(
        zip([(EVERYONE, overall), *groups.items()], styles, strict=False)
    ):
        distances, shares = trips.curve()
        steps = axes.pixels(np.append(np.repeat(distances, 2)[1:], overall.longest), 100 * np.repeat(shares, 2))
        key = np.array([[axes.right + 20, TOP + 22 * row], [axes.right + 46, TOP + 22 * row]])
        elements.append(path([steps, key] if groups else [steps], stroke=colour, stroke_width=2, stroke_dasharray=dash))
        if groups:
            elements.append(element("text", theme.shortened(name, 20), x=axes.right + 52, y=TOP + 22 * row + 4))
    return picture(WIDTH, HEIGHT, "The share of demand within each distance of its site", elements)


def _ticks(low: float, high: float, most: int) -> Floats:
    """Round values that enclose the range in about `most` steps."""
    if high - low <= 1e-9 * high:
        low, high = 0.9 * low, 1.1 * high or 1.0
    rough = (high - low) / most
    scale = 10 ** math.floor(math.log10(rough))
    step = scale * next(size for size in (1, 2, 2.5, 5, 10, 20) if size * scale >= rough)
    return step * np.arange(math.floor(low / step), math.ceil(high / step) + 1, dtype=float)


def _written(tick: float) -> str:
    return f"{tick:,.15g}" if tick >= 1e9 else f"{tick:,.11g}"
