"""The commands. Exit status: 0 a plan; 2 bad input; 3 proven infeasible; 4 no plan found within the limit."""

import functools
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gusscp.analysis import reasons
from gusscp.analysis.comparison import compare, comparison_sentence, figure_table, group_table
from gusscp.analysis.frontier import trace_frontier
from gusscp.analysis.sensitivity import sensitivity, sensitivity_sentences, sensitivity_table
from gusscp.analysis.solving import answer, today
from gusscp.analysis.summary import named
from gusscp.analysis.tables import access_table, frontier_table
from gusscp.analysis.tradeoff import always_open, cost_per_tonne, price_pick
from gusscp.cli.options import with_study
from gusscp.cli.output import (
    EXIT_BAD_INPUT,
    EXIT_STATUS,
    alternative_json,
    note,
    print_json,
    print_run,
    print_table,
    records,
    result_json,
)
from gusscp.export.files import STUDY_SUFFIX, exporter, read_study, write_export
from gusscp.model.errors import InputError
from gusscp.model.study import Run, Study
from gusscp.readers.orlib.catalogue import fetch_all
from gusscp.resources import VERSION
from gusscp.solvers.clock import Clock
from gusscp.solvers.warm_up import warm_up

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
EXPORT_HELP = "Write a .gusscp study, .html briefing, .xlsx workbook, .geojson or .csv; repeats."
Exports = Annotated[list[Path] | None, typer.Option("--export", help=EXPORT_HELP, show_default=False)]


def command(name: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command that takes the shared options and reports bad input without a traceback."""

    def register(function: Callable[..., None]) -> Callable[..., None]:
        inner = with_study(function)

        @functools.wraps(inner)
        def guarded(**given: Any) -> None:
            try:
                inner(**given)
            except InputError as error:
                note("\n".join(f"Error: {problem}" for problem in error.problems))
                raise typer.Exit(EXIT_BAD_INPUT) from None

        return app.command(name)(guarded)

    return register


def _show_version(wanted: bool) -> None:
    if wanted:
        print(VERSION)
        raise typer.Exit


@app.callback()
def root(version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False) -> None:
    """Where to put public facilities under a carbon cap."""
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="replace")  # a legacy console cannot show α or CO₂


@app.command("app")
def dashboard(
    port: Annotated[int, typer.Option(help="The port to listen on.")] = 8501,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in. There is no login.")] = "localhost",
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
) -> None:
    """Start the dashboard."""
    from gusscp.ui.launch import launch

    launch(host, port, browser)


@app.command()
def prepare() -> None:
    """Compile the solvers and fetch the OR-Library instances, for use without a network."""
    warm_up()
    note("The solvers are compiled.")
    at_hand = fetch_all()
    note(f"{sum(at_hand.values())} of the {len(at_hand)} OR-Library instances are at hand.")


@command("solve")
def solve(
    study: Study,
    as_json: bool,
    exports: Exports = None,
    within: Annotated[float | None, typer.Option(help="Also give the share of demand within this distance.")] = None,
) -> None:
    """Find one plan. A saved study whose inputs are unchanged gives its saved plan."""
    run = _solved(study, _begin(study, exports))
    if run.result.plan:
        _export(replace(study, current=run), exports)
    if as_json:
        print_json(result_json(run.result) | {"access": records(access_table(run, within)) if run.result.plan else []})
    else:
        print_run(run, within)
    raise typer.Exit(EXIT_STATUS[run.result.status])


@command("frontier")
def frontier(
    study: Study,
    as_json: bool,
    points: Annotated[int, typer.Option(help="How many caps to try.")] = 12,
    exports: Exports = None,
) -> None:
    """Find the efficient plans from the cheapest to the greenest."""
    clock = _begin(study, exports)
    found = trace_frontier(study.question, points, clock)
    if exports and found.points:
        _export(replace(study, current=_solved(study, clock), frontier=found), exports)
    price = study.question.scenario.carbon_price
    picked = None if price is None else price_pick(found, price)
    if as_json:
        rows = zip(map(result_json, found.points), cost_per_tonne(found), strict=True)
        failure = {"status": found.failure.status, "message": found.failure.message} if found.failure else {}
        print_json({"points": [row | {"cost_per_tonne": cost} for row, cost in rows], "picked": picked} | failure)
    elif found.failure:
        print_run(Run(found.question, found.failure))
    else:
        print(f"Open at every cap: {named(list(always_open(found).values()), 30) or 'no site'}.")
        if picked is not None:
            print(f"That carbon price picks plan {picked + 1}.")
        print_table(frontier_table(found))
    raise typer.Exit(EXIT_STATUS[found.failure.status] if found.failure else 0)


@command("why")
def why(study: Study, as_json: bool, site: Annotated[str, typer.Option(metavar="ID", help="The site.")]) -> None:
    """Solve again with one site forced the other way, and give the change."""
    clock = _begin(study)
    alternative = reasons.why(_planned(study, clock, as_json), site, clock)
    print_json(alternative_json(alternative)) if as_json else print(alternative.sentence)


@command("alternatives")
def alternatives(study: Study, as_json: bool, count: Annotated[int, typer.Option(help="How many.")] = 3) -> None:
    """Find the next best sets of sites."""
    clock = _begin(study)
    found = reasons.next_best(_planned(study, clock, as_json), count, clock)
    if as_json:
        print_json({"alternatives": [alternative_json(each) for each in found]})
    else:
        print(*(f"{rank}. {each.sentence}" for rank, each in enumerate(found, 1)), sep="\n", end="\n" * bool(found))
        if len(found) < count:
            print("No further set of sites was found.")


@command("sensitivity")
def vary(
    study: Study,
    as_json: bool,
    spread: Annotated[float, typer.Option("--range", metavar="PERCENT", help="How far to go each way.")] = 20,
    steps: Annotated[int, typer.Option(help="Steps each way.")] = 2,
) -> None:
    """Vary demand, fixed costs, α and β, and see how the plan fares."""
    clock = _begin(study)
    run = _planned(study, clock, as_json)
    found = sensitivity(run, spread / 100, steps, clock)
    if as_json:
        print_json({"cases": records(found.cases), "sites": records(found.sites)})
    else:
        print(*sensitivity_sentences(run, found), sep="\n")
        print_table(sensitivity_table(run, found))


@command("compare")
def side_by_side(
    study: Study,
    as_json: bool,
    other: Annotated[
        str, typer.Option("--with", help="today, a scenario kept in the study, or a saved study.")
    ] = "today",
) -> None:
    """Set the plan beside today's network or another scenario."""
    clock = _begin(study)
    if other in study.kept:
        before = study.kept[other]
    elif other == "today":
        before, other = today(study.question, clock), "today's network"
    elif Path(other).suffix.lower() == STUDY_SUFFIX:
        before = _solved(read_study(Path(other)), clock)
    else:
        raise InputError(f"There is no scenario called {other!r}. Choose from: {', '.join(['today', *study.kept])}.")
    found = compare(before, _planned(study, clock, as_json))
    if as_json:
        sites = {name: list(getattr(found, name)) for name in ("opened", "closed", "kept")}
        trips = records(found.trips[["id", "before", "after", "change"]])
        print_json(
            {"before": result_json(before.result), "after": result_json(found.after.result), "trips": trips} | sites
        )
    else:
        print(comparison_sentence(found, other, "this plan"), *found.notes, sep="\n")
        print_table(figure_table(found, other, "This plan"))
        print_table(group_table(found))


def _begin(study: Study, exports: list[Path] | None = None) -> Clock:
    """Print the readers' notes and ready the solver. The first Ctrl-C ends the search and keeps its best plan."""
    for path in exports or []:
        exporter(path)
    for text in study.question.instance.notes:
        note(f"Note: {text}")
    notice = threading.Timer(3, note, ["Compiling the solvers. This happens once and takes under a minute."])
    notice.daemon = True
    notice.start()
    warm_up(study.question.settings.solver)
    notice.cancel()
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, interrupt)
    return Clock(tick=interrupted.is_set)


def _solved(study: Study, clock: Clock) -> Run:
    if study.current and study.current.question == study.question:
        return study.current
    return Run(study.question, answer(study.question, clock))


def _planned(study: Study, clock: Clock, as_json: bool) -> Run:
    run = _solved(study, clock)
    if not run.result.plan:
        print_json(result_json(run.result)) if as_json else print_run(run)
        raise typer.Exit(EXIT_STATUS[run.result.status])
    return run


def _export(study: Study, paths: list[Path] | None) -> None:
    for path in paths or []:
        write_export(study, path)
        note(f"Wrote {path}.")
