import json
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

from heatplan.client import Client
from tests.e2e.processes import HEATPLAN, PATIENCE, clean_env
from tests.e2e.service import ROOT, endless_request, example, small_request

SMALL = ROOT / "examples" / "two-unequal-furnaces.json"


def test_case_study_is_proven_optimal_as_objective_and_bound_close_in(api):
    job_id = api.post(example("case-study", time_limit=120, solver="cbc"))
    job = api.wait_for_end(job_id)
    schedule = api.valid_schedule(job_id)
    assert (job["state"], job["attempts"], job["progress"]["gap"]) == ("succeeded", 1, 0)
    assert (schedule["status"], schedule["stop_reason"], schedule["makespan"]) == ("optimal", "optimal", 439)
    events = api.get(job_id, "/progress")["events"]
    objectives = [event["objective"] for event in events if event["objective"]]
    bounds = [event["best_bound"] for event in events]
    assert (objectives, bounds) == (sorted(objectives, reverse=True), sorted(bounds))
    assert objectives[-1] == bounds[-1] == 439


def test_cancelled_job_keeps_its_best_schedule_and_frees_its_worker(api):
    job_id, next_id = api.post(endless_request()), api.post(small_request())
    before = api.wait_for_schedule(job_id)
    assert api.valid_schedule(job_id)["stop_reason"] is None
    assert api.call("POST", f"/v1/jobs/{job_id}/cancel").status == 202
    assert api.wait_for_end(job_id)["state"] == "cancelled"
    schedule = api.valid_schedule(job_id)
    assert schedule["stop_reason"] == "cancelled"
    assert schedule["objective"] <= before["progress"]["objective"]
    assert api.wait_for_end(next_id)["state"] == "succeeded"


def test_deleting_a_running_job_frees_its_worker(api):
    job_id, next_id = api.post(endless_request()), api.post(small_request())
    api.wait_for_schedule(job_id)
    assert api.call("DELETE", f"/v1/jobs/{job_id}").status == 204
    assert api.wait_for_end(next_id)["state"] == "succeeded"
    assert api.call("GET", f"/v1/jobs/{job_id}").status == 404


def test_order_of_no_pieces_gets_an_empty_schedule(api):
    job_id = api.post({**small_request(), "products": []})
    assert api.wait_for_end(job_id)["progress"]["objective"] == 0
    assert api.valid_schedule(job_id)["status"] == "optimal"


def test_replan_keeps_the_started_loads_and_outlives_its_parent(api):
    client = Client(api.url)
    parent = client.wait(client.submit(small_request())["id"])["id"]
    started = [(each["id"], each["loads"][0]) for each in api.get(parent, "/schedule")["furnaces"] if each["loads"]]
    blocker = api.post(endless_request())
    rush = {"id": "rush", "weight": 1, "duration": 2}
    child = client.replan(parent, {"now": 1, "products": [rush]})
    client.delete(parent)
    assert (child["parent"], child["state"]) == (parent, "queued")
    assert api.call("GET", f"/v1/jobs/{child['id']}/schedule").status == 409
    client.delete(blocker)
    assert client.wait(child["id"])["state"] == "succeeded"
    loads = {each["id"]: each["loads"] for each in api.valid_schedule(child["id"])["furnaces"]}
    assert all(loads[furnace][0]["items"] == load["items"] for furnace, load in started)
    assert any(item["product"] == "rush" for each in loads.values() for load in each for item in load["items"])


def test_copies_that_arrive_together_make_one_job(api):
    before = api.metric("jobs_accepted_total")
    with ThreadPoolExecutor(16) as pool:
        ids = set(pool.map(lambda _: api.post(small_request(), {"Idempotency-Key": "order 7"}), range(16)))
    assert len(ids) == api.metric("jobs_accepted_total") - before == 1
    api.wait_for_end(*ids)


def test_service_on_loopback_refuses_other_sites(api):
    headers = [{"Host": "other.example"}, {"Origin": "http://other.example"}, {"Origin": api.url}]
    assert [api.call("GET", "/v1/jobs", headers=each).status for each in headers] == [403, 403, 200]


def test_chunked_body_is_read_up_to_the_limit_and_no_further(api):
    text = json.dumps(small_request()).encode()
    padding = b" " * (10 * 2**20 - len(text))
    assert api.call("POST", "/v1/jobs?dry_run=true", iter([text, padding])).status == 200
    assert api.call("POST", "/v1/jobs?dry_run=true", iter([text, padding, b" "])).status == 413


def submit(url, *arguments):
    command = [HEATPLAN, "submit", *arguments, "--url", url]
    return subprocess.run(command, env=clean_env(), capture_output=True, text=True, timeout=PATIENCE)


def test_submit_prints_the_schedule_alone_as_json(api):
    result = submit(api.url, SMALL, "--json")
    assert (result.returncode, json.loads(result.stdout)["status"]) == (0, "optimal")


def test_submit_says_what_is_wrong_with_its_url(api):
    astray, malformed = submit(f"{api.url}/elsewhere", SMALL), submit("nowhere", SMALL)
    assert (astray.returncode, malformed.returncode) == (1, 2)
    assert "answered 404" in astray.stderr
    assert "is not a URL" in malformed.stderr


def test_ctrl_c_in_submit_cancels_the_job_and_prints_its_schedule(api, cluster):
    request = cluster.folder / "request.json"
    request.write_text(json.dumps(endless_request()))
    process = cluster.start(HEATPLAN, "submit", request, "--url", api.url)
    job_id = process.wait_for_line("Posted job").split()[-1]
    process.wait_for_line("gap")
    assert process.stop(signal.SIGINT) == 0
    assert "Makespan" in process.output
    assert api.get(job_id)["state"] == "cancelled"
