"""Cost against emissions, and the sites that are open along the way."""

import pandas as pd
import plotly.graph_objects as go

from gusscp.analysis.summary import named, verdict
from gusscp.analysis.tables import headed
from gusscp.analysis.tradeoff import cost_per_tonne, frontier_plans, price_pick, sites_along
from gusscp.figures import theme
from gusscp.figures.charts.base import EMISSIONS_AXIS, chart, empty_chart, literal, tooltip
from gusscp.model.plan import Plan
from gusscp.model.result import Result
from gusscp.model.study import Frontier
from gusscp.model.units import EMISSIONS_UNIT, Units, counted, number, tonnes

HEIGHT = 420
WAITING = "No plan on the frontier yet."
MOST_ROWS = 36  # more rows than this cannot each have a legible name
MOST_NUMBERED = 25


def frontier_chart(
    frontier: Frontier,
    *,
    current: Result | None = None,
    today: Result | None = None,
    selected: int | None = None,
    carbon_price: float | None = None,
) -> go.Figure:
    """Trace 0 holds the points in the frontier's order, so a click's `point_index` names the plan.

    Marks that sit on a point ignore the pointer, so that the point beneath takes the click.
    """
    plans, units = frontier_plans(frontier), frontier.question.instance.units
    if not plans:
        return empty_chart(HEIGHT, WAITING)
    figure = chart(HEIGHT, EMISSIONS_AXIS, headed("Cost", units.currency), showlegend=True, hoverdistance=30)
    proven = [point.status == "optimal" for point in frontier.points]
    tips = [
        tooltip(f"Plan {position + 1}", *_facts(plan, units), _step(position, rate, units), verdict(point))
        for position, (plan, point, rate) in enumerate(
            zip(plans, frontier.points, cost_per_tonne(frontier), strict=True)
        )
    ]
    dot = {"size": 11, "line": {"color": theme.PRIMARY, "width": 2}}
    figure.add_scatter(
        x=[plan.emissions for plan in plans],
        y=[plan.cost for plan in plans],
        mode="lines+markers+text" if len(plans) <= MOST_NUMBERED else "lines+markers",
        text=[f"  {position + 1}" for position in range(len(plans))],
        textposition="top right",
        textfont={"size": 12, "color": theme.MUTED},
        line={"color": theme.TINT, "width": 2},
        marker=dot | {"color": [theme.PRIMARY if sure else theme.WHITE for sure in proven]},
        unselected={"marker": {"opacity": 1}, "textfont": {"color": theme.MUTED}},
        hovertext=tips,
        hoverinfo="text",
        showlegend=False,
        cliponaxis=False,
    )
    for sure, name, fill in ((True, "Proven optimal", theme.PRIMARY), (False, "Best found, no proof", theme.WHITE)):
        if sure in proven:
            figure.add_scatter(x=[None], y=[None], mode="markers", name=name, marker=dot | {"color": fill})

    def mark(plan: Plan, name: str, symbol: str, size: int, colour: str) -> None:
        figure.add_scatter(
            x=[plan.emissions],
            y=[plan.cost],
            mode="markers",
            name=literal(name),
            marker={"symbol": symbol, "size": size, "color": colour, "line": {"width": 2.5 * ("open" in symbol)}},
            unselected={"marker": {"opacity": 1}},
            hovertext=tooltip(name, *_facts(plan, units)),
            hoverinfo="skip" if _on_a_point(plan, plans) else "text",
            cliponaxis=False,
        )

    if current and current.plan:
        mark(current.plan, "Current plan", "diamond-open", 17, theme.VERMILLION)
    if today and today.plan:
        mark(today.plan, "Today's network", "x", 13, theme.INK)
    if carbon_price is not None and (pick := price_pick(frontier, carbon_price)) is not None:
        mark(plans[pick], f"Best at {units.money(carbon_price)} a tonne", "square-open", 20, theme.BLUE)
    if selected is not None and 0 <= selected < len(plans):
        mark(plans[selected], "Selected", "circle-open", 25, theme.INK)
    return figure


def clicked_point(selection: dict) -> int | None:
    """The position on the frontier of the point in the `selection` that st.plotly_chart returns, if there is one."""
    return next((point["point_index"] for point in selection.get("points", []) if point["curve_number"] == 0), None)


def sites_along_chart(frontier: Frontier) -> go.Figure:
    """A row for each site and a column for each plan, greenest on the left as in the frontier's own chart.

    With many sites, those that open and close together share a row.
    """
    along, plans = sites_along(frontier), frontier_plans(frontier)
    if along.empty:
        return empty_chart(160, WAITING)
    rows = _rows(along)
    patterns, names = zip(*rows, strict=True)
    labelled = len(rows) <= MOST_ROWS
    columns = range(0, len(plans), -(-len(plans) // 10))
    figure = chart(
        130 + 20 * min(len(rows), MOST_ROWS),
        f"Plan, and its emissions ({EMISSIONS_UNIT})",
        "" if labelled else f"{len(along):,} sites in {len(rows):,} rows; point at a row for names",
        showlegend=True,
        xaxis={
            "tickvals": list(columns),
            "ticktext": [f"<b>{column + 1}</b><br>{number(plans[column].emissions)}" for column in columns],
            "range": [len(plans) - 0.5, -0.5],
            "tickangle": 0,
            "showgrid": False,
        },
        yaxis={
            "tickvals": list(range(len(rows))) if labelled else [],
            "ticktext": [literal(_row_label(row)) for row in names],
            "range": [len(rows) - 0.5, -0.5],
            "showgrid": False,
        },
    )
    if always := sum(len(row) for pattern, row in zip(patterns, names, strict=True) if all(pattern)):
        _key(figure, f"Open at every cap ({always:,})", theme.PRIMARY)
    if always < len(along):
        _key(figure, f"Open at some caps ({len(along) - always:,})", theme.TINT)
    return figure.add_heatmap(
        z=[[is_open * (1 + all(pattern)) for is_open in pattern] for pattern in patterns],
        text=[
            [
                tooltip(theme.shortened(named(row, 4), 90), f"{'Open' if on else 'Closed'} in plan {column + 1}")
                for column, on in enumerate(pattern)
            ]
            for pattern, row in zip(patterns, names, strict=True)
        ],
        hoverinfo="text",
        colorscale=[[0, theme.PANEL], [0.5, theme.TINT], [1, theme.PRIMARY]],
        zmin=0,
        zmax=2,
        showscale=False,
        xgap=2 if len(plans) <= 60 else 0,
        ygap=2 if labelled else 0,
    )


def _rows(along: pd.DataFrame) -> list[tuple[list[bool], list[str]]]:
    """A row for each site if they fit; otherwise for each pattern, sparing if possible the sites that never close."""
    for alone in (lambda pattern: True, all, lambda pattern: False):
        rows: dict[object, tuple[list[bool], list[str]]] = {}
        for (site, name), pattern in zip(along.index, along.to_numpy().tolist(), strict=True):
            rows.setdefault(site if alone(pattern) else tuple(pattern), (pattern, []))[1].append(name)
        if len(rows) <= MOST_ROWS:
            break
    return list(rows.values())


def _on_a_point(plan: Plan, plans: list[Plan]) -> bool:
    wide, high = plans[0].emissions - plans[-1].emissions, plans[-1].cost - plans[0].cost
    return any(
        abs(p.emissions - plan.emissions) <= 0.02 * wide and abs(p.cost - plan.cost) <= 0.05 * high for p in plans
    )


def _facts(plan: Plan, units: Units) -> tuple[str, ...]:
    return f"Cost {units.money(plan.cost)}", tonnes(plan.emissions), f"{counted(int(plan.is_open.sum()), 'site')} open"


def _step(position: int, rate: float | None, units: Units) -> str:
    return "" if rate is None else f"{units.money(rate)} per tonne avoided, from plan {position}"


def _row_label(names: list[str]) -> str:
    return theme.shortened(names[0], 26) + (f" and {len(names) - 1:,} more" if len(names) > 1 else "")


def _key(figure: go.Figure, name: str, colour: str) -> None:
    figure.add_scatter(
        x=[None], y=[None], mode="markers", name=name, marker={"symbol": "square", "size": 13, "color": colour}
    )
