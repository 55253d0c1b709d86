"""The README's picture of the landing page: `python -m benchmarks.screenshot`."""

import tempfile

from tests.browser.planner import Planner
from tests.dashboard import chromium, running_dashboard, visitor

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, running_dashboard(folder) as dashboard, chromium() as browser:
        planner = Planner(visitor(browser, [])).open(dashboard.url).sees("a tonne")
        assert planner.map_is_drawn()
        planner.page.screenshot(path="docs/plan.png")
