"""Drawing a large plan on the page, in headless Chromium with an empty cache."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.planners.samples import large_plan
from benchmarks.planners.timing import Timing
from heatplan.formats.json_text import dump_json
from heatplan.formats.request import dump_request
from tests.e2e.browser import NO_CHROMIUM, Tab, find_chromium, open_browser
from tests.e2e.service import Cluster, api_of

# A timer that is set in an animation frame runs once that frame has been laid out and painted.
_WATCH = """
window.drawn = new Promise((resolve) => {
  new MutationObserver((_, observer) => {
    if (!document.querySelector(".load")) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
  }).observe(document, { childList: true, subtree: true });
});
"""
_SCHEDULE_ARRIVED = (
    "performance.getEntriesByType('resource').find(({ name }) => name.endsWith('/schedule')).responseEnd"
)


def measure(repeats: int) -> Iterator[Timing]:
    if not find_chromium():
        print(f"The page was not measured: {NO_CHROMIUM}.", file=sys.stderr)
        return
    request = _request()
    loads = len(request["fixed_loads"])
    drawing, opening = [], []
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster, open_browser() as browser:
        api = api_of(cluster.serve("--workers", 1))
        job_id = api.wait_for_end(api.post(request))["id"]
        api.valid_schedule(job_id)
        for _ in range(repeats):
            tab = Tab(browser, api.url)
            tab.page.add_init_script(_WATCH)
            page = tab.open(f"#/jobs/{job_id}")
            drawn = page.evaluate("window.drawn")
            opening.append(drawn / 1000)
            drawing.append((drawn - page.evaluate(_SCHEDULE_ARRIVED)) / 1000)
            if (shown := page.locator(".load").count()) != loads or tab.complaints:
                raise SystemExit(f"The page drew {shown} of {loads} loads. {tab.complaints}")
            page.close()
    yield Timing(f"Draw {loads:,} loads on the page, from the schedule's arrival", drawing, 1)
    yield Timing("The same, from opening the page", opening)


def _request() -> dict[str, Any]:
    """The loads are fixed, so that the service gives exactly this plan."""
    request, schedule = large_plan()
    fixed_loads = [
        {
            "furnace": furnace.id,
            "start": float(load.start),
            "items": [{"product": item.product, "quantity": item.quantity} for item in load.items],
        }
        for furnace in schedule.furnaces
        for load in furnace.loads
    ]
    document = json.loads(dump_json(dump_request(request)))
    return {**document, "fixed_loads": fixed_loads, "options": {"time_limit": 5, "threads": 1}}
