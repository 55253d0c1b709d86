"""The largest cases, each in a fresh process: `python -m benchmarks.scale`."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import gusscp
from benchmarks.common import case, header, peak_megabytes, row

# The case, the solver, the gap asked for and the time limit. A gap of 0 shows how well a limit is kept.
TRIALS = [
    ("brazil", "auto", 1e-4, 60),
    ("united-states", "auto", 1e-3, 120),
    ("united-states", "auto", 1e-4, 120),
    *(("united-states", solver, 0, 10) for solver in ("auto", "mip", "cpsat", "ga", "paper-ga")),
]


def trial(name: str, solver: str, gap: float, limit: float) -> list[str]:
    result = gusscp.solve(*case(name), solver=solver, gap=gap, time_limit=limit)
    first = next((f"{step.seconds:.1f} s" for step in result.history if step.best is not None), "none")
    reached = "no bound" if result.gap is None else f"{result.gap:.3%}"
    return [first, f"{result.seconds:.1f} s", reached, f"{peak_megabytes():,.0f} MB"]


def main() -> None:
    header("Case", "Solver", "Gap asked", "Limit", "First plan", "Ended", "Proven gap", "Peak memory")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, solver, gap, limit in TRIALS:
            row(name, solver, f"{gap:.2%}", f"{limit} s", *pool.submit(trial, name, solver, gap, limit).result())


if __name__ == "__main__":
    main()
