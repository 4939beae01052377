from dataclasses import replace

from heatplan.jobs.job import Failure
from heatplan.jobs.plants import Plants
from tests.jobs.samples import make_report


def test_metrics_count_the_queue_the_workers_and_the_outcomes_and_name_no_plant(api, database, store):
    Plants(database).add("North", max_running=2)
    for _ in range(6):
        store.create(b"{}", plant="North")
    claim = store.claim()
    store.report(claim, 1, replace(make_report(10, 4), fell_back=True))
    store.finish(claim, 2, "time_limit")
    store.finish(store.claim(), 50, Failure("internal", "It broke."))
    for worker in ("busy", "idle", "gone"):
        store.attend(worker, 2)
    store.leave("gone", 2)
    store.claim("busy")

    text = api.get("/metrics").text
    lines = (line.removeprefix("heatplan_").split() for line in text.splitlines() if line[0] != "#")
    samples = {name: float(value) for name, value in lines}
    expected = {
        "jobs_queued": 3,
        "jobs_startable": 1,
        "jobs_running": 1,
        "workers_live": 2,
        "workers_busy": 1,
        "slots": 4,
        "solver_fallbacks_total": 1,
        'jobs_finished_total{state="succeeded"}': 1,
        'jobs_failed_total{code="internal"}': 1,
        'solve_seconds_bucket{le="3"}': 1,
        "solve_seconds_count": 2,
        "solve_seconds_sum": 52,
        "wait_seconds_count": 3,
    }
    assert {name: samples[name] for name in expected} == expected
    assert samples["oldest_wait_seconds"] > 0
    assert "North" not in text
