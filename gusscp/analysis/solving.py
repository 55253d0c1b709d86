"""One question, answered: the scenario compiled and solved, and explained if it has no plan."""

from dataclasses import replace

from gusscp.analysis.diagnosis import diagnose
from gusscp.model.errors import InputError
from gusscp.model.problem import compile_problem
from gusscp.model.result import Result
from gusscp.model.scenario import Scenario
from gusscp.model.settings import Settings
from gusscp.model.study import Question, Run
from gusscp.solvers.clock import Clock
from gusscp.solvers.run import Report, solve_problem

NO_SPLITS = "CP-SAT serves every demand point from one site."


def answer(question: Question, clock: Clock, report: Report | None = None) -> Result:
    """The time limit covers all of it: finding a percentage cap, solving and explaining."""
    settings = question.settings
    clock = clock.part(settings.time_limit)
    question = settled(question, clock)
    if question.scenario.cap_below is not None:  # there was no plan to take a percentage of
        question = replace(question, scenario=replace(question.scenario, cap_below=None))
        result = solve_problem(compile_problem(question.instance, question.scenario), settings, clock)
        if result.plan:
            result = Result(status="unknown", solver=settings.solver)
    else:
        result = solve_problem(compile_problem(question.instance, question.scenario), settings, clock, report)
    before = clock.elapsed - result.seconds
    history = tuple(step._replace(seconds=step.seconds + before) for step in result.history)
    return replace(explained(question, result, clock), seconds=clock.elapsed, history=history)


def settled(question: Question, clock: Clock) -> Question:
    """The question as it will be solved: a percentage cap made a figure, and whole points for CP-SAT."""
    if question.settings.solver == "cpsat":
        question = replace(question, scenario=replace(question.scenario, whole=True))
    scenario = question.scenario
    if scenario.cap_below is None:
        return question
    half = clock.part(clock.remaining / 2)
    if scenario.cap_base == "cheapest":
        base = quietly(question, scenario.uncapped(), half)
    elif not (base := today(question, half).result).plan and base.status == "infeasible":
        raise InputError("Today's network cannot serve every demand point, so no cap can be set relative to it.")
    if not base.plan:
        return question
    cap = base.plan.emissions * (1 - scenario.cap_below / 100)
    return replace(question, scenario=replace(scenario, cap=cap, cap_below=None))


def quietly(question: Question, scenario: Scenario, clock: Clock) -> Result:
    """A supporting solve on the same data: by the exact engine, and with no explanation."""
    return solve_problem(compile_problem(question.instance, scenario), replace(question.settings, solver="auto"), clock)


def today(question: Question, clock: Clock) -> Run:
    """The `existing` sites alone, under the scenario's factors, free of its rules but for capacities that can hold."""
    instance, given = question.instance, question.scenario
    existing = instance.sites_with("existing")
    if not existing:
        raise InputError("No site has the status 'existing', so there is no network of today to compare with.")
    others = tuple(instance.sites["id"][instance.sites["status"] != "existing"])
    scenario = replace(
        given.uncapped(), required=existing, excluded=others, min_sites=None, max_sites=None, max_distance=None
    )
    result = quietly(question, scenario, clock)
    if not result.plan:
        scenario = replace(scenario, capacity=None, own_capacities=False)
        result = quietly(question, scenario, clock)
    if result.status == "infeasible":
        result = replace(result, message="Some demand points have no route to any existing site.")
    return Run(Question(instance, scenario, Settings(gap=question.settings.gap)), result)


def explained(question: Question, result: Result, clock: Clock) -> Result:
    """Say why there is no plan. A heuristic that found none gets a proof one way or the other, if time allows."""
    notes = [NO_SPLITS] if question.settings.solver == "cpsat" else []
    if not result.plan:
        finding = diagnose(question, clock, proven=result.status == "infeasible")
        notes.insert(0, finding.message)
        if finding.infeasible:
            result = replace(result, status="infeasible", lower_bound=None, remedies=finding.remedies)
    return replace(result, message=" ".join(notes))
