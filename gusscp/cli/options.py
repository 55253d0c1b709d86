"""The input and options that every solving command shares, and the study that they describe."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gusscp.export.files import STUDY_SUFFIX, read_study
from gusscp.model.errors import InputError
from gusscp.model.scenario import Scenario
from gusscp.model.settings import SOLVERS, Settings
from gusscp.model.study import Question, Study
from gusscp.readers.options import NO_OPTIONS, ReadOptions
from gusscp.readers.source import read_instance


def _panel(title: str) -> Callable[..., Any]:
    return lambda text, *names, **more: typer.Option(
        *names, help=text, rich_help_panel=title, show_default=False, **more
    )


_data, _factor, _aim, _rule, _method = map(_panel, ("Data", "Factors", "Aim", "Rules", "Method"))
Figure = float | None
Count = int | None
Text = str | None
Texts = list[str] | None
INPUT_HELP = "An OR-Library file or name, a sample's name, a workbook, one table of places, or a saved study."


def shared_options(
    source: Annotated[Text, typer.Argument(metavar="[INPUT]", help=INPUT_HELP, show_default=False)] = None,
    sites: Annotated[Path | None, _data("The table of candidate sites.")] = None,
    demand: Annotated[Path | None, _data("The table of demand points.")] = None,
    travel: Annotated[Path | None, _data("The travel table, long or wide.")] = None,
    columns: Annotated[Texts, _data("Name a column; repeats.", "--column", metavar="TABLE.FIELD=HEADER")] = None,
    sheets: Annotated[Texts, _data("Name a workbook's sheet; repeats.", "--sheet", metavar="TABLE=SHEET")] = None,
    decimal: Annotated[Text, _data("The decimal mark, '.' or ',', where numbers read either way.")] = None,
    encoding: Annotated[Text, _data("The encoding of text that is not Unicode, such as cp1252.")] = None,
    no_route: Annotated[list[float] | None, _data("A travel figure that means no route; repeats.")] = None,
    distance_unit: Annotated[Text, _data("km, metres, miles, minutes or seconds.")] = None,
    currency: Annotated[Text, _data("The label for money.")] = None,
    demand_unit: Annotated[Text, _data("The label for demand, such as pupils.")] = None,
    alpha: Annotated[Figure, _factor("Tonnes per unit of demand, for sites with no value of their own.")] = None,
    beta: Annotated[Figure, _factor("Tonnes per unit of demand and distance, for pairs with none.")] = None,
    travel_cost: Annotated[Figure, _factor("Cost per unit of demand and distance, for pairs with none.")] = None,
    detour: Annotated[Figure, _factor("Multiplies great-circle distances; never a travel table's.")] = None,
    fixed_cost: Annotated[Figure, _factor("The cost of opening a site that has none of its own.")] = None,
    cap: Annotated[Figure, _aim("The most emissions allowed, in tonnes.")] = None,
    cap_below: Annotated[Figure, _aim("The cap as a percentage below --cap-base.", metavar="PERCENT")] = None,
    cap_base: Annotated[Text, _aim("cheapest (default) or today.")] = None,
    budget: Annotated[Figure, _aim("Ask for the least emissions within this cost.")] = None,
    carbon_price: Annotated[Figure, _aim("Charge this much for each tonne, with or without a cap.")] = None,
    min_sites: Annotated[Count, _rule("The least number of open sites.")] = None,
    max_sites: Annotated[Count, _rule("The most open sites.")] = None,
    required: Annotated[Texts, _rule("A site that must open; repeats.", "--require", metavar="ID")] = None,
    excluded: Annotated[Texts, _rule("A site that may not open; repeats.", "--exclude", metavar="ID")] = None,
    max_distance: Annotated[Figure, _rule("The longest allowed trip.")] = None,
    capacity: Annotated[Figure, _rule("The capacity of sites with none of their own.")] = None,
    own_capacities: Annotated[
        bool | None, _rule("Use the data's capacities. On for tables, off for OR-Library files.")
    ] = None,
    whole: Annotated[bool | None, _rule("Serve each demand point from one site.", "--whole/--split")] = None,
    solver: Annotated[Text, _method(f"{', '.join(SOLVERS)}. The first is the default.")] = None,
    time_limit: Annotated[Figure, _method("Seconds for each solve; 60 by default.")] = None,
    gap: Annotated[Figure, _method("The relative gap that counts as optimal; 1e-4 by default.")] = None,
    seed: Annotated[Count, _method("The random seed; 0 by default.")] = None,
    population: Annotated[Count, _method("Either genetic algorithm's population.")] = None,
    generations: Annotated[Count, _method("Its most generations.")] = None,
    crossover: Annotated[Figure, _method("Its chance of crossover.")] = None,
    mutation: Annotated[Figure, _method("Its chance of mutation.")] = None,
    patience: Annotated[Count, _method("ga: generations without a better plan before it ends.")] = None,
    feasible_share: Annotated[Figure, _method("paper-ga: the share of the population kept feasible.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Only the signature is used: `with_study` lends it to each command."""


def with_study(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command, which takes `study` and `as_json` before its own options, the shared options instead."""
    shared = inspect.signature(shared_options).parameters
    own = list(inspect.signature(command).parameters.values())[2:]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        values = {name: value for name in shared if (value := given.pop(name)) not in (None, [])}
        as_json = values.pop("as_json")
        command(_study(values), as_json, **given)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*shared.values(), *own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _study(given: dict[str, Any]) -> Study:
    """Options overrule what a saved study holds."""

    def taken(kind: type) -> dict[str, Any]:
        return {field.name: given.pop(field.name) for field in fields(kind) if field.name in given}

    reading = taken(ReadOptions)
    for name in {"columns", "sheets"} & reading.keys():
        reading[name] = dict(map(_pair, reading[name]))
    options = ReadOptions(**reading)
    source, tables = given.pop("source", None), {name: given.pop(name, None) for name in ("sites", "demand", "travel")}
    if source and Path(source).suffix.lower() == STUDY_SUFFIX:
        if any(tables.values()) or options != NO_OPTIONS:
            raise InputError("A saved study holds its own data, so it takes no tables and no options for reading them.")
        study = read_study(Path(source))
    else:
        study = Study(Question(read_instance(source, **tables, options=options)))

    choices = taken(Scenario)
    if {"cap", "cap_below"} & choices.keys():
        choices = {"cap": None, "cap_below": None} | choices
    settings = replace(study.question.settings, **taken(Settings))
    if given:  # what is left are a genetic algorithm's parameters
        owner = settings.solver.replace("-", "_")
        known = {field.name for field in fields(getattr(settings, owner))} if owner.endswith("ga") else set()
        if foreign := [f"--{name.replace('_', '-')}" for name in given if name not in known]:
            raise InputError(f"The solver {settings.solver} takes no {' or '.join(foreign)}.")
        settings = replace(settings, **{owner: replace(getattr(settings, owner), **given)})
    scenario = replace(study.question.scenario, **choices)
    return replace(study, question=Question(study.question.instance, scenario, settings))


def _pair(text: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not sign:
        raise InputError(
            f"{text!r} needs an equals sign, as in --column demand.demand=POP2000 or --sheet sites=Schools."
        )
    return key.strip(), value
