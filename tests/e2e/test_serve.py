import signal
import socket
import sys

import pytest

from tests.e2e.processes import HEATPLAN, PATIENCE, wait_for
from tests.e2e.service import ROOT, Api, api_of, endless_request, small_request


def refusal(process):
    assert process.popen.wait(PATIENCE) == 2
    assert "Traceback" not in process.output
    return process.output


def test_ctrl_c_leaves_no_process_and_the_next_start_carries_on(cluster):
    first = cluster.serve()
    api = api_of(first)
    job_id = api.post(endless_request())
    before = api.wait_for_schedule(job_id)
    wait_for(lambda: first.descendants("/cbc"))
    assert "Another `heatplan serve`" in refusal(cluster.serve())
    assert first.stop(signal.SIGINT) == 0
    wait_for(lambda: not first.survivors(), timeout=5)
    assert "Traceback" not in first.output

    second = cluster.serve()
    api = api_of(second)
    after = api.wait_until(job_id, lambda job: job["attempts"] == 2)
    assert after["progress"]["objective"] <= before["progress"]["objective"]
    api.valid_schedule(job_id)

    if sys.platform == "linux":
        second.stop(signal.SIGKILL)
        wait_for(lambda: not second.survivors())


def test_serve_uses_the_configured_redis_and_restarts_a_dead_worker(cluster):
    cluster.start_redis()
    service = cluster.serve()
    api = api_of(service)
    (worker,) = service.descendants("heatplan worker")
    worker.kill()
    job_id = api.post(small_request())
    api.wait_for_end(job_id)
    assert cluster.store().get(job_id).state == "succeeded"
    assert not service.descendants("valkey")


def test_plants_are_added_to_the_embedded_redis_whether_it_runs_or_not(cluster):
    folder = cluster.folder / "data"
    before = cluster.run("plants", "add", "North", "--data-dir", folder).stdout.strip()
    api = api_of(cluster.start(HEATPLAN, "serve", "--port", 0, "--data-dir", folder, "--auth"))
    during = cluster.run("plants", "add", "South", "--data-dir", folder).stdout.strip()
    assert [Api(api.url, key).call("GET", "/v1/jobs").status for key in (None, before, during)] == [401, 200, 200]


def test_taken_port_is_a_plain_error(cluster):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in refusal(cluster.serve("--port", taken.getsockname()[1]))


@pytest.mark.parametrize("command", [("worker",), ("api", "--no-auth", "--port", 0)])
def test_no_redis_is_assumed(cluster, command):
    assert "Set HEATPLAN_REDIS_URL" in refusal(cluster.start(HEATPLAN, *command))


def test_demo_prints_the_optimal_schedule_and_stops(cluster):
    demo = cluster.start(sys.executable, ROOT / "examples" / "demo.py")
    demo.wait_for_line("Posted job")
    assert demo.descendants()
    assert demo.popen.wait(PATIENCE) == 0
    assert "439 h" in demo.output
    wait_for(lambda: not demo.survivors(), timeout=5)
