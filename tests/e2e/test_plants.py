import base64
import hmac
import json
import socket

import pytest

from tests.e2e.processes import wait_for
from tests.e2e.receiver import receiver
from tests.e2e.service import ROOT, Api, endless_request, small_request


@pytest.fixture
def api(cluster):
    cluster.start_redis()
    return cluster.start_api(keys=True)


def test_every_route_answers_404_for_another_plants_job(cluster, api):
    cluster.start_worker()
    north, south = cluster.add_plant(api, "North"), cluster.add_plant(api, "South")
    job_id = south.post({**small_request(), "plant": "North"})
    before = south.wait_for_end(job_id)
    paths = api.call("GET", "/openapi.json").json["paths"]
    routes = [(method.upper(), path) for path in paths if "{id}" in path for method in paths[path]]
    assert len(routes) >= 7
    for method, path in routes:
        body = {"now": 1} if method == "POST" else None
        theirs, nobodys = (north.call(method, path.format(id=each), body) for each in (job_id, "0" * 32))
        assert (theirs.status, theirs.json) == (404, nobodys.json), path
        assert api.call(method, path.format(id=job_id), body).status == 401
    assert north.call("GET", "/v1/jobs").json["jobs"] == north.call("GET", "/v1/jobs?plant=South").json["jobs"] == []
    assert south.finished_once(job_id) == [before]

    cluster.redis().flushall()
    assert [each.call("GET", "/v1/jobs").status for each in (api, south)] == [401, 401]


def test_job_starts_at_the_next_free_slot_though_another_plant_has_200_queued(cluster, api):
    cluster.start_worker()
    north, south = cluster.add_plant(api, "North"), cluster.add_plant(api, "South")
    blocker = north.post(endless_request())
    north.wait_for_schedule(blocker)
    flood = [north.post(small_request()) for _ in range(200)]
    job_id = south.post(small_request())
    assert (south.get(job_id)["jobs_ahead"], north.get(flood[-1])["jobs_ahead"]) == (0, 200)
    north.call("POST", f"/v1/jobs/{blocker}/cancel")
    job = south.wait_for_end(job_id)
    south.valid_schedule(job_id)
    assert job["finished_at"] <= north.wait_for_end(flood[0])["started_at"]
    assert {north.wait_for_end(job_id)["state"] for job_id in flood} == {"succeeded"}
    for job_id in flood:
        north.valid_schedule(job_id)
    assert api.metric("jobs_finished_total") == 202


def test_webhook_is_signed_and_retried_while_another_plants_receiver_hangs(cluster, api):
    cluster.start_worker()
    with receiver(503, 204) as (url, received), socket.create_server(("127.0.0.1", 0)) as deaf:
        south = cluster.add_plant(api, "South", webhook=f"http://127.0.0.1:{deaf.getsockname()[1]}/")
        added = cluster.run("plants", "add", "North", "--webhook", f"{url}/hook?token=hush")
        north, secret = Api(api.url, added.stdout.strip()), added.stderr.split()[-1]
        for _ in range(3):
            south.wait_for_end(south.post(small_request()))
        job = north.wait_for_end(north.post(small_request()))
        wait_for(lambda: len(received) == 2 and api.metric("webhooks_pending") == 3)
    for headers, body in received:
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        digest = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, "sha256")
        assert headers["webhook-signature"] == f"v1,{base64.b64encode(digest).decode()}"
        assert headers["webhook-id"] == received[0][0]["webhook-id"]
        assert json.loads(body) == {"type": "job.succeeded", "timestamp": job["finished_at"], "data": job}

    entries = [json.loads(line) for line in cluster.output.splitlines() if line and "is listening on" not in line]
    assert {entry["plant"] for entry in entries if entry.get("job") == job["id"]} == {"North"}
    password = cluster.env["HEATPLAN_REDIS_URL"].split(":")[2].split("@")[0]
    assert not [text for text in (north.key, secret, password, "hush") if text in cluster.output]


def test_operator_manages_a_plant_and_submit_uses_its_key(cluster, api):
    cluster.start_worker()
    old = cluster.run("plants", "add", "Öfen Nord", "--max-running", 2).stdout.strip()
    assert cluster.run("plants", "add", "Öfen Nord").returncode == 2
    new = cluster.run("plants", "rotate-key", "Öfen Nord").stdout.strip()
    cluster.run("plants", "update", "Öfen Nord", "--max-queued", 7)
    assert cluster.run("plants", "list").stdout.splitlines()[1].split() == ["0", "2", "0", "7", "-", "Öfen", "Nord"]
    submit = ("submit", ROOT / "examples" / "two-unequal-furnaces.json", "--url", api.url)
    assert "answered 401" in cluster.run(*submit, HEATPLAN_API_KEY=old).stderr
    assert cluster.run(*submit, HEATPLAN_API_KEY=new).returncode == 0
    assert not [file for file in (cluster.folder / "redis").rglob("*.aof") if new.encode() in file.read_bytes()]
    cluster.run("plants", "remove", "Öfen Nord")
    assert Api(api.url, new).call("GET", "/v1/jobs").status == 401
