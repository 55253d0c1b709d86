"""A run in plain words, for the page, the command line and the briefing. This is plain text: callers escape it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gusscp.analysis.access import access
from gusscp.model.errors import without_options
from gusscp.model.instance import Defaults, Instance
from gusscp.model.result import Result
from gusscp.model.scenario import Scenario
from gusscp.model.study import Run
from gusscp.model.units import EMISSIONS_UNIT, counted, number, percent, tonnes

EXACT = 1e-9  # a gap or a relative difference this small is rounding error


def recommendation(run: Run) -> str:
    result, instance = run.result, run.question.instance
    if (plan := result.plan) is None:
        return "No plan meets these rules." if result.status == "infeasible" else "The search ended with no plan."
    units, opened = instance.units, int(plan.is_open.sum())
    sites = f"{opened:,} of the {len(plan.site_ids):,} sites"
    if opened == len(plan.site_ids):
        sites = "the only site" if opened == 1 else f"all {opened:,} sites"
    limits = []
    if result.budget is not None:
        limits.append(f"the budget of {units.money(result.budget, short=True)}")
    if result.cap is not None:
        scenario = run.question.scenario
        base = "today's network" if scenario.cap_base == "today" else "the cheapest plan"
        cut = "" if scenario.cap_below is None else f" ({number(scenario.cap_below)}% below {base})"
        limits.append(f"the cap of {tonnes(result.cap)}{cut}")
    ending = f", within {' and '.join(limits)}" if limits else ""
    if result.carbon_price:
        ending += f", with carbon priced at {units.money(result.carbon_price)} a tonne"
    outcomes = [f"costs {units.money(plan.cost, short=True)}"]
    if unpriced(run):
        outcomes = [f"makes the mean trip {units.trip(access(run).mean)}"]
    if plan.emissions or ending:
        outcomes.append(f"emits {tonnes(plan.emissions)}")
    return f"Open {sites}: this {' and '.join(outcomes)}{ending}."


def _travel_cost_is_assumed(run: Run) -> bool:
    instance = run.question.instance
    own = instance.travel and instance.travel.unit_cost is not None
    return run.question.scenario.travel_cost is None and instance.defaults == Defaults() and not own


def unpriced(run: Run) -> bool:
    """Whether nobody gave any cost, so that the plan's cost is just demand × distance."""
    return _travel_cost_is_assumed(run) and bool(run.result.plan and not run.result.plan.fixed_cost)


def caveats(run: Run) -> list[str]:
    """Defaults that a reader could take for facts."""
    units, plan, found = run.question.instance.units, run.result.plan, []
    if _travel_cost_is_assumed(run):
        each = f"each unit of demand and {units.distance.removesuffix('s')}"
        found.append(f"No travel cost was given, so costs count {units.money(1)} for {each}.")
    if plan and not plan.emissions:
        found.append("No emissions are counted in this plan: check α and β.")
    return found


def verdict(result: Result) -> str:
    """How sure the answer is, in two or three words."""
    if result.plan is None:
        return "No plan exists" if result.status == "infeasible" else "No plan found"
    if result.status == "optimal":
        return "Proven optimal"
    return "No proof" if result.gap is None else f"Gap {percent(result.gap)}"


def certainty(run: Run) -> str:
    """How sure the answer is. The bound is on what was minimised, which a budget or a carbon price changes."""
    result, units = run.result, run.question.instance.units
    if result.plan is None:
        if result.status == "infeasible":
            return "This is certain: more time would not find a plan."
        return "A plan may still exist: the search ended before it could tell."
    gap, bound = result.gap, result.lower_bound
    if gap is None or bound is None:
        return "This is the best plan found. The method gave no proof, so a better plan may exist."
    verb = "emit" if result.budget is not None else "cost"
    charge = ", counting the carbon charge" if result.carbon_price else ""
    floor = (units.money if result.budget is None else tonnes)(_rounded_down(bound))
    if result.status != "optimal":
        return (
            f"This is the best plan found, and a better one may exist. It would save {percent(gap)} at most: "
            f"no plan that meets these rules can {verb} less than {floor}{charge}."
        )
    if gap <= EXACT:
        return f"Proven optimal, with no gap: no plan that meets these rules can {verb} less{charge}."
    return (
        f"Proven optimal to within {percent(max(gap, 1e-5))}: "
        f"no plan that meets these rules can {verb} less than {floor}{charge}."
    )


def cap_effect(run: Run, cheapest: Result | None) -> str:
    """What the cap, price or budget adds to the cheapest plan under the same rules, or "" if that is not known."""
    result, units = run.result, run.question.instance.units
    plan, base = result.plan, cheapest.plan if cheapest else None
    asked = {"cap": result.cap, "budget": result.budget, "carbon price": result.carbon_price or None}
    causes = [name for name, value in asked.items() if value is not None]
    if plan is None or cheapest is None or base is None or not causes:
        return ""
    extra, avoided = plan.cost - base.cost, base.emissions - plan.emissions
    other = "the cheapest plan" if cheapest.status == "optimal" else "the cheapest plan found"
    if causes == ["cap"] and base.emissions <= (result.cap or 0.0) * (1 + EXACT):
        return f"The cap adds nothing to the cost: {other} emits {tonnes(base.emissions)} and already meets it."
    if avoided <= EXACT * base.emissions:
        return f"This plan emits no less than {other}."
    cut = f"{tonnes(avoided)} ({percent(avoided / base.emissions)})"
    if extra <= EXACT * base.cost:
        return f"This plan avoids {cut} at no extra cost over {other}."
    subject = "the cap" if causes == ["cap"] and result.status == "optimal" else "this plan"
    added = units.money(extra, short=True) + (f" ({percent(extra / base.cost)})" if base.cost else "")
    return f"Against {other}, {subject} adds {added} and avoids {cut}: {units.money(extra / avoided)} a tonne."


def access_sentence(run: Run) -> str:
    trips, units = access(run), run.question.instance.units
    return (
        f"The mean trip is {units.trip(trips.mean)}. Nine in ten are within {units.trip(trips.p90)}, "
        f"and the longest is {units.trip(trips.longest)}."
    )


def site_rules(instance: Instance, scenario: Scenario) -> pd.Series:
    """For each site "required", "excluded" or "": the scenario's choice, or else the status column's."""
    ids, status = instance.sites["id"], instance.sites["status"]
    rules = status.where(status.isin(("required", "excluded")), "")
    return rules.mask(ids.isin(scenario.required), "required").mask(ids.isin(scenario.excluded), "excluded")


def named(names: Sequence[str], most: int = 12) -> str:
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def assumptions(run: Run) -> list[tuple[str, str]]:
    """Everything that the answer rests on, as (topic, statement): the data, the factors, the rules and the method."""
    instance, settings = run.question.instance, run.question.settings
    scenario = run.question.scenario.with_defaults(instance)
    data = (
        f"{instance.name}: {counted(len(instance.sites), 'candidate site')} and "
        f"{counted(len(instance.demand), 'demand point')}, "
        f"with {instance.units.volume(instance.demand['demand'].sum())} in all."
    )
    method = (
        f"The solver “{run.result.solver}” had {number(settings.time_limit)} s and the random seed {settings.seed}. "
        f"A plan within {percent(settings.gap)} of the best possible counts as optimal."
    )
    return [
        ("Data", data),
        *(("Note on the data", without_options(note)) for note in instance.notes),
        *_factors(instance, scenario),
        *_aims(run),
        *_rules(instance, scenario, run.result.whole),
        ("Method", method),
    ]


def _rounded_down(bound: float) -> float:
    """To the digits that `number` writes. Rounded up, a bound would claim more than is known."""
    if bound <= 0:
        return 0.0
    scale = 10.0 ** max(0, 2 - math.floor(math.log10(bound)))
    return math.floor(bound * scale * (1 + 1e-13)) / scale


def _factors(instance: Instance, scenario: Scenario) -> list[tuple[str, str]]:
    sites, travel, units = instance.sites, instance.travel, instance.units
    per_trip = f"per unit of demand and {units.distance.removesuffix('s')}"
    usable = ~np.isnan(travel.distance) if travel else None

    def pairs(matrix: np.ndarray | None) -> np.ndarray:
        return np.zeros(1, bool) if matrix is None else ~np.isnan(matrix)[usable]

    def sourced(own: np.ndarray | pd.Series, figure: str) -> str:
        if own.all():
            return "As given in the data."
        return f"As given in the data, and elsewhere {figure}." if own.any() else f"{figure}."

    distances = f"Straight lines over the globe × {scenario.detour:g} for detours, in {units.distance}."
    alpha, beta = f"{scenario.alpha:g} {EMISSIONS_UNIT}", f"{scenario.beta:g} {EMISSIONS_UNIT}"
    rate = units.money(scenario.travel_cost or 0.0)
    return [
        ("Distances", f"As given in the data, in {units.distance}." if travel else distances),
        ("Fixed costs", sourced(sites["fixed_cost"].notna(), f"{units.money(scenario.fixed_cost or 0.0)} a site")),
        ("Travel cost", sourced(pairs(travel.unit_cost if travel else None), f"{rate} {per_trip}")),
        ("Site emissions α", sourced(sites["alpha"].notna(), f"{alpha} per unit of demand served")),
        ("Travel emissions β", sourced(pairs(travel.beta if travel else None), f"{beta} {per_trip}")),
        ("Emissions of keeping a site open", "As given in the data." if sites["fixed_emissions"].any() else "None."),
    ]


def _aims(run: Run) -> list[tuple[str, str]]:
    result, scenario, units = run.result, run.question.scenario, run.question.instance.units
    aim = "The least cost."
    if result.budget is not None:
        aim = f"The least emissions within a budget of {units.money(result.budget)}."
    elif result.carbon_price:
        aim = f"The least cost with emissions charged at {units.money(result.carbon_price)} a tonne."
    cap = [] if result.cap is None else [tonnes(result.cap)]
    if scenario.cap_below is not None:
        base = "today's network" if scenario.cap_base == "today" else "the cheapest plan"
        cap.append(f"{scenario.cap_below:g}% below {base}")
    return [("Aim", aim), ("Emissions cap", f"{', '.join(cap) or 'None'}.")]


def _rules(instance: Instance, scenario: Scenario, whole: bool) -> list[tuple[str, str]]:
    units, rules = instance.units, site_rules(instance, scenario)
    least, most = scenario.min_sites or None, scenario.max_sites
    count = " and ".join(f"{word} {n:,.0f}" for word, n in (("at least", least), ("at most", most)) if n)
    own = instance.sites["capacity"].notna() & bool(scenario.own_capacities)
    capacity = ["As given in the data"] if own.any() else []
    if scenario.capacity is not None and not own.all():
        capacity.append(f"{units.volume(scenario.capacity)} a site")
    stated = {
        "Number of sites": f"Exactly {most:,.0f}" if most and least == most else count.capitalize(),
        "Required sites": named(instance.sites["name"][rules == "required"].tolist(), 50),
        "Excluded sites": named(instance.sites["name"][rules == "excluded"].tolist(), 50),
        "Longest allowed trip": "" if scenario.max_distance is None else units.trip(scenario.max_distance),
        "Capacity": ", and elsewhere ".join(capacity) or "Unlimited",
        "Assignment": "All demand is served, at the site that the plan assigns; "
        + ("no demand point is split" if whole else "a demand point may be split between sites"),
    }
    return [(topic, f"{statement}.") for topic, statement in stated.items() if statement]
