"""The three maps, composed: the data alone, a plan, and two plans compared."""

import math

import numpy as np
import pandas as pd

from gusscp.analysis.access import main_sites
from gusscp.analysis.comparison import Comparison
from gusscp.analysis.summary import site_rules
from gusscp.figures import theme
from gusscp.figures.maps import marks
from gusscp.figures.maps.catchments import catchment_colours
from gusscp.figures.maps.frame import Frame
from gusscp.figures.maps.labels import place_labels
from gusscp.figures.maps.legend import LegendEntry
from gusscp.figures.maps.scene import Lines, Marker, Scene, Site
from gusscp.model.arrays import Floats
from gusscp.model.instance import Instance
from gusscp.model.plan import Plan
from gusscp.model.scenario import Scenario
from gusscp.model.study import Run, plan_of
from gusscp.model.units import counted, percent

MOST_LINES = 2500
CROWD = 150  # with more sites than this, smaller markers
FEW = 25  # up to this many candidate sites, each is labelled
DEMAND_KEY = "Demand, sized by volume"
EXCLUDED = Marker(theme.WHITE, theme.VERMILLION, 6, "×", theme.VERMILLION, prominent=False)
REQUIRED_KEY = LegendEntry("Required", (theme.INK,), "ring", 18)


def data_scene(instance: Instance, scenario: Scenario, width: int, height: int) -> Scene:
    sites, points, units = instance.sites, instance.demand, instance.units
    if (frame := marks.frame_for([sites, points], width, height)) is None:
        return marks.NOTHING_TO_DRAW
    rules, costs = site_rules(instance, scenario).tolist(), sites["fixed_cost"].tolist()
    existing, size = (sites["status"] == "existing").tolist(), 3 if len(sites) > CROWD else 5
    standing, candidate = Marker(theme.INK, theme.WHITE, size + 2), Marker(theme.WHITE, theme.INK, size)

    def look(site: int) -> tuple[Marker, str, bool]:
        marker = EXCLUDED if rules[site] == "excluded" else standing if existing[site] else candidate
        state = _listed("Existing site" if existing[site] else "Candidate site", rules[site])
        cost = "" if math.isnan(costs[site]) else f"\nFixed cost {units.money(costs[site])}"
        return marker, state + cost, rules[site] == "required"

    drawn, demand, groups = marks.site_marks(sites, frame, look), points["demand"].tolist(), points["group"].tolist()
    dots = marks.demand_dots(
        points, frame, [theme.BLUE] * len(points), lambda point: _listed(units.volume(demand[point]), groups[point])
    )
    shown = tuple(drawn.values())
    legend = _site_keys(shown, {standing: "Existing site", candidate: "Candidate site"})
    legend += [LegendEntry(DEMAND_KEY, (theme.BLUE,), size=10)] if dots.tips else []
    named = [site for site in drawn.values() if len(drawn) <= FEW or site.marker == standing or site.ringed]
    labels = place_labels(named, shown, frame)
    notes = marks.drawing_notes(sites, points, instance.schematic)
    return Scene(frame, instance.schematic, shown, dots, None, labels, tuple(legend), tuple(notes))


def plan_scene(run: Run, width: int, height: int) -> Scene:
    plan, instance = plan_of(run), run.question.instance
    sites, points = instance.sites, instance.demand
    if (frame := marks.frame_for([sites, points], width, height)) is None:
        return marks.NOTHING_TO_DRAW
    served = np.bincount(plan.site, plan.volume, len(sites)).astype(float)
    drawn, legend = _plan_sites(run, frame, served)
    site_at, point_at = marks.positions(sites, frame), marks.positions(points, frame)
    colours = _catchments(plan, frame, site_at, point_at)
    first_row = np.searchsorted(plan.point, np.arange(len(points) + 1)).tolist()
    names, demand, units = sites["name"].tolist(), points["demand"].tolist(), instance.units

    def trips(point: int) -> str:
        rows = range(first_row[point], first_row[point + 1])
        return units.volume(demand[point]) + "".join(
            f"\n{f'{percent(plan.share[row])} travel ' if len(rows) > 1 else ''}"
            f"{units.trip(plan.distance[row])} to {names[plan.site[row]]}"
            for row in rows
        )

    dots = marks.demand_dots(points, frame, [colours[site] for site in main_sites(plan).tolist()], trips)
    notes = marks.drawing_notes(sites, points, instance.schematic)
    rows = np.flatnonzero(np.isfinite(point_at[plan.point] + site_at[plan.site]).all(axis=1))
    if len(rows) > MOST_LINES:
        notes.append(f"Lines are thinned to the {MOST_LINES:,} of {len(rows):,} with the most travel (demand × trip).")
        rows = rows[np.argsort(-(plan.volume * plan.distance)[rows], kind="stable")[:MOST_LINES]]
    ends = plan.site[rows]
    lines = Lines(point_at[plan.point[rows]], site_at[ends], [colours[site] for site in ends.tolist()])
    if dots.tips:
        legend.append(LegendEntry(f"{DEMAND_KEY} and coloured by site", theme.PALETTE[:3], size=9))
    if len(rows):
        legend.append(LegendEntry("Trip to its site", theme.PALETTE[:1], "line"))
    busiest = sorted((site for site in drawn if plan.is_open[site]), key=lambda site: -served[site])
    labels = place_labels([drawn[site] for site in busiest], drawn.values(), frame)
    return Scene(frame, instance.schematic, tuple(drawn.values()), dots, lines, labels, tuple(legend), tuple(notes))


def comparison_scene(comparison: Comparison, width: int, height: int) -> Scene:
    before, after, trips = comparison.before.question.instance, comparison.after.question.instance, comparison.trips
    sites = pd.concat([after.sites, before.sites]).drop_duplicates("id")
    sites = sites[sites["id"].isin([*comparison.opened, *comparison.closed, *comparison.kept])]
    if before.schematic != after.schematic:
        return Scene(None, notes=("There is no map, because only one of the two plans is on real places.",))
    if (frame := marks.frame_for([sites, trips, after.sites], width, height)) is None:
        return marks.NOTHING_TO_DRAW
    size = 6 if len(sites) > CROWD else 9
    opened, closed = Marker(theme.BLUE, theme.WHITE, size, "+"), Marker(theme.VERMILLION, theme.WHITE, size, "−")
    kept = Marker(theme.INK, theme.WHITE, size - 2)
    keys = {opened: "Site opened", closed: "Site closed", kept: "Site kept"}
    markers = [opened if i in comparison.opened else closed if i in comparison.closed else kept for i in sites["id"]]
    shown = tuple(marks.site_marks(sites, frame, lambda site: (markers[site], keys[markers[site]], False)).values())
    shifts = {-1: ("Travels less far", theme.SKY), 1: ("Travels further", theme.AMBER), 0: ("Same trip", "#B4BDC0")}
    signs, units = np.sign(trips["change"]).astype(int).tolist(), after.units
    demand, was, now = (trips[column].tolist() for column in ("demand", "before", "after"))

    def detail(point: int) -> str:
        earlier = f", was {units.trip(was[point])}" if signs[point] else ""
        return f"{units.volume(demand[point])}\n{shifts[signs[point]][0]}: {units.trip(now[point])}{earlier}"

    dots = marks.demand_dots(trips, frame, [shifts[sign][1] for sign in signs], detail)
    legend = marks.marker_keys(shown, keys)
    legend += [LegendEntry(label, (colour,), size=10) for label, colour in shifts.values() if colour in dots.colours]
    labels = place_labels(sorted(shown, key=lambda site: site.marker == kept), (), frame)
    notes = (*marks.drawing_notes(sites, trips, after.schematic), *comparison.notes)
    return Scene(frame, after.schematic, shown, dots, None, labels, tuple(legend), notes)


def _plan_sites(run: Run, frame: Frame, served: Floats) -> tuple[dict[int, Site], list[LegendEntry]]:
    plan, instance = plan_of(run), run.question.instance
    sites, units = instance.sites, instance.units
    rules, existing = site_rules(instance, run.question.scenario).tolist(), (sites["status"] == "existing").tolist()
    places = np.bincount(plan.site, minlength=len(sites))
    opened = Marker(theme.INK, theme.WHITE, 5.5 if plan.is_open.sum() > CROWD / 3 else 7.5)
    unused = Marker(theme.WHITE, theme.FAINT, 2.5 if len(sites) > CROWD else 4, prominent=False)
    closing = Marker(theme.WHITE, theme.INK, 6, "−", theme.INK, prominent=False)

    def look(site: int) -> tuple[Marker, str, bool]:
        if plan.is_open[site]:
            state = _listed("Existing site, kept open" if existing[site] else "Open site", rules[site])
            load = f"Serves {units.volume(served[site])} in {counted(places[site], 'place')}"
            return opened, f"{state}\n{load}\nFixed cost {units.money(plan.site_fixed_cost[site])}", bool(rules[site])
        state = _listed("Existing site, closed" if existing[site] else "Not chosen", rules[site])
        return EXCLUDED if rules[site] else closing if existing[site] else unused, state, False

    drawn = marks.site_marks(sites, frame, look)
    keys = {opened: "Open site", unused: "Not chosen", closing: "Existing, to close"}
    return drawn, _site_keys(tuple(drawn.values()), keys)


def _catchments(plan: Plan, frame: Frame, site_at: Floats, point_at: Floats) -> dict[int, str]:
    opened = np.flatnonzero(plan.is_open)
    places, owner = np.vstack([site_at[opened], point_at[plan.point]]), np.append(opened, plan.site)
    known = np.isfinite(places).all(axis=1)
    return catchment_colours(frame.pixels(places[known]), owner[known]) | dict.fromkeys(
        np.setdiff1d(opened, owner[known]).tolist(), theme.FAINT
    )


def _site_keys(sites: tuple[Site, ...], labels: dict[Marker, str]) -> list[LegendEntry]:
    return marks.marker_keys(sites, labels | {EXCLUDED: "Excluded"}) + [REQUIRED_KEY] * any(s.ringed for s in sites)


def _listed(*parts: str) -> str:
    return " · ".join(filter(None, parts))
