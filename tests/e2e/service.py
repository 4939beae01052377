"""The service's parts as real processes, and a plain HTTP view of it."""

import json
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

from heatplan.hosting.embedded_redis import EmbeddedRedis
from heatplan.jobs.store import JobStore, StoreUnavailableError
from heatplan.settings import Settings
from tests.e2e.processes import HEATPLAN, PATIENCE, Process, wait_for

ROOT = Path(__file__).parents[2]


def example(name, **options):
    request = json.loads((ROOT / "examples" / f"{name}.json").read_text())
    return {**request, "options": options}


def small_request():
    return example("two-unequal-furnaces")


def endless_request():
    """Has a schedule at once, and runs until it is stopped: the study's MIP cannot prove the case study."""
    return example("case-study", formulation="slots", solver="cbc", time_limit=600, threads=1)


@dataclass
class Answer:
    status: int
    headers: dict
    json: object


class Api:
    def __init__(self, url):
        self.url = url

    def call(self, method, path, body=None):
        """A dict is sent as JSON, and an iterator in chunks."""
        connection = HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE)
        try:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body)
            response = connection.getresponse()
            return Answer(response.status, dict(response.headers), json.loads(response.read() or "null"))
        finally:
            connection.close()

    def post(self, request):
        answer = self.call("POST", "/v1/jobs", request)
        assert answer.status == 202, answer.json
        return answer.json["id"]

    def get(self, job_id, part=""):
        answer = self.call("GET", f"/v1/jobs/{job_id}{part}")
        assert answer.status == 200, answer.json
        return answer.json

    def wait_until(self, job_id, condition):
        return wait_for(lambda: job if condition(job := self.get(job_id)) else None)

    def wait_for_schedule(self, job_id):
        job = self.wait_until(job_id, lambda job: job["progress"]["objective"] or job["finished_at"])
        assert job["progress"]["objective"], job
        return job

    def wait_for_end(self, job_id):
        return self.wait_until(job_id, lambda job: job["finished_at"])

    def valid_schedule(self, job_id):
        schedule = self.get(job_id, "/schedule")
        verdict = self.call("POST", "/v1/verify", {"request": self.get(job_id, "/request"), "schedule": schedule})
        assert verdict.json.get("violations") == [], verdict.json
        return schedule


class Cluster:
    """Starts processes, and kills whatever is left of them at the end. `env` goes to each."""

    def __init__(self, folder):
        self.folder = folder
        self.env = {}
        self._processes = []
        self._redis = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self._processes):
            process.kill()
            print(process.output)  # pytest shows it when a test fails

    def start(self, *command, **popen):
        process = Process(command, self.folder / f"{len(self._processes)}.log", self.env, **popen)
        self._processes.append(process)
        return process

    def start_redis(self):
        """A second call brings the same server back, with its data."""
        self._redis = self._redis or EmbeddedRedis.prepare(self.folder / "redis")
        self.env["HEATPLAN_REDIS_URL"] = self._redis.url
        process = self.start(*self._redis.program.command)
        self.wait_for_redis()
        return process

    def wait_for_redis(self):
        def answers():
            try:
                self.store().ping()
            except StoreUnavailableError:
                return False
            return True

        wait_for(answers)

    def store(self):
        return JobStore.connect(Settings.from_env(self.env))

    def start_api(self):
        return api_of(self.start(HEATPLAN, "api", "--port", 0, "--no-auth", "--processes", 1))

    def start_worker(self, concurrency=1):
        return self.start(HEATPLAN, "worker", "--concurrency", concurrency)

    def serve(self, *flags):
        return self.start(HEATPLAN, "serve", "--port", 0, "--data-dir", self.folder / 'dätä "dir"', *flags)


def api_of(process):
    return Api(process.wait_for_line("is listening on").split()[-1])
