"""What one person waits for, in Chromium: `python -m benchmarks.page`."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial

from playwright.sync_api import Page

from benchmarks.common import header, row
from gusscp.readers.samples import list_samples
from tests.browser.planner import Planner
from tests.dashboard import chromium, running_dashboard, visitor

SHOWN = """([wanted, unwanted]) => {
    const text = document.querySelector('[data-testid=stMain]').textContent;
    return wanted.every(each => text.includes(each)) && !unwanted.some(each => text.includes(each));
}"""
AT_REST = "() => document.querySelector('[data-test-script-state=notRunning]')"
TWO_FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def seconds(page: Page, action: Callable[[], object], *wanted: str, unwanted: tuple[str, ...] = ()) -> float:
    """From the action until the text is on the page, the map has arrived and two more frames are drawn."""
    start = time.perf_counter()
    action()
    page.wait_for_function(SHOWN, arg=[wanted, unwanted], polling=20, timeout=120_000)
    page.wait_for_function(AT_REST, polling=20)
    page.evaluate(TWO_FRAMES)
    return time.perf_counter() - start


def report(action: str, times: list[float]) -> None:
    row(action, len(times), f"{statistics.median(times):.1f} s", f"{max(times):.1f} s")


def new_cap(planner: Planner, cap: int) -> float:
    box = planner.rest().box("Or type a cap")
    box.fill(str(cap))
    wanted = f"within the cap of {cap:,}", "Proven optimal"
    return seconds(planner.page, partial(box.press, "Enter"), *wanted, unwanted=("Out of date",))


def main(planner: Planner) -> None:
    page, large = planner.page, list_samples()["united-states"].title
    header("Action", "Times", "Median", "Slowest")
    report("Minas Gerais: a new cap to the redrawn map", [new_cap(planner, c) for c in range(155_000, 255_000, 10_000)])
    report(
        "United States: choosing it to a first plan on the map",
        [seconds(page, partial(planner.choose, "Data", large), "of the 1,000 sites")],
    )
    planner.sees("Proven optimal").unfold("Solver").choose("Method", "Genetic algorithm")
    stops = []
    for _ in range(3):
        seconds(page, planner.main.get_by_role("button", name="Solve").click, "Best so far")
        page.wait_for_timeout(15_000)
        stops.append(seconds(page, page.get_by_role("button", name="Stop").click, "Stopped early"))
    assert "Out of date" not in planner.main.inner_text(), "the inputs changed by themselves"
    report("United States: Stop to the kept plan on the map", stops)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, running_dashboard(folder) as dashboard, chromium() as browser:
        main(Planner(visitor(browser, [])).open(dashboard.url))
