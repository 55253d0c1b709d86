import html
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gusscp.figures import theme
from gusscp.figures.charts.access import access_chart, access_comparison_chart
from gusscp.figures.charts.base import literal
from gusscp.figures.charts.breakdown import cost_breakdown, emissions_breakdown
from gusscp.figures.charts.convergence import convergence_chart
from gusscp.figures.charts.frontier import clicked_point, frontier_chart, sites_along_chart
from gusscp.figures.charts.sensitivity import sensitivity_chart
from gusscp.model.instance import Instance
from gusscp.model.result import Result, Step
from gusscp.model.study import Frontier, Question
from gusscp.resources import ROOT
from tests.analysis.example import AWKWARD, GREENEST, SPLIT, TODAY, TOWN, frontier_of, named_everywhere, run_of

CASES = pd.DataFrame(
    {
        "factor": "Demand",
        "change": [0.2, 0, -0.2],
        "emissions": [85, 71, np.nan],
        "cap": 72,
        "meets_cap": [False, True, False],
        "loss": [np.nan, 0, 40],
    }
)


def test_the_page_has_the_figures_colours():
    page = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())["theme"]
    names = ("primaryColor", "textColor", "secondaryBackgroundColor", "borderColor")
    assert [page[name] for name in names] == [theme.PRIMARY, theme.INK, theme.PANEL, theme.RULE]
    assert tuple(page["chartCategoricalColors"]) == theme.PALETTE


def test_breakdowns():
    run = run_of(SPLIT)
    assert cost_breakdown(run).data[0].x == (300, 590)
    assert emissions_breakdown(run).data[0].x == pytest.approx((1, 50, 59))
    by_site = cost_breakdown(run, by_site=True)
    assert by_site.layout.yaxis.ticktext == ("Birch", "Ash")
    assert [bar.x for bar in by_site.data[:2]] == [(200, 100), (420, 170)]


def test_the_frontiers_points_are_the_first_trace_and_marks_do_not_take_their_clicks():
    marks = {"current": run_of(GREENEST).result, "today": run_of(TODAY).result, "selected": 0, "carbon_price": 9}
    points, *others = frontier_chart(frontier_of(), **marks).data
    assert points.y == (510, 550)
    assert points.marker.color == (theme.PRIMARY, theme.WHITE)
    assert "€8 per tonne avoided, from plan 1" in points.hovertext[1]
    assert {trace.name: (trace.y[0], trace.hoverinfo) for trace in others if trace.y[0]} == {
        "Current plan": (550, "skip"),
        "Today's network": (530, "text"),
        "Best at €9 a tonne": (550, "skip"),
        "Selected": (510, "skip"),
    }
    assert clicked_point({"points": [{"curve_number": 0, "point_index": 1}]}) == 1
    assert clicked_point({"points": [{"curve_number": 4, "point_index": 0}]}) is None


def test_a_frontier_is_drawn_as_it_arrives():
    none, one = (replace(frontier_of(), points=frontier_of().points[:count]) for count in (0, 1))
    assert "No plan" in frontier_chart(none, selected=0, carbon_price=1).layout.annotations[0].text
    assert "No plan" in sites_along_chart(none).layout.annotations[0].text
    assert frontier_chart(one, selected=1).data[0].y == (510,)
    assert sites_along_chart(one).data[-1].z == ([2], [2])


def test_hundreds_of_sites_share_rows():
    places = pd.DataFrame({"id": [f"s{n}" for n in range(300)], "lat": 0, "lon": np.arange(300) / 10, "fixed_cost": 1})
    instance = Instance("line", places, places)
    runs = [run_of([(point, min(point, last), 1) for point in range(300)], instance) for last in (1, 99, 299)]
    figure = sites_along_chart(Frontier(Question(instance), tuple(run.result for run in runs)))
    assert figure.layout.yaxis.ticktext == ("s0", "s1", "s2 and 97 more", "s100 and 199 more")
    assert figure.data[-1].z == ([2, 2, 2], [2, 2, 2], [0, 1, 1], [0, 0, 1])


def test_convergence_runs_to_the_end_of_the_solve_and_zooms_on_what_matters():
    history = (Step(0, None, 0), Step(0.5, 9000, 500))
    result = replace(run_of(GREENEST, lower_bound=539).result, history=history, seconds=2)
    figure = convergence_chart({"auto": result, "none": Result(status="unknown")}, TOWN.units)
    best, bound = figure.data[:2]
    assert (best.x, best.y, bound.y) == ((0.5, 2), (9000, 550), (0, 500, 539))
    assert 500 < figure.layout.yaxis.range[0] < 539 < 550 < figure.layout.yaxis.range[1] < 650
    assert convergence_chart({"a": run_of(GREENEST, budget=600).result}, TOWN.units).data[0].y == pytest.approx((71,))
    assert convergence_chart({}, TOWN.units).data == ()


def test_access_curves():
    figure = access_chart(run_of(SPLIT), within=5)
    assert [trace.name for trace in figure.data] == ["All demand", "rural", "urban", "No group"]
    assert figure.data[1].hovertext[2] == "<b>rural</b><br>62.5% within 4 km"
    both = access_comparison_chart({"before": run_of(TODAY), "after": run_of(GREENEST)})
    assert [trace.x for trace in both.data] == [(0, 1, 2, 10, 10), (0, 1, 2, 4, 10)]


def test_sensitivity_marks_what_is_over_the_cap():
    emissions, loss, cap, over = sensitivity_chart(CASES, TOWN.units).data
    assert (emissions.x, loss.y[:2], cap.y, over.y) == ((-0.2, 0, 0.2), (40, 0), (72, 72), (85,))
    assert emissions.hovertext[0] == "<b>Demand -20%</b><br>The plan breaks a rule<br>Keeping its sites loses €40"
    assert len(sensitivity_chart(CASES.assign(cap=np.nan), TOWN.units).data) == 2


@pytest.mark.parametrize("text", [*AWKWARD, "#000001 &amp;"])
def test_literal_text_decodes_to_itself(text):
    assert html.unescape(literal(text)) == text
    assert not any(mark in literal(text) for mark in ("<", "$", "{", "#0"))


def test_no_chart_passes_on_a_users_markup():
    text = "<i>$x$"
    instance = named_everywhere(text)
    run, frontier = run_of(SPLIT, instance), frontier_of(instance)
    for figure in (
        cost_breakdown(run),
        emissions_breakdown(run, by_site=True),
        frontier_chart(frontier, current=run.result, carbon_price=1),
        sites_along_chart(frontier),
        convergence_chart({text: run.result}, instance.units),
        access_chart(run),
        sensitivity_chart(CASES, instance.units),
    ):
        assert literal(text) in str(figure.to_dict())
        assert text not in str(figure.to_dict())
