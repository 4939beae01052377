import threading
import time

import pytest

from heatplan.jobs.figures import measure
from heatplan.jobs.outbox import Outbox
from heatplan.jobs.plants import Plants
from heatplan.jobs.store import JobStore
from heatplan_worker import webhooks
from tests.e2e.receiver import receiver
from tests.jobs.samples import make_database


def with_ended_jobs(url, count=1):
    database = make_database()
    Plants(database).add("A", webhook=url)
    store = JobStore(database)
    return database, [store.cancel(store.create(b"{}", plant="A").id) for _ in range(count)]


@pytest.mark.parametrize(
    ("statuses", "tries", "result"),
    [((None, 429, 200), 3, "delivered"), ((500,), 3, "abandoned"), ((302,), 1, "abandoned"), ((404,), 1, "abandoned")],
)
def test_only_temporary_failures_are_retried_and_no_redirect_is_followed(monkeypatch, statuses, tries, result):
    monkeypatch.setattr(webhooks, "RETRY_SECONDS", (0, 0))
    with receiver(*statuses) as (url, received):
        database, _ = with_ended_jobs(url)
        outbox = Outbox(database)
        while delivery := outbox.take(30):
            webhooks.Courier(outbox, threading.Event()).deliver(delivery)
    figures = measure(database)
    assert (len(received), figures.totals[f"webhooks:{result}"], figures.pending_webhooks) == (tries, 1, 0)


def test_delivery_of_a_dead_worker_is_handed_out_again_and_a_plant_has_one_at_a_time():
    outbox = Outbox(with_ended_jobs("http://127.0.0.1/never-called", count=2)[0])
    first = outbox.take(0.001)
    time.sleep(0.01)
    second = outbox.take(30)
    assert (second.job, second.tries, outbox.take(30)) == (first.job, 2, None)
    outbox.settle(second, "retried", 60)
    assert outbox.take(30).job != first.job


def test_deleted_job_is_not_announced():
    database, (job,) = with_ended_jobs("http://127.0.0.1/never-called")
    JobStore(database).delete(job.id)
    assert Outbox(database).take(30) is None
