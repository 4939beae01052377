import json
import signal

from redis import Redis

from heatplan.jobs.bell import Bell
from heatplan.settings import Settings
from tests.e2e.processes import wait_for
from tests.e2e.service import endless_request, small_request


def test_job_of_a_killed_worker_passes_to_another_with_its_schedule(cluster):
    cluster.env["HEATPLAN_LEASE_SECONDS"] = "3"
    cluster.start_redis()
    worker, api = cluster.start_worker(), cluster.start_api()
    job_id = api.post(endless_request())
    before = api.wait_for_schedule(job_id)
    wait_for(lambda: worker.descendants("/cbc"))
    worker.stop(signal.SIGKILL)
    cluster.start_worker()
    wait_for(lambda: not worker.survivors())
    api.wait_until(job_id, lambda job: job["attempts"] > before["attempts"])
    assert api.valid_schedule(job_id)["objective"] <= before["progress"]["objective"]


def test_service_outlives_its_redis_and_finds_a_job_that_nobody_announced(cluster):
    redis = cluster.start_redis()
    worker, api = cluster.start_worker(), cluster.start_api()
    first = api.wait_for_end(api.post(small_request()))
    redis.stop(signal.SIGKILL)
    assert api.call("POST", "/v1/jobs", small_request()).status == 503
    cluster.start_redis()
    assert api.get(first["id"]) == first
    unannounced = cluster.store().create(json.dumps(small_request()).encode())
    assert api.wait_for_end(unannounced.id)["state"] == "succeeded"
    assert worker.stop() == 0


def test_unread_messages_do_not_pile_up(cluster):
    cluster.start_redis()
    settings = Settings.from_env(cluster.env)
    bell = Bell(settings)
    for _ in range(210):
        bell.ring()
    cluster.store().reap()
    assert Redis.from_url(settings.redis_url).llen("heatplan:celery:work") == 200
