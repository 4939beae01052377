import json
import re

import pytest

from heatplan.jobs.job import Failure
from tests.jobs.samples import REQUEST, make_report


def post(api, **changes):
    return api.post("/v1/jobs", json={**REQUEST, **changes})


def test_posted_job_is_stored_and_announced(api, bell):
    response = post(api, name="December", plant="North")
    job = response.json
    assert (response.status_code, response.location) == (202, f"/v1/jobs/{job['id']}")
    assert (job["state"], job["name"], job["plant"], job["attempts"]) == ("queued", "December", "North", 0)
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", job["created_at"])
    assert job["progress"] == dict.fromkeys(("objective", "best_bound", "gap", "elapsed_seconds"))
    assert api.get(response.location).json == job
    assert api.get(f"{response.location}/request").json["products"][0]["quantity"] == 1
    bell.ring.assert_called_once()


def test_dry_run_queues_nothing(api, bell):
    response = api.post("/v1/jobs?dry_run=true", json=REQUEST)
    assert (response.status_code, response.json["notes"]) == (200, [])
    assert response.json["request"]["options"]["time_limit"] == 60
    assert api.get("/v1/jobs").json == {"jobs": [], "next_cursor": None}
    bell.ring.assert_not_called()


def test_poll_is_conditional_and_says_when_to_ask_again(api, store):
    location = post(api).location
    queued = api.get(location)
    unchanged = {"If-None-Match": queued.headers["ETag"]}
    assert queued.headers["Retry-After"] == "1"
    assert api.get(location, headers=unchanged).status_code == 304
    store.finish(store.claim(), 1, "optimal")
    finished = api.get(location, headers=unchanged)
    assert (finished.status_code, finished.headers.get("Retry-After")) == (200, None)


def test_schedule_is_409_until_there_is_one_and_outlives_a_failure(api, store):
    location = post(api).location
    assert api.get(f"{location}/schedule").status_code == 409
    claim = store.claim()
    store.report(claim, 0.5, make_report(10, 4))
    store.finish(claim, 1, Failure("internal", "It broke."))
    assert api.get(location).json["error"] == {"code": "internal", "message": "It broke."}
    assert api.get(f"{location}/schedule").json["objective"] == 10
    events = api.get(f"{location}/progress").json["events"]
    assert events == [{"elapsed_seconds": 0.5, "objective": 10, "best_bound": 4}]


def test_cancel_is_202_while_the_worker_stops_and_200_after(api, store):
    location = post(api).location
    claim = store.claim()
    assert [api.post(f"{location}/cancel").status_code for _ in range(2)] == [202, 202]
    store.finish(claim, 1, "cancelled")
    response = api.post(f"{location}/cancel")
    assert (response.status_code, response.json["state"]) == (200, "cancelled")


def test_deleted_job_is_404_on_every_route(api):
    location = post(api).location
    assert api.delete(location).status_code == 204
    answers = [api.get(location + part) for part in ("", "/schedule", "/progress", "/request")]
    answers += [api.post(f"{location}/cancel"), api.delete(location)]
    assert {(each.status_code, each.mimetype) for each in answers} == {(404, "application/problem+json")}


def test_list_pages_newest_first_while_jobs_come_and_go(api):
    ids = [post(api, plant="AB"[number % 2]).json["id"] for number in range(5)]
    first = api.get("/v1/jobs?limit=2").json
    post(api)
    api.delete(f"/v1/jobs/{ids[3]}")
    rest = api.get(f"/v1/jobs?limit=3&cursor={first['next_cursor']}").json
    assert [job["id"] for job in first["jobs"] + rest["jobs"]] == ids[::-1]
    assert rest["next_cursor"] is None
    api.post(f"/v1/jobs/{ids[2]}/cancel")
    assert [job["id"] for job in api.get("/v1/jobs?plant=A&state=queued").json["jobs"]] == [ids[4], ids[0]]


def with_product(**changes):
    return json.dumps({**REQUEST, "products": [{**REQUEST["products"][0], **changes}]})


@pytest.mark.parametrize(
    ("body", "status", "pointers"),
    [
        ("", 400, []),
        ('{"furnaces": [', 400, []),
        (b"\xff\x00\xfe", 400, []),
        ("[" * 50_000, 400, []),
        (" " * 100_001, 413, []),
        ("[]", 422, [""]),
        ("null", 422, [""]),
        (with_product(weight=float("nan"), duration=-1), 422, ["/products/0/weight", "/products/0/duration"]),
        (with_product(duration=1e300), 422, ["/products/0/duration"]),
        (with_product(weight=True), 422, ["/products/0/weight"]),
        (with_product(quantity=0.5), 422, ["/products/0/quantity"]),
        (with_product(quantty=2), 422, ["/products/0/quantty"]),
        (with_product(weight=11), 422, ["/products/0/weight"]),
        (with_product(id="\ud800"), 422, ["/products/0/id"]),
        (with_product(quantity=300_000), 422, ["/products"]),
        (json.dumps({**REQUEST, "products": REQUEST["products"] * 2}), 422, ["/products/1/id"]),
        (json.dumps({**REQUEST, "options": {"strategy": "groups", "groups": []}}), 422, ["/options/groups"]),
        (json.dumps({**REQUEST, "options": {"time_limit": 14_401}}), 422, ["/options/time_limit"]),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_bad_request_is_located_and_queues_nothing(api, body, status, pointers):
    response = api.post("/v1/jobs", data=body, content_type="application/json")
    assert (response.status_code, response.mimetype) == (status, "application/problem+json")
    assert response.json["status"] == status
    assert [fault["pointer"] for fault in response.json.get("errors", [])] == pointers
    assert api.get("/v1/jobs").json["jobs"] == []


@pytest.mark.parametrize("query", ["dryrun=true", "dry_run=maybe"])
def test_mistyped_dry_run_queues_nothing(api, query):
    assert api.post(f"/v1/jobs?{query}", json=REQUEST).status_code == 422
    assert api.get("/v1/jobs").json["jobs"] == []


@pytest.mark.parametrize("query", ["state=done", "limit=0", "limit=1001", "limit=x", "cursor=-1", "cursor=%ff"])
def test_bad_list_parameter_is_named(api, query):
    response = api.get(f"/v1/jobs?{query}")
    assert (response.status_code, response.json["errors"][0]["pointer"]) == (422, "/" + query.split("=")[0])
